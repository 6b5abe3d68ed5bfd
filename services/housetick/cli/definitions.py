"""The commands `apply` and `remove`."""

from pathlib import Path
from typing import Annotated

import typer

from housetick.client.uploads import sending_definitions
from housetick.contracts.market import Verdict
from housetick.contracts.records import to_json_fields
from housetick.operations.definitions import file_of_definitions
from housetick.options.general import DryRun, Json, Reason
from housetick.options.live import connected_to_change
from housetick.reports.receipts import report
from housetick.reports.terminal import say


def apply(
    file: Annotated[Path, typer.Argument(help='A TOML file, or one that ships: "york" or "boe".')],
    dry_run: DryRun = False,
    reason: Reason = "",
    as_json: Json = False,
) -> None:
    upload = file_of_definitions(file, say)
    with connected_to_change() as client:
        receipt = client.carry_out(sending_definitions(upload, dry_run=dry_run, reason=reason))
    report(receipt, as_json=as_json)


def remove(
    kind: Annotated[str, typer.Argument(help="book, or a kind of definition such as policy.")],
    name: str,
    dry_run: DryRun = False,
    reason: Reason = "",
    as_json: Json = False,
) -> None:
    with connected_to_change() as client:
        receipt = client.remove(kind, name, dry_run=dry_run, reason=reason)
    if receipt.verdict is not Verdict.APPLIED:
        report(receipt, as_json=as_json)
        return
    line = f"{kind} {name}: would be removed." if dry_run else f"{kind} {name}: removed (version {receipt.version})."
    removed = [to_json_fields(outcome) | {"verdict": "removed"} for outcome in receipt.definitions]
    report(receipt, as_json=as_json, lines=[line], fields={"definitions": removed} if removed else {})
