"""The command `prune`."""

from typing import Annotated

import typer

from housetick.contracts.records import to_json_fields
from housetick.operations.pruning import prune_books
from housetick.options.general import Json
from housetick.reports.terminal import show, show_json, show_table
from housetick.streaming.journal.session import with_journal


def prune(
    keep: Annotated[int, typer.Option(min=0, help="How many replaced books of each portfolio to keep.")],
    dry_run: Annotated[bool, typer.Option("--dry-run", help="List them, and change nothing.")] = False,
    as_json: Json = False,
) -> None:
    books = with_journal(lambda journal: prune_books(journal, keep=keep, dry_run=dry_run))
    if as_json:
        show_json({"dry_run": dry_run, "books": [to_json_fields(book) for book in books]})
        return
    rows = [(book.portfolio, book.source, book.version, book.loans) for book in books]
    show_table(("Portfolio", "Source", "Version", "Loans"), rows, text_columns=2)
    verb = "Would prune" if dry_run else "Pruned"
    show(f"{verb} {len(books)}.")
