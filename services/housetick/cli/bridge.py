"""The command `housetick bridge`, which says why either kind of book's measures moved, from files."""

from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from housetick.cli.slice import EquityReleaseOptions
from housetick.contracts.bridges import Bridge, BridgeQuery
from housetick.contracts.errors import InputError
from housetick.options.bridges import BridgeOptions, BridgeOut, FromOn
from housetick.options.general import FromAsAt, Json
from housetick.options.groups import OptionGroup
from housetick.processors.nneg.operations import bridge as equity_release
from housetick.processors.nneg.operations.books import PriceRequest
from housetick.processors.portfolio.commands.valuing import ValuingOptions
from housetick.processors.portfolio.operations import movement
from housetick.reports.bridges import show_bridge
from housetick.reports.terminal import say
from housetick.reports.writing import check_not_an_input


@dataclass(frozen=True, slots=True, kw_only=True)
class EarlierOptions(OptionGroup):
    """How the opening end differs from the closing one."""

    release: Annotated[
        list[Path] | None, typer.Option(help="An index or curve file that only the closing end has. Repeatable.")
    ] = None
    earlier_book: Annotated[Path | None, typer.Option(help="The book as it was. [default: the same]")] = None
    from_as_at: FromAsAt = ""
    earlier_definitions: Annotated[
        list[Path] | None, typer.Option(help="The definitions as they were. Repeatable. [default: the same]")
    ] = None
    from_on: FromOn = None
    earlier_basis: Annotated[Path | None, typer.Option(help="The basis's file as it was. [default: the same]")] = None
    from_basis: Annotated[str | None, typer.Option(help="Which of its bases. [default: as --name]")] = None

    @property
    def paths(self) -> list[Path]:
        given = [*(self.release or ()), self.earlier_book, *(self.earlier_definitions or ()), self.earlier_basis]
        return [path for path in given if path]


def bridge_book(
    *,
    book: Path,
    earlier: EarlierOptions,
    bridging: BridgeOptions,
    valuing: ValuingOptions,
    pricing: EquityReleaseOptions,
    out: BridgeOut = None,
    as_json: Json = False,
) -> None:
    query = bridging.query()
    inputs = [book, *earlier.paths, *valuing.prices.paths, *(pricing.curve or ())]
    check_not_an_input([out, valuing.tape.rejects], inputs)
    if pricing == EquityReleaseOptions():
        moved = _moved_mortgages(book, query, earlier=earlier, valuing=valuing)
        assert moved.opening
        bridge = moved.closing.bridge(moved.opening, query, say)
        show_bridge(bridge, as_json=as_json, live=False, out=out, said_already=moved.closing.book.totals.notes)
    else:
        bridge = _of_equity_release(book, query, earlier=earlier, valuing=valuing, pricing=pricing)
        show_bridge(bridge, as_json=as_json, live=False, out=out)


def _moved_mortgages(
    book: Path, query: BridgeQuery, *, earlier: EarlierOptions, valuing: ValuingOptions
) -> movement.MovedBook:
    if earlier.from_on or earlier.earlier_basis or earlier.from_basis:
        raise InputError("--from-on, --earlier-basis and --from-basis are for equity release, which needs --basis.")
    valuation = valuing.request(book)
    valuation = replace(valuation, tape=valuation.tape.wanting(query.columns_named))
    request = movement.MovementRequest(
        valuation=valuation,
        releases=earlier.release or (),
        earlier_tape=replace(valuation.tape, book=earlier.earlier_book) if earlier.earlier_book else None,
        from_as_at=earlier.from_as_at,
        earlier_definitions=earlier.earlier_definitions,
    )
    if not request.compares_anything:
        raise InputError("Give something to compare: --release, --earlier-book, --earlier-definitions or --from-as-at.")
    return movement.movement(
        request,
        say,
        on_rejects=partial(valuing.tape.write_rejects, book),
        on_earlier_rejects=partial(valuing.tape.write_earlier_rejects, earlier.earlier_book or book),
    )


def _of_equity_release(
    book: Path, query: BridgeQuery, *, earlier: EarlierOptions, valuing: ValuingOptions, pricing: EquityReleaseOptions
) -> Bridge:
    basis = pricing.basis_options(valuing)
    if earlier.earlier_definitions:
        raise InputError("--earlier-definitions is for mortgage books. An earlier basis is --earlier-basis.")
    if earlier == EarlierOptions():
        raise InputError("Give something to compare, such as --from-on, --release, --earlier-book or --earlier-basis.")
    earlier_basis = replace(
        basis,
        basis=earlier.earlier_basis or basis.basis,
        name=earlier.from_basis or basis.name,
        on=earlier.from_on or basis.on,
    )
    prices = valuing.prices.request()
    opening_book = earlier.earlier_book or book
    opening = PriceRequest(
        tape=valuing.tape.request(opening_book).wanting(query.columns_named),
        pricer=earlier_basis.request(prices),
        as_at=earlier.from_as_at,
    )
    closing = PriceRequest(
        tape=valuing.tape.request(book).wanting(query.columns_named),
        pricer=basis.request(replace(prices, index=[*prices.index, *(earlier.release or ())])),
        as_at=valuing.as_at,
    )
    return equity_release.bridge(
        query,
        say,
        opening=opening,
        closing=closing,
        on_rejects=partial(valuing.tape.write_rejects, book),
        on_earlier_rejects=partial(valuing.tape.write_earlier_rejects, opening_book),
    )
