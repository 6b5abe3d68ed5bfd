"""The command `history`."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from pathlib import Path
from pkgutil import resolve_name
from typing import Annotated

import typer

from housetick.contracts.changes import HistoryItem
from housetick.contracts.choices import EntryKind, Feed
from housetick.contracts.errors import InputError
from housetick.contracts.records import to_json_fields
from housetick.options.general import Json
from housetick.options.groups import OptionGroup
from housetick.options.live import connected_to_change
from housetick.reports.terminal import show_json, show_table

_TO_THE_SECOND = len("2025-10-31T09:30:00")


@dataclass(frozen=True, slots=True, kw_only=True)
class HistoryFilters(OptionGroup):
    """Each of these that is given must match."""

    kind: Annotated[list[EntryKind] | None, typer.Option(help="Only entries of this kind. Repeatable.")] = None
    portfolio: Annotated[str, typer.Option(show_default=False, help="Only those that name this portfolio.")] = ""
    feed: Annotated[Feed | None, typer.Option(help="Only those about this feed.")] = None
    who: Annotated[str, typer.Option(show_default=False, help="Only those of this token, user or service.")] = ""
    since: Annotated[str, typer.Option(metavar="TIME", show_default=False, help="From this day or time on.")] = ""
    until: Annotated[str, typer.Option(metavar="TIME", show_default=False, help="Up to this day or time.")] = ""
    after: Annotated[str | None, typer.Option("--from", metavar="VERSION", help="After this version or close.")] = None
    up_to: Annotated[str | None, typer.Option("--to", metavar="VERSION", help="Up to this version or close.")] = None
    last: Annotated[int | None, typer.Option(min=0, max=2**62, help="Only this many of the latest.")] = None


def history(
    filters: HistoryFilters,
    as_csv: Annotated[bool, typer.Option("--csv", help="Print CSV.")] = False,
    out: Annotated[Path | None, typer.Option(help="Write a .csv or .parquet file.")] = None,
    as_json: Json = False,
) -> None:
    if as_json + as_csv + bool(out) > 1:
        raise InputError("Give only one of --json, --csv and --out.")
    with connected_to_change() as client:
        found = client.history(
            kinds=filters.kind or (),
            portfolio=filters.portfolio,
            feed=filters.feed or "",
            who=filters.who,
            since=filters.since,
            until=filters.until,
            after_version=filters.after,
            version=filters.up_to,
            last=filters.last,
        )
        items = list(found)
    rows = [to_json_fields(item) for item in items]
    if as_json:
        show_json({"history": rows})
    elif as_csv or out:
        # Only these two forms need Polars, which is slow to import.
        resolve_name("housetick.reports.writing:write_rows")(rows, [field.name for field in fields(HistoryItem)], out)
    else:
        _show_items(items)


def _show_items(items: Sequence[HistoryItem]) -> None:
    rows = [
        (item.version, item.written_at[:_TO_THE_SECOND], item.who or "-", item.kind, _what(item), _why(item))
        for item in items
    ]
    show_table(("Version", "When (UTC)", "Who", "Kind", "What", "Why"), rows, text_columns=6)


def _what(item: HistoryItem) -> str:
    what = item.summary
    if item.kind is EntryKind.LOAN_CHANGES and item.subject:
        what += f', to "{item.subject}"'
    if item.proposed_by:
        what += f", sent by {item.proposed_by}"
    if item.undone_at:
        what += f" (undone at version {item.undone_at})"
    return what


def _why(item: HistoryItem) -> str:
    return " ".join(item.reason.split())
