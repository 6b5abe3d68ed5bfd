"""The figures that an insurer supplies for its effective-value statement. Money is in pounds."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import Annotated

from pydantic import Field

from housetick.contracts.errors import InputError
from housetick.contracts.records import Given, Money

BALANCE_SHEET = "balance-sheet"
"""The kind of definition in which they are saved."""


@dataclass(frozen=True, slots=True, kw_only=True)
class BalanceSheet(Given):
    """What the balance sheet holds for a book, and the matching-adjustment benefit that is taken on it.

    `expenses` and `other_risks` are present values, which come off the economic value. `day` is the figures' own.
    """

    value: Money
    matching_adjustment_benefit: Money
    expenses: Money = 0.0
    other_risks: Money = 0.0
    day: date | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class SavedBalanceSheet(Given):
    """A [balance-sheet.NAME] section: the figures of `BalanceSheet`, for one portfolio on one day."""

    portfolios: Annotated[tuple[str, ...], Field(min_length=1, max_length=1)]
    """It is a list, as in other definitions, so that it follows a book that is renamed."""
    day: date
    value: Money
    matching_adjustment_benefit: Money
    expenses: Money = 0.0
    other_risks: Money = 0.0

    @property
    def figures(self) -> BalanceSheet:
        return BalanceSheet(
            value=self.value,
            matching_adjustment_benefit=self.matching_adjustment_benefit,
            expenses=self.expenses,
            other_risks=self.other_risks,
            day=self.day,
        )


def check_one_a_day(saved: Mapping[str, SavedBalanceSheet]) -> None:
    """Refuse two sets of figures for one portfolio and day, since there would be no telling which is meant."""
    names: dict[tuple[str, date], str] = {}
    for name, sheet in saved.items():
        first = names.setdefault((sheet.portfolios[0], sheet.day), name)
        if first != name:
            raise InputError(
                f'{BALANCE_SHEET} "{first}" and "{name}" are both for "{sheet.portfolios[0]}" on {sheet.day}. '
                "Remove one of them."
            )


def name_in_force(saved: Mapping[str, SavedBalanceSheet], portfolio: str, day: date | None) -> str | None:
    """Return the name of a portfolio's latest figures that are not after a day, or failing that of its earliest."""
    days = {name: sheet.day for name, sheet in saved.items() if portfolio in sheet.portfolios}
    in_order = sorted(days, key=lambda name: days[name])
    by_the_day = [name for name in in_order if day is None or days[name] <= day]
    if by_the_day:
        return by_the_day[-1]
    return in_order[0] if in_order else None
