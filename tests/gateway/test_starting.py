"""What a client does while the gateway listens, and has not yet read its logs."""

from contextlib import asynccontextmanager

import grpc
import pytest

from housetick import registry
from housetick.client import AsyncClient
from housetick.contracts.errors import UnavailableError
from housetick.gateway.rpcs import bound_services, methods_by_name
from housetick.streaming.runtime.tokens import Gate
from housetick.streaming.serving.calls import CallInterceptor
from housetick.streaming.serving.logs import Logs


@asynccontextmanager
async def a_gateway(bus, refusals):
    """Yield the address of a gateway that is ready once it has turned away so many calls."""
    rpc_services = bound_services(Logs(bus, registry.declarations()))
    rpcs = {name: method.rpc for name, method in methods_by_name(rpc_services).items()}
    readiness = iter([False] * refusals)
    interceptor = CallInterceptor(ready=lambda: next(readiness, True), gate=Gate(bus.settings), rpcs=rpcs)
    server = grpc.aio.server(interceptors=[interceptor])
    for rpc_service in rpc_services:
        rpc_service.add_to(server)
    port = server.add_insecure_port("127.0.0.1:0")
    await server.start()
    try:
        yield f"127.0.0.1:{port}"
    finally:
        await server.stop(grace=None)


async def test_a_gateway_that_is_starting_is_waited_for_beyond_the_patience_for_one_that_is_away(bus):
    # Tries are a fifth of a second apart, so fifteen of them outlast this patience.
    async with a_gateway(bus, refusals=15) as address, AsyncClient(address, patience=2) as client:
        assert await client.closes() == []


async def test_a_client_with_no_patience_is_told_at_once_why_it_must_wait(bus):
    async with a_gateway(bus, refusals=1) as address, AsyncClient(address, patience=0) as client:
        with pytest.raises(UnavailableError, match="still reading the logs"):
            await client.closes()


async def test_a_gateway_that_never_becomes_ready_is_waited_for_only_until_the_time_out(bus):
    async with a_gateway(bus, refusals=1000) as address, AsyncClient(address, timeout=1, patience=2) as client:
        with pytest.raises(UnavailableError, match=r"still reading the logs|did not answer in time"):
            await client.closes()
