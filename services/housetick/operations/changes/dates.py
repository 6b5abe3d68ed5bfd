"""Setting the day, and making a close."""

from datetime import date

from housetick.contracts.changes import ListedClose, Receipt
from housetick.contracts.errors import InputError
from housetick.contracts.market import Verdict
from housetick.contracts.names import checked_close_name
from housetick.contracts.periods import today
from housetick.operations.changes.occasion import Occasion
from housetick.streaming.journal.descriptions import summary_of
from housetick.streaming.journal.entries import Close, Day
from housetick.streaming.journal.ledger import Ledger
from housetick.streaming.serving.permissions import may_see

_MOST_DAYS_AHEAD = 366
"""The day can never go back, so a jump further than this is taken for a slip unless it is forced."""


async def set_day(occasion: Occasion, day: date, *, force: bool) -> int:
    """Move the system's day on, and return the version at which it has that day."""
    ledger = occasion.ledger
    if ledger.day and day < ledger.day:
        raise InputError(
            f"The system's day is {ledger.day}, and cannot go back to {day}. "
            "Start a new one with `housetick up --clock manual --dir NEW`."
        )
    latest = max(today(), ledger.day or date.min)
    if not force and (day - latest).days > _MOST_DAYS_AHEAD:
        raise InputError(
            f"{day} is more than a year after {latest}, and the day can never go back. If you mean it, pass --force."
        )
    if occasion.dry_run:
        return ledger.live_version
    version = await occasion.journal.append(Day(day=day, signature=occasion.signature))
    # The ledger ignores a day that it has already reached.
    return ledger.live_version if version is None else version


async def make_close(occasion: Occasion, name: str, *, version: int | None, day: date | None) -> Receipt:
    """Give a name to a version, by default the latest, and to a day, by default the system's at that version."""
    ledger = occasion.ledger
    checked_close_name(name)
    if version is None:
        version = ledger.live_version
    close = Close(name=name, closed_version=version, day=day or _day_at(ledger, version), signature=occasion.signature)
    ledger.check(close)
    new_version = await occasion.journal.append(close)
    if new_version is None:
        ledger.check(close)  # Someone else has just got in first, and this says how.
        raise InputError(f'The close "{name}" met another change, and was not made. Try again.')
    holds = [*ledger.held.values(), *ledger.proposals.values()]
    waiting = sum(ledger.versions[hold.id] <= version and may_see(occasion.grant, ledger, hold) for hold in holds)
    return Receipt(
        verdict=Verdict.APPLIED,
        version=new_version,
        summary=summary_of(ledger, close),
        notes=(f"Changes that are still held, and so are not in the close: {waiting:,}.",) if waiting else (),
        close=ListedClose(name=name, version=version, day=close.day),
    )


def _day_at(ledger: Ledger, version: int) -> date:
    for _version, entry in reversed(ledger.non_cuts_between(0, version)):
        if isinstance(entry, Day):
            return entry.day
    return today()
