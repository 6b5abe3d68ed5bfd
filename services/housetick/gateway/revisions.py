"""Finding what each release did to one series. Nothing keeps this, so the releases are read again."""

import math
from dataclasses import replace

from housetick.contracts.choices import Feed
from housetick.contracts.revisions import RevisedFigure, Revision, Revisions
from housetick.market.market import Market
from housetick.market.series import Series
from housetick.streaming.journal.batches import read_ticks
from housetick.streaming.journal.contents import corrected_market, read_contents
from housetick.streaming.journal.descriptions import summary_of
from housetick.streaming.journal.entries import Release, Undo
from housetick.streaming.journal.sales_indexes import ticks_among
from housetick.streaming.journal.ticks import decode_changes, ticks_about
from housetick.streaming.journal.timeline import Timeline
from housetick.streaming.kafka import topics
from housetick.streaming.kafka.reader import Reader

_ROUNDING = 1e-12
"""A figure that has only moved to a new reference may differ by this fraction from its old value times the factor."""


async def revisions_of(series: Series, timeline: Timeline, *, version: int, releases: int) -> Revisions:
    """Go through the last so many releases and undos of a series' feed, up to a version."""
    journal = timeline.journal
    of_its_feed = [
        (its_version, entry)
        for its_version, entry in journal.ledger.non_cuts_between(0, version)
        if isinstance(entry, Release | Undo) and entry.feed is series.feed
    ]
    looked_through = of_its_feed[-releases:]
    earlier_releases = len(of_its_feed) - len(looked_through)
    known = None
    if earlier_releases:
        first_version, _entry = looked_through[0]
        state = await timeline.at(first_version - 1)
        if series.feed is Feed.SALES_INDEX:
            state = await timeline.with_sales_index(state)
        known = state.market.find(series.name)

    revisions = []
    async with Reader(journal.bus, topics.ticks(series.feed)) as reader:
        for its_version, entry in looked_through:
            market = Market(series={series.name: known} if known else {})
            if isinstance(entry, Release):
                values = await read_ticks(reader, entry)
                if series.feed is Feed.SALES_INDEX:  # Such a release replaces every series whole.
                    market = Market()
                    values = ticks_among(values)
                ticks = ticks_about(series.name, values)
                market = market.with_release(decode_changes(series.feed, ticks))
            elif entry.corrected:
                market = corrected_market(market, await read_contents(journal.bus, entry.corrected, series.feed))
            revision = _revision_between(known, market.series.get(series.name))
            known = market.series.get(series.name)
            if revision.new_figures or revision.revised or revision.link_factor:
                written_at = entry.written_at.isoformat(timespec="seconds")
                summary = summary_of(journal.ledger, entry)
                revisions.append(replace(revision, version=its_version, written_at=written_at, summary=summary))
    return Revisions(version=version, revisions=tuple(revisions), earlier_releases=earlier_releases)


def _revision_between(before: Series | None, after: Series | None) -> Revision:
    """Compare two states of a series. The caller says which version made the difference."""
    factor = _scale_of(after) / _scale_of(before) if before and after else 1.0
    old_values = {period: value * factor for period, value in _values_of(before).items()}
    new_values = _values_of(after)
    new_periods = [period for period in new_values if period not in old_values]
    revised = [
        RevisedFigure(period=period, before=old_value, after=new_values.get(period))
        for period, old_value in old_values.items()
        if period not in new_values or not math.isclose(old_value, new_values[period], rel_tol=_ROUNDING)
    ]
    return Revision(
        version=0,
        written_at="",
        summary="",
        new_figures=len(new_periods),
        first_new_period=new_periods[0] if new_periods else None,
        last_new_period=new_periods[-1] if new_periods else None,
        link_factor=None if factor == 1 else factor,
        revised=tuple(revised),
    )


def _scale_of(series: Series) -> float:
    """Return a series' present reference as a multiple of its first."""
    return math.prod(link.factor for link in series.links)


def _values_of(series: Series | None) -> dict[str, float]:
    rows = series.rows() if series else ()
    return {period: value for period, value, _volume, _status in rows if value is not None}
