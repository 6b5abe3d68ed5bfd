"""OwnershipService."""

from collections.abc import AsyncIterator
from functools import partial

from housetick.contracts.ownership import KIND, REGISTER, SCHEME, SchemeFigures, Surplus
from housetick.contracts.protobuf import to_message
from housetick.streaming.runtime.failures import Subject
from housetick.streaming.serving.calls import Context
from housetick.streaming.serving.gauges import Gauges, field_gauges
from housetick.streaming.serving.logs import Logs
from housetick.streaming.serving.results import Results
from housetick.v1 import ownership_pb2 as pb
from housetick.v1.ownership_pb2_grpc import OwnershipServiceServicer

_SCHEMES = {
    "value_gbp": "The value of one of a scheme's homes.",
    "first_year_cost_gbp": "The purchaser's rent and mortgage in the first year.",
    "income_needed_gbp": "The income of which that is 30%.",
    "grant_requirement_gbp": "The grant that the landlord needs for each home.",
    "excess_grant_gbp": "The grant paid for each home, less that.",
}
_REGISTERS = {
    "realised_surplus_gbp": "The surplus on shares that have been bought out.",
    "unrealised_surplus_gbp": "The surplus on shares that remain.",
    "unvalued_gbp": "The initial value of shares that no series reaches.",
}


class OwnershipService(OwnershipServiceServicer):
    def __init__(self, logs: Logs) -> None:
        self._ledger = ledger = logs.journal.ledger
        self._schemes = Results(
            logs,
            kind=KIND,
            record=SchemeFigures,
            noun=SCHEME,
            known=partial(ledger.names, SCHEME),
            prefix=f"{SCHEME}/",
            subject_of=lambda name: Subject(kind=SCHEME, name=name),
        )
        self._registers = Results(
            logs,
            kind=KIND,
            record=Surplus,
            noun=REGISTER,
            known=partial(ledger.names, REGISTER),
            prefix=f"{REGISTER}/",
            subject_of=lambda name: Subject(kind=REGISTER, name=name),
        )

    def gauges(self) -> Gauges:
        yield from field_gauges(SCHEME, [SCHEME], (([each.scheme], each) for each in self._schemes.latest()), _SCHEMES)
        registers = (([each.register], each) for each in self._registers.latest())
        yield from field_gauges(REGISTER, [REGISTER], registers, _REGISTERS)

    async def GetScheme(self, request: pb.GetSchemeRequest, context: Context) -> pb.GetSchemeResponse:
        scheme = to_message(pb.SchemeFigures, await self._schemes.get(request.name, request))
        return pb.GetSchemeResponse(scheme=scheme, journal_version=self._ledger.version)

    async def WatchScheme(
        self, request: pb.WatchSchemeRequest, context: Context
    ) -> AsyncIterator[pb.WatchSchemeResponse]:
        async for scheme in self._schemes.watch(request.name, request):
            yield pb.WatchSchemeResponse(scheme=to_message(pb.SchemeFigures, scheme))

    async def GetSurplus(self, request: pb.GetSurplusRequest, context: Context) -> pb.GetSurplusResponse:
        surplus = to_message(pb.Surplus, await self._registers.get(request.name, request))
        return pb.GetSurplusResponse(surplus=surplus, journal_version=self._ledger.version)

    async def WatchSurplus(
        self, request: pb.WatchSurplusRequest, context: Context
    ) -> AsyncIterator[pb.WatchSurplusResponse]:
        async for surplus in self._registers.watch(request.name, request):
            yield pb.WatchSurplusResponse(surplus=to_message(pb.Surplus, surplus))
