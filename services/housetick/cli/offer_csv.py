"""An offer as CSV, which `housetick read` prints."""

from collections.abc import Iterable

import numpy as np
import polars as pl

from housetick.market.releases import Offer
from housetick.market.series import STATUSES, Series
from housetick.reports.writing import defused


def as_csv(offer: Offer) -> str:
    """Return an offer as CSV, with a row for each observation, or for each row of a look-up."""
    if offer.lookup is not None:
        rows = pl.DataFrame(offer.lookup.sectors or offer.lookup.areas)
        return defused(rows.drop("endings", strict=False)).write_csv()
    return defused(_observations_table(offer.series)).write_csv(float_scientific=False)


def _observations_table(offered: Iterable[Series]) -> pl.DataFrame:
    in_order = sorted(offered, key=lambda series: series.name)
    names = pl.Series([series.name for series in in_order])
    series_of_each_row = np.repeat(np.arange(len(in_order)), [len(series.periods) for series in in_order])
    periods: list[str] = []
    for series in in_order:
        periods += series.frequency.labels(series.periods.tolist())
    status_names = pl.Series([str(status) for status in STATUSES])
    columns = {
        "series": names.gather(series_of_each_row),
        "period": periods,
        "value": np.concatenate([series.values for series in in_order]),
        "volume": np.concatenate([series.volumes for series in in_order]),
        "status": status_names.gather(np.concatenate([series.statuses for series in in_order])),
    }
    return pl.DataFrame(columns, nan_to_null=True)
