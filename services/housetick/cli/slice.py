"""The command `housetick slice`, which slices either kind of book from files."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from housetick.contracts.errors import InputError
from housetick.contracts.risk import View
from housetick.contracts.slices import Slice, SliceQuery
from housetick.options.general import Json
from housetick.options.groups import OptionGroup
from housetick.options.slices import MoreGroupings, SliceOptions, SliceOut, SliceScenario
from housetick.processors.nneg.commands.basis_options import BasisOptions
from housetick.processors.nneg.operations.books import PriceRequest, prepare
from housetick.processors.portfolio.commands.valuing import ValuingOptions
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
    valuing: ValuingOptions,
    pricing: EquityReleaseOptions,
    out: SliceOut = None,
    as_json: Json = False,
) -> None:
    query = slicing.query(more_groupings)
    if pricing == EquityReleaseOptions():
        view = View(scenario=under.scenario, supposing=under.supposed(), slice=query)
        valued = valuing.value_file(book, out=out, columns_named=view.columns_named).book
        show_slice(valued.slice(view), as_json=as_json, live=False, out=out, said_already=valued.totals.notes)
    else:
        sliced = _of_equity_release(book, query, under=under, valuing=valuing, pricing=pricing, out=out)
        show_slice(sliced, as_json=as_json, live=False, out=out)


def _of_equity_release(
    book: Path,
    query: SliceQuery,
    *,
    under: SliceScenario,
    valuing: ValuingOptions,
    pricing: EquityReleaseOptions,
    out: Path | None,
) -> Slice:
    if under.shock is not None:
        raise InputError("--shock is for mortgage books. Leave it out.")
    basis = pricing.basis_options(valuing)
    check_not_an_input(outputs=[out, valuing.tape.rejects], inputs=[book, *basis.paths, *valuing.prices.paths])
    request = PriceRequest(
        tape=valuing.tape.request(book).wanting(query.columns_named),
        pricer=basis.request(valuing.prices.request()),
        as_at=valuing.as_at,
    )
    priced = prepare(request, say, on_rejects=partial(valuing.tape.write_rejects, book))
    return priced.slice(query, stress=under.scenario)
