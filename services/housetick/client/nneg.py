"""The calls on equity-release guarantees.

With no `basis`, each takes the first that was applied. `on` is the day to price on, by default the system's at the
version. `as_at` is the month of the house prices, by default the latest.
"""

from datetime import date

from housetick.client.calls import Call, Stream, Version, day_in_words, numbered, record_in, records_in, result_watch
from housetick.client.methods import call, stream
from housetick.contracts.balance_sheet import BalanceSheet
from housetick.contracts.cash_flows import CashFlows
from housetick.contracts.effective_value import EffectiveValue
from housetick.contracts.filters import Filters, conditions_in
from housetick.contracts.nneg import ExplainedGuarantee, Guarantees, LoanGuarantee, Quote, QuoteTerms, RateCard
from housetick.contracts.protobuf import to_message
from housetick.contracts.slices import LoanQuery, Sorts
from housetick.v1 import columns_pb2
from housetick.v1 import nneg_pb2 as pb
from housetick.v1.nneg_pb2_grpc import NnegServiceStub as Stub


class NnegCalls:
    @call
    def guarantees(
        self, portfolio: str, version: Version = None, *, basis: str = "", on: date | str | None = None, as_at: str = ""
    ) -> Call[Guarantees]:
        """Return the cost of an equity-release book's guarantees."""
        request = pb.GetGuaranteesRequest(
            portfolio=portfolio, basis=basis, version=numbered(version), day=day_in_words(on), as_at=as_at
        )
        return Call(stub=Stub, method="GetGuarantees", request=request, read=record_in(Guarantees, "guarantees"))

    @stream
    def watch_guarantees(self, portfolio: str, after_version: Version = None, *, basis: str = "") -> Stream[Guarantees]:
        """Yield a book's guarantees now and whenever they change, or every change after a version."""
        request = pb.WatchGuaranteesRequest(portfolio=portfolio, basis=basis, after_version=numbered(after_version))
        return result_watch(stub=Stub, method="WatchGuarantees", request=request, record=Guarantees, field="guarantees")

    @call
    def guarantee(
        self,
        portfolio: str,
        loan_id: str,
        version: Version = None,
        *,
        basis: str = "",
        on: date | str | None = None,
        as_at: str = "",
    ) -> Call[ExplainedGuarantee]:
        """Return one loan's guarantee, with its working year by year."""
        request = pb.ExplainGuaranteeRequest(
            portfolio=portfolio,
            loan_id=loan_id,
            basis=basis,
            version=numbered(version),
            day=day_in_words(on),
            as_at=as_at,
        )
        return Call(
            stub=Stub, method="ExplainGuarantee", request=request, read=record_in(ExplainedGuarantee, "guarantee")
        )

    @stream
    def priced_loans(
        self,
        portfolio: str,
        version: Version = None,
        *,
        basis: str = "",
        on: date | str | None = None,
        as_at: str = "",
        stress: str = "",
        where: Filters = (),
        sort: Sorts = (),
        top: int | None = None,
    ) -> Stream[LoanGuarantee]:
        """Yield every loan with its price, or those that pass a filter, or the `top` ones in some order."""
        request = pb.StreamGuaranteesRequest(
            portfolio=portfolio,
            version=numbered(version),
            basis=basis,
            day=day_in_words(on),
            as_at=as_at,
            stress=stress,
            query=to_message(columns_pb2.LoanQuery, LoanQuery.written(where=where, sort=sort, top=top)),
        )
        return Stream(stub=Stub, method="StreamGuarantees", request=request, read=records_in(LoanGuarantee, "loans"))

    @call
    def cash_flows(
        self,
        portfolio: str,
        version: Version = None,
        *,
        basis: str = "",
        on: date | str | None = None,
        as_at: str = "",
        stress: str = "",
        where: Filters = (),
    ) -> Call[CashFlows]:
        """Return the expected cash flows of a book, or of the loans that pass a filter, year by year."""
        request = pb.GetCashFlowsRequest(
            portfolio=portfolio,
            version=numbered(version),
            basis=basis,
            day=day_in_words(on),
            as_at=as_at,
            stress=stress,
            where=[to_message(columns_pb2.Condition, condition) for condition in conditions_in(where)],
        )
        return Call(stub=Stub, method="GetCashFlows", request=request, read=record_in(CashFlows, "cash_flows"))

    @call
    def effective_value(
        self,
        portfolio: str,
        version: Version = None,
        *,
        balance_sheet: BalanceSheet | None = None,
        basis: str = "",
        on: date | str | None = None,
        as_at: str = "",
    ) -> Call[EffectiveValue]:
        """Return a book's effective-value statement, on the figures that are given or else on those that are saved.

        It raises NotFoundError if there are neither.
        """
        request = pb.GetEffectiveValueRequest(
            portfolio=portfolio,
            version=numbered(version),
            basis=basis,
            day=day_in_words(on),
            as_at=as_at,
            balance_sheet=to_message(pb.BalanceSheet, balance_sheet) if balance_sheet else None,
        )
        return Call(stub=Stub, method="GetEffectiveValue", request=request, read=record_in(EffectiveValue, "statement"))

    @call
    def quote(self, terms: QuoteTerms, version: Version = None, *, basis: str = "") -> Call[Quote]:
        """Return the price of a new loan."""
        request = pb.QuoteLoanRequest(terms=to_message(pb.QuoteTerms, terms), basis=basis, version=numbered(version))
        return Call(stub=Stub, method="QuoteLoan", request=request, read=record_in(Quote, "quote"))

    @call
    def rate_card(self, version: Version = None, *, basis: str = "") -> Call[RateCard]:
        """Return the prices of new loans by age and LTV."""
        request = pb.GetRateCardRequest(basis=basis, version=numbered(version))
        return Call(stub=Stub, method="GetRateCard", request=request, read=record_in(RateCard, "card"))

    @stream
    def watch_rate_card(self, after_version: Version = None, *, basis: str = "") -> Stream[RateCard]:
        """Yield the rate card now and whenever it changes, or every change after a version."""
        request = pb.WatchRateCardRequest(basis=basis, after_version=numbered(after_version))
        return result_watch(stub=Stub, method="WatchRateCard", request=request, record=RateCard, field="card")
