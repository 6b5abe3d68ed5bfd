"""The columns of a plain tape that have to be worked out from a regulatory tape's codes."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import astuple, replace

import polars as pl

from housetick.contracts import regions
from housetick.contracts.choices import DecimalMark
from housetick.contracts.errors import InputError
from housetick.contracts.loans import SMALLEST_VALUATION
from housetick.market.postcodes import STARTS_WITH_UK_OUTCODE, WHOLE_UK_POSTCODE
from housetick.readers.tables import Column, Table
from housetick.readers.tables.sheet import mapping_key
from housetick.readers.tapes import cells as cells
from housetick.readers.tapes import regulatory_layouts as layouts
from housetick.readers.tapes.headings import HEADINGS, REGION_HEADINGS, TERM_HEADINGS
from housetick.readers.tapes.money import amounts
from housetick.readers.tapes.places import is_abroad, note_unknown_regions, outside_area
from housetick.readers.tapes.regulatory_layouts import BANK, Layout, ValuationFields, code_in
from housetick.readers.tapes.valuations import is_mapped, says_indexed

_NO = ("N", "NO", "FALSE", "0")
_NEW_BUILD = dict.fromkeys(("Y", "YES", "TRUE", "1"), "yes") | dict.fromkeys((*_NO, "2"), "no")


def _used_column(table: Table, code: str, field: str) -> Column | None:
    """Find a column by its code, and record the field that it goes into."""
    column = table.column([code])
    if column:
        table.fields[column.heading] = field
    return column


def _own_codes(table: Table, field: str, headings: Sequence[str]) -> Mapping[str, str]:
    """Give what the user's mapping says that the tape's codes for a field mean."""
    values = table.sheet.options.values
    return values.get(mapping_key(field, headings, values) or "", {})


def _add(table: Table, field: str, text: pl.Series, *, source: str) -> None:
    table.mapping[field] = table.add_column(f"from {source}", text).heading


def add_valuation(layout: Layout, table: Table) -> None:
    """Add the last valuation that was not itself indexed, and its date."""
    if is_mapped(table, "valuation") != is_mapped(table, "valuation_date"):
        raise InputError(
            f'{table.sheet.name}: the mapping names only one of "valuation" and "valuation_date", so the two '
            "might not go together. Name both, or neither."
        )
    if is_mapped(table, "valuation"):
        if missing := [field for field in ("valuation", "valuation_date") if field not in table.columns(HEADINGS)]:
            table.check_mapping()
            raise InputError(f'{table.sheet.name}: the mapping leaves no column for "{missing[0]}". Name one.')
        return
    both = (layout.original, layout.current)
    if not any(table.column([fields.amount]) and table.column([fields.day]) for fields in both):
        pairs = ", or ".join(f"{fields.amount} and {fields.day}" for fields in both)
        raise InputError(f"{table.sheet.name}: it has no valuations. Add the columns {pairs}.")
    original = _real_valuations(layout, table, layout.original)
    current = _real_valuations(layout, table, layout.current)
    current_is_later = current["day"].is_not_null() & (current["day"] >= original["day"]).fill_null(True)
    pence = current["pence"].zip_with(current_is_later, original["pence"])
    days = current["day"].zip_with(current_is_later, original["day"])

    mark = "," if table.sheet.options.decimal_mark is DecimalMark.COMMA else "."
    pounds = (pence // 100).cast(pl.String) + mark + (pence % 100).cast(pl.String).str.zfill(2)
    _add(table, "valuation", pounds, source=f"{layout.original.amount} or {layout.current.amount}")
    _add(table, "valuation_date", days.cast(pl.String), source=f"{layout.original.day} or {layout.current.day}")


def _real_valuations(layout: Layout, table: Table, fields: ValuationFields) -> pl.DataFrame:
    """Give `pence` and `day`. Both are null where the valuation is indexed, undated or missing."""
    amount, method, day = (
        _used_column(table, code, field) or Column(table, code, cells.no_text(table))
        for code, field in zip(astuple(fields), ("valuation", "valuation_method", "valuation_date"), strict=True)
    )
    pence = amounts(amount, least=SMALLEST_VALUATION)
    days = cells.dates(day)

    def if_indexed(text: str) -> str | None:
        return text if code_in(text) == layout.indexed or says_indexed(text) else None

    indexed = cells.translated(method, if_indexed).is_not_null()
    method.note_rows(indexed & pence.is_not_null(), "the valuation is itself indexed", "It is passed over.")
    undated = ~indexed & pence.is_not_null() & days.is_null()
    amount.note_rows(undated, f"the valuation has no date in {fields.day}", "It is passed over.")
    real = ~indexed & pence.is_not_null() & days.is_not_null()
    return pl.DataFrame({"pence": pence, "day": days}).select(pl.when(real).then(pl.all()))


def add_type(layout: Layout, table: Table) -> None:
    """Add the property type. A code that is not for a kind of home is kept as written, to be named in a note."""
    if not is_mapped(table, "property_type") and (column := _used_column(table, layout.property_type, "property_type")):
        own_codes = _own_codes(table, "property_type", HEADINGS["property_type"])
        types = cells.translated(
            column, lambda text: text if text in own_codes else layout.types.get(code_in(text), text)
        )
        _add(table, "property_type", types, source=layout.property_type)


def add_area_code(layout: Layout, table: Table) -> None:
    """Add the region as the area code, except where an outcode agrees with it and so places the home more closely."""
    if is_mapped(table, "area_code") or mapping_key("region", REGION_HEADINGS["region"], table.mapping):
        return
    region = _used_column(table, layout.region, "region")
    if region is None:
        return
    if own_codes := _own_codes(table, "region", REGION_HEADINGS["region"]):
        region = replace(region, cells=region.text.replace(own_codes))
    postcode = table.columns({"postcode": HEADINGS["postcode"]}).get("postcode")
    postcodes = cells.postcodes(postcode) if postcode else cells.no_text(table)
    has_outcode = postcodes.str.contains(STARTS_WITH_UK_OUTCODE).fill_null(False) & ~_may_be_cut(postcodes)
    areas = cells.translated(region, regions.area_named)

    # Only the Bank's region may be an outcode. On ESMA's tape, "DE21" is in Bavaria and not in Derby.
    outcodes = cells.translated(region, _if_outcode) if layout is BANK else cells.no_text(table)
    unknown = region.text.is_not_null() & areas.is_null() & outcodes.is_null()
    abroad = cells.translated(region, lambda text: text if is_abroad(text) else None).is_not_null()
    region.reject(unknown & (abroad | ~has_outcode), "is not in the United Kingdom, or is not a region's code or name")
    region.note_rows(unknown & ~abroad & has_outcode, "this is not a UK region's code or name", "The postcode is used.")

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
    _add(table, "area_code", areas, source=layout.region)
    if outcodes.is_not_null().any():
        _add_outcodes(region, outcodes, postcodes)


def _may_be_cut(postcodes: pl.Series) -> pl.Series:
    """Mark the outcodes of two characters on a tape that cuts them short, where "M3" may stand for "M33"."""
    lengths = postcodes.str.len_bytes()
    tape_cuts_them = (lengths <= 2).all() or postcodes.str.contains("^[A-Z]{1,2}$").any()
    return ((lengths <= 2) & tape_cuts_them).fill_null(False)


def _if_outcode(text: str) -> str | None:
    return text.upper() if re.search(STARTS_WITH_UK_OUTCODE, text.upper()) else None


def _add_outcodes(region: Column, outcodes: pl.Series, postcodes: pl.Series) -> None:
    """Where the region is itself an outcode it stands, unless the postcode is the same outcode or a longer form."""
    table = region.table
    pairs = pl.DataFrame({"postcode": postcodes, "outcode": outcodes})
    postcode, outcode = pl.col("postcode"), pl.col("outcode")
    refines = pairs.select((postcode + " ").str.starts_with(outcode + " ")).to_series().fill_null(False)
    cut_from_it = pairs.select(outcode.str.starts_with(postcode)).to_series()
    region.note_rows(~refines & ~cut_from_it, "this outcode differs from the postcode", "This one is used.")
    if key := mapping_key("postcode", HEADINGS["postcode"], table.mapping):
        del table.mapping[key]
    _add(table, "postcode", postcodes.zip_with(refines | outcodes.is_null(), outcodes), source="AR128 or AR129")


def add_new_build(table: Table) -> None:
    """Add whether the home was new, from the Bank's column for that."""
    if mapping_key("new_build", TERM_HEADINGS["new_build"], table.mapping):
        return
    if column := _used_column(table, layouts.BANK_NEW_BUILD, "new_build"):
        flags = cells.translated(column, lambda text: _NEW_BUILD.get(code_in(text)))
        column.note_rows(
            flags.is_null() & column.text.is_not_null(), "this code is not known", "The home is taken not to be new."
        )
        _add(table, "new_build", flags, source=layouts.BANK_NEW_BUILD)


def note_shared_homes(table: Table) -> None:
    """The Bank's tape marks shared ownership, but has no field for the share, without which an LTV is too low."""
    if column := _used_column(table, layouts.BANK_SHARED_OWNERSHIP, "shared_ownership"):
        marked = cells.translated(column, lambda text: None if code_in(text) in _NO else text).is_not_null()
        if share := table.columns({"share": TERM_HEADINGS["share"]}).get("share"):
            marked &= share.text.is_null()
        column.note_rows(
            marked,
            "this code may mark shared ownership, and the tape gives no share",
            'The borrower is taken to own the whole home. If that is wrong, add a column "share_pct".',
        )
