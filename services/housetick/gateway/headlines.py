"""Getting a book's headline figures at a version."""

from dataclasses import replace

from cachetools import LRUCache

from housetick.contracts import nneg, portfolio
from housetick.contracts.choices import BookKind
from housetick.contracts.credit import CREDIT_QUESTION, Credit
from housetick.contracts.errors import FailedError, InputError
from housetick.contracts.headlines import Headlines
from housetick.contracts.names import pair_name
from housetick.contracts.nneg import TOTALS_QUESTION, Asked, Guarantees
from housetick.contracts.portfolio import Valuation
from housetick.contracts.records import to_json
from housetick.contracts.risk import Risk, View
from housetick.processors.nneg.declaration import GUARANTEES
from housetick.processors.portfolio.declaration import CREDITS, RISKS, VALUATIONS
from housetick.streaming.journal.closes import ClosedBook
from housetick.streaming.journal.entries import Book, OldTape
from housetick.streaming.runtime.tickets import Ticket
from housetick.streaming.serving.logs import Logs
from housetick.streaming.serving.queries import Queries
from housetick.streaming.serving.results import Results
from housetick.v1 import trends_pb2 as pb

_OLD_TAPES_REMEMBERED = 1024
_MONTHS_REMEMBERED = 2048


class HeadlineFinder:
    """Gets a book's headlines from what was published, or else from its workers."""

    def __init__(self, logs: Logs) -> None:
        self._mortgages = Queries(logs, portfolio.KIND)
        self._equity_release = Queries(logs, nneg.KIND, BookKind.EQUITY_RELEASE)
        self._valuations = Results(logs, portfolio.KIND, VALUATIONS)
        self._risks = Results(logs, portfolio.KIND, RISKS)
        self._credits = Results(logs, portfolio.KIND, CREDITS)
        self._guarantees = Results(logs, nneg.KIND, GUARANTEES)
        self._of_old_tapes: LRUCache[tuple[int, str], Headlines] = LRUCache(maxsize=_OLD_TAPES_REMEMBERED)
        """These never change, and each costs the workers a whole tape. They are by version and basis."""
        self._of_months: LRUCache[Ticket, Headlines] = LRUCache(maxsize=_MONTHS_REMEMBERED)
        """A book's chart needs a table of the index for each month, and everyone who opens it asks for the same."""

    async def basis_for(self, book: Book, *, wanted: str, version: int) -> str:
        return "" if book.kind is BookKind.MORTGAGE else await self._equity_release.basis_name(wanted, version)

    async def at_close(self, closed: ClosedBook, *, basis: str) -> Headlines:
        """A book that failed at one close has no figures there. That does not spoil the other closes."""
        try:
            if isinstance(closed.book, OldTape):
                return await self._of_old_tape(closed.book, version=closed.version, basis=basis)
            return await self._published(closed.book, version=closed.version, basis=basis)
        except (FailedError, InputError) as error:
            return Headlines.missing(error)

    async def of_valuation(self, book: Book, *, version: int, basis: str, as_at: str = "") -> Headlines:
        """Ask the workers for a book's totals, without its risk."""
        is_of_mortgages = book.kind is BookKind.MORTGAGE
        if is_of_mortgages:
            ticket = _ticket("valuation", book, version=version, argument=View(as_at=as_at))
        else:
            ticket = _ticket(TOTALS_QUESTION, book, version=version, argument=Asked(basis=basis, as_at=as_at))
        if remembered := self._of_months.get(ticket):
            return remembered
        if is_of_mortgages:
            headlines = Headlines.of_valuation(await self._mortgages.about_book(Valuation, ticket))
        else:
            headlines = Headlines.of_guarantees(await self._equity_release.about_book(Guarantees, ticket))
        self._of_months[ticket] = headlines
        return headlines

    async def _published(self, book: Book, *, version: int, basis: str) -> Headlines:
        at_version = pb.GetTrendRequest(version=version)
        if book.kind is BookKind.EQUITY_RELEASE:
            return Headlines.of_guarantees(await self._guarantees.get(pair_name(book.portfolio, basis), at_version))
        valuation = await self._valuations.get(book.portfolio, at_version)
        headlines = Headlines.of_valuation_and_risk(valuation, await self._risks.get(book.portfolio, at_version))
        return headlines.with_credit(await self._credits.get_if_any(book.portfolio, at_version))

    async def _of_old_tape(self, tape: OldTape, *, version: int, basis: str) -> Headlines:
        if remembered := self._of_old_tapes.get((version, basis)):
            return remembered
        if tape.kind is BookKind.MORTGAGE:
            headlines = await self._of_old_mortgages(tape, version=version)
            ticket = _ticket(CREDIT_QUESTION, tape, version=version, argument=View())
            credit = await self._mortgages.about_book(Credit, ticket)
            headlines = headlines.with_credit(credit if credit.loans_with_terms else None)
        else:
            headlines = await self.of_valuation(tape, version=version, basis=basis)
        source = f"From {tape.source}, with the house prices and definitions known on {tape.written_at.date()}."
        headlines = replace(headlines, notes=(source, *headlines.notes))
        self._of_old_tapes[version, basis] = headlines
        return headlines

    async def _of_old_mortgages(self, tape: OldTape, *, version: int) -> Headlines:
        """Ask the workers for an old tape's valuation and risk.

        A scenario or a limit may name a column that the tape lacks. The valuation is then given alone.
        """
        ticket = _ticket("valuation", tape, version=version, argument=View())
        valuation = await self._mortgages.about_book(Valuation, ticket)
        try:
            risk = await self._mortgages.about_book(Risk, _ticket("risk", tape, version=version, argument=View()))
        except InputError as error:
            headlines = Headlines.of_valuation(valuation)
            return replace(headlines, notes=(*headlines.notes, f"It has no expected loss or limits. {error}"))
        return Headlines.of_valuation_and_risk(valuation, risk)


def _ticket(question: str, book: Book, *, version: int, argument: View | Asked) -> Ticket:
    return Ticket(version=version, question=question, subject=book.portfolio, argument=to_json(argument))
