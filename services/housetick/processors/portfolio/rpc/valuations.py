"""The gRPC service for a portfolio's valuation, its loans, its movement and what they rest on."""

from collections.abc import AsyncIterator
from dataclasses import replace
from functools import partial
from typing import Any

from housetick.contracts.choices import BookKind, Feed
from housetick.contracts.errors import InputError
from housetick.contracts.nneg import DEFINITION as BASIS
from housetick.contracts.periods import parse_day_if_given
from housetick.contracts.portfolio import KIND, SPLITS, ExplainedLoan, Movement, Valuation
from housetick.contracts.protobuf import from_request, to_message
from housetick.contracts.records import from_fields
from housetick.contracts.risk import View
from housetick.contracts.slices import PAGE_QUESTION, LoanQuery
from housetick.processors.portfolio.declaration import CREDITS, VALUATIONS
from housetick.processors.portfolio.rpc.book_writes import BookWrites
from housetick.processors.portfolio.rpc.sources import equity_release_sources_of, sources_of
from housetick.processors.portfolio.rpc.tickets import portfolio_ticket
from housetick.streaming.journal.books import read_rejects
from housetick.streaming.journal.entries import Book, Entry, OldTape, Release
from housetick.streaming.journal.ledger import Ledger
from housetick.streaming.journal.state import State
from housetick.streaming.serving.calls import Context
from housetick.streaming.serving.comparisons import version_to_compare_with
from housetick.streaming.serving.logs import Logs
from housetick.streaming.serving.permissions import visible
from housetick.streaming.serving.queries import Queries
from housetick.streaming.serving.results import Results
from housetick.streaming.serving.versions import given_version, is_of_an_old_tape, journal_version
from housetick.v1 import portfolio_pb2 as pb
from housetick.v1.portfolio_pb2_grpc import PortfolioServiceServicer

_MOST_RELEASES = 240
"""A history goes back this many releases of house prices, which is about twenty years."""


