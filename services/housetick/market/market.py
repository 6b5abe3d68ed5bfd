"""Everything that is known at one version."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date

from housetick.market.areas import Geography, Lookup
from housetick.market.series import News, Series


@dataclass(frozen=True, slots=True, eq=False)
class Market:
    """Immutable, and shares what did not change with the market before it, so `is` tells what moved."""

    version: int = 0
    day: date | None = None
    series: Mapping[str, Series] = field(default_factory=dict)
    geography: Geography = field(default_factory=Geography)
    known_on: date | None = None
    """When this was learnt. Until there is a `day`, series are judged stale by it. No figure depends on it."""
    lags: Mapping[str, int] = field(default_factory=dict)
    """The lags that have been defined, in days, by the start of a series' name."""

    def with_release(self, changes: Iterable[News | Lookup]) -> "Market":
        series, geography = dict(self.series), self.geography
        for change in changes:
            if isinstance(change, Lookup):
                geography = geography.with_lookup(change)
                continue
            known = series.get(change.series.name)
            series[change.series.name] = known.updated(change.series, change.link) if known else change.series
        return replace(self, series=series, geography=geography)
