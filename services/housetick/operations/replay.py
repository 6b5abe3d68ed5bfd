"""Playing the history in index files through a running system, month by month."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date

from housetick.publishers.replaying import play
from housetick.readers.indices.market_files import MarketRequest
from housetick.streaming.journal.journal import Journal
from housetick.streaming.journal.session import with_journal


@dataclass(frozen=True, slots=True, kw_only=True)
class ReplayRequest:
    """The files to play, and the months and series to take from them."""

    market: MarketRequest
    first_month: int
    last_month: int | None = None
    """By default, the last month for which the files have a figure."""
    only: tuple[str, ...] = ()
    """If there are any of these, only the series whose names start with one are played."""
    force: bool = False
    """Whether the day may be moved more than a year ahead."""


@dataclass(frozen=True, slots=True, kw_only=True)
class ReplayEnd:
    """Where a replay left the system."""

    version: int
    day: date | None


def replay_files(request: ReplayRequest, say: Callable[[str], None]) -> ReplayEnd:
    """Read the files, and then publish each month's figures on that month's last day."""
    chosen = list(request.market.read(say).series.values())
    if request.only:
        chosen = [series for series in chosen if series.name.startswith(request.only)]

    async def play_chosen(journal: Journal) -> ReplayEnd:
        version, day = await play(
            journal, chosen, first=request.first_month, last=request.last_month, force=request.force
        )
        return ReplayEnd(version=version, day=day)

    return with_journal(play_chosen)
