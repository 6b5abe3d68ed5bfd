"""The sales index as one Parquet file, which `housetick index --save` writes and `--index` reads.

A row is a series, with its observations as lists, or else a postcode and type, with no series' name.
"""

from itertools import pairwise
from pathlib import Path

import numpy as np
import polars as pl

from housetick.contracts.choices import Feed
from housetick.contracts.errors import InputError
from housetick.contracts.market import Measure
from housetick.contracts.periods import Frequency
from housetick.market.releases import Offer
from housetick.market.sales_index import POSTCODE_COLUMNS, SalesIndex
from housetick.market.series import OBSERVED, Series
from housetick.readers.tables.opening import PARQUET

_FORMAT_KEY = "housetick.sales-index.format"
_FORMAT = "1"
_SOURCE_KEY = "housetick.sales-index.source"
_DESCRIPTION = ("name", "title", "frequency", "measure")


def write_saved_index(path: Path, sales_index: SalesIndex, *, source: str) -> None:
    """`source` says what it was made from."""
    all_series = list(sales_index.series.values())
    described = {field: [str(getattr(series, field)) for series in all_series] for field in _DESCRIPTION}
    observed = {column: [getattr(series, column) for series in all_series] for column in OBSERVED}
    lists = [pl.Series(column, [pl.Series(array) for array in arrays]) for column, arrays in observed.items()]
    rows = pl.concat([pl.DataFrame(described).hstack(lists), sales_index.postcodes], how="diagonal")
    rows.write_parquet(path, metadata={_FORMAT_KEY: _FORMAT, _SOURCE_KEY: source})


def is_a_saved_index(path: Path) -> bool:
    return _FORMAT_KEY in _metadata_of(path)


def _metadata_of(path: Path) -> dict[str, str]:
    """Return nothing for a file that is not Parquet. If it is damaged, the usual reader says how."""
    if not path.is_file():
        return {}
    try:
        with path.open("rb") as file:
            return pl.read_parquet_metadata(file) if file.read(len(PARQUET)) == PARQUET else {}
    except (OSError, pl.exceptions.PolarsError):
        return {}


def read_saved_index(path: Path) -> Offer:
    metadata = _metadata_of(path)
    if metadata[_FORMAT_KEY] != _FORMAT:
        raise InputError(f"{path.name}: a later version of housetick saved it. Upgrade, or build the index again.")
    try:
        rows = pl.read_parquet(path, glob=False)
        postcodes = rows.filter(pl.col("name").is_null()).select(POSTCODE_COLUMNS.names())
        sales_index = SalesIndex(series=_series_in(rows.drop_nulls("name")), postcodes=postcodes)
    except pl.exceptions.PolarsError:
        raise InputError(f"{path.name}: the file is damaged. Save it again with `housetick index --save`.") from None
    return Offer(
        feed=Feed.SALES_INDEX,
        source=path.name,
        layout="",
        sales_index=sales_index,
        notes=(f"{path.name}: this index was made from {metadata[_SOURCE_KEY]}.",),
    )


def _series_in(rows: pl.DataFrame) -> dict[str, Series]:
    columns = {column: rows[column].explode().to_numpy() for column in OBSERVED}
    bounds = np.concatenate([[0], rows["periods"].list.len().cum_sum()]).tolist()
    all_series = {}
    for (name, title, frequency, measure), span in zip(rows.select(_DESCRIPTION).rows(), pairwise(bounds), strict=True):
        own_rows = slice(*span)
        all_series[name] = Series(
            name=name,
            title=title,
            feed=Feed.SALES_INDEX,
            frequency=Frequency(frequency),
            measure=Measure(measure),
            periods=columns["periods"][own_rows],
            values=columns["values"][own_rows],
            volumes=columns["volumes"][own_rows],
            statuses=columns["statuses"][own_rows],
        )
    return all_series
