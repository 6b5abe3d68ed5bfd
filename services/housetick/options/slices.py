"""The options that choose, group and sort loans. This module is light, because `get` imports it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import typer

from housetick.contracts.errors import InputError
from housetick.contracts.records import from_options
from housetick.contracts.risk import Scenario
from housetick.contracts.slices import LoanQuery, SliceQuery
from housetick.options.groups import OptionGroup

Where = Annotated[
    list[str] | None, typer.Option(metavar="FILTER", help='Only the loans that pass, as in "ltv_pct > 75". Repeatable.')
]
MoreGroupings = Annotated[list[str] | None, typer.Argument(hidden=True, metavar="")]
"""These let `--by A B` mean what `--by A --by B` does."""
ScenarioOrStress = Annotated[
    str, typer.Option("--scenario", show_default=False, help="One that has been defined, or a stress of the basis.")
]
SavedName = Annotated[
    str, typer.Option("--saved", metavar="NAME", show_default=False, help="The slice that [slice.NAME] defines.")
]
SliceOut = Annotated[Path | None, typer.Option(help="Also write the rows, as .csv or .parquet.")]


@dataclass(frozen=True, slots=True, kw_only=True)
class SliceOptions(OptionGroup):
    """The command line's form of a SliceQuery."""

    by: Annotated[
        list[str] | None,
        typer.Option(metavar="COLUMN", help="Up to three. COLUMN:60,75,90 gives bands, and COLUMN:year periods."),
    ] = None
    measure: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Such as shortfall or weighted:COLUMN. Repeatable.")
    ] = None
    where: Where = None

    def query(self, more_groupings: Sequence[str] | None = None) -> SliceQuery:
        if more_groupings and not self.by:
            raise InputError(f'"{more_groupings[0]}" is not expected. Put quotes round a filter or a name with spaces.')
        by = [*(self.by or ()), *(more_groupings or ())]
        return SliceQuery.written(by=by, measures=self.measure or (), where=self.where or ())


@dataclass(frozen=True, slots=True, kw_only=True)
class SliceScenario(OptionGroup):
    """The scenario that a slice is under: one that has a name, or a change in all prices."""

    scenario: ScenarioOrStress = ""
    shock: Annotated[
        float | None, typer.Option("--shock", metavar="PCT", help="For mortgages: -20 is a fall of a fifth.")
    ] = None

    def supposed(self) -> Scenario | None:
        if self.shock is not None and self.scenario:
            raise InputError("Give --scenario or --shock, not both.")
        return None if self.shock is None else from_options(Scenario, shock_pct=self.shock)


def check_nothing_beside_saved(query: SliceQuery, under: SliceScenario, others: Mapping[str, object]) -> None:
    """Refuse any option that a saved slice's definition settles. `others` are the values of more, by their flags."""
    given = {"--by": query.by, "--measure": query.measures, "--where": query.where, "--scenario": under.scenario}
    for flag, value in {**given, "--shock": under.shock is not None, **others}.items():
        if value:
            raise InputError(f"A saved slice is as its definition says. Leave out either {flag} or --saved.")


@dataclass(frozen=True, slots=True, kw_only=True)
class ListingOptions(OptionGroup):
    """The command line's form of a LoanQuery."""

    where: Where = None
    sort: Annotated[
        list[str] | None,
        typer.Option(metavar="COLUMN", help="Numbers go largest first. COLUMN:asc or COLUMN:desc says. Repeatable."),
    ] = None
    top: Annotated[int | None, typer.Option(metavar="N", help="Only the first N. [default sort: balance]")] = None

    def query(self) -> LoanQuery:
        return LoanQuery.written(where=self.where or (), sort=self.sort or (), top=self.top)

    def query_for(self, out: Path | None) -> LoanQuery:
        """Return the query of a command that prints a whole book's totals, and lists loans only in the file `out`."""
        query = self.query()
        if query != LoanQuery() and not out:
            raise InputError(
                "--where, --sort and --top choose the loans for --out. For the totals of some loans, use "
                "`housetick slice`."
            )
        return query
