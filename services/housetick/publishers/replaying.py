"""Setting the system's day by hand, and playing history through the live system month by month."""

from datetime import date

from housetick.contracts.errors import InputError
from housetick.contracts.market import Verdict
from housetick.contracts.periods import Frequency, today
from housetick.market.replay import month_by_month
from housetick.market.series import Series
from housetick.streaming.journal.entries import Day
from housetick.streaming.journal.journal import Journal
from housetick.streaming.journal.releasing import Releaser
from housetick.streaming.journal.timeline import Timeline

_MOST_DAYS_AHEAD = 366
"""The day can never go back, so a jump further than this is taken for a slip unless it is forced."""


async def set_day(journal: Journal, day: date, *, force: bool = False) -> int:
    """Move the system's day on, and return the version at which it has that day."""
    _check_not_past(journal, day)
    if not force:
        _check_not_far_ahead(journal, day)
    version = await journal.append(Day(day=day))
    # The ledger ignores a day that it has already reached.
    return journal.ledger.version if version is None else version


async def play(
    journal: Journal, series: list[Series], first: int, last: int | None, *, force: bool = False
) -> tuple[int, date | None]:
    """Publish series a month at a time, moving the day on as it goes, and return the final version and day.

    `first` and `last` are months, as ordinals. With no `last`, it plays to the end of the series.
    """
    if not series:
        raise InputError("There is no series to play. `housetick read` lists a file's series.")
    _check_not_past(journal, Frequency.MONTHLY.first_day(first))
    steps = list(month_by_month(series, first, last))  # Each step is a day to move to, or an offer to publish.
    if not force:
        last_day = max(step for step in steps if isinstance(step, date))
        _check_not_far_ahead(journal, last_day)
    releaser = Releaser(Timeline(journal))
    for step in steps:
        if isinstance(step, date):
            await set_day(journal, step, force=True)
            continue
        outcome = await releaser.publish(step)
        if outcome.verdict is Verdict.HELD:
            raise InputError(
                f"The {step.source} is held as {outcome.id}, and the replay has stopped. {' '.join(outcome.reasons)}"
            )
    return journal.ledger.version, journal.ledger.day


def _check_not_past(journal: Journal, day: date) -> None:
    if journal.ledger.day and day < journal.ledger.day:
        raise InputError(
            f"The system's day is {journal.ledger.day}, and cannot go back to {day}. "
            "Start a new one with `housetick up --clock manual --dir NEW`."
        )


def _check_not_far_ahead(journal: Journal, day: date) -> None:
    latest = max(today(), journal.ledger.day or date.min)
    if (day - latest).days > _MOST_DAYS_AHEAD:
        raise InputError(
            f"{day} is more than a year after {latest}, and the day can never go back. If you mean it, pass --force."
        )
