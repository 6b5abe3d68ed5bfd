"""The calls on equity-release guarantees. With no `basis`, each takes the first that was applied."""

from housetick.client.calls import Call, Stream, one, results
from housetick.client.methods import call, stream
from housetick.contracts.nneg import ExplainedGuarantee, Guarantees, Quote, QuoteTerms, RateCard
from housetick.contracts.protobuf import to_message
from housetick.v1 import nneg_pb2 as pb
from housetick.v1.nneg_pb2_grpc import NnegServiceStub as Stub


class NnegCalls:
    @call
    def guarantees(self, portfolio: str, version: int | None = None, *, basis: str = "") -> Call[Guarantees]:
        request = pb.GetGuaranteesRequest(portfolio=portfolio, basis=basis, version=version)
        return Call(Stub, "GetGuarantees", request, one(Guarantees, "guarantees"))

    @stream
    def watch_guarantees(
        self, portfolio: str, after_version: int | None = None, *, basis: str = ""
    ) -> Stream[Guarantees]:
        request = pb.WatchGuaranteesRequest(portfolio=portfolio, basis=basis, after_version=after_version)
        return results(Stub, "WatchGuarantees", request, Guarantees, "guarantees")

    @call
    def guarantee(
        self, portfolio: str, loan_id: str, version: int | None = None, *, basis: str = ""
    ) -> Call[ExplainedGuarantee]:
        """One loan's, year by year."""
        request = pb.ExplainGuaranteeRequest(portfolio=portfolio, loan_id=loan_id, basis=basis, version=version)
        return Call(Stub, "ExplainGuarantee", request, one(ExplainedGuarantee, "guarantee"))

    @call
    def quote(self, terms: QuoteTerms, version: int | None = None, *, basis: str = "") -> Call[Quote]:
        request = pb.QuoteLoanRequest(terms=to_message(pb.QuoteTerms, terms), basis=basis, version=version)
        return Call(Stub, "QuoteLoan", request, one(Quote, "quote"))

    @call
    def rate_card(self, version: int | None = None, *, basis: str = "") -> Call[RateCard]:
        return Call(Stub, "GetRateCard", pb.GetRateCardRequest(basis=basis, version=version), one(RateCard, "card"))

    @stream
    def watch_rate_card(self, after_version: int | None = None, *, basis: str = "") -> Stream[RateCard]:
        request = pb.WatchRateCardRequest(basis=basis, after_version=after_version)
        return results(Stub, "WatchRateCard", request, RateCard, "card")
