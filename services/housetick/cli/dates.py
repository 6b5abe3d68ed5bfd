"""The commands `day`, `close` and `get closes`."""

from datetime import datetime
from typing import Annotated

import typer

from housetick.cli.release_options import Force
from housetick.contracts.changes import ListedClose
from housetick.contracts.records import to_json_fields
from housetick.options.general import Json, Reason
from housetick.options.live import connected_to_change
from housetick.reports.receipts import report
from housetick.reports.terminal import show, show_json, show_table


def day(
    date: Annotated[datetime, typer.Argument(formats=["%Y-%m-%d"], metavar="YYYY-MM-DD")],
    force: Force = False,
    reason: Reason = "",
    as_json: Json = False,
) -> None:
    new_day = date.date()
    with connected_to_change() as client:
        version = client.set_day(new_day, force=force, reason=reason)
    if as_json:
        show_json({"version": version, "day": str(new_day)})
    else:
        show(f"It is {new_day} (version {version}).")


def close(
    name: Annotated[str, typer.Argument(help="Such as 2026-11. It then works wherever a version does.")],
    version: Annotated[int | None, typer.Option(min=0, max=2**62, help="[default: the latest]")] = None,
    day: Annotated[
        datetime | None,
        typer.Option(formats=["%Y-%m-%d"], metavar="YYYY-MM-DD", help="[default: the system's day at that version]"),
    ] = None,
    reason: Reason = "",
    as_json: Json = False,
) -> None:
    with connected_to_change() as client:
        receipt = client.make_close(name, version, day=day.date() if day else None, reason=reason)
    report(receipt, as_json=as_json)


def get_closes(as_json: Json = False) -> None:
    with connected_to_change() as client:
        closes = client.closes()
    if as_json:
        show_json({"closes": [to_json_fields(listed) for listed in closes]})
    else:
        rows = ((listed.name, listed.day, listed.version, _old_tapes_of(listed)) for listed in closes)
        show_table(("Close", "Day", "Version", "Old tapes"), rows, text_columns=4)


def _old_tapes_of(close: ListedClose) -> str:
    return ", ".join(f"{tape.portfolio} (version {tape.version})" for tape in close.old_tapes) or "-"
