"""Comparing what a publisher offers with what is known."""

import hashlib
from dataclasses import dataclass, replace
from statistics import median

import numpy as np

from housetick.contracts.choices import Feed, Linking
from housetick.contracts.errors import InputError
from housetick.contracts.market import Link, Measure
from housetick.contracts.market import Outcome as Outcome  # It was published under this path.
from housetick.contracts.market import Verdict as Verdict  # It was published under this path.
from housetick.market.areas import Lookup
from housetick.market.bounds import check_bounds
from housetick.market.linking import find_links, left_behind, references_left
from housetick.market.market import Market
from housetick.market.series import News, Series


@dataclass(frozen=True, slots=True)
class Offer:
    """Everything in one file or submission, before it is compared with anything."""

    feed: Feed
    source: str
    layout: str
    series: tuple[Series, ...] = ()
    lookup: Lookup | None = None
    sha256: str = ""
    """Of the file. Empty for figures that were typed or sent by a program."""
    linking: Linking = Linking.AUTO
    notes: tuple[str, ...] = ()
    doubts: tuple[str, ...] = ()
    """What its reader found suspect."""
    feed_guessed: bool = False

    @property
    def fingerprint(self) -> str:
        """The same for the same file read under the same series names. Empty when there was no file."""
        names = "\n".join(sorted(series.name for series in self.series))
        return self.sha256 and hashlib.sha256(f"{self.sha256}\n{names}".encode()).hexdigest()

    def settled(self, market: Market) -> "Offer":
        """A guess at the feed, or at whether a series of the economy is a rate, gives way to what is known."""
        if not self.feed_guessed and self.feed is not Feed.ECONOMY:
            return self
        known = {each.name: market.series[each.name] for each in self.series if each.name in market.series}
        if not known:
            note = f"A new series, taken to be of the {self.feed} feed. --feed names another."
            return replace(self, feed_guessed=False, notes=(*self.notes, note)) if self.feed_guessed else self
        first = next(iter(known.values()))
        feed = first.feed if self.feed_guessed else self.feed
        # Where the offer's own series are all of one measure, those that are new go with those that are known.
        new_follow_known = self.feed_guessed and len({offered.measure for offered in self.series}) == 1
        series, notes = [], list(self.notes)
        for offered in self.series:
            measure = known.get(offered.name, first if new_follow_known else offered).measure
            if self.sha256 and offered.measure is Measure.RATE and measure is Measure.LEVEL:
                notes.append(f"{offered.name} looks like a rate here, and is taken as a level, as it is known to be.")
            series.append(replace(offered, feed=feed, measure=measure))
        return replace(self, feed=feed, series=tuple(series), notes=tuple(notes), feed_guessed=False)


@dataclass(frozen=True, slots=True)
class Comparison:
    changes: tuple[News | Lookup, ...]
    new_observations: int = 0
    revised_observations: int = 0
    notes: tuple[str, ...] = ()

    @property
    def links(self) -> dict[str, Link]:
        return {news.series.name: news.link for news in self.changes if isinstance(news, News) and news.link}


def compare(market: Market, offer: Offer) -> Comparison:
    """The ticks that take the market to what the offer says. What it leaves out stays as it was."""
    if offer.lookup is not None:
        news = market.geography.news_in(offer.lookup)
        rows = len(news.areas) + len(news.sectors)
        return Comparison((news,) if rows else (), new_observations=rows)

    pairs = [(market.series[new.name], new) for new in offer.series if new.name in market.series]
    for old, new in pairs:
        _check_same_series(old, new, offer.source)
    for new in offer.series:
        check_bounds(new, offer.source)
    links, re_referenced = find_links(pairs, offer.linking)
    moved_on = references_left(market)
    stranded = {
        new.name for old, new in pairs if _cannot_meet(old, new) and (re_referenced or left_behind(old, moved_on))
    }

    ticks, added, revised = [], 0, 0
    for offered in offer.series:
        if offered.name in stranded:
            offered = replace(offered, values=np.full(len(offered.periods), np.nan)).take(~np.isnan(offered.volumes))
        link = links.get(offered.name)
        changed, new_here, revised_here = _changes(market.series.get(offered.name), offered, link)
        added, revised = added + new_here, revised + revised_here
        if len(changed.periods):
            ticks.append(News(changed, link))
    return Comparison(tuple(ticks), added, revised, _notes(market, offer, links, sorted(stranded)))


def _check_same_series(old: Series, new: Series, source: str) -> None:
    for aspect in ("feed", "frequency", "measure"):
        if getattr(old, aspect) != getattr(new, aspect):
            raise InputError(
                f'{source}: the {aspect} of "{new.name}" is {getattr(old, aspect)}, and here it is '
                f"{getattr(new, aspect)}. Correct that, or publish under another series name."
            )


def _cannot_meet(old: Series, new: Series) -> bool:
    before, after = old.priced().periods, new.priced().periods
    return bool(len(before) and len(after) and (after[0] > before[-1] or not np.isin(after, before).any()))


def _changes(known: Series | None, offered: Series, link: Link | None) -> tuple[Series, int, int]:
    """The observations that differ, with the counts of new and of revised ones."""
    if known is None or not len(offered.periods) or offered.periods[0] > known.periods[-1]:
        return offered, len(offered.periods), 0
    old = known.on(offered.periods)
    priced, counted = ~np.isnan(offered.values), ~np.isnan(offered.volumes)
    scaled = old.values * (link.factor if link else 1.0)
    repriced = priced & ((offered.values != scaled) | (offered.statuses != old.statuses))
    recounted = counted & (offered.volumes != old.volumes)
    revised = (repriced & ~np.isnan(old.values)) | (recounted & ~np.isnan(old.volumes))
    changed = repriced | recounted
    # A linked tick restates every value, so that the published figures stand exactly as they were published.
    return (
        offered.take(changed | priced if link else changed),
        int((changed & ~revised).sum()),
        int(revised.sum()),
    )


def _notes(market: Market, offer: Offer, links: dict[str, Link], stranded: list[str]) -> tuple[str, ...]:
    notes = []
    if len(links) == 1:
        ((name, link),) = links.items()
        notes.append(
            f"{name} is on a new reference. Its older history is linked on at {link.period}, "
            f"by a factor of {link.factor:.6g}."
        )
    elif links:
        factors = [link.factor for link in links.values()]
        notes.append(
            f"{len(links)} series are on a new reference. Their older history is linked on at the first period "
            f"they share, by factors from {min(factors):.4g} to {max(factors):.4g} (median {median(factors):.4g})."
        )
    if stranded:
        notes.append(
            f"{len(stranded)} series, such as {stranded[0]}, share no period with their history, so cannot be "
            "linked to the new reference. Their values are left out: publish a file that overlaps."
        )
    if absent := _absent(market, offer):
        notes.append(f"The release is partial: {absent} known series are not in it, and keep their history.")
    return tuple(notes)


def _absent(market: Market, offer: Offer) -> int:
    """How many series of the offer's own family and kinds (ukhpi/.../all) it does not mention."""
    if len(offer.series) < 2:
        return 0
    names = {series.name for series in offer.series}
    kinds = {(name.partition("/")[0], name.rpartition("/")[2]) for name in names}
    return sum(
        name not in names and (name.partition("/")[0], name.rpartition("/")[2]) in kinds for name in market.series
    )
