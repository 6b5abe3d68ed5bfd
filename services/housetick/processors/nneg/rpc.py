"""NnegService."""

from collections.abc import AsyncIterator
from contextlib import suppress
from typing import Any

from housetick.contracts.choices import BookKind
from housetick.contracts.errors import NotFoundError, PrunedError
from housetick.contracts.nneg import (
    DEFINITION,
    KIND,
    Asked,
    ExplainedGuarantee,
    Guarantees,
    Quote,
    QuoteTerms,
    RateCard,
    book_name,
    portfolio_and_basis,
)
from housetick.contracts.protobuf import from_request, to_message
from housetick.streaming.runtime.failures import Subject
from housetick.streaming.serving.calls import Context
from housetick.streaming.serving.gauges import Gauges, field_gauges
from housetick.streaming.serving.logs import Logs
from housetick.streaming.serving.queries import Queries
from housetick.streaming.serving.results import Results
from housetick.streaming.serving.versions import given_version, journal_version
from housetick.v1 import nneg_pb2 as pb
from housetick.v1.nneg_pb2_grpc import NnegServiceServicer

_COSTS = {"guarantee_cost_gbp": "The cost of the guarantees.", "loan_value_gbp": "The loans' value, net of that."}
_TOTALS = {
    **_COSTS,
    "loans": "Loans in an equity-release book.",
    "balance_gbp": "Their balance, rolled up to the day.",
    "delta_gbp": "The change in cost for house prices up 1%.",
    "vega_gbp": "The change in cost for volatility up a point.",
    "rate_sensitivity_gbp": "The change in cost for rates up a point.",
    "deferment_sensitivity_gbp": "The change in cost for the deferment rate up a point.",
    "unpriced_loans": "Loans that cannot be priced.",
    "unpriced_balance_gbp": "The balance of loans that cannot be priced.",
}
_SPLITS = {"stresses": "stress", "ages": "age", "ltv_bands": "band", "regions": "region"}


def _book_on_basis(name: str) -> Subject:
    portfolio, basis = portfolio_and_basis(name)
    return Subject(portfolio=portfolio, kind=DEFINITION, name=basis)


class NnegService(NnegServiceServicer):
    def __init__(self, logs: Logs) -> None:
        self._logs, self._ledger = logs, logs.journal.ledger
        self._queries = Queries(logs, KIND, BookKind.EQUITY_RELEASE)
        self._books = Results(
            logs,
            kind=KIND,
            record=Guarantees,
            noun="book and basis",
            known=self._pairs,
            prefix="book/",
            subject_of=_book_on_basis,
        )
        self._cards = Results(
            logs,
            kind=KIND,
            record=RateCard,
            noun=DEFINITION,
            known=lambda: self._ledger.names(DEFINITION),
            prefix="card/",
            subject_of=lambda name: Subject(kind=DEFINITION, name=name),
        )

    def _pairs(self) -> list[str]:
        books = self._ledger.portfolios(BookKind.EQUITY_RELEASE)
        return [book_name(book, basis) for book in books for basis in self._ledger.names(DEFINITION)]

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
        return book_name(request.portfolio, await self._basis(request, ticket.version))

    def gauges(self) -> Gauges:
        books, labels = (
            [([each.portfolio, each.footing.basis], each) for each in self._books.latest()],
            ["portfolio", "basis"],
        )
        yield from field_gauges("nneg", labels, books, _TOTALS)
        for splits, label in _SPLITS.items():
            parts = (([*names, split.name], split) for names, book in books for split in getattr(book, splits))
            yield from field_gauges(f"nneg_{label}", [*labels, label], parts, _COSTS)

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
