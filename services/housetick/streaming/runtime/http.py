"""What every service serves over HTTP: /metrics, /healthz and /readyz. Only the last two need no token."""

import errno
import ssl
from collections.abc import Awaitable, Callable
from ipaddress import ip_address
from typing import Any, TypeVar

from aiohttp import web
from prometheus_client import REGISTRY
from prometheus_client.aiohttp import make_aiohttp_handler

from housetick.contracts.errors import (
    AccessError,
    FailedError,
    HousetickError,
    InputError,
    NotFoundError,
    UnknownTokenError,
)
from housetick.contracts.settings import Settings, is_loopback
from housetick.streaming.runtime.logs import log
from housetick.streaming.runtime.tokens import Gate, Grant

GATE = web.AppKey("gate", Gate)
GRANT = web.RequestKey("grant", Grant)
TOKEN_COOKIE = "housetick-token"
_OPEN: set[object] = set()
H = TypeVar("H")
Routes = Callable[[web.UrlDispatcher], None]


def open_to_all(handler: H) -> H:
    """For a route that gives no data, or checks the token itself."""
    _OPEN.add(handler)
    return handler


def authorization(request: web.Request) -> str | None:
    return request.headers.get("Authorization") or f"Bearer {request.cookies.get(TOKEN_COOKIE, '')}"


def _check_host(host: str, settings: Settings) -> None:
    """Any web page can point a name of its own at this server, and so read what needs no token.

    It cannot do that with a bare address, which is how Prometheus and health checks reach a container.
    """
    own_names = (*settings.http_hosts, settings.gateway.rpartition(":")[0].lower())
    if is_loopback(host) or host in own_names or (_is_an_address(host) and not is_loopback(settings.listen)):
        return
    raise AccessError("With no tokens, this server answers only to localhost and the names in HOUSETICK_HTTP_HOSTS.")


def _is_an_address(host: str) -> bool:
    try:
        ip_address(host)
    except ValueError:
        return False
    return True


def _guard(gate: Gate, settings: Settings) -> Any:
    @web.middleware
    async def guard(request: web.Request, handler: Callable[[web.Request], Awaitable[Any]]) -> Any:
        try:
            if gate.is_open:
                _check_host(request.url.host or "", settings)
            if request.match_info.handler not in _OPEN:
                request[GRANT] = gate.grant(authorization(request))
            return await handler(request)
        except HousetickError as error:
            statuses = {
                UnknownTokenError: 401,
                AccessError: 403,
                NotFoundError: 404,
                InputError: 400,
                FailedError: 409,
                HousetickError: 503,
            }
            status = next(code for kind, code in statuses.items() if isinstance(error, kind))
            return web.Response(
                status=status, text=f"{error}\n", headers={"WWW-Authenticate": "Bearer"} if status == 401 else None
            )

    return guard


def _tls(settings: Settings) -> ssl.SSLContext | None:
    if settings.tls_cert is None:
        return None
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    try:
        context.load_cert_chain(settings.tls_cert, settings.tls_key, password="")
    except OSError:
        raise InputError("HOUSETICK_TLS_CERT and HOUSETICK_TLS_KEY are not a PEM certificate and its key.") from None
    return context


async def start_http(awaited: set[str], settings: Settings, default_port: int, routes: list[Routes]) -> None:
    @open_to_all
    async def healthz(_: web.Request) -> web.Response:
        return web.Response(text="alive\n")

    @open_to_all
    async def readyz(_: web.Request) -> web.Response:
        if awaited:
            return web.Response(status=503, text=f"waiting for {', '.join(sorted(awaited))}\n")
        return web.Response(text="ready\n")

    async def metrics(request: web.Request) -> web.StreamResponse:
        request[GRANT].check_unlimited()
        return await make_aiohttp_handler(REGISTRY)(request)

    app, tls = web.Application(middlewares=[_guard(gate := Gate(settings), settings)]), _tls(settings)
    app[GATE] = gate
    app.router.add_get("/healthz", healthz)
    app.router.add_get("/readyz", readyz)
    app.router.add_get("/metrics", metrics)
    for add in routes:
        add(app.router)
    runner = web.AppRunner(app, access_log=None, handler_cancellation=True)
    await runner.setup()
    port = default_port if settings.http_port is None else settings.http_port
    try:
        await web.TCPSite(runner, settings.listen, port, ssl_context=tls).start()
    except OSError as error:
        if settings.http_port is not None or error.errno != errno.EADDRINUSE:
            raise InputError(
                f"Cannot listen on {settings.listen}:{port} ({error.strerror}). Set HOUSETICK_HTTP_PORT."
            ) from None
        # A second copy on one machine is usual, and needs no setting.
        await web.TCPSite(runner, settings.listen, 0, ssl_context=tls).start()
        log.info("the usual HTTP port is taken", using=runner.addresses[0][1])
