"""Everything that is known at one version."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date

from housetick.market.areas import Geography, Lookup
from housetick.market.series import News, Series


@dataclass(frozen=True, slots=True, eq=False)
class Market:
    """The series and the geography at one version.

    A market never changes. It shares whatever a release did not touch with the market before it, so `is` tells
    whether a series or the geography has moved.
    """

    version: int = 0
    day: date | None = None
    """The day on the models' clock, once it has been set."""
    series: Mapping[str, Series] = field(default_factory=dict)
    geography: Geography = field(default_factory=Geography)
    known_on: date | None = None
    """The day on which this was learnt. Until there is a `day`, it judges staleness. No figure depends on it."""
    lags: Mapping[str, int] = field(default_factory=dict)
    """The lags that have been defined, in days, by the start of a series' name."""

    def with_release(self, changes: Iterable[News | Lookup]) -> "Market":
        """Return the market with a release's changes applied. The caller moves its version on."""
        series = dict(self.series)
        geography = self.geography
        for change in changes:
            if isinstance(change, Lookup):
                geography = geography.with_lookup(change)
                continue
            name = change.series.name
            known = series.get(name)
            series[name] = known.updated(change.series, change.link) if known else change.series
        return replace(self, series=series, geography=geography)
