"""What `apply` checks before it saves an insurer's figures for the effective-value statement."""

from collections.abc import Iterator, Mapping

from housetick.contracts.balance_sheet import BALANCE_SHEET, SavedBalanceSheet, check_one_a_day
from housetick.contracts.choices import BookKind
from housetick.streaming.journal.definitions import waits_for
from housetick.streaming.journal.state import State


def check_balance_sheets(applied: Mapping[str, SavedBalanceSheet], state: State) -> Iterator[str]:
    """Refuse two for one book and day, and yield a note for each book that is not there yet."""
    check_one_a_day(state.all(BALANCE_SHEET, SavedBalanceSheet))
    known = state.portfolios(BookKind.EQUITY_RELEASE)
    for name, sheet in applied.items():
        yield from waits_for(
            f'{BALANCE_SHEET} "{name}"', noun="equity-release book", wanted=sheet.portfolios, known=known, verb="loaded"
        )