class PortfolioService(BookWrites, PortfolioServiceServicer):
    """It gives the published valuation where that will do, and puts any other question to the workers."""

    def __init__(self, logs: Logs) -> None:
        self._journal = logs.journal
        self._timeline = logs.timeline
        self._queries = Queries(logs, KIND)
        self._either_kind = Queries(logs, KIND, book_kind=None)
        self._valuations = Results(logs, KIND, VALUATIONS)
        self._credits = Results(logs, KIND, CREDITS)

    async def ListPortfolios(self, request: pb.ListPortfoliosRequest, context: Context) -> pb.ListPortfoliosResponse:
        await journal_version(self._journal)  # This brings the ledger up to date.
        ledger = self._journal.ledger
        return pb.ListPortfoliosResponse(
            portfolios=visible(ledger.portfolios(BookKind.MORTGAGE)),
            equity_release=visible(ledger.portfolios(BookKind.EQUITY_RELEASE)),
        )

    async def GetValuation(self, request: pb.GetValuationRequest, context: Context) -> pb.GetValuationResponse:
        if request.as_at or await is_of_an_old_tape(self._journal, request):
            view = View(as_at=request.as_at)
            ticket = await portfolio_ticket(self._queries, request, question="valuation", view=view)
            valuation = await self._queries.about_book(Valuation, ticket)
        else:
            valuation = await self._valuations.get(request.portfolio, request)
        return pb.GetValuationResponse(
            valuation=to_message(pb.Valuation, valuation), journal_version=self._journal.ledger.version
        )

    async def GetValuationHistory(
        self, request: pb.GetValuationHistoryRequest, context: Context
    ) -> pb.GetValuationHistoryResponse:
        """Give the last valuation that was published for each index month, without its splits."""
        last = await journal_version(self._journal, given_version(request))
        versions_before_releases = _versions_before_releases(self._journal.ledger, request.portfolio, last=last)
        history = await self._valuations.history(request.portfolio, request, versions_before_releases[-_MOST_RELEASES:])
        last_by_month = {valuation.as_at: valuation for valuation in history if valuation.as_at}
        messages = (to_message(pb.Valuation, _without_splits(valuation)) for valuation in last_by_month.values())
        return pb.GetValuationHistoryResponse(valuations=messages)

    async def GetLoan(self, request: pb.GetLoanRequest, context: Context) -> pb.GetLoanResponse:
        ticket = await portfolio_ticket(self._queries, request, question="loan", view=View(as_at=request.as_at))
        return to_message(pb.GetLoanResponse, await self._queries.about_loan(ExplainedLoan, ticket, request.loan_id))

    async def StreamLoans(
        self, request: pb.StreamLoansRequest, context: Context
    ) -> AsyncIterator[pb.StreamLoansResponse]:
        view = from_fields(View, {"as_at": request.as_at, "scenario": request.scenario, "only": request.only or None})
        view = replace(view, loans=from_request(LoanQuery, request.query))
        ticket = await portfolio_ticket(self._queries, request, question=PAGE_QUESTION, view=view)
        async for page in self._queries.pages(await self._queries.with_worst_years(ticket, view), view.loans):
            yield pb.StreamLoansResponse(version=ticket.version, loans=(pb.LoanValue(**fields) for fields in page))

    async def ExplainMovement(self, request: pb.ExplainMovementRequest, context: Context) -> pb.ExplainMovementResponse:
        view = View(as_at=request.as_at, from_as_at=request.from_as_at)
        ticket = await portfolio_ticket(self._queries, request, question="movement", view=view)
        earlier_version = await version_to_compare_with(
            self._journal.ledger,
            request,
            book=await self._queries.book(ticket),
            version=ticket.version,
            is_of_one_version=bool(request.from_as_at),
            before_last_move=partial(self._valuations.version_before, request.portfolio, ticket.version),
        )
        movement = await self._queries.about_book(Movement, replace(ticket, earlier_version=earlier_version))
        return pb.ExplainMovementResponse(movement=to_message(pb.Movement, movement))

    async def ListSources(self, request: pb.ListSourcesRequest, context: Context) -> pb.ListSourcesResponse:
        book, state = await self._book_and_state(request)
        if book.kind is BookKind.EQUITY_RELEASE:
            # A book that waits for its first basis still rests on its tape and the house prices.
            has_basis = request.basis or state.names(BASIS)
            basis = await self._queries.basis_name(request.basis, state.version) if has_basis else None
            day = parse_day_if_given(request.day)
            sources = await equity_release_sources_of(book, self._journal, state, basis=basis, day=day)
        elif request.basis or request.day:
            raise InputError(f'"{request.portfolio}" is a book of mortgages. A basis and a day are for equity release.')
        else:
            with_rates = self._credits.has_ever_had_one(book.portfolio)
            sources = await sources_of(book, self._journal, state, with_rates=with_rates)
        return pb.ListSourcesResponse(sources=(to_message(pb.Source, source) for source in sources))

    async def StreamRejects(
        self, request: pb.StreamRejectsRequest, context: Context
    ) -> AsyncIterator[pb.StreamRejectsResponse]:
        """Give the headings of the tape's rejected rows, and then the rows. If there are none, give nothing."""
        book, _ = await self._book_and_state(request)
        rejects = await read_rejects(self._journal.bus, book)
        if rejects.height:
            yield pb.StreamRejectsResponse(cells=rejects.columns)
        for row in rejects.iter_rows():
            yield pb.StreamRejectsResponse(cells=("" if cell is None else str(cell) for cell in row))

    async def _book_and_state(self, request: pb.ListSourcesRequest | pb.StreamRejectsRequest) -> tuple[Book, State]:
        """Return the book that a request names, which may be of either kind, and the state at its version."""
        # This ticket goes to no worker. It only names the portfolio and the version.
        ticket = await self._queries.ticket(request, question="", subject=request.portfolio)
        return await self._either_kind.book(ticket), await self._timeline.asked_at(ticket.version, ticket.subject)


def _versions_before_releases(ledger: Ledger, portfolio: str, *, last: int) -> list[int]:
    """List the version before each release of house prices, unless it held a release or book that was later undone."""
    mistaken_spans = [
        range(undone, undone_at)
        for undone, undone_at in ledger.undone_at.items()
        if undone_at <= last and _moves_value(ledger.non_cuts[undone], portfolio)
    ]
    return [
        version - 1
        for version, entry in ledger.non_cuts_between(0, last)
        if isinstance(entry, Release)
        and entry.feed is Feed.HPI
        and not any(version - 1 in span for span in mistaken_spans)
    ]


def _moves_value(entry: Entry, portfolio: str) -> bool:
    if isinstance(entry, Release):
        return entry.feed is Feed.HPI
    return isinstance(entry, Book) and not isinstance(entry, OldTape) and entry.portfolio == portfolio


def _without_splits(valuation: Valuation) -> Valuation:
    no_splits: dict[str, Any] = dict.fromkeys(SPLITS, ())
    return replace(valuation, **no_splits)
