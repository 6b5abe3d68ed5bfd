"""The gRPC service for a portfolio's payments, credit losses and capital."""

from collections.abc import AsyncIterator

from housetick.contracts.credit import (
    CREDIT_PAGE_QUESTION,
    CREDIT_QUESTION,
    LOAN_CREDIT_QUESTION,
    Credit,
    ExplainedCredit,
)
from housetick.contracts.portfolio import KIND
from housetick.contracts.protobuf import from_request, to_message
from housetick.contracts.risk import Scenario, View
from housetick.contracts.slices import LoanQuery
from housetick.processors.portfolio.declaration import CREDITS
from housetick.processors.portfolio.rpc.tickets import portfolio_ticket
from housetick.streaming.serving.calls import Context
from housetick.streaming.serving.logs import Logs
from housetick.streaming.serving.queries import Queries
from housetick.streaming.serving.results import Results
from housetick.streaming.serving.versions import is_of_an_old_tape
from housetick.v1 import credit_pb2 as pb
from housetick.v1.credit_pb2_grpc import CreditServiceServicer


class CreditService(CreditServiceServicer):
    """It gives the published figures where those will do, and else asks the workers. A book with no terms has none."""

    def __init__(self, logs: Logs) -> None:
        self._journal = logs.journal
        self._queries = Queries(logs, KIND)
        self._credits = Results(logs, KIND, CREDITS)

    async def GetCredit(self, request: pb.GetCreditRequest, context: Context) -> pb.GetCreditResponse:
        supposing = from_request(Scenario, request.supposing) if request.HasField("supposing") else None
        credit = None
        if not (request.as_at or supposing or await is_of_an_old_tape(self._journal, request)):
            credit = await self._credits.get_if_any(request.portfolio, request)
        if credit is None:
            view = View(as_at=request.as_at, supposing=supposing)
            ticket = await portfolio_ticket(self._queries, request, question=CREDIT_QUESTION, view=view)
            credit = await self._queries.about_book(Credit, ticket)
        return pb.GetCreditResponse(credit=to_message(pb.Credit, credit), journal_version=self._journal.ledger.version)

    async def GetLoanCredit(self, request: pb.GetLoanCreditRequest, context: Context) -> pb.GetLoanCreditResponse:
        view = View(as_at=request.as_at)
        ticket = await portfolio_ticket(self._queries, request, question=LOAN_CREDIT_QUESTION, view=view)
        explained = await self._queries.about_loan(ExplainedCredit, ticket, request.loan_id)
        return to_message(pb.GetLoanCreditResponse, explained)

    async def StreamLoanCredit(
        self, request: pb.StreamLoanCreditRequest, context: Context
    ) -> AsyncIterator[pb.StreamLoanCreditResponse]:
        view = View(as_at=request.as_at, scenario=request.scenario, loans=from_request(LoanQuery, request.query))
        ticket = await portfolio_ticket(self._queries, request, question=CREDIT_PAGE_QUESTION, view=view)
        async for page in self._queries.pages(await self._queries.with_worst_years(ticket, view), view.loans):
            loans = (pb.LoanCredit(**fields) for fields in page)
            yield pb.StreamLoanCreditResponse(version=ticket.version, loans=loans)
