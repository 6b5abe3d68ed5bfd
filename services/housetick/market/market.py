"""Everything that is known at one version."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date

from housetick.contracts.errors import NotFoundError
from housetick.market.areas import Geography, Lookup
from housetick.market.cohorts import cohorts_of
from housetick.market.panel import positions_by
from housetick.market.sales_index import NO_SALES_INDEX, SalesIndex
from housetick.market.series import News, Series


@dataclass(frozen=True, slots=True, kw_only=True)
class OldClose:
    """A close of the past, for which an old tape is valued."""

    name: str
    as_at: int | None
    """The month at which its homes are valued, unless another is asked for. It is None if there are no prices."""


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
    old_close: OldClose | None = None
    """This is set only for a question about an old tape. The `day` is then the tape's."""
    sales_index: SalesIndex = NO_SALES_INDEX
    """What has been made from the sales. It is kept apart from `series`, so that its size slows nothing else."""

    def find(self, name: str) -> Series | None:
        """Return the series that a user has named, whether it was published or made from the sales."""
        return self.series.get(name) or self.sales_index.find(name, official=self.series, geography=self.geography)

    def named(self, name: str) -> Series:
        """Return the series that `find` does, and raise NotFoundError if there is none."""
        series = self.find(name)
        if series is None:
            raise NotFoundError.among("series", name, [*self.series, *self.sales_index.names_near(name)])
        return series

    def with_release(self, changes: Iterable[News | Lookup]) -> "Market":
        """Return the market with a release's changes applied. The caller moves its version on."""
        series = dict(self.series)
        geography = self.geography
        waiting: dict[str, News] = {}
        for change in changes:
            if isinstance(change, Lookup):
                geography = geography.with_lookup(change)
                continue
            name = change.series.name
            if name not in series:
                series[name] = change.series
                continue
            if name in waiting:  # A long series comes as several ticks, and each applies on top of the one before.
                series |= _updated(series, waiting)
                waiting = {}
            waiting[name] = change
        series |= _updated(series, waiting)
        return replace(self, series=series, geography=geography)


def _updated(known: Mapping[str, Series], news_by_name: Mapping[str, News]) -> dict[str, Series]:
    """Return each series that has news, with that news applied."""
    links = {name: news.link for name, news in news_by_name.items() if news.link}
    updated = {}
    for cohort in cohorts_of([news.series for news in news_by_name.values()], known):
        for part in cohort.split(positions_by(member.name in links for member in cohort.members)):
            merged = part.known.updated(part.offered, part.factors(links))
            for row, member in enumerate(part.members):
                name = member.name
                updated[name] = known[name].restated(merged, row=row, title=member.title, link=links.get(name))
    return updated
