"""Finding what is dated after the day of pricing, and so could not have been known on it."""

from datetime import date

import numpy as np

from housetick.books.block import Block
from housetick.books.indexing import IndexTable
from housetick.books.slicing.measures import loans_have
from housetick.contracts.periods import Frequency, month_label
from housetick.market.series import Ints

_DATE_COLUMNS = ("balance_date", "valuation_date")


def count_later(block: Block, day: date | None) -> Ints:
    """Count the balances, and then the valuations, that are dated after a day."""
    return np.array([(block.frame[name] > day).sum() if day else 0 for name in _DATE_COLUMNS], dtype=np.int64)


def notes_on_later(counts: Ints, *, table: IndexTable, day: date | None) -> list[str]:
    """Say what is later than the day: the house prices, and whatever `count_later` found."""
    notes = []
    if day and table.as_at is not None and table.as_at > Frequency.MONTHLY.ordinal(day):
        notes.append(
            f"The house prices are of {month_label(table.as_at)}, which is after the day, {day}. "
            "Choose their month with --as-at."
        )
    balances, valuations = counts.tolist()
    if balances:
        notes.append(f"{loans_have(balances)} a balance that is dated after {day}. No interest is taken off it.")
    if valuations:
        notes.append(f"{loans_have(valuations)} a valuation that is dated after {day}. It is used all the same.")
    return notes
