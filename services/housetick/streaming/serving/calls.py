"""What every RPC shares: a check of its token, errors as status codes, and counts."""

from collections.abc import AsyncIterator, Awaitable, Callable, Mapping
from contextlib import asynccontextmanager
from typing import Any

import grpc
from prometheus_client import Counter, Gauge, Histogram

from housetick.contracts.declarations import Rpc
from housetick.contracts.errors import (
    AccessError,
    FailedError,
    HousetickError,
    InputError,
    NotFoundError,
    UnavailableError,
    UnknownTokenError,
)
from housetick.streaming.runtime.tokens import Gate
from housetick.streaming.serving.permissions import CALLER, check_role, checked_request

Context = grpc.aio.ServicerContext[Any, Any]

_CALLS = Counter("housetick_grpc_calls", "Finished gRPC calls.", ["method", "code"])
_STREAMS = Gauge("housetick_grpc_streams", "Open gRPC streams.", ["method"])
_SECONDS = Histogram(
    "housetick_grpc_call_seconds", "How long calls take, streams apart.", ["method"], buckets=(0.01, 0.1, 1, 10)
)
_CODES = {
    UnknownTokenError: grpc.StatusCode.UNAUTHENTICATED,
    AccessError: grpc.StatusCode.PERMISSION_DENIED,
    NotFoundError: grpc.StatusCode.NOT_FOUND,
    InputError: grpc.StatusCode.INVALID_ARGUMENT,
    FailedError: grpc.StatusCode.FAILED_PRECONDITION,
    UnavailableError: grpc.StatusCode.UNAVAILABLE,
    HousetickError: grpc.StatusCode.DATA_LOSS,
}
_LONGEST_DETAILS = 2000
"""Details travel in a header, which clients limit to 8 KiB."""


class Reporting(grpc.aio.ServerInterceptor):
    def __init__(self, ready: Callable[[], bool], gate: Gate, rpcs: Mapping[str, Rpc]) -> None:
        """`rpcs` holds the declaration of every RPC that the server has, by name."""
        self._ready = ready
        self._gate = gate
        self._rpcs = rpcs

    async def intercept_service(
        self,
        continuation: Callable[[grpc.HandlerCallDetails], Awaitable[Any]],
        details: grpc.HandlerCallDetails,
    ) -> Any:
        handler = await continuation(details)
        if handler is None or details.method.startswith("/grpc.health."):
            return handler
        method = details.method.rpartition("/")[2]
        rpc = self._rpcs[method]
        authorization = next(
            (str(value) for key, value in details.invocation_metadata or () if key == "authorization"), None
        )

        def admitted(request: Any) -> Any:
            CALLER.set(grant := self._gate.grant(authorization))
            check_role(grant, rpc)
            if not self._ready():
                raise UnavailableError("The gateway is still reading the logs. Try again in a moment.")
            if handler.request_streaming:
                return (checked_request(grant, rpc, each) async for each in request)
            return checked_request(grant, rpc, request)

        async def answer(request: object, context: Context) -> object:
            async with self._reported(method, context):
                with _SECONDS.labels(method).time():
                    return await (handler.unary_unary or handler.stream_unary)(admitted(request), context)

        async def stream(request: object, context: Context) -> AsyncIterator[object]:
            async with self._reported(method, context):
                responses = (handler.unary_stream or handler.stream_stream)(admitted(request), context)
                with _STREAMS.labels(method).track_inprogress():
                    async for response in responses:
                        if self._gate.grant(authorization) != CALLER.get():
                            raise AccessError("The token has been changed. Call again.")
                        yield response

        if handler.response_streaming:
            return handler._replace(**{"stream_stream" if handler.request_streaming else "unary_stream": stream})
        return handler._replace(**{"stream_unary" if handler.request_streaming else "unary_unary": answer})

    @asynccontextmanager
    async def _reported(self, method: str, context: Context) -> AsyncIterator[None]:
        code = grpc.StatusCode.CANCELLED
        try:
            yield
            code = grpc.StatusCode.OK
        except HousetickError as error:
            code = next(code for kind, code in _CODES.items() if isinstance(error, kind))
            await context.abort(code, str(error)[:_LONGEST_DETAILS])
        except Exception:
            code = grpc.StatusCode.UNKNOWN
            raise
        finally:
            _CALLS.labels(method, code.name).inc()
