"""Putting a client's question to a service's workers."""

from collections.abc import AsyncIterator, Sequence
from dataclasses import replace
from typing import Any, NoReturn, TypeVar

import polars as pl

from housetick.contracts.choices import BookKind
from housetick.contracts.errors import InputError, NotFoundError
from housetick.contracts.nneg import DEFINITION as BASIS
from housetick.contracts.records import from_json, to_json
from housetick.contracts.risk import WORST_YEARS_QUESTION, View, WorstYears
from housetick.contracts.slices import LoanQuery
from housetick.streaming.journal.books import unpack
from housetick.streaming.journal.entries import Book
from housetick.streaming.journal.ledger import Ledger
from housetick.streaming.journal.off_loop import off_loop_if
from housetick.streaming.kafka.connection import LARGEST_MESSAGE
from housetick.streaming.runtime.tickets import Ticket, shards_of, total_of
from housetick.streaming.serving.logs import Logs
from housetick.streaming.serving.pages import fields_of, merged, shard_by_shard
from housetick.streaming.serving.permissions import no_such_book
from housetick.streaming.serving.versions import given_version, journal_version

T = TypeVar("T")


_LONGEST_ID_ASKED = 1000
"""No loan's id is this long. Cutting a longer one short keeps its ticket small."""
_LARGEST_TOTAL = LARGEST_MESSAGE * 9 // 10
"""This leaves room for the other fields of a ticket."""
_MOST_BYTES_ADDED_ON_THE_LOOP = 200_000


class Queries:
    """The questions that a processor's workers answer on demand, such as the working behind one loan."""

    def __init__(self, logs: Logs, processor: str, book_kind: BookKind | None = BookKind.MORTGAGE) -> None:
        """With a `book_kind` of None, a book may be of either kind."""
        self._logs = logs
        self._book_kind = book_kind
        self._questions = logs.questions[processor]

    async def ticket(self, request: Any, question: str, subject: str = "", argument: object = None) -> Ticket:
        """Make the ticket for a question, at the request's version."""
        version = await journal_version(self._logs.journal, given_version(request))
        return Ticket(
            version=self._logs.journal.ledger.closed.version_for(subject, version),
            question=question,
            subject=subject,
            argument="" if argument is None else to_json(argument),
        )

    async def book(self, ticket: Ticket) -> Book:
        """Return the book that a ticket is about, or raise an error that says why its loans cannot be had."""
        ledger = self._logs.journal.ledger
        state = await self._logs.timeline.asked_at(ticket.version, ticket.subject)
        kind = self._book_kind
        book = state.book(ticket.subject, kind) if kind else state.books.get(ticket.subject)
        if not state.books:
            check_not_of_another_old_tape(ledger, ticket.subject, version=ticket.version)
        if book is None and ticket.subject in (ledger.portfolios(kind) if kind else ledger.books):
            raise NotFoundError(f'"{ticket.subject}" had no book at version {ticket.version}.')
        if book is None:
            raise no_such_book(ledger, ticket.subject, kind)
        ledger.check_not_pruned(book)
        return book

    async def answer(self, record: type[T], ticket: Ticket) -> T:
        """Ask any one worker a question that needs no loans."""
        (answer,) = await self._questions.ask(ticket, [None])
        return from_json(record, answer)

    async def about_book(self, record: type[T], ticket: Ticket) -> T:
        """Ask in two rounds: every shard gives its sums, and then any worker says what they come to."""
        answers = await self._questions.ask(replace(ticket, heavy=True), await self._shards(ticket))
        total = await off_loop_if(sum(map(len, answers)) > _MOST_BYTES_ADDED_ON_THE_LOOP, _total_of, answers)
        if len(total) > _LARGEST_TOTAL:
            raise InputError("The answer is too large for one message. Ask for fewer groups, or fewer measures.")
        (answer,) = await self._questions.ask(replace(ticket, sums=total), [None], has_begun=True)
        return from_json(record, answer)

    async def about_loan(self, record: type[T], ticket: Ticket, loan_id: str) -> T:
        """Ask every shard about a loan. Only the one that holds it has anything to say."""
        ticket = replace(ticket, loan_id=loan_id[:_LONGEST_ID_ASKED])
        for answer in await self._questions.ask(ticket, await self._shards(ticket)):
            if answer:
                return from_json(record, answer)
        raise NotFoundError(f'There is no loan "{loan_id}" in "{ticket.subject}" at version {ticket.version}.')

    async def pages(self, ticket: Ticket, query: LoanQuery) -> AsyncIterator[list[dict[str, Any]]]:
        """Yield the fields of the loans that the ticket's query picks, a page at a time."""
        shards = await self._shards(ticket)
        has_begun = False

        async def page_after(shard: int, last_id: str) -> pl.DataFrame:
            nonlocal has_begun
            asking = self._questions.ask(replace(ticket, loan_id=last_id, heavy=True), [shard], has_begun=has_begun)
            has_begun = True
            (answer,) = await asking
            return unpack(answer)

        pages = merged(page_after, shards, top=query.top) if query.order else shard_by_shard(page_after, shards)
        async for page in pages:
            yield fields_of(page)

    async def basis_name(self, wanted: str, version: int) -> str:
        """Return the name of the equity-release basis that is wanted, or else of the first that was applied."""
        known = (await self._logs.timeline.at(version)).names(BASIS)
        if not known:
            raise NotFoundError("No basis has been applied. Write one as docs/nneg.md shows, and `housetick apply` it.")
        if wanted and wanted not in known:
            raise NotFoundError.among(BASIS, wanted, known)
        return wanted or known[0]

    async def with_worst_years(self, ticket: Ticket, view: View) -> Ticket:
        """Return a ticket for a view of mortgages, with the worst year of each scenario that the view rests on."""
        ticket = replace(ticket, argument=to_json(view))
        if not view.needs_worst_years:
            return ticket
        years = await self.about_book(WorstYears, replace(ticket, question=WORST_YEARS_QUESTION))
        return replace(ticket, argument=to_json(replace(view, worst_years=years)))

    async def _shards(self, ticket: Ticket) -> Sequence[int]:
        books = [await self.book(ticket)]
        if ticket.earlier_version is not None:
            books.append(await self.book(ticket.moved_to(ticket.earlier_version, self._logs.journal.ledger)))
        return shards_of(books, self._logs.journal.bus.settings)


def check_not_of_another_old_tape(ledger: Ledger, portfolio: str, *, version: int) -> None:
    """Explain why a portfolio has no book at a version, if that is because an old tape of another book made it."""
    if tape := ledger.old_tape_at(version):
        raise NotFoundError(
            f'The close "{tape.close}" has no old tape of "{portfolio}". Load one with --for-close. '
            "A book that has been renamed since is asked for by the name that it had."
        )


async def kind_of_book(logs: Logs, portfolio: str, version: int) -> BookKind:
    """Return the kind of a portfolio's book at a version, which says whose workers can answer about it."""
    books = (await logs.timeline.asked_at(version, portfolio)).books
    if portfolio not in books:
        refuse_as_having_no_book(logs.journal.ledger, portfolio, version=version)
    return books[portfolio].kind


def refuse_as_having_no_book(ledger: Ledger, portfolio: str, *, version: int) -> NoReturn:
    """Raise the error that says why a portfolio has no book of either kind at a version."""
    check_not_of_another_old_tape(ledger, portfolio, version=version)
    if portfolio in ledger.books:
        raise NotFoundError(f'"{portfolio}" had no book at version {version}.')
    raise no_such_book(ledger, portfolio)


def _total_of(answers: Sequence[bytes]) -> bytes:
    return total_of(answers).to_bytes()
