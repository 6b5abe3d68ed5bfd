"""The desk's own files, and signing in and out."""

import base64
import hashlib
import re
from pathlib import Path

from aiohttp import web

from housetick.contracts.errors import UnknownTokenError
from housetick.gateway.desk.guard import check_from_the_desk, check_not_from_another_site
from housetick.streaming.runtime.http import GATE, TOKEN_COOKIE, authorization, open_to_all

_FILES = Path(__file__).parent.with_name("web")


def _import_map_hash() -> str:
    """An import map must be written in the page, so the policy allows that one inline script by its hash."""
    page = (_FILES / "index.html").read_text(encoding="utf-8")
    (import_map,) = re.findall(r'<script type="importmap">(.*)</script>', page)
    return base64.b64encode(hashlib.sha256(import_map.encode()).digest()).decode()


HEADERS = {
    "Content-Security-Policy": f"default-src 'self'; script-src 'self' 'sha256-{_import_map_hash()}'; "
    "style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; "
    "frame-ancestors 'none'; base-uri 'none'; form-action 'self'",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-cache",
}
NOT_TO_BE_KEPT = HEADERS | {"Cache-Control": "no-store"}
"""The headers of a response that holds figures."""


def json_response(fields: object) -> web.Response:
    response = web.json_response(fields, headers=NOT_TO_BE_KEPT)
    response.enable_compression()
    return response


@open_to_all
async def desk_or_sign_in_form(request: web.Request) -> web.StreamResponse:
    try:
        request.app[GATE].grant(authorization(request))
    except UnknownTokenError:
        return _sign_in_form("")
    return web.FileResponse(_FILES / "index.html", headers=HEADERS)


@open_to_all
async def sign_in(request: web.Request) -> web.Response:
    check_not_from_another_site(request)
    token = str((await request.post()).get("token", "")).strip()
    try:
        request.app[GATE].grant(f"Bearer {token}")
    except UnknownTokenError:
        return _sign_in_form("That token is not known.")
    # A browser keeps the part of the address after the "#", so a link that someone was sent still leads to its view.
    response = web.Response(status=303, headers={"Location": "."})
    response.set_cookie(TOKEN_COOKIE, token, httponly=True, secure=request.secure, samesite="Strict")
    return response


async def sign_out(request: web.Request) -> web.Response:
    check_from_the_desk(request)
    response = json_response({})
    response.del_cookie(TOKEN_COOKIE)
    return response


def _sign_in_form(problem: str) -> web.Response:
    form = (_FILES / "sign-in.html").read_text(encoding="utf-8").replace("{problem}", problem)
    return web.Response(
        status=401, text=form, content_type="text/html", headers=HEADERS | {"WWW-Authenticate": "Bearer"}
    )


async def static_file(request: web.Request) -> web.FileResponse:
    return web.FileResponse(_FILES / request.match_info["name"], headers=HEADERS)


async def plotly(_: web.Request) -> web.FileResponse:
    """Serve the charting library. web/vendor/README.md says where this copy came from."""
    return web.FileResponse(_FILES / "vendor/plotly-cartesian.min.js", headers=HEADERS)
