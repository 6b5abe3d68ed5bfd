"""The gRPC service for a portfolio's scenarios, limits and breaking points."""

from collections.abc import AsyncIterator

from housetick.contracts.errors import InputError, NotFoundError
from housetick.contracts.portfolio import KIND, LIMIT
from housetick.contracts.protobuf import from_request, to_message
from housetick.contracts.risk import Limit, LimitChange, ReverseStress, Risk, Scenario, View, WhatIf
from housetick.processors.portfolio.declaration import RISKS
from housetick.processors.portfolio.rpc.tickets import portfolio_ticket
from housetick.streaming.serving.calls import Context
from housetick.streaming.serving.logs import Logs
from housetick.streaming.serving.permissions import CALLER
from housetick.streaming.serving.queries import Queries
from housetick.streaming.serving.results import Results
from housetick.streaming.serving.subscriptions import Subscriptions
from housetick.streaming.serving.versions import is_of_an_old_tape
from housetick.v1 import columns_pb2
from housetick.v1 import risk_pb2 as pb
from housetick.v1.risk_pb2_grpc import RiskServiceServicer


class RiskService(RiskServiceServicer):
    """It gives the published risk where that will do, and puts any other question to the workers."""

    def __init__(self, logs: Logs) -> None:
        self._journal = logs.journal
        self._ledger = logs.journal.ledger
        self._timeline = logs.timeline
        self._queries = Queries(logs, KIND)
        self._risks = Results(logs, KIND, RISKS)
        self._changes = Subscriptions(logs, KIND, LimitChange)

    async def GetRisk(self, request: pb.GetRiskRequest, context: Context) -> pb.GetRiskResponse:
        risk = await self._risk(request, as_at=request.as_at)
        return pb.GetRiskResponse(risk=to_message(pb.Risk, risk), journal_version=self._ledger.version)

    async def GetLimitFilter(self, request: pb.GetLimitFilterRequest, context: Context) -> pb.GetLimitFilterResponse:
        # Only the portfolio's own limits are looked at, so a limited token learns nothing of any other.
        risk = await self._risk(request)
        statuses = {status.name: status for status in risk.limits}
        if request.limit not in statuses:
            raise NotFoundError.among(LIMIT, request.limit, statuses)
        limit = (await self._timeline.at(risk.version)).named(LIMIT, request.limit, Limit)
        # A concentration's note names the region that it was measured in.
        conditions = limit.counted(largest_region=statuses[request.limit].note)
        where = (to_message(columns_pb2.Condition, condition) for condition in conditions)
        return pb.GetLimitFilterResponse(where=where, scenario=limit.scenario)

    async def _risk(self, request: pb.GetRiskRequest | pb.GetLimitFilterRequest, *, as_at: str = "") -> Risk:
        if as_at or await is_of_an_old_tape(self._journal, request):
            ticket = await portfolio_ticket(self._queries, request, question="risk", view=View(as_at=as_at))
            return await self._queries.about_book(Risk, ticket)
        return await self._risks.get(request.portfolio, request)

    async def RunScenario(self, request: pb.RunScenarioRequest, context: Context) -> pb.RunScenarioResponse:
        if bool(request.name) == request.HasField("scenario"):
            raise InputError("Give either a scenario, or the name of one.")
        view = View(as_at=request.as_at, scenario=request.name, supposing=from_request(Scenario, request.scenario))
        ticket = await portfolio_ticket(self._queries, request, question="what if", view=view)
        return to_message(pb.RunScenarioResponse, await self._queries.about_book(WhatIf, ticket))

    async def FindBreakingPoints(
        self, request: pb.FindBreakingPointsRequest, context: Context
    ) -> pb.FindBreakingPointsResponse:
        ticket = await portfolio_ticket(self._queries, request, question="reverse", view=View(as_at=request.as_at))
        return to_message(pb.FindBreakingPointsResponse, await self._queries.about_book(ReverseStress, ticket))

    async def WatchLimits(
        self, request: pb.WatchLimitsRequest, context: Context
    ) -> AsyncIterator[pb.WatchLimitsResponse]:
        # A subscriber that resumes must still be able to hear that a book has been removed.
        await self._risks.check_ever_known(*request.portfolios)
        portfolios = request.portfolios or CALLER.get().portfolios
        async for cursor, change in self._changes.follow(request, portfolios):
            message = to_message(pb.LimitChange, change) if change else None
            yield pb.WatchLimitsResponse(cursor=cursor, change=message)
