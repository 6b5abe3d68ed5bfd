"""The gRPC service for a book's figures over time. It serves what was published, and asks the workers for the rest."""

from dataclasses import replace
from datetime import date
from itertools import compress

from housetick.contracts import nneg
from housetick.contracts.choices import BookKind
from housetick.contracts.errors import InputError, NotFoundError, PrunedError
from housetick.contracts.headlines import INDEXED_BACK_MEASURES, OF_CREDIT, TREND_MEASURES, Headlines
from housetick.contracts.periods import Frequency, month_label, parse_month, today
from housetick.contracts.protobuf import to_message
from housetick.contracts.trends import USUAL_MONTHS_BACK, IndexedBack, RowOrigin, Trend, TrendRow, months_up_to
from housetick.gateway.headlines import HeadlineFinder
from housetick.streaming.journal.closes import ClosedBook
from housetick.streaming.journal.entries import Book, OldTape
from housetick.streaming.journal.state import State
from housetick.streaming.serving.calls import Context
from housetick.streaming.serving.logs import Logs
from housetick.streaming.serving.queries import refuse_as_having_no_book
from housetick.streaming.serving.versions import given_version, journal_version
from housetick.v1 import trends_pb2 as pb
from housetick.v1.trends_pb2_grpc import TrendServiceServicer

_ABOUT_OLD_TAPES = (
    "A row from an old tape was not reported at the time. It is valued as at its own month, with the house prices and "
    "definitions that were known when the tape was loaded."
)


class TrendService(TrendServiceServicer):
    """The RPCs that trends.proto declares."""

    def __init__(self, logs: Logs) -> None:
        self._logs = logs
        self._ledger = logs.journal.ledger
        self._headlines = HeadlineFinder(logs)

    async def GetTrend(self, request: pb.GetTrendRequest, context: Context) -> pb.GetTrendResponse:
        await journal_version(self._logs.journal)  # A close may be newer than the version that it names.
        version = await journal_version(self._logs.journal, given_version(request))
        version = self._ledger.closed.version_for(request.portfolio, version)
        state = await self._logs.timeline.asked_at(version, request.portfolio)
        day = state.market.day or state.market.known_on or today()
        closed_books = self._closes_by(request.portfolio, version=version, day=day)
        present = self._book_now_called(request.portfolio, state)
        if present is None and not closed_books:
            refuse_as_having_no_book(self._ledger, request.portfolio, version=version)
        kind = (present or closed_books[-1].book).kind
        _check_basis_suits(request, kind)
        # A name that was removed may have been used since for the other kind of book.
        closed_books = [closed for closed in closed_books if closed.book.kind is kind]
        if request.with_present and present and all(closed.version != version for closed in closed_books):
            closed_books.append(ClosedBook(close="", day=day, version=version, book=present))

        rows = await self._rows(closed_books, wanted_basis=request.basis)
        trend = Trend(
            portfolio=request.portfolio,
            kind=kind,
            version=version,
            measures=TREND_MEASURES[kind],
            rows=tuple(rows),
            notes=_notes_on(rows),
        )
        return pb.GetTrendResponse(trend=to_message(pb.Trend, _without_empty_credit(trend)))

    async def GetIndexedBack(self, request: pb.GetIndexedBackRequest, context: Context) -> pb.GetIndexedBackResponse:
        version = await journal_version(self._logs.journal, given_version(request))
        self._ledger.check_is_live(version)
        book = (await self._logs.timeline.at(version)).books.get(request.portfolio)
        if book is None:
            refuse_as_having_no_book(self._ledger, request.portfolio, version=version)
        _check_basis_suits(request, book.kind)
        self._ledger.check_not_pruned(book)
        basis = await self._headlines.basis_for(book, wanted=request.basis, version=version)

        latest = await self._headlines.of_valuation(book, version=version, basis=basis)
        if latest.as_at is None:
            raise InputError("There are no house prices to index by. Publish some first.")
        rows = []
        for month in map(month_label, self._months_back(request, latest_month=parse_month(latest.as_at))):
            try:
                headlines = await self._headlines.of_valuation(book, version=version, basis=basis, as_at=month)
            except PrunedError:
                raise
            except InputError as before_the_index:
                headlines = Headlines.missing(before_the_index)
            rows.append(headlines.indexed_back_row(month, book.kind))
        indexed_back = IndexedBack(
            portfolio=request.portfolio,
            kind=book.kind,
            version=version,
            basis=basis,
            measures=INDEXED_BACK_MEASURES[book.kind],
            rows=tuple(rows),
        )
        return pb.GetIndexedBackResponse(indexed_back=to_message(pb.IndexedBack, indexed_back))

    def _months_back(self, request: pb.GetIndexedBackRequest, *, latest_month: int) -> list[int]:
        if request.HasField("months"):
            return list(months_up_to(latest_month, request.months))
        closed_books = self._ledger.closed.of_portfolio(request.portfolio)
        months_of_closes = {Frequency.MONTHLY.ordinal(closed.day) for closed in closed_books}
        earlier = sorted(month for month in months_of_closes if month < latest_month)
        return [*earlier, latest_month] if earlier else list(months_up_to(latest_month, USUAL_MONTHS_BACK))

    def _closes_by(self, name: str, *, version: int, day: date) -> list[ClosedBook]:
        """Return a portfolio's closes as far as the one that has a version, or else those that had passed by then.

        An old tape counts by its day, however much later it was loaded.
        """
        closed_books = self._ledger.closed.of_portfolio(name)
        for position in reversed(range(len(closed_books))):
            if closed_books[position].version == version:
                return closed_books[: position + 1]
        return [
            closed
            for closed in closed_books
            if (closed.day <= day if isinstance(closed.book, OldTape) else closed.version <= version)
        ]

    def _book_now_called(self, name: str, state: State) -> Book | None:
        """Return the book of a state that has since come to have a name."""
        closed = self._ledger.closed
        return next((book for book in state.books.values() if closed.present_name(book, state.version) == name), None)

    def _bases_of(self, closed: ClosedBook) -> list[str]:
        """Return the names of the bases that an equity-release book had, in the order in which they were applied."""
        if closed.book.kind is BookKind.MORTGAGE:
            return []
        return State(definitions=self._ledger.inventory_at(closed.version).definitions).names(nneg.DEFINITION)

    async def _rows(self, closed_books: list[ClosedBook], *, wanted_basis: str) -> list[TrendRow]:
        bases = {closed.close: self._bases_of(closed) for closed in closed_books}
        every_basis = {name for names in bases.values() for name in names}
        if wanted_basis and closed_books and wanted_basis not in every_basis:
            raise NotFoundError.among(nneg.DEFINITION, wanted_basis, every_basis)
        # In order of version, each market is built from the one before, and not from the start of the journal.
        rows = {
            closed.close: await self._row(closed, bases=bases[closed.close], wanted_basis=wanted_basis)
            for closed in sorted(closed_books, key=lambda closed: closed.version)
        }
        return [rows[closed.close] for closed in closed_books]

    async def _row(self, closed: ClosedBook, *, bases: list[str], wanted_basis: str) -> TrendRow:
        book = closed.book
        basis = wanted_basis or next(iter(bases), "")
        if book.kind is BookKind.EQUITY_RELEASE and basis not in bases:
            headlines = Headlines.missing(f'It had no basis "{basis}".' if basis else "No basis had been applied.")
        else:
            headlines = await self._headlines.at_close(closed, basis=basis)
        notes = headlines.notes
        if closed.close and headlines.priced_on not in (None, closed.day):
            notes = (*notes, f"It is priced on {headlines.priced_on}, the system's day at its version.")
        origin = RowOrigin.REPORTED if closed.close else RowOrigin.PRESENT
        return TrendRow(
            close=closed.close,
            day=closed.day,
            version=closed.version,
            portfolio=book.portfolio,
            origin=RowOrigin.OLD_TAPE if isinstance(book, OldTape) else origin,
            as_at=headlines.as_at,
            basis=basis,
            model_revision=headlines.model_revision,
            figures=headlines.figures(TREND_MEASURES[book.kind]),
            notes=notes,
        )


