"""The hot path: one pass that values, bands and sums every home of a block.

All sums are of whole pence, so they are the same however the loans are split among threads or workers.

The pass is written twice, and a test holds the two exactly equal. `_accumulate_by_columns` is plain NumPy, and is the
one to read first. `_accumulate_by_strips` is compiled by Numba.

The constants that the pass reads must stay in this file: Numba compiles it again only when this file changes.
"""

from functools import reduce
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from housetick.books.block import Block
from housetick.books.indexing import NO_VALUATION, IndexLevel, IndexTable
from housetick.books.places import REGION_CODES
from housetick.books.threads import in_threads
from housetick.contracts.choices import IndexMethod
from housetick.market.house_prices import PROPERTY_TYPES
from housetick.market.series import Floats, Ints
from housetick.processors.portfolio.model.passes import Passes, read_only

# The measures that are summed for each region, type, index level and LTV band. Each is a position on the last axis.
LOANS = 0  # the number of loans, counting each part on a home
BALANCE = 1
VALUATION = 2  # the homes' last real valuations
VALUE = 3  # the homes' indexed values
WEIGHTED_LTV = 4  # balance x LTV, which divided by the balance is the weighted mean LTV
OWED = 5  # the balance with prior charges
OWNED = 6  # the indexed value of the borrower's share
SHORTFALL = 7  # how far OWED exceeds OWNED, up to the balance
MEASURES = 8

# The totals that are summed for the whole block. Each is a position in one array. The last four need a stress.
DUE = 0  # the number of loans that are due a revaluation, for either reason
DUE_BY_AGE = 1
DUE_BY_FALL = 2
DUE_BALANCE = 3
LOANS_SHORT = 4  # the number of loans that a forced sale would not repay
SALE_SHORTFALL = 5  # what those sales would leave unpaid
EXPECTED_LOSS = 6
WITHOUT_DEFAULT = 7  # the balance of the loans that have no probability of default
_TOTALS = 8

PAR_BP = 10_000
"""An LTV of 100%, in basis points. A loan above it is in negative equity."""
_TYPES = len(PROPERTY_TYPES)
_LEVELS = len(IndexLevel)
HIGHEST_WEIGHTED_LTV = 100.0
"""In the weighted mean, an LTV counts as at most 10,000%: one mistyped valuation must not overflow the sum."""
_LOANS_A_THREAD = 100_000
_STRIP = 512
"""The number of homes that are worked on at a time. Their working arrays fit in the first-level cache."""


class Due(NamedTuple):
    """A revaluation is due for a valuation in or before `month`, or for an index factor below `factor`."""

    month: int = 0
    factor: float = 0.0


class Sale(NamedTuple):
    """The terms of a forced sale, and the chances of one."""

    kept: float
    """The fraction of a home's value that is left after the discount and the costs that go with the price."""
    costs: float
    """The fixed costs, in pence."""
    default: float
    """The probability of default for a loan that states none. NaN means that it is not known."""
    default_multiple: float
    """Every probability of default is multiplied by this."""
    possession: float
    """The probability that a default ends in possession, for a loan that states none."""


class Stress(NamedTuple):
    """One year of a scenario, for the homes of one block."""

    shocks: Floats
    """The factor on indexed values, by region and type."""
    sale: Sale
    shocks_by_home: Floats = np.empty(0)
    """If the scenario's shocks have filters, this has a factor for each home, which takes the place of `shocks`."""

    def of_each(self, homes: Block, table: IndexTable) -> Floats:
        """Return the factor on the indexed value of each home."""
        if len(self.shocks_by_home):
            return self.shocks_by_home
        regions = homes.places.in_table(table).regions.take(homes.column("place"))
        return np.asarray(self.shocks.take(regions * _TYPES + homes.column("property_type")))


_NO_STRESS = Stress(
    shocks=np.empty(0),
    sale=Sale(kept=1.0, costs=0.0, default=np.nan, default_multiple=1.0, possession=1.0),
)


