"""Which rows of a tape are loans: not descriptions of the columns, totals, or an earlier month's rows."""

import re
from collections.abc import Sequence

import polars as pl

from housetick.market.postcodes import STARTS_WITH_UK_OUTCODE, tidy_postcodes
from housetick.readers.tables import Column, Table
from housetick.readers.tables.dates import read_stamp
from housetick.readers.tables.sheet import scale_in
from housetick.readers.tapes import cells as cells
from housetick.readers.tapes.headings import CUT_OFF, HEADINGS
from housetick.readers.tapes.money import OTHER_CURRENCY

_AMOUNT = re.compile(r"(?i)(?:£|gbp)? ?\d[\d ,.]*(?: ?gbp)?")
_WORD = re.compile(r"(?i)(?!gbp|usd|eur)\b[a-z]{3,}")
_TOTAL = r"(?i)(?:^|\s)(?:(?:sub-?)?totals?|sum|averages?)(?:$|[\s:])"
_MOST_DESCRIPTION_ROWS = 5


def looks_like_a_loan(row: Sequence[str]) -> bool:
    """Tell a last loan from a footer, when it starts as one would: with an id such as "NOTE-7", or a long name."""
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
    """One word where a figure belongs is a bad row. Words in place of every figure are a description."""
    columns = table.columns({field: HEADINGS[field] for field in ("balance", "valuation", "valuation_date")})
    texts = [Column(table, column.heading, column.cells.head(1)).text[0] for column in columns.values()]
    filled = [text for text in texts if text]
    return len(filled) >= 2 and all(_WORD.search(text) and not read_stamp(text) for text in filled)


def leave_out_first_row(table: Table) -> None:
    """Leave out a row that describes the columns. A unit that it gives, such as thousands, goes into the heading."""
    descriptions = [" ".join((cell or "").split()) for cell in table.cells.row(0)]
    for position, heading in enumerate(table.headings):
        if heading and not scale_in(heading):
            table.headings[position] = with_unit(heading, description=descriptions[position])
    start = ", ".join(filter(None, descriptions))[:60]
    table.notes.append(
        f'{table.sheet.place(table.lines[0])}: this row ("{start}") is taken to describe the columns, and is skipped.'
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
    dates = columns["valuation_date"].cells
    undated = (dates == "").fill_null(True)
    if not undated.any():
        return
    totals = undated & columns["loan_id"].cells.str.contains(_TOTAL).fill_null(False)
    if totals.any():
        columns["loan_id"].note_rows(totals, "a row with no valuation date is named as a total", "It is left out.")
        table.keep(~totals)


def keep_latest_cut_off(table: Table) -> None:
    """Where loans come again under another date, the tape is several, and adding them up would count them twice."""
    columns = table.columns({**CUT_OFF, "loan_id": HEADINGS["loan_id"]})
    if "cut_off" not in columns or columns["cut_off"].cells.n_unique() < 2:
        return
    rows = pl.DataFrame({"id": columns["loan_id"].cells.str.strip_chars(), "day": cells.dates(columns["cut_off"])})
    dated = rows.drop_nulls().unique()
    if dated["id"].n_unique() < dated.height:
        latest = (rows["day"] == rows["day"].max()).fill_null(True)
        gone = rows["id"].n_unique() - rows["id"].filter(latest).n_unique()
        columns["cut_off"].note(
            f"the tape has {dated['day'].n_unique()} cut-off dates, and only the latest, "
            f"{rows['day'].max()!s}, is used. "
            f"{(~latest).sum():,} earlier rows are left out, with {gone:,} loans that have no later one."
        )
        table.keep(latest)
