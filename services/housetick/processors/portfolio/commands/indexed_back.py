"""The command `housetick indexed-back`, which values one tape at the house prices of earlier months."""

from pathlib import Path
from typing import Annotated

import typer

from housetick.contracts.trends import USUAL_MONTHS_BACK, check_months_back
from housetick.options.general import Json
from housetick.processors.portfolio.commands.valuing import ValuingOptions
from housetick.reports.trends import show_indexed_back


def indexed_back(
    book: Path,
    valuing: ValuingOptions,
    months: Annotated[int, typer.Option(help="How many months, which end with the as-at month.")] = USUAL_MONTHS_BACK,
    out: Annotated[Path | None, typer.Option(help="Write the rows, as .csv or .parquet.")] = None,
    as_json: Json = False,
) -> None:
    check_months_back(months)
    valued = valuing.value_file(book, out=out).book
    show_indexed_back(valued.indexed_back(months), as_json=as_json, live=False, out=out)