class _Homes(NamedTuple):
    """The columns that the pass reads. Those from `parts` on are empty if the book lacks them, and cost nothing."""

    places: NDArray[np.uint32]
    types: NDArray[np.uint8]
    months: NDArray[np.uint16]
    valuations: Ints
    balances: Ints
    parts: Floats
    prior_charges: Floats
    shares: Floats
    defaults: Floats
    possessions: Floats
    shocks: Floats


class _Lookups(NamedTuple):
    """The tables in which the pass finds each home's growth, region and band."""

    row_by_place: NDArray[np.int32]
    region_by_place: NDArray[np.int32]
    factors: Floats
    """The index table's growth factors, by row, type and slot. `levels` has the same shape."""
    levels: NDArray[np.uint8]
    month_before_slots: int
    band_by_bp: NDArray[np.uint16]
    """The band of each whole number of basis points of LTV, up to one past the last edge."""


def band_sums(
    block: Block, table: IndexTable, edges_bp: tuple[int, ...], due: Due = Due(), stress: Stress | None = None
) -> tuple[Ints, Ints]:
    """Return the sums by region, type, index level, band and measure, and the block's totals.

    `edges_bp` are the bands' upper edges in basis points. PAR_BP must be among them.
    """
    homes = _columns_of(block.homes, table, stress)
    lookups = _lookups_for(block.homes, table, edges_bp)
    shocks, sale, _ = stress or _NO_STRESS
    shape = (len(REGION_CODES), _TYPES, _LEVELS, len(edges_bp) + 1, MEASURES)
    # In a plain book each home has one loan and no prior charge, and is wholly owned.
    plain = not (len(homes.parts) or len(homes.prior_charges) or len(homes.shares))
    accumulate = _PASSES.pass_for(len(homes.places))

    def sum_rows(rows: slice) -> tuple[Ints, Ints]:
        sums = np.zeros(shape, dtype=np.int64)
        totals = np.zeros(_TOTALS, dtype=np.int64)
        accumulate(
            homes=_Homes._make(read_only(column[rows]) for column in homes),
            lookups=lookups,
            plain=plain,
            due=due,
            shocks=shocks.ravel(),
            sale=sale,
            sums=sums,
            totals=totals,
        )
        return sums, totals

    by_thread = in_threads(len(homes.places), _LOANS_A_THREAD, sum_rows)
    sums = reduce(np.add, (thread_sums for thread_sums, _ in by_thread))
    totals = reduce(np.add, (thread_totals for _, thread_totals in by_thread))
    if plain:
        _fill_in_plain_measures(sums, par_band=edges_bp.index(PAR_BP))
    return sums, totals


def _columns_of(homes: Block, table: IndexTable, stress: Stress | None) -> _Homes:
    def optional(name: str, default: float) -> Floats:
        if name not in homes.frame.columns:
            return np.empty(0)
        return homes.optional(name, default).astype(np.float64)

    return _Homes(
        places=homes.column("place"),
        types=homes.column("property_type"),
        months=homes.column("month"),
        valuations=homes.column("valuation"),
        balances=homes.column("balance"),
        parts=optional("parts", default=1),
        prior_charges=optional("prior_charges", default=0),
        shares=optional("share", default=1),
        defaults=optional("default", default=stress.sale.default) if stress else np.empty(0),
        possessions=optional("possession", default=stress.sale.possession) if stress else np.empty(0),
        shocks=_factors_by_home(homes, table, stress),
    )


def _factors_by_home(homes: Block, table: IndexTable, stress: Stress | None) -> Floats:
    """Return the further factor of each home, if homes need one each. It includes any shock."""
    if table.method is not IndexMethod.LOCAL:
        return (stress or _NO_STRESS).shocks_by_home
    return np.asarray(homes.further_factors(table, stress.of_each(homes, table) if stress else None))


