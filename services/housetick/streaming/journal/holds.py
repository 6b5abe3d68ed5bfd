"""Storing the whole of a doubtful offer, and making the offer again from what was stored.

A release stores only what has changed. A hold stores everything that was offered, because it is compared again, with
whatever is known by then, when an operator accepts it.
"""

from itertools import chain

from housetick.contracts.choices import Feed
from housetick.market.areas import Geography, Lookup
from housetick.market.market import Market
from housetick.market.releases import Offer
from housetick.market.series import News
from housetick.streaming.journal.contents import Contents
from housetick.streaming.journal.entries import Hold
from housetick.streaming.journal.ticks import decode_changes


def contents_to_hold(offer: Offer) -> list[News | Lookup]:
    """Return everything in an offer, in the form of a release's changes."""
    if offer.lookup:
        return [offer.lookup]
    return [News(series) for series in offer.series]


def offer_held_in(hold: Hold, values: list[bytes]) -> Offer:
    """Return the offer that was held, given the values of the records that the hold names."""
    contents = contents_of(hold.feed, decode_changes(hold.feed, values))
    return Offer(
        feed=hold.feed,
        source=hold.origin.source,
        layout=hold.origin.layout,
        series=contents.series,
        lookup=contents.lookup,
        sha256=hold.origin.sha256,
        linking=hold.linking,
    )


def contents_of(feed: Feed, changes: list[News | Lookup]) -> Contents:
    """Join up whatever was split over several records, by releasing them into an empty market."""
    market = Market().with_release(changes)
    if feed is Feed.GEOGRAPHY:
        return Contents(lookup=lookup_of(market.geography))
    return Contents(series=tuple(market.series.values()))


def lookup_of(geography: Geography) -> Lookup:
    shares = chain.from_iterable(geography.sectors.values())
    return Lookup(areas=tuple(geography.areas.values()), sectors=tuple(shares))
