"""Putting a client's question to a service's workers."""

from collections.abc import AsyncIterator
from dataclasses import replace
from typing import Any, TypeVar

import polars as pl

from housetick.contracts.choices import BookKind
from housetick.contracts.errors import NotFoundError
from housetick.contracts.records import from_json, to_json
from housetick.streaming.journal.books import unpack
from housetick.streaming.journal.entries import Book
from housetick.streaming.kafka import topics
from housetick.streaming.runtime.tickets import Dispatcher, Ticket
from housetick.streaming.serving.logs import Logs
from housetick.streaming.serving.versions import given_version, journal_version

T = TypeVar("T")


class Queries:
    def __init__(self, logs: Logs, kind: str, books: BookKind = BookKind.MORTGAGE) -> None:
        self._logs, self._books = logs, books
        self._dispatcher = Dispatcher(logs.journal.bus, topics.queries(kind))

    async def ticket(self, request: Any, question: str, subject: str = "", argument: object = None) -> Ticket:
        """At the request's version."""
        version = await journal_version(self._logs.journal, given_version(request))
        return Ticket(version, question, subject, "" if argument is None else to_json(argument))

    async def book(self, ticket: Ticket) -> Book:
        known = self._logs.journal.ledger.portfolios(self._books)
        if ticket.subject not in known:
            raise NotFoundError.among(f"{self._books} portfolio", ticket.subject, known)
        if (book := (await self._logs.timeline.at(ticket.version)).books.get(ticket.subject)) is None:
            raise NotFoundError(f'"{ticket.subject}" had no book at version {ticket.version}.')
        self._logs.journal.ledger.check_not_pruned(book)
        return book

    async def answer(self, record: type[T], ticket: Ticket) -> T:
        """To a question that needs no loans."""
        return from_json(record, await self._dispatcher.ask_any(ticket))

    async def about_book(self, record: type[T], ticket: Ticket) -> T:
        """Every shard gives its sums, and then any worker says what they come to."""
        sums = await self._dispatcher.total(ticket, await self.book(ticket))
        return await self.answer(record, replace(ticket, sums=sums.to_bytes()))

    async def about_loan(self, record: type[T], ticket: Ticket, loan_id: str) -> T:
        """From the one shard that holds it."""
        shards = range(len((await self.book(ticket)).shards))
        answers = await self._dispatcher.ask(replace(ticket, loan_id=loan_id[:1000]), shards)
        if (answer := next(filter(None, answers), None)) is None:
            raise NotFoundError(f'There is no loan "{loan_id}" in "{ticket.subject}" at version {ticket.version}.')
        return from_json(record, answer)

    async def pages(self, ticket: Ticket) -> AsyncIterator[list[dict[str, Any]]]:
        """Each page is in order of loan id, and is asked for by the id before it."""
        for shard in range(len((await self.book(ticket)).shards)):
            after = ""
            while (page := unpack((await self._dispatcher.ask(replace(ticket, loan_id=after), [shard]))[0])).height:
                yield page.with_columns(pl.col(pl.Date).cast(pl.String)).to_dicts()
                after = page["loan_id"][-1]
