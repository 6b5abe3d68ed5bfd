"""Every RPC that the gateway serves: its own, and those that the processors declare."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from importlib import import_module
from pkgutil import resolve_name
from types import SimpleNamespace
from typing import Any

import grpc

from housetick import registry
from housetick.contracts.choices import Role
from housetick.contracts.declarations import Rpc, RpcService, every_portfolio, its_portfolio, no_portfolio
from housetick.contracts.portfolio import KIND as PORTFOLIO_SETTINGS
from housetick.streaming.serving.logs import Logs
from housetick.streaming.serving.plain_rpcs import plain_handler


def _portfolios_in_definitions(request: Any) -> Iterable[str] | None:
    """A kind of definition that can name portfolios concerns them all, and so does one that is not known."""
    kind = registry.definition_kinds().get(request.kind)
    return () if kind and not kind.about_portfolios else None


def _portfolios_in_definition(request: Any) -> Iterable[str] | None:
    """A portfolio's own settings have its name, and concern it alone."""
    return [request.name] if request.kind == PORTFOLIO_SETTINGS else _portfolios_in_definitions(request)


def _portfolio_defined(request: Any) -> Iterable[str] | None:
    """The only definition that a limited token can change is its own portfolio's settings."""
    return [request.name] if request.kind == PORTFOLIO_SETTINGS else None


def _portfolio_uploaded(request: Any) -> Iterable[str]:
    """Only the first message of an upload names its portfolio, and the others are not asked."""
    return [request.order.portfolio] if request.HasField("order") else []


def _portfolio_asked_about(request: Any) -> Iterable[str]:
    return [request.portfolio] if request.portfolio else []


_OWN_SERVICES = (
    RpcService(
        name="MarketService",
        proto="market",
        servicer="housetick.gateway.market:MarketService",
        rpcs=(
            Rpc(name="ListSeries", role=Role.READ, concerns=no_portfolio),
            Rpc(name="GetSeries", role=Role.READ, concerns=no_portfolio),
            Rpc(name="GetLocalSeries", role=Role.READ, concerns=no_portfolio),
            Rpc(name="ListRevisions", role=Role.READ, concerns=no_portfolio),
            Rpc(name="StreamPrices", role=Role.READ, concerns=no_portfolio),
            Rpc(name="GetDefinition", role=Role.READ, concerns=_portfolios_in_definition),
            Rpc(name="ListDefinitions", role=Role.READ, concerns=_portfolios_in_definitions),
            Rpc(name="FindVersion", role=Role.READ, concerns=_portfolio_asked_about),
            Rpc(name="Publish", role=Role.WRITE, concerns=every_portfolio),
        ),
    ),
    RpcService(
        name="SliceService",
        proto="slices",
        servicer="housetick.gateway.slices:SliceService",
        rpcs=(
            Rpc(name="ListColumns", role=Role.READ, concerns=its_portfolio),
            Rpc(name="GetSlice", role=Role.READ, concerns=its_portfolio),
            Rpc(name="ListSavedSlices", role=Role.READ, concerns=its_portfolio),
            Rpc(name="GetSavedSlice", role=Role.READ, concerns=its_portfolio),
            Rpc(name="WatchSlice", role=Role.READ, concerns=its_portfolio),
        ),
    ),
    RpcService(
        name="TrendService",
        proto="trends",
        servicer="housetick.gateway.trends:TrendService",
        rpcs=(
            Rpc(name="GetTrend", role=Role.READ, concerns=its_portfolio),
            Rpc(name="GetIndexedBack", role=Role.READ, concerns=its_portfolio),
        ),
    ),
    RpcService(
        name="BridgeService",
        proto="bridges",
        servicer="housetick.gateway.bridges:BridgeService",
        rpcs=(Rpc(name="GetBridge", role=Role.READ, concerns=its_portfolio),),
    ),
    RpcService(
        name="OperationsService",
        proto="operations",
        servicer="housetick.gateway.operations:OperationsService",
        rpcs=(
            Rpc(name="GetStatus", role=Role.READ, concerns=no_portfolio),
            Rpc(name="ListEvents", role=Role.READ, concerns=no_portfolio),
        ),
    ),
    RpcService(
        name="ChangeService",
        proto="changes",
        # A command that is given only Kafka's address runs this same class itself.
        servicer="housetick.operations.changes.rpc:ChangeService",
        rpcs=(
            Rpc(name="UploadOffers", role=Role.WRITE, concerns=every_portfolio),
            Rpc(name="BeginLoad", role=Role.WRITE, concerns=its_portfolio),
            Rpc(name="UploadBook", role=Role.WRITE, concerns=_portfolio_uploaded),
            Rpc(name="Define", role=Role.WRITE, concerns=_portfolio_defined),
            Rpc(name="Refit", role=Role.WRITE, concerns=every_portfolio),
            Rpc(name="RemoveBook", role=Role.WRITE, concerns=its_portfolio),
            Rpc(name="RenameBook", role=Role.WRITE, concerns=lambda request: [request.portfolio, request.new_name]),
            # Only the journal can tell what these three concern, so each is checked when it is carried out.
            Rpc(name="Undo", role=Role.WRITE, concerns=no_portfolio),
            Rpc(name="AcceptHeld", role=Role.WRITE, concerns=no_portfolio),
            Rpc(name="DropHeld", role=Role.WRITE, concerns=no_portfolio),
            Rpc(name="MakeClose", role=Role.WRITE, concerns=every_portfolio),
            Rpc(name="SetDay", role=Role.WRITE, concerns=every_portfolio),
            Rpc(name="Prune", role=Role.WRITE, concerns=every_portfolio),
            Rpc(name="SettleDeadLetters", role=Role.WRITE, concerns=every_portfolio),
            Rpc(name="StreamHistory", role=Role.READ, concerns=_portfolio_asked_about),
            Rpc(name="ListReleases", role=Role.READ, concerns=no_portfolio),
            Rpc(name="ListBooks", role=Role.READ, concerns=no_portfolio),
            Rpc(name="ListLoads", role=Role.READ, concerns=_portfolio_asked_about),
            Rpc(name="ListCloses", role=Role.READ, concerns=no_portfolio),
            Rpc(name="ListDeadLetters", role=Role.READ, concerns=every_portfolio),
        ),
    ),
)

