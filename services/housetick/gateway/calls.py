"""What every RPC shares: errors as status codes, and counts."""

from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager
from typing import Any

import grpc
from prometheus_client import Counter, Gauge

from housetick.errors import HousetickError, InputError, NotFoundError, UnavailableError

Context = grpc.aio.ServicerContext[Any, Any]

_CALLS = Counter("housetick_grpc_calls", "Finished gRPC calls.", ["method", "code"])
_STREAMS = Gauge("housetick_grpc_streams", "Open gRPC streams.", ["method"])
_CODES = {
    NotFoundError: grpc.StatusCode.NOT_FOUND,
    InputError: grpc.StatusCode.INVALID_ARGUMENT,
    UnavailableError: grpc.StatusCode.UNAVAILABLE,
    HousetickError: grpc.StatusCode.DATA_LOSS,
}
_LONGEST_DETAILS = 2000
"""Details travel in a header, which clients limit to 8 KiB."""


class Reporting(grpc.aio.ServerInterceptor):
    def __init__(self, ready: Callable[[], bool]) -> None:
        self._ready = ready

    async def intercept_service(
        self,
        continuation: Callable[[grpc.HandlerCallDetails], Awaitable[Any]],
        details: grpc.HandlerCallDetails,
    ) -> Any:
        handler = await continuation(details)
        if handler is None or not details.method.startswith("/housetick."):
            return handler
        method = details.method.rpartition("/")[2]

        async def answer(request: object, context: Context) -> object:
            async with self._reported(method, context):
                return await (handler.unary_unary or handler.stream_unary)(request, context)

        async def stream(request: object, context: Context) -> AsyncIterator[object]:
            async with self._reported(method, context):
                with _STREAMS.labels(method).track_inprogress():
                    async for response in handler.unary_stream(request, context):
                        yield response

        if handler.response_streaming:
            return handler._replace(unary_stream=stream)
        return handler._replace(**{"stream_unary" if handler.request_streaming else "unary_unary": answer})

    @asynccontextmanager
    async def _reported(self, method: str, context: Context) -> AsyncIterator[None]:
        code = grpc.StatusCode.CANCELLED
        try:
            if not self._ready():
                raise UnavailableError("The gateway is still reading the logs. Try again in a moment.")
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
