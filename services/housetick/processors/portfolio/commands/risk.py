"""The command `housetick risk`, which gives a book's scenarios, limits and bands from files."""

from pathlib import Path
from typing import Annotated

import typer

from housetick.contracts.risk import View
from housetick.options.general import Json
from housetick.processors.portfolio.commands.options import Only, Reverse, ScenarioOptions
from housetick.processors.portfolio.commands.valuing import ValuingOptions
from housetick.processors.portfolio.reports.risk import show_risk, show_what_if
from housetick.reports.writing import write_table


def risk(
    book: Path,
    valuing: ValuingOptions,
    what_if: ScenarioOptions,
    reverse: Reverse = False,
    out: Annotated[Path | None, typer.Option(help="Write each loan's figures, as .csv or .parquet.")] = None,
    only: Only = None,
    as_json: Json = False,
) -> None:
    view = View(scenario=what_if.scenario, supposing=what_if.supposed(), only=only)
    valued = valuing.value_file(book, out=out).book
    if out:
        write_table(valued.loans(view), out)
    if view.scenario or view.supposing:
        show_what_if(valued.what_if(view), as_json=as_json, live=False)
        return
    breaking_points = valued.breaking_points() if reverse else None
    show_risk(valued.risk, breaking_points, as_json=as_json, live=False, said_already=valued.totals.notes)
