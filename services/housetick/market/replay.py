"""History as if it were arriving now: each figure comes on the last day of its period's last month."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date

import numpy as np

from housetick.contracts.choices import Feed
from housetick.contracts.periods import Frequency, month_label
from housetick.market.releases import Offer
from housetick.market.series import Series


def month_by_month(series: Iterable[Series], first: int, last: int | None = None) -> Iterator[date | Offer]:
    """What came before the first month; then, for each month, its first day, its last day and its figures."""
    known = [(each, _months_due(each)) for each in series]
    last = max(int(due[-1]) for _, due in known) if last is None else last
    for month in range(first - 1, last + 1):
        if month >= first:
            yield Frequency.MONTHLY.first_day(month)
            yield Frequency.MONTHLY.last_day(month)
        by_feed: defaultdict[Feed, list[Series]] = defaultdict(list)
        for each, due in known:
            if (rows := (due == month) if month >= first else (due < first)).any():
                by_feed[each.feed].append(each.take(rows))
        for feed in filter(by_feed.__contains__, Feed):
            yield Offer(feed, f"replay to {month_label(month)}", "", tuple(by_feed[feed]))
    yield Frequency.MONTHLY.first_day(last + 1)


def _months_due(series: Series) -> np.ndarray[tuple[int], np.dtype[np.int64]]:
    return np.array(
        [Frequency.MONTHLY.ordinal(series.frequency.last_day(period)) for period in series.periods.tolist()]
    )
