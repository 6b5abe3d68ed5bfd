"""The changes that the desk makes with no file. Each is one RPC, whose request is in the query string."""

from collections.abc import AsyncIterator
from dataclasses import replace
from typing import Any

from aiohttp import web

from housetick.contracts.changes import Receipt
from housetick.contracts.errors import NotFoundError
from housetick.contracts.protobuf import from_message
from housetick.gateway.desk.backend import backend
from housetick.gateway.desk.guard import AUTHOR_WITHOUT_TOKENS, check_may_write
from housetick.gateway.desk.pages import json_response
from housetick.gateway.desk.query_strings import request_from
from housetick.reports.receipts import json_fields
from housetick.streaming.runtime.http import GATE, GRANT
from housetick.streaming.serving.permissions import CALLER, checked_request

_OFFERED = ("AcceptHeld", "DropHeld", "Undo", "MakeClose", "Define")


async def change(request: web.Request) -> web.Response:
    """Make the change, and give its receipt in the form that a command prints with --json."""
    check_may_write(request)
    name = request.match_info["method"]
    if name not in _OFFERED:
        raise NotFoundError.among("change", name, _OFFERED)
    method = backend().methods[name]
    grant = request[GRANT]
    if request.app[GATE].is_open:
        grant = replace(grant, name=AUTHOR_WITHOUT_TOKENS)
    CALLER.set(grant)
    message = request_from(request.query.items(), method.descriptor.input_type, backend().logs.journal.ledger)
    message = checked_request(grant, method.rpc, message)
    argument = _stream_of_one(message) if method.descriptor.client_streaming else message
    response = await method.handler(argument, context=None)
    return json_response(json_fields(from_message(Receipt, response.receipt)))


async def _stream_of_one(message: Any) -> AsyncIterator[Any]:
    yield message
