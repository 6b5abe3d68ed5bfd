"""What the credit figures depend on, apart from the loans and the house prices: the day, the rates and the settings."""

from dataclasses import dataclass
from datetime import date
from typing import Self

import numpy as np
from numpy.typing import NDArray

from housetick.contracts.choices import Feed
from housetick.contracts.credit_settings import CreditSettings
from housetick.contracts.market import Freshness
from housetick.contracts.periods import Period
from housetick.market.freshness import freshness_of
from housetick.market.market import Market
from housetick.market.series import Floats, Series

_EPOCH = date(1970, 1, 1)


def day_number(day: date) -> int:
    """Return a day as a book stores it, which is the days since the start of 1970."""
    return (day - _EPOCH).days


@dataclass(frozen=True, slots=True, kw_only=True)
class RateHistory:
    """A series of interest rates up to some day. Each rate holds until the next. Two are equal if their figures are."""

    starts: tuple[int, ...] = ()
    """The `day_number` on which each rate began."""
    rates_pct: tuple[float, ...] = ()

    @classmethod
    def of(cls, series: Series | None, day: date | None) -> Self:
        """Take the figures that are not after a day. With no day, take them all."""
        if series is None:
            return cls()
        known = series.up_to(day)
        starts = (day_number(series.frequency.first_day(period)) for period in known.periods.tolist())
        return cls(starts=tuple(starts), rates_pct=tuple(known.values.tolist()))

    @property
    def latest_pct(self) -> float | None:
        return self.rates_pct[-1] if self.rates_pct else None

    def moves_since(self, days: NDArray[np.int32]) -> Floats:
        """Return the latest rate less the rate on each of some days, as fractions. It is NaN before the first rate."""
        rates = np.array([np.nan, *self.rates_pct]) / 100
        return np.asarray((rates[-1] - rates).take(np.searchsorted(self.starts, days, side="right")))


@dataclass(frozen=True, slots=True, kw_only=True)
class CreditInputs:
    """Two of these are equal whenever they would give the same loans the same payments."""

    settings: CreditSettings
    day: date
    """The day from which the months to a loan's maturity, and to the end of its fix, are counted."""
    reference: RateHistory
    after_fix_pct: float | None
    """The rate that follows a fix, if the settings name a series that has one."""

    @classmethod
    def of(cls, settings: CreditSettings, market: Market, *, day: date) -> Self:
        """Read the rates on the market's day. A market that has no day gives its latest."""
        after_fix = rate_series(market, settings.after_fix_series)
        after_fix_rates = after_fix.up_to(market.day).values if after_fix else np.empty(0)
        return cls(
            settings=settings,
            day=day,
            reference=RateHistory.of(rate_series(market, settings.reference_series), market.day),
            after_fix_pct=float(after_fix_rates[-1]) if len(after_fix_rates) else None,
        )


def rate_series(market: Market, name: str) -> Series | None:
    """Return the series of this name, if it is one of interest rates."""
    series = market.series.get(name)
    return series if series and series.feed is Feed.RATES else None


def rates_freshness(settings: CreditSettings, market: Market) -> list[Freshness]:
    """Judge how old each series of rates is that the figures rest on."""
    judged = []
    for name in settings.series_named:
        series = rate_series(market, name)
        if series and len(periods := series.up_to(market.day).periods):
            judged.append(freshness_of(series, Period(series.frequency, int(periods[-1])), market))
    return judged


def notes_on_rates(inputs: CreditInputs, market: Market) -> list[str]:
    """Say if a series is missing or in the wrong feed, and if the reference has a figure for a later day."""
    settings = inputs.settings
    notes = [
        f'"{name}" is in the feed "{series.feed}", and only a series of "{Feed.RATES}" is taken for an interest rate.'
        for name in settings.series_named
        if (series := market.series.get(name)) and series.feed is not Feed.RATES
    ]
    after_fix = rate_series(market, settings.after_fix_series)
    if settings.after_fix_series and not (after_fix and len(after_fix.up_to(market.day).periods)):
        notes.append(
            f'There is no interest rate "{settings.after_fix_series}", so a fix is followed by its revert rate.'
        )
    if reference := rate_series(market, settings.reference_series):
        periods_to_come = reference.priced().periods[len(reference.up_to(market.day).periods) :]
        if len(periods_to_come):
            period = reference.frequency.label(periods_to_come[0])
            notes.append(f'"{reference.name}" has a figure for {period}, which is after {market.day} and is not used.')
        if inputs.reference.starts and inputs.reference.starts[-1] > day_number(inputs.day):
            period = reference.frequency.label(reference.priced().periods[-1])
            notes.append(
                f'No day is set, so "{reference.name}" is at its latest figure, of {period}, though terms are counted '
                f"from {inputs.day}. For the rates of one day, give --on, or set a running system's day."
            )
    return notes
