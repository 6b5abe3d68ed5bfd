"""Leaving out the rows of a tape that are not loans: descriptions of columns, totals, and earlier months' rows."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from typing import cast

import polars as pl

from housetick.market.postcodes import STARTS_WITH_UK_OUTCODE, tidy_postcodes
from housetick.readers.tables import Table
from housetick.readers.tables.dates import days_where_readable, read_stamp
from housetick.readers.tables.sheet import scale_in
from housetick.readers.tapes import cells
from housetick.readers.tapes.headings import CUT_OFF_HEADINGS, HEADINGS
from housetick.readers.tapes.money import OTHER_CURRENCY

_AMOUNT = re.compile(r"(?i)(?:£|gbp)? ?\d[\d ,.]*(?: ?gbp)?")
_WORD = re.compile(r"(?i)(?!gbp|usd|eur)\b[a-z]{3,}")
_TOTAL = r"(?i)(?:^|\s)(?:(?:sub-?)?totals?|sum|averages?)(?:$|[\s:])"
_MOST_DESCRIPTION_ROWS = 5


def looks_like_a_loan(row: Sequence[str]) -> bool:
    """Tell whether a row, given as its cells that are not empty, is a loan and not a title, a note or a total.

    The first cell cannot settle it, since a loan's id may be "NOTE-7" or a long name.
    """
    label, *others = row
    amounts = [cell for cell in others if _AMOUNT.fullmatch(cell)]
    if amounts and tidy_postcodes(pl.Series(others)).str.contains(STARTS_WITH_UK_OUTCODE).any():
        return True
    # A row of totals or averages may have a date, but it never has a postcode.
    has_date = any(read_stamp(cell) for cell in others if cell not in amounts)
    return has_date and len(amounts) >= 2 and not re.search(_TOTAL, label)


def leave_out_descriptions(table: Table) -> None:
    """Leave out any rows under the header that describe the columns."""
    for _ in range(_MOST_DESCRIPTION_ROWS):
        if not len(table) or not _first_row_is_words(table):
            return
        leave_out_first_row(table)


def _first_row_is_words(table: Table) -> bool:
    """Tell whether the first row has words in place of every figure. A word in place of only one is a bad row."""
    columns = table.columns({field: HEADINGS[field] for field in ("balance", "valuation", "valuation_date")})
    first_cells = [replace(column, cells=column.cells.head(1)).text[0] for column in columns.values()]
    filled = [text for text in first_cells if text]
    return len(filled) >= 2 and all(_WORD.search(text) and not read_stamp(text) for text in filled)


def leave_out_first_row(table: Table) -> None:
    """Leave out a row that describes the columns. A unit that it gives, such as thousands, goes into the heading."""
    descriptions = [" ".join((cell or "").split()) for cell in table.cells.row(0)]
    for position, heading in enumerate(table.headings):
        if heading and not scale_in(heading):
            table.headings[position] = with_unit(heading, description=descriptions[position])
    quoted = ", ".join(description for description in descriptions if description)[:60]
    table.notes.append(
        f'{table.sheet.place(table.lines[0])}: this row ("{quoted}") is taken to describe the columns, and is skipped.'
    )
    table.keep(pl.int_range(len(table), eager=True) > 0)


def with_unit(heading: str, *, description: str) -> str:
    """Add to a heading any currency or scale that its description gives, in the forms that the readers look for."""
    if currency := OTHER_CURRENCY.search(description):
        heading += f" [{currency[0]}]"
    if scale := scale_in(description):
        heading += f" ({scale})"
    return heading


def leave_out_subtotals(table: Table) -> None:
    """Leave out totals that stand among the loans. Read as loans, they would count the balances twice."""
    columns = table.columns({field: HEADINGS[field] for field in ("loan_id", "valuation_date")})
    if "valuation_date" not in columns:
        return
    undated = (columns["valuation_date"].cells == "").fill_null(True)
    if not undated.any():
        return
    totals = undated & columns["loan_id"].cells.str.contains(_TOTAL).fill_null(False)
    if totals.any():
        columns["loan_id"].note_rows(totals, "a row with no valuation date is named as a total", "It is left out.")
        table.keep(~totals)


def keep_latest_cut_off(table: Table) -> None:
    """Keep only the latest cut-off date's rows, if any loan appears under two dates.

    Such a file is several tapes in one, and adding them up would count those loans twice.
    """
    columns = table.columns({**CUT_OFF_HEADINGS, "loan_id": HEADINGS["loan_id"]})
    cut_off = columns.get("cut_off")
    if cut_off is None or cut_off.cells.n_unique() < 2:
        return
    loan_ids = columns["loan_id"].cells.str.strip_chars()
    days = cells.dates(cut_off)
    appearances = pl.DataFrame({"loan_id": loan_ids, "day": days}).drop_nulls().unique()
    if appearances["loan_id"].n_unique() == appearances.height:
        return
    latest_day = days.max()
    kept = (days == latest_day).fill_null(True)
    loans_gone = loan_ids.n_unique() - loan_ids.filter(kept).n_unique()
    cut_off.note(
        f"the tape has {appearances['day'].n_unique()} cut-off dates, and only the latest, {latest_day!s}, is used. "
        f"{(~kept).sum():,} earlier rows are left out, with {loans_gone:,} loans that have no later one."
    )
    table.keep(kept)


def latest_cut_off(table: Table) -> date | None:
    """Return the day at which the tape was taken, if a column gives it. No figure rests on it, so it rejects no row."""
    column = table.columns(CUT_OFF_HEADINGS).get("cut_off")
    if column is None:
        return None
    days = days_where_readable(column)
    column.note_rows(
        column.text.is_not_null() & days.is_null(),
        "a cut-off date cannot be read",
        "It is not used in dating the tape.",
    )
    return cast(date | None, days.max())
