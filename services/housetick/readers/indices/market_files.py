"""Makes a market from files alone, with the same comparison and guard as a live release."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

from housetick.contracts.errors import InputError
from housetick.contracts.periods import today
from housetick.market.guard import doubts_about
from housetick.market.market import Market
from housetick.market.releases import Offer, compare
from housetick.readers.indices.layouts import read_document
from housetick.readers.inputs import TableInput, open_input
from housetick.readers.tables.options import WITHOUT_FLAGS


def market_from(offers: Iterable[Offer], say: Callable[[str], None], accept_doubtful: bool = False) -> Market:
    """Apply offers in order, as successive releases. A file that is given twice is applied once."""
    market = Market(known_on=today())
    fingerprints_seen: set[str] = set()
    series_count_by_layout: dict[str, int] = {}
    for offer in offers:
        if offer.fingerprint in fingerprints_seen:
            continue
        offer = offer.settled(market)
        comparison = compare(market, offer)
        usual_count = series_count_by_layout.get(offer.layout, 0)
        doubts = doubts_about(market, offer, comparison, usual_count)
        if doubts and not accept_doubtful:
            raise InputError(f"{offer.source} looks wrong. {' '.join(doubts)} Correct it, or pass --accept-doubtful.")
        for note in offer.notes:
            say(note)
        for remark in (*comparison.notes, *doubts):
            say(f"{offer.source}: {remark}")
        market = market.with_release(comparison.changes)
        if offer.fingerprint:
            series_count_by_layout[offer.layout] = len(offer.series)
            fingerprints_seen.add(offer.fingerprint)
    return market


@dataclass(frozen=True, slots=True, kw_only=True)
class MarketRequest:
    """The files from which an operation makes its market. The index files apply in order, as successive releases."""

    index: Sequence[TableInput] = ()
    geography: Sequence[TableInput] = ()
    accept_doubtful: bool = False

    def offers(self) -> Iterator[Offer]:
        """Read each file in turn. A publisher's file speaks for itself, so there are no options for reading it."""
        for table in (*self.index, *self.geography):
            yield read_document(open_input(table, WITHOUT_FLAGS))

    def read(self, say: Callable[[str], None]) -> Market:
        """Read the files and apply them, passing any notes to `say`."""
        return market_from(self.offers(), say, self.accept_doubtful)
