"""The calls on series, definitions and the system's status."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import datetime

from housetick.client.calls import (
    Call,
    Steps,
    Stream,
    Version,
    list_of_names,
    numbered,
    record_in,
    records_in,
    whole_reply,
)
from housetick.client.changes import PathOrFrame, publishing_files
from housetick.client.methods import call, steps, stream
from housetick.contracts.local_index import LocalSeries
from housetick.contracts.market import Observation, Outcome, SeriesSummary, Submission
from housetick.contracts.prices import AreaPrices
from housetick.contracts.protobuf import from_message, to_message
from housetick.contracts.revisions import Revisions
from housetick.contracts.status import SystemStatus
from housetick.v1 import market_pb2 as pb
from housetick.v1.market_pb2_grpc import MarketServiceStub as Stub
from housetick.v1.operations_pb2 import GetStatusRequest
from housetick.v1.operations_pb2_grpc import OperationsServiceStub


class MarketCalls:
    @call
    def series(self, prefix: str = "", version: Version = None) -> Call[list[SeriesSummary]]:
        """Return a summary of each series whose name starts with `prefix`."""
        request = pb.ListSeriesRequest(prefix=prefix, version=numbered(version))
        return Call(stub=Stub, method="ListSeries", request=request, read=records_in(SeriesSummary, "series"))

    @call
    def observations(self, series: str, version: Version = None) -> Call[list[Observation]]:
        """Return every figure of a series, the oldest first."""
        request = pb.GetSeriesRequest(name=series, version=numbered(version))
        return Call(stub=Stub, method="GetSeries", request=request, read=records_in(Observation, "observations"))

    @call
    def local_series(self, place: str, property_type: str = "all", version: Version = None) -> Call[LocalSeries]:
        """Return the local repeat-sales index of an outcode or a postcode sector, beside the UK HPI."""
        request = pb.GetLocalSeriesRequest(place=place, property_type=property_type, version=numbered(version))
        return Call(stub=Stub, method="GetLocalSeries", request=request, read=record_in(LocalSeries, "series"))

    @call
    def revisions(self, series: str, version: Version = None, *, releases: int | None = None) -> Call[Revisions]:
        """Return what each of its feed's latest `releases`, by default 24, did to a series."""
        request = pb.ListRevisionsRequest(name=series, version=numbered(version), releases=releases)
        return Call(stub=Stub, method="ListRevisions", request=request, read=whole_reply(Revisions))

    @stream
    def prices(self, areas: Iterable[str] = (), version: Version = None) -> Stream[AreaPrices]:
        """Yield each area's UK HPI prices with their gaps filled. `areas` are codes or names; the default is all."""
        request = pb.StreamPricesRequest(areas=list_of_names(areas), version=numbered(version))
        return Stream(
            stub=Stub, method="StreamPrices", request=request, read=lambda reply: [from_message(AreaPrices, reply)]
        )

    @steps
    def publish(
        self, submission: Submission | PathOrFrame, *, dry_run: bool = False, reason: str = ""
    ) -> Steps[Outcome]:
        """Offer figures, a file or a data frame as one release, and return what became of it.

        `publish_files` takes several files, and the options for reading them.
        """
        if not isinstance(submission, Submission):
            receipt = yield from publishing_files([submission], dry_run=dry_run, reason=reason)
            return replace(receipt.releases[0], effects=receipt.effects)
        request = pb.PublishRequest(submission=to_message(pb.Submission, submission), dry_run=dry_run, reason=reason)
        outcome: Outcome = yield Call(
            stub=Stub, method="Publish", request=request, read=record_in(Outcome, "outcome"), repeatable=False
        )
        return outcome

    @call
    def status(self) -> Call[SystemStatus]:
        """Return what `housetick status` prints."""
        request = GetStatusRequest()
        return Call(
            stub=OperationsServiceStub, method="GetStatus", request=request, read=record_in(SystemStatus, "status")
        )

    @call
    def version_at(self, time: datetime | str) -> Call[int]:
        """Return the version that stood at a time. A time with no zone is UK time, and a day alone means its end."""
        request = pb.FindVersionRequest(time=str(time))
        return Call(stub=Stub, method="FindVersion", request=request, read=lambda reply: int(reply.version))

    @call
    def definition(self, kind: str, name: str, version: Version = None) -> Call[str]:
        """Return a definition as JSON."""
        request = pb.GetDefinitionRequest(kind=kind, name=name, version=numbered(version))
        return Call(stub=Stub, method="GetDefinition", request=request, read=lambda reply: str(reply.body))
