"""Leaving out the loans that a tape says are no longer live."""

import polars as pl

from housetick.contracts.choices import DateOrder
from housetick.readers.tables import Column, Table, plain
from housetick.readers.tables.dates import read_stamp
from housetick.readers.tables.numbers import numbers
from housetick.readers.tapes import cells as cells
from housetick.readers.tapes.headings import CUT_OFF, HEADINGS, STATUS_HEADINGS, TERM_HEADINGS

_LIVE, _CLOSED, _UNKNOWN = "live", "closed", "unknown"
_CLOSED_WORDS = (
    "redeemed, fully redeemed, repaid, fully repaid, repaid in full, paid off, paid in full, closed, settled, "
    "discharged, cancelled, repurchased, repurchased by seller, RDMD, REBR, REDF, RERE, RESS, REOT"
)
_LIVE_WORDS = (
    "live, active, open, in force, current, up to date, performing, non-performing, arrears, in arrears, default, "
    "defaulted, in default, forbearance, restructured, litigation, possession, in possession, repossessed, "
    "PERF, RNAR, RARR, DFLT, NDFT, DTCR, DADB, ARRE"
)
_STATUSES = {plain(word): _CLOSED for word in _CLOSED_WORDS.split(", ")}
_STATUSES |= {plain(word): _LIVE for word in _LIVE_WORDS.split(", ")}
_FLAGS = {word: _CLOSED if is_yes else _LIVE for word, is_yes in cells.YES_OR_NO.items()}

_NO_DATE = r"\b(?:9999|1900|1899)\b|^(?:9999|1900)\d{4}$|^[0/-]+$"
"""Servicing systems write such dates for a loan that has not ended."""


def leave_out_closed_loans(table: Table) -> pl.Series:
    """Leave out redeemed and repurchased loans, with a note. Give the home ids of those that have one."""
    columns = table.columns(STATUS_HEADINGS)
    closed = cells.no_rows(table)
    live = cells.no_rows(table)
    for field, meanings in (("status", _STATUSES), ("redeemed", _STATUSES | _FLAGS)):
        if column := columns.get(field):
            statuses = _statuses(column, field, meanings)
            live |= statuses.eq_missing(_LIVE)
            closed |= _noted(column, statuses.eq_missing(_CLOSED) & ~closed)
    for field in ("redemption_date", "repurchase_date"):
        if column := columns.get(field):
            closed |= _noted(column, _closed_by_date(column, live=live, closed=closed))
    homes = pl.Series(dtype=pl.String)
    if closed.any():
        if home_id := table.columns({"home_id": TERM_HEADINGS["home_id"]}).get("home_id"):
            homes = home_id.text.filter(closed).drop_nulls()
        table.keep(~closed)
    return homes


def _statuses(column: Column, field: str, meanings: dict[str, str]) -> pl.Series:
    statuses = cells.translated(column, lambda text: meanings.get(plain(text), _UNKNOWN))
    unknown = statuses == _UNKNOWN
    if unknown.any():
        names = ", ".join(f'"{name[:30]}"' for name in column.text.filter(unknown).unique().sort().head(10))
        column.note_rows(
            unknown,
            f"it is not known whether a loan marked {names} is live",
            f'It is counted as live. In a file for --mapping, [values.{field}] can say "redeemed" or "live".',
        )
    return statuses


def _closed_by_date(column: Column, *, live: pl.Series, closed: pl.Series) -> pl.Series:
    """A redemption date may be one that is only due, so it must be borne out by the cut-off date or the balance."""
    dated = ~column.text.str.contains(_NO_DATE).fill_null(True) & ~closed
    if not dated.any():
        return dated
    table = column.table
    happened = _balances(table, dated).fill_null(0) <= 0
    if cut_off := table.columns(CUT_OFF).get("cut_off"):
        happened |= (_days_where_readable(column) <= cells.dates(cut_off)).fill_null(False)
    ended = dated & happened & ~live
    column.note_rows(
        dated & ~ended,
        "a loan has this date, but its status, balance or cut-off date does not show that it has ended",
        'It is counted as live. If it is not, give it the status "redeemed".',
    )
    return ended


def _days_where_readable(column: Column) -> pl.Series:
    """Give the dates in a column, and null for a cell that is not one. Such a cell does not reject its row."""
    order = column.table.sheet.options.date_order or DateOrder.DAY_FIRST

    def day(text: str) -> str | None:
        stamp = read_stamp(text, order)
        return stamp.day.isoformat() if stamp else None

    return cells.translated(column, day).str.to_date("%Y-%m-%d")


def _balances(table: Table, rows: pl.Series) -> pl.Series:
    """Give the balances of the marked rows in pounds, and null for the others."""
    balance = table.columns({"balance": HEADINGS["balance"]})["balance"]
    return numbers(balance, money=True).set(~rows, None)


def _noted(column: Column, closed: pl.Series) -> pl.Series:
    """Say which loans this column closes and what they owe, and give back the same rows."""
    if closed.any():
        owed = _balances(column.table, closed).sum()
        column.note_rows(
            closed,
            "a loan is redeemed, repurchased or closed",
            f"Such loans are left out, with a balance of {owed:,.2f}.",
        )
    return closed
