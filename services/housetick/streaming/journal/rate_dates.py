"""The day to which a mortgage's rate is taken to belong, if it arrives with none."""

from dataclasses import replace
from datetime import date, timedelta

from housetick.contracts.loans import LoanChange
from housetick.streaming.journal.entries import Entry
from housetick.streaming.journal.ledger import Ledger


def default_rate_date(ledger: Ledger, entry: Entry, *, version: int) -> date:
    """Return the day before the entry arrived. No lender has yet passed on a change in Bank Rate of that same day."""
    return (ledger.day_at(version) or entry.written_at.date()) - timedelta(days=1)


def with_rate_dated(change: LoanChange, day: date) -> LoanChange:
    """Return a change with this day as its loan's `rate_date`, if the loan has a rate and states none."""
    loan = change.loan
    if loan is None or loan.rate_pct is None or loan.rate_date is not None:
        return change
    return replace(change, loan=replace(loan, rate_date=day))
