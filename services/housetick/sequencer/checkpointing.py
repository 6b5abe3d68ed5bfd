"""Writing a checkpoint of a feed, once its ticks since the last one would take longer to read than a checkpoint."""

import asyncio
from dataclasses import dataclass

from housetick.contracts.choices import FIGURE_FEEDS, Feed
from housetick.streaming.journal.checkpoints import WORTH_A_CHECKPOINT, Checkpoints, cost_of
from housetick.streaming.journal.entries import Release
from housetick.streaming.journal.journal import Journal
from housetick.streaming.journal.timeline import Timeline

_QUIET_SECONDS = 2.0
"""The wait after each new entry, so that the processors deal with it first."""
_RELEASES_WORTH_A_CHECKPOINT = 3
"""A checkpoint is due once the backlog costs as much as this many of the feed's largest releases."""


@dataclass(slots=True)
class _Backlog:
    """What a starting service would have to read of one feed, after its last checkpoint."""

    cost: int = 0
    """The cost of reading those releases, as `cost_of` counts it."""
    most_ticks_in_a_release: int = 0
    """This is about the number of series in the feed, and so stands for the size of a checkpoint."""

    def add(self, release: Release, *, has_a_checkpoint: bool) -> None:
        self.cost = 0 if has_a_checkpoint else self.cost + cost_of(release)
        self.most_ticks_in_a_release = max(self.most_ticks_in_a_release, release.ticks.count)

    @property
    def is_worth_a_checkpoint(self) -> bool:
        return self.cost >= max(WORTH_A_CHECKPOINT, _RELEASES_WORTH_A_CHECKPOINT * self.most_ticks_in_a_release)


async def keep_checkpoints(journal: Journal) -> None:
    """Follow the journal for ever, and write a checkpoint of each feed whenever one is due."""
    checkpoints = Checkpoints(journal.bus)
    # Each timeline reads one feed, so its market holds that feed's series and no others.
    timelines: dict[Feed, Timeline] = {feed: Timeline(journal, feeds=[feed]) for feed in FIGURE_FEEDS}
    backlogs: dict[Feed, _Backlog] = {feed: _Backlog() for feed in FIGURE_FEEDS}
    version_seen = 0
    await checkpoints.catch_up()
    while True:
        version = journal.ledger.version
        latest_releases: dict[Feed, Release] = {}
        for _version, entry in journal.ledger.non_cuts_between(version_seen, version):
            if isinstance(entry, Release) and entry.feed in backlogs:
                backlogs[entry.feed].add(entry, has_a_checkpoint=entry.id in checkpoints.by_release)
                latest_releases[entry.feed] = entry
        for feed, release in latest_releases.items():
            if backlogs[feed].is_worth_a_checkpoint:
                # A later undo must not be in it, because it stands for the feed as this release left it.
                series = (await timelines[feed].at(journal.ledger.versions[release.id])).market.series
                if series:
                    await checkpoints.write(release, list(series.values()))
                backlogs[feed].cost = 0
        version_seen = version
        await journal.reach(version_seen + 1)
        await asyncio.sleep(_QUIET_SECONDS)
