"""The command `undo`."""

from typing import Annotated

import typer

from housetick.options.general import DryRun, Json, Reason
from housetick.options.live import connected_to_change
from housetick.reports.receipts import report


def undo(
    version: Annotated[int, typer.Argument(min=0, max=2**62, help="`housetick history` lists the versions.")],
    dry_run: DryRun = False,
    reason: Reason = "",
    as_json: Json = False,
) -> None:
    with connected_to_change() as client:
        receipt = client.undo(version, dry_run=dry_run, reason=reason)
    report(receipt, as_json=as_json, fields={"undone": version})