def _lookups_for(homes: Block, table: IndexTable, edges_bp: tuple[int, ...]) -> _Lookups:
    row_by_place, region_by_place = homes.places.in_table(table)
    every_bp = np.arange(edges_bp[-1] + 2)
    return _Lookups(
        row_by_place=row_by_place,
        region_by_place=region_by_place,
        factors=table.factors,
        levels=table.levels,
        month_before_slots=table.month_before_slots,
        band_by_bp=np.searchsorted(edges_bp, every_bp).astype(np.uint16),
    )


def _fill_in_plain_measures(sums: Ints, *, par_band: int) -> None:
    """Derive the three measures that the pass skips for a plain book, where they follow from the others."""
    sums[..., OWED] = sums[..., BALANCE]
    sums[..., OWNED] = sums[..., VALUE]
    negative_equity = sums[..., par_band + 1 :, :]
    negative_equity[..., SHORTFALL] = negative_equity[..., BALANCE] - negative_equity[..., VALUE]


def _accumulate_by_columns(
    homes: _Homes, lookups: _Lookups, plain: bool, due: Due, shocks: Floats, sale: Sale, sums: Ints, totals: Ints
) -> None:
    """Add the homes to `sums` and `totals`, a whole column at a time."""

    def column_or(column: Floats, default: float) -> Floats:
        return column if len(column) else np.full(len(homes.places), default)

    balance = homes.balances
    month = homes.months.astype(np.int64)
    parts = column_or(homes.parts, 1.0).astype(np.int64)
    owed = balance + column_or(homes.prior_charges, 0.0)

    # Look up each home's growth. Slot 0 is for no valuation, slot 1 for any month before the index, and the last for
    # any month after it.
    last_slot = lookups.factors.shape[2] - 1
    slot = np.where(month == NO_VALUATION, 0, np.clip(month - lookups.month_before_slots, 1, last_slot))
    entry = (lookups.row_by_place[homes.places], homes.types, slot)
    region = lookups.region_by_place[homes.places]
    factor = lookups.factors[entry]
    if len(homes.shocks):
        factor = factor * homes.shocks
    elif len(shocks):
        factor = factor * shocks.reshape(-1, _TYPES)[region, homes.types]
    has_value = factor > 0

    # Count the loans that are due a revaluation.
    aged = month <= due.month
    fallen = has_value & (factor < due.factor)
    totals[DUE] += parts[aged | fallen].sum()
    totals[DUE_BY_AGE] += parts[aged].sum()
    totals[DUE_BY_FALL] += parts[fallen].sum()
    totals[DUE_BALANCE] += balance[aged | fallen].sum()

    # Value each home, at a penny or more so that it can be divided by. The LTV is rounded up, because an edge belongs
    # to the band below it.
    value = np.maximum(np.rint(homes.valuations * factor), 1.0)
    owned = np.maximum(np.rint(value * column_or(homes.shares, 1.0)), 1.0)
    ltv_bp = owed * 10_000.0 / owned
    highest_bp = len(lookups.band_by_bp) - 1
    band = lookups.band_by_bp[np.minimum(np.ceil(ltv_bp), highest_bp).astype(np.int64)]

    # Add each home to the measures of its cell.
    amounts_by_measure = {
        LOANS: parts,
        BALANCE: balance,
        VALUATION: homes.valuations,
        VALUE: value,
        WEIGHTED_LTV: np.rint(balance * np.minimum(ltv_bp * 1e-4, HIGHEST_WEIGHTED_LTV)),
    }
    if not plain:
        amounts_by_measure[OWED] = owed
        amounts_by_measure[OWNED] = owned
        amounts_by_measure[SHORTFALL] = np.clip(owed - owned, 0.0, balance)
    cell = np.ravel_multi_index((region, homes.types, lookups.levels[entry], band), sums.shape[:-1])
    sums_by_cell = sums.reshape(-1, MEASURES)
    for measure, amounts in amounts_by_measure.items():
        np.add.at(sums_by_cell[:, measure], cell, amounts.astype(np.int64))

    # Under a stress, find what a forced sale of each home that has a value would leave unpaid.
    if len(shocks):
        uncovered = np.rint(owed - owned * sale.kept + sale.costs)
        shortfall = np.where(has_value, np.clip(uncovered, 0.0, balance), 0.0)
        default = column_or(homes.defaults, sale.default)
        has_default = ~np.isnan(default)
        chance = np.minimum(default * sale.default_multiple, 1.0) * column_or(homes.possessions, sale.possession)
        totals[LOANS_SHORT] += parts[shortfall > 0].sum()
        totals[SALE_SHORTFALL] += shortfall.astype(np.int64).sum()
        totals[WITHOUT_DEFAULT] += balance[has_value & ~has_default].sum()
        totals[EXPECTED_LOSS] += np.rint(shortfall * chance)[has_default].astype(np.int64).sum()


