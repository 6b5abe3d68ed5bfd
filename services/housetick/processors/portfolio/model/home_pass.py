"""The pass that keeps each home's value and LTV, for slices and lists. The kernel only adds them up.

It rounds just as the kernel does, so that the groups of a slice add up to the valuation to the penny.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from housetick.books.block import Block
from housetick.books.indexing import NO_VALUATION, IndexTable
from housetick.market.series import Floats, Ints
from housetick.processors.portfolio.model.kernel import HIGHEST_WEIGHTED_LTV
from housetick.processors.portfolio.model.passes import Passes, read_only


class HomeFigures(NamedTuple):
    """Each array has a cell for each home. Money is in pence, and is zero for a home that has no value."""

    values: Ints
    ltvs_pct: Floats
    """This means nothing for a home that has no value."""
    balances_times_ltvs: Ints
    """What the home adds to the top of the weighted LTV."""


class _Homes(NamedTuple):
    """The columns that the pass reads. The last two are empty where every home would have 1."""

    places: NDArray[np.uint32]
    types: NDArray[np.uint8]
    months: NDArray[np.uint16]
    valuations: Ints
    balances: Ints
    secured: Ints
    shares: Floats
    shocks: Floats


class _Growth(NamedTuple):
    """The parts of an index table that the pass reads."""

    row_by_place: NDArray[np.int32]
    factors: Floats
    """The growth by row, type and slot. It is zero for a home that cannot be valued."""
    month_before_slots: int


def home_figures(homes: Block, table: IndexTable, *, secured: Ints, shocks: Floats | None) -> HomeFigures:
    """Value each home. `secured` is all the lending on it, and `shocks` has a further factor for each."""
    further_factors = homes.further_factors(table, shocks)
    columns = _Homes(
        places=homes.column("place"),
        types=homes.column("property_type"),
        months=homes.column("month"),
        valuations=homes.column("valuation"),
        balances=homes.column("balance"),
        secured=secured,
        shares=homes.optional("share", default=1.0) if "share" in homes.frame.columns else np.empty(0),
        shocks=np.empty(0) if further_factors is None else further_factors,
    )
    growth = _Growth(
        row_by_place=homes.places.in_table(table).rows,
        factors=table.factors,
        month_before_slots=table.month_before_slots,
    )
    figures = HomeFigures(
        values=np.empty(len(homes), np.int64),
        ltvs_pct=np.empty(len(homes)),
        balances_times_ltvs=np.empty(len(homes), np.int64),
    )
    _PASSES.pass_for(len(homes))(_Homes._make(read_only(column[:]) for column in columns), growth, figures)
    return figures


def _fill_by_columns(homes: _Homes, growth: _Growth, figures: HomeFigures) -> None:
    months = homes.months.astype(np.int64)
    slots = np.clip(months - growth.month_before_slots, 1, growth.factors.shape[2] - 1)
    factors = growth.factors[growth.row_by_place[homes.places], homes.types, np.where(months == NO_VALUATION, 0, slots)]
    if len(homes.shocks):
        factors *= homes.shocks
    values = np.maximum(np.rint(homes.valuations * factors), 1.0)
    owned = np.maximum(np.rint(values * homes.shares), 1.0) if len(homes.shares) else values
    ltvs = np.minimum(homes.secured * 10_000.0 / owned * 1e-4, HIGHEST_WEIGHTED_LTV)
    figures.values[:] = np.where(factors > 0, values, 0)
    figures.ltvs_pct[:] = homes.secured * 100.0 / owned
    figures.balances_times_ltvs[:] = np.where(factors > 0, np.rint(homes.balances * ltvs), 0)


def _fill_by_loops(homes: _Homes, growth: _Growth, figures: HomeFigures) -> None:
    # The look-ups are a loop of their own, so that the compiler can do the arithmetic four homes at a time. Each
    # factor waits in the cell that its LTV will take, which saves an array.
    factors = figures.ltvs_pct
    last_slot = growth.factors.shape[2] - 1
    for i in range(len(factors)):
        month = homes.months[i]
        slot = 0 if month == NO_VALUATION else min(max(month - growth.month_before_slots, 1), last_slot)
        factors[i] = growth.factors[growth.row_by_place[homes.places[i]], homes.types[i], slot]
    if len(homes.shocks):
        factors *= homes.shocks
    has_shares = len(homes.shares) > 0
    for i in range(len(factors)):
        has_value = factors[i] > 0
        value = max(np.rint(homes.valuations[i] * factors[i]), 1.0)
        owned = max(np.rint(value * homes.shares[i]), 1.0) if has_shares else value
        ltv = min(homes.secured[i] * 10_000.0 / owned * 1e-4, HIGHEST_WEIGHTED_LTV)
        figures.values[i] = np.int64(value) * has_value
        figures.ltvs_pct[i] = homes.secured[i] * 100.0 / owned
        figures.balances_times_ltvs[i] = np.int64(np.rint(homes.balances[i] * ltv)) * has_value


_PASSES = Passes(by_columns=_fill_by_columns, by_loops=_fill_by_loops, homes_before_compiling=2_000_000)
