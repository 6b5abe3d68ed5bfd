"""Tapes in the Bank of England's and ESMA's layouts, which head their columns with codes.

Such a tape is given the columns of a plain one, and is then read in the same way.
"""

import re
from collections.abc import Sequence
from dataclasses import replace

import polars as pl

from housetick.contracts.choices import DateOrder
from housetick.contracts.errors import InputError
from housetick.readers.tables import Column, Sheet, Table
from housetick.readers.tables.sheet import mapping_key
from housetick.readers.tapes import regulatory_layouts as layouts
from housetick.readers.tapes.headings import (
    CURRENCY_HEADINGS,
    CUT_OFF_HEADINGS,
    HEADINGS,
    MORTGAGE_HEADINGS,
    STATUS_HEADINGS,
    find_column,
)
from housetick.readers.tapes.homes import OTHER_LENDERS
from housetick.readers.tapes.own_columns import headings_asked_for
from housetick.readers.tapes.regulatory_columns import (
    add_area_code,
    add_new_build,
    add_type,
    add_valuation,
    note_shared_homes,
)
from housetick.readers.tapes.regulatory_headings import FIELD_CODE, short_heading
from housetick.readers.tapes.regulatory_layouts import ESMA, LAYOUT_NAMED, Layout, code_in
from housetick.readers.tapes.rows import leave_out_first_row, looks_like_a_loan
from housetick.readers.tapes.units import read_as
from housetick.readers.tapes.unused import UNUSED_COLUMNS_WAY_OUT

_FIGURE = re.compile(r"(?:GBP|[-£$€ ])*\d[-\d.,/ ]*(?:GBP|[£€])?|ND.*")
"""An amount, a date, or the templates' mark for no data."""
_FEWEST_CODES_IN_A_HEADER = 3
_MOST_ROWS_OF_NAMES = 5
_PLAIN_HEADINGS = HEADINGS | MORTGAGE_HEADINGS | CUT_OFF_HEADINGS | STATUS_HEADINGS | CURRENCY_HEADINGS


def regulatory_table(sheets: Sequence[Sheet]) -> tuple[str, Table] | None:
    """Find a regulatory tape. Return the name of its layout, and its loans, mapped to a plain tape's fields."""
    tables = [table for table in map(_coded_table, sheets) if table is not None]
    for layout in LAYOUT_NAMED.values():
        of_loans = [table for table in tables if _has(table, *layout.fields["loan_id"], *layout.fields["balance"])]
        if not of_loans:
            continue
        loans, *others = of_loans
        if others:
            raise InputError(f"{loans.sheet.name} and {others[0].sheet.name} both hold loans. Save one by itself.")
        if layout is ESMA and not _has(loans, ESMA.original.amount) and not _has(loans, ESMA.current.amount):
            _join_collateral(loans, tables)
        _map_fields(layout, loans)
        _map_statuses(layout, loans)
        return layout.name, loans
    return None


def _has(table: Table, *codes: str) -> bool:
    """Tell whether the table has a column for every one of these codes."""
    return all(table.column([code]) for code in codes)


def _coded_table(sheet: Sheet) -> Table | None:
    """Return the table under the sheet's first row of codes, if it has such a row."""
    for header_row, row in enumerate(sheet.head):
        codes = [cell for cell in row if FIELD_CODE.match(cell)]
        if len(codes) >= _FEWEST_CODES_IN_A_HEADER:
            options = replace(sheet.options, date_order=sheet.options.date_order or DateOrder.DAY_FIRST)
            headings = [short_heading(cell) for cell in row]
            table = Table(replace(sheet, options=options), header_row, headings, is_data=looks_like_a_loan)
            _leave_out_rows_of_names(table)
            return table
    return None


def _leave_out_rows_of_names(table: Table) -> None:
    """Leave out the rows under the codes that give the fields' names, or other words about them."""
    for _ in range(_MOST_ROWS_OF_NAMES):
        if not len(table) or any(_FIGURE.fullmatch(cell.strip()) for cell in table.cells.row(0) if cell):
            return
        leave_out_first_row(table)


def _map_fields(layout: Layout, table: Table) -> None:
    """Add the layout's columns to the table's mapping, for the fields that the user's mapping leaves open."""
    for field, codes in layout.fields.items():
        column = table.column(codes)
        if column and mapping_key(field, _PLAIN_HEADINGS[field], table.mapping) is None:
            table.mapping[field] = column.heading


def _map_statuses(layout: Layout, table: Table) -> None:
    """Add the meanings of the layout's status codes to the mapping. Any that the user's mapping gives still stand."""
    status = table.column(layout.fields["status"])
    if status is None or table.mapping.get("status") != status.heading:
        return
    distinct, _positions = status.distinct()
    meanings = {}
    for text in distinct.text.drop_nulls():
        code = code_in(text)
        meanings[text] = layouts.BANK_STATUSES.get(code, code)
    options = table.sheet.options
    key = mapping_key("status", STATUS_HEADINGS["status"], options.values) or "status"
    meanings.update(options.values.get(key, {}))
    table.sheet = replace(table.sheet, options=replace(options, values={**options.values, key: meanings}))


