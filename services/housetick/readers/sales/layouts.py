"""The layouts that Price Paid sales come in, and finding which field is which."""

import re
from collections.abc import Sequence
from dataclasses import replace

import polars as pl

from housetick.contracts.errors import InputError
from housetick.readers.tables import Sheet, Table, plain
from housetick.readers.tables.table import only_table

_HEADINGS = {
    "id": "unique_id, transaction unique identifier, transaction id, transaction, id",
    "price": "price, price paid, sale price, amount",
    "date": "date, deed date, date of transfer, transfer date, sale date",
    "postcode": "postcode",
    "type": "property type, type",
    "new build": "new build, old/new, is new, new",
    "PAON": "paon, primary addressable object name",
    "SAON": "saon, secondary addressable object name",
    "category": "category, transaction category, ppd category type, ppd category, category type",
    "status": "record status, record status - monthly file only, status",
    "category or status": "category or status",
    "certificate": "lmk_key",
}
HEADINGS = {field: [*names.split(", "), field] for field, names in _HEADINGS.items()}
_SALE = ("price", "date", "postcode")
_OTHER_COLUMNS = (
    r"tenure|duration|estatetype|street|locality|town(city)?|district|county|link(eddatauri)?"
    r"|priceper|year|lad\d\dcd|tfarea|numberrooms|classt|(current|potential)energyefficiency|constructionageband"
)
"""Price Paid's own columns that no result rests on, and those of the sales matched to energy certificates."""

_START = ("id", "price", "date", "postcode", "type", "new build", "tenure")
_PLACE = ("street", "locality", "town", "district", "county")
_BULK = (*_START, "PAON", "SAON", *_PLACE, "category", "status")
# Early files had no category, and some later ones have no status. The letters tell them apart.
_SHORT_BULK = (*_BULK[:-2], "category or status")
_REPORT = (*_START, "SAON", "PAON", *_PLACE, "category", "link")
_RUN_ON = re.compile(r'(linked_data_uri)"?([^"]+)"?', re.I)


def find_sales(sheets: Sequence[Sheet]) -> list[Table]:
    """One for each sheet, or file of an archive, that holds sales."""
    sheets = [_header_parted(sheet) for sheet in sheets if sheet.cells.height]
    tables = []
    passed_over = []
    for sheet in sheets:
        if (table := _table_in(sheet)) is not None:
            tables.append(table)
        else:
            passed_over.append(f"{sheet.name}: no sales are found in it, so it is not read.")
    if not tables:
        return [only_table(sheets, HEADINGS, (*_SALE, "PAON"), "a file of sales")]
    tables[0].notes += passed_over
    return tables


def note_other_columns(table: Table) -> None:
    """Name the columns that no layout of Price Paid has. Call it once the table's fields have been read."""
    known = [heading for heading in table.headings if re.fullmatch(_OTHER_COLUMNS, plain(heading))]
    table.note_unused_columns(
        "If one gives a sale's id, type, category or status, give it that word for its heading.", used=known
    )


def _table_in(sheet: Sheet) -> Table | None:
    for home in ("PAON", "certificate"):
        if (row := sheet.header_row(HEADINGS, (*_SALE, home))) is not None:
            return Table(sheet, row)
    first = next((at for at, row in enumerate(sheet.head) if _like_a_sale(row)), None)
    if first is None:
        return None
    table = _without_header(sheet, first)
    for line, cells in zip(sheet.lines, sheet.head[:first], strict=False):
        if any(cells):
            table.notes.append(
                f"{sheet.place(line)}: this row is not a sale, nor a header that housetick knows, and is left out. "
                "The fields are taken to be in Price Paid's own order."
            )
    return table


def _without_header(sheet: Sheet, first: int) -> Table:
    """The sales from row `first` on, in the layout that their number of fields points to."""
    rows = [row for row in sheet.head[first:] if _like_a_sale(row)]
    widths = [max(at + 1 for at, cell in enumerate(row) if cell) for row in rows]
    width = max(sorted(set(widths)), key=widths.count)
    sheet = replace(sheet, cells=sheet.cells.slice(first), lines=sheet.lines.slice(first))
    if width == len(_REPORT) and rows[widths.index(width)][width - 1].startswith("http"):
        return headed(sheet, _REPORT)
    for headings in (_BULK, _SHORT_BULK):
        if width == len(headings):
            return headed(sheet, headings)
    raise InputError(
        f"{sheet.place(sheet.lines[widths.index(width)])}: the file has no header and {width} fields, so which is "
        f"which cannot be told. It nearly matches Price Paid's bulk file ({len(_BULK)} fields, or {len(_SHORT_BULK)} "
        f"in its short form, with PAON before SAON) and its report builder's ({len(_REPORT)} fields, with SAON before "
        "PAON). Download it again, or add a header that names price, date, postcode, PAON and SAON."
    )


def _like_a_sale(row: Sequence[str]) -> bool:
    """Whether a row has a transaction's id, or else a price and a date after whatever stands for one."""
    if any(re.fullmatch(r"\{?[0-9A-Fa-f]{8}(-[0-9A-Fa-f]{4}){3}-[0-9A-Fa-f]{12}\}?", cell) for cell in row[:3]):
        return True
    return len(row) > 6 and bool(re.fullmatch(r"£?[\d,. ]+", row[1]) and re.match(r"\d+[-/]\w+[-/]\d", row[2]))


def headed(sheet: Sheet, headings: Sequence[str]) -> Table:
    absent = {str(at): pl.lit(None, pl.String) for at in range(sheet.cells.width, len(headings))}
    return Table(replace(sheet, cells=sheet.cells.with_columns(**absent)), -1, headings)


def _header_parted(sheet: Sheet) -> Sheet:
    """The report builder leaves out the line end after its header, so that the first sale runs on from it."""
    top = sheet.head[0]
    at, joined = next(((at, match) for at, cell in enumerate(top) if (match := _RUN_ON.fullmatch(cell))), (0, None))
    if joined is None:
        return sheet
    header, sale = [*top[:at], joined[1]], [joined[2], *top[at + 1 :]]
    sale += [""] * (len(header) - len(sale))
    parted = pl.DataFrame({str(each): [header[each], sale[each] or None] for each in range(at + 1)})
    cells = pl.concat([parted, sheet.cells.slice(1)], how="diagonal")
    return replace(sheet, cells=cells, lines=pl.concat([sheet.lines.head(1), sheet.lines]))
