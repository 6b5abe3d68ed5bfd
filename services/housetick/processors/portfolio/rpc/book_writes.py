"""The calls that load books and change loans. They serve both mortgage books and equity release books."""

import asyncio
from collections.abc import AsyncIterator, Sequence
from dataclasses import replace
from typing import Any, cast

import polars as pl

from housetick.books.loans import kind_of, to_columns
from housetick.books.own_columns import ColumnsInLoans
from housetick.books.uploaded import check_ids_differ
from housetick.contracts.changes import LoadOrder, SourceFile
from housetick.contracts.errors import FailedError, HeldError, HousetickError, InputError
from housetick.contracts.loans import Loan, LoanChange
from housetick.contracts.market import Verdict
from housetick.contracts.names import checked_name
from housetick.contracts.protobuf import from_request
from housetick.contracts.records import from_fields
from housetick.streaming.journal.books import changes_so_far
from housetick.streaming.journal.change_messages import change_messages
from housetick.streaming.journal.entries import Book, Cut
from housetick.streaming.journal.journal import Journal
from housetick.streaming.journal.loading import Load, load_book
from housetick.streaming.kafka import topics
from housetick.streaming.serving.calls import Context
from housetick.streaming.serving.permissions import CALLER, no_such_book, visible
from housetick.streaming.serving.versions import journal_version
from housetick.v1 import portfolio_pb2 as pb

_MIXED_KINDS = "loans: either all have equity_release terms, or none. The book was not loaded."
_CHECKING = asyncio.Lock()


class BookWrites:
    """The part of PortfolioService that writes. A call that has any mistake in it changes nothing."""

    _journal: Journal

    async def ChangeLoans(self, request: pb.ChangeLoansRequest, context: Context) -> pb.ChangeLoansResponse:
        # Calls take turns, so that the first is on its way to the workers while the next is being checked.
        async with _CHECKING:
            changes = await asyncio.to_thread(_checked_changes, request.changes)
            books = await self._books_checked_against(changes)
            messages = await asyncio.to_thread(change_messages, changes, books, CALLER.get().signature(request.reason))
        version_before = self._journal.ledger.version
        offsets = await self._journal.bus.send(topics.LOAN_CHANGES, messages)
        return pb.ChangeLoansResponse(version=await self._version_that_takes_in(offsets, after=version_before))

    async def LoadBook(
        self, request_iterator: AsyncIterator[pb.LoadBookRequest], context: Context
    ) -> pb.LoadBookResponse:
        changes_from = await changes_so_far(self._journal)
        portfolio = ""
        batches = []
        own_columns = ColumnsInLoans()
        loan_count = 0
        request = pb.LoadBookRequest()
        async for request in request_iterator:
            if not portfolio:
                portfolio = checked_name(request.portfolio, "portfolio")
            if request.portfolio not in ("", portfolio):
                raise InputError("portfolio: one stream loads one book.")
            batches.append(
                await asyncio.to_thread(_checked_loans, request.loans, own_columns, first_position=loan_count)
            )
            loan_count += len(request.loans)
        # A stream that is cancelled can look like one that has ended, so the client must say that it has.
        if not request.last or not loan_count:
            raise InputError("A book needs at least one loan, and `last` set in its last message.")
        file = from_request(SourceFile, request.file)
        load = Load(
            order=_order_in(request, portfolio),
            loans=own_columns.in_order(_one_book(batches)),
            file=replace(file, name=file.name or "gRPC"),
            changes_from=changes_from,
            signature=CALLER.get().signature(request.reason),
            visible_portfolios=visible(self._journal.ledger.books),
        )
        receipt = await load_book(self._journal, load)
        if receipt.verdict is Verdict.HELD:
            # The response has always meant that the book is live.
            raise HeldError.of(f'The book "{portfolio}"', reasons=receipt.reasons, hold_id=receipt.id)
        return pb.LoadBookResponse(version=receipt.version, loans=loan_count, notes=receipt.notes)

    async def _books_checked_against(self, changes: Sequence[LoanChange]) -> dict[str, Book]:
        """Refuse a change to a book that does not exist, or that cannot hold its loan. Return the books."""
        try:
            return self._books_that_suit(changes)
        except HousetickError:
            await journal_version(self._journal)  # The book may have been loaded since the journal was last read.
            return self._books_that_suit(changes)

    def _books_that_suit(self, changes: Sequence[LoanChange]) -> dict[str, Book]:
        ledger = self._journal.ledger
        for position, change in enumerate(changes):
            if change.portfolio not in ledger.books:
                raise no_such_book(ledger, change.portfolio)
            book = ledger.books[change.portfolio]
            try:
                change.check_suits(book.kind, book.own_columns)
            except InputError as error:
                raise _refused_change(position, error) from None
        return dict(ledger.books)

    async def _version_that_takes_in(self, offsets: Sequence[int], *, after: int) -> int:
        """Wait for cuts to take in the loan changes at some offsets, and return the last one's version."""
        rejected: set[int] = set()
        version = after
        while True:
            version += 1
            await self._journal.reach(version)
            entry = await self._journal.entry_at(version)
            if isinstance(entry, Cut):
                rejected.update(entry.rejected)
                if entry.end > max(offsets):
                    break
        if lost := rejected.intersection(offsets):
            raise FailedError(
                f"{len(lost):,} of the {len(offsets):,} changes were not made, because their book has just been "
                "removed, renamed or given other columns. They are kept as dead letters."
            )
        return version


def _order_in(request: pb.LoadBookRequest, portfolio: str) -> LoadOrder:
    optional_fields = ("cut_off", "expected_loans", "expected_balance")
    given = {name: getattr(request, name) for name in optional_fields if request.HasField(cast(Any, name))}
    return from_fields(LoadOrder, {"portfolio": portfolio, **given})


def _checked_changes(messages: Sequence[pb.LoanChange]) -> list[LoanChange]:
    if not messages:
        raise InputError("changes: give at least one.")
    changes = []
    for position, message in enumerate(messages):
        try:
            change = from_request(LoanChange, message)
            change.check()
        except InputError as error:
            raise _refused_change(position, error) from None
        changes.append(change)
    return changes


def _refused_change(position: int, cause: InputError) -> InputError:
    return InputError(f"changes[{position}]: {cause} None of the changes was made.")


def _checked_loans(messages: Sequence[pb.Loan], own_columns: ColumnsInLoans, *, first_position: int) -> pl.DataFrame:
    """Return one message's loans as columns. An error gives a loan's position in the whole stream."""
    loans = []
    for position, message in enumerate(messages, start=first_position):
        try:
            loan = from_request(Loan, message)
            loan.check()
            own_columns.add(loan.own)
        except InputError as error:
            raise InputError(f"loans[{position}]: {error} The book was not loaded.") from None
        loans.append(loan)
    if len({loan.kind for loan in loans}) > 1:
        raise InputError(_MIXED_KINDS)
    return to_columns(loans).hstack(own_columns.stored([loan.own for loan in loans]))


def _one_book(batches: Sequence[pl.DataFrame]) -> pl.DataFrame:
    """Join the loans of a stream's messages, and check what no one message can show."""
    batches = [batch for batch in batches if batch.height]
    if len({kind_of(batch) for batch in batches}) > 1:
        raise InputError(_MIXED_KINDS)
    loans = pl.concat(batches, how="diagonal")
    check_ids_differ(loans)
    return loans
