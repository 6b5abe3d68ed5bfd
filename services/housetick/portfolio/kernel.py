"""The hot path: one compiled pass that values, bands and sums every loan of a block.

All sums are of whole pence, so they are the same however the loans are split among threads or workers.
"""

import os
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import Any

import numpy as np
from numba import njit
from numpy.typing import NDArray

from housetick.books.block import REGION_CODES, Block
from housetick.books.indexing import NO_VALUATION, Basis, IndexTable
from housetick.market.house_prices import PROPERTY_TYPES
from housetick.market.series import Floats, Ints

LOANS, BALANCE, VALUATION, VALUE, WEIGHTED_LTV = range(5)
MEASURES = 5
_TYPES = len(PROPERTY_TYPES)
_BASES = len(Basis)
_HIGHEST_WEIGHTED_LTV = 100.0
"""In the weighted mean, an LTV counts as at most 10,000%: one mistyped valuation must not overflow the sum."""
_LOANS_A_THREAD = 100_000
_STRIP = 512


def band_sums(block: Block, table: IndexTable, edges_bp: tuple[int, ...]) -> Ints:
    """Sums over (region, type, basis, band, measure). `edges_bp` are upper edges in basis points."""
    rows, regions = block.places.in_table(table)
    band_by_bp = np.searchsorted(edges_bp, np.arange(edges_bp[-1] + 2)).astype(np.uint8)
    shape = (len(REGION_CODES), _TYPES, _BASES, len(edges_bp) + 1, MEASURES)
    columns = [block.column(name) for name in ("place", "property_type", "month", "valuation", "balance")]
    lookups = rows, regions, table.factors, table.bases, table.month_before_slots, band_by_bp

    def part(start: int, stop: int) -> Ints:
        sums = np.zeros(shape, dtype=np.int64)
        arguments: list[Any] = [*(column[start:stop] for column in columns), *lookups, sums]
        _accumulate(*arguments)
        return sums

    threads = min(thread_count(), len(block) // _LOANS_A_THREAD)
    if threads <= 1:
        return part(0, len(block))
    bounds = np.linspace(0, len(block), threads + 1).astype(int)
    return np.asarray(np.sum(list(_pool().map(part, bounds[:-1], bounds[1:])), axis=0))


def thread_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@cache
def _pool() -> ThreadPoolExecutor:
    # Plain threads on a nogil kernel: Numba's own default pool aborts when two threads call into it at once.
    return ThreadPoolExecutor(thread_count(), thread_name_prefix="kernel")


@njit(nogil=True, cache=True, error_model="numpy")
def _accumulate(
    places: NDArray[np.uint32],
    types: NDArray[np.uint8],
    months: NDArray[np.uint16],
    valuations: Ints,
    balances: Ints,
    rows: NDArray[np.int32],
    regions: NDArray[np.int32],
    factors: Floats,
    bases: NDArray[np.uint8],
    month_before_slots: int,
    band_by_bp: NDArray[np.uint8],
    sums: Ints,
) -> None:
    # Loans go through in strips that stay in the first-level cache: look-ups, then arithmetic, then sums.
    # With the arithmetic in a loop of its own, the compiler does it four loans at a time.
    strip_factors, strip_cells = np.empty(_STRIP), np.empty(_STRIP, np.uint32)
    values, weighted, ltvs_bp = np.empty(_STRIP), np.empty(_STRIP), np.empty(_STRIP, np.int32)
    slots, bands = factors.shape[2], sums.shape[3]
    flat_factors, flat_bases, flat_sums = factors.ravel(), bases.ravel(), sums.ravel()
    highest_bp = float(len(band_by_bp) - 1)
    for start in range(0, len(places), _STRIP):
        strip = slice(start, start + _STRIP)
        place, kind, month = places[strip], types[strip], months[strip]
        valuation, balance = valuations[strip], balances[strip]
        for i in range(len(place)):
            slot = 0 if month[i] == NO_VALUATION else min(max(month[i] - month_before_slots, 1), slots - 1)
            # Unsigned indices spare Numba's test for negative ones.
            at = np.uint64((rows[place[i]] * _TYPES + kind[i]) * slots + slot)
            strip_factors[i] = flat_factors[at]
            strip_cells[i] = ((regions[place[i]] * _TYPES + kind[i]) * _BASES + flat_bases[at]) * bands
        for i in range(len(place)):
            # A loan that cannot be valued has a factor of zero. Its value and band are summed, and never read.
            value, owed = max(np.rint(valuation[i] * strip_factors[i]), 1.0), float(balance[i])
            ltv_bp = owed * 10_000.0 / value
            values[i] = value
            ltvs_bp[i] = np.int32(min(np.ceil(ltv_bp), highest_bp))
            weighted[i] = np.rint(owed * min(ltv_bp * 1e-4, _HIGHEST_WEIGHTED_LTV))
        for i in range(len(place)):
            cell = np.uint64((strip_cells[i] + band_by_bp[np.uint32(ltvs_bp[i])]) * MEASURES)
            flat_sums[cell + np.uint64(LOANS)] += 1
            flat_sums[cell + np.uint64(BALANCE)] += balance[i]
            flat_sums[cell + np.uint64(VALUATION)] += valuation[i]
            flat_sums[cell + np.uint64(VALUE)] += np.int64(values[i])
            flat_sums[cell + np.uint64(WEIGHTED_LTV)] += np.int64(weighted[i])
