"""NnegService."""

from collections.abc import AsyncIterator
from contextlib import suppress
from typing import Any

from housetick.contracts.choices import BookKind
from housetick.contracts.errors import NotFoundError, PrunedError
from housetick.contracts.names import pair_name
from housetick.contracts.nneg import (
    DEFINITION,
    KIND,
    Asked,
    ExplainedGuarantee,
    Quote,
    QuoteTerms,
)
from housetick.contracts.protobuf import from_request, to_message
from housetick.processors.nneg.declaration import GUARANTEES, RATE_CARDS
from housetick.streaming.serving.calls import Context
from housetick.streaming.serving.logs import Logs
from housetick.streaming.serving.queries import Queries
from housetick.streaming.serving.results import Results
from housetick.streaming.serving.versions import given_version, journal_version
from housetick.v1 import nneg_pb2 as pb
from housetick.v1.nneg_pb2_grpc import NnegServiceServicer


class NnegService(NnegServiceServicer):
    def __init__(self, logs: Logs) -> None:
        self._logs, self._ledger = logs, logs.journal.ledger
        self._queries = Queries(logs, KIND, BookKind.EQUITY_RELEASE)
        self._books = Results(logs, KIND, GUARANTEES)
        self._cards = Results(logs, KIND, RATE_CARDS)

    async def _basis(self, request: Any, version: int | None = None) -> str:
        if version is None:
            version = await journal_version(self._logs.journal, given_version(request))
        known = (await self._logs.timeline.at(version)).names(DEFINITION)
        if not known:
            raise NotFoundError("No basis has been applied. Write one as docs/nneg.md shows, and `housetick apply` it.")
        if request.basis and request.basis not in known:
            raise NotFoundError.among(DEFINITION, request.basis, known)
        return str(request.basis or known[0])

    async def _book(self, request: Any) -> str:
        ticket = await self._queries.ticket(request, "", request.portfolio)
        with suppress(PrunedError):  # Its totals remain.
            await self._queries.book(ticket)
        return pair_name(request.portfolio, await self._basis(request, ticket.version))

    async def GetGuarantees(self, request: pb.GetGuaranteesRequest, context: Context) -> pb.GetGuaranteesResponse:
        guarantees = to_message(pb.Guarantees, await self._books.get(await self._book(request), request))
        return pb.GetGuaranteesResponse(guarantees=guarantees, journal_version=self._ledger.version)

    async def WatchGuarantees(
        self, request: pb.WatchGuaranteesRequest, context: Context
    ) -> AsyncIterator[pb.WatchGuaranteesResponse]:
        async for guarantees in self._books.watch(await self._book(request), request):
            yield pb.WatchGuaranteesResponse(guarantees=to_message(pb.Guarantees, guarantees))

    async def ExplainGuarantee(
        self, request: pb.ExplainGuaranteeRequest, context: Context
    ) -> pb.ExplainGuaranteeResponse:
        ticket = await self._queries.ticket(request, "loan", request.portfolio, Asked(await self._basis(request)))
        explained = await self._queries.about_loan(ExplainedGuarantee, ticket, request.loan_id)
        return pb.ExplainGuaranteeResponse(guarantee=to_message(pb.ExplainedGuarantee, explained))

    async def QuoteLoan(self, request: pb.QuoteLoanRequest, context: Context) -> pb.QuoteLoanResponse:
        asked = Asked(await self._basis(request), from_request(QuoteTerms, request.terms))
        quote = await self._queries.answer(Quote, await self._queries.ticket(request, "quote", argument=asked))
        return pb.QuoteLoanResponse(quote=to_message(pb.Quote, quote))

    async def GetRateCard(self, request: pb.GetRateCardRequest, context: Context) -> pb.GetRateCardResponse:
        card = await self._cards.get(await self._basis(request), request)
        return pb.GetRateCardResponse(card=to_message(pb.RateCard, card))

    async def WatchRateCard(
        self, request: pb.WatchRateCardRequest, context: Context
    ) -> AsyncIterator[pb.WatchRateCardResponse]:
        async for card in self._cards.watch(await self._basis(request), request):
            yield pb.WatchRateCardResponse(card=to_message(pb.RateCard, card))
