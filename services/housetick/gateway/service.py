"""The gateway service: the gRPC server, and the logs that it follows."""

import asyncio
import json
from collections.abc import Sequence
from functools import partial

import grpc
from aiohttp import web
from grpc_health.v1 import health, health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha import reflection
from prometheus_client import REGISTRY

from housetick import registry
from housetick.catalogue import expected_services
from housetick.contracts.errors import InputError
from housetick.contracts.settings import Settings
from housetick.gateway.desk.backend import Backend, open_desk
from housetick.gateway.desk.routes import add_routes
from housetick.gateway.metrics import GatewayMetrics
from housetick.gateway.rpcs import REFLECTION, BoundService, bound_services, methods_by_name
from housetick.streaming.kafka import avro
from housetick.streaming.runtime.service import Service
from housetick.streaming.runtime.tokens import Gate
from housetick.streaming.serving.calls import CallInterceptor
from housetick.streaming.serving.logs import Logs

_SERVER_OPTIONS = (
    # With this on, a second gateway binds the same port, and silently takes half the calls.
    ("grpc.so_reuseport", 0),
    ("grpc.max_receive_message_length", 64 * 2**20),
    ("grpc.keepalive_time_ms", 60_000),
    ("grpc.http2.min_ping_interval_without_data_ms", 5000),
)
_SECONDS_BETWEEN_HEALTH_UPDATES = 1
_SECONDS_BETWEEN_UPDATES_WHILE_UNREADY = 0.1
_SCHEMA_NOT_FOUND = {"error_code": 40403, "message": "Schema not found"}
"""What Confluent's registry answers."""


async def main(service: Service) -> None:
    """Listen at once, so that callers are told why they must wait, and serve when the logs have been read."""
    settings = service.bus.settings
    expected_services(settings)  # Refuse a misspelt name now, and not at the first call.
    caught_up = service.waiting_for("the logs")
    ready = asyncio.Event()
    logs = Logs(service.bus, registry.declarations())
    rpc_services = bound_services(logs)
    methods = methods_by_name(rpc_services)

    rpcs = {name: method.rpc for name, method in methods.items()} | {REFLECTION.name: REFLECTION}
    interceptor = CallInterceptor(ready=ready.is_set, gate=Gate(settings), rpcs=rpcs)
    new_server = partial(_server_of, rpc_services, interceptor)
    server = new_server()
    names = [rpc_service.full_name for rpc_service in rpc_services]
    reflection.enable_server_reflection([*names, health.SERVICE_NAME, reflection.SERVICE_NAME], server)
    health_checks = _HealthChecks(server, names)
    await health_checks.report(serving=False)
    _listen(server, settings)
    await server.start()

    try:
        await _catch_up(logs)
        REGISTRY.register(GatewayMetrics(logs))
        service.report_version(lambda: logs.journal.ledger.version)
        ready.set()
        open_desk(Backend(logs=logs, methods=methods, new_server=new_server))
        caught_up()
        async with asyncio.TaskGroup() as tasks:
            for follower in logs.followers:
                tasks.create_task(follower.follow())
            tasks.create_task(logs.timeline.keep_up())
            tasks.create_task(logs.backlogs.keep_looking())
            await health_checks.follow(service)
    finally:
        await server.stop(grace=None)


def _server_of(rpc_services: Sequence[BoundService], interceptor: CallInterceptor) -> grpc.aio.Server:
    server = grpc.aio.server(interceptors=[interceptor], options=_SERVER_OPTIONS)
    for rpc_service in rpc_services:
        rpc_service.add_to(server)
    return server


def _listen(server: grpc.aio.Server, settings: Settings) -> None:
    is_ipv6 = ":" in settings.listen
    host = f"[{settings.listen}]" if is_ipv6 else settings.listen
    address = f"{host}:{settings.gateway.rpartition(':')[2]}"
    try:
        if settings.tls_cert and settings.tls_key:
            key_and_certificate = (settings.tls_key.read_bytes(), settings.tls_cert.read_bytes())
            server.add_secure_port(address, grpc.ssl_server_credentials([key_and_certificate]))
        else:
            server.add_insecure_port(address)
    except RuntimeError:
        raise InputError(f"Cannot listen on {address}. Stop what is using it, or set HOUSETICK_GATEWAY.") from None


async def _catch_up(logs: Logs) -> None:
    await logs.journal.bus.ensure(*(follower.topic for follower in logs.followers))
    for follower in logs.followers:
        await follower.catch_up()
    await logs.timeline.latest()
    await logs.backlogs.look_at_processors()


class _HealthChecks:
    """gRPC's standard health service. It answers for the whole server under the empty name."""

    def __init__(self, server: grpc.aio.Server, service_names: list[str]) -> None:
        self._servicer = health.aio.HealthServicer()
        self._names = ["", *service_names]
        health_pb2_grpc.add_HealthServicer_to_server(self._servicer, server)

    async def report(self, *, serving: bool) -> None:
        statuses = health_pb2.HealthCheckResponse
        for name in self._names:
            await self._servicer.set(name, statuses.SERVING if serving else statuses.NOT_SERVING)

    async def follow(self, service: Service) -> None:
        """Report that the server is serving for as long as its process is waiting for nothing."""
        was_serving = False
        while True:
            serving = not service.awaited
            if serving != was_serving:
                await self.report(serving=serving)
                was_serving = serving
            await asyncio.sleep(_SECONDS_BETWEEN_HEALTH_UPDATES if serving else _SECONDS_BETWEEN_UPDATES_WHILE_UNREADY)


def routes(router: web.UrlDispatcher) -> None:
    """Add the desk's routes, and the one route of a schema registry that Kafka tools need to read our topics."""
    add_routes(router)
    router.add_get(r"/schemas/ids/{id:[0-9]{1,9}}", _schema)


async def _schema(request: web.Request) -> web.Response:
    schema = avro.schemas().get(int(request.match_info["id"]))
    if schema is None:
        return web.json_response(_SCHEMA_NOT_FOUND, status=404)
    return web.json_response({"schema": json.dumps(schema)})
