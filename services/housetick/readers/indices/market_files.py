"""A market from files alone, with the same comparison and guard as a live release."""

from collections.abc import Callable, Iterable
from pathlib import Path

from housetick.contracts.errors import InputError
from housetick.contracts.periods import today
from housetick.market.guard import doubts_about
from housetick.market.market import Market
from housetick.market.releases import Offer, compare
from housetick.readers.indices.layouts import read_path


def market_from(offers: Iterable[Offer], say: Callable[[str], None], accept_doubtful: bool = False) -> Market:
    """Apply offers in order, as successive releases."""
    market, seen, usual = Market(known_on=today()), set[str](), dict[str, int]()
    for offer in offers:
        if offer.fingerprint in seen:
            continue
        offer = offer.settled(market)
        comparison = compare(market, offer)
        doubts = doubts_about(market, offer, comparison, usual.get(offer.layout, 0))
        if doubts and not accept_doubtful:
            raise InputError(f"{offer.source} looks wrong. {' '.join(doubts)} Correct it, or pass --accept-doubtful.")
        for note in (*offer.notes, *(f"{offer.source}: {remark}" for remark in (*comparison.notes, *doubts))):
            say(note)
        market = market.with_release(comparison.changes)
        if offer.fingerprint:
            usual[offer.layout] = len(offer.series)
            seen.add(offer.fingerprint)
    return market


def market_in(paths: Iterable[Path], say: Callable[[str], None], accept_doubtful: bool = False) -> Market:
    """A publisher's file speaks for itself, so there are no options for reading it."""
    return market_from(map(read_path, paths), say, accept_doubtful)
