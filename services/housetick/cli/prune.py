"""The command `prune`."""

from typing import Annotated

import typer

from housetick.contracts.records import to_json_fields
from housetick.options.general import Json, Reason
from housetick.options.live import connected_to_change
from housetick.reports.terminal import show, show_json, show_table


def prune(
    keep: Annotated[int, typer.Option(min=0, max=2**62, help="How many replaced books of each portfolio to keep.")],
    dry_run: Annotated[bool, typer.Option("--dry-run", help="List them, and change nothing.")] = False,
    reason: Reason = "",
    as_json: Json = False,
) -> None:
    with connected_to_change() as client:
        books = client.prune(keep=keep, dry_run=dry_run, reason=reason)
    if as_json:
        show_json({"dry_run": dry_run, "books": [to_json_fields(book) for book in books]})
        return
    rows = [(book.portfolio, book.source, book.version, book.loans) for book in books]
    show_table(("Portfolio", "Source", "Version", "Loans"), rows, text_columns=2)
    verb = "Would prune" if dry_run else "Pruned"
    show(f"{verb} {len(books)}.")
