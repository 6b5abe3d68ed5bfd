"""RiskService."""

from collections.abc import AsyncIterator
from functools import partial

from housetick.contracts.choices import BookKind
from housetick.contracts.errors import InputError
from housetick.contracts.portfolio import KIND, LIMIT, SCENARIO
from housetick.contracts.protobuf import from_request, to_message
from housetick.contracts.risk import Light, LimitChange, ReverseStress, Risk, Scenario, View, WhatIf
from housetick.streaming.runtime.failures import Subject
from housetick.streaming.serving.calls import Context
from housetick.streaming.serving.gauges import Gauges, field_gauges, gauge
from housetick.streaming.serving.logs import Logs
from housetick.streaming.serving.permissions import CALLER
from housetick.streaming.serving.queries import Queries
from housetick.streaming.serving.results import Results
from housetick.streaming.serving.subscriptions import Subscriptions
from housetick.v1 import risk_pb2 as pb
from housetick.v1.risk_pb2_grpc import RiskServiceServicer

_TOTALS = {
    "due_loans": "Loans that are due a revaluation.",
    "due_balance_gbp": "The balance of loans that are due a revaluation.",
    "expected_loss_gbp": "The expected loss, weighted over scenarios.",
}
_SCENARIOS = {
    "indexed_value_gbp": "The homes' value in a scenario's worst year.",
    "negative_equity_balance_gbp": "The balance that is then in negative equity.",
    "sale_shortfall_gbp": "What forced sales would then leave unpaid.",
    "expected_loss_gbp": "The expected loss then.",
}
_LIMITS = {
    "value_pct": "The share of a book that a limit measures.",
    "amber_pct": "Its amber level.",
    "red_pct": "Its red level.",
}
_BANDS = {
    "referred_loans": "Loans referred for a proper valuation.",
    "calibrated_value_gbp": "The calibrated value.",
}


class RiskService(RiskServiceServicer):
    def __init__(self, logs: Logs) -> None:
        self._ledger, self._queries = logs.journal.ledger, Queries(logs, KIND)
        known = partial(self._ledger.portfolios, BookKind.MORTGAGE)
        self._risks = Results(
            logs,
            kind=KIND,
            record=Risk,
            noun="mortgage portfolio",
            known=known,
            prefix="risk/",
            subject_of=lambda name: Subject(portfolio=name),
        )
        self._changes = Subscriptions(logs, KIND, LimitChange)

    def gauges(self) -> Gauges:
        books = self._risks.latest()
        yield from field_gauges(KIND, [KIND], (([book.portfolio], book) for book in books), _TOTALS)
        yield from field_gauges(KIND, [KIND], (([book.portfolio], book.bands) for book in books if book.bands), _BANDS)
        worst = (([book.portfolio, each.name], each.worst) for book in books for each in book.scenarios)
        yield from field_gauges(SCENARIO, [KIND, SCENARIO], worst, _SCENARIOS)
        limits = [([book.portfolio, each.name], each) for book in books for each in book.limits]
        yield from field_gauges(LIMIT, [KIND, LIMIT], limits, _LIMITS)
        lights = ((names, list(Light).index(each.status)) for names, each in limits)
        yield gauge("limit_status", "0 for green, 1 for amber and 2 for red.", [KIND, LIMIT], lights)

    async def GetRisk(self, request: pb.GetRiskRequest, context: Context) -> pb.GetRiskResponse:
        if request.as_at:
            ticket = await self._queries.ticket(request, "risk", request.portfolio, View(request.as_at))
            risk = await self._queries.about_book(Risk, ticket)
        else:
            risk = await self._risks.get(request.portfolio, request)
        return pb.GetRiskResponse(risk=to_message(pb.Risk, risk), journal_version=self._ledger.version)

    async def WatchRisk(self, request: pb.WatchRiskRequest, context: Context) -> AsyncIterator[pb.WatchRiskResponse]:
        async for risk in self._risks.watch(request.portfolio, request):
            yield pb.WatchRiskResponse(risk=to_message(pb.Risk, risk))

    async def RunScenario(self, request: pb.RunScenarioRequest, context: Context) -> pb.RunScenarioResponse:
        if bool(request.name) == request.HasField("scenario"):
            raise InputError("Give either a scenario, or the name of one.")
        view = View(request.as_at, scenario=request.name, supposing=from_request(Scenario, request.scenario))
        ticket = await self._queries.ticket(request, "what if", request.portfolio, view)
        return to_message(pb.RunScenarioResponse, await self._queries.about_book(WhatIf, ticket))

    async def FindBreakingPoints(
        self, request: pb.FindBreakingPointsRequest, context: Context
    ) -> pb.FindBreakingPointsResponse:
        ticket = await self._queries.ticket(request, "reverse", request.portfolio, View(request.as_at))
        return to_message(pb.FindBreakingPointsResponse, await self._queries.about_book(ReverseStress, ticket))

    async def WatchLimits(
        self, request: pb.WatchLimitsRequest, context: Context
    ) -> AsyncIterator[pb.WatchLimitsResponse]:
        await self._risks.check_known(*request.portfolios)
        async for cursor, change in self._changes.follow(request, request.portfolios or CALLER.get().portfolios):
            yield pb.WatchLimitsResponse(cursor=cursor, change=to_message(pb.LimitChange, change) if change else None)
