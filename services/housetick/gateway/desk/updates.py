"""Server-sent events, by which a page learns of a change without asking."""

import asyncio
import json
from collections.abc import Callable
from contextlib import suppress
from itertools import count

from aiohttp import web

from housetick.contracts.errors import HousetickError
from housetick.gateway.desk.backend import backend
from housetick.gateway.desk.guard import why_read_only
from housetick.gateway.desk.pages import NOT_TO_BE_KEPT
from housetick.gateway.desk.situation import situation_of
from housetick.streaming.runtime.http import GATE, GRANT, authorization

_SECONDS_BETWEEN_LOOKS = 0.2
_LOOKS_BETWEEN_BEATS = 20
"""A page hears from the gateway this often even if nothing moves, so that it can tell when the gateway has gone."""


async def versions(request: web.Request) -> web.StreamResponse:
    """Send the versions of the journal and of each processor, whenever they move and at every beat."""

    def event() -> str:
        return f"data: {_versions()}\n\n"

    return await _send_events(request, event)


async def situation(request: web.Request) -> web.StreamResponse:
    """Send the system's situation and what the caller may do, whenever either changes. Otherwise send only a beat."""
    logs = backend().logs
    last_sent = ""

    def event() -> str:
        nonlocal last_sent
        grant = request[GRANT]
        access = {"token": grant.name, "portfolios": grant.portfolios, "why_read_only": why_read_only(request)}
        latest = json.dumps(situation_of(logs, grant) | {"access": access})
        if latest == last_sent:
            return "event: beat\ndata:\n\n"
        last_sent = latest
        return f"data: {latest}\n\n"

    return await _send_events(request, event)


def _versions() -> list[int]:
    logs = backend().logs
    return [logs.journal.ledger.version, *(results.version for results in logs.results.values())]


async def _send_events(request: web.Request, event: Callable[[], str]) -> web.StreamResponse:
    timeline = backend().logs.timeline
    last_seen = None
    response = web.StreamResponse(headers={"Content-Type": "text/event-stream", **NOT_TO_BE_KEPT})
    await response.prepare(request)
    with suppress(ConnectionError, HousetickError):
        for look in count():
            # How old each feed is comes from the timeline, which reads a release a little after the journal does.
            seen = (_versions(), timeline.last_read.version)
            if seen != last_seen or look % _LOOKS_BETWEEN_BEATS == 0:
                # A token that has been deleted ends the stream, and one that has been changed takes effect.
                request[GRANT] = request.app[GATE].grant(authorization(request))
                await response.write(event().encode())
                last_seen = seen
            await asyncio.sleep(_SECONDS_BETWEEN_LOOKS)
    return response
