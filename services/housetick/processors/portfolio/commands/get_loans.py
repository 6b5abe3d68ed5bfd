"""The command `housetick get loans`. It is apart from the other `get` commands because it alone needs Polars."""

from pathlib import Path
from typing import Annotated

import typer

from housetick.options.live import connected
from housetick.processors.portfolio.commands.live import WhenOptions
from housetick.processors.portfolio.commands.options import Only, ScenarioName
from housetick.processors.portfolio.reports.loan_export import write_loans


def get_loans(
    portfolio: str,
    when: WhenOptions,
    out: Annotated[Path | None, typer.Option(help="A .csv or .parquet file. [default: CSV on standard output]")] = None,
    only: Only = None,
    scenario: ScenarioName = "",
) -> None:
    with connected() as client:
        loans = client.loans(portfolio, when.version_on(client), as_at=when.as_at, scenario=scenario, only=only or "")
        write_loans(loans, out)
