"""Tapes in the Bank of England's and ESMA's layouts, which head their columns with codes.

Such a tape is given the columns of a plain one, and is then read in the same way.
"""

import re
from collections.abc import Sequence
from dataclasses import astuple, replace

import polars as pl

from housetick.contracts.choices import DateOrder
from housetick.contracts.errors import InputError
from housetick.readers.tables import Sheet, Table
from housetick.readers.tables.sheet import mapping_key
from housetick.readers.tapes import headings as tape_headings
from housetick.readers.tapes import regulatory_layouts as layouts
from housetick.readers.tapes.homes import OTHER_LENDERS
from housetick.readers.tapes.money import amounts
from housetick.readers.tapes.regulatory_columns import (
    add_area_code,
    add_new_build,
    add_type,
    add_valuation,
    note_shared_homes,
)
from housetick.readers.tapes.regulatory_layouts import BANK, ESMA, Layout, code_in
from housetick.readers.tapes.rows import leave_out_first_row, looks_like_a_loan, with_unit
from housetick.readers.tapes.unused import UNUSED_COLUMNS_WAY_OUT

_CODE = re.compile(r"(AR|RRE[LC])[ _]?0*(\d{1,3})(?![A-Z0-9])", re.I)
_FIGURE = re.compile(r"(?:GBP|[-£$€ ])*\d[-\d.,/ ]*(?:GBP|[£€])?|ND.*")
_MOST_ROWS_OF_NAMES = 5
_ALIASES = {
    **tape_headings.HEADINGS,
    **tape_headings.TERM_HEADINGS,
    **tape_headings.CUT_OFF,
    **tape_headings.STATUS_HEADINGS,
    **tape_headings.CURRENCY_HEADINGS,
}


def regulatory_table(sheets: Sequence[Sheet]) -> tuple[str, Table] | None:
    """Find a regulatory tape. Give the name of its layout, and a table that is mapped to a plain tape's fields."""
    tables = [table for sheet in sheets if (table := _coded_table(sheet)) is not None]
    for layout in (BANK, ESMA):
        loans = [table for table in tables if _has(table, *layout.fields["loan_id"], *layout.fields["balance"])]
        if len(loans) > 1:
            raise InputError(f"{loans[0].sheet.name} and {loans[1].sheet.name} both hold loans. Save one by itself.")
        if loans:
            table = loans[0]
            if layout is ESMA and not _has(table, ESMA.original.amount) and not _has(table, ESMA.current.amount):
                _join_collateral(table, tables)
            _map_fields(layout, table)
            return layout.name, table
    return None


def _has(table: Table, *codes: str) -> bool:
    return all(table.column([code]) for code in codes)


def _coded_table(sheet: Sheet) -> Table | None:
    for header_row, row in enumerate(sheet.head):
        if sum(bool(_CODE.match(cell)) for cell in row) >= 3:
            options = replace(sheet.options, date_order=sheet.options.date_order or DateOrder.DAY_FIRST)
            headings = [_short_heading(cell) for cell in row]
            table = Table(replace(sheet, options=options), header_row, headings, is_data=looks_like_a_loan)
            # The fields' names, and other words about them, may stand in rows of their own under the codes.
            for _ in range(_MOST_ROWS_OF_NAMES):
                if not len(table) or any(_FIGURE.fullmatch(cell.strip()) for cell in table.cells.row(0) if cell):
                    break
                leave_out_first_row(table)
            return table
    return None


def _short_heading(heading: str) -> str:
    """Cut a heading to its code, keeping any unit or currency that it gives."""
    match = _CODE.match(heading)
    if match is None:
        return heading
    return with_unit(match[1].upper() + match[2], description=heading)


def _map_fields(layout: Layout, table: Table) -> None:
    """Add the layout's columns to the table's mapping, for the fields that the user's mapping leaves open."""
    for field, codes in layout.fields.items():
        column = table.column(codes)
        if column and mapping_key(field, _ALIASES[field], table.mapping) is None:
            table.mapping[field] = column.heading

    status = table.column(layout.fields["status"])
    if status and table.mapping.get("status") == status.heading:
        written = status.distinct()[0].text.drop_nulls()
        meanings = {text: layouts.BANK_STATUSES.get(code_in(text), code_in(text)) for text in written}
        options = table.sheet.options
        key = mapping_key("status", _ALIASES["status"], options.values) or "status"
        values = {**options.values, key: meanings | dict(options.values.get(key, {}))}
        table.sheet = replace(table.sheet, options=replace(options, values=values))


def _join_collateral(loans: Table, tables: Sequence[Table]) -> None:
    """Add the columns of ESMA's table of collateral to its table of loans."""
    key = layouts.ESMA_LOAN_OF_COLLATERAL
    candidates = [table for table in tables if table is not loans and _has(table, key)]
    if not candidates:
        raise InputError(
            f"{loans.sheet.name}: its collateral (RREC) fields are missing. Put both tables in one workbook or zip."
        )
    homes = candidates[0]
    homes.refuse_cut_off()
    homes.raise_problems()
    wanted = [
        [key],
        ESMA.fields["home_id"],
        ESMA.fields["valuation_currency"],
        [ESMA.region],
        [ESMA.property_type],
        *([code] for code in (*astuple(ESMA.original), *astuple(ESMA.current))),
    ]
    columns = [column for codes in wanted if (column := homes.column(codes))]
    rows = pl.DataFrame({column.heading: column.cells.str.strip_chars() for column in columns})
    ids = loans.column(ESMA.fields["loan_id"])
    assert ids is not None
    keys = ids.cells.str.strip_chars().to_frame(key)

    columns[0].note_rows(~rows[key].is_in(keys[key].implode()), "no loan has this id", "Its collateral is left out.")
    rows = rows.unique()
    repeated = rows[key].filter(rows[key].is_duplicated())
    ids.reject(keys[key].is_in(repeated.implode()), "has more than one collateral row")
    for joined in keys.join(rows.unique(key), on=key, how="left", maintain_order="left").drop(key):
        loans.add_column(joined.name, joined)
    homes.note_unused_columns(f"{UNUSED_COLUMNS_WAY_OUT} It must then be in the table of loans.", used=rows.columns)
    loans.notes += homes.notes
    loans.sheets_joined.append(homes.sheet.name)


def add_plain_columns(name: str, table: Table) -> None:
    """Add the columns of a plain tape that have to be worked out: the valuation, its date, the type and the area."""
    layout = BANK if name == BANK.name else ESMA
    add_valuation(layout, table)
    add_type(layout, table)
    add_area_code(layout, table)
    add_new_build(table)
    note_shared_homes(table)
    if table.column([layouts.ESMA_LOAN_OF_COLLATERAL]):
        _check_collateral_is_the_loans(table)


def _check_collateral_is_the_loans(table: Table) -> None:
    """Where loans and collateral are one table, each row names its loan twice."""
    collateral = table.column([layouts.ESMA_LOAN_OF_COLLATERAL])
    loan_id = table.columns({"loan_id": _ALIASES["loan_id"]}).get("loan_id")
    if collateral and loan_id:
        table.fields[collateral.heading] = "loan_id"
        collateral.note_rows(
            collateral.text != loan_id.text, "the collateral names another loan", "It is used for its own row's loan."
        )


def other_lenders_charges(table: Table) -> list[pl.Series]:
    """Give the part of each loan's prior balances that other lenders hold, if the tape has such a column."""
    column = table.column([layouts.BANK_OTHER_LENDERS])
    if column is None or table.mapping.get("prior_charges") == "":
        return []
    return [amounts(column, least=0).alias(OTHER_LENDERS)]
