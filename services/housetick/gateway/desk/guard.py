"""Who may change the system from the desk, and keeping other sites' pages from doing so in their name."""

from urllib.parse import urlsplit

from aiohttp import web

from housetick.contracts.choices import Role
from housetick.contracts.errors import AccessError
from housetick.contracts.settings import is_loopback
from housetick.streaming.runtime.http import GATE, GRANT

AUTHOR_WITHOUT_TOKENS = "desk"
"""With no tokens, nothing tells who is at the desk, so the history gives this name."""

_DESKS_HEADER = "Housetick-Desk"
"""A form cannot send this header. Another site's script could only if this server agreed to it, which it never does."""
_PROXIES_HEADERS = ("Forwarded", "X-Forwarded-For", "X-Forwarded-Host", "X-Real-IP", "Via")
_FROM_ANOTHER_SITE = "This request did not come from the desk's own page, and so is refused."


def check_not_from_another_site(request: web.Request) -> None:
    """Refuse what a browser sends for any page but ours. Another port on the same host counts as another site."""
    if "Sec-Fetch-Site" in request.headers:
        is_ours = request.headers["Sec-Fetch-Site"] == "same-origin"
    elif "Origin" in request.headers:
        _scheme, _, host_and_port = request.headers["Origin"].partition("://")
        is_ours = host_and_port == request.host
    else:
        is_ours = True  # It is from a program, because a browser gives an origin with every POST.
    if not is_ours:
        raise AccessError(_FROM_ANOTHER_SITE)


def check_from_the_desk(request: web.Request) -> None:
    check_not_from_another_site(request)
    if _DESKS_HEADER not in request.headers:
        raise AccessError(_FROM_ANOTHER_SITE)


def check_may_write(request: web.Request) -> None:
    """Refuse a change from another site's page, or from a caller who may only read."""
    check_from_the_desk(request)
    if reason := why_read_only(request):
        raise AccessError(reason)


def why_read_only(request: web.Request) -> str:
    """Say why a caller cannot make changes from the desk. Return empty text if it can."""
    if request[GRANT].role is not Role.WRITE:
        return "This token can only read."
    if request.app[GATE].is_open and not _is_on_this_machine(request):
        return "With no tokens, changes can be made only from a browser on the gateway's own machine."
    return ""


def _is_on_this_machine(request: web.Request) -> bool:
    """A proxy on this machine connects by loopback too, so the names that the browser used are checked as well."""
    if any(header in request.headers for header in _PROXIES_HEADERS):
        return False
    hosts = [request.remote, request.url.host]
    if "Origin" in request.headers:
        hosts.append(urlsplit(request.headers["Origin"]).hostname)
    return all(is_loopback(host or "") for host in hosts)
