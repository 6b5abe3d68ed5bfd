"""Stopping a register's prices at an earlier month or quarter."""

from collections.abc import Sequence
from datetime import date, timedelta

from housetick.contracts.errors import InputError
from housetick.contracts.periods import Frequency, Period, parse_month, parse_period
from housetick.market.series import Series


def as_at_period(as_at: str | date) -> Period | None:
    """Read a quarter, a month, or a day, which stands for its month. An empty text means the latest, and gives None."""
    if not as_at:
        return None
    try:
        period = parse_period(str(as_at))
        if period.frequency is Frequency.QUARTERLY:
            return period
        return Period(Frequency.MONTHLY, parse_month(str(as_at)))
    except InputError:
        raise InputError(f'Cannot value as at "{as_at}". Write a month as 2025-10, or a quarter as 2025-Q3.') from None


def last_priced_day(prices: Sequence[Series]) -> date:
    """Return the last day that any of these series covers."""
    return max(series.frequency.last_day(series.periods[-1]) for series in prices)


def check_priced(as_at: Period, prices: Sequence[Series]) -> None:
    """Refuse a period that ends before all these series begin, or after they have all ended."""
    first_day = min(series.frequency.first_day(series.periods[0]) for series in prices)
    last_day = last_priced_day(prices)
    if as_at.last_day < first_day or as_at.last_day > last_day:
        raise InputError(
            f"Cannot value as at {as_at}: the register's prices run from {first_day:%Y-%m} to {last_day:%Y-%m}."
        )


def ended_by(series: Series | None, day: date) -> Series | None:
    """Return the part of a series whose periods had ended by a day, or None if there is no such part."""
    if series is None:
        return None
    has_ended = series.periods < series.frequency.ordinal(day + timedelta(days=1))
    return series.take(has_ended) if has_ended.any() else None
