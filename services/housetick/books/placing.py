"""What the look-ups cannot tell about where a book's homes are: postcodes that they lack (ARAC 2.1), and counties.

None of it depends on prices. So it is worked out once for a block and a geography, and not at each tick.
"""

from enum import IntEnum
from functools import lru_cache
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from housetick.books.block import Block
from housetick.books.places import Places
from housetick.contracts.choices import IndexMethod
from housetick.contracts.regions import outcode_of
from housetick.market.areas import Geography
from housetick.market.coverage import Coverage
from housetick.market.panel import Flags, Ints
from housetick.market.postcodes import NO_ENDING, ending_positions, listed_endings

_CAUSES = "Such a postcode may be mistyped, newer than the look-up or no longer in use."


class PostcodeCheck(IntEnum):
    """What the look-ups say of a home's postcode. It is called unknown only where they are full."""

    NOT_CHECKED = 0
    SECTOR_KNOWN = 1
    KNOWN = 2
    UNKNOWN_POSTCODE = 3
    UNKNOWN_SECTOR = 4

    @property
    def label(self) -> str:
        return self.name.lower()


class _Directory:
    """A geography's verdict on every postcode, as a table with a column for each ending and one for none.

    The first rows each hold one PostcodeCheck throughout. Each of the others is a sector whose postcodes are listed.
    """

    def __init__(self, geography: Geography) -> None:
        self._coverage = Coverage(geography)
        self._sectors = geography.sectors
        self._outcodes = {outcode_of(sector) for sector in geography.sectors}
        self._row_by_sector: dict[str, int] = {}
        rows = [np.full(NO_ENDING + 1, check, dtype=np.uint8) for check in PostcodeCheck]
        for sector in geography.sectors:
            if self._coverage.lists_postcodes_near(sector) and (endings := geography.endings_in(sector)):
                row = rows[PostcodeCheck.SECTOR_KNOWN].copy()
                is_listed = listed_endings(endings)
                row[:NO_ENDING] = np.where(is_listed, PostcodeCheck.KNOWN, PostcodeCheck.UNKNOWN_POSTCODE)
                self._row_by_sector[sector] = len(rows)
                rows.append(row)
        self.checks = np.array(rows)

    def row(self, area_code: str, sector: str) -> int:
        """Return the row for a place. A home that has an area code is not placed by its postcode."""
        is_outcode_alone = " " not in sector
        if area_code or (is_outcode_alone and sector in self._outcodes):
            return PostcodeCheck.NOT_CHECKED
        if sector in self._sectors:
            return self._row_by_sector.get(sector, PostcodeCheck.SECTOR_KNOWN)
        if self._coverage.should_have(sector):
            return PostcodeCheck.UNKNOWN_SECTOR
        return PostcodeCheck.NOT_CHECKED


_directory_of = lru_cache(maxsize=2)(_Directory)


class _JudgedPlaces(NamedTuple):
    """Each array has an element for each of some places."""

    geography: Geography
    rows: NDArray[np.int32]
    """Each place's row in the geography's directory."""
    lacks_county: Flags

    @property
    def has_listed_sector(self) -> bool:
        return bool((self.rows >= len(PostcodeCheck)).any())


class _Counted(NamedTuple):
    """The `placing_sums` of a block by one geography."""

    geography: Geography
    sums: Ints


_last_judged: WeakKeyDictionary[Places, _JudgedPlaces] = WeakKeyDictionary()
_last_counted: WeakKeyDictionary[Block, _Counted] = WeakKeyDictionary()


def _judged(places: Places, geography: Geography) -> _JudgedPlaces:
    judged = _last_judged.get(places)
    if judged is None or judged.geography is not geography:
        directory = _directory_of(geography)
        areas, positions = places.located(geography)
        judged = _JudgedPlaces(
            geography=geography,
            rows=np.array([directory.row(area_code, sector) for area_code, sector in places.pairs], dtype=np.int32),
            lacks_county=np.array([geography.lacks_county(area) for area in areas], dtype=np.bool_)[positions],
        )
        _last_judged[places] = judged
    return judged


def postcode_checks(homes: Block, geography: Geography) -> NDArray[np.uint8]:
    """Return the PostcodeCheck of each home. The postcodes' own text is read only if the look-ups list whole ones."""
    judged = _judged(homes.places, geography)
    if not judged.has_listed_sector:
        return np.asarray(judged.rows.astype(np.uint8)[homes.column("place")])
    rows = judged.rows[homes.column("place")]
    return np.asarray(_directory_of(geography).checks[rows, ending_positions(homes.frame["postcode"])])


def placing_sums(homes: Block, geography: Geography) -> Ints:
    """Count the loans with an unknown postcode, those with an unknown sector, and those whose county is not known."""
    counted = _last_counted.get(homes)
    if counted is None or counted.geography is not geography:
        judged = _judged(homes.places, geography)
        unknown_postcodes = unknown_sectors = without_county = 0
        if judged.has_listed_sector or int(PostcodeCheck.UNKNOWN_SECTOR) in judged.rows:
            checks = postcode_checks(homes, geography)
            unknown_postcodes = _loans_on(homes, checks == np.uint8(PostcodeCheck.UNKNOWN_POSTCODE))
            unknown_sectors = _loans_on(homes, checks == np.uint8(PostcodeCheck.UNKNOWN_SECTOR))
        if judged.lacks_county.any():
            without_county = _loans_on(homes, judged.lacks_county[homes.column("place")])
        counted = _Counted(geography=geography, sums=np.array([unknown_postcodes, unknown_sectors, without_county]))
        _last_counted[homes] = counted
    return counted.sums


def _loans_on(homes: Block, is_counted: Flags) -> int:
    if "parts" in homes.frame.columns:
        return int(homes.column("parts")[is_counted].sum())
    return int(np.count_nonzero(is_counted))


def placing_notes(sums: Ints, method: IndexMethod) -> list[str]:
    """Put the `placing_sums` of a whole book into words."""
    unknown_postcodes, unknown_sectors, without_county = sums.tolist()
    notes = []
    if unknown_sectors:
        notes.append(
            f"The look-up does not have the postcode sector of {unknown_sectors:,} of the loans. {_CAUSES} "
            f"Each is placed by its outcode or region, and its postcode_check is {PostcodeCheck.UNKNOWN_SECTOR.label}."
        )
    if unknown_postcodes:
        notes.append(
            f"The look-up does not have the postcode of {unknown_postcodes:,} of the loans. {_CAUSES} "
            f"Each is placed by its sector, and its postcode_check is {PostcodeCheck.UNKNOWN_POSTCODE.label}."
        )
    if without_county and method.follows_arac:
        notes.append(without_county_note(without_county, of="loans"))
    return notes


def without_county_note(count: int, *, of: str) -> str:
    """Say that ARAC's method could not use a county for some loans, or for some pairs of sales."""
    return (
        f"No look-up gives the county of {count:,} of the {of}, so ARAC's method takes the region. "
        "Add an authority look-up."
    )


def postcode_steps(home: Block, geography: Geography) -> list[str]:
    """Say, for the working of one home, if the look-ups lack its postcode."""
    postcode = home.frame["postcode"][0]
    match postcode_checks(home, geography)[0]:
        case PostcodeCheck.UNKNOWN_POSTCODE:
            return [f'The look-up does not have "{postcode}". {_CAUSES}']
        case PostcodeCheck.UNKNOWN_SECTOR:
            return [f'The look-up does not have the sector of "{postcode}". {_CAUSES}']
        case _:
            return []
