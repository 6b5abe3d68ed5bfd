"""The options with which `value`, `risk` and other commands value a book from files."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from housetick.contracts.periods import parse_day
from housetick.options.files import HousePriceOptions, TapeOptions
from housetick.options.general import AsAt
from housetick.options.groups import OptionGroup
from housetick.processors.portfolio.commands.options import Bands, Method, band_edges
from housetick.processors.portfolio.operations.value import ValuedTape, ValueRequest, value
from housetick.reports.terminal import say
from housetick.reports.writing import check_not_an_input


@dataclass(frozen=True, slots=True, kw_only=True)
class ValuingOptions(OptionGroup):
    """The command line's form of a ValueRequest."""

    prices: HousePriceOptions
    as_at: AsAt = ""
    on: Annotated[
        str | None,
        typer.Option(metavar="YYYY-MM-DD", help="The day for ages, terms and rates. [default: as-at, latest rates]"),
    ] = None
    cut_off: Annotated[
        str | None,
        typer.Option(metavar="YYYY-MM-DD", help="The day of the tape, from which trackers move. [default: its own]"),
    ] = None
    bands: Bands = None
    method: Method = None
    calibration: Annotated[
        str | None,
        typer.Option(metavar="NAME", help='Add error bands and referrals: "five-areas", or one of the definitions.'),
    ] = None
    definitions: Annotated[
        list[Path] | None,
        typer.Option("--definitions", help='Settings, scenarios, limits or a calibration; or "boe". Repeatable.'),
    ] = None
    portfolio: Annotated[
        str | None, typer.Option("--portfolio", help="Which of the definitions' portfolios this is.")
    ] = None
    tape: TapeOptions

    def request(self, book: Path, *, shock_pct: float = 0.0) -> ValueRequest:
        return ValueRequest(
            tape=self.tape.request(book),
            market=self.prices.request(),
            definitions=self.definitions or [],
            portfolio=self.portfolio,
            ltv_bands_pct=band_edges(self.bands),
            method=self.method,
            calibration=self.calibration,
            as_at=self.as_at,
            on=parse_day(self.on) if self.on else None,
            cut_off=parse_day(self.cut_off) if self.cut_off else None,
            shock_pct=shock_pct,
        )

    def value_file(
        self,
        book: Path,
        *,
        out: Path | None,
        shock_pct: float = 0.0,
        columns_named: Iterable[str] = (),
        needs_loan_terms: bool = False,
    ) -> ValuedTape:
        """Value a book, print the notes and write any rejects. First check that `out` would overwrite no input.

        Any of the tape's own columns that are among those named are read too.
        """
        check_not_an_input([out, self.tape.rejects], [book, *self.prices.paths])
        request = self.request(book, shock_pct=shock_pct)
        tape = replace(request.tape.wanting(columns_named), needs_loan_terms=needs_loan_terms)
        request = replace(request, tape=tape)
        return value(request, say, on_rejects=partial(self.tape.write_rejects, book))
