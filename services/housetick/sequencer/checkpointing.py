"""Writing a feed's checkpoint, once reading its ticks since the last would cost more than reading one."""

import asyncio
from collections import Counter

from housetick.contracts.choices import FIGURE_FEEDS, Feed
from housetick.streaming.journal.checkpoints import WORTH_A_CHECKPOINT, Checkpoints, cost_of
from housetick.streaming.journal.entries import Release
from housetick.streaming.journal.journal import Journal
from housetick.streaming.journal.timeline import Timeline

_QUIET_SECONDS = 2.0
"""The processors come first."""


async def keep_checkpoints(journal: Journal) -> None:
    checkpoints = Checkpoints(journal.bus)
    timelines: dict[Feed, Timeline] = {feed: Timeline(journal, [feed]) for feed in FIGURE_FEEDS}
    costs, sizes, seen = Counter[Feed](), Counter[Feed](), 0
    await checkpoints.catch_up()
    while True:
        latest: dict[Feed, Release] = {}
        for entry in journal.ledger.entries[seen : (version := journal.ledger.version)]:
            if isinstance(entry, Release) and entry.feed in timelines:
                costs[entry.feed] = 0 if entry.id in checkpoints.by_release else costs[entry.feed] + cost_of(entry)
                latest[entry.feed], sizes[entry.feed] = entry, max(sizes[entry.feed], entry.ticks.count)
        for feed, release in latest.items():
            if costs[feed] >= max(WORTH_A_CHECKPOINT, 3 * sizes[feed]):
                if series := (await timelines[feed].at(version)).market.series:
                    await checkpoints.write(release, list(series.values()))
                costs[feed] = 0
        await journal.reach((seen := version) + 1)
        await asyncio.sleep(_QUIET_SECONDS)
