"""The columns of a plain tape that have to be worked out from a regulatory tape's codes."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import polars as pl

from housetick.contracts import regions
from housetick.contracts.choices import DecimalMark
from housetick.contracts.errors import InputError
from housetick.market.postcodes import STARTS_WITH_UK_OUTCODE, WHOLE_UK_POSTCODE
from housetick.readers.tables import Column, Table
from housetick.readers.tables.sheet import mapping_key
from housetick.readers.tapes import cells
from housetick.readers.tapes import regulatory_layouts as layouts
from housetick.readers.tapes.headings import HEADINGS, MORTGAGE_HEADINGS, REGION_HEADINGS, find_column
from housetick.readers.tapes.places import is_abroad, note_unknown_regions, outside_area
from housetick.readers.tapes.regulatory_layouts import BANK, Layout, ValuationFields, code_in
from housetick.readers.tapes.units import read_as
from housetick.readers.tapes.valuations import is_mapped, says_indexed

_NO = ("N", "NO", "FALSE", "0")
_NEW_BUILD = {
    **dict.fromkeys(("Y", "YES", "TRUE", "1"), "yes"),
    **dict.fromkeys((*_NO, "2"), "no"),
}
_LONGEST_CUT_OUTCODE = 2
"""The Bank lets a lender cut an outcode to its first one or two characters."""


def used_column(table: Table, code: str, field: str) -> Column | None:
    """Find a column by its code, and record the field that it goes into."""
    column = table.column([code])
    if column:
        table.fields[column.heading] = field
    return column


def _column_or_empty(table: Table, code: str, field: str) -> Column:
    """Find a column as `used_column` does, or stand an empty one in for it."""
    return used_column(table, code, field) or Column(table, code, cells.no_text(table))


def _own_codes(table: Table, field: str, headings: Sequence[str]) -> Mapping[str, str]:
    """Return what the user's mapping says that the tape's codes for a field mean."""
    values = table.sheet.options.values
    key = mapping_key(field, headings, values)
    return values.get(key or "", {})


def _add(table: Table, field: str, text: pl.Series, *, made_from: str) -> None:
    """Add a column that has been worked out from others, and map a field to it."""
    column = table.add_column(f"from {made_from}", text)
    table.mapping[field] = column.heading


def add_valuation(layout: Layout, table: Table) -> None:
    """Add the last valuation that was not itself indexed, and its date, unless a mapping chooses them."""
    if is_mapped(table, "valuation") or is_mapped(table, "valuation_date"):
        _check_mapped_valuation(table)
        return
    valuations = (layout.original, layout.current)
    if not any(table.column([fields.amount]) and table.column([fields.day]) for fields in valuations):
        pairs = ", or ".join(f"{fields.amount} and {fields.day}" for fields in valuations)
        raise InputError(f"{table.sheet.name}: it has no valuations. Add the columns {pairs}.")
    original = _real_valuations(layout, table, layout.original)
    current = _real_valuations(layout, table, layout.current)
    current_is_later = current["day"].is_not_null() & (current["day"] >= original["day"]).fill_null(True)
    pence = current["pence"].zip_with(current_is_later, original["pence"])
    days = current["day"].zip_with(current_is_later, original["day"])

    # The new column is read as any other is, so it is written with the tape's own decimal mark.
    mark = "," if table.sheet.options.decimal_mark is DecimalMark.COMMA else "."
    pounds = _as_pounds(pence, decimal_mark=mark)
    _add(table, "valuation", pounds, made_from=f"{layout.original.amount} or {layout.current.amount}")
    _add(table, "valuation_date", days.cast(pl.String), made_from=f"{layout.original.day} or {layout.current.day}")


def _as_pounds(pence: pl.Series, *, decimal_mark: str) -> pl.Series:
    """Write amounts of pence as pounds, to two places."""
    return (pence // 100).cast(pl.String) + decimal_mark + (pence % 100).cast(pl.String).str.zfill(2)


def _check_mapped_valuation(table: Table) -> None:
    """Refuse a mapping that does not give columns for both the valuation and its date."""
    if is_mapped(table, "valuation") != is_mapped(table, "valuation_date"):
        raise InputError(
            f'{table.sheet.name}: the mapping names only one of "valuation" and "valuation_date", so the two '
            "might not go together. Name both, or neither."
        )
    columns = table.columns(HEADINGS)
    for field in ("valuation", "valuation_date"):
        if field not in columns:
            table.check_mapping()
            raise InputError(f'{table.sheet.name}: the mapping leaves no column for "{field}". Name one.')


def _real_valuations(layout: Layout, table: Table, fields: ValuationFields) -> pl.DataFrame:
    """Return the columns `pence` and `day`. Both are null where the valuation is indexed, undated or missing."""
    amount = _column_or_empty(table, fields.amount, "valuation")
    method = _column_or_empty(table, fields.method, "valuation_method")
    day = _column_or_empty(table, fields.day, "valuation_date")
    pence = read_as("valuation", amount)
    days = read_as("valuation_date", day)

    indexed = cells.rows_where(method, lambda text: code_in(text) == layout.indexed or says_indexed(text))
    method.note_rows(indexed & pence.is_not_null(), "the valuation is itself indexed", "It is passed over.")
    undated = ~indexed & pence.is_not_null() & days.is_null()
    amount.note_rows(undated, f"the valuation has no date in {fields.day}", "It is passed over.")
    real = ~indexed & pence.is_not_null() & days.is_not_null()
    return pl.DataFrame({"pence": pence, "day": days}).select(pl.when(real).then(pl.all()))


def add_type(layout: Layout, table: Table) -> None:
    """Add the property type. A code that is not for a kind of home is kept as written, to be named in a note."""
    if is_mapped(table, "property_type"):
        return
    column = used_column(table, layout.property_type, "property_type")
    if column is None:
        return
    own_codes = _own_codes(table, "property_type", HEADINGS["property_type"])

    def plain_type(text: str) -> str:
        # The user's own codes are left for the mapping to translate when the new column is read.
        return text if text in own_codes else layout.types.get(code_in(text), text)

    _add(table, "property_type", cells.translated(column, plain_type), made_from=layout.property_type)


def add_area_code(layout: Layout, table: Table) -> None:
    """Add the region as the area code, except where an outcode agrees with it and so places the home more closely."""
    if is_mapped(table, "area_code") or mapping_key("region", REGION_HEADINGS["region"], table.mapping):
        return
    region = used_column(table, layout.region, "region")
    if region is None:
        return
    if own_codes := _own_codes(table, "region", REGION_HEADINGS["region"]):
        region = replace(region, cells=region.text.replace(own_codes))
    postcode = find_column(table, "postcode")
    postcodes = cells.postcodes(postcode) if postcode else cells.no_text(table)
    has_outcode = postcodes.str.contains(STARTS_WITH_UK_OUTCODE).fill_null(False) & ~_may_be_cut(postcodes)
    areas = cells.translated(region, regions.area_named)

    # Only the Bank's region may be an outcode. On ESMA's tape, "DE21" is in Bavaria and not in Derby.
    outcodes = cells.translated(region, _if_outcode) if layout is BANK else cells.no_text(table)
    unknown = region.text.is_not_null() & areas.is_null() & outcodes.is_null()
    _check_unknown_regions(region, unknown=unknown, has_outcode=has_outcode)

    whole = postcodes.str.contains(WHOLE_UK_POSTCODE).fill_null(False)
    disagrees = has_outcode & outside_area(table, postcodes, areas)
    if postcode:
        region_used = f"The region in {layout.region} is used."
        cut = postcodes.is_not_null() & ~has_outcode & areas.is_not_null()
        postcode.note_rows(cut, "the postcode is cut short or not valid", region_used)
        postcode.note_rows(disagrees & ~whole, "the outcode's letters point to another region", region_used)
        postcode.note_rows(disagrees & whole, "the postcode's letters point to another region", "The postcode is used.")
    areas = areas.set(whole | (has_outcode & ~disagrees), None)
    note_unknown_regions(region, areas)
    _add(table, "area_code", areas, made_from=layout.region)
    if outcodes.is_not_null().any():
        _add_outcodes(region, outcodes, postcodes)


def _check_unknown_regions(region: Column, *, unknown: pl.Series, has_outcode: pl.Series) -> None:
    """Reject a row whose region is not known, unless it may be in the UK and an outcode can place the home."""
    abroad = cells.rows_where(region, is_abroad)
    region.reject(unknown & (abroad | ~has_outcode), "is not in the United Kingdom, or is not a region's code or name")
    region.note_rows(unknown & ~abroad & has_outcode, "this is not a UK region's code or name", "The postcode is used.")


def _may_be_cut(postcodes: pl.Series) -> pl.Series:
    """Mark the outcodes of two characters on a tape that cuts them short, where "M3" may stand for "M33"."""
    short = postcodes.str.len_bytes() <= _LONGEST_CUT_OUTCODE
    tape_cuts_them = short.all() or postcodes.str.contains("^[A-Z]{1,2}$").any()
    return (short & tape_cuts_them).fill_null(False)


def _if_outcode(text: str) -> str | None:
    """Return the text in upper case if it starts with a UK outcode, and otherwise None."""
    return text.upper() if re.search(STARTS_WITH_UK_OUTCODE, text.upper()) else None


def _add_outcodes(region: Column, outcodes: pl.Series, postcodes: pl.Series) -> None:
    """Add the outcodes in the column of regions as postcodes. A postcode within the same outcode is kept."""
    table = region.table
    pairs = pl.DataFrame({"postcode": postcodes, "outcode": outcodes})
    postcode = pl.col("postcode")
    outcode = pl.col("outcode")
    refines = pairs.select((postcode + " ").str.starts_with(outcode + " ")).to_series().fill_null(False)
    cut_from_it = pairs.select(outcode.str.starts_with(postcode)).to_series()
    region.note_rows(~refines & ~cut_from_it, "this outcode differs from the postcode", "This one is used.")
    if key := mapping_key("postcode", HEADINGS["postcode"], table.mapping):
        del table.mapping[key]
    keeps_postcode = refines | outcodes.is_null()
    _add(table, "postcode", postcodes.zip_with(keeps_postcode, outcodes), made_from="AR128 or AR129")


def add_new_build(table: Table) -> None:
    """Add whether the home was new, from the Bank's column for that."""
    if mapping_key("new_build", MORTGAGE_HEADINGS["new_build"], table.mapping):
        return
    if column := used_column(table, layouts.BANK_NEW_BUILD, "new_build"):
        flags = cells.translated(column, lambda text: _NEW_BUILD.get(code_in(text)))
        column.note_rows(
            flags.is_null() & column.text.is_not_null(), "this code is not known", "The home is taken not to be new."
        )
        _add(table, "new_build", flags, made_from=layouts.BANK_NEW_BUILD)


def note_shared_homes(table: Table) -> None:
    """Note the homes in shared ownership whose share is not given, without which their LTV is too low.

    The Bank's tape marks such homes, but has no field for the share.
    """
    if column := used_column(table, layouts.BANK_SHARED_OWNERSHIP, "shared_ownership"):
        marked = cells.rows_where(column, lambda text: code_in(text) not in _NO)
        if share := find_column(table, "share"):
            marked &= share.text.is_null()
        column.note_rows(
            marked,
            "this code may mark shared ownership, and the tape gives no share",
            'The borrower is taken to own the whole home. If that is wrong, add a column "share_pct".',
        )
