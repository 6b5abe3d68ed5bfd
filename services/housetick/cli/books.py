"""The commands `rename book` and `get books`, which are for books of both kinds."""

from housetick.contracts.records import to_json_fields
from housetick.options.general import DryRun, Json, Reason, Version
from housetick.options.live import connected, connected_to_change
from housetick.reports.receipts import report
from housetick.reports.terminal import show, show_json, show_table


def rename_book(name: str, new_name: str, dry_run: DryRun = False, reason: Reason = "", as_json: Json = False) -> None:
    with connected_to_change() as client:
        receipt = client.rename_book(name, new_name, dry_run=dry_run, reason=reason)
    report(receipt, as_json=as_json)


def get_books(version: Version = None, as_json: Json = False) -> None:
    with connected() as client:
        books = client.books(version)
    if as_json:
        show_json({"books": [to_json_fields(book) for book in books]})
        return
    rows = [
        (book.portfolio, book.kind, book.source, book.cut_off or "-", f"{book.loans:,}", book.version) for book in books
    ]
    show_table(("Portfolio", "Kind", "Source", "Cut-off date", "Loans loaded", "Version"), rows, text_columns=4)
    for book in books:
        if book.own_columns:
            show(f"{book.portfolio} keeps {', '.join(map(str, book.own_columns))}.")
