"""The desk, which is the web page, and what it reads: the read-only RPCs as JSON, and a signal when anything moves."""

import asyncio
from collections.abc import Mapping
from contextlib import suppress
from itertools import count
from pathlib import Path

from aiohttp import web
from google.protobuf import json_format, message_factory

from housetick.contracts.choices import Role
from housetick.contracts.errors import HousetickError, InputError, NotFoundError, UnavailableError, UnknownTokenError
from housetick.contracts.names import VERSION_FIELDS, names_a_close
from housetick.contracts.protobuf import all_fields
from housetick.gateway.rpcs import Method
from housetick.streaming.journal.ledger import Ledger
from housetick.streaming.runtime.http import GATE, GRANT, TOKEN_COOKIE, authorization, open_to_all
from housetick.streaming.serving.logs import Logs
from housetick.streaming.serving.permissions import CALLER, checked_request

_FILES = Path(__file__).with_name("web")
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; "
    "frame-ancestors 'none'; base-uri 'none'; form-action 'self'",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-cache",
}
_SECONDS_FOR_AN_ANSWER = 20
_SECONDS_BETWEEN_LOOKS = 0.2
_LOOKS_BETWEEN_BEATS = 20
"""A page hears from the gateway this often even if nothing moves, so that it can tell when the gateway has gone."""


class WebDesk:
    def __init__(self) -> None:
        self._logs: Logs | None = None
        self._reads: dict[str, Method] = {}

    def open(self, logs: Logs, methods: Mapping[str, Method]) -> None:
        """Begin to answer, now that the gateway is ready. Only reads that are not streams are offered."""
        self._logs = logs
        for name, method in methods.items():
            if method.rpc.role is Role.READ and not method.descriptor.server_streaming:
                self._reads[name] = method

    def add_routes(self, router: web.UrlDispatcher) -> None:
        router.add_get("/", _page)
        router.add_post("/", _sign_in)
        router.add_get(r"/static/{name:[a-z]+\.(?:js|css)}", _static)
        router.add_get("/plotly.js", _plotly)
        router.add_get("/api/{method}", self._call)
        router.add_get("/live", self._live)

    def _ready(self) -> Logs:
        if self._logs is None:
            raise UnavailableError("The gateway is still reading the logs.")
        return self._logs

    async def _call(self, request: web.Request) -> web.Response:
        """Answer GET /api/NAME by making that RPC, with the fields of its request taken from the query string."""
        ledger = self._ready().journal.ledger
        name = request.match_info["method"]
        if name not in self._reads:
            raise NotFoundError.among("method", name, self._reads)
        method = self._reads[name]
        request_class = message_factory.GetMessageClass(method.descriptor.input_type)
        try:
            message = json_format.ParseDict(_with_closes_as_versions(request.query, ledger), request_class())
        except json_format.ParseError as error:
            raise InputError(str(error).splitlines()[0]) from None
        CALLER.set(request[GRANT])
        try:
            async with asyncio.timeout(_SECONDS_FOR_AN_ANSWER):
                response = await method.handler(checked_request(request[GRANT], method.rpc, message), context=None)
        except TimeoutError:
            raise UnavailableError("The service that works this out has not answered. It may be down.") from None
        return web.json_response(all_fields(response), headers=_HEADERS | {"Cache-Control": "no-store"})

    async def _live(self, request: web.Request) -> web.StreamResponse:
        """Send the versions of the journal and of each processor as server-sent events, whenever they move."""
        logs = self._ready()
        last_sent = None
        response = web.StreamResponse(headers={"Content-Type": "text/event-stream", **_HEADERS})
        await response.prepare(request)
        with suppress(ConnectionError, HousetickError):
            for look in count():
                versions = [logs.journal.ledger.version, *(results.version for results in logs.results.values())]
                if versions != last_sent or look % _LOOKS_BETWEEN_BEATS == 0:
                    request.app[GATE].grant(authorization(request))  # A token that is deleted ends the stream.
                    await response.write(f"data: {versions}\n\n".encode())
                    last_sent = versions
                await asyncio.sleep(_SECONDS_BETWEEN_LOOKS)
        return response


def _with_closes_as_versions(query: Mapping[str, str], ledger: Ledger) -> dict[str, str]:
    fields = dict(query)
    for name in VERSION_FIELDS:
        if name in fields and names_a_close(fields[name]):
            fields[name] = str(ledger.version_of_close(fields[name], fields.get("portfolio", "")))
    return fields


@open_to_all
async def _page(request: web.Request) -> web.StreamResponse:
    try:
        request.app[GATE].grant(authorization(request))
    except UnknownTokenError:
        return _sign_in_form("")
    return web.FileResponse(_FILES / "index.html", headers=_HEADERS)


@open_to_all
async def _sign_in(request: web.Request) -> web.Response:
    token = str((await request.post()).get("token", "")).strip()
    try:
        request.app[GATE].grant(f"Bearer {token}")
    except UnknownTokenError:
        return _sign_in_form("That token is not known.")
    response = web.Response(status=303, headers={"Location": "."})
    response.set_cookie(TOKEN_COOKIE, token, httponly=True, secure=request.secure, samesite="Strict")
    return response


def _sign_in_form(problem: str) -> web.Response:
    form = (_FILES / "sign-in.html").read_text(encoding="utf-8").replace("{problem}", problem)
    return web.Response(
        status=401, text=form, content_type="text/html", headers=_HEADERS | {"WWW-Authenticate": "Bearer"}
    )


async def _static(request: web.Request) -> web.FileResponse:
    return web.FileResponse(_FILES / request.match_info["name"], headers=_HEADERS)


async def _plotly(_: web.Request) -> web.FileResponse:
    """Serve the charting library. web/vendor/README.md says where this copy came from."""
    return web.FileResponse(_FILES / "vendor/plotly-cartesian.min.js", headers=_HEADERS)
