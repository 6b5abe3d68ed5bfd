"""Where a postcode is, and which areas contain which."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum
from functools import cached_property

from housetick.contracts import regions
from housetick.contracts.avro_names import stored_as


class Tier(StrEnum):
    DISTRICT = "district"
    COUNTY = "county"
    REGION = "region"
    COUNTRY = "country"
    UNITED_KINGDOM = "united_kingdom"


def tier_of(code: str) -> Tier:
    if code == regions.UNITED_KINGDOM:
        return Tier.UNITED_KINGDOM
    if code[0] == "K" or code[1:3] == "92":
        return Tier.COUNTRY
    if code.startswith("E12"):
        return Tier.REGION
    return Tier.COUNTY if code[:3] in ("E10", "E11", "E13") else Tier.DISTRICT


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


@stored_as("Lookup")
@dataclass(frozen=True, slots=True)
class Lookup:
    """Rows of a geography release. A sector's shares replace all of its earlier ones."""

    areas: tuple[Area, ...] = ()
    sectors: tuple[SectorShare, ...] = ()


# Barnsley and Sheffield were given new codes in 2025, after most authority look-ups were made.
# The UK HPI has given Northern Ireland a new code too.
_RECODED = {
    "E08000016": "E08000038",
    "E08000019": "E08000039",
    regions.NORTHERN_IRELAND: regions.NORTHERN_IRELAND_RECODED,
}


@dataclass(frozen=True, eq=False)
class Geography:
    areas: Mapping[str, Area] = field(default_factory=dict)
    sectors: Mapping[str, tuple[SectorShare, ...]] = field(default_factory=dict)

    def with_lookup(self, lookup: Lookup) -> "Geography":
        areas = dict(self.areas)
        for area in lookup.areas:
            areas[area.code] = self._merged(area)
        return Geography(areas, {**self.sectors, **_by_sector(lookup.sectors)})

    def news_in(self, lookup: Lookup) -> Lookup:
        """The rows of a look-up that say something new."""
        return Lookup(
            tuple(area for area in lookup.areas if self._merged(area) != self.areas.get(area.code)),
            tuple(
                share
                for sector, shares in _by_sector(lookup.sectors).items()
                if shares != self.sectors.get(sector)
                for share in shares
            ),
        )

    def _merged(self, area: Area) -> Area:
        said = {
            name: text
            for name in ("name", "county", "region", "successor", "nationwide")
            if (text := getattr(area, name))
        }
        return replace(self.areas.get(area.code, area), **said)

    @property
    def codes(self) -> set[str]:
        """Every area that the look-ups or the built-in regions mention."""
        return {
            *self.areas,
            *self._region_by_area,
            *self._successor,
            *self._successor.values(),
            *regions.NAMES,
        }

    def locate(self, area_code: str, sector: str) -> tuple[str, str]:
        """A home's smallest known area, and how that was found. `sector` may be an outcode alone."""
        if area_code:
            return area_code, "area code"
        if sector in self.sectors:
            return _commonest((s.district, s.postcodes) for s in self.sectors[sector]), "postcode sector"
        if district := self._district_by_outcode.get(sector.partition(" ")[0]):
            return district, "outcode"
        if region := regions.region_of_postcode(sector):
            return region, "postcode letters"
        return regions.ENGLAND_AND_WALES, "unknown place"

    def containing(self, code: str) -> list[str]:
        """The areas around one, smallest first: county, region, country, United Kingdom."""
        if code[0] == "K":
            return [] if code == regions.UNITED_KINGDOM else [regions.UNITED_KINGDOM]
        county = self.areas[code].county if code in self.areas else ""
        around = [county, self._english_region(code), regions.COUNTRY_BY_LETTER[code[0]]]
        if code[0] == "N":  # Northern Ireland has prices under either of two codes.
            around.insert(-1, regions.NORTHERN_IRELAND_RECODED)
        return [area for area in around if area and area != code] + [regions.UNITED_KINGDOM]

    def region(self, code: str) -> str:
        """The region, or country outside England, that an area is in. Empty when that is not known."""
        return next((area for area in (code, *self.containing(code)) if area in regions.REGIONS), "")

    def successors(self, code: str) -> list[str]:
        """The districts that replaced one, latest first."""
        line = [code]
        while (following := self._successor.get(line[-1])) and following not in line:
            line.append(following)
        return line[:0:-1]

    def former_code(self, code: str) -> str | None:
        """The code that the same district had before, if it was recoded and not merged."""
        before = [old for old, new in self._successor.items() if new == code]
        return before[0] if len(before) == 1 else None

    def _english_region(self, code: str) -> str:
        if code.startswith(("E09", "E13")):
            return regions.LONDON
        return self._region_by_area.get(code, "") if code[0] == "E" else ""

    @cached_property
    def _successor(self) -> dict[str, str]:
        return _RECODED | {area.code: area.successor for area in self.areas.values() if area.successor}

    @cached_property
    def _district_by_outcode(self) -> dict[str, str]:
        shares: defaultdict[str, list[tuple[str, int]]] = defaultdict(list)
        for sector, parts in self.sectors.items():
            shares[sector.partition(" ")[0]] += [(part.district, part.postcodes) for part in parts]
        return {outcode: _commonest(parts) for outcode, parts in shares.items()}

    @cached_property
    def _region_by_area(self) -> dict[str, str]:
        """Stated regions. Failing that, a relative's; failing that, the one its postcodes' letters suggest."""
        votes = defaultdict(list)
        for sector, parts in self.sectors.items():
            if (region := regions.region_of_postcode(sector) or "").startswith("E12"):
                for part in parts:
                    votes[part.district].append((region, part.postcodes))
        found = {district: _commonest(parts) for district, parts in votes.items()}
        stated = {area.code: area.region for area in self.areas.values() if area.region}
        for known in (dict(found), stated):
            for code, region in sorted(known.items()):
                county = self.areas[code].county if code in self.areas else ""
                found |= dict.fromkeys(filter(None, (county, self._successor.get(code))), region)
        return found | stated


def _by_sector(shares: Iterable[SectorShare]) -> dict[str, tuple[SectorShare, ...]]:
    grouped = defaultdict(list)
    for share in shares:
        grouped[share.sector].append(share)
    return {sector: tuple(sorted(parts, key=lambda part: part.district)) for sector, parts in grouped.items()}


def _commonest(votes: Iterable[tuple[str, int]]) -> str:
    """The code with most votes. A tie goes to the lowest code, so that row order never matters."""
    totals: Counter[str] = Counter()
    for code, count in votes:
        totals[code] += count
    return min(totals, key=lambda code: (-totals[code], code))
