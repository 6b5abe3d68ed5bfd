"""The command `housetick slice`, which slices either kind of book from files."""

from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from housetick.contracts.errors import InputError
from housetick.contracts.risk import View
from housetick.contracts.slices import SliceQuery
from housetick.options.general import Json
from housetick.options.groups import OptionGroup
from housetick.options.slices import (
    MoreGroupings,
    SavedName,
    SliceOptions,
    SliceOut,
    SliceScenario,
    check_nothing_beside_saved,
)
from housetick.processors.nneg.commands.basis_options import BasisOptions
from housetick.processors.nneg.operations.books import PricedTape, PriceRequest, prepare
from housetick.processors.portfolio.commands.valuing import ValuingOptions
from housetick.processors.portfolio.readers.definitions import Defined
from housetick.reports.slices import show_slice
from housetick.reports.terminal import say
from housetick.reports.writing import check_not_an_input


@dataclass(frozen=True, slots=True, kw_only=True)
class EquityReleaseOptions(OptionGroup):
    """What an equity-release book is priced on. The day is --on, and by default today."""

    equity_release: Annotated[bool, typer.Option("--equity-release", help="Price its guarantees, on --basis.")] = False
    basis: Annotated[Path | None, typer.Option(help="A TOML file with a [basis.NAME] section.")] = None
    curve: Annotated[list[Path] | None, typer.Option(help="A Bank of England yield curve file. Repeatable.")] = None
    name: Annotated[str | None, typer.Option(help="Which of its bases. [default: the first]")] = None

    def basis_options(self, valuing: ValuingOptions) -> BasisOptions:
        """Return them with the day, once it is known that no option for mortgages has been given."""
        if self.basis is None:
            raise InputError("An equity-release book needs --basis, a TOML file such as examples/basis.toml.")
        for_mortgages = {
            "--bands": valuing.bands,
            "--cut-off": valuing.cut_off,
            "--method": valuing.method,
            "--calibration": valuing.calibration,
            "--definitions": valuing.definitions,
            "--portfolio": valuing.portfolio,
        }
        for flag, given in for_mortgages.items():
            if given is not None:
                raise InputError(f"{flag} is for mortgage books. Leave it out.")
        return BasisOptions(basis=self.basis, curve=self.curve, name=self.name, on=valuing.on)


def slice_book(
    *,
    book: Path,
    more_groupings: MoreGroupings = None,
    slicing: SliceOptions,
    under: SliceScenario,
    saved: SavedName = "",
    valuing: ValuingOptions,
    pricing: EquityReleaseOptions,
    out: SliceOut = None,
    as_json: Json = False,
) -> None:
    query = slicing.query(more_groupings)
    if saved:
        check_nothing_beside_saved(query, under, others={})
        _show_saved(book, saved, valuing=valuing, pricing=pricing, out=out, as_json=as_json)
    elif pricing == EquityReleaseOptions():
        view = View(scenario=under.scenario, supposing=under.supposed(), slice=query)
        valued = valuing.value_file(book, out=out, columns_named=view.columns_named).book
        show_slice(valued.slice(view), as_json=as_json, live=False, out=out, said_already=valued.totals.notes)
    else:
        priced = _priced(book, query, under=under, valuing=valuing, pricing=pricing, out=out)
        show_slice(priced.slice(query, stress=under.scenario), as_json=as_json, live=False, out=out)


def _show_saved(
    book: Path, name: str, *, valuing: ValuingOptions, pricing: EquityReleaseOptions, out: Path | None, as_json: bool
) -> None:
    """Print a slice of the definitions. Unless the options say, it tells the portfolio and the basis too."""
    if not valuing.definitions:
        raise InputError(f"--saved needs --definitions, a TOML file that has a [slice.{name}] section.")
    definition = Defined.read(valuing.definitions).saved_slice(name, portfolio=valuing.portfolio)
    if pricing == EquityReleaseOptions() and not definition.basis:
        if len(definition.portfolios) == 1:
            valuing = replace(valuing, portfolio=definition.portfolios[0])
        valued = valuing.value_file(book, out=out, columns_named=definition.query.columns_named)
        sliced = definition.labelled(valued.book.slice(valued.saved_slice(name).view), name)
        show_slice(sliced, as_json=as_json, live=False, out=out, said_already=valued.book.totals.notes)
    else:
        valuing = replace(valuing, definitions=None, portfolio=None)
        pricing = replace(pricing, name=pricing.name or definition.basis or None)
        priced = _priced(book, definition.query, under=SliceScenario(), valuing=valuing, pricing=pricing, out=out)
        show_slice(priced.saved_slice(name, definition), as_json=as_json, live=False, out=out)


def _priced(
    book: Path,
    query: SliceQuery,
    *,
    under: SliceScenario,
    valuing: ValuingOptions,
    pricing: EquityReleaseOptions,
    out: Path | None,
) -> PricedTape:
    if under.shock is not None:
        raise InputError("--shock is for mortgage books. Leave it out.")
    basis = pricing.basis_options(valuing)
    check_not_an_input(outputs=[out, valuing.tape.rejects], inputs=[book, *basis.paths, *valuing.prices.paths])
    request = PriceRequest(
        tape=valuing.tape.request(book).wanting(query.columns_named),
        pricer=basis.request(valuing.prices.request()),
        as_at=valuing.as_at,
    )
    return prepare(request, say, on_rejects=partial(valuing.tape.write_rejects, book))
