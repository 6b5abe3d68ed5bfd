"""The call for a bridge, which suits both kinds of book."""

from collections.abc import Iterable
from datetime import date

from housetick.client.calls import Call, Version, day_in_words, numbered, record_in
from housetick.client.methods import call
from housetick.contracts.bridges import Bridge, BridgeQuery
from housetick.contracts.protobuf import to_message
from housetick.contracts.slices import Grouping
from housetick.v1 import bridges_pb2 as pb
from housetick.v1.bridges_pb2_grpc import BridgeServiceStub as Stub


class BridgeCalls:
    @call
    def bridge(
        self,
        portfolio: str,
        from_version: Version = None,
        version: Version = None,
        *,
        by: str | Grouping | None = None,
        measures: str | Iterable[str] = (),
        scenario: str = "",
        from_as_at: str = "",
        as_at: str = "",
        from_basis: str = "",
        basis: str = "",
        from_on: date | str | None = None,
        on: date | str | None = None,
    ) -> Call[Bridge]:
        """Return why a book's measures moved between two versions or closes, in total and `by` a column.

        By default it is since the last close or, with no close, it is the last move. The bases, and the days to price
        on, are for equity release.
        """
        request = pb.GetBridgeRequest(
            portfolio=portfolio,
            from_version=numbered(from_version),
            version=numbered(version),
            query=to_message(pb.BridgeQuery, BridgeQuery.written(by=by, measures=measures, scenario=scenario)),
            from_as_at=from_as_at,
            as_at=as_at,
            from_basis=from_basis,
            basis=basis,
            from_day=day_in_words(from_on),
            day=day_in_words(on),
        )
        return Call(stub=Stub, method="GetBridge", request=request, read=record_in(Bridge, "bridge"))
