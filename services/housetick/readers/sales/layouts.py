"""The layouts that Price Paid sales come in, and finding which field is which.

An address has a PAON, which is the house's number or name, and may have a SAON, which is the flat within it.
"""

import re
from collections.abc import Sequence
from dataclasses import replace

import polars as pl

from housetick.contracts.errors import InputError
from housetick.contracts.loan_headings import one_of
from housetick.market.postcodes import WHOLE_UK_POSTCODE
from housetick.readers.tables import Sheet, Table, plain
from housetick.readers.tables.table import only_table

_PUBLISHED_HEADINGS = {
    "id": one_of("unique_id, transaction unique identifier, transaction id, transaction, id"),
    "price": one_of("price, price paid, sale price, amount"),
    "date": one_of("date, deed date, date of transfer, transfer date, sale date"),
    "postcode": one_of("postcode"),
    "type": one_of("property type, type"),
    "new build": one_of("new build, old/new, is new, new"),
    "tenure": one_of("tenure, duration, estate type"),
    "PAON": one_of("paon, primary addressable object name"),
    "SAON": one_of("saon, secondary addressable object name"),
    "category": one_of("category, transaction category, ppd category type, ppd category, category type"),
    "status": one_of("record status, record status - monthly file only, status"),
    "category or status": one_of("category or status"),
    "certificate": one_of("lmk_key"),
}
HEADINGS = {field: [*headings, field] for field, headings in _PUBLISHED_HEADINGS.items()}
"""For each field, the headings that mean it, best first. A field's own name is always one of them."""

_FIELDS_OF_EVERY_SALE = ("price", "date", "postcode")
_OTHER_COLUMNS = (
    r"street|locality|town(city)?|district|county|link(eddatauri)?"
    r"|priceper|year|lad\d\dcd|tfarea|numberrooms|classt|(current|potential)energyefficiency|constructionageband"
)
"""Price Paid's own columns that no result rests on, and those of the sales matched to energy certificates."""

# The fields of the files that have no header, in order.
_START = ("id", "price", "date", "postcode", "type", "new build", "tenure")
_PLACE = ("street", "locality", "town", "district", "county")
_BULK = (*_START, "PAON", "SAON", *_PLACE, "category", "status")
# Early files had no category, and some later ones have no status. The letters tell them apart.
_SHORT_BULK = (*_START, "PAON", "SAON", *_PLACE, "category or status")
_REPORT = (*_START, "SAON", "PAON", *_PLACE, "category", "link")

_RUN_ON_HEADING = re.compile(r'(?P<last_heading>linked_data_uri)"?(?P<first_cell>[^"]+)"?', re.IGNORECASE)
_TRANSACTION_ID = re.compile(r"\{?[0-9A-Fa-f]{8}(-[0-9A-Fa-f]{4}){3}-[0-9A-Fa-f]{12}\}?")
_CELLS_SEARCHED_FOR_AN_ID = 3
_PRICE = re.compile(r"£?[\d,. ]+")
_START_OF_A_DATE = re.compile(r"\d+[-/]\w+[-/]\d")


def find_sales(sheets: Sequence[Sheet]) -> list[Table]:
    """Return a table for each sheet, or file of an archive, that holds sales. Raise InputError if none does."""
    sheets = [_with_header_on_its_own_row(sheet) for sheet in sheets if sheet.cells.height]
    tables = []
    passed_over = []
    for sheet in sheets:
        table = _table_in(sheet)
        if table is None:
            passed_over.append(f"{sheet.name}: no sales are found in it, so it is not read.")
        else:
            tables.append(table)
    if not tables:
        # This raises the error that says which columns are missing.
        return [only_table(sheets, HEADINGS, (*_FIELDS_OF_EVERY_SALE, "PAON"), "a file of sales")]
    tables[0].notes += passed_over
    return tables


def holds_sales(sheets: Sequence[Sheet]) -> bool:
    """Tell whether a file is of sales, where it might be an index. With no header, it must have postcodes or ids."""
    for sheet in (_with_header_on_its_own_row(sheet) for sheet in sheets if sheet.cells.height):
        if _header_row(sheet) is not None or any(_is_surely_a_sale(row) for row in sheet.head):
            return True
    return False


def _is_surely_a_sale(row: Sequence[str]) -> bool:
    if len(row) < len(_SHORT_BULK) or not _looks_like_a_sale(row):
        return False
    fields = dict(zip(_START, row, strict=False))
    return bool(_TRANSACTION_ID.fullmatch(fields["id"]) or re.match(WHOLE_UK_POSTCODE, fields["postcode"]))


