"""The calls on series, definitions and the system's status."""

from datetime import datetime

from housetick.client.calls import Call, each, one
from housetick.client.methods import call
from housetick.contracts.market import Observation, Outcome, SeriesSummary, Submission
from housetick.contracts.protobuf import to_message
from housetick.contracts.status import SystemStatus
from housetick.v1 import market_pb2 as pb
from housetick.v1.market_pb2_grpc import MarketServiceStub as Stub
from housetick.v1.operations_pb2 import GetStatusRequest
from housetick.v1.operations_pb2_grpc import OperationsServiceStub


class MarketCalls:
    @call
    def series(self, prefix: str = "", version: int | None = None) -> Call[list[SeriesSummary]]:
        request = pb.ListSeriesRequest(prefix=prefix, version=version)
        return Call(Stub, "ListSeries", request, each(SeriesSummary, "series"))

    @call
    def observations(self, series: str, version: int | None = None) -> Call[list[Observation]]:
        request = pb.GetSeriesRequest(name=series, version=version)
        return Call(Stub, "GetSeries", request, each(Observation, "observations"))

    @call
    def publish(self, submission: Submission, *, dry_run: bool = False) -> Call[Outcome]:
        request = pb.PublishRequest(submission=to_message(pb.Submission, submission), dry_run=dry_run)
        return Call(Stub, "Publish", request, one(Outcome, "outcome"), repeatable=False)

    @call
    def status(self) -> Call[SystemStatus]:
        return Call(OperationsServiceStub, "GetStatus", GetStatusRequest(), one(SystemStatus, "status"))

    @call
    def version_at(self, time: datetime | str) -> Call[int]:
        """The version that stood at a time. One with no zone is in the UK's, and a day alone is its end."""
        return Call(Stub, "FindVersion", pb.FindVersionRequest(time=str(time)), lambda reply: int(reply.version))

    @call
    def definition(self, kind: str, name: str, version: int | None = None) -> Call[str]:
        """As JSON."""
        request = pb.GetDefinitionRequest(kind=kind, name=name, version=version)
        return Call(Stub, "GetDefinition", request, lambda reply: str(reply.body))
