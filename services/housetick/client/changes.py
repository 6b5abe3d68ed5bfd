"""The calls that change the system, take changes back, and list them.

Each change takes a `reason`, which is kept in the history. With `dry_run`, nothing is changed, and the receipt lists
what would be. A change that is held is not an error, so look at the receipt's `verdict`.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import date, datetime
from functools import partial
from os import PathLike
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

from housetick.client.calls import Call, Steps, Stream, Version, list_of_names, numbered, records_in, whole_reply
from housetick.client.methods import call, steps, stream
from housetick.client.uploads import (
    DefinitionsUpload,
    change_call,
    sending_book,
    sending_definitions,
    sending_offers,
)
from housetick.contracts.changes import (
    HistoryItem,
    ListedBook,
    ListedClose,
    ListedLetter,
    LoadOrder,
    PrunedBook,
    Receipt,
    ReleaseHistory,
    SourceFile,
)
from housetick.contracts.choices import BookKind
from housetick.contracts.errors import warn
from housetick.contracts.records import from_fields
from housetick.v1 import changes_pb2 as pb
from housetick.v1.changes_pb2_grpc import ChangeServiceStub as Stub

PathOrFrame = str | PathLike[str] | Any
"""A file, or a pandas or Polars data frame. The frames' types are not named, so that the client need not load them."""

# Reading a file needs NumPy and Polars, so these are loaded only when a file is given.
_READ_OFFERS = "housetick.operations.offers:uploads_from_python"
_READ_TAPE = "housetick.processors.portfolio.operations.load:upload_from_python"
_READ_DEFINITIONS = "housetick.operations.definitions:file_of_definitions"


def publishing_files(sources: Sequence[PathOrFrame], *, dry_run: bool, reason: str, **hints: object) -> Steps[Receipt]:
    uploads = yield partial(_read_with, _READ_OFFERS, sources, **hints)
    return (yield from sending_offers(uploads, dry_run=dry_run, reason=reason))


def loading_file(
    order: LoadOrder, book: PathOrFrame, *, kind: BookKind, dry_run: bool, reason: str, **options: object
) -> Steps[Receipt]:
    """Load a tape. What its reader has to say, and what is unusual about the book, also become warnings."""
    notes: list[str] = []
    read_tape = partial(_read_with, _READ_TAPE, book, kind=kind, say=notes.append, **options)
    receipt = yield from sending_book(order, kind, read_tape, dry_run=dry_run, reason=reason)
    return _with_notes_as_warnings(receipt, notes)


def _read_with(function_path: str, *arguments: object, **named: object) -> Any:
    return resolve_name(function_path)(*arguments, **named)


def _with_notes_as_warnings(receipt: Receipt, readers_notes: Sequence[str]) -> Receipt:
    receipt = replace(receipt, notes=(*readers_notes, *receipt.notes))
    for note in receipt.notes:
        warn(note)
    return receipt


