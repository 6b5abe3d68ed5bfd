"""Leaving out the loans that a tape says are no longer live."""

import polars as pl

from housetick.contracts.loan_headings import one_of
from housetick.readers.tables import Column, Table, plain
from housetick.readers.tables.dates import days_where_readable
from housetick.readers.tables.numbers import numbers
from housetick.readers.tapes import cells
from housetick.readers.tapes.headings import CUT_OFF_HEADINGS, HEADINGS, STATUS_HEADINGS, find_column

_LIVE = "live"
_CLOSED = "closed"
_UNKNOWN = "unknown"

# The words in capitals are ESMA's codes.
_CLOSED_WORDS = one_of(
    "redeemed, fully redeemed, repaid, fully repaid, repaid in full, paid off, paid in full, closed, settled, "
    "discharged, cancelled, repurchased, repurchased by seller, RDMD, REBR, REDF, RERE, RESS, REOT"
)
_LIVE_WORDS = one_of(
    "live, active, open, in force, current, up to date, performing, non-performing, arrears, in arrears, default, "
    "defaulted, in default, forbearance, restructured, litigation, possession, in possession, repossessed, "
    "PERF, RNAR, RARR, DFLT, NDFT, DTCR, DADB, ARRE"
)
_STATUSES = {plain(word): _CLOSED for word in _CLOSED_WORDS} | {plain(word): _LIVE for word in _LIVE_WORDS}
_FLAGS = {word: _CLOSED if is_yes else _LIVE for word, is_yes in cells.YES_OR_NO.items()}
_MEANINGS_BY_FIELD = {"status": _STATUSES, "redeemed": _STATUSES | _FLAGS}
_MOST_STATUSES_NAMED = 10

_NO_DATE = r"\b(?:9999|1900|1899)\b|^(?:9999|1900)\d{4}$|^[0/-]+$"
"""Servicing systems write such dates for a loan that has not ended."""


def leave_out_closed_loans(table: Table) -> pl.Series:
    """Leave out redeemed and repurchased loans, with a note. Return the home ids of those that have one."""
    closed = _closed_loans(table)
    home_ids = pl.Series(dtype=pl.String)
    if closed.any():
        if home_id := find_column(table, "home_id"):
            home_ids = home_id.text.filter(closed).drop_nulls()
        table.keep(~closed)
    return home_ids


def _closed_loans(table: Table) -> pl.Series:
    """Mark the loans that a status, a flag or a date closes. Each is noted under the first column that closes it."""
    columns = table.columns(STATUS_HEADINGS)
    closed = cells.no_rows(table)
    live = cells.no_rows(table)
    for field in _MEANINGS_BY_FIELD:
        if column := columns.get(field):
            statuses = _statuses(column, field)
            live |= statuses.eq_missing(_LIVE)
            newly_closed = statuses.eq_missing(_CLOSED) & ~closed
            _note_closed(column, newly_closed)
            closed |= newly_closed
    for field in ("redemption_date", "repurchase_date"):
        if column := columns.get(field):
            newly_closed = _closed_by_date(column, live=live, closed=closed)
            _note_closed(column, newly_closed)
            closed |= newly_closed
    return closed


def _statuses(column: Column, field: str) -> pl.Series:
    """Return whether each cell says live or closed, or is unknown. The unknown ones are named in a note."""
    meanings = _MEANINGS_BY_FIELD[field]
    statuses = cells.translated(column, lambda text: meanings.get(plain(text), _UNKNOWN))
    unknown = statuses == _UNKNOWN
    if unknown.any():
        examples = column.text.filter(unknown).unique().sort().head(_MOST_STATUSES_NAMED)
        names = ", ".join(f'"{example[:30]}"' for example in examples)
        column.note_rows(
            unknown,
            f"it is not known whether a loan marked {names} is live",
            f'It is counted as live. In a file for --mapping, [values.{field}] can say "redeemed" or "live".',
        )
    return statuses


def _closed_by_date(column: Column, *, live: pl.Series, closed: pl.Series) -> pl.Series:
    """Mark the loans, other than those already `closed`, that a date in this column shows to have ended.

    The date may be one on which the loan is only due, so the cut-off date or the balance must bear it out.
    """
    dated = ~column.text.str.contains(_NO_DATE).fill_null(True) & ~closed
    if not dated.any():
        return dated
    table = column.table
    happened = _balances(table, dated).fill_null(0) <= 0
    if cut_off := table.columns(CUT_OFF_HEADINGS).get("cut_off"):
        happened |= (days_where_readable(column) <= cells.dates(cut_off)).fill_null(False)
    ended = dated & happened & ~live
    column.note_rows(
        dated & ~ended,
        "a loan has this date, but its status, balance or cut-off date does not show that it has ended",
        'It is counted as live. If it is not, give it the status "redeemed".',
    )
    return ended


def _balances(table: Table, rows: pl.Series) -> pl.Series:
    """Return the balances of the marked rows in pounds, and null for the others."""
    balance = table.columns({"balance": HEADINGS["balance"]})["balance"]
    return numbers(balance, money=True).set(~rows, None)


def _note_closed(column: Column, closed: pl.Series) -> None:
    """Say which loans this column closes and what they owe."""
    if closed.any():
        owed = _balances(column.table, closed).sum()
        column.note_rows(
            closed,
            "a loan is redeemed, repurchased or closed",
            f"Such loans are left out, with a balance of {owed:,.2f}.",
        )
