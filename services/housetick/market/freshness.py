"""Whether a series is up to date, judged by its last period and by how long its source usually takes."""

from collections.abc import Iterable, Mapping
from datetime import timedelta

from housetick.contracts.choices import Feed
from housetick.contracts.market import Freshness, Lag
from housetick.contracts.periods import Frequency, Period, parse_period
from housetick.market.market import Market
from housetick.market.series import Series

# A lag is the days from the end of a period until its figure is late: the usual delay, and some weeks of grace.
_LAG_BY_SOURCE = {
    "ukhpi/": 75,
    "nationwide/": 35,
    "ons-construction/": 135,
    "ons-earnings/": 135,
    "ons-prices/": 135,
    "boe/curve/": 35,
    "boe/bank-rate": 36_500,  # It has a figure only for each change, and once stood still for seven years.
    "acs/": 365,
}
_LAG_BY_FREQUENCY = {Frequency.DAILY: 45, Frequency.MONTHLY: 90, Frequency.QUARTERLY: 120, Frequency.YEARLY: 365}
_LAG_BY_FEED = {Feed.LAND_VALUE: 1100, Feed.SALES_INDEX: 75}


def freshness_of(series: Series, period: Period, market: Market) -> Freshness:
    """Judge whether a later figure is overdue. `period` is the latest of the series that the result can use."""
    next_period = Period(series.frequency, series.frequency.ordinal(period.last_day) + 1)
    due_on = next_period.last_day + timedelta(days=_lag_days(series, market))
    day = market.day or market.known_on
    stale = day is not None and day > due_on
    note = f'"{series.name}" is stale: it ends at {period}, and a later figure was due by {due_on}.' if stale else ""
    return Freshness(series=series.name, feed=series.feed, period=str(period), due_on=due_on, stale=stale, note=note)


def freshness_by_name(name: str, period: str, market: Market) -> Freshness:
    """Judge a series and a period as a result names them, such as "ukhpi/E92000001/all" and "2025-03"."""
    return freshness_of(market.named(name), parse_period(period), market)


def by_due_day(judged: Iterable[Freshness]) -> list[Freshness]:
    """Sort series by the day on which their next figures are due. Their names settle a tie."""
    return sorted(judged, key=lambda freshness: (freshness.due_on, freshness.series))


def oldest(judged: Iterable[Freshness]) -> tuple[Freshness, ...]:
    """Return the series that is due first, if there is any. It stands for a result that rests on many series."""
    return tuple(by_due_day(judged)[:1])


def middle_of(judged: list[Freshness]) -> list[Freshness]:
    """Return the series whose due day is the median, if there is any. No one series can move the median far."""
    in_order = by_due_day(judged)
    if not in_order:
        return []
    middle = (len(in_order) - 1) // 2
    return [in_order[middle]]


def days_by_source(lags: Mapping[str, Lag]) -> dict[str, int]:
    """Return the definitions of lags in the form in which a market holds them."""
    return {source: lag.days for source, lag in lags.items()}


def _lag_days(series: Series, market: Market) -> int:
    """Return a series' lag. One that a user has defined comes before ours, and the longest matching name wins."""
    for lags in (market.lags, _LAG_BY_SOURCE):
        matching = [source for source in lags if series.name.startswith(source)]
        if matching:
            return lags[max(matching, key=len)]
    return _LAG_BY_FEED.get(series.feed) or _LAG_BY_FREQUENCY[series.frequency]
