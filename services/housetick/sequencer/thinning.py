"""The retention policy: giving up the results of old cuts, which are most of what Kafka holds.

The journal says so first. Each processor's spared results are then copied to a topic of their own, and only after that
is the old end of its results deleted. Each step can be done again after a crash.
"""

import asyncio
from bisect import bisect_left
from datetime import timedelta

from housetick import registry
from housetick.contracts.choices import Clock
from housetick.contracts.errors import CorruptLogError, KafkaRefusedError
from housetick.contracts.periods import today
from housetick.streaming.journal.entries import Day, Thinning
from housetick.streaming.journal.journal import Journal
from housetick.streaming.journal.ledger import Ledger
from housetick.streaming.kafka.connection import Message
from housetick.streaming.runtime.events import EventLog
from housetick.streaming.runtime.logs import log
from housetick.streaming.runtime.outputs import stored_result_messages
from housetick.streaming.runtime.result_log import ResultLog

_SECONDS_BETWEEN_LOOKS = 2
_SECONDS_FOR_A_PROCESSOR_TO_CATCH_UP = 10
_SECONDS_AFTER_A_FAILURE = 600
_MOST_EVENT_VERSIONS = 100_000
"""One entry lists no more than this many, so that Kafka will take it."""
_MESSAGES_A_SEND = 1000


async def keep_thinning(journal: Journal) -> None:
    """Thin whatever the policy allows, for ever. With no policy, this only finishes a thinning that was cut short."""
    days_kept = journal.bus.settings.thin_after_days
    finished_to = 0
    while True:
        up_to = _last_day_end(journal.ledger, days_kept, clock=journal.bus.settings.clock) if days_kept else 0
        if max(up_to, journal.ledger.thinned.up_to) > finished_to:
            try:
                finished_to = await thin(journal, up_to)
            except (CorruptLogError, KafkaRefusedError) as error:
                # Another copy may have just deleted what this was reading. In any case, cuts must still be made.
                log.warning("results could not be thinned, and will be tried again", cause=str(error))
                await asyncio.sleep(_SECONDS_AFTER_A_FAILURE)
            if finished_to < up_to:
                await asyncio.sleep(_SECONDS_FOR_A_PROCESSOR_TO_CATCH_UP)
        await asyncio.sleep(_SECONDS_BETWEEN_LOOKS)


def _last_day_end(ledger: Ledger, days_kept: int, *, clock: Clock) -> int:
    """Return the last version of the latest day that is more than so many days ago."""
    if ledger.day is None:
        return 0
    # A day that has been set ahead by mistake must not cost the results of the last few.
    day = min(ledger.day, today()) if clock is Clock.WALL else ledger.day
    first_day_kept = day - timedelta(days=days_kept)
    day_end = 0
    for version, entry in reversed(ledger.non_cuts.items()):
        if isinstance(entry, Day):
            if entry.day < first_day_kept:
                return day_end
            day_end = version - 1
    return 0


async def thin(journal: Journal, up_to: int) -> int:
    """Thin the results before a version, once every processor has passed it. Return the version that is reached."""
    bus = journal.bus
    ledger = journal.ledger
    logs = [ResultLog(bus, processor.name) for processor in registry.declarations()]
    try:
        for results in logs:
            await results.catch_up()
        # A version's events are known only once every processor has passed it. One that has never run is left out.
        running = [results for results in logs if results.version]
        if up_to > ledger.thinned.up_to and all(results.version > up_to for results in running):
            await journal.append(await _thinning(journal, up_to))
        thinned_to = ledger.thinned.up_to
        spared_versions = ledger.thinned.spared()
        for results in running:
            if results.version > thinned_to > 0:
                await _move_spared_results(results, spared_versions)
        return thinned_to
    finally:
        await asyncio.gather(*(results.close() for results in logs))


async def _thinning(journal: Journal, up_to: int) -> Thinning:
    versions: set[int] = set()
    for processor in registry.declarations():
        if processor.events:
            events = EventLog(journal.bus, processor.name)
            await events.catch_up()
            await events.close()
            versions.update(events.cursor_at(position).version for position in range(len(events)))
    with_events = sorted(version for version in versions if journal.ledger.thinned.up_to < version <= up_to)
    if len(with_events) > _MOST_EVENT_VERSIONS:
        with_events = with_events[:_MOST_EVENT_VERSIONS]
        up_to = with_events[-1]
    return Thinning(up_to=up_to, with_events=tuple(with_events))


async def _move_spared_results(results: ResultLog, spared_versions: list[int]) -> None:
    """Copy the results that stood at each spared version to the spared log, and then delete the originals."""
    spared_log = results.spared
    assert spared_log is not None
    up_to = spared_versions[-1]
    await spared_log.catch_up_and_index()
    standing = await results.past.standing_at(spared_log.version)
    messages: list[Message] = []
    # Each change is filed under the next spared version, where a later change to the same result replaces it.
    filed_under = standing.version
    changed: dict[str, bytes] = {}
    async for change in results.past.changes_from(standing, up_to=up_to):
        if change.place.version > filed_under:
            if changed:
                messages += stored_result_messages(filed_under, changed)
            filed_under = spared_versions[bisect_left(spared_versions, change.place.version)]
            changed = {}
        changed[change.key] = change.value
        if len(messages) >= _MESSAGES_A_SEND:
            await results.bus.send(spared_log.topic, messages)
            messages = []
    if changed:
        messages += stored_result_messages(filed_under, changed)
    if filed_under < up_to:
        messages += stored_result_messages(up_to, {})
    await results.bus.send(spared_log.topic, messages)
    await spared_log.catch_up_and_index()
    if spared_log.version >= up_to:
        await results.bus.delete_before(results.topic, standing.offset)
