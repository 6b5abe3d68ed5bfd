"""Exporting the complete price series from files."""

from collections.abc import Sequence

import polars as pl

from housetick.books.area_names import area_label
from housetick.books.filled_prices import FilledPrices
from housetick.readers.indices.market_files import MarketRequest
from housetick.readers.tapes.reading import Say

_ENGLISH_AUTHORITIES = ("E06", "E07", "E08", "E10")
"""The starts of the codes of the areas that only a look-up can put in a region."""


def prices(request: MarketRequest, say: Say, *, areas: Sequence[str]) -> pl.DataFrame:
    """Return the prices of some areas, or with none of all, and say if a look-up would fill them more closely."""
    market = request.read(say)
    table = FilledPrices(market).table(areas)
    filled_areas = table.drop_nulls("filled_from_area")["area"].unique(maintain_order=True)
    unplaced = [
        area for area in filled_areas if area.startswith(_ENGLISH_AUTHORITIES) and not market.geography.region(area)
    ]
    if unplaced:
        say(
            f"No look-up gives the region of {len(unplaced):,} of the areas, such as "
            f"{area_label(unplaced[0], market)}, so their gaps are filled from England."
        )
    return table
