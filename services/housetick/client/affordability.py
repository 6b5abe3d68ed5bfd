"""The calls on affordability. A definition that has only one area needs no `area`."""

from collections.abc import Iterable

from housetick.client.calls import (
    Call,
    Stream,
    Version,
    event_watch,
    list_of_names,
    numbered,
    record_in,
    records_in,
    result_watch,
)
from housetick.client.methods import call, stream
from housetick.contracts.affordability import Affordability, Crossing, Sentiment, Supposing, Years
from housetick.contracts.keywords import from_keywords
from housetick.contracts.protobuf import to_message
from housetick.v1 import affordability_pb2 as pb
from housetick.v1.affordability_pb2_grpc import AffordabilityServiceStub as Stub


class AffordabilityCalls:
    @call
    def affordability(
        self, name: str, version: Version = None, *, area: str = "", period: str = ""
    ) -> Call[Affordability]:
        """Return an area's indices with their working, for its latest period or for an earlier `period`."""
        request = pb.GetAffordabilityRequest(name=name, area=area, period=period, version=numbered(version))
        return Call(
            stub=Stub, method="GetAffordability", request=request, read=record_in(Affordability, "affordability")
        )

    @call
    def ranking(self, name: str, version: Version = None, *, period: str = "") -> Call[list[Affordability]]:
        """Return a definition's areas group by group, most affordable first, for their latest periods or a `period`."""
        request = pb.RankAreasRequest(name=name, period=period, version=numbered(version))
        return Call(stub=Stub, method="RankAreas", request=request, read=records_in(Affordability, "areas"))

    @call
    def affordability_history(self, name: str, version: Version = None, *, area: str = "") -> Call[list[Affordability]]:
        """Return an area's indices for every period."""
        request = pb.GetAffordabilityHistoryRequest(name=name, area=area, version=numbered(version))
        return Call(
            stub=Stub, method="GetAffordabilityHistory", request=request, read=records_in(Affordability, "periods")
        )

    @call
    def suppose(
        self, name: str, supposing: Supposing, version: Version = None, *, area: str = "", period: str = ""
    ) -> Call[Affordability]:
        """Return what an area's indices would be with other inputs."""
        request = pb.SupposeAffordabilityRequest(
            name=name,
            area=area,
            period=period,
            supposing=to_message(pb.Supposing, supposing),
            version=numbered(version),
        )
        return Call(
            stub=Stub, method="SupposeAffordability", request=request, read=record_in(Affordability, "affordability")
        )

    @call
    def sentiment(
        self,
        name: str,
        version: Version = None,
        *,
        area: str = "",
        first_year: int | None = None,
        last_year: int | None = None,
    ) -> Call[Sentiment]:
        """Return how well each of an area's indices follows buying sentiment, year by year."""
        years = from_keywords(Years, first_year=first_year, last_year=last_year)
        request = pb.GetSentimentRequest(
            name=name, area=area, first_year=years.first_year, last_year=years.last_year, version=numbered(version)
        )
        return Call(stub=Stub, method="GetSentiment", request=request, read=record_in(Sentiment, "sentiment"))

    @stream
    def watch_affordability(self, name: str, after_version: Version = None, *, area: str = "") -> Stream[Affordability]:
        """Yield an area's indices now and whenever they change, or every change after a version."""
        request = pb.WatchAffordabilityRequest(name=name, area=area, after_version=numbered(after_version))
        return result_watch(
            stub=Stub, method="WatchAffordability", request=request, record=Affordability, field="affordability"
        )

    @stream
    def watch_crossings(
        self, definitions: Iterable[str] = (), areas: Iterable[str] = (), after: str | None = None
    ) -> Stream[Crossing]:
        """Yield each crossing of a level, once and in order, after the cursor `after`.

        The cursor "0" gives every one. With no cursor, the watch starts when it is first read.
        """
        request = pb.WatchCrossingsRequest(names=list_of_names(definitions), areas=list_of_names(areas), after=after)
        return event_watch(stub=Stub, method="WatchCrossings", request=request, record=Crossing, field="crossing")
