"""The gateway's side of the NNEG service. It serves stored results, and puts other questions to the workers."""

from collections.abc import AsyncIterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

from housetick.contracts.choices import BookKind
from housetick.contracts.errors import PrunedError
from housetick.contracts.names import pair_name
from housetick.contracts.nneg import (
    KIND,
    LOAN_QUESTION,
    QUOTE_QUESTION,
    TOTALS_QUESTION,
    Asked,
    ExplainedGuarantee,
    Guarantees,
    Quote,
    QuoteTerms,
)
from housetick.contracts.periods import parse_day
from housetick.contracts.protobuf import from_request, to_message
from housetick.contracts.records import to_json
from housetick.contracts.slices import PAGE_QUESTION, LoanQuery
from housetick.processors.nneg.declaration import GUARANTEES, RATE_CARDS
from housetick.streaming.serving.calls import Context
from housetick.streaming.serving.logs import Logs
from housetick.streaming.serving.queries import Queries
from housetick.streaming.serving.results import Results
from housetick.streaming.serving.versions import given_version, is_of_an_old_tape, journal_version
from housetick.v1 import nneg_pb2 as pb
from housetick.v1.nneg_pb2_grpc import NnegServiceServicer


class NnegService(NnegServiceServicer):
    """The RPCs that nneg.proto declares."""

    def __init__(self, logs: Logs) -> None:
        self._logs = logs
        self._ledger = logs.journal.ledger
        self._queries = Queries(logs, KIND, BookKind.EQUITY_RELEASE)
        self._books = Results(logs, KIND, GUARANTEES)
        self._cards = Results(logs, KIND, RATE_CARDS)

    async def _basis_name(self, request: Any, version: int | None = None) -> str:
        """Return the name of the basis that a request asks for, or else of the first that was applied."""
        if version is None:
            version = await journal_version(self._logs.journal, given_version(request))
        return await self._queries.basis_name(request.basis, version)

    async def _result_name(self, request: Any) -> str:
        """Check that a request's book and basis exist, and return the name under which their result is stored."""
        # This ticket is never sent. It only carries the version at which the book is looked for.
        ticket = await self._queries.ticket(request, question="", subject=request.portfolio)
        # A pruned book has lost its loans, but its totals remain.
        with suppress(PrunedError):
            await self._queries.book(ticket)
        return pair_name(request.portfolio, await self._basis_name(request, ticket.version))

    async def GetGuarantees(self, request: pb.GetGuaranteesRequest, context: Context) -> pb.GetGuaranteesResponse:
        if await is_of_an_old_tape(self._logs.journal, request):
            asked = Asked(basis=await self._basis_name(request))
            ticket = await self._queries.ticket(request, TOTALS_QUESTION, subject=request.portfolio, argument=asked)
            guarantees = await self._queries.about_book(Guarantees, ticket)
        else:
            guarantees = await self._books.get(await self._result_name(request), request)
        message = to_message(pb.Guarantees, guarantees)
        return pb.GetGuaranteesResponse(guarantees=message, journal_version=self._ledger.version)

    async def WatchGuarantees(
        self, request: pb.WatchGuaranteesRequest, context: Context
    ) -> AsyncIterator[pb.WatchGuaranteesResponse]:
        name = await self._result_name(request)
        async for guarantees in self._books.watch(name, request):
            yield pb.WatchGuaranteesResponse(guarantees=to_message(pb.Guarantees, guarantees))

    async def ExplainGuarantee(
        self, request: pb.ExplainGuaranteeRequest, context: Context
    ) -> pb.ExplainGuaranteeResponse:
        asked = Asked(basis=await self._basis_name(request))
        ticket = await self._queries.ticket(request, question=LOAN_QUESTION, subject=request.portfolio, argument=asked)
        explained = await self._queries.about_loan(ExplainedGuarantee, ticket, request.loan_id)
        return pb.ExplainGuaranteeResponse(guarantee=to_message(pb.ExplainedGuarantee, explained))

    async def StreamGuarantees(
        self, request: pb.StreamGuaranteesRequest, context: Context
    ) -> AsyncIterator[pb.StreamGuaranteesResponse]:
        ticket = await self._queries.ticket(request, question=PAGE_QUESTION, subject=request.portfolio)
        await self._queries.book(ticket)
        asked = Asked(
            basis=await self._basis_name(request, ticket.version),
            day=parse_day(request.day) if request.day else None,
            as_at=request.as_at,
            stress=request.stress,
            loans=from_request(LoanQuery, request.query),
        )
        async for page in self._queries.pages(replace(ticket, argument=to_json(asked)), asked.loans):
            loans = (pb.LoanGuarantee(**fields) for fields in page)
            yield pb.StreamGuaranteesResponse(version=ticket.version, loans=loans)

    async def QuoteLoan(self, request: pb.QuoteLoanRequest, context: Context) -> pb.QuoteLoanResponse:
        asked = Asked(basis=await self._basis_name(request), terms=from_request(QuoteTerms, request.terms))
        ticket = await self._queries.ticket(request, question=QUOTE_QUESTION, argument=asked)
        quote = await self._queries.answer(Quote, ticket)
        return pb.QuoteLoanResponse(quote=to_message(pb.Quote, quote))

    async def GetRateCard(self, request: pb.GetRateCardRequest, context: Context) -> pb.GetRateCardResponse:
        name = await self._basis_name(request)
        card = await self._cards.get(name, request)
        return pb.GetRateCardResponse(card=to_message(pb.RateCard, card))

    async def WatchRateCard(
        self, request: pb.WatchRateCardRequest, context: Context
    ) -> AsyncIterator[pb.WatchRateCardResponse]:
        name = await self._basis_name(request)
        async for card in self._cards.watch(name, request):
            yield pb.WatchRateCardResponse(card=to_message(pb.RateCard, card))
