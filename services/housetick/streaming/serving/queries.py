"""Putting a client's question to a service's workers."""

from collections.abc import AsyncIterator, Sequence
from dataclasses import replace
from typing import Any, TypeVar

import polars as pl

from housetick.contracts.choices import BookKind
from housetick.contracts.errors import NotFoundError
from housetick.contracts.records import from_json, to_json
from housetick.streaming.journal.books import unpack
from housetick.streaming.journal.entries import Book
from housetick.streaming.runtime.tickets import Ticket, shards_of, total_of
from housetick.streaming.serving.logs import Logs
from housetick.streaming.serving.permissions import no_such_book
from housetick.streaming.serving.versions import given_version, journal_version

T = TypeVar("T")


_LONGEST_ID_ASKED = 1000
"""No loan's id is this long. Cutting a longer one short keeps its ticket small."""


class Queries:
    """The questions that a processor's workers answer on demand, such as the working behind one loan."""

    def __init__(self, logs: Logs, processor: str, book_kind: BookKind = BookKind.MORTGAGE) -> None:
        self._logs = logs
        self._book_kind = book_kind
        self._questions = logs.questions[processor]

    async def ticket(self, request: Any, question: str, subject: str = "", argument: object = None) -> Ticket:
        """Make the ticket for a question, at the request's version."""
        return Ticket(
            version=await journal_version(self._logs.journal, given_version(request)),
            question=question,
            subject=subject,
            argument="" if argument is None else to_json(argument),
        )

    async def book(self, ticket: Ticket) -> Book:
        """Return the book that a ticket is about, or raise an error that says why its loans cannot be had."""
        ledger = self._logs.journal.ledger
        state = await self._logs.timeline.at(ticket.version)
        book = state.book(ticket.subject, self._book_kind)
        if book is None and ticket.subject in ledger.portfolios(self._book_kind):
            raise NotFoundError(f'"{ticket.subject}" had no book at version {ticket.version}.')
        if book is None:
            raise no_such_book(ledger, ticket.subject, self._book_kind)
        ledger.check_not_pruned(book)
        return book

    async def answer(self, record: type[T], ticket: Ticket) -> T:
        """Ask any one worker a question that needs no loans."""
        (answer,) = await self._questions.ask(ticket, [None])
        return from_json(record, answer)

    async def about_book(self, record: type[T], ticket: Ticket) -> T:
        """Ask in two rounds: every shard gives its sums, and then any worker says what they come to."""
        sums = total_of(await self._questions.ask(replace(ticket, heavy=True), await self._shards(ticket)))
        (answer,) = await self._questions.ask(replace(ticket, sums=sums.to_bytes()), [None], has_begun=True)
        return from_json(record, answer)

    async def about_loan(self, record: type[T], ticket: Ticket, loan_id: str) -> T:
        """Ask every shard about a loan. Only the one that holds it has anything to say."""
        ticket = replace(ticket, loan_id=loan_id[:_LONGEST_ID_ASKED])
        for answer in await self._questions.ask(ticket, await self._shards(ticket)):
            if answer:
                return from_json(record, answer)
        raise NotFoundError(f'There is no loan "{loan_id}" in "{ticket.subject}" at version {ticket.version}.')

    async def pages(self, ticket: Ticket) -> AsyncIterator[list[dict[str, Any]]]:
        """Yield a book's loans a page at a time. A page is in order of loan id, and starts after the last one's."""
        has_begun = False
        for shard in await self._shards(ticket):
            last_id = ""
            while True:
                (answer,) = await self._questions.ask(
                    replace(ticket, loan_id=last_id, heavy=True), [shard], has_begun=has_begun
                )
                has_begun = True
                page = unpack(answer)
                if page.is_empty():
                    break
                yield page.with_columns(pl.col(pl.Date).cast(pl.String)).to_dicts()
                last_id = page["loan_id"][-1]

    async def _shards(self, ticket: Ticket) -> Sequence[int]:
        books = [await self.book(ticket)]
        if ticket.earlier_version is not None:
            books.append(await self.book(replace(ticket, version=ticket.earlier_version)))
        return shards_of(books, self._logs.journal.bus.settings)
