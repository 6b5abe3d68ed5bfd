"""Comparing what a publisher offers with what is known."""

import hashlib
from dataclasses import dataclass, replace
from statistics import median
from typing import NamedTuple

import numpy as np
import polars as pl

from housetick.contracts.choices import SALES_FEEDS, Feed, Linking
from housetick.contracts.errors import InputError
from housetick.contracts.market import Link, Measure
from housetick.contracts.market import Outcome as Outcome  # It was published under this path.
from housetick.contracts.market import Verdict as Verdict  # It was published under this path.
from housetick.market.areas import Lookup
from housetick.market.bounds import check_bounds
from housetick.market.cohorts import Cohort, cohorts_of
from housetick.market.linking import family_moves, find_links, left_behind
from housetick.market.market import Market
from housetick.market.sales_index import SalesIndex
from housetick.market.series import News, Series


@dataclass(frozen=True, slots=True)
class Offer:
    """Everything in one file or submission, before it is compared with anything. It has series, a look-up or sales."""

    feed: Feed
    source: str
    layout: str
    series: tuple[Series, ...] = ()
    lookup: Lookup | None = None
    sha256: str = ""
    """The hash of the file. It is empty for figures that were typed, or sent by a program."""
    linking: Linking = Linking.AUTO
    notes: tuple[str, ...] = ()
    doubts: tuple[str, ...] = ()
    """What its reader found suspect."""
    feed_guessed: bool = False
    sales: pl.DataFrame | None = None
    """The rows of a Price Paid file, with no id twice."""
    sales_index: SalesIndex | None = None
    """An index that was saved. Only a market that is made from files takes one."""

    @property
    def is_from_a_file(self) -> bool:
        return bool(self.sha256)

    @property
    def fingerprint(self) -> str:
        """A hash that is the same for the same file read under the same series names. With no file, it is empty."""
        if not self.is_from_a_file:
            return ""
        names = "\n".join(sorted(series.name for series in self.series))
        return hashlib.sha256(f"{self.sha256}\n{names}".encode()).hexdigest()

    def settled(self, market: Market) -> "Offer":
        """Return the offer with its guesses replaced by what the market knows of the same series.

        The guesses are at the feed, and at whether a series of the economy is a rate or a level.
        """
        if not self.feed_guessed and self.feed is not Feed.ECONOMY:
            return self
        for offered in self.series:
            if offered.name in market.series:
                return self._settled_by(market, first_known=market.series[offered.name])
        if not self.feed_guessed:
            return self
        note = f"A new series, taken to be of the {self.feed} feed. Set its feed if that is wrong."
        return replace(self, feed_guessed=False, notes=(*self.notes, note))

    def _settled_by(self, market: Market, *, first_known: Series) -> "Offer":
        feed = first_known.feed if self.feed_guessed else self.feed
        # Where the offer's own series are all of one measure, those that are new go with those that are known.
        new_follow_known = self.feed_guessed and len({offered.measure for offered in self.series}) == 1
        settled_series = []
        notes = list(self.notes)
        for offered in self.series:
            if offered.name in market.series:
                measure = market.series[offered.name].measure
            elif new_follow_known:
                measure = first_known.measure
            else:
                measure = offered.measure
            if self.is_from_a_file and offered.measure is Measure.RATE and measure is Measure.LEVEL:
                notes.append(f"{offered.name} looks like a rate here, and is taken as a level, as it is known to be.")
            settled_series.append(replace(offered, feed=feed, measure=measure))
        return replace(self, feed=feed, series=tuple(settled_series), notes=tuple(notes), feed_guessed=False)


@dataclass(frozen=True, slots=True)
class Comparison:
    """What an offer would change. Each of the `changes` becomes a tick if it is released."""

    changes: tuple[News | Lookup, ...]
    new_observations: int = 0
    revised_observations: int = 0
    notes: tuple[str, ...] = ()

    @property
    def links(self) -> dict[str, Link]:
        """The link of each series that is on a new reference, by its name."""
        return {news.series.name: news.link for news in self.changes if isinstance(news, News) and news.link}


def compare(market: Market, offer: Offer) -> Comparison:
    """Work out the ticks that take the market to what the offer says. What the offer leaves out stays as it was."""
    if offer.lookup is not None:
        return _compare_lookup(market, offer.lookup)
    if offer.feed in SALES_FEEDS:
        raise InputError(
            f"{offer.source}: the {offer.feed} feed takes no figures. Publish the Price Paid files themselves, and "
            "the index service makes its series from them."
        )

    for offered in offer.series:
        if known := market.series.get(offered.name):
            _check_same_series(known, offered, offer.source)
    cohorts = cohorts_of(offer.series, market.series)
    check_bounds(cohorts, offer.source)
    priced_cohorts = [part for cohort in cohorts for part in cohort.priced()]
    links = find_links(priced_cohorts, offer.linking)
    stranded = _stranded_series(market, priced_cohorts, on_a_new_reference=links.whole_release)
    if stranded:
        usable = [_volumes_only(offered) if offered.name in stranded else offered for offered in offer.series]
        cohorts = cohorts_of(usable, market.series)

    differences = [_difference(cohort, links.by_series) for cohort in cohorts]
    ticks = {position: tick for difference in differences for position, tick in difference.ticks.items()}
    return Comparison(
        changes=tuple(ticks[position] for position in sorted(ticks)),
        new_observations=sum(difference.new_observations for difference in differences),
        revised_observations=sum(difference.revised_observations for difference in differences),
        notes=(*_note_links(links.by_series), *_note_stranded(stranded), *_note_absent(market, offer)),
    )


