"""The calls on affordability. A definition with one area needs no `area`."""

from collections.abc import Iterable

from housetick.client.calls import Call, Stream, each, events, names, one, results
from housetick.client.methods import call, stream
from housetick.contracts.affordability import Affordability, Crossing, Supposing
from housetick.contracts.protobuf import to_message
from housetick.v1 import affordability_pb2 as pb
from housetick.v1.affordability_pb2_grpc import AffordabilityServiceStub as Stub


class AffordabilityCalls:
    @call
    def affordability(
        self, name: str, version: int | None = None, *, area: str = "", period: str = ""
    ) -> Call[Affordability]:
        request = pb.GetAffordabilityRequest(name=name, area=area, period=period, version=version)
        return Call(Stub, "GetAffordability", request, one(Affordability, "affordability"))

    @call
    def ranking(self, name: str, version: int | None = None) -> Call[list[Affordability]]:
        """Every area, most affordable first."""
        return Call(Stub, "RankAreas", pb.RankAreasRequest(name=name, version=version), each(Affordability, "areas"))

    @call
    def affordability_history(
        self, name: str, version: int | None = None, *, area: str = ""
    ) -> Call[list[Affordability]]:
        request = pb.GetAffordabilityHistoryRequest(name=name, area=area, version=version)
        return Call(Stub, "GetAffordabilityHistory", request, each(Affordability, "periods"))

    @call
    def suppose(
        self, name: str, supposing: Supposing, version: int | None = None, *, area: str = "", period: str = ""
    ) -> Call[Affordability]:
        request = pb.SupposeAffordabilityRequest(
            name=name, area=area, period=period, supposing=to_message(pb.Supposing, supposing), version=version
        )
        return Call(Stub, "SupposeAffordability", request, one(Affordability, "affordability"))

    @stream
    def watch_affordability(
        self, name: str, after_version: int | None = None, *, area: str = ""
    ) -> Stream[Affordability]:
        request = pb.WatchAffordabilityRequest(name=name, area=area, after_version=after_version)
        return results(Stub, "WatchAffordability", request, Affordability, "affordability")

    @stream
    def watch_crossings(
        self, definitions: Iterable[str] = (), areas: Iterable[str] = (), after: str | None = None
    ) -> Stream[Crossing]:
        """Each crossing after a cursor, once and in order. "0" is everything; with none, from when it is first read."""
        request = pb.WatchCrossingsRequest(names=names(definitions), areas=names(areas), after=after)
        return events(Stub, "WatchCrossings", request, Crossing, "crossing")