def _without_empty_credit(trend: Trend) -> Trend:
    """Leave out the credit measures of a book that has never had loan terms."""
    is_credit = [measure in OF_CREDIT for measure in trend.measures]
    if any(figure.value is not None for row in trend.rows for figure in compress(row.figures, is_credit)):
        return trend
    is_kept = [measure not in OF_CREDIT for measure in trend.measures]
    rows = tuple(replace(row, figures=tuple(compress(row.figures, is_kept))) for row in trend.rows)
    return replace(trend, measures=tuple(compress(trend.measures, is_kept)), rows=rows)


def _check_basis_suits(request: pb.GetTrendRequest | pb.GetIndexedBackRequest, kind: BookKind) -> None:
    if request.basis and kind is BookKind.MORTGAGE:
        raise InputError(f'"{request.portfolio}" is a book of mortgages. A basis is for equity release.')


def _notes_on(rows: list[TrendRow]) -> tuple[str, ...]:
    notes = []
    if not any(row.close for row in rows):
        notes.append(
            "No close has this book yet. Make one with `housetick close`, or load an old tape with --for-close."
        )
    if any(row.origin is RowOrigin.OLD_TAPE for row in rows):
        notes.append(_ABOUT_OLD_TAPES)
    if len({row.basis for row in rows if row.basis}) > 1:
        notes.append("The rows are not all on one basis. Name one to compare like with like.")
    if len({row.model_revision for row in rows if row.model_revision is not None}) > 1:
        notes.append("The rows are not all from one revision of the model, so some of a move may be due to that.")
    return tuple(notes)
