"""What a bridge must carry from step to step for the credit figures, and the steps that change it.

Time and interest rates come first. A new tape's tracker rates already have Bank Rate's moves in them, and those would
otherwise show as a change of terms.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import polars as pl

from housetick.books.block import Block
from housetick.books.bridging.bridger import Step
from housetick.books.bridging.matching import ABSENT
from housetick.books.loans import MORTGAGE_COLUMNS
from housetick.market.series import Floats, Ints
from housetick.processors.portfolio.model.credit.inputs import CreditInputs
from housetick.processors.portfolio.model.credit.loans import CreditLoans
from housetick.processors.portfolio.model.credit.losses import Outlook
from housetick.processors.portfolio.model.credit.regulatory_values import HeldValues, held_values
from housetick.processors.portfolio.model.credit.terms import TERM_NAMES
from housetick.processors.portfolio.model.parts import Parts

TIME = Step("time", "Time: shorter terms, and fixes that end")
INTEREST_RATES = Step("interest_rates", "Interest rates")
REGULATORY_VALUES = Step("regulatory_values", "Regulatory values that the index has stepped")
LOAN_TERMS = Step("loan_terms", "Loans' rates and other terms")
STAGES = Step("stages", "Moves between stages")
ERROR_BANDS = Step("error_bands", "Spread from the error bands")
CREDIT_SETTINGS = Step("credit_settings", "Definitions: credit settings")

_OF_STAGES = ("stage", "days_past_due", "default", "origination_default")
_OF_TERMS = tuple(name for name in TERM_NAMES if name not in _OF_STAGES)


@dataclass(frozen=True, slots=True, kw_only=True, eq=False)
class CreditPosition:
    """What the credit figures of the homes that stay depend on, beyond their values and balances."""

    inputs: CreditInputs
    closing_columns: tuple[str, ...]
    """The loans' columns that are read from the closing book by now."""
    held: HeldValues
    spreads_of_bands: Floats | None
    outlooks: Mapping[str, Outlook]

    def changed(self, **changes: Any) -> "CreditPosition":
        """Return the position with these changes, or this very one if they change nothing."""
        is_the_same = all(_are_equal(getattr(self, name), value) for name, value in changes.items())
        return self if is_the_same else replace(self, **changes)


def _are_equal(first: Any, second: Any) -> bool:
    if isinstance(first, Mapping):
        return list(first) == list(second) and _are_equal(tuple(first.values()), tuple(second.values()))
    if isinstance(first, tuple):
        return len(first) == len(second) and all(map(_are_equal, first, second))
    return bool(np.array_equal(first, second))


class CreditWalk:
    """Each method returns the position after one step. The rows are those of the homes that stay, at each end."""

    def __init__(self, *, opening: CreditLoans, closing: CreditLoans, old_rows: Ints, new_rows: Ints) -> None:
        self._opening = opening
        self._closing = closing
        self._old_rows = old_rows
        self._new_rows = new_rows

    def start(self) -> CreditPosition:
        opening = self._opening
        return CreditPosition(
            inputs=opening.inputs.credit,
            closing_columns=(),
            held=opening.held.take(self._old_rows),
            spreads_of_bands=_spreads(opening, self._old_rows),
            outlooks=_outlooks(opening.outlooks, self._old_rows),
        )

    def after_time(self, position: CreditPosition) -> CreditPosition:
        return position.changed(inputs=replace(position.inputs, day=self._closing.inputs.credit.day))

    def after_interest_rates(self, position: CreditPosition) -> CreditPosition:
        return position.changed(inputs=replace(self._closing.inputs.credit, settings=position.inputs.settings))

    def after_stepping(self, position: CreditPosition) -> CreditPosition:
        """The opening valuations are worked forward on the closing index."""
        old_homes = self._opening.block.homes.take(self._old_rows)
        return position.changed(held=held_values(old_homes, self._closing.inputs.table, position.inputs))

    def after_new_valuations(self, position: CreditPosition) -> CreditPosition:
        homes = self._closing.block.homes.take(self._new_rows)
        return position.changed(held=held_values(homes, self._closing.inputs.table, position.inputs))

    def after_loan_terms(self, position: CreditPosition) -> CreditPosition:
        return self._with_closing(position, _OF_TERMS)

    def after_stages(self, position: CreditPosition) -> CreditPosition:
        return self._with_closing(position, _OF_STAGES)

    def _with_closing(self, position: CreditPosition, names: tuple[str, ...]) -> CreditPosition:
        if self._opening.block is self._closing.block:
            return position
        return position.changed(closing_columns=(*position.closing_columns, *names))

    def after_error_bands(self, position: CreditPosition) -> CreditPosition:
        return position.changed(spreads_of_bands=_spreads(self._closing, self._new_rows))

    def after_shocks(self, position: CreditPosition) -> CreditPosition:
        """The opening scenarios' shocks are on the homes that they fit at the end."""
        outlooks = {name: self._closing.outlook_of(old.scenario) for name, old in position.outlooks.items()}
        return position.changed(outlooks=_outlooks(outlooks, self._new_rows))

    def after_scenarios(self, position: CreditPosition) -> CreditPosition:
        return position.changed(outlooks=_outlooks(self._closing.outlooks, self._new_rows))

    def after_settings(self, position: CreditPosition) -> CreditPosition:
        return position.changed(inputs=self._closing.inputs.credit, held=self._closing.held.take(self._new_rows))

    def with_terms(self, parts: Parts, position: CreditPosition) -> Parts:
        """Give some parts their terms. One that only the closing book has takes that book's throughout."""
        rows = parts.rows
        columns = []
        for name in (*_OF_TERMS, *_OF_STAGES):
            if name in self._opening.block.frame.columns or name in self._closing.block.frame.columns:
                is_closing = (rows.opening == ABSENT) | (name in position.closing_columns)
                of_closing = _gathered(self._closing.block, name, rows.closing)
                of_opening = _gathered(self._opening.block, name, rows.opening)
                columns.append(of_closing.zip_with(pl.Series(is_closing), of_opening))
        return replace(parts, frame=parts.frame.hstack(columns))


def _spreads(loans: CreditLoans, rows: Ints) -> Floats | None:
    return None if loans.spreads_of_bands is None else loans.spreads_of_bands[rows]


def _outlooks(outlooks: Mapping[str, Outlook], rows: Ints) -> dict[str, Outlook]:
    return {name: Outlook(outlook.scenario, outlook.shock_of_each_home[rows]) for name, outlook in outlooks.items()}


def _gathered(block: Block, name: str, rows: Ints) -> pl.Series:
    """Return some rows of a column. It is null where the row is ABSENT, and throughout if the block lacks it."""
    if name not in block.frame.columns:
        return pl.repeat(None, len(rows), dtype=MORTGAGE_COLUMNS[name], eager=True).alias(name)
    return block.frame[name].gather(pl.Series(rows).set(pl.Series(rows == ABSENT), None))
