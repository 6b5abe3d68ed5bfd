"""Where each home on a tape is: by its area code, its postcode, its region or its country, in that order."""

import re
from dataclasses import dataclass

import polars as pl

from housetick.contracts import regions
from housetick.market.postcodes import FOREIGN_POSTCODE, STARTS_WITH_UK_OUTCODE, WHOLE_UK_POSTCODE, in_doubt
from housetick.readers.tables import Column, Table, plain
from housetick.readers.tapes import cells
from housetick.readers.tapes.headings import REGION_HEADINGS

_ABROAD = "abroad"
_UNKNOWN = "unknown"
_NEARBY_PLACES = {"jersey", "guernsey", "channelislands", "isleofman", "gibraltar", "ireland", "republicofireland"}
_FOREIGN_NUTS = re.compile(
    r"(?:AT|BE|BG|CH|CY|CZ|DE|DK|EE|EL|ES|FI|FR|HR|HU|IE|IS|IT|LT|LU|LV|MT|NL|NO|PL|PT|RO|SE|SI|SK)[0-9A-Z]\d[0-9A-Z]"
)
"""The form of the European Union's code for a region in one of its countries, or in a neighbour's."""
_PLACEHOLDER = r"^(?:0+|9+)$"
_NOT_UK = "is not a UK postcode, and only homes in the United Kingdom can be valued"
_NO_PLACE = "The home follows England and Wales."


@dataclass(frozen=True, slots=True, kw_only=True)
class _Postcodes:
    """A tape's tidy postcodes, and how much of a UK postcode each one is."""

    text: pl.Series
    has_outcode: pl.Series
    is_whole: pl.Series


def read_places(table: Table, *, postcode: Column | None, area_code: Column | None) -> dict[str, pl.Series]:
    """Return each row's `postcode` and `area_code`. A region becomes the area code where nothing closer is given."""
    areas = cells.area_codes(area_code) if area_code else cells.no_text(table)
    region_columns = table.columns(REGION_HEADINGS)
    postcodes = _read_postcodes(table, postcode)

    wider_areas = cells.no_text(table)
    for field, column in region_columns.items():
        named = _named_areas(column, is_country=field == "country", has_whole_postcode=postcodes.is_whole)
        wider_areas = _closest_area(column, named, closer=wider_areas)
        if area_code:
            column.note_rows(_apart(areas, named), "the area code is somewhere else", "The area code is used.")
        if postcode:
            column.note_rows(
                areas.is_null() & postcodes.has_outcode & outside_area(table, postcodes.text, named),
                "the postcode's letters point to another part of the UK",
                "The postcode is used. Near a border, only a postcode look-up places it correctly.",
            )
    if postcodes.is_whole.all():
        return {"postcode": postcodes.text, "area_code": areas}

    needs_area = areas.is_null() & ~postcodes.has_outcode
    fallback = wider_areas.fill_null(_regions_of_bare_letters(table, postcodes.text))
    if postcode:
        _check_postcodes(postcode, postcodes, has_area_code=areas.is_not_null(), has_region=fallback.is_not_null())
    areas = fallback.zip_with(needs_area, areas)

    region = region_columns.get("region") or region_columns.get("country")
    closest_column = postcode or area_code or region
    if closest_column:
        unplaced = needs_area & areas.is_null() & postcodes.text.is_null()
        closest_column.note_rows(unplaced, "nothing says where the home is", _NO_PLACE)
    else:
        table.notes.append(f"{table.sheet.name}: with no postcode or area code, homes follow England and Wales.")
    if region:
        note_unknown_regions(region, areas.set(~needs_area, None))
    return {"postcode": postcodes.text, "area_code": areas}


def _read_postcodes(table: Table, column: Column | None) -> _Postcodes:
    if column and not column.cells.null_count() and column.cells.str.contains(WHOLE_UK_POSTCODE).all():
        # Most tapes are like this, and need none of the searches for other forms.
        every_row = ~cells.no_rows(table)
        return _Postcodes(text=column.cells, has_outcode=every_row, is_whole=every_row)
    text = cells.postcodes(column) if column else cells.no_text(table)
    return _Postcodes(
        text=text,
        has_outcode=text.str.contains(STARTS_WITH_UK_OUTCODE).fill_null(False),
        is_whole=text.str.contains(WHOLE_UK_POSTCODE).fill_null(False),
    )


def note_unknown_regions(column: Column, areas: pl.Series) -> None:
    """Say which homes are placed no more closely than in the United Kingdom."""
    column.note_rows(areas == regions.UNITED_KINGDOM, "the region is not known", "The home follows the whole UK.")


