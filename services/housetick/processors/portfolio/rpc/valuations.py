"""PortfolioService."""

from collections.abc import AsyncIterator
from dataclasses import replace
from typing import Any

from housetick.contracts.choices import BookKind, Feed
from housetick.contracts.errors import InputError
from housetick.contracts.portfolio import KIND, ExplainedLoan, Movement, Valuation
from housetick.contracts.protobuf import to_message
from housetick.contracts.records import from_fields, to_json
from housetick.contracts.risk import View, WhatIf
from housetick.processors.portfolio.declaration import VALUATIONS
from housetick.processors.portfolio.rpc.book_writes import BookWrites
from housetick.processors.portfolio.rpc.sources import sources_of
from housetick.streaming.journal.books import read_rejects
from housetick.streaming.journal.entries import Release
from housetick.streaming.serving.calls import Context
from housetick.streaming.serving.logs import Logs
from housetick.streaming.serving.permissions import visible
from housetick.streaming.serving.queries import Queries
from housetick.streaming.serving.results import Results
from housetick.streaming.serving.versions import given_version, journal_version
from housetick.v1 import portfolio_pb2 as pb
from housetick.v1.portfolio_pb2_grpc import PortfolioServiceServicer

_MOST_RELEASES = 240
_SPLITS = ("ltv_bands", "regions", "property_types", "index_levels", "unvalued")


class PortfolioService(BookWrites, PortfolioServiceServicer):
    def __init__(self, logs: Logs) -> None:
        self._journal, self._queries = logs.journal, Queries(logs, KIND)
        self._valuations = Results(logs, KIND, VALUATIONS)

    def _portfolios(self) -> list[str]:
        return self._journal.ledger.portfolios(BookKind.MORTGAGE)

    async def ListPortfolios(self, request: pb.ListPortfoliosRequest, context: Context) -> pb.ListPortfoliosResponse:
        await journal_version(self._journal)
        return pb.ListPortfoliosResponse(
            portfolios=visible(self._portfolios()),
            equity_release=visible(self._journal.ledger.portfolios(BookKind.EQUITY_RELEASE)),
        )

    async def GetValuation(self, request: pb.GetValuationRequest, context: Context) -> pb.GetValuationResponse:
        if request.as_at:
            ticket = await self._queries.ticket(request, "valuation", request.portfolio, View(request.as_at))
            valuation = await self._queries.about_book(Valuation, ticket)
        else:
            valuation = await self._valuations.get(request.portfolio, request)
        return pb.GetValuationResponse(
            valuation=to_message(pb.Valuation, valuation), journal_version=self._journal.ledger.version
        )

    async def GetValuationHistory(
        self, request: pb.GetValuationHistoryRequest, context: Context
    ) -> pb.GetValuationHistoryResponse:
        entries = enumerate(self._journal.ledger.entries[: given_version(request)])
        before_releases = [at for at, entry in entries if isinstance(entry, Release) and entry.feed is Feed.HPI]
        found = await self._valuations.history(request.portfolio, request, before_releases[-_MOST_RELEASES:])
        no_splits: dict[str, Any] = dict.fromkeys(_SPLITS, ())
        by_month = {each.as_at: replace(each, **no_splits) for each in found if each.as_at}
        return pb.GetValuationHistoryResponse(valuations=(to_message(pb.Valuation, each) for each in by_month.values()))

    async def GetLoan(self, request: pb.GetLoanRequest, context: Context) -> pb.GetLoanResponse:
        ticket = await self._queries.ticket(request, "loan", request.portfolio, View(request.as_at))
        return to_message(pb.GetLoanResponse, await self._queries.about_loan(ExplainedLoan, ticket, request.loan_id))

    async def StreamLoans(
        self, request: pb.StreamLoansRequest, context: Context
    ) -> AsyncIterator[pb.StreamLoansResponse]:
        view = from_fields(View, {"as_at": request.as_at, "scenario": request.scenario, "only": request.only or None})
        ticket = await self._queries.ticket(request, "what if", request.portfolio, view)
        if view.scenario:
            view = replace(view, year=(await self._queries.about_book(WhatIf, ticket)).result.worst.year)
        ticket = replace(ticket, question="page", argument=to_json(view))
        async for page in self._queries.pages(ticket):
            yield pb.StreamLoansResponse(version=ticket.version, loans=(pb.LoanValue(**row) for row in page))

    async def ExplainMovement(self, request: pb.ExplainMovementRequest, context: Context) -> pb.ExplainMovementResponse:
        ticket = await self._queries.ticket(
            request, "movement", request.portfolio, View(request.as_at, request.from_as_at)
        )
        book, earlier = await self._queries.book(ticket), given_version(request, "from_version")
        if earlier is None:
            earlier = (
                ticket.version
                if request.from_as_at
                else await self._valuations.version_before(request.portfolio, ticket.version)
            )
        elif earlier > self._journal.ledger.version:
            raise InputError(f"from_version: {earlier} is past the journal's end, {self._journal.ledger.version}.")
        if len((await self._queries.book(replace(ticket, version=earlier))).shards) != len(book.shards):
            raise InputError("The two books have different numbers of shards. Compare their files instead.")
        movement = await self._queries.about_book(Movement, replace(ticket, earlier_version=earlier))
        return pb.ExplainMovementResponse(movement=to_message(pb.Movement, movement))

    async def ListSources(self, request: pb.ListSourcesRequest, context: Context) -> pb.ListSourcesResponse:
        ticket = await self._queries.ticket(request, "", request.portfolio)
        sources = sources_of(await self._queries.book(ticket), self._journal.ledger.entries[: ticket.version])
        return pb.ListSourcesResponse(sources=(to_message(pb.Source, source) for source in sources))

    async def StreamRejects(
        self, request: pb.StreamRejectsRequest, context: Context
    ) -> AsyncIterator[pb.StreamRejectsResponse]:
        book = await self._queries.book(await self._queries.ticket(request, "", request.portfolio))
        rejects = await read_rejects(self._journal.bus, book)
        if rejects.height:
            yield pb.StreamRejectsResponse(cells=rejects.columns)
        for row in rejects.iter_rows():
            yield pb.StreamRejectsResponse(cells=("" if cell is None else str(cell) for cell in row))
