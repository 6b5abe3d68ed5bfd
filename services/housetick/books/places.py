"""Where the homes of a block are. Many loans share a place, so each place is looked up only once."""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from housetick.books.indexing import IndexTable
from housetick.contracts.regions import REGIONS
from housetick.market.areas import Geography
from housetick.market.series import Ints

REGION_CODES = (*REGIONS, "")
"""The regions that results are split by. The last is for homes whose region is not known."""
REGION_NAMES = (*REGIONS.values(), "Unknown")


class Located(NamedTuple):
    """The areas that some places are in."""

    areas: list[str]
    """The codes of the distinct areas."""
    positions: Ints
    """For each place, the position of its area in `areas`."""


class InTable(NamedTuple):
    """Where each of some places is in an index table, and in REGION_CODES."""

    rows: NDArray[np.int32]
    regions: NDArray[np.int32]


class Places:
    """The distinct pairs of area code and postcode sector among some loans. Either of a pair may be empty."""

    def __init__(self, pairs: list[tuple[str, str]]) -> None:
        self.pairs = pairs
        self._located: WeakKeyDictionary[Geography, Located] = WeakKeyDictionary()
        self._regions: WeakKeyDictionary[Geography, NDArray[np.int32]] = WeakKeyDictionary()
        self._in_table: WeakKeyDictionary[IndexTable, InTable] = WeakKeyDictionary()

    def located(self, geography: Geography) -> Located:
        """Return the areas that a geography puts the places in. The answer is kept for as long as the geography is."""
        if geography not in self._located:
            area_of_each_place = []
            for area_code, sector in self.pairs:
                area, _placed_by = geography.locate(area_code, sector)
                area_of_each_place.append(area)
            areas, positions = np.unique(np.array(area_of_each_place, dtype=str), return_inverse=True)
            self._located[geography] = Located(areas=areas.tolist(), positions=positions)
        return self._located[geography]

    def in_table(self, table: IndexTable) -> InTable:
        """Return each place's row in an index table, and its region. The answer is kept for as long as the table is."""
        if table not in self._in_table:
            areas, positions = self.located(table.geography)
            rows = np.fromiter(map(table.row, areas), dtype=np.int32, count=len(areas))
            self._in_table[table] = InTable(rows=rows[positions], regions=self._regions_by(table.geography))
        return self._in_table[table]

    def _regions_by(self, geography: Geography) -> NDArray[np.int32]:
        if geography not in self._regions:
            areas, positions = self.located(geography)
            regions = np.array([REGION_CODES.index(geography.region(area)) for area in areas], dtype=np.int32)
            self._regions[geography] = regions[positions]
        return self._regions[geography]
