"""The calls on low-cost home ownership."""

from housetick.client.calls import Call, Stream, one, results
from housetick.client.methods import call, stream
from housetick.contracts.ownership import SchemeFigures, Surplus
from housetick.v1 import ownership_pb2 as pb
from housetick.v1.ownership_pb2_grpc import OwnershipServiceStub as Stub


class OwnershipCalls:
    @call
    def scheme(self, name: str, version: int | None = None) -> Call[SchemeFigures]:
        return Call(Stub, "GetScheme", pb.GetSchemeRequest(name=name, version=version), one(SchemeFigures, "scheme"))

    @stream
    def watch_scheme(self, name: str, after_version: int | None = None) -> Stream[SchemeFigures]:
        request = pb.WatchSchemeRequest(name=name, after_version=after_version)
        return results(Stub, "WatchScheme", request, SchemeFigures, "scheme")

    @call
    def surplus(self, register: str, version: int | None = None) -> Call[Surplus]:
        return Call(Stub, "GetSurplus", pb.GetSurplusRequest(name=register, version=version), one(Surplus, "surplus"))

    @stream
    def watch_surplus(self, register: str, after_version: int | None = None) -> Stream[Surplus]:
        request = pb.WatchSurplusRequest(name=register, after_version=after_version)
        return results(Stub, "WatchSurplus", request, Surplus, "surplus")
