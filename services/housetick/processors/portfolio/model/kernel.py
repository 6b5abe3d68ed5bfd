"""The hot path: one compiled pass that values, bands and sums every loan of a block.

All sums are of whole pence, so they are the same however the loans are split among threads or workers.
"""

from typing import Any, NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray

from housetick.books.block import REGION_CODES, Block
from housetick.books.indexing import NO_VALUATION, IndexLevel, IndexTable
from housetick.books.threads import in_parts
from housetick.market.house_prices import PROPERTY_TYPES
from housetick.market.series import Floats, Ints

LOANS, BALANCE, VALUATION, VALUE, WEIGHTED_LTV, OWED, OWNED, SHORTFALL = range(8)
"""OWED is with prior charges, and OWNED is the value of the borrower's share."""
MEASURES = 8
PAR_BP = 10_000
_TYPES = len(PROPERTY_TYPES)
_LEVELS = len(IndexLevel)
_HIGHEST_WEIGHTED_LTV = 100.0
"""In the weighted mean, an LTV counts as at most 10,000%: one mistyped valuation must not overflow the sum."""
_LOANS_A_THREAD = 100_000
_STRIP = 512


DUE, DUE_BY_AGE, DUE_BY_FALL, DUE_BALANCE, LOANS_SHORT, SALE_SHORTFALL, EXPECTED_LOSS, WITHOUT_DEFAULT = range(8)


class Due(NamedTuple):
    """A revaluation is due for a valuation in or before `month`, or for an index factor below `factor`."""

    month: int = 0
    factor: float = 0.0


class Sale(NamedTuple):
    """A forced sale, and the chances of one for loans that state none. A `default` of NaN is not known."""

    kept: float
    costs: float
    default: float
    default_multiple: float
    possession: float


class Stress(NamedTuple):
    shocks: Floats
    """Factors by region and type."""
    sale: Sale


def band_sums(
    block: Block, table: IndexTable, edges_bp: tuple[int, ...], due: Due = Due(), stress: Stress | None = None
) -> tuple[Ints, Ints]:
    """Sums over (region, type, level, band, measure); and the totals from DUE to WITHOUT_DEFAULT.

    `edges_bp` are upper edges in basis points, PAR_BP among them.
    """
    homes = block.homes
    rows, regions = homes.places.in_table(table)
    band_by_bp = np.searchsorted(edges_bp, np.arange(edges_bp[-1] + 2)).astype(np.uint16)
    shape = (len(REGION_CODES), _TYPES, _LEVELS, len(edges_bp) + 1, MEASURES)
    columns = [homes.column(name) for name in ("place", "property_type", "month", "valuation", "balance")]
    terms = [_term(homes, name, default) for name, default in (("parts", 1), ("prior_charges", 0), ("share", 1))]
    plain = not any(map(len, terms))
    shocks, sale = stress or Stress(np.empty(0), Sale(1.0, 0.0, np.nan, 1.0, 1.0))
    terms += [_term(homes, name, getattr(sale, name)) if stress else np.empty(0) for name in ("default", "possession")]
    lookups = rows, regions, table.factors, table.levels, table.month_before_slots, band_by_bp

    def part(some: slice) -> tuple[Ints, Ints]:
        sums, totals = np.zeros(shape, dtype=np.int64), np.zeros(WITHOUT_DEFAULT + 1, dtype=np.int64)
        own = (_read_only(column[some]) for column in (*columns, *terms))
        arguments: list[Any] = [*own, *lookups, plain, due, shocks.ravel(), sale, sums, totals]
        _accumulate(*arguments)
        return sums, totals

    sums, totals = (sum(each[1:], each[0]) for each in zip(*in_parts(len(homes), _LOANS_A_THREAD, part), strict=True))
    if plain:
        sums[..., OWED], sums[..., OWNED] = sums[..., BALANCE], sums[..., VALUE]
        above = sums[..., edges_bp.index(PAR_BP) + 1 :, :]
        above[..., SHORTFALL] = above[..., BALANCE] - above[..., VALUE]
    return sums, totals


def _read_only(view: NDArray[Any]) -> NDArray[Any]:
    """Polars gives some columns read-only, and Numba would compile the kernel again for each mixture."""
    view.flags.writeable = False
    return view


def _term(homes: Block, name: str, default: float) -> Floats:
    """Empty where the book has no such column, so that a plain book pays nothing for it."""
    return homes.optional(name, default).astype(np.float64) if name in homes.frame.columns else np.empty(0)