def _join_collateral(loans: Table, tables: Sequence[Table]) -> None:
    """Add the columns of ESMA's table of collateral to its table of loans."""
    key = layouts.ESMA_LOAN_OF_COLLATERAL
    candidates = [table for table in tables if table is not loans and _has(table, key)]
    if not candidates:
        raise InputError(
            f"{loans.sheet.name}: its collateral (RREC) fields are missing. Put both tables in one workbook or zip."
        )
    collateral = candidates[0]
    collateral.refuse_cut_off()
    collateral.raise_problems()
    key_column = collateral.column([key])
    id_column = loans.column(ESMA.fields["loan_id"])
    assert key_column is not None
    assert id_column is not None
    columns = [key_column, *_columns_about_homes(collateral)]
    homes = pl.DataFrame({column.heading: column.cells.str.strip_chars() for column in columns})
    loan_ids = id_column.cells.str.strip_chars()

    key_column.note_rows(~homes[key].is_in(loan_ids.implode()), "no loan has this id", "Its collateral is left out.")
    homes = homes.unique()
    repeated_ids = homes[key].filter(homes[key].is_duplicated())
    id_column.reject(loan_ids.is_in(repeated_ids.implode()), "has more than one collateral row")
    home_of_each_loan = loan_ids.to_frame(key).join(homes.unique(key), on=key, how="left", maintain_order="left")
    for joined in home_of_each_loan.drop(key):
        loans.add_column(joined.name, joined)

    kept = _join_kept_columns(loans, collateral, loan_ids=loan_ids, loan_of_each_row=key_column)

    way_out = f"{UNUSED_COLUMNS_WAY_OUT} It must then be in the table of loans."
    collateral.note_unused_columns(way_out, used=[*homes.columns, *kept])
    loans.notes += collateral.notes
    loans.sheets_joined.append(collateral.sheet.name)


def _join_kept_columns(loans: Table, collateral: Table, *, loan_ids: pl.Series, loan_of_each_row: Column) -> list[str]:
    """Add the collateral's columns that the lender wants as its own, and return their headings.

    They are joined apart from the rest, from each loan's first row, so that they can never get a loan rejected.
    """
    others = [
        heading for heading in collateral.headings if heading not in ("", loan_of_each_row.heading, *loans.headings)
    ]
    headings = list(dict.fromkeys(headings_asked_for(loans.sheet.options, others)))
    if headings:
        rows = loan_of_each_row.cells.str.strip_chars().to_frame("id").with_row_index().unique("id", keep="first")
        row_of_each_loan = loan_ids.to_frame("id").join(rows, on="id", how="left", maintain_order="left")["index"]
        for heading in headings:
            cells = collateral.column_at(collateral.headings.index(heading)).cells
            loans.add_column(heading, cells.gather(row_of_each_loan))
    return headings


def _columns_about_homes(collateral: Table) -> list[Column]:
    """Return the columns of ESMA's table of collateral that housetick reads."""
    columns = [collateral.column(ESMA.fields["home_id"]), collateral.column(ESMA.fields["valuation_currency"])]
    for code in (ESMA.region, ESMA.property_type, layouts.ESMA_OCCUPANCY, *ESMA.original.codes, *ESMA.current.codes):
        columns.append(collateral.column([code]))
    return [column for column in columns if column]


def add_plain_columns(layout: Layout, table: Table) -> None:
    """Add the columns of a plain tape that have to be worked out: the valuation, its date, the type and the area."""
    add_valuation(layout, table)
    add_type(layout, table)
    add_area_code(layout, table)
    add_new_build(table)
    note_shared_homes(table)
    _check_collateral_is_the_loans(table)


def _check_collateral_is_the_loans(table: Table) -> None:
    """Note any row whose collateral names another loan. Where the two are one table, a row names its loan twice."""
    collateral = table.column([layouts.ESMA_LOAN_OF_COLLATERAL])
    if collateral is None:
        return
    if loan_id := find_column(table, "loan_id"):
        table.fields[collateral.heading] = "loan_id"
        collateral.note_rows(
            collateral.text != loan_id.text, "the collateral names another loan", "It is used for its own row's loan."
        )


def other_lenders_charges(table: Table) -> list[pl.Series]:
    """Return the part of each loan's prior balances that other lenders hold, if the tape has such a column."""
    column = table.column([layouts.BANK_OTHER_LENDERS])
    mapping_ignores_charges = table.mapping.get("prior_charges") == ""
    if column is None or mapping_ignores_charges:
        return []
    return [read_as("prior_charges", column).alias(OTHER_LENDERS)]
