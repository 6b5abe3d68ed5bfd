"""The options that each command on a study's files shares with its `housetick get` command."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from pkgutil import resolve_name
from typing import Annotated

import typer

from housetick.contracts.affordability import Affordability, Supposing, Years
from housetick.contracts.records import from_fields, from_options
from housetick.options.general import pairs_in
from housetick.options.groups import OptionGroup
from housetick.processors.affordability.reports.rows import as_rows
from housetick.reports.writing import write_table


@dataclass(frozen=True, slots=True, kw_only=True)
class Selection(OptionGroup):
    """Which of a study's figures to show."""

    area: Annotated[str, typer.Option(show_default=False, help="One area. Without it, several are ranked.")] = ""
    period: Annotated[str, typer.Option(show_default=False, help="Such as 2014-Q1. [default: the latest]")] = ""
    suppose: Annotated[
        list[str] | None, typer.Option(metavar="KEY=NUMBER", help="A what-if, such as rate_pct=4. Repeatable.")
    ] = None

    def supposing(self) -> Supposing | None:
        """Return the what-if, if there is one."""
        if not self.suppose:
            return None
        return from_fields(Supposing, pairs_in(self.suppose, "--suppose"), place="--suppose")


@dataclass(frozen=True, slots=True, kw_only=True)
class HistoryFiles(OptionGroup):
    """Where to write a study's history, as a table and as a chart."""

    history: Annotated[Path | None, typer.Option(help="Write every period, as .csv or .parquet.")] = None
    chart: Annotated[Path | None, typer.Option(help="Draw one area's history, as .svg, .png or .pdf.")] = None

    @property
    def are_wanted(self) -> bool:
        return self.history is not None or self.chart is not None

    def write(self, history: Sequence[Affordability]) -> None:
        if self.chart:
            # matplotlib is slow to load, so it is loaded only when there is a chart to draw.
            write_chart = resolve_name("housetick.processors.affordability.reports.chart:write_history_chart")
            write_chart(history, self.chart)
        if self.history:
            write_table(as_rows(history), self.history)


@dataclass(frozen=True, slots=True, kw_only=True)
class SentimentSelection(OptionGroup):
    """Which area and years to compare with buying sentiment."""

    area: Annotated[str, typer.Option(show_default=False, help="Needed where there are several.")] = ""
    first_year: Annotated[int | None, typer.Option(help="Such as 2003. [default: the earliest]")] = None
    last_year: Annotated[int | None, typer.Option(help="Such as 2014. [default: the latest]")] = None

    def years(self) -> Years:
        return from_options(Years, first_year=self.first_year, last_year=self.last_year)