def _compare_lookup(market: Market, lookup: Lookup) -> Comparison:
    news = market.geography.news_in(lookup)
    rows = len(news.areas) + len(news.sectors)
    return Comparison(changes=(news,) if rows else (), new_observations=rows)


def _check_same_series(known: Series, offered: Series, source: str) -> None:
    """Refuse a series that has a known name, and yet is not of the same sort."""
    for aspect, as_known, as_offered in (
        ("feed", known.feed, offered.feed),
        ("frequency", known.frequency, offered.frequency),
        ("measure", known.measure, offered.measure),
    ):
        if as_known != as_offered:
            raise InputError(
                f'{source}: the {aspect} of "{offered.name}" is {as_known}, and here it is {as_offered}. '
                "Correct that, or publish under another series name."
            )


def _stranded_series(market: Market, priced_cohorts: list[Cohort], *, on_a_new_reference: bool) -> set[str]:
    """Name the series that are offered on a new reference, and have no period at which to link their history to it."""
    names = {member.name for cohort in filter(_shares_no_period, priced_cohorts) for member in cohort.members}
    if on_a_new_reference:
        return names
    moves = family_moves(market)
    return {name for name in names if moves and left_behind(market.series[name], moves)}


def _shares_no_period(cohort: Cohort) -> bool:
    """Return whether a cohort has both known and offered periods, but none that is both."""
    known = cohort.known
    offered = cohort.offered
    if not len(known.periods) or not len(offered.periods):
        return False
    # The first test is only a short cut, for the usual tick.
    return offered.starts_after(known) or not np.isin(offered.periods, known.periods).any()


def _volumes_only(series: Series) -> Series:
    without_values = replace(series, values=np.full(len(series.periods), np.nan))
    return without_values.take(~np.isnan(series.volumes))


class _Difference(NamedTuple):
    """How a cohort's offered series differ from the known ones."""

    ticks: dict[int, News]
    """The news of each series that has any, by its position in the offer."""
    new_observations: int
    revised_observations: int


def _difference(cohort: Cohort, links: dict[str, Link]) -> _Difference:
    offered = cohort.offered
    if not len(offered.periods):
        return _Difference(ticks={}, new_observations=0, revised_observations=0)
    if offered.starts_after(cohort.known):
        whole_series = dict(zip(cohort.positions, map(News, cohort.members), strict=True))
        return _Difference(ticks=whole_series, new_observations=offered.values.size, revised_observations=0)
    old = cohort.known.on(offered.periods)
    factors = cohort.factors(links)
    old_values_on_new_reference = old.values if factors is None else old.values * factors[:, np.newaxis]

    has_value = ~np.isnan(offered.values)
    has_volume = ~np.isnan(offered.volumes)
    value_differs = has_value & ((offered.values != old_values_on_new_reference) | (offered.statuses != old.statuses))
    volume_differs = has_volume & (offered.volumes != old.volumes)
    differs = value_differs | volume_differs
    is_revised = (value_differs & ~np.isnan(old.values)) | (volume_differs & ~np.isnan(old.volumes))
    # A linked tick restates every value, so that the published figures stand exactly as they were published.
    is_linked = np.array([member.name in links for member in cohort.members])
    is_in_tick = differs | (has_value & is_linked[:, np.newaxis])

    ticks = {}
    for row, count in enumerate(is_in_tick.sum(axis=1).tolist()):
        if count:
            member = cohort.members[row]
            in_tick = member if count == len(offered.periods) else member.take(is_in_tick[row])
            ticks[cohort.positions[row]] = News(in_tick, links.get(member.name))
    return _Difference(
        ticks=ticks, new_observations=int((differs & ~is_revised).sum()), revised_observations=int(is_revised.sum())
    )


def _note_links(links: dict[str, Link]) -> list[str]:
    if not links:
        return []
    if len(links) == 1:
        name, link = next(iter(links.items()))
        return [
            f"{name} is on a new reference. Its older history is linked on at {link.period}, "
            f"by a factor of {link.factor:.6g}."
        ]
    factors = [link.factor for link in links.values()]
    return [
        f"{len(links)} series are on a new reference. Their older history is linked on at the first period "
        f"they share, by factors from {min(factors):.4g} to {max(factors):.4g} (median {median(factors):.4g})."
    ]


def _note_stranded(stranded: set[str]) -> list[str]:
    if not stranded:
        return []
    return [
        f"{len(stranded)} series, such as {min(stranded)}, share no period with their history, so cannot be "
        "linked to the new reference. Their values are left out: publish a file that overlaps."
    ]


def _note_absent(market: Market, offer: Offer) -> list[str]:
    """Note the known series that an offer of several leaves out, if they are of the same sorts as its own."""
    if len(offer.series) < 2:
        return []
    offered_names = {series.name for series in offer.series}
    offered_sorts = {_sort_of(name) for name in offered_names}
    absent = sum(_sort_of(name) in offered_sorts for name in market.series.keys() - offered_names)
    if not absent:
        return []
    return [f"The release is partial: {absent} known series are not in it, and keep their history."]


def _sort_of(series_name: str) -> tuple[str, str]:
    """Return the first and the last part of a name, which ukhpi/AREA/flat has in common for every area."""
    return series_name.partition("/")[0], series_name.rpartition("/")[2]
