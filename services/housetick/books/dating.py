"""What a reader must be told of figures that are not the present book at the present prices."""

from housetick.books.indexing import IndexTable
from housetick.contracts.periods import Frequency, month_label
from housetick.contracts.trends import indexed_back_note
from housetick.market.market import Market


def dating_notes(table: IndexTable, market: Market) -> list[str]:
    """Say so if the loans are those of an old tape, or are those of a running system at an earlier month's prices.

    A market that was read from files has no version. Its user chose the tape as well as the month.
    """
    if table.as_at is None:
        return []
    month = month_label(table.as_at)
    old_close = market.old_close
    notes = []
    if old_close:
        notes.append(
            "These figures were not reported at the time. They are worked out from an old tape for the close "
            f'"{old_close.name}", with the prices and definitions that were known at version {market.version}.'
        )
    usual_month = old_close.as_at if old_close else table.latest
    if market.version and table.as_at != usual_month:
        notes.append(indexed_back_note(version=market.version, month=month))
    elif old_close and market.day and table.as_at < Frequency.MONTHLY.ordinal(market.day):
        notes.append(f"When the tape of {market.day} was loaded, the house prices went only as far as {month}.")
    return notes