REFLECTION = Rpc(name="ServerReflectionInfo", role=Role.READ, concerns=no_portfolio)
"""gRPC's own call that describes the API."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Method:
    """An RPC that is ready to be served."""

    rpc: Rpc
    descriptor: Any
    handler: Callable[..., Any]


class BoundService:
    """A declared service, joined to its generated code and to the functions that answer it."""

    def __init__(self, declared: RpcService, logs: Logs, processor: str = "") -> None:
        self._declared = declared
        descriptor = import_module(f"housetick.v1.{declared.proto}_pb2").DESCRIPTOR.services_by_name[declared.name]
        self.full_name: str = descriptor.full_name
        undeclared = set(descriptor.methods_by_name) - {rpc.name for rpc in declared.rpcs}
        if undeclared:
            raise TypeError(f"{declared.name}.{min(undeclared)} has no permission. Add an Rpc to its declaration.")

        servicer = resolve_name(declared.servicer)(logs) if declared.servicer else None
        self.methods: list[Method] = []
        for rpc in declared.rpcs:
            method = descriptor.methods_by_name[rpc.name]
            handler = plain_handler(logs, processor, rpc.plain, method) if rpc.plain else getattr(servicer, rpc.name)
            self.methods.append(Method(rpc=rpc, descriptor=method, handler=handler))

    def add_to(self, server: grpc.aio.Server) -> None:
        declared = self._declared
        add_servicer = resolve_name(f"housetick.v1.{declared.proto}_pb2_grpc:add_{declared.name}Servicer_to_server")
        add_servicer(SimpleNamespace(**{method.rpc.name: method.handler for method in self.methods}), server)


def bound_services(logs: Logs) -> list[BoundService]:
    services = [BoundService(declared, logs) for declared in _OWN_SERVICES]
    for processor in registry.declarations():
        services += [BoundService(declared, logs, processor.name) for declared in processor.rpc_services]
    return services


def methods_by_name(services: Iterable[BoundService]) -> dict[str, Method]:
    """An RPC is known by its name alone in /api/NAME and in the metrics, so no two services may share one."""
    methods: dict[str, Method] = {}
    for service in services:
        for method in service.methods:
            if method.rpc.name in methods:
                raise TypeError(f"Two services have an RPC named {method.rpc.name}. Rename the newer one.")
            methods[method.rpc.name] = method
    return methods
