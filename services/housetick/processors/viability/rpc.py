"""ViabilityService."""

from collections.abc import AsyncIterator, Collection
from dataclasses import replace
from functools import lru_cache

from housetick.contracts.choices import TargetKind
from housetick.contracts.errors import InputError, NotFoundError
from housetick.contracts.periods import Frequency, parse_period
from housetick.contracts.protobuf import to_message
from housetick.contracts.viability import KIND, Target, TargetChange, TargetSnapshot, in_force
from housetick.processors.viability.declaration import TARGETS
from housetick.streaming.kafka import avro
from housetick.streaming.runtime.events import Cursor
from housetick.streaming.serving.calls import Context
from housetick.streaming.serving.logs import Logs
from housetick.streaming.serving.results import Results
from housetick.streaming.serving.subscriptions import checked_cursor, events_after
from housetick.streaming.serving.versions import result_version
from housetick.v1 import viability_pb2 as pb
from housetick.v1.viability_pb2_grpc import ViabilityServiceServicer


class ViabilityService(ViabilityServiceServicer):
    def __init__(self, logs: Logs) -> None:
        self._journal, self._results, self._events = logs.journal, logs.results[KIND], logs.events[KIND]
        self._targets = Results(logs, KIND, TARGETS)

    async def _history(self, target: Target) -> list[TargetChange]:
        await self._events.catch_up()
        end = self._events.position_after(Cursor(target.version))
        return [avro.decode(event, TargetChange) for event in await self._events.read(0, end, {target.policy})]

    def _snapshot(self, policies: Collection[str]) -> TargetSnapshot:
        version, latest = self._results.version, sorted(self._results.latest.items())
        targets = (avro.decode(result, Target) for name, result in latest if not policies or name in policies)
        return TargetSnapshot(
            str(Cursor(version)), tuple(self._standing_at(version, target) for target in targets if not target.removed)
        )

    def _standing_at(self, version: int, target: Target) -> Target:
        """A policy that has failed keeps its last target and that target's version, and is flagged."""
        if self._targets.has_failed(target.policy):
            return replace(target, flags=(*target.flags, "failed"))
        return replace(target, version=version)

    async def GetTarget(self, request: pb.GetTargetRequest, context: Context) -> pb.GetTargetResponse:
        target = await self._targets.get(request.policy, request)
        if target.removed:
            raise NotFoundError(f'The policy "{request.policy}" has been removed. Ask for an earlier version.')
        return pb.GetTargetResponse(target=to_message(pb.Target, target), journal_version=self._journal.ledger.version)

    async def ListTargets(self, request: pb.ListTargetsRequest, context: Context) -> pb.ListTargetsResponse:
        await self._targets.check_known(*request.policies)
        await result_version(self._journal, self._results, None)
        return pb.ListTargetsResponse(snapshot=to_message(pb.TargetSnapshot, self._snapshot(request.policies)))

    async def GetTargetHistory(
        self, request: pb.GetTargetHistoryRequest, context: Context
    ) -> pb.GetTargetHistoryResponse:
        history = await self._history(await self._targets.get(request.policy, request))
        return pb.GetTargetHistoryResponse(changes=(to_message(pb.TargetChange, change) for change in history))

    async def GetTargetInForce(
        self, request: pb.GetTargetInForceRequest, context: Context
    ) -> pb.GetTargetInForceResponse:
        if (period := parse_period(request.day)).frequency is not Frequency.DAILY:
            raise InputError(f'day: "{request.day}" is not a day. Write it as 2025-10-31.')
        target, day = await self._targets.get(request.policy, request), period.first_day
        if target.next_review and day >= target.next_review:
            raise InputError(
                f"The target for {day} is not known: the review of {target.next_review} has not been held."
            )
        if (adoption := in_force(await self._history(target), day)) is None:
            raise NotFoundError(
                f'No target of "{request.policy}" is known for {day}. A policy can list earlier ones in `adopted`.'
            )
        return pb.GetTargetInForceResponse(adoption=to_message(pb.TargetChange, adoption))

    async def WatchTargets(
        self, request: pb.WatchTargetsRequest, context: Context
    ) -> AsyncIterator[pb.WatchTargetsResponse]:
        await self._targets.check_known(*request.policies)
        if strange := set(request.kinds) - set(TargetKind):
            raise InputError(f'kinds: "{min(strange)}" is not indicative or adopted.')
        if request.HasField("after"):
            if request.snapshot:
                raise InputError("Ask for a snapshot or give a cursor, not both.")
            cursor, snapshot = await checked_cursor(request.after, self._events, self._journal), None
        else:
            cursor = Cursor(self._results.version)
            snapshot = to_message(pb.TargetSnapshot, self._snapshot(request.policies)) if request.snapshot else None
        yield pb.WatchTargetsResponse(cursor=str(cursor), snapshot=snapshot)
        async for event in events_after(self._events, cursor, set(request.policies) or None):
            response = _response(event)
            if not request.kinds or response.change.kind in request.kinds:
                yield response


@lru_cache(maxsize=512)
def _response(event: bytes) -> pb.WatchTargetsResponse:
    """Converted once, for however many subscribers."""
    change = avro.decode(event, TargetChange)
    return pb.WatchTargetsResponse(cursor=change.cursor, change=to_message(pb.TargetChange, change))
