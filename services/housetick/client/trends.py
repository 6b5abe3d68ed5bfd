"""The calls on a book's figures over time, which suit both kinds of book."""

from housetick.client.calls import Call, Version, numbered, record_in
from housetick.client.methods import call
from housetick.contracts.trends import IndexedBack, Trend, check_months_back
from housetick.v1 import trends_pb2 as pb
from housetick.v1.trends_pb2_grpc import TrendServiceStub as Stub


class TrendCalls:
    @call
    def trend(
        self, portfolio: str, version: Version = None, *, with_present: bool = False, basis: str = ""
    ) -> Call[Trend]:
        """Return what a book was at each close, as far as a version or a close.

        `with_present` adds a last row for the book as it is at that version, unless a close has that row already.
        """
        request = pb.GetTrendRequest(
            portfolio=portfolio, version=numbered(version), with_present=with_present, basis=basis
        )
        return Call(stub=Stub, method="GetTrend", request=request, read=record_in(Trend, "trend"))

    @call
    def indexed_back(
        self, portfolio: str, version: Version = None, *, months: int | None = None, basis: str = ""
    ) -> Call[IndexedBack]:
        """Return a book's present loans at earlier house prices, which is not what the book was.

        It has the index's last so many `months`. By default it has the months of the book's closes, or else 12.
        """
        if months is not None:
            check_months_back(months)
        request = pb.GetIndexedBackRequest(portfolio=portfolio, version=numbered(version), months=months, basis=basis)
        return Call(stub=Stub, method="GetIndexedBack", request=request, read=record_in(IndexedBack, "indexed_back"))
