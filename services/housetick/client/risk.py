"""The calls on scenarios, limits and bands."""

from collections.abc import Iterable

from housetick.client.calls import Call, Stream, each, events, names, one, results
from housetick.client.methods import call, stream
from housetick.contracts.protobuf import to_message
from housetick.contracts.risk import BreakingPoint, LimitChange, Risk, Scenario, WhatIf
from housetick.v1 import risk_pb2 as pb
from housetick.v1.risk_pb2_grpc import RiskServiceStub as Stub


class RiskCalls:
    @call
    def risk(self, portfolio: str, version: int | None = None, *, as_at: str = "") -> Call[Risk]:
        return Call(
            Stub, "GetRisk", pb.GetRiskRequest(portfolio=portfolio, version=version, as_at=as_at), one(Risk, "risk")
        )

    @stream
    def watch_risk(self, portfolio: str, after_version: int | None = None) -> Stream[Risk]:
        return results(
            Stub, "WatchRisk", pb.WatchRiskRequest(portfolio=portfolio, after_version=after_version), Risk, "risk"
        )

    @call
    def what_if(
        self, portfolio: str, scenario: Scenario | str, version: int | None = None, *, as_at: str = ""
    ) -> Call[WhatIf]:
        """`scenario` is any, or the name of one that has been applied."""
        name, given = (scenario, None) if isinstance(scenario, str) else ("", to_message(pb.Scenario, scenario))
        request = pb.RunScenarioRequest(portfolio=portfolio, name=name, scenario=given, version=version, as_at=as_at)
        return Call(Stub, "RunScenario", request, one(WhatIf))

    @call
    def breaking_points(
        self, portfolio: str, version: int | None = None, *, as_at: str = ""
    ) -> Call[list[BreakingPoint]]:
        request = pb.FindBreakingPointsRequest(portfolio=portfolio, version=version, as_at=as_at)
        return Call(Stub, "FindBreakingPoints", request, each(BreakingPoint, "limits"))

    @stream
    def watch_limits(self, portfolios: Iterable[str] = (), after: str | None = None) -> Stream[LimitChange]:
        """Each breach and recovery after a cursor, once and in order. "0" is everything."""
        request = pb.WatchLimitsRequest(portfolios=names(portfolios), after=after)
        return events(Stub, "WatchLimits", request, LimitChange, "change")
