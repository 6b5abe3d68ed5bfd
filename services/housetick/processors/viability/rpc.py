"""The gateway's answers to calls on ViabilityService. All but a what-if are read from published results."""

from collections.abc import AsyncIterator, Collection
from dataclasses import replace
from functools import lru_cache

from housetick.contracts.choices import TargetKind
from housetick.contracts.errors import InputError, NotFoundError
from housetick.contracts.periods import Frequency, parse_period
from housetick.contracts.protobuf import from_request, to_message
from housetick.contracts.viability import (
    FAILED,
    FIGURES_WITHDRAWN,
    KIND,
    SUPPOSING_QUESTION,
    SupposedTarget,
    Target,
    TargetChange,
    TargetSnapshot,
    TargetSupposing,
    in_force,
)
from housetick.processors.viability.declaration import TARGETS
from housetick.streaming.kafka import avro
from housetick.streaming.runtime.events import Cursor
from housetick.streaming.serving.calls import Context
from housetick.streaming.serving.logs import Logs
from housetick.streaming.serving.queries import Queries
from housetick.streaming.serving.results import Results
from housetick.streaming.serving.subscriptions import checked_cursor, events_after
from housetick.streaming.serving.versions import result_version, times_of
from housetick.v1 import viability_pb2 as pb
from housetick.v1.viability_pb2_grpc import ViabilityServiceServicer


class ViabilityService(ViabilityServiceServicer):
    """The calls that viability.proto describes."""

    def __init__(self, logs: Logs) -> None:
        self._journal = logs.journal
        self._result_log = logs.results[KIND]
        self._event_log = logs.events[KIND]
        self._targets = Results(logs, KIND, TARGETS)
        self._queries = Queries(logs, KIND)

    async def GetTarget(self, request: pb.GetTargetRequest, context: Context) -> pb.GetTargetResponse:
        target = await self._targets.get(request.policy, request)
        if target.removed:
            raise NotFoundError(f'The policy "{request.policy}" has been removed. Ask for an earlier version.')
        return pb.GetTargetResponse(target=to_message(pb.Target, target), journal_version=self._journal.ledger.version)

    async def ListTargets(self, request: pb.ListTargetsRequest, context: Context) -> pb.ListTargetsResponse:
        await self._targets.check_known(*request.policies)
        # No version is asked for, so this waits only a short time for the results of the latest.
        await result_version(self._journal, self._result_log, None)
        return pb.ListTargetsResponse(snapshot=self._snapshot(request.policies))

    async def GetTargetHistory(
        self, request: pb.GetTargetHistoryRequest, context: Context
    ) -> pb.GetTargetHistoryResponse:
        target = await self._targets.get(request.policy, request)
        history = await self._history(target)
        return pb.GetTargetHistoryResponse(
            changes=(to_message(pb.TargetChange, change) for change in history),
            times=await times_of(self._journal, (change.version for change in history)),
        )

    async def GetTargetInForce(
        self, request: pb.GetTargetInForceRequest, context: Context
    ) -> pb.GetTargetInForceResponse:
        period = parse_period(request.day)
        if period.frequency is not Frequency.DAILY:
            raise InputError(f'day: "{request.day}" is not a day. Write it as 2025-10-31.')
        day = period.first_day
        target = await self._targets.get(request.policy, request)
        if target.next_review and day >= target.next_review:
            raise InputError(
                f"The target for {day} is not known: the review of {target.next_review} has not been held."
            )
        adoption = in_force(await self._history(target), on=day)
        if adoption is None:
            raise NotFoundError(
                f'No target of "{request.policy}" is known for {day}. A policy can list earlier ones in `adopted`.'
            )
        return pb.GetTargetInForceResponse(adoption=to_message(pb.TargetChange, adoption))

    async def SupposeTarget(self, request: pb.SupposeTargetRequest, context: Context) -> pb.SupposeTargetResponse:
        supposing = from_request(TargetSupposing, request.supposing)
        ticket = await self._queries.ticket(
            request, question=SUPPOSING_QUESTION, subject=request.policy, argument=supposing
        )
        target = await self._queries.answer(SupposedTarget, ticket)
        return pb.SupposeTargetResponse(target=to_message(pb.SupposedTarget, target))

    async def WatchTargets(
        self, request: pb.WatchTargetsRequest, context: Context
    ) -> AsyncIterator[pb.WatchTargetsResponse]:
        await self._targets.check_known(*request.policies)
        unknown_kinds = set(request.kinds) - set(TargetKind)
        if unknown_kinds:
            raise InputError(f'kinds: "{min(unknown_kinds)}" is not indicative or adopted.')
        if request.HasField("after") and request.snapshot:
            raise InputError("Ask for a snapshot or give a cursor, not both.")

        if request.HasField("after"):
            cursor = await checked_cursor(request.after, self._event_log, self._journal)
        else:
            cursor = Cursor(self._result_log.version)
        # Nothing is awaited between taking the cursor and the snapshot, so both are of the same version.
        snapshot = self._snapshot(request.policies) if request.snapshot else None
        yield pb.WatchTargetsResponse(cursor=str(cursor), snapshot=snapshot)

        only_policies = set(request.policies) if request.policies else None
        async for event in events_after(self._event_log, cursor, only_policies):
            response = _watch_response(event)
            if not request.kinds or response.change.kind in request.kinds:
                yield response

    async def _history(self, target: Target) -> list[TargetChange]:
        """Return every change in a policy's targets up to this target's version, the oldest first."""
        await self._event_log.catch_up()
        end = self._event_log.position_after(Cursor(target.version))
        events = await self._event_log.read(0, end, {target.policy})
        return [_flagged_if_withdrawn(avro.decode(event, TargetChange), target) for event in events]

    def _snapshot(self, policies: Collection[str]) -> pb.TargetSnapshot:
        """Return the latest targets of these policies or, if none is named, of every policy."""
        version = self._result_log.version
        targets = []
        for name, encoded_target in sorted(self._result_log.latest.items()):
            if policies and name not in policies:
                continue
            target = avro.decode(encoded_target, Target)
            if not target.removed:
                targets.append(self._standing_at(version, target))
        return to_message(pb.TargetSnapshot, TargetSnapshot(cursor=str(Cursor(version)), targets=tuple(targets)))

    def _standing_at(self, version: int, target: Target) -> Target:
        """Return a policy's last published target as it stands at a later version.

        A policy that has failed since then keeps that target's own version, and is flagged.
        """
        if self._targets.has_failed(target.policy):
            return replace(target, flags=(*target.flags, FAILED))
        return replace(target, version=version)


def _flagged_if_withdrawn(change: TargetChange, target: Target) -> TargetChange:
    if change.kind is TargetKind.ADOPTED and change.version in target.withdrawn_adoptions:
        return replace(change, flags=(*change.flags, FIGURES_WITHDRAWN))
    return change


@lru_cache(maxsize=512)
def _watch_response(event: bytes) -> pb.WatchTargetsResponse:
    """Convert a stored event for a subscriber. The cache means that this is done once, however many there are."""
    change = avro.decode(event, TargetChange)
    return pb.WatchTargetsResponse(cursor=change.cursor, change=to_message(pb.TargetChange, change))
