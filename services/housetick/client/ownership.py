"""The calls on low-cost home ownership."""

from housetick.client.calls import Call, Stream, Version, numbered, record_in, result_watch
from housetick.client.methods import call, stream
from housetick.contracts.ownership import SchemeFigures, SchemeSupposing, Surplus
from housetick.contracts.protobuf import to_message
from housetick.v1 import ownership_pb2 as pb
from housetick.v1.ownership_pb2_grpc import OwnershipServiceStub as Stub


class OwnershipCalls:
    @call
    def scheme(self, name: str, version: Version = None) -> Call[SchemeFigures]:
        """Return a scheme's costs, the income that it needs and its grant requirement."""
        request = pb.GetSchemeRequest(name=name, version=numbered(version))
        return Call(stub=Stub, method="GetScheme", request=request, read=record_in(SchemeFigures, "scheme"))

    @stream
    def watch_scheme(self, name: str, after_version: Version = None) -> Stream[SchemeFigures]:
        """Yield a scheme's figures now and whenever they change, or every change after a version."""
        request = pb.WatchSchemeRequest(name=name, after_version=numbered(after_version))
        return result_watch(stub=Stub, method="WatchScheme", request=request, record=SchemeFigures, field="scheme")

    @call
    def suppose_scheme(self, name: str, supposing: SchemeSupposing, version: Version = None) -> Call[SchemeFigures]:
        """Return what a scheme's figures would be at other prices, costs, rates or terms."""
        request = pb.SupposeSchemeRequest(
            name=name, supposing=to_message(pb.SchemeSupposing, supposing), version=numbered(version)
        )
        return Call(stub=Stub, method="SupposeScheme", request=request, read=record_in(SchemeFigures, "scheme"))

    @call
    def surplus(self, register: str, version: Version = None) -> Call[Surplus]:
        """Return the surplus on a register of retained shares."""
        request = pb.GetSurplusRequest(name=register, version=numbered(version))
        return Call(stub=Stub, method="GetSurplus", request=request, read=record_in(Surplus, "surplus"))

    @stream
    def watch_surplus(self, register: str, after_version: Version = None) -> Stream[Surplus]:
        """Yield a register's surplus now and whenever it changes, or every change after a version."""
        request = pb.WatchSurplusRequest(name=register, after_version=numbered(after_version))
        return result_watch(stub=Stub, method="WatchSurplus", request=request, record=Surplus, field="surplus")
