"""Where a postcode is, and which areas contain which.

Areas go by the Office for National Statistics' codes, such as E09000024. A code's letter is its country, or K for an
area that spans countries. The next two digits are its kind of area.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum
from functools import cached_property, reduce
from operator import or_
from typing import NamedTuple

from housetick.contracts import regions
from housetick.contracts.avro_names import stored_as

_ENGLISH = "E"
_NORTHERN_IRISH = "N"
_SPANS_COUNTRIES = "K"
_DIGITS_OF_A_COUNTRY = "92"
_DISTRICT_IN_A_COUNTY = "E07"
_METROPOLITAN_BOROUGH = "E08"
_LONDON_BOROUGH = "E09"
_COUNTY = "E10"
_METROPOLITAN_COUNTY = "E11"
_ENGLISH_REGION = "E12"
_INNER_OR_OUTER_LONDON = "E13"

# Barnsley and Sheffield were given new codes in 2025, after most authority look-ups were made.
# The UK HPI has given Northern Ireland a new code too.
_RECODED = {
    "E08000016": "E08000038",
    "E08000019": "E08000039",
    regions.NORTHERN_IRELAND: regions.NORTHERN_IRELAND_RECODED,
}


class _MetropolitanCounty(NamedTuple):
    """The region that a metropolitan county is in, and the numbers that end the codes of its boroughs."""

    region: str
    boroughs: Sequence[int]


# These counties have prices in the UK HPI. They have no councils, so most authority look-ups leave them out.
_METROPOLITAN_COUNTIES = {
    "E11000001": _MetropolitanCounty(region="E12000002", boroughs=range(1, 11)),  # Greater Manchester
    "E11000002": _MetropolitanCounty(region="E12000002", boroughs=range(11, 16)),  # Merseyside
    "E11000003": _MetropolitanCounty(region="E12000003", boroughs=(16, 17, 18, 19, 38, 39)),  # South Yorkshire
    "E11000005": _MetropolitanCounty(region="E12000005", boroughs=range(25, 32)),  # West Midlands
    "E11000006": _MetropolitanCounty(region="E12000003", boroughs=range(32, 37)),  # West Yorkshire
    "E11000007": _MetropolitanCounty(region="E12000001", boroughs=(20, 21, 22, 23, 24, 37)),  # Tyne and Wear
}
_COUNTY_BY_METROPOLITAN_BOROUGH = {
    f"{_METROPOLITAN_BOROUGH}{number:06}": code
    for code, county in _METROPOLITAN_COUNTIES.items()
    for number in county.boroughs
}


class Tier(StrEnum):
    """The kinds of area, from the smallest to the largest."""

    DISTRICT = "district"
    COUNTY = "county"
    REGION = "region"
    COUNTRY = "country"
    UNITED_KINGDOM = "united_kingdom"


def tier_of(code: str) -> Tier:
    """Return the kind of area that a code stands for."""
    if code == regions.UNITED_KINGDOM:
        return Tier.UNITED_KINGDOM
    if code[0] == _SPANS_COUNTRIES or code[1:3] == _DIGITS_OF_A_COUNTRY:
        return Tier.COUNTRY
    if code.startswith(_ENGLISH_REGION):
        return Tier.REGION
    if code.startswith((_COUNTY, _METROPOLITAN_COUNTY, _INNER_OR_OUTER_LONDON)):
        return Tier.COUNTY
    return Tier.DISTRICT


def is_inside_a_county(code: str) -> bool:
    """Tell whether an area is a district of a county. A London borough or a unitary authority is not."""
    return code.startswith((_DISTRICT_IN_A_COUNTY, _METROPOLITAN_BOROUGH))


@stored_as("Area")
@dataclass(frozen=True, slots=True)
class Area:
    """A district and the codes of what contains it. Empty text means that the look-up does not say."""

    code: str
    name: str = ""
    county: str = ""
    region: str = ""
    successor: str = ""
    nationwide: str = ""
    """Its region in Nationwide's index, as that series is named."""


@stored_as("SectorShare")
@dataclass(frozen=True, slots=True)
class SectorShare:
    """How many of a postcode sector's postcodes are in a district."""

    sector: str
    district: str
    postcodes: int
    endings: bytes = b""
    """Which postcodes the whole sector has, as a bit for each of ENDINGS. It is empty if the look-up is by sector."""


@stored_as("Lookup")
@dataclass(frozen=True, slots=True)
class Lookup:
    """Rows of a geography release. A sector's shares replace all of its earlier ones."""

    areas: tuple[Area, ...] = ()
    sectors: tuple[SectorShare, ...] = ()


