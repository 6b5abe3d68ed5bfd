"""The commands `releases accept` and `releases drop`, which also settle books and other changes that are held."""

from typing import Annotated

import typer

from housetick.options.general import DryRun, Json, Reason
from housetick.options.live import connected_to_change
from housetick.reports.receipts import report

HoldId = Annotated[str, typer.Argument(metavar="ID")]


def accept(release: HoldId, dry_run: DryRun = False, reason: Reason = "", as_json: Json = False) -> None:
    with connected_to_change() as client:
        receipt = client.accept(release, dry_run=dry_run, reason=reason)
    report(receipt, as_json=as_json)


def drop(release: HoldId, reason: Reason = "", as_json: Json = False) -> None:
    with connected_to_change() as client:
        receipt = client.drop(release, reason=reason)
    report(receipt, as_json=as_json)