def is_abroad(region: str) -> bool:
    """Tell whether a region's name or code is known to be outside the United Kingdom."""
    return plain(region) in _NEARBY_PLACES or _FOREIGN_NUTS.fullmatch(region.upper()) is not None


def outside_area(table: Table, postcodes: pl.Series, areas: pl.Series) -> pl.Series:
    """Mark the rows whose postcode's letters point to a region outside the row's area."""
    by_letters = cells.translated(Column(table, "", postcodes.str.head(2)), regions.region_of_postcode)
    return _apart(by_letters, areas)


def _named_areas(column: Column, *, is_country: bool, has_whole_postcode: pl.Series) -> pl.Series:
    """Return the area codes for a column of regions or countries, and null where a cell names no UK area."""

    def meaning(text: str) -> str:
        if area := regions.area_named(text):
            return area
        # Lenders have regions of their own, but a country that is not in the UK is abroad.
        return _ABROAD if is_abroad(text) or (is_country and not text.isdigit()) else _UNKNOWN

    areas = cells.translated(column, meaning)
    abroad = areas.eq_missing(_ABROAD)
    unknown = areas.eq_missing(_UNKNOWN)
    column.reject(abroad & ~has_whole_postcode, "is not in the United Kingdom")
    column.note_rows(
        abroad & has_whole_postcode, "the place is not in the UK, but the postcode is", "The postcode is used."
    )
    column.note_rows(
        unknown,
        "this is not the name or code of a UK region or country",
        "It is not used. In a file for --mapping, [values.region] can say what it means.",
    )
    return areas.set(abroad | unknown, None)


def _closest_area(column: Column, areas: pl.Series, *, closer: pl.Series) -> pl.Series:
    """Keep the areas that an earlier column gave, and fill the gaps from this one."""
    if closer.null_count() == len(closer):
        return areas
    column.note_rows(_apart(closer, areas), "the region is in another country", "The region is used.")
    says_more = closer.is_null() | (closer.eq_missing(regions.UNITED_KINGDOM) & areas.is_not_null())
    return areas.zip_with(says_more, closer)


def _apart(first: pl.Series, second: pl.Series) -> pl.Series:
    """Mark the rows whose two areas cannot both hold the home."""
    return ((_region_bits(first) & _region_bits(second)) == 0).fill_null(False)


def _region_bits(areas: pl.Series) -> pl.Series:
    """Return each area as a number with a bit for every region that it overlaps, so that areas compare quickly."""
    bit_of = {region: 1 << position for position, region in enumerate(regions.REGIONS)}
    distinct_areas = areas.drop_nulls().unique()
    bits = []
    for area in distinct_areas:
        bits.append(sum(bit_of[region] for region in regions.regions_within(area)))
    positions = areas.cast(pl.Enum(distinct_areas)).to_physical()
    return pl.Series(bits, dtype=pl.UInt16).gather(positions)


def _regions_of_bare_letters(table: Table, postcodes: pl.Series) -> pl.Series:
    """Return the region of each postcode that is cut to two letters. One is too few: "S" may be cut from "SW"."""
    letters = postcodes.set((postcodes.str.len_bytes() != 2).fill_null(False), None)

    def region(text: str) -> str | None:
        return regions.region_of_postcode(text) if text.isalpha() else None

    return cells.translated(Column(table, "", letters), region)


def _check_postcodes(column: Column, postcodes: _Postcodes, *, has_area_code: pl.Series, has_region: pl.Series) -> None:
    """Reject other countries' postcodes, and say how a home with a faulty one is placed."""
    has_outcode = postcodes.has_outcode
    placeholder = postcodes.text.str.contains(_PLACEHOLDER).fill_null(False)
    foreign = postcodes.text.str.contains(FOREIGN_POSTCODE).fill_null(False) & ~placeholder
    if not has_outcode.any():
        # With not one UK postcode among them, these are another country's, and not slips of typing.
        has_digit = postcodes.text.str.contains(r"\d").fill_null(False)
        foreign |= has_digit & ~placeholder & ~has_region & ~has_area_code
    column.reject(foreign, _NOT_UK)

    needed = postcodes.text.is_not_null() & ~foreign & ~has_area_code
    faulty = "the postcode is not a valid UK one"
    column.note_rows(needed & has_outcode & in_doubt(postcodes.text), faulty, "The home is placed by its outcode.")
    column.note_rows(needed & ~has_outcode & has_region, faulty, "The home is placed by its region.")
    column.note_rows(needed & ~has_outcode & ~has_region, faulty, _NO_PLACE)
