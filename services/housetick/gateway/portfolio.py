"""PortfolioService."""

from collections.abc import AsyncIterator

from housetick.choices import BookKind
from housetick.gateway.book_writes import BookWrites
from housetick.gateway.calls import Context
from housetick.gateway.gauges import Gauges, field_gauges, gauge, timestamp
from housetick.gateway.logs import Logs
from housetick.gateway.queries import Queries
from housetick.gateway.results import Results
from housetick.gateway.versions import journal_version
from housetick.portfolio.records import KIND, ExplainedLoan, Valuation
from housetick.protobuf import to_message
from housetick.v1 import portfolio_pb2 as pb
from housetick.v1.portfolio_pb2_grpc import PortfolioServiceServicer

_TOTALS = {
    "loans": "Loans in a portfolio.",
    "balance_pounds": "Their balance.",
    "indexed_value_pounds": "The indexed value of their homes.",
    "weighted_ltv_pct": "Their LTV, weighted by balance.",
    "negative_equity_loans": "Loans above their home's value.",
    "negative_equity_balance_pounds": "The balance of loans above their home's value.",
    "shortfall_pounds": "By how much those loans exceed their homes' values.",
    "unvalued_loans": "Loans that cannot be valued.",
    "unvalued_balance_pounds": "The balance of loans that cannot be valued.",
}
_SPLITS = {"ltv_bands": "band", "regions": "region", "property_types": "type", "index_levels": "level"}


class PortfolioService(BookWrites, PortfolioServiceServicer):
    def __init__(self, logs: Logs) -> None:
        self._journal, self._queries = logs.journal, Queries(logs, KIND)
        self._valuations = Results(logs, KIND, Valuation, "mortgage portfolio", self._portfolios, "valuation/")

    def _portfolios(self) -> list[str]:
        return self._journal.ledger.portfolios(BookKind.MORTGAGE)

    def gauges(self) -> Gauges:
        books = self._valuations.latest()
        yield from field_gauges("portfolio", ["portfolio"], (([book.portfolio], book) for book in books), _TOTALS)
        months = (([book.portfolio], timestamp(book.as_at)) for book in books if book.as_at)
        yield gauge("portfolio_as_at_timestamp_seconds", "The start of the index month.", ["portfolio"], months)
        for splits, label in _SPLITS.items():
            parts = (([book.portfolio, split.name], split) for book in books for split in getattr(book, splits))
            names = ("loans", "balance_pounds", "indexed_value_pounds")
            meanings = {name: f"As housetick_portfolio_{name}, by {label}." for name in names}
            yield from field_gauges(f"portfolio_{label}", ["portfolio", label], parts, meanings)

    async def ListPortfolios(self, request: pb.ListPortfoliosRequest, context: Context) -> pb.ListPortfoliosResponse:
        await journal_version(self._journal)
        return pb.ListPortfoliosResponse(portfolios=self._portfolios())

    async def GetValuation(self, request: pb.GetValuationRequest, context: Context) -> pb.GetValuationResponse:
        valuation = to_message(pb.Valuation, await self._valuations.get(request.portfolio, request))
        return pb.GetValuationResponse(valuation=valuation, journal_version=self._journal.ledger.version)

    async def WatchValuation(
        self, request: pb.WatchValuationRequest, context: Context
    ) -> AsyncIterator[pb.WatchValuationResponse]:
        async for valuation in self._valuations.watch(request.portfolio, request):
            yield pb.WatchValuationResponse(valuation=to_message(pb.Valuation, valuation))

    async def GetLoan(self, request: pb.GetLoanRequest, context: Context) -> pb.GetLoanResponse:
        ticket = await self._queries.ticket(request, "loan", request.portfolio)
        return to_message(pb.GetLoanResponse, await self._queries.about_loan(ExplainedLoan, ticket, request.loan_id))

    async def StreamLoans(
        self, request: pb.StreamLoansRequest, context: Context
    ) -> AsyncIterator[pb.StreamLoansResponse]:
        ticket = await self._queries.ticket(request, "page", request.portfolio)
        async for page in self._queries.pages(ticket):
            yield pb.StreamLoansResponse(version=ticket.version, loans=(pb.LoanValue(**row) for row in page))
