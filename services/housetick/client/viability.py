"""The calls on affordable-housing targets."""

from collections.abc import Iterable
from datetime import date

from housetick.client.calls import (
    Call,
    Stream,
    Version,
    event_watch,
    list_of_names,
    numbered,
    record_in,
    records_in,
)
from housetick.client.methods import call, stream
from housetick.contracts.protobuf import to_message
from housetick.contracts.viability import SupposedTarget, Target, TargetChange, TargetSnapshot, TargetSupposing
from housetick.v1 import viability_pb2 as pb
from housetick.v1.viability_pb2_grpc import ViabilityServiceStub as Stub


class ViabilityCalls:
    @call
    def target(self, policy: str, version: Version = None) -> Call[Target]:
        """Return a policy's indicative and adopted targets, with their working."""
        request = pb.GetTargetRequest(policy=policy, version=numbered(version))
        return Call(stub=Stub, method="GetTarget", request=request, read=record_in(Target, "target"))

    @call
    def targets(self, policies: Iterable[str] = ()) -> Call[TargetSnapshot]:
        """Return the targets as they stand, and the cursor from which a watch misses no later change."""
        request = pb.ListTargetsRequest(policies=list_of_names(policies))
        return Call(stub=Stub, method="ListTargets", request=request, read=record_in(TargetSnapshot, "snapshot"))

    @call
    def target_history(self, policy: str, version: Version = None) -> Call[list[TargetChange]]:
        """Return every change in a policy's targets, the oldest first."""
        request = pb.GetTargetHistoryRequest(policy=policy, version=numbered(version))
        return Call(stub=Stub, method="GetTargetHistory", request=request, read=records_in(TargetChange, "changes"))

    @call
    def target_in_force(self, policy: str, day: date, version: Version = None) -> Call[TargetChange]:
        """Return the adoption that stood on a day."""
        # A datetime is a date too, and its time must be left off.
        request = pb.GetTargetInForceRequest(
            policy=policy, day=day.isoformat().partition("T")[0], version=numbered(version)
        )
        return Call(stub=Stub, method="GetTargetInForce", request=request, read=record_in(TargetChange, "adoption"))

    @call
    def suppose_target(self, policy: str, supposing: TargetSupposing, version: Version = None) -> Call[SupposedTarget]:
        """Return what a policy's indicative target would be at other figures."""
        request = pb.SupposeTargetRequest(
            policy=policy, supposing=to_message(pb.TargetSupposing, supposing), version=numbered(version)
        )
        return Call(stub=Stub, method="SupposeTarget", request=request, read=record_in(SupposedTarget, "target"))

    @stream
    def watch_targets(
        self, policies: Iterable[str] = (), kinds: Iterable[str] = (), after: str | None = None
    ) -> Stream[TargetChange]:
        """Yield each change in a target, once and in order, after the cursor `after`.

        The cursor "0" gives every one. With no cursor, the watch starts when it is first read.
        """
        request = pb.WatchTargetsRequest(policies=list_of_names(policies), kinds=list_of_names(kinds), after=after)
        return event_watch(stub=Stub, method="WatchTargets", request=request, record=TargetChange, field="change")
