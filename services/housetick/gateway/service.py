"""The gateway service: the gRPC server, and the logs it follows."""

import asyncio
import json
from typing import Any

import grpc
from aiohttp import web
from grpc_health.v1 import health, health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha import reflection
from prometheus_client import REGISTRY

from housetick.bus import avro
from housetick.bus.service import VERSION, Service
from housetick.errors import InputError
from housetick.gateway.affordability import AffordabilityService
from housetick.gateway.calls import Reporting
from housetick.gateway.logs import Logs
from housetick.gateway.market import MarketService
from housetick.gateway.metrics import ResultMetrics
from housetick.gateway.nneg import NnegService
from housetick.gateway.ownership import OwnershipService
from housetick.gateway.portfolio import PortfolioService
from housetick.gateway.risk import RiskService
from housetick.gateway.viability import ViabilityService
from housetick.v1 import (
    affordability_pb2_grpc,
    market_pb2_grpc,
    nneg_pb2_grpc,
    ownership_pb2_grpc,
    portfolio_pb2_grpc,
    risk_pb2_grpc,
    viability_pb2_grpc,
)

_SERVICES: dict[str, tuple[Any, Any]] = {
    "housetick.v1.MarketService": (MarketService, market_pb2_grpc.add_MarketServiceServicer_to_server),
    "housetick.v1.PortfolioService": (PortfolioService, portfolio_pb2_grpc.add_PortfolioServiceServicer_to_server),
    "housetick.v1.RiskService": (RiskService, risk_pb2_grpc.add_RiskServiceServicer_to_server),
    "housetick.v1.ViabilityService": (ViabilityService, viability_pb2_grpc.add_ViabilityServiceServicer_to_server),
    "housetick.v1.NnegService": (NnegService, nneg_pb2_grpc.add_NnegServiceServicer_to_server),
    "housetick.v1.AffordabilityService": (
        AffordabilityService,
        affordability_pb2_grpc.add_AffordabilityServiceServicer_to_server,
    ),
    "housetick.v1.OwnershipService": (OwnershipService, ownership_pb2_grpc.add_OwnershipServiceServicer_to_server),
}
_OPTIONS = (
    # With this on, a second gateway binds the same port, and silently takes half the calls.
    ("grpc.so_reuseport", 0),
    ("grpc.max_receive_message_length", 64 * 2**20),
    ("grpc.keepalive_time_ms", 60_000),
    ("grpc.http2.min_ping_interval_without_data_ms", 5000),
)


async def main(service: Service) -> None:
    caught_up = service.waiting_for("the logs")
    bus, ready = service.bus, asyncio.Event()
    logs, figures = Logs(bus), []
    server = grpc.aio.server(interceptors=[Reporting(ready.is_set)], options=_OPTIONS)
    for kind, add_to_server in _SERVICES.values():
        add_to_server(servicer := kind(logs), server)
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
        server.add_insecure_port(address)
    except RuntimeError:
        raise InputError(f"Cannot listen on {address}. Stop what is using it, or set HOUSETICK_GATEWAY.") from None
    await server.start()
    try:
        await bus.ensure(*(follower.topic for follower in followers))
        for follower in followers:
            await follower.catch_up()
        await timeline.latest()
        REGISTRY.register(ResultMetrics(logs, figures))
        VERSION.labels(service.name).set_function(lambda: journal.ledger.version)
        ready.set()
        caught_up()
        async with asyncio.TaskGroup() as tasks:
            for follower in followers:
                tasks.create_task(follower.follow())
            tasks.create_task(timeline.keep_up())
            serving = False
            while True:
                if serving != (not service.awaited):
                    await report(serving := not serving)
                await asyncio.sleep(0.1)
    finally:
        await server.stop(grace=None)


def routes(router: web.UrlDispatcher) -> None:
    """The one route of a schema registry that Kafka tools need to read our topics."""

    async def schema(request: web.Request) -> web.Response:
        found = avro.schemas().get(int(request.match_info["id"]))
        body = {"schema": json.dumps(found)} if found else {"error_code": 40403, "message": "Schema not found"}
        return web.json_response(body, status=200 if found else 404)

    router.add_get(r"/schemas/ids/{id:[0-9]{1,9}}", schema)
