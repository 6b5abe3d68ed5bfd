"""GET /api/NAME, which makes a read-only RPC and gives its answer as JSON."""

import asyncio
from collections.abc import AsyncGenerator
from contextlib import aclosing
from typing import Any

from aiohttp import web

from housetick.contracts.choices import Role
from housetick.contracts.errors import NotFoundError, UnavailableError
from housetick.contracts.protobuf import all_fields
from housetick.gateway.desk.backend import backend
from housetick.gateway.desk.pages import json_response
from housetick.gateway.desk.query_strings import request_from
from housetick.gateway.rpcs import Method
from housetick.streaming.runtime.http import GRANT
from housetick.streaming.serving.permissions import CALLER, checked_request

_STREAMS_THAT_END = ("StreamLoans", "StreamLoanCredit", "StreamGuarantees", "StreamRejects", "StreamHistory")
_MOST_BYTES_OF_A_STREAM = 1_000_000
_SECONDS_FOR_AN_ANSWER = 60


async def read(request: web.Request) -> web.Response:
    offered = {name: method for name, method in backend().methods.items() if _is_offered(method)}
    name = request.match_info["method"]
    if name not in offered:
        raise NotFoundError.among("method", name, offered)
    method = offered[name]
    message = request_from(request.query.items(), method.descriptor.input_type, backend().logs.journal.ledger)
    CALLER.set(request[GRANT])
    answer = method.handler(checked_request(request[GRANT], method.rpc, message), context=None)
    try:
        async with asyncio.timeout(_SECONDS_FOR_AN_ANSWER):
            fields = await _start_of(answer) if method.descriptor.server_streaming else all_fields(await answer)
    except TimeoutError:
        raise UnavailableError("The service that works this out has not answered. It may be down.") from None
    return json_response(fields)


def _is_offered(method: Method) -> bool:
    has_an_end = not method.descriptor.server_streaming or method.rpc.name in _STREAMS_THAT_END
    return method.rpc.role is Role.READ and has_an_end


async def _start_of(stream: AsyncGenerator[Any]) -> dict[str, Any]:
    """Gather as many of a stream's replies as a page could use, and say whether that is all of them."""
    replies: list[dict[str, Any]] = []
    size = 0
    async with aclosing(stream):
        async for reply in stream:
            if size > _MOST_BYTES_OF_A_STREAM:
                return {"replies": replies, "is_whole": False}
            replies.append(all_fields(reply))
            size += reply.ByteSize()
    return {"replies": replies, "is_whole": True}
