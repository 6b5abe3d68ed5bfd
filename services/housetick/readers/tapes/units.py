"""Reading a tape's column in the unit, and within the range, that the table of loan columns gives it."""

from collections.abc import Callable

import polars as pl

from housetick.contracts.loan_columns import COLUMN_NAMED
from housetick.contracts.loan_units import ColumnUnit
from housetick.readers.tables import Column
from housetick.readers.tables.rates import INTEREST, PROBABILITY, SHARE
from housetick.readers.tapes import cells, term_cells
from housetick.readers.tapes.money import amounts

_BELIEVABLE = {ColumnUnit.SHARE: SHARE, ColumnUnit.PROBABILITY: PROBABILITY, ColumnUnit.INTEREST_RATE: INTEREST}
_IS_INDEX_LINKED = {
    **dict.fromkeys(("indexlinked", "linked"), True),
    **dict.fromkeys(("rollup", "fixed", "lumpsum", "drawdown"), False),
}
_IS_FEMALE = {
    **dict.fromkeys(("f", "female", "woman"), True),
    **dict.fromkeys(("m", "male", "man"), False),
}
_READERS: dict[ColumnUnit, Callable[[Column], pl.Series]] = {
    ColumnUnit.LOAN_ID: cells.ids,
    ColumnUnit.TEXT: lambda column: column.text,
    ColumnUnit.POSTCODE: cells.postcodes,
    ColumnUnit.AREA_CODE: cells.area_codes,
    ColumnUnit.PROPERTY_TYPE: cells.types,
    ColumnUnit.DATE: cells.dates,
    ColumnUnit.FLAG: cells.flags,
    ColumnUnit.RATE_TYPE: term_cells.rate_types,
    ColumnUnit.REPAYMENT: term_cells.repayments,
    ColumnUnit.OCCUPANCY: term_cells.occupancies,
    ColumnUnit.STAGE: term_cells.stages,
    ColumnUnit.PRODUCT: lambda column: cells.coded(column, _IS_INDEX_LINKED, "roll-up or index-linked"),
    ColumnUnit.SEX: lambda column: cells.coded(column, _IS_FEMALE, "male or female"),
}
"""The readers that need no limits."""
_DATES_TO_COME = ("fixed_until", "maturity_date")


def read_as(name: str, column: Column) -> pl.Series:
    """Return a tape's cells as the stored values of the loan column of this name, with null for an empty cell.

    A cell that the loan column does not allow is recorded as a problem in its row.
    """
    unit = COLUMN_NAMED[name].unit
    limits = COLUMN_NAMED[name].limits
    if unit is ColumnUnit.POUNDS:
        return amounts(column, limits)
    if unit in _BELIEVABLE:
        return cells.fractions(column, _BELIEVABLE[unit], least=limits.lowest / 100, most=limits.highest / 100)
    if unit is ColumnUnit.DAYS:
        return term_cells.whole_days(column, limits)
    if name in _DATES_TO_COME:
        return term_cells.dates_to_come(column)
    return _READERS[unit](column)
