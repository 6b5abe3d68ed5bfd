"""Playing the history in index files through a running system, month by month."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date

from housetick.client import Client
from housetick.client.uploads import sending_offers
from housetick.contracts.errors import InputError
from housetick.contracts.market import Verdict
from housetick.contracts.periods import Frequency
from housetick.market.replay import month_by_month
from housetick.operations.offers import upload_of
from housetick.readers.indices.market_files import MarketRequest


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
    day: date


def replay_files(request: ReplayRequest, client: Client, say: Callable[[str], None]) -> ReplayEnd:
    """Read the files, and then publish each month's figures on that month's last day."""
    chosen = list(request.market.read(say).series.values())
    if request.only:
        chosen = [series for series in chosen if series.name.startswith(request.only)]
    if not chosen:
        raise InputError("There is no series to play. `housetick read` lists a file's series.")
    # Each step is a day to move to, or an offer to publish. The last is always a day.
    steps = list(month_by_month(chosen, request.first_month, request.last_month))
    last_day = max(step for step in steps if isinstance(step, date))
    client.set_day(Frequency.MONTHLY.first_day(request.first_month), force=True, dry_run=True)
    version = client.set_day(last_day, force=request.force, dry_run=True)
    for step in steps:
        if isinstance(step, date):
            version = client.set_day(step, force=True)
            continue
        receipt = client.carry_out(sending_offers([upload_of(step)], dry_run=False, reason=""))
        if receipt.verdict is Verdict.HELD:
            raise InputError(
                f"The {step.source} is held as {receipt.id}, and the replay has stopped. {' '.join(receipt.reasons)}"
            )
    return ReplayEnd(version=version, day=last_day)
