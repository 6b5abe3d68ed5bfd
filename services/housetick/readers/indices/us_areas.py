"""The names of the US areas in a publisher's file."""

import polars as pl

from housetick.market.us_areas import NAMES
from housetick.readers.tables import Column


def names_of(keys: pl.Series, stated: Column | None = None) -> pl.Series:
    """Return the name of each area. One that is not known here, such as a metro, takes the file's name for it."""
    known = keys.replace_strict(NAMES, default=None, return_dtype=pl.String)
    return known if stated is None else known.fill_null(stated.text.str.replace_all(r"\s+", " "))
