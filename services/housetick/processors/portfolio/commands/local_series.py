"""The commands `get index` and `refit`, for a running system that has sales."""

from typing import Annotated

import typer

from housetick.contracts.progress import progress
from housetick.contracts.records import to_json_fields
from housetick.options.general import DryRun, Json, Reason, Version
from housetick.options.live import connected, connected_to_change
from housetick.processors.portfolio.commands.options import HomeType
from housetick.processors.portfolio.reports.local_series import show_local_series
from housetick.reports.receipts import report
from housetick.reports.terminal import show_json


def get_index(
    place: Annotated[str, typer.Argument(help='An outcode or a postcode sector, such as RG30 or "RG30 2".')],
    property_type: HomeType = "all",
    version: Version = None,
    as_json: Json = False,
) -> None:
    with connected() as client:
        series = client.local_series(place, property_type, version)
    if as_json:
        show_json(to_json_fields(series))
    else:
        show_local_series(series)


def refit(
    name: Annotated[str, typer.Argument(help="The calibration to add or replace.")],
    dry_run: DryRun = False,
    reason: Reason = "",
    as_json: Json = False,
) -> None:
    with connected_to_change() as client, progress("Fitting"):
        receipt = client.refit(name, dry_run=dry_run, reason=reason)
    report(receipt, as_json=as_json)