@dataclass(frozen=True, eq=False)
class Geography:
    """All that the look-ups released so far say about districts and postcode sectors."""

    areas: Mapping[str, Area] = field(default_factory=dict)
    """The districts, by code."""
    sectors: Mapping[str, tuple[SectorShare, ...]] = field(default_factory=dict)
    """The districts that share each postcode sector."""

    def with_lookup(self, lookup: Lookup) -> "Geography":
        """Return the geography as it is once a look-up has been released."""
        areas = dict(self.areas)
        for area in lookup.areas:
            areas[area.code] = self._merged(area)
        return Geography(areas=areas, sectors={**self.sectors, **self._sectors_in(lookup)})

    def news_in(self, lookup: Lookup) -> Lookup:
        """Return the rows of a look-up that say something new."""
        areas = [area for area in lookup.areas if self._merged(area) != self.areas.get(area.code)]
        changed_shares: list[SectorShare] = []
        for sector, shares in self._sectors_in(lookup).items():
            if shares != self.sectors.get(sector):
                changed_shares += shares
        return Lookup(areas=tuple(areas), sectors=tuple(changed_shares))

    def _sectors_in(self, lookup: Lookup) -> dict[str, tuple[SectorShare, ...]]:
        """Return a look-up's shares by sector. One that lists no whole postcodes keeps those that are known."""
        sectors = _by_sector(lookup.sectors)
        for sector, shares in sectors.items():
            lists_postcodes = any(share.endings for share in shares)
            if not lists_postcodes and sector in self.sectors and (endings := self.endings_in(sector)):
                sectors[sector] = tuple(replace(share, endings=endings) for share in shares)
        return sectors

    def _merged(self, area: Area) -> Area:
        """Fill in what a look-up's row leaves empty from what is already known of that district."""
        known = self.areas.get(area.code, area)
        return Area(
            code=area.code,
            name=area.name or known.name,
            county=area.county or known.county,
            region=area.region or known.region,
            successor=area.successor or known.successor,
            nationwide=area.nationwide or known.nationwide,
        )

    @property
    def codes(self) -> set[str]:
        """The code of every area that the look-ups or the built-in regions mention."""
        return {
            *self.areas,
            *self._region_by_area,
            *self._successor_by_area,
            *self._successor_by_area.values(),
            *regions.NAMES,
        }

    @cached_property
    def _district_by_sector(self) -> dict[str, str]:
        """The district of each sector that has been located so far. Every cut of loan changes asks for them again."""
        return {}

    def locate(self, area_code: str, sector: str) -> tuple[str, str]:
        """Return a home's smallest known area, and how that was found. `sector` may be an outcode alone."""
        if area_code:
            return area_code, "area code"
        if sector in self.sectors:
            if sector not in self._district_by_sector:
                self._district_by_sector[sector] = _commonest(_votes_for_districts(self.sectors[sector]))
            return self._district_by_sector[sector], "postcode sector"
        if district := self._district_by_outcode.get(regions.outcode_of(sector)):
            return district, "outcode"
        if region := regions.region_of_postcode(sector):
            return region, "postcode letters"
        return regions.ENGLAND_AND_WALES, "unknown place"

    def endings_in(self, sector: str) -> bytes:
        """Return the `endings` of a known sector. Its shares can differ, if the look-up had several sheets."""
        shares = self.sectors[sector]
        bits = reduce(or_, (int.from_bytes(share.endings) for share in shares))
        return bits.to_bytes(max(len(share.endings) for share in shares))

    def containing(self, code: str) -> list[str]:
        """Return the areas around an area, smallest first: county, region, country, United Kingdom."""
        if code == regions.UNITED_KINGDOM:
            return []
        country_letter = code[0]
        if country_letter == _SPANS_COUNTRIES:
            return [regions.UNITED_KINGDOM]
        around = [self._county(code), self._english_region(code)]
        if country_letter == _NORTHERN_IRISH:
            # Northern Ireland has prices under either of two codes.
            around.append(regions.NORTHERN_IRELAND_RECODED)
        around += [regions.COUNTRY_BY_LETTER[country_letter], regions.UNITED_KINGDOM]
        return [area for area in around if area and area != code]

    def region(self, code: str) -> str:
        """Return the region, or the country outside England, that an area is in. It is empty if that is not known."""
        for area in (code, *self.containing(code)):
            if area in regions.REGIONS:
                return area
        return ""

    def successors(self, code: str) -> list[str]:
        """Return the districts that replaced a district, latest first."""
        successors: list[str] = []
        successor = self._successor_by_area.get(code)
        # Mistaken look-ups could lead round in a circle.
        while successor and successor != code and successor not in successors:
            successors.append(successor)
            successor = self._successor_by_area.get(successor)
        successors.reverse()
        return successors

    def former_code(self, code: str) -> str | None:
        """Return the code that the same district had before, if it was recoded and not merged."""
        predecessors = [old for old, new in self._successor_by_area.items() if new == code]
        return predecessors[0] if len(predecessors) == 1 else None

    def county_around(self, code: str) -> str:
        """Return the county that a district is in, which may be a metropolitan one. It is empty if none is known."""
        return _COUNTY_BY_METROPOLITAN_BOROUGH.get(code) or self._county(code)

    def lacks_county(self, code: str) -> bool:
        """Tell whether an area is a district inside a county, and no look-up says which."""
        return is_inside_a_county(code) and not self.county_around(code)

    def _county(self, code: str) -> str:
        return self.areas[code].county if code in self.areas else ""

    def _english_region(self, code: str) -> str:
        if code.startswith((_LONDON_BOROUGH, _INNER_OR_OUTER_LONDON)):
            return regions.LONDON
        if code in _METROPOLITAN_COUNTIES:
            return _METROPOLITAN_COUNTIES[code].region
        return self._region_by_area.get(code, "") if code[0] == _ENGLISH else ""

    @cached_property
    def _successor_by_area(self) -> dict[str, str]:
        return _RECODED | {area.code: area.successor for area in self.areas.values() if area.successor}

    @cached_property
    def _district_by_outcode(self) -> dict[str, str]:
        """The district that has most of each outcode's postcodes."""
        votes: defaultdict[str, list[tuple[str, int]]] = defaultdict(list)
        for sector, shares in self.sectors.items():
            votes[regions.outcode_of(sector)] += _votes_for_districts(shares)
        return {outcode: _commonest(outcode_votes) for outcode, outcode_votes in votes.items()}

    @cached_property
    def _region_by_area(self) -> dict[str, str]:
        """The region of each area, from the best evidence that there is.

        A region that a look-up states is best. Next, a county or a successor takes the region of its districts. The
        letters of a district's own postcodes are the weakest evidence.
        """
        from_postcodes = self._regions_from_postcodes()
        stated = {area.code: area.region for area in self.areas.values() if area.region}
        return from_postcodes | self._passed_to_relatives(from_postcodes) | self._passed_to_relatives(stated) | stated

    def _regions_from_postcodes(self) -> dict[str, str]:
        """Return, for each district, the English region to which the letters of most of its postcodes point."""
        votes: defaultdict[str, list[tuple[str, int]]] = defaultdict(list)
        for sector, shares in self.sectors.items():
            region = regions.region_of_postcode(sector)
            if region and region.startswith(_ENGLISH_REGION):
                for share in shares:
                    votes[share.district].append((region, share.postcodes))
        return {district: _commonest(district_votes) for district, district_votes in votes.items()}

    def _passed_to_relatives(self, region_by_district: Mapping[str, str]) -> dict[str, str]:
        """Give each district's region to its county and its successor. If districts differ, the highest code wins."""
        region_by_relative = {}
        for district, region in sorted(region_by_district.items()):
            for relative in (self._county(district), self._successor_by_area.get(district)):
                if relative:
                    region_by_relative[relative] = region
        return region_by_relative


def _by_sector(shares: Iterable[SectorShare]) -> dict[str, tuple[SectorShare, ...]]:
    """Group shares by sector. Each group is in order of district, so that the order of a file's rows never matters."""
    groups = defaultdict(list)
    for share in shares:
        groups[share.sector].append(share)
    return {sector: tuple(sorted(group, key=lambda share: share.district)) for sector, group in groups.items()}


def _votes_for_districts(shares: Iterable[SectorShare]) -> list[tuple[str, int]]:
    """Give each district a vote for each of its postcodes."""
    return [(share.district, share.postcodes) for share in shares]


def _commonest(votes: Iterable[tuple[str, int]]) -> str:
    """Return the code with most votes. A tie goes to the lowest code, so that row order never matters."""
    totals: Counter[str] = Counter()
    for code, count in votes:
        totals[code] += count
    return min(totals, key=lambda code: (-totals[code], code))
