"""The calls on affordable-housing targets."""

from collections.abc import Iterable
from datetime import date

from housetick.client.calls import Call, Stream, each, events, names, one
from housetick.client.methods import call, stream
from housetick.contracts.viability import Target, TargetChange, TargetSnapshot
from housetick.v1 import viability_pb2 as pb
from housetick.v1.viability_pb2_grpc import ViabilityServiceStub as Stub


class ViabilityCalls:
    @call
    def target(self, policy: str, version: int | None = None) -> Call[Target]:
        return Call(Stub, "GetTarget", pb.GetTargetRequest(policy=policy, version=version), one(Target, "target"))

    @call
    def targets(self, policies: Iterable[str] = ()) -> Call[TargetSnapshot]:
        """The targets as they stand, and the cursor from which a watch misses nothing since."""
        request = pb.ListTargetsRequest(policies=names(policies))
        return Call(Stub, "ListTargets", request, one(TargetSnapshot, "snapshot"))

    @call
    def target_history(self, policy: str, version: int | None = None) -> Call[list[TargetChange]]:
        request = pb.GetTargetHistoryRequest(policy=policy, version=version)
        return Call(Stub, "GetTargetHistory", request, each(TargetChange, "changes"))

    @call
    def target_in_force(self, policy: str, day: date, version: int | None = None) -> Call[TargetChange]:
        request = pb.GetTargetInForceRequest(policy=policy, day=day.isoformat()[:10], version=version)
        return Call(Stub, "GetTargetInForce", request, one(TargetChange, "adoption"))

    @stream
    def watch_targets(
        self, policies: Iterable[str] = (), kinds: Iterable[str] = (), after: str | None = None
    ) -> Stream[TargetChange]:
        """Each change after a cursor, once and in order. "0" is everything; with none, from when it is first read."""
        request = pb.WatchTargetsRequest(policies=names(policies), kinds=names(kinds), after=after)
        return events(Stub, "WatchTargets", request, TargetChange, "change")
