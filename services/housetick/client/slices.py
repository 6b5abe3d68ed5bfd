"""The calls on slices, which suit both kinds of book."""

from collections.abc import Iterable
from datetime import date

from housetick.client.calls import (
    Call,
    Stream,
    Version,
    day_in_words,
    numbered,
    record_in,
    records_in,
    result_watch,
    whole_reply,
)
from housetick.client.methods import call, stream
from housetick.contracts.filters import Filters
from housetick.contracts.protobuf import to_message
from housetick.contracts.risk import Scenario
from housetick.contracts.saved_slices import SavedSlice
from housetick.contracts.slices import BookColumns, Groupings, Slice, SliceQuery
from housetick.v1 import risk_pb2
from housetick.v1 import slices_pb2 as pb
from housetick.v1.slices_pb2_grpc import SliceServiceStub as Stub


class SliceCalls:
    @call
    def columns(self, portfolio: str, version: Version = None, *, scenario: str = "") -> Call[BookColumns]:
        """Return what a book's loans can be grouped, filtered and sorted by, and what can be measured."""
        request = pb.ListColumnsRequest(portfolio=portfolio, version=numbered(version), scenario=scenario)
        return Call(stub=Stub, method="ListColumns", request=request, read=whole_reply(BookColumns))

    @call
    def slice(
        self,
        portfolio: str,
        version: Version = None,
        *,
        by: Groupings = (),
        measures: str | Iterable[str] = (),
        where: Filters = (),
        scenario: str | Scenario = "",
        as_at: str = "",
        basis: str = "",
        on: date | str | None = None,
    ) -> Call[Slice]:
        """Return measures of the loans that pass a filter, by up to three columns.

        For an equity-release book, `scenario` names a stress of the `basis`, and `on` is the day to price on.
        """
        request = pb.GetSliceRequest(
            portfolio=portfolio,
            version=numbered(version),
            query=to_message(pb.SliceQuery, SliceQuery.written(by=by, measures=measures, where=where)),
            as_at=as_at,
            basis=basis,
            day=day_in_words(on),
        )
        if isinstance(scenario, str):
            request.scenario = scenario
        else:
            request.supposing.CopyFrom(to_message(risk_pb2.Scenario, scenario))
        return Call(stub=Stub, method="GetSlice", request=request, read=record_in(Slice, "slice"))

    @call
    def saved_slices(self, portfolio: str, version: Version = None) -> Call[list[SavedSlice]]:
        """Return every saved slice of a book, with its name and title. One that has failed has only a `problem`."""
        request = pb.ListSavedSlicesRequest(portfolio=portfolio, version=numbered(version))
        return Call(stub=Stub, method="ListSavedSlices", request=request, read=records_in(SavedSlice, "slices"))

    @call
    def saved_slice(self, portfolio: str, name: str, version: Version = None) -> Call[Slice]:
        """Return a saved slice as it was published. If it has failed, raise FailedError with the reason."""
        request = pb.GetSavedSliceRequest(portfolio=portfolio, name=name, version=numbered(version))
        return Call(stub=Stub, method="GetSavedSlice", request=request, read=record_in(Slice, "slice"))

    @stream
    def watch_slice(self, portfolio: str, name: str, after_version: Version = None) -> Stream[Slice]:
        """Yield a saved slice now and whenever it changes, or every change after a version."""
        request = pb.WatchSliceRequest(portfolio=portfolio, name=name, after_version=numbered(after_version))
        return result_watch(stub=Stub, method="WatchSlice", request=request, record=Slice, field="slice")
