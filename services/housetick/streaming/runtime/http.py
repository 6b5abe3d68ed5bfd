"""Every service serves /metrics, /healthz and /readyz over HTTP. Only the last two need no token."""

import errno
import ssl
from collections.abc import Awaitable, Callable
from http import HTTPStatus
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
"""The key under which the application holds its `Gate`."""
GRANT = web.RequestKey("grant", Grant)
"""The key under which a request holds what its token allows, unless its route is open to all."""
TOKEN_COOKIE = "housetick-token"

H = TypeVar("H")
Routes = Callable[[web.UrlDispatcher], None]
"""A function that adds a service's own routes to the server."""

_OPEN_HANDLERS: set[object] = set()
_ANY_FREE_PORT = 0
_STATUS_OF_ERRORS = {
    UnknownTokenError: HTTPStatus.UNAUTHORIZED,
    AccessError: HTTPStatus.FORBIDDEN,
    NotFoundError: HTTPStatus.NOT_FOUND,
    InputError: HTTPStatus.BAD_REQUEST,
    FailedError: HTTPStatus.CONFLICT,
    HousetickError: HTTPStatus.SERVICE_UNAVAILABLE,
}
"""The first that matches is used, so each class comes before any that it inherits from."""


def open_to_all(handler: H) -> H:
    """Mark a handler as needing no token. It must give no data, or check the token itself."""
    _OPEN_HANDLERS.add(handler)
    return handler


def authorization(request: web.Request) -> str | None:
    """Return a request's Authorization header, or else the same made from the cookie that a browser sends."""
    return request.headers.get("Authorization") or f"Bearer {request.cookies.get(TOKEN_COOKIE, '')}"


def _check_host(host: str, settings: Settings) -> None:
    """Refuse a request that is addressed to a name that is not ours. This guards against DNS rebinding.

    Any web page can point a name of its own at this server, and so read what needs no token. It cannot do that with a
    bare address, which is how Prometheus and health checks reach a container.
    """
    gateway_host, _, _port = settings.gateway.rpartition(":")
    if is_loopback(host) or host in settings.http_hosts or host == gateway_host.lower():
        return
    if _is_an_address(host) and not is_loopback(settings.listen):
        return
    raise AccessError("With no tokens, this server answers only to localhost and the names in HOUSETICK_HTTP_HOSTS.")


def _is_an_address(host: str) -> bool:
    try:
        ip_address(host)
    except ValueError:
        return False
    return True


def _guard(gate: Gate, settings: Settings) -> Any:
    """Return the middleware that checks each request's host or token, and turns our errors into responses."""

    @web.middleware
    async def guard(request: web.Request, handler: Callable[[web.Request], Awaitable[Any]]) -> Any:
        try:
            if gate.is_open:
                _check_host(request.url.host or "", settings)
            if request.match_info.handler not in _OPEN_HANDLERS:
                request[GRANT] = gate.grant(authorization(request))
            return await handler(request)
        except HousetickError as error:
            return _response_to(error)

    return guard


def _response_to(error: HousetickError) -> web.Response:
    status = next(status for error_class, status in _STATUS_OF_ERRORS.items() if isinstance(error, error_class))
    headers = {"WWW-Authenticate": "Bearer"} if status is HTTPStatus.UNAUTHORIZED else None
    return web.Response(status=status, text=f"{error}\n", headers=headers)


def _tls_context(settings: Settings) -> ssl.SSLContext | None:
    if settings.tls_cert is None:
        return None
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    try:
        # Without a password, OpenSSL would stop and ask at the terminal for that of an encrypted key.
        context.load_cert_chain(settings.tls_cert, settings.tls_key, password="")
    except OSError:
        raise InputError("HOUSETICK_TLS_CERT and HOUSETICK_TLS_KEY are not a PEM certificate and its key.") from None
    return context


async def start_http(*, awaited: set[str], settings: Settings, default_port: int, routes: list[Routes]) -> None:
    """Start the process's HTTP server. It reports itself ready whenever `awaited` is empty."""
    gate = Gate(settings)
    tls = _tls_context(settings)
    app = web.Application(middlewares=[_guard(gate, settings)])
    app[GATE] = gate
    _add_standard_routes(app.router, awaited)
    for add_routes in routes:
        add_routes(app.router)
    runner = web.AppRunner(app, access_log=None, handler_cancellation=True)
    await runner.setup()
    await _listen(runner, settings=settings, default_port=default_port, tls=tls)


def _add_standard_routes(router: web.UrlDispatcher, awaited: set[str]) -> None:
    @open_to_all
    async def healthz(_: web.Request) -> web.Response:
        return web.Response(text="alive\n")

    @open_to_all
    async def readyz(_: web.Request) -> web.Response:
        if awaited:
            text = f"waiting for {', '.join(sorted(awaited))}\n"
            return web.Response(status=HTTPStatus.SERVICE_UNAVAILABLE, text=text)
        return web.Response(text="ready\n")

    async def metrics(request: web.Request) -> web.StreamResponse:
        request[GRANT].check_unlimited()  # The metrics give figures for every portfolio.
        return await make_aiohttp_handler(REGISTRY)(request)

    router.add_get("/healthz", healthz)
    router.add_get("/readyz", readyz)
    router.add_get("/metrics", metrics)


async def _listen(runner: web.AppRunner, *, settings: Settings, default_port: int, tls: ssl.SSLContext | None) -> None:
    """Listen on the port that is set. If none is, use the default port, or any other if that one is taken."""
    port = default_port if settings.http_port is None else settings.http_port
    try:
        await web.TCPSite(runner, host=settings.listen, port=port, ssl_context=tls).start()
    except OSError as error:
        if settings.http_port is not None or error.errno != errno.EADDRINUSE:
            raise InputError(
                f"Cannot listen on {settings.listen}:{port} ({error.strerror}). Set HOUSETICK_HTTP_PORT."
            ) from None
        # A second copy on one machine is usual, and needs no setting.
        await web.TCPSite(runner, host=settings.listen, port=_ANY_FREE_PORT, ssl_context=tls).start()
        _host, port_in_use, *_ = runner.addresses[0]
        log.info("the usual HTTP port is taken", using=port_in_use)
