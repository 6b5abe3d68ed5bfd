"""History as if it were arriving now: each figure comes on the last day of its period's last month."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date

import numpy as np

from housetick.contracts.choices import Feed
from housetick.contracts.periods import Frequency, month_label
from housetick.market.releases import Offer
from housetick.market.series import Ints, Series


def month_by_month(series: Iterable[Series], first: int, last: int | None = None) -> Iterator[date | Offer]:
    """Yield the steps of a replay, each a day to set or an offer to publish.

    Everything before the `first` month comes at once. Each month then has its first day, its last day and its figures.
    The replay ends on the day after the `last` month, which by default is the last that has a figure.
    """
    months_due = {history: _months_due(history) for history in series}
    if last is None:
        last = max(int(due[-1]) for due in months_due.values())

    month_before = first - 1
    if month_before <= last:
        earlier = [history.take(due < first) for history, due in months_due.items()]
        yield from _offer_for_each_feed(earlier, month_before)
    for month in range(first, last + 1):
        yield Frequency.MONTHLY.first_day(month)
        yield Frequency.MONTHLY.last_day(month)
        arriving = [history.take(due == month) for history, due in months_due.items() if month in due]
        yield from _offer_for_each_feed(arriving, month)
    yield Frequency.MONTHLY.first_day(last + 1)


def _months_due(series: Series) -> Ints:
    """Return the month in which each of a series' figures arrives."""
    last_days = map(series.frequency.last_day, series.periods.tolist())
    return np.array([Frequency.MONTHLY.ordinal(day) for day in last_days])


def _offer_for_each_feed(arriving: Iterable[Series], month: int) -> Iterator[Offer]:
    by_feed: defaultdict[Feed, list[Series]] = defaultdict(list)
    for series in arriving:
        if len(series.periods):
            by_feed[series.feed].append(series)
    for feed in Feed:
        if feed in by_feed:
            yield Offer(feed=feed, source=f"replay to {month_label(month)}", layout="", series=tuple(by_feed[feed]))
