"""Periods. Inside, a period is an integer that counts days, months, quarters or years."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from enum import StrEnum
from functools import lru_cache, partial
from zoneinfo import ZoneInfo

from housetick.contracts.errors import InputError


class Frequency(StrEnum):
    DAILY = "daily"
    MONTHLY = "monthly"
    QUARTERLY = "quarterly"
    YEARLY = "yearly"

    @property
    def per_year(self) -> int:
        return {"daily": 365, "monthly": 12, "quarterly": 4, "yearly": 1}[self.value]

    def ordinal(self, day: date) -> int:
        """The period that holds a day."""
        if self is Frequency.DAILY:
            return day.toordinal()
        return (day.year * 12 + day.month - 1) // (12 // self.per_year)

    def first_day(self, ordinal: int) -> date:
        if self is Frequency.DAILY:
            return date.fromordinal(ordinal)
        year, month = divmod(ordinal * (12 // self.per_year), 12)
        return date(year, month + 1, 1)

    def last_day(self, ordinal: int) -> date:
        return self.first_day(ordinal + 1) - timedelta(days=1)

    def label(self, ordinal: int) -> str:
        return _label(self, int(ordinal))

    def labels(self, ordinals: Iterable[int]) -> Iterator[str]:
        return map(partial(_label, self), ordinals)


@lru_cache(maxsize=65536)
def _label(frequency: Frequency, ordinal: int) -> str:
    day = frequency.first_day(ordinal)
    if frequency is Frequency.QUARTERLY:
        return f"{day.year}-Q{ordinal % 4 + 1}"
    return day.isoformat()[: {Frequency.DAILY: 10, Frequency.MONTHLY: 7, Frequency.YEARLY: 4}[frequency]]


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
    period = parse_period(text)
    if period.frequency not in (Frequency.MONTHLY, Frequency.DAILY):
        raise InputError(f'"{text}" is not a month. Write it as 2025-10.')
    return Frequency.MONTHLY.ordinal(period.first_day)


def month_label(ordinal: int) -> str:
    return Frequency.MONTHLY.label(ordinal)


def today() -> date:
    """In the United Kingdom."""
    return datetime.now(ZoneInfo("Europe/London")).date()


def parse_day(text: str | date | None) -> date:
    """None is today."""
    if text is None:
        return today()
    if (
        period := parse_period(text.isoformat()[:10] if isinstance(text, date) else text)
    ).frequency is not Frequency.DAILY:
        raise InputError(f'"{text}" is not a day. Write it as 2025-10-31.')
    return period.first_day


def parse_time(text: str) -> datetime:
    """UK time, unless it says otherwise. A day alone is its end."""
    try:
        time = datetime.fromisoformat(text if len(text) > 10 else f"{text}T23:59:59.999999")
    except ValueError:
        raise InputError(f'"{text[:60]}" is not a time. Write it as 2025-10-31 or 2025-10-31T17:00.') from None
    return time if time.tzinfo else time.replace(tzinfo=ZoneInfo("Europe/London"))
