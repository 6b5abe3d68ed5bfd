"""The gRPC service for the system's status and its latest events."""

import asyncio
from contextlib import suppress
from typing import Any

from housetick import registry
from housetick.contracts.protobuf import to_message
from housetick.contracts.records import to_json_fields
from housetick.gateway.status import status_of
from housetick.streaming.serving.calls import Context
from housetick.streaming.serving.logs import Logs
from housetick.streaming.serving.permissions import CALLER
from housetick.streaming.serving.subscriptions import Subscriptions
from housetick.streaming.serving.versions import journal_version, times_of
from housetick.v1 import operations_pb2 as pb
from housetick.v1.operations_pb2_grpc import OperationsServiceServicer

_SECONDS_FOR_THE_MARKET = 5.0


class OperationsService(OperationsServiceServicer):
    def __init__(self, logs: Logs) -> None:
        self._logs = logs

    async def GetStatus(self, request: pb.GetStatusRequest, context: Context) -> pb.GetStatusResponse:
        await journal_version(self._logs.journal)
        with suppress(TimeoutError):  # The market as it last stood will do.
            await asyncio.wait_for(asyncio.shield(self._logs.timeline.latest()), _SECONDS_FOR_THE_MARKET)
        return pb.GetStatusResponse(status=to_message(pb.SystemStatus, status_of(self._logs, CALLER.get())))

    async def ListEvents(self, request: pb.ListEventsRequest, context: Context) -> pb.ListEventsResponse:
        latest: dict[str, Any] = {}
        for processor in registry.declarations():
            kind = processor.events
            if kind and kind.listed_as:
                subjects = CALLER.get().portfolios if kind.about_portfolios else ()
                events: list[object] = await Subscriptions(self._logs, processor.name, kind.record).latest(subjects)
                latest[kind.listed_as] = [to_json_fields(event) for event in events]
        versions = (event["version"] for events_of_a_kind in latest.values() for event in events_of_a_kind)
        return pb.ListEventsResponse(**latest, times=await times_of(self._logs.journal, versions))
