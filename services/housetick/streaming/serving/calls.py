"""What every RPC shares: a check of its token, errors as status codes, and counts for Prometheus."""

from collections.abc import AsyncIterator, Awaitable, Callable, Mapping
from contextlib import asynccontextmanager
from dataclasses import dataclass, replace
from typing import Any

import grpc
from prometheus_client import Counter, Gauge, Histogram

from housetick.contracts.declarations import Rpc
from housetick.contracts.errors import (
    GATEWAY_ERROR_MARK,
    GATEWAY_IS_STARTING,
    AccessError,
    BusyError,
    FailedError,
    HousetickError,
    InputError,
    NotFoundError,
    UnavailableError,
    UnknownTokenError,
)
from housetick.contracts.settings import USER_METADATA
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
    BusyError: grpc.StatusCode.RESOURCE_EXHAUSTED,
    UnavailableError: grpc.StatusCode.UNAVAILABLE,
    HousetickError: grpc.StatusCode.DATA_LOSS,
}
"""An error takes the code of the first class here that it belongs to."""
_LONGEST_LOGIN_NAME = 200
_LONGEST_DETAILS = 2000
"""Details travel in a header, which clients limit to 8 KiB."""


class CallInterceptor(grpc.aio.ServerInterceptor):
    """Stands between gRPC and every handler, except the health checks, which need no token."""

    def __init__(self, *, ready: Callable[[], bool], gate: Gate, rpcs: Mapping[str, Rpc]) -> None:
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
        call = _Call(
            rpc=self._rpcs[details.method.rpartition("/")[2]],
            handler=handler,
            authorization=_authorization_in(details),
            login_name=_login_name_in(details),
            gate=self._gate,
            ready=self._ready,
        )
        # gRPC keeps a handler's function under one of four names, by whether its request and its response stream.
        if handler.request_streaming and handler.response_streaming:
            return handler._replace(stream_stream=call.stream)
        if handler.request_streaming:
            return handler._replace(stream_unary=call.answer)
        if handler.response_streaming:
            return handler._replace(unary_stream=call.stream)
        return handler._replace(unary_unary=call.answer)


def _authorization_in(details: grpc.HandlerCallDetails) -> str | None:
    for key, value in details.invocation_metadata or ():
        if key == "authorization":
            return str(value)
    return None


def _login_name_in(details: grpc.HandlerCallDetails) -> str:
    for key, value in details.invocation_metadata or ():
        if key == USER_METADATA and isinstance(value, bytes):
            return value.decode(errors="replace")[:_LONGEST_LOGIN_NAME]
    return "anonymous"


@dataclass(frozen=True, slots=True, kw_only=True)
class _Call:
    rpc: Rpc
    handler: Any
    authorization: str | None
    login_name: str
    gate: Gate
    ready: Callable[[], bool]

    async def answer(self, request: object, context: Context) -> object:
        respond = self.handler.unary_unary or self.handler.stream_unary
        async with self._reported(context):
            with _SECONDS.labels(self.rpc.name).time():
                return await respond(self._admitted(request), context)

    async def stream(self, request: object, context: Context) -> AsyncIterator[object]:
        """A stream can last for months, so its token is checked again before each response."""
        respond = self.handler.unary_stream or self.handler.stream_stream
        async with self._reported(context):
            responses = respond(self._admitted(request), context)
            with _STREAMS.labels(self.rpc.name).track_inprogress():
                async for response in responses:
                    if self.gate.grant(self.authorization) != CALLER.get():
                        raise AccessError("The token has been changed. Call again.")
                    yield response

    def _admitted(self, request: Any) -> Any:
        """Return the request if the token allows it. A stream of requests is checked one at a time, as they come."""
        grant = self.gate.grant(self.authorization)
        if self.gate.is_open:
            grant = replace(grant, name=self.login_name)
        CALLER.set(grant)
        check_role(grant, self.rpc)
        if not self.ready():
            raise UnavailableError(GATEWAY_IS_STARTING)
        if self.handler.request_streaming:
            return (checked_request(grant, self.rpc, message) async for message in request)
        return checked_request(grant, self.rpc, request)

    @asynccontextmanager
    async def _reported(self, context: Context) -> AsyncIterator[None]:
        """Give the caller a status code for any error, and count the call however it ends."""
        code = grpc.StatusCode.CANCELLED
        try:
            yield
            code = grpc.StatusCode.OK
        except HousetickError as error:
            code = next(code for error_class, code in _CODES.items() if isinstance(error, error_class))
            await context.abort(code, str(error)[:_LONGEST_DETAILS], trailing_metadata=(GATEWAY_ERROR_MARK,))
        except Exception:
            code = grpc.StatusCode.UNKNOWN
            raise
        finally:
            _CALLS.labels(self.rpc.name, code.name).inc()
