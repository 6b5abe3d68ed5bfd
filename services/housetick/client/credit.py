"""The calls on payments, credit losses and capital."""

from housetick.client.calls import Call, Stream, Version, numbered, record_in, records_in, result_watch, whole_reply
from housetick.client.methods import call, stream
from housetick.contracts.credit import Credit, ExplainedCredit, LoanCredit
from housetick.contracts.filters import Filters
from housetick.contracts.protobuf import to_message
from housetick.contracts.risk import Scenario
from housetick.contracts.slices import LoanQuery, Sorts
from housetick.v1 import columns_pb2, risk_pb2
from housetick.v1 import credit_pb2 as pb
from housetick.v1.credit_pb2_grpc import CreditServiceStub as Stub


class CreditCalls:
    @call
    def credit(
        self, portfolio: str, version: Version = None, *, as_at: str = "", supposing: Scenario | None = None
    ) -> Call[Credit]:
        """Return a portfolio's payments, expected credit loss and capital.

        A scenario that is given as `supposing` is listed last among the result's scenarios, as "what if".
        """
        request = pb.GetCreditRequest(
            portfolio=portfolio,
            version=numbered(version),
            as_at=as_at,
            supposing=to_message(risk_pb2.Scenario, supposing) if supposing else None,
        )
        return Call(stub=Stub, method="GetCredit", request=request, read=record_in(Credit, "credit"))

    @stream
    def watch_credit(self, portfolio: str, after_version: Version = None) -> Stream[Credit]:
        """Yield the credit figures now and whenever they change, or every change after a version.

        There are none until the book has loan terms, or the portfolio has credit settings.
        """
        request = pb.WatchCreditRequest(portfolio=portfolio, after_version=numbered(after_version))
        return result_watch(stub=Stub, method="WatchCredit", request=request, record=Credit, field="credit")

    @call
    def loan_credit(
        self, portfolio: str, loan_id: str, version: Version = None, *, as_at: str = ""
    ) -> Call[ExplainedCredit]:
        """Return one loan's credit figures, with their working, and its loss year by year."""
        request = pb.GetLoanCreditRequest(portfolio=portfolio, loan_id=loan_id, version=numbered(version), as_at=as_at)
        return Call(stub=Stub, method="GetLoanCredit", request=request, read=whole_reply(ExplainedCredit))

    @stream
    def credit_loans(
        self,
        portfolio: str,
        version: Version = None,
        *,
        as_at: str = "",
        scenario: str = "",
        where: Filters = (),
        sort: Sorts = (),
        top: int | None = None,
    ) -> Stream[LoanCredit]:
        """Yield every loan with its credit figures, or those that pass a filter, or the `top` ones in some order."""
        request = pb.StreamLoanCreditRequest(
            portfolio=portfolio,
            version=numbered(version),
            as_at=as_at,
            scenario=scenario,
            query=to_message(columns_pb2.LoanQuery, LoanQuery.written(where=where, sort=sort, top=top)),
        )
        return Stream(stub=Stub, method="StreamLoanCredit", request=request, read=records_in(LoanCredit, "loans"))
