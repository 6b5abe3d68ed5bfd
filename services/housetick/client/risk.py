"""The calls on scenarios, limits and bands."""

from collections.abc import Iterable

from housetick.client.calls import (
    Call,
    Stream,
    Version,
    event_watch,
    list_of_names,
    numbered,
    record_in,
    records_in,
    result_watch,
    whole_reply,
)
from housetick.client.methods import call, stream
from housetick.contracts.protobuf import to_message
from housetick.contracts.risk import BreakingPoint, LimitChange, Risk, Scenario, WhatIf
from housetick.v1 import risk_pb2 as pb
from housetick.v1.risk_pb2_grpc import RiskServiceStub as Stub


class RiskCalls:
    @call
    def risk(self, portfolio: str, version: Version = None, *, as_at: str = "") -> Call[Risk]:
        """Return a portfolio's scenarios, limits and bands."""
        request = pb.GetRiskRequest(portfolio=portfolio, version=numbered(version), as_at=as_at)
        return Call(stub=Stub, method="GetRisk", request=request, read=record_in(Risk, "risk"))

    @stream
    def watch_risk(self, portfolio: str, after_version: Version = None) -> Stream[Risk]:
        """Yield a portfolio's risk now and whenever it changes, or every change after a version."""
        request = pb.WatchRiskRequest(portfolio=portfolio, after_version=numbered(after_version))
        return result_watch(stub=Stub, method="WatchRisk", request=request, record=Risk, field="risk")

    @call
    def what_if(
        self, portfolio: str, scenario: Scenario | str, version: Version = None, *, as_at: str = ""
    ) -> Call[WhatIf]:
        """Run a scenario, which is either given whole or is the name of one that has been applied."""
        request = pb.RunScenarioRequest(portfolio=portfolio, version=numbered(version), as_at=as_at)
        if isinstance(scenario, str):
            request.name = scenario
        else:
            request.scenario.CopyFrom(to_message(pb.Scenario, scenario))
        return Call(stub=Stub, method="RunScenario", request=request, read=whole_reply(WhatIf))

    @call
    def breaking_points(self, portfolio: str, version: Version = None, *, as_at: str = "") -> Call[list[BreakingPoint]]:
        """Return the fall in prices that would take each limit to amber, and to red."""
        request = pb.FindBreakingPointsRequest(portfolio=portfolio, version=numbered(version), as_at=as_at)
        return Call(stub=Stub, method="FindBreakingPoints", request=request, read=records_in(BreakingPoint, "limits"))

    @stream
    def watch_limits(self, portfolios: Iterable[str] = (), after: str | None = None) -> Stream[LimitChange]:
        """Yield each breach of a limit and each recovery, once and in order, after the cursor `after`.

        The cursor "0" gives every one. With no cursor, the watch starts when it is first read.
        """
        request = pb.WatchLimitsRequest(portfolios=list_of_names(portfolios), after=after)
        return event_watch(stub=Stub, method="WatchLimits", request=request, record=LimitChange, field="change")
