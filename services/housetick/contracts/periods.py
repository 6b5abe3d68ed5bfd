"""Days, months, quarters and years. Inside housetick a period is its ordinal: an integer that counts such periods."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from enum import StrEnum
from functools import lru_cache, partial
from zoneinfo import ZoneInfo

from housetick.contracts.errors import InputError

_UK_TIME = "Europe/London"


class Frequency(StrEnum):
    DAILY = "daily"
    MONTHLY = "monthly"
    QUARTERLY = "quarterly"
    YEARLY = "yearly"

    @property
    def per_year(self) -> int:
        return {"daily": 365, "monthly": 12, "quarterly": 4, "yearly": 1}[self.value]

    @property
    def _months(self) -> int:
        """The months in one period. This has no meaning for days."""
        return 12 // self.per_year

    def ordinal(self, day: date) -> int:
        """Return the ordinal of the period that holds a day."""
        if self is Frequency.DAILY:
            return day.toordinal()
        months_since_year_zero = day.year * 12 + day.month - 1
        return months_since_year_zero // self._months

    def first_day(self, ordinal: int) -> date:
        if self is Frequency.DAILY:
            return date.fromordinal(ordinal)
        year, month = divmod(ordinal * self._months, 12)
        return date(year, month + 1, 1)

    def last_day(self, ordinal: int) -> date:
        return self.first_day(ordinal + 1) - timedelta(days=1)

    def label(self, ordinal: int) -> str:
        """Write a period as 2025, 2025-Q3, 2025-10 or 2025-10-31."""
        return _label(self, int(ordinal))

    def labels(self, ordinals: Iterable[int]) -> Iterator[str]:
        return map(partial(_label, self), ordinals)


@lru_cache(maxsize=65536)
def _label(frequency: Frequency, ordinal: int) -> str:
    day = frequency.first_day(ordinal)
    if frequency is Frequency.QUARTERLY:
        return f"{day.year}-Q{ordinal % 4 + 1}"
    if frequency is Frequency.YEARLY:
        return f"{day.year:04}"
    if frequency is Frequency.MONTHLY:
        return f"{day.year:04}-{day.month:02}"
    return day.isoformat()


@dataclass(frozen=True, slots=True)
class Period:
    frequency: Frequency
    ordinal: int

    @property
    def first_day(self) -> date:
        return self.frequency.first_day(self.ordinal)

    @property
    def last_day(self) -> date:
        return self.frequency.last_day(self.ordinal)

    def __str__(self) -> str:
        return self.frequency.label(self.ordinal)


_PERIOD = re.compile(r"([12]\d{3})(?:-?[Qq]([1-4])|-(\d\d)(?:-(\d\d))?)?", re.ASCII)


@lru_cache(maxsize=65536)
def parse_period(text: str) -> Period:
    """Read a period as housetick writes one: 2025, 2025-Q3, 2025-10 or 2025-10-31."""
    if match := _PERIOD.fullmatch(text.strip()):
        year, quarter, month, day = (int(part) if part else None for part in match.groups())
        assert year is not None
        if quarter is not None:
            return Period(Frequency.QUARTERLY, year * 4 + quarter - 1)
        if month is None:
            return Period(Frequency.YEARLY, year)
        frequency = Frequency.MONTHLY if day is None else Frequency.DAILY
        try:
            return Period(frequency, frequency.ordinal(date(year, month, 1 if day is None else day)))
        except ValueError:
            pass
    raise InputError(f'"{text}" is not a period. Write it as 2025, 2025-Q3, 2025-10 or 2025-10-31.')


def parse_month(text: str) -> int:
    """Return the ordinal of a month, which is written as 2025-10 or as any day in it."""
    period = parse_period(text)
    if period.frequency not in (Frequency.MONTHLY, Frequency.DAILY):
        raise InputError(f'"{text}" is not a month. Write it as 2025-10.')
    return Frequency.MONTHLY.ordinal(period.first_day)


def month_label(ordinal: int) -> str:
    return Frequency.MONTHLY.label(ordinal)


def today() -> date:
    """Return today's date in the United Kingdom."""
    return datetime.now(ZoneInfo(_UK_TIME)).date()


def parse_day_if_given(text: str) -> date | None:
    """Read a request's day. Empty text means that none was given."""
    return parse_day(text) if text else None


def parse_day(text: str | date | None) -> date:
    """Read a day that is written as 2025-10-31. None means today."""
    if text is None:
        return today()
    # A datetime is a date too, and its time must be left off.
    period = parse_period(text.isoformat().partition("T")[0] if isinstance(text, date) else text)
    if period.frequency is not Frequency.DAILY:
        raise InputError(f'"{text}" is not a day. Write it as 2025-10-31.')
    return period.first_day


def parse_time(text: str, *, start_of_day: bool = False) -> datetime:
    """Read a time, which is UK time unless it says otherwise. A day alone means its end, or else its start."""
    try:
        is_a_day_alone = len(text) <= len("2025-10-31")
        time = datetime.fromisoformat(f"{text}T23:59:59.999999" if is_a_day_alone and not start_of_day else text)
    except ValueError:
        raise InputError(f'"{text[:60]}" is not a time. Write it as 2025-10-31 or 2025-10-31T17:00.') from None
    return time if time.tzinfo else time.replace(tzinfo=ZoneInfo(_UK_TIME))
