"""The gateway's side of the NNEG service. It serves stored results, and puts other questions to the workers."""

from collections.abc import AsyncIterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

from housetick.contracts.balance_sheet import BalanceSheet
from housetick.contracts.cash_flows import CashFlows
from housetick.contracts.choices import BookKind
from housetick.contracts.effective_value import StatementPass
from housetick.contracts.errors import PrunedError
from housetick.contracts.filters import Condition
from housetick.contracts.names import pair_name
from housetick.contracts.nneg import (
    CASH_FLOWS_QUESTION,
    EFFECTIVE_VALUE_QUESTION,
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
from housetick.contracts.periods import parse_day_if_given
from housetick.contracts.protobuf import from_request, to_message
from housetick.contracts.records import from_json, to_json
from housetick.contracts.slices import PAGE_QUESTION, LoanQuery
from housetick.processors.nneg.declaration import GUARANTEES, RATE_CARDS
from housetick.streaming.runtime.tickets import Ticket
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

    async def _asked_of_book(self, request: Any, question: str, **more: Any) -> Ticket:
        """Return the ticket for a question about a book, on the request's basis, day and month.

        `more` are other fields of `Asked`.
        """
        ticket = await self._queries.ticket(request, question=question, subject=request.portfolio)
        await self._queries.book(ticket)
        asked = Asked(
            basis=await self._basis_name(request, ticket.version),
            day=parse_day_if_given(request.day),
            as_at=request.as_at,
            **more,
        )
        return replace(ticket, argument=to_json(asked))

    async def _totals(self, request: pb.GetGuaranteesRequest) -> Guarantees:
        """Return the totals that were published, unless the request is for some that only the workers can give."""
        if request.day or request.as_at or await is_of_an_old_tape(self._logs.journal, request):
            return await self._queries.about_book(Guarantees, await self._asked_of_book(request, TOTALS_QUESTION))
        return await self._books.get(await self._result_name(request), request)

    async def GetGuarantees(self, request: pb.GetGuaranteesRequest, context: Context) -> pb.GetGuaranteesResponse:
        guarantees = await self._totals(request)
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
        ticket = await self._asked_of_book(request, LOAN_QUESTION)
        explained = await self._queries.about_loan(ExplainedGuarantee, ticket, request.loan_id)
        return pb.ExplainGuaranteeResponse(guarantee=to_message(pb.ExplainedGuarantee, explained))

    async def StreamGuarantees(
        self, request: pb.StreamGuaranteesRequest, context: Context
    ) -> AsyncIterator[pb.StreamGuaranteesResponse]:
        query = from_request(LoanQuery, request.query)
        ticket = await self._asked_of_book(request, PAGE_QUESTION, stress=request.stress, loans=query)
        async for page in self._queries.pages(ticket, query):
            loans = (pb.LoanGuarantee(**fields) for fields in page)
            yield pb.StreamGuaranteesResponse(version=ticket.version, loans=loans)

    async def GetCashFlows(self, request: pb.GetCashFlowsRequest, context: Context) -> pb.GetCashFlowsResponse:
        where = tuple(from_request(Condition, condition) for condition in request.where)
        ticket = await self._asked_of_book(request, CASH_FLOWS_QUESTION, stress=request.stress, where=where)
        flows = await self._queries.about_book(CashFlows, ticket)
        return pb.GetCashFlowsResponse(cash_flows=to_message(pb.CashFlows, flows))

    async def GetEffectiveValue(
        self, request: pb.GetEffectiveValueRequest, context: Context
    ) -> pb.GetEffectiveValueResponse:
        """Ask for one pass over the book after another, all at one version, until the break-evens are found."""
        given = from_request(BalanceSheet, request.balance_sheet) if request.HasField("balance_sheet") else None
        ticket = await self._asked_of_book(request, EFFECTIVE_VALUE_QUESTION, balance_sheet=given)
        asked = from_json(Asked, ticket.argument)
        last = await self._queries.about_book(StatementPass, ticket)
        while last.statement is None:
            next_pass = replace(ticket, argument=to_json(replace(asked, trials=last.trials)))
            last = await self._queries.about_book(StatementPass, next_pass)
        return pb.GetEffectiveValueResponse(statement=to_message(pb.EffectiveValue, last.statement))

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