def note_other_columns(table: Table) -> None:
    """Name the columns that no layout of Price Paid has. Call it once the table's fields have been read."""
    known = [heading for heading in table.headings if re.fullmatch(_OTHER_COLUMNS, plain(heading))]
    table.note_unused_columns(
        "If one gives a sale's id, type, category or status, give it that word for its heading.", used=known
    )


def table_with_headings(sheet: Sheet, headings: Sequence[str]) -> Table:
    """Return the rows of a sheet that has no header, under these headings. Any columns that it lacks are empty."""
    absent = {str(position): pl.lit(None, pl.String) for position in range(sheet.cells.width, len(headings))}
    widened = replace(sheet, cells=sheet.cells.with_columns(**absent))
    return Table(widened, header_row=-1, headings=headings)


def _header_row(sheet: Sheet) -> int | None:
    for field_for_home in ("PAON", "certificate"):
        header_row = sheet.header_row(HEADINGS, (*_FIELDS_OF_EVERY_SALE, field_for_home))
        if header_row is not None:
            return header_row
    return None


def _table_in(sheet: Sheet) -> Table | None:
    """Return the sheet's sales, whether or not they have a header, or None if it has none."""
    header_row = _header_row(sheet)
    if header_row is not None:
        return Table(sheet, header_row)
    first_sale = next((position for position, row in enumerate(sheet.head) if _looks_like_a_sale(row)), None)
    if first_sale is None:
        return None
    table = _table_without_header(sheet, first_sale)
    for line, row in zip(sheet.lines, sheet.head[:first_sale], strict=False):
        if any(row):
            table.notes.append(
                f"{sheet.place(line)}: this row is not a sale, nor a header that housetick knows, and is left out. "
                "The fields are taken to be in Price Paid's own order."
            )
    return table


def _table_without_header(sheet: Sheet, first_sale: int) -> Table:
    """Return the sales from the row `first_sale` on, in the layout that their commonest number of fields points to."""
    rows = [row for row in sheet.head[first_sale:] if _looks_like_a_sale(row)]
    widths = [_fields_in(row) for row in rows]
    width = max(sorted(set(widths)), key=widths.count)
    example = widths.index(width)
    sheet = replace(sheet, cells=sheet.cells.slice(first_sale), lines=sheet.lines.slice(first_sale))
    ends_in_a_link = rows[example][width - 1].startswith("http")
    if width == len(_REPORT) and ends_in_a_link:
        return table_with_headings(sheet, _REPORT)
    for headings in (_BULK, _SHORT_BULK):
        if width == len(headings):
            return table_with_headings(sheet, headings)
    raise InputError(
        f"{sheet.place(sheet.lines[example])}: the file has no header and {width} fields, so which is "
        f"which cannot be told. It nearly matches Price Paid's bulk file ({len(_BULK)} fields, or {len(_SHORT_BULK)} "
        f"in its short form, with PAON before SAON) and its report builder's ({len(_REPORT)} fields, with SAON before "
        "PAON). Download it again, or add a header that names price, date, postcode, PAON and SAON."
    )


def _fields_in(row: Sequence[str]) -> int:
    """Count a row's fields, up to the last that is not empty."""
    return max(number for number, cell in enumerate(row, start=1) if cell)


def _looks_like_a_sale(row: Sequence[str]) -> bool:
    """Tell whether a row has a transaction's id, or else a price and a date where Price Paid puts them."""
    if any(_TRANSACTION_ID.fullmatch(cell) for cell in row[:_CELLS_SEARCHED_FOR_AN_ID]):
        return True
    if len(row) < len(_START):
        return False
    fields = dict(zip(_START, row, strict=False))
    return bool(_PRICE.fullmatch(fields["price"]) and _START_OF_A_DATE.match(fields["date"]))


def _with_header_on_its_own_row(sheet: Sheet) -> Sheet:
    """Part the first sale from the header, where it runs on because the report builder left out the line end."""
    top_row = sheet.head[0]
    for position, cell in enumerate(top_row):
        if run_on := _RUN_ON_HEADING.fullmatch(cell):
            header = [*top_row[:position], run_on["last_heading"]]
            sale = [run_on["first_cell"], *top_row[position + 1 :]]
            return _with_top_row_split(sheet, header=header, sale=sale)
    return sheet


def _with_top_row_split(sheet: Sheet, *, header: Sequence[str], sale: Sequence[str]) -> Sheet:
    """Replace the sheet's top row with these two, which both keep its line number."""
    columns = {}
    for position, heading in enumerate(header):
        cell = sale[position] if position < len(sale) else ""
        columns[str(position)] = [heading, cell or None]
    cells = pl.concat([pl.DataFrame(columns), sheet.cells.slice(1)], how="diagonal")
    return replace(sheet, cells=cells, lines=pl.concat([sheet.lines.head(1), sheet.lines]))
