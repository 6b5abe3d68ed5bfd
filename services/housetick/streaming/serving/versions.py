"""Which version a request is answered at."""

import asyncio
from contextlib import suppress
from typing import Any

from housetick.contracts.errors import InputError, UnavailableError
from housetick.streaming.journal.journal import Journal
from housetick.streaming.runtime.outputs import ResultLog

_WAIT_FOR_LATEST = 10.0
_WAIT_FOR_KAFKA = 2.0


def given_version(request: Any, field: str = "version") -> int | None:
    version: int | None = getattr(request, field) if hasattr(request, field) and request.HasField(field) else None
    if version is not None and version < 0:
        raise InputError(f"{field}: {version} is below zero.")
    return version


async def journal_version(journal: Journal, wanted: int | None = None) -> int:
    """The version asked for, once it exists; otherwise the latest, so that a client reads its own writes."""
    if wanted is not None:
        await journal.reach(wanted)
        return wanted
    with suppress(UnavailableError):  # With Kafka away, what we know is still the latest there is.
        async with journal.bus.answering(_WAIT_FOR_KAFKA):
            await journal.catch_up()
    return journal.ledger.version


async def result_version(journal: Journal, results: ResultLog, wanted: int | None) -> int:
    """As `journal_version`, once it has been worked out. If the latest is slow to come, the last that has been."""
    version = await journal_version(journal, wanted)
    with suppress(TimeoutError):
        async with asyncio.timeout(_WAIT_FOR_LATEST if wanted is None else None):
            await results.reach(version)
    return min(version, results.version)
