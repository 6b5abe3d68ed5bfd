"""The calls that load books and change loans, of either kind."""

import asyncio
from collections.abc import AsyncIterator, Sequence

import polars as pl

from housetick.books.loans import kind_of, to_columns
from housetick.contracts.errors import InputError, NotFoundError
from housetick.contracts.loans import Loan, LoanChange
from housetick.contracts.names import checked_name
from housetick.contracts.protobuf import from_request
from housetick.streaming.journal.books import changes_so_far, write_book
from housetick.streaming.journal.entries import Cut
from housetick.streaming.journal.journal import Journal
from housetick.streaming.kafka import avro, topics
from housetick.streaming.kafka.connection import Message
from housetick.streaming.serving.calls import Context
from housetick.streaming.serving.versions import journal_version
from housetick.v1 import portfolio_pb2 as pb

_MIXED = "loans: either all have equity_release terms, or none. The book was not loaded."


class BookWrites:
    _journal: Journal

    async def ChangeLoans(self, request: pb.ChangeLoansRequest, context: Context) -> pb.ChangeLoansResponse:
        changes = await asyncio.to_thread(_checked_changes, request.changes)
        ledger = self._journal.ledger
        if {change.portfolio for change in changes} - ledger.books.keys():
            await journal_version(self._journal)
        for position, change in enumerate(changes):
            if change.portfolio not in ledger.books:
                raise NotFoundError.among("portfolio", change.portfolio, ledger.books)
            try:
                change.check_suits(ledger.books[change.portfolio].kind)
            except InputError as error:
                raise InputError(f"changes[{position}]: {error} None of the changes was made.") from None
        messages = await asyncio.to_thread(list, (Message(avro.encode(each), each.portfolio) for each in changes))
        version = ledger.version
        last = max(await self._journal.bus.send(topics.LOAN_CHANGES, messages))
        while True:
            version += 1
            await self._journal.reach(version)
            if isinstance(entry := ledger.entries[version - 1], Cut) and entry.end > last:
                return pb.ChangeLoansResponse(version=version)

    async def LoadBook(
        self, request_iterator: AsyncIterator[pb.LoadBookRequest], context: Context
    ) -> pb.LoadBookResponse:
        changes_from = await changes_so_far(self._journal)
        portfolio, parts, count, ended = "", [], 0, False
        async for request in request_iterator:
            portfolio = portfolio or checked_name(request.portfolio, "portfolio")
            if request.portfolio not in ("", portfolio):
                raise InputError("portfolio: one stream loads one book.")
            parts.append(await asyncio.to_thread(_checked_loans, request.loans, count))
            count, ended = count + len(request.loans), request.last
        # A stream that is cancelled can look like one that has ended, so the client must say that it has.
        if not ended or not count:
            raise InputError("A book needs at least one loan, and `last` set in its last message.")
        if len({kind_of(part) for part in parts if part.height}) > 1:
            raise InputError(_MIXED)
        loans = pl.concat([part for part in parts if part.height], how="diagonal")
        if len(repeated := loans["loan_id"].filter(loans["loan_id"].is_duplicated())):
            raise InputError(f'loan_id: "{repeated[0]}" is there more than once.')
        version = await write_book(self._journal, portfolio, loans, changes_from, "gRPC")
        return pb.LoadBookResponse(version=version, loans=count)


def _checked_changes(messages: Sequence[pb.LoanChange]) -> list[LoanChange]:
    if not messages:
        raise InputError("changes: give at least one.")
    changes = []
    for position, message in enumerate(messages):
        try:
            changes.append(from_request(LoanChange, message))
            changes[-1].check()
        except InputError as error:
            raise InputError(f"changes[{position}]: {error} None of the changes was made.") from None
    return changes


def _checked_loans(messages: Sequence[pb.Loan], before: int) -> pl.DataFrame:
    loans = []
    for position, message in enumerate(messages, start=before):
        try:
            loans.append(from_request(Loan, message))
            loans[-1].check()
        except InputError as error:
            raise InputError(f"loans[{position}]: {error} The book was not loaded.") from None
    if len({loan.kind for loan in loans}) > 1:
        raise InputError(_MIXED)
    return to_columns(loans)