def _accumulate_by_strips(
    homes: _Homes, lookups: _Lookups, plain: bool, due: Due, shocks: Floats, sale: Sale, sums: Ints, totals: Ints
) -> None:
    """Add the homes to `sums` and `totals`, in loops that Numba compiles.

    Homes go through a strip at a time, and each step is a loop of its own over the strip, in which `i` is a home's
    position. With the arithmetic apart from the look-ups and the sums, the compiler does it four homes at a time.

    The tables are read and written flat. In an array of shape (A, B, C), the element [a, b, c] is at
    (a * B + b) * C + c. Indices are cast to unsigned, which spares Numba's test for negative ones.
    """
    row_by_place = lookups.row_by_place
    region_by_place = lookups.region_by_place
    month_before_slots = lookups.month_before_slots
    band_by_bp = lookups.band_by_bp
    flat_factors = lookups.factors.ravel()
    flat_levels = lookups.levels.ravel()
    flat_sums = sums.ravel()
    slots = lookups.factors.shape[2]
    bands = sums.shape[3]
    highest_bp = float(len(band_by_bp) - 1)

    # These are worked out for each home of a strip.
    factor = np.empty(_STRIP)
    lowest_band_cell = np.empty(_STRIP, np.uint32)
    value = np.empty(_STRIP)
    weighted = np.empty(_STRIP)
    whole_ltv_bp = np.empty(_STRIP, np.int32)
    owned = np.empty(_STRIP)

    # These keep the values that they start with, unless the book has their columns.
    parts = np.ones(_STRIP)
    prior = np.zeros(_STRIP)
    share = np.ones(_STRIP)
    default = np.full(_STRIP, sale.default)
    possession = np.full(_STRIP, sale.possession)

    for start in range(0, len(homes.places), _STRIP):
        strip = slice(start, start + _STRIP)
        place = homes.places[strip]
        kind = homes.types[strip]
        month = homes.months[strip]
        valuation = homes.valuations[strip]
        balance = homes.balances[strip]
        size = len(place)
        for column, strip_column in (
            (homes.parts, parts),
            (homes.prior_charges, prior),
            (homes.shares, share),
            (homes.defaults, default),
            (homes.possessions, possession),
        ):
            if len(column):
                for i in range(size):  # Assigning a slice would double the time to compile.
                    strip_column[i] = column[start + i]

        # Look up each home's growth at [row, type, slot], and find its cell of the sums at [region, type, level, 0].
        # Slot 0 is for no valuation, slot 1 for any month before the index, and the last for any month after it.
        for i in range(size):
            slot = 0 if month[i] == NO_VALUATION else min(max(month[i] - month_before_slots, 1), slots - 1)
            entry = np.uint64((row_by_place[place[i]] * _TYPES + kind[i]) * slots + slot)
            factor[i] = flat_factors[entry]
            region_and_type = region_by_place[place[i]] * _TYPES + kind[i]
            lowest_band_cell[i] = (region_and_type * _LEVELS + flat_levels[entry]) * bands
        if len(homes.shocks):
            for i in range(size):
                factor[i] *= homes.shocks[start + i]
        elif len(shocks):
            for i in range(size):
                factor[i] *= shocks[region_by_place[place[i]] * _TYPES + kind[i]]

        # Count the loans that are due a revaluation. A factor of zero is no fall: that home cannot be valued.
        due_loans = due_by_age = due_by_fall = due_balance = 0
        for i in range(size):
            aged = month[i] <= due.month
            fallen = (factor[i] < due.factor) & (factor[i] > 0)
            loans = int(parts[i])
            due_by_age += loans if aged else 0
            due_by_fall += loans if fallen else 0
            due_loans += loans if aged | fallen else 0
            due_balance += balance[i] * (aged | fallen)
        totals[DUE] += due_loans
        totals[DUE_BY_AGE] += due_by_age
        totals[DUE_BY_FALL] += due_by_fall
        totals[DUE_BALANCE] += due_balance

        # Value each home, at a penny or more so that it can be divided by. The LTV is rounded up, because an edge
        # belongs to the band below it. A home that cannot be valued gets a value and a band too, which are never read.
        for i in range(size):
            value[i] = max(np.rint(valuation[i] * factor[i]), 1.0)
            owned[i] = max(np.rint(value[i] * share[i]), 1.0)
            ltv_bp = (balance[i] + prior[i]) * 10_000.0 / owned[i]
            whole_ltv_bp[i] = np.int32(min(np.ceil(ltv_bp), highest_bp))
            weighted[i] = np.rint(balance[i] * min(ltv_bp * 1e-4, HIGHEST_WEIGHTED_LTV))

        # Add each home to the measures of its cell, which start at [region, type, level, band, 0].
        for i in range(size):
            cell = np.uint64((lowest_band_cell[i] + band_by_bp[np.uint32(whole_ltv_bp[i])]) * MEASURES)
            flat_sums[cell + np.uint64(LOANS)] += 1
            flat_sums[cell + np.uint64(BALANCE)] += balance[i]
            flat_sums[cell + np.uint64(VALUATION)] += valuation[i]
            flat_sums[cell + np.uint64(VALUE)] += np.int64(value[i])
            flat_sums[cell + np.uint64(WEIGHTED_LTV)] += np.int64(weighted[i])
        if not plain:
            for i in range(size):
                first_measure = (lowest_band_cell[i] + band_by_bp[whole_ltv_bp[i]]) * MEASURES
                owed = balance[i] + prior[i]
                flat_sums[first_measure + LOANS] += np.int64(parts[i]) - 1  # One part has been counted above.
                flat_sums[first_measure + OWED] += np.int64(owed)
                flat_sums[first_measure + OWNED] += np.int64(owned[i])
                flat_sums[first_measure + SHORTFALL] += np.int64(min(max(owed - owned[i], 0.0), balance[i]))

        # Under a stress, find what a forced sale of each home that has a value would leave unpaid.
        if len(shocks):
            for i in range(size):
                if factor[i] > 0:
                    uncovered = np.rint(balance[i] + prior[i] - owned[i] * sale.kept + sale.costs)
                    shortfall = min(max(uncovered, 0.0), balance[i])
                    totals[LOANS_SHORT] += np.int64(parts[i]) * (shortfall > 0)
                    totals[SALE_SHORTFALL] += np.int64(shortfall)
                    if np.isnan(default[i]):
                        totals[WITHOUT_DEFAULT] += balance[i]
                    else:
                        chance = min(default[i] * sale.default_multiple, 1.0) * possession[i]
                        totals[EXPECTED_LOSS] += np.int64(np.rint(shortfall * chance))


_PASSES = Passes(by_columns=_accumulate_by_columns, by_loops=_accumulate_by_strips, homes_before_compiling=1_000_000)
