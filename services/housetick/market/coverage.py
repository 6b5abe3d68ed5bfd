"""Where a postcode look-up is full, so that a postcode which it lacks is worth a warning.

A look-up may be for one town, or a sample. A postcode that such a one lacks says nothing about the postcode.
"""

from collections import Counter

from housetick.contracts.regions import outcode_of, postcode_area
from housetick.market.areas import Geography

_FEWEST_SECTORS_OF_A_NATION = 8000
"""Great Britain has about 11,000 sectors, and most of them are in England."""
_FEWEST_POSTCODES_OF_AN_AREA = 500
_FEWEST_POSTCODES_A_SECTOR = 25
"""A sector has over a hundred postcodes on average, but far fewer in the centre of a city."""


class Coverage:
    """All the look-ups that have been released, taken together and judged in each postcode area, such as RG."""

    def __init__(self, geography: Geography) -> None:
        # A look-up by outcode says nothing of which sectors there are.
        sectors = [sector for sector in geography.sectors if " " in sector]
        self._outcodes = {outcode_of(sector) for sector in sectors}
        self._is_national = len(sectors) >= _FEWEST_SECTORS_OF_A_NATION
        self._sectors_by_area = Counter(postcode_area(sector) for sector in sectors)
        self._postcodes_by_area: Counter[str] = Counter()
        for sector in sectors:
            self._postcodes_by_area[postcode_area(sector)] += int.from_bytes(geography.endings_in(sector)).bit_count()

    def lists_postcodes_near(self, sector: str) -> bool:
        """Tell whether the look-ups list whole postcodes in a sector's area, and too many to be a sample."""
        area = postcode_area(sector)
        fewest = max(_FEWEST_POSTCODES_OF_AN_AREA, _FEWEST_POSTCODES_A_SECTOR * self._sectors_by_area[area])
        return self._postcodes_by_area[area] >= fewest

    def should_have(self, sector: str) -> bool:
        """Tell whether the look-ups would have this sector, or outcode, if there were one."""
        if self._is_national:
            # Even a national look-up may leave out Northern Ireland or Scotland.
            return postcode_area(sector) in self._sectors_by_area
        return outcode_of(sector) in self._outcodes and self.lists_postcodes_near(sector)