class ChangeCalls:
    @steps
    def publish_files(
        self,
        *sources: PathOrFrame,
        series: str | None = None,
        feed: str | None = None,
        link: str = "auto",
        unit: str | None = None,
        date_order: str | None = None,
        decimal_mark: str | None = None,
        dry_run: bool = False,
        reason: str = "",
    ) -> Steps[Receipt]:
        """Publish files, URLs or data frames of indices, geography or sales, as `housetick publish` does."""
        return publishing_files(
            sources,
            series=series,
            feed=feed,
            link=link,
            unit=unit,
            date_order=date_order,
            decimal_mark=decimal_mark,
            dry_run=dry_run,
            reason=reason,
        )

    @steps
    def load(
        self,
        portfolio: str,
        book: PathOrFrame,
        *,
        equity_release: bool = False,
        cut_off: date | str | None = None,
        expect_loans: int | None = None,
        expect_balance: float | None = None,
        bands_pct: Sequence[float] = (),
        skip_bad_rows: bool = False,
        mapping: str | PathLike[str] | Mapping[str, object] | None = None,
        date_order: str | None = None,
        decimal_mark: str | None = None,
        dry_run: bool = False,
        reason: str = "",
        for_close: str = "",
        keep: str | Sequence[str] = (),
    ) -> Steps[Receipt]:
        """Load or replace a book from a tape or a data frame, as `housetick load` does.

        With `for_close`, it is an old tape for that close of the past, and the live book is left alone.
        `keep` names the lender's own columns that the book is to have, or is "all".
        """
        order = {
            "portfolio": portfolio,
            "cut_off": cut_off,
            "expected_loans": expect_loans,
            "expected_balance": expect_balance,
            "ltv_bands_pct": bands_pct,
            "for_close": for_close,
        }
        return loading_file(
            from_fields(LoadOrder, order),
            book,
            kind=BookKind.EQUITY_RELEASE if equity_release else BookKind.MORTGAGE,
            skip_bad_rows=skip_bad_rows,
            mapping=mapping,
            keep=keep,
            date_order=date_order,
            decimal_mark=decimal_mark,
            dry_run=dry_run,
            reason=reason,
        )

    @steps
    def apply(self, file: str | PathLike[str], *, dry_run: bool = False, reason: str = "") -> Steps[Receipt]:
        """Add or change the definitions in a TOML file, or in one that ships, such as "york"."""
        notes: list[str] = []
        upload = yield partial(_read_with, _READ_DEFINITIONS, Path(file), say=notes.append)
        receipt = yield from sending_definitions(upload, dry_run=dry_run, reason=reason)
        return _with_notes_as_warnings(receipt, notes)

    @steps
    def remove(self, kind: str, name: str, *, dry_run: bool = False, reason: str = "") -> Steps[Receipt]:
        """Remove a definition or, if `kind` is "book", a portfolio's book. Earlier versions read as they did."""
        if kind == "book":
            request = pb.RemoveBookRequest(portfolio=name, dry_run=dry_run, reason=reason)
            receipt: Receipt = yield change_call("RemoveBook", request)
            return receipt
        upload = DefinitionsUpload(file=SourceFile(), bodies={(kind, name): None})
        return (yield from sending_definitions(upload, dry_run=dry_run, reason=reason))

    @call
    def rename_book(self, portfolio: str, new_name: str, *, dry_run: bool = False, reason: str = "") -> Call[Receipt]:
        """Give a book a new name, here and in every definition that names it."""
        request = pb.RenameBookRequest(portfolio=portfolio, new_name=new_name, dry_run=dry_run, reason=reason)
        return change_call("RenameBook", request)

    @call
    def refit(self, calibration: str, *, dry_run: bool = False, reason: str = "") -> Call[Receipt]:
        """Fit a calibration on the live sales, and apply it under a name. A country's sales take some minutes."""
        return change_call("Refit", pb.RefitRequest(name=calibration, dry_run=dry_run, reason=reason))

    @call
    def undo(self, undone: int, *, dry_run: bool = False, reason: str = "") -> Call[Receipt]:
        """Withdraw the release, book, old tape, definition, removal, rename or close of a version, as a new one."""
        return change_call("Undo", pb.UndoRequest(version=undone, dry_run=dry_run, reason=reason))

    @call
    def accept(self, hold_id: str, *, dry_run: bool = False, reason: str = "") -> Call[Receipt]:
        """Apply a release, book or other change that is held."""
        return change_call("AcceptHeld", pb.AcceptHeldRequest(id=hold_id, dry_run=dry_run, reason=reason))

    @call
    def drop(self, hold_id: str, *, reason: str = "") -> Call[Receipt]:
        """Refuse a release, book or other change that is held."""
        return change_call("DropHeld", pb.DropHeldRequest(id=hold_id, reason=reason))

    @call
    def make_close(
        self, name: str, version: Version = None, *, day: date | str | None = None, reason: str = ""
    ) -> Call[Receipt]:
        """Give a name to a version, by default the latest. The name then works wherever a version does."""
        request = pb.MakeCloseRequest(name=name, version=numbered(version), day=str(day or ""), reason=reason)
        return change_call("MakeClose", request)

    @call
    def set_day(self, day: date | str, *, force: bool = False, dry_run: bool = False, reason: str = "") -> Call[int]:
        """Move a manual clock on, and return the version that has that day."""
        request = pb.SetDayRequest(day=str(day), force=force, dry_run=dry_run, reason=reason)
        return Call(stub=Stub, method="SetDay", request=request, read=lambda reply: int(reply.version))

    @call
    def prune(self, *, keep: int, dry_run: bool = False, reason: str = "") -> Call[list[PrunedBook]]:
        """Drop the loans of all but each portfolio's live book, the `keep` before it, and any that a close needs."""
        request = pb.PruneRequest(keep=keep, dry_run=dry_run, reason=reason)
        return Call(stub=Stub, method="Prune", request=request, read=records_in(PrunedBook, "books"), repeatable=False)

    @call
    def settle_dead_letters(self, ids: Iterable[str] = (), *, every: bool = False, replay: bool) -> Call[int]:
        """Replay or else drop some dead letters, or `every` one that waits. Return how many that is."""
        request = pb.SettleDeadLettersRequest(ids=list_of_names(ids), all=every, replay=replay)
        return Call(
            stub=Stub,
            method="SettleDeadLetters",
            request=request,
            read=lambda reply: int(reply.settled),
            repeatable=False,
        )

    @stream
    def history(
        self,
        *,
        kinds: Iterable[str] = (),
        portfolio: str = "",
        feed: str = "",
        who: str = "",
        since: datetime | date | str = "",
        until: datetime | date | str = "",
        after_version: Version = None,
        version: Version = None,
        last: int | None = None,
    ) -> Stream[HistoryItem]:
        """Yield who did what, when and why, the oldest first. Each filter that is given must match."""
        request = pb.StreamHistoryRequest(
            kinds=list_of_names(kinds),
            portfolio=portfolio,
            feed=feed,
            who=who,
            since=str(since),
            until=str(until),
            after_version=numbered(after_version),
            version=numbered(version),
            last=last,
        )
        return Stream(stub=Stub, method="StreamHistory", request=request, read=records_in(HistoryItem, "items"))

    @call
    def releases(self, *, only_held: bool = False) -> Call[ReleaseHistory]:
        """Return every release and everything that has been held, or only what is held now."""
        request = pb.ListReleasesRequest(only_held=only_held)
        return Call(stub=Stub, method="ListReleases", request=request, read=whole_reply(ReleaseHistory))

    @call
    def books(self, version: Version = None) -> Call[list[ListedBook]]:
        """Return the live books, of mortgages and of equity release."""
        request = pb.ListBooksRequest(version=numbered(version))
        return Call(stub=Stub, method="ListBooks", request=request, read=records_in(ListedBook, "books"))

    @call
    def closes(self) -> Call[list[ListedClose]]:
        """Return the closes, the earliest first."""
        request = pb.ListClosesRequest()
        return Call(stub=Stub, method="ListCloses", request=request, read=records_in(ListedClose, "closes"))

    @call
    def dead_letters(self) -> Call[list[ListedLetter]]:
        """Return the dead letters that wait for an operator, the oldest first."""
        request = pb.ListDeadLettersRequest()
        return Call(stub=Stub, method="ListDeadLetters", request=request, read=records_in(ListedLetter, "letters"))
