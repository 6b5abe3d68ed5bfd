"""Makes a market from files alone, with the same comparison and guard as a live release."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import polars as pl

from housetick.contracts.choices import SALES_FEEDS
from housetick.contracts.errors import InputError
from housetick.contracts.periods import today
from housetick.contracts.progress import progress
from housetick.market.guard import doubts_about
from housetick.market.market import Market
from housetick.market.releases import Offer, compare
from housetick.market.sales_index import NO_SALES_INDEX
from housetick.readers.indices.layouts import Hints
from housetick.readers.inputs import TableInput
from housetick.readers.sales.offers import offer_in
from housetick.readers.tables.options import WITHOUT_FLAGS
from housetick.sales.building import build
from housetick.sales.guard import SalesGuard
from housetick.sales.rows import standing_sales


def market_from(offers: Iterable[Offer], say: Callable[[str], None], accept_doubtful: bool = False) -> Market:
    """Apply offers in order, as successive releases. A file that is given twice is applied once.

    If any is of sales, the sales index is then built, as the index service would build it.
    """
    applied = AppliedOffers(offers, say, accept_doubtful=accept_doubtful)
    if not applied.has_sales:
        return applied.market
    with progress("Building the index from the sales"):
        return replace(applied.market, sales_index=build(applied.take_sales(), applied.market))


class AppliedOffers:
    """The market and the sales that some offers come to."""

    def __init__(self, offers: Iterable[Offer], say: Callable[[str], None], *, accept_doubtful: bool) -> None:
        self.market = Market(known_on=today())
        self._say = say
        self._accept_doubtful = accept_doubtful
        self._rows_by_file: list[pl.DataFrame] = []
        self._series_count_by_layout: dict[str, int] = {}
        fingerprints_seen: set[str] = set()
        for offer in offers:
            if offer.fingerprint not in fingerprints_seen:
                self._apply(offer)
            if offer.fingerprint:
                fingerprints_seen.add(offer.fingerprint)

    @property
    def has_sales(self) -> bool:
        return bool(self._rows_by_file)

    def take_sales(self) -> pl.DataFrame:
        """Return the sales that stand, and give up the files' rows, which may take gigabytes."""
        sales = standing_sales(self._rows_by_file)
        self._rows_by_file = []
        return sales

    def _apply(self, offer: Offer) -> None:
        has_a_saved_index = self.market.sales_index is not NO_SALES_INDEX
        if offer.feed in SALES_FEEDS and (has_a_saved_index or (offer.sales_index and self.has_sales)):
            raise InputError(f"{offer.source}: a saved index cannot be added to. Give it alone, or give all the sales.")
        if offer.sales_index is not None:
            self._report(offer, notes=(), doubts=())
            self.market = replace(self.market, sales_index=offer.sales_index)
        elif offer.sales is not None:
            self._apply_sales(offer, offer.sales)
        else:
            self._apply_figures(offer.settled(self.market))

    def _apply_sales(self, offer: Offer, rows: pl.DataFrame) -> None:
        guard = SalesGuard(rows)
        for known in self._rows_by_file:
            guard.see(known)
        comparison = guard.comparison(today())
        self._report(offer, notes=comparison.notes, doubts=comparison.doubts)
        self._rows_by_file.append(rows)

    def _apply_figures(self, offer: Offer) -> None:
        comparison = compare(self.market, offer)
        usual_count = self._series_count_by_layout.get(offer.layout, 0)
        self._report(offer, notes=comparison.notes, doubts=doubts_about(self.market, offer, comparison, usual_count))
        self.market = self.market.with_release(comparison.changes)
        if offer.fingerprint:
            self._series_count_by_layout[offer.layout] = len(offer.series)

    def _report(self, offer: Offer, *, notes: Sequence[str], doubts: Sequence[str]) -> None:
        if doubts and not self._accept_doubtful:
            raise InputError(f"{offer.source} looks wrong. {' '.join(doubts)} Correct it, or pass --accept-doubtful.")
        for note in offer.notes:
            self._say(note)
        for remark in (*notes, *doubts):
            self._say(f"{offer.source}: {remark}")


@dataclass(frozen=True, slots=True, kw_only=True)
class MarketRequest:
    """The files from which an operation makes its market. The index files apply in order, as successive releases."""

    index: Sequence[TableInput] = ()
    geography: Sequence[TableInput] = ()
    accept_doubtful: bool = False

    def offers(self) -> Iterator[Offer]:
        """Read each file in turn. A publisher's file speaks for itself, so there are no options for reading it."""
        for table in (*self.index, *self.geography):
            yield offer_in(table, Hints(), WITHOUT_FLAGS)

    def read(self, say: Callable[[str], None]) -> Market:
        """Read the files and apply them, passing any notes to `say`."""
        return market_from(self.offers(), say, self.accept_doubtful)
