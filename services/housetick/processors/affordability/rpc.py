"""AffordabilityService."""

from collections.abc import AsyncIterator
from typing import Any

from housetick.contracts.affordability import (
    KIND,
    AboutArea,
    Affordability,
    AreaHistory,
    Crossing,
    Supposing,
    chosen_area,
    ranked,
)
from housetick.contracts.protobuf import from_request, to_message
from housetick.processors.affordability.declaration import AREAS
from housetick.streaming.serving.calls import Context
from housetick.streaming.serving.logs import Logs
from housetick.streaming.serving.queries import Queries
from housetick.streaming.serving.results import Results
from housetick.streaming.serving.subscriptions import Subscriptions
from housetick.v1 import affordability_pb2 as pb
from housetick.v1.affordability_pb2_grpc import AffordabilityServiceServicer


class AffordabilityService(AffordabilityServiceServicer):
    def __init__(self, logs: Logs) -> None:
        self._logs, self._ledger, self._queries = logs, logs.journal.ledger, Queries(logs, KIND)
        self._areas = Results(logs, KIND, AREAS)
        self._crossings = Subscriptions(logs, KIND, Crossing)

    async def _ask(self, request: Any, supposing: Supposing | None = None) -> pb.Affordability:
        asked = AboutArea(request.area, request.period, supposing)
        ticket = await self._queries.ticket(request, "period", request.name, asked)
        return to_message(pb.Affordability, await self._queries.answer(Affordability, ticket))

    async def GetAffordability(
        self, request: pb.GetAffordabilityRequest, context: Context
    ) -> pb.GetAffordabilityResponse:
        if request.period:
            found = await self._ask(request)
        else:
            areas = await self._areas.members(request.name, request)
            found = to_message(pb.Affordability, areas[chosen_area(request.name, request.area, areas)]())
        return pb.GetAffordabilityResponse(affordability=found, journal_version=self._ledger.version)

    async def RankAreas(self, request: pb.RankAreasRequest, context: Context) -> pb.RankAreasResponse:
        areas = ranked(decode() for decode in (await self._areas.members(request.name, request)).values())
        return pb.RankAreasResponse(areas=(to_message(pb.Affordability, area) for area in areas))

    async def GetAffordabilityHistory(
        self, request: pb.GetAffordabilityHistoryRequest, context: Context
    ) -> pb.GetAffordabilityHistoryResponse:
        ticket = await self._queries.ticket(request, "history", request.name, AboutArea(request.area))
        return to_message(pb.GetAffordabilityHistoryResponse, await self._queries.answer(AreaHistory, ticket))

    async def SupposeAffordability(
        self, request: pb.SupposeAffordabilityRequest, context: Context
    ) -> pb.SupposeAffordabilityResponse:
        supposed = await self._ask(request, from_request(Supposing, request.supposing))
        return pb.SupposeAffordabilityResponse(affordability=supposed)

    async def WatchAffordability(
        self, request: pb.WatchAffordabilityRequest, context: Context
    ) -> AsyncIterator[pb.WatchAffordabilityResponse]:
        area = chosen_area(request.name, request.area, await self._areas.members(request.name, request))
        async for found in self._areas.watch(request.name, request, area):
            yield pb.WatchAffordabilityResponse(affordability=to_message(pb.Affordability, found))

    async def WatchCrossings(
        self, request: pb.WatchCrossingsRequest, context: Context
    ) -> AsyncIterator[pb.WatchCrossingsResponse]:
        await self._areas.check_known(*request.names)
        async for cursor, crossing in self._crossings.follow(request, request.names):
            if crossing is None:
                yield pb.WatchCrossingsResponse(cursor=cursor)
            elif not request.areas or crossing.area in request.areas:
                yield pb.WatchCrossingsResponse(cursor=cursor, crossing=to_message(pb.Crossing, crossing))
