"""The gateway's answers to the affordability RPCs.

Each area's latest figures are published, so the gateway has them. For anything else it asks a worker: see questions.py.
"""

from collections.abc import AsyncIterator

from housetick.contracts.affordability import (
    HISTORY_QUESTION,
    KIND,
    PERIOD_QUESTION,
    RANKING_QUESTION,
    SENTIMENT_QUESTION,
    AboutArea,
    AboutSentiment,
    Affordability,
    AreaHistory,
    AreasInPeriod,
    Crossing,
    Sentiment,
    Supposing,
    Years,
    chosen_area,
    ranked,
)
from housetick.contracts.protobuf import from_request, to_message
from housetick.contracts.records import from_fields
from housetick.processors.affordability.declaration import AREAS
from housetick.streaming.serving.calls import Context
from housetick.streaming.serving.logs import Logs
from housetick.streaming.serving.queries import Queries
from housetick.streaming.serving.results import Results
from housetick.streaming.serving.subscriptions import Subscriptions
from housetick.v1 import affordability_pb2 as pb
from housetick.v1.affordability_pb2_grpc import AffordabilityServiceServicer


class AffordabilityService(AffordabilityServiceServicer):
    """The service in affordability.proto, which describes each of these methods."""

    def __init__(self, logs: Logs) -> None:
        self._ledger = logs.journal.ledger
        self._queries = Queries(logs, KIND)
        self._areas = Results(logs, KIND, AREAS)
        self._crossings = Subscriptions(logs, KIND, Crossing)

    async def GetAffordability(
        self, request: pb.GetAffordabilityRequest, context: Context
    ) -> pb.GetAffordabilityResponse:
        if request.period:
            figures = await self._ask_a_worker(request, supposing=None)
        else:
            decoders = await self._areas.members(request.name, request)
            decode = decoders[chosen_area(request.name, request.area, decoders)]
            figures = decode()
        return pb.GetAffordabilityResponse(
            affordability=to_message(pb.Affordability, figures), journal_version=self._ledger.version
        )

    async def RankAreas(self, request: pb.RankAreasRequest, context: Context) -> pb.RankAreasResponse:
        if request.period:
            asked = AboutArea(area="", period=request.period)
            ticket = await self._queries.ticket(
                request, question=RANKING_QUESTION, subject=request.name, argument=asked
            )
            areas = ranked((await self._queries.answer(AreasInPeriod, ticket)).areas)
        else:
            decoders = await self._areas.members(request.name, request)
            areas = ranked(decode() for decode in decoders.values())
        return pb.RankAreasResponse(areas=(to_message(pb.Affordability, area) for area in areas))

    async def GetAffordabilityHistory(
        self, request: pb.GetAffordabilityHistoryRequest, context: Context
    ) -> pb.GetAffordabilityHistoryResponse:
        asked = AboutArea(area=request.area)
        ticket = await self._queries.ticket(request, question=HISTORY_QUESTION, subject=request.name, argument=asked)
        history = await self._queries.answer(AreaHistory, ticket)
        return to_message(pb.GetAffordabilityHistoryResponse, history)

    async def SupposeAffordability(
        self, request: pb.SupposeAffordabilityRequest, context: Context
    ) -> pb.SupposeAffordabilityResponse:
        figures = await self._ask_a_worker(request, supposing=from_request(Supposing, request.supposing))
        return pb.SupposeAffordabilityResponse(affordability=to_message(pb.Affordability, figures))

    async def GetSentiment(self, request: pb.GetSentimentRequest, context: Context) -> pb.GetSentimentResponse:
        limits = {name: getattr(request, name) for name in ("first_year", "last_year") if request.HasField(name)}
        asked = AboutSentiment(area=request.area, years=from_fields(Years, limits))
        ticket = await self._queries.ticket(request, question=SENTIMENT_QUESTION, subject=request.name, argument=asked)
        sentiment = await self._queries.answer(Sentiment, ticket)
        return pb.GetSentimentResponse(sentiment=to_message(pb.Sentiment, sentiment))

    async def WatchAffordability(
        self, request: pb.WatchAffordabilityRequest, context: Context
    ) -> AsyncIterator[pb.WatchAffordabilityResponse]:
        area = chosen_area(request.name, request.area, areas=await self._areas.members(request.name, request))
        async for figures in self._areas.watch(request.name, request, area):
            yield pb.WatchAffordabilityResponse(affordability=to_message(pb.Affordability, figures))

    async def WatchCrossings(
        self, request: pb.WatchCrossingsRequest, context: Context
    ) -> AsyncIterator[pb.WatchCrossingsResponse]:
        await self._areas.check_known(*request.names)
        async for cursor, crossing in self._crossings.follow(request, request.names):
            if crossing is None:
                yield pb.WatchCrossingsResponse(cursor=cursor)
            elif not request.areas or crossing.area in request.areas:
                yield pb.WatchCrossingsResponse(cursor=cursor, crossing=to_message(pb.Crossing, crossing))

    async def _ask_a_worker(
        self, request: pb.GetAffordabilityRequest | pb.SupposeAffordabilityRequest, *, supposing: Supposing | None
    ) -> Affordability:
        """Return an area's figures in the request's period, as a worker works them out."""
        asked = AboutArea(area=request.area, period=request.period, supposing=supposing)
        ticket = await self._queries.ticket(request, question=PERIOD_QUESTION, subject=request.name, argument=asked)
        return await self._queries.answer(Affordability, ticket)
