"""What the local index adds to each home's growth, beyond that of the UK HPI.

A table with a row for every postcode sector would take hundreds of megabytes, and be built again at each release. So
the index table stays the UK HPI's, and each home has a further factor.
"""

from functools import lru_cache
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from housetick.books.indexing import NO_VALUATION, IndexTable
from housetick.books.places import Places
from housetick.contracts.regions import outcode_of
from housetick.market.house_prices import PROPERTY_TYPES
from housetick.market.panel import Flags, Floats, Ints
from housetick.market.sales_index import BASE, RELATIVE, SalesIndex, place_and_type, years_at

_NO_SERIES = 0
"""The row of a place that has no local series. It is level throughout."""


class LocalPaths:
    """The logarithms of the relative indices, by place, type and year. Each stands at the start of its year."""

    def __init__(self, sales_index: SalesIndex) -> None:
        relatives = [series for name, series in sales_index.series.items() if name.endswith(RELATIVE)]
        self._first_year = min((int(series.periods[0]) for series in relatives), default=0) + 1
        last_year = max((int(series.periods[-1]) for series in relatives), default=0) + 1
        # There is a year to spare, so that every time lies between two.
        years = np.arange(self._first_year, last_year + 2)
        keys = [place_and_type(series.name.removesuffix(RELATIVE)) for series in relatives]
        places = dict.fromkeys(place for place, _property_type in keys)
        self._row_by_place = {place: row for row, place in enumerate(places, start=_NO_SERIES + 1)}
        self._logs = np.zeros((len(places) + 1, len(PROPERTY_TYPES), len(years)))
        for (place, property_type), series in zip(keys, relatives, strict=True):
            logs = np.interp(years, series.periods + 1, np.log(series.values / BASE))
            self._logs[self._row_by_place[place], PROPERTY_TYPES.index(property_type)] = logs
        self._rows: WeakKeyDictionary[Places, Ints] = WeakKeyDictionary()

    def rows_of(self, places: Places) -> Ints:
        """Return the row of each place: its sector's, or else its outcode's."""
        if places not in self._rows:
            rows = [
                self._row_by_place.get(sector) or self._row_by_place.get(outcode_of(sector), _NO_SERIES)
                for _area_code, sector in places.pairs
            ]
            self._rows[places] = np.array(rows, dtype=np.int64)
        return self._rows[places]

    def lacks_series(self, places: Places) -> Flags:
        return np.asarray(self.rows_of(places) == _NO_SERIES)

    def growth(self, *, rows: Ints, types: NDArray[Any], starts: Ints, ends: Ints) -> Floats:
        """Return each home's growth against the UK HPI, from its start month to its end month."""
        first_cells = (rows * len(PROPERTY_TYPES) + types) * self._logs.shape[2]
        return np.asarray(np.exp(self._logs_at(first_cells, ends) - self._logs_at(first_cells, starts)))

    def _logs_at(self, first_cells: Ints, months: Ints) -> Floats:
        times = np.clip(years_at(months) - self._first_year, 0, self._logs.shape[2] - 2)
        whole_years = times.astype(np.int64)
        cells = first_cells + whole_years
        before = self._logs.take(cells)
        return np.asarray(before + (self._logs.take(cells + 1) - before) * (times - whole_years))


local_paths = lru_cache(maxsize=2)(LocalPaths)


def local_growth(
    table: IndexTable, *, places: Places, place_of_each: NDArray[Any], types: NDArray[Any], months: NDArray[Any]
) -> Floats:
    """Return the factor of each home, to the table's month. A valuation that the table does not index has none."""
    if table.as_at is None or table.latest is None:
        return np.ones(len(months))
    paths = local_paths(table.market.sales_index)
    is_indexed = (months != NO_VALUATION) & (months <= table.latest)
    return paths.growth(
        rows=paths.rows_of(places).take(place_of_each),
        types=types,
        starts=np.where(is_indexed, months.astype(np.int64), table.as_at),
        ends=np.array([table.as_at]),
    )
