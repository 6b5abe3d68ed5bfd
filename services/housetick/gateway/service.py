"""The gateway service: the gRPC server, and the logs it follows."""

import asyncio
import json
from importlib import import_module
from typing import Any

import grpc
from aiohttp import web
from grpc_health.v1 import health, health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha import reflection
from prometheus_client import REGISTRY

from housetick.catalogue import expected_services
from housetick.contracts.errors import InputError
from housetick.gateway.desk import WebDesk
from housetick.gateway.market import MarketService
from housetick.gateway.operations import OperationsService
from housetick.processors.affordability.rpc import AffordabilityService
from housetick.processors.nneg.rpc import NnegService
from housetick.processors.ownership.rpc import OwnershipService
from housetick.processors.portfolio.rpc.risk import RiskService
from housetick.processors.portfolio.rpc.valuations import PortfolioService
from housetick.processors.viability.rpc import ViabilityService
from housetick.streaming.kafka import avro
from housetick.streaming.runtime.service import Service
from housetick.streaming.runtime.tokens import Gate
from housetick.streaming.serving.calls import Reporting
from housetick.streaming.serving.gauges import GaugeCollector
from housetick.streaming.serving.logs import Logs

_SERVICERS: dict[str, Any] = {
    "market": MarketService,
    "operations": OperationsService,
    "portfolio": PortfolioService,
    "risk": RiskService,
    "viability": ViabilityService,
    "nneg": NnegService,
    "affordability": AffordabilityService,
    "ownership": OwnershipService,
}
"""By the name of each one's proto file."""
_SERVICES = [f"housetick.v1.{kind.__name__}" for kind in _SERVICERS.values()]
_DESK = WebDesk()
_OPTIONS = (
    # With this on, a second gateway binds the same port, and silently takes half the calls.
    ("grpc.so_reuseport", 0),
    ("grpc.max_receive_message_length", 64 * 2**20),
    ("grpc.keepalive_time_ms", 60_000),
    ("grpc.http2.min_ping_interval_without_data_ms", 5000),
)


async def main(service: Service) -> None:
    expected_services(service.bus.settings)  # Refuse a misspelt name now, and not at the first call.
    caught_up = service.waiting_for("the logs")
    bus, ready = service.bus, asyncio.Event()
    logs, figures = Logs(bus), []
    server = grpc.aio.server(interceptors=[Reporting(ready.is_set, Gate(bus.settings))], options=_OPTIONS)
    for name, kind in _SERVICERS.items():
        add_to_server = getattr(
            import_module(f"housetick.v1.{name}_pb2_grpc"), f"add_{kind.__name__}Servicer_to_server"
        )
        add_to_server(servicer := kind(logs), server)
        _DESK.offer(servicer, import_module(f"housetick.v1.{name}_pb2").DESCRIPTOR.services_by_name[kind.__name__])
        figures += [servicer.gauges] if hasattr(servicer, "gauges") else []
    journal, timeline, followers = logs.journal, logs.timeline, logs.followers
    checks = health.aio.HealthServicer()
    health_pb2_grpc.add_HealthServicer_to_server(checks, server)
    reflection.enable_server_reflection([*_SERVICES, health.SERVICE_NAME, reflection.SERVICE_NAME], server)

    async def report(serving: bool) -> None:
        response = health_pb2.HealthCheckResponse
        for name in ("", *_SERVICES):
            await checks.set(name, response.SERVING if serving else response.NOT_SERVING)

    await report(serving=False)
    host = bus.settings.listen
    address = f"{f'[{host}]' if ':' in host else host}:{bus.settings.gateway.rpartition(':')[2]}"
    try:
        if (cert := bus.settings.tls_cert) and (key := bus.settings.tls_key):
            server.add_secure_port(address, grpc.ssl_server_credentials([(key.read_bytes(), cert.read_bytes())]))
        else:
            server.add_insecure_port(address)
    except RuntimeError:
        raise InputError(f"Cannot listen on {address}. Stop what is using it, or set HOUSETICK_GATEWAY.") from None
    await server.start()
    try:
        await bus.ensure(*(follower.topic for follower in followers))
        for follower in followers:
            await follower.catch_up()
        await timeline.latest()
        REGISTRY.register(GaugeCollector(figures))
        service.report_version(lambda: journal.ledger.version)
        ready.set()
        _DESK.logs = logs
        caught_up()
        async with asyncio.TaskGroup() as tasks:
            for follower in followers:
                tasks.create_task(follower.follow())
            tasks.create_task(timeline.keep_up())
            tasks.create_task(logs.backlogs.keep_looking())
            serving = False
            while True:
                if serving != (not service.awaited):
                    await report(serving := not serving)
                await asyncio.sleep(0.1)
    finally:
        await server.stop(grace=None)


def routes(router: web.UrlDispatcher) -> None:
    """The web page's, and the one route of a schema registry that Kafka tools need to read our topics."""
    _DESK.add_routes(router)

    async def schema(request: web.Request) -> web.Response:
        found = avro.schemas().get(int(request.match_info["id"]))
        body = {"schema": json.dumps(found)} if found else {"error_code": 40403, "message": "Schema not found"}
        return web.json_response(body, status=200 if found else 404)

    router.add_get(r"/schemas/ids/{id:[0-9]{1,9}}", schema)
