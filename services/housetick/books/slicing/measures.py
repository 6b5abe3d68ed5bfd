"""What can be measured of a group of loans. A measure is made from whole numbers that add up over any split."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache, partial
from typing import Any, Generic

import numpy as np
from numpy.typing import NDArray

from housetick.books.slicing.columns import Column, Loans, WorkedLoans
from housetick.contracts.slices import MeasureHeading, MeasureUnit, Summary
from housetick.market.series import Floats, Ints

Amount = Callable[[Loans], NDArray[Any]]
"""Gives what each loan adds to a sum: a whole number, or a flag that counts as 1."""

_PLACE_VALUES = (2.0**60, 2.0**30, 1.0, 2.0**-30, 2.0**-60)
"""Any number is summed as a digit for each of these. Adding floats would give a total that depends on their order."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Known(Generic[Loans]):
    """Which loans have what a measure needs."""

    marked: Amount[Loans]
    lacking: str
    """What the others lack, in words that follow "3 loans have"."""
    left_out: Amount[Loans] | None = None
    """If the measure does not apply to every loan, this marks only those that it applies to, and that lack it."""

    def loans_left_out(self, sums: Mapping[Amount[Loans], int]) -> int:
        """Count the loans that a reader should be told of, given a group's sum of each amount."""
        return sums[self.left_out] if self.left_out else sums[every_loan] - sums[self.marked]


@dataclass(frozen=True, slots=True, kw_only=True)
class Measure(Generic[Loans]):
    """A figure for any group of loans."""

    name: str
    label: str
    unit: MeasureUnit
    amounts: tuple[Amount[Loans], ...]
    figure: Callable[..., float | None]
    """Makes the figure from the group's sums of the `amounts`, which it is given in order."""
    known: Known[Loans] | None = None
    """A group in which no loan is known has no figure. That is never shown as zero."""
    share_of_total: bool = False
    """Whether the figure is then given as a percentage of that of all the loans in the slice."""

    @property
    def heading(self) -> MeasureHeading:
        return MeasureHeading(name=self.name, label=self.label, unit=self.unit)

    def figure_from(self, sums: Mapping[Amount[Loans], int]) -> float | None:
        """Return a group's figure from its sum of each amount, or None if none of its loans has what is needed."""
        if self.known and not sums[self.known.marked]:
            return None
        return self.figure(*(sums[amount] for amount in self.amounts))


def count(name: str, label: str, marked: Amount[Loans], known: Known[Loans] | None = None) -> Measure[Loans]:
    """Return the measure that counts the marked loans."""
    return Measure(name=name, label=label, unit=MeasureUnit.COUNT, amounts=(marked,), figure=float, known=known)


def money(name: str, label: str, pence: Amount[Loans], known: Known[Loans] | None = None) -> Measure[Loans]:
    """Return the measure that sums an amount of money."""
    return Measure(name=name, label=label, unit=MeasureUnit.POUNDS, amounts=(pence,), figure=_pounds, known=known)


def ratio(
    name: str, label: str, *, part: Amount[Loans], whole: Amount[Loans], known: Known[Loans] | None = None
) -> Measure[Loans]:
    """Return the measure that gives one sum as a percentage of another."""
    return Measure(
        name=name, label=label, unit=MeasureUnit.PERCENT, amounts=(part, whole), figure=_percent_of, known=known
    )


def _pounds(pence: int) -> float:
    return pence / 100


def _percent_of(part: int, whole: int) -> float | None:
    return 100 * part / whole if whole else None


def every_loan(loans: WorkedLoans) -> NDArray[np.bool_]:
    return np.ones(len(loans.block), np.bool_)


def amounts_for(measures: Iterable[Measure[Loans]]) -> list[Amount[Loans]]:
    """Return what must be summed for some measures. Those that need one amount share it. The first counts the loans."""
    amounts: list[Amount[Loans]] = [every_loan]
    for measure in measures:
        amounts += measure.amounts
        if measure.known:
            amounts += filter(None, (measure.known.marked, measure.known.left_out))
    return list(dict.fromkeys(amounts))


def balances(loans: WorkedLoans) -> Ints:
    return loans.balances_pence


OF_EVERY_BOOK: tuple[Measure[Any], ...] = (
    count("loans", "Loans", every_loan),
    money("balance", "Balance", balances),
    Measure(
        name="balance_share_pct",
        label="Share of balance",
        unit=MeasureUnit.PERCENT,
        amounts=(balances,),
        figure=_pounds,
        share_of_total=True,
    ),
)


def summary_of(column: Column[Loans], summary: Summary, *, name: str) -> Measure[Loans]:
    """Return the sum, the mean, or the mean weighted by balance, of the loans that have a number in a column."""

    def is_given(loans: Loans) -> NDArray[np.bool_]:
        return column.values(loans).is_not_null().to_numpy()

    def weights(loans: Loans) -> NDArray[Any]:
        return loans.balances_pence * is_given(loans) if summary is Summary.WEIGHTED else is_given(loans)

    @lru_cache(maxsize=1)
    def digits(loans: Any) -> list[Ints]:
        return _digits_of(column.values(loans).fill_null(0).to_numpy() * weights(loans).astype(np.float64))

    def digit(place: int, loans: Any) -> Ints:
        return digits(loans)[place]

    labels = {Summary.SUM: "total", Summary.MEAN: "mean", Summary.WEIGHTED: "mean by balance"}
    is_a_percentage = column.name.endswith("_pct") and summary is not Summary.SUM
    return Measure(
        name=name,
        label=f"{column.label} ({labels[summary]})",
        unit=MeasureUnit.PERCENT if is_a_percentage else MeasureUnit.NUMBER,
        amounts=(weights, *(partial(digit, place) for place in range(len(_PLACE_VALUES)))),
        figure=partial(_summarised, summary),
        known=Known(marked=is_given, lacking=f'nothing in "{column.name}"'),
    )


def _digits_of(numbers: Floats) -> list[Ints]:
    digits = []
    for place_value in _PLACE_VALUES:
        digit = np.trunc(numbers / place_value)
        numbers = numbers - digit * place_value
        digits.append(digit.astype(np.int64))
    return digits


def _summarised(summary: Summary, weight: int, *digits: int) -> float | None:
    total = sum(digit * Fraction(place_value) for digit, place_value in zip(digits, _PLACE_VALUES, strict=True))
    if summary is Summary.SUM:
        return float(total)
    return float(total / weight) if weight else None


def loans_have(loans: int) -> str:
    """Start a note about some loans, as in "3 loans have no value"."""
    return "1 loan has" if loans == 1 else f"{loans:,} loans have"
