"""Summing up the sales of each postcode and type, which a calibration compares one home with."""

import numpy as np
import polars as pl

from housetick.market.house_prices import PROPERTY_TYPES
from housetick.market.sales_index import POSTCODE_COLUMNS
from housetick.sales.histories import INWARD_CODES, Histories

_LARGEST_NEW_EXCESS = 0.5
_DECIMALS_OF_A_LOGARITHM = 5


def postcode_prices(sales: Histories, last_month: int) -> pl.DataFrame:
    """Return an outcode's rows, with POSTCODE_COLUMNS. Its sales' growth must be that of the local index."""
    is_indexed = ~np.isnan(sales.to_last_month)
    keys = (sales.inward_codes * len(PROPERTY_TYPES) + sales.types)[is_indexed]
    counts = np.bincount(keys)
    with_sales = np.flatnonzero(counts)
    log_prices = np.bincount(keys, weights=(sales.log_prices + sales.to_last_month)[is_indexed])
    pounds = np.exp(log_prices[with_sales] / counts[with_sales]) / 100

    excess = sales.excess[is_indexed].clip(-_LARGEST_NEW_EXCESS, _LARGEST_NEW_EXCESS)
    is_a_new_resale = sales.new_build[is_indexed] & ~np.isnan(excess)
    new_keys = keys[is_a_new_resale]
    new_resales = np.bincount(new_keys, minlength=len(counts))[with_sales]
    new_excess = np.bincount(new_keys, weights=excess[is_a_new_resale], minlength=len(counts))[with_sales]

    inward_codes, types = np.divmod(with_sales, len(PROPERTY_TYPES))
    columns = {
        "postcode": f"{sales.outcode} " + INWARD_CODES.gather(inward_codes),
        "property_type": types.astype(np.uint8),
        "month": np.full(len(types), last_month, dtype=np.uint16),
        "sales": counts[with_sales].astype(np.uint32),
        "price": np.maximum(pounds.round(), 1).astype(np.int64) * 100,
        "new_resales": new_resales.astype(np.uint32),
        "new_excess": (new_excess / np.maximum(new_resales, 1)).round(_DECIMALS_OF_A_LOGARITHM),
    }
    return pl.DataFrame(columns, schema=POSTCODE_COLUMNS)