@njit(nogil=True, cache=True, error_model="numpy")
def _accumulate(
    places: NDArray[np.uint32],
    types: NDArray[np.uint8],
    months: NDArray[np.uint16],
    valuations: Ints,
    balances: Ints,
    parts: Floats,
    prior_charges: Floats,
    shares: Floats,
    defaults: Floats,
    possessions: Floats,
    rows: NDArray[np.int32],
    regions: NDArray[np.int32],
    factors: Floats,
    levels: NDArray[np.uint8],
    month_before_slots: int,
    band_by_bp: NDArray[np.uint16],
    plain: bool,
    due: Due,
    shocks: Floats,
    sale: Sale,
    sums: Ints,
    totals: Ints,
) -> None:
    # Loans go through in strips that stay in the first-level cache: look-ups, then arithmetic, then sums.
    # With the arithmetic in a loop of its own, the compiler does it four loans at a time.
    strip_factors, strip_cells = np.empty(_STRIP), np.empty(_STRIP, np.uint32)
    values, weighted, ltvs_bp = np.empty(_STRIP), np.empty(_STRIP), np.empty(_STRIP, np.int32)
    count, prior, share, owned = np.ones(_STRIP), np.zeros(_STRIP), np.ones(_STRIP), np.empty(_STRIP)
    default, possession = np.full(_STRIP, sale.default), np.full(_STRIP, sale.possession)
    slots, bands = factors.shape[2], sums.shape[3]
    flat_factors, flat_levels, flat_sums = factors.ravel(), levels.ravel(), sums.ravel()
    highest_bp = float(len(band_by_bp) - 1)
    for start in range(0, len(places), _STRIP):
        strip = slice(start, start + _STRIP)
        place, kind, month = places[strip], types[strip], months[strip]
        valuation, balance = valuations[strip], balances[strip]
        for given, term in (
            (parts, count),
            (prior_charges, prior),
            (shares, share),
            (defaults, default),
            (possessions, possession),
        ):
            for i in range(len(place) if len(given) else 0):  # Assigning a slice would double the time to compile.
                term[i] = given[start + i]
        for i in range(len(place)):
            slot = 0 if month[i] == NO_VALUATION else min(max(month[i] - month_before_slots, 1), slots - 1)
            # Unsigned indices spare Numba's test for negative ones.
            at = np.uint64((rows[place[i]] * _TYPES + kind[i]) * slots + slot)
            strip_factors[i] = flat_factors[at]
            strip_cells[i] = ((regions[place[i]] * _TYPES + kind[i]) * _LEVELS + flat_levels[at]) * bands
        for i in range(len(place) if len(shocks) else 0):
            strip_factors[i] *= shocks[regions[place[i]] * _TYPES + kind[i]]
        either = by_age = by_fall = due_balance = 0
        for i in range(len(place)):
            aged, fallen = month[i] <= due.month, (strip_factors[i] < due.factor) & (strip_factors[i] > 0)
            loans = int(count[i])
            by_age += loans if aged else 0
            by_fall += loans if fallen else 0
            either += loans if aged | fallen else 0
            due_balance += balance[i] * (aged | fallen)
        for measure, total in enumerate((either, by_age, by_fall, due_balance)):
            totals[DUE + measure] += total
        for i in range(len(place)):
            # A loan that cannot be valued has a factor of zero. Its value and band are summed, and never read.
            values[i] = max(np.rint(valuation[i] * strip_factors[i]), 1.0)
            owned[i] = max(np.rint(values[i] * share[i]), 1.0)
            ltv_bp = (balance[i] + prior[i]) * 10_000.0 / owned[i]
            ltvs_bp[i] = np.int32(min(np.ceil(ltv_bp), highest_bp))
            weighted[i] = np.rint(balance[i] * min(ltv_bp * 1e-4, _HIGHEST_WEIGHTED_LTV))
        for i in range(len(place)):
            cell = np.uint64((strip_cells[i] + band_by_bp[np.uint32(ltvs_bp[i])]) * MEASURES)
            flat_sums[cell + np.uint64(LOANS)] += 1
            flat_sums[cell + np.uint64(BALANCE)] += balance[i]
            flat_sums[cell + np.uint64(VALUATION)] += valuation[i]
            flat_sums[cell + np.uint64(VALUE)] += np.int64(values[i])
            flat_sums[cell + np.uint64(WEIGHTED_LTV)] += np.int64(weighted[i])
        for i in range(0 if plain else len(place)):
            first, owed = (strip_cells[i] + band_by_bp[ltvs_bp[i]]) * MEASURES, balance[i] + prior[i]
            flat_sums[first + LOANS] += np.int64(count[i]) - 1
            flat_sums[first + OWED] += np.int64(owed)
            flat_sums[first + OWNED] += np.int64(owned[i])
            flat_sums[first + SHORTFALL] += np.int64(min(max(owed - owned[i], 0.0), balance[i]))
        for i in range(len(place) if len(shocks) else 0):
            if strip_factors[i] > 0:
                short = min(max(np.rint(balance[i] + prior[i] - owned[i] * sale.kept + sale.costs), 0.0), balance[i])
                totals[LOANS_SHORT] += np.int64(count[i]) * (short > 0)
                totals[SALE_SHORTFALL] += np.int64(short)
                if np.isnan(default[i]):
                    totals[WITHOUT_DEFAULT] += balance[i]
                else:
                    chance = min(default[i] * sale.default_multiple, 1.0) * possession[i]
                    totals[EXPECTED_LOSS] += np.int64(np.rint(short * chance))
