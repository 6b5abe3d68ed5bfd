"""Choosing the version at which a request is answered."""

import asyncio
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

from housetick.contracts.errors import InputError, UnavailableError
from housetick.contracts.protobuf import to_message
from housetick.contracts.status import VersionTime
from housetick.streaming.journal.journal import Journal
from housetick.streaming.runtime.result_log import ResultLog
from housetick.v1 import market_pb2

_SECONDS_FOR_THE_LATEST = 10.0
_SECONDS_FOR_KAFKA = 2.0


def given_version(request: Any, field: str = "version") -> int | None:
    """Return the version in a field of a request, or None if it is unset or the request has no such field."""
    if not (hasattr(request, field) and request.HasField(field)):
        return None
    version: int = getattr(request, field)
    if version < 0:
        raise InputError(f"{field}: {version} is below zero.")
    return version


async def journal_version(journal: Journal, wanted: int | None = None) -> int:
    """Return the version that is wanted, once it exists.

    With none wanted, read the journal to its end and return the latest, so that a client sees its own writes.
    That is never an old tape's version, which is answered only when it is asked for.
    """
    if wanted is not None:
        await journal.reach(wanted)
        journal.ledger.check_not_thinned(wanted)
        return wanted
    with suppress(UnavailableError):  # With Kafka away, what we know is still the latest there is.
        async with journal.bus.answering(_SECONDS_FOR_KAFKA):
            await journal.catch_up()
    return journal.ledger.live_version


async def has_reached(journal: Journal, version: int) -> bool:
    """Say whether a version exists. It may be brand new, so the journal is read again if it seems not to."""
    if version > journal.ledger.version:
        await journal_version(journal)
    return version <= journal.ledger.version


async def result_version(journal: Journal, results: ResultLog, wanted: int | None) -> int:
    """Return what `journal_version` does, once its results have been published.

    A version that was asked for is waited for without limit. If the latest is slow to come, an earlier one is returned.
    """
    version = await journal_version(journal, wanted)
    with suppress(TimeoutError):
        async with asyncio.timeout(_SECONDS_FOR_THE_LATEST if wanted is None else None):
            await results.reach(version)
    return journal.ledger.live_version_by(min(version, results.version))


async def is_of_an_old_tape(journal: Journal, request: Any) -> bool:
    """Say whether a request's version is an old tape's. Nothing is published for one, so the workers must be asked."""
    wanted = given_version(request)
    return wanted is not None and journal.ledger.old_tape_at(await journal_version(journal, wanted)) is not None


async def times_of(journal: Journal, versions: Iterable[int]) -> list[market_pb2.VersionTime]:
    """Say when each of some versions was written. An event holds no time, since it must be the same when made again."""
    times = []
    for version in sorted(set(versions)):
        await journal.reach(version)
        written_at = (await journal.entry_at(version)).written_at.isoformat(timespec="seconds")
        times.append(to_message(market_pb2.VersionTime, VersionTime(version=version, written_at=written_at)))
    return times
