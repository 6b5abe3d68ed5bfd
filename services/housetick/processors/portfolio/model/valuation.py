"""A portfolio's valuation: partial sums that add up over any split of the loans, and the totals made from them."""

from collections.abc import Iterable, Sequence

import numpy as np

from housetick.books.block import Block
from housetick.books.indexing import IndexLevel, IndexTable
from housetick.books.places import REGION_NAMES
from housetick.books.sums import Sums
from housetick.contracts.periods import month_label
from housetick.contracts.portfolio import PortfolioSettings, Split, Valuation
from housetick.market.house_prices import PROPERTY_TYPES
from housetick.market.series import Ints
from housetick.processors.portfolio.model.kernel import (
    BALANCE,
    LOANS,
    MEASURES,
    OWED,
    OWNED,
    PAR_BP,
    SHORTFALL,
    VALUATION,
    VALUE,
    WEIGHTED_LTV,
    Due,
    Stress,
    band_sums,
)

MODEL_REVISION = 3
"""This is raised whenever the same logs would give a different result."""

TYPE_NAMES = tuple(str(property_type) for property_type in PROPERTY_TYPES)

# These measures are derived from the kernel's, and follow them in each row of the sums.
_NEGATIVE_LOANS = MEASURES
NEGATIVE_BALANCE = MEASURES + 1
_VALUED_BALANCE = MEASURES + 2

# The axes of the kernel's sums. The measures are on the last.
_REGION_AXIS = 0
_TYPE_AXIS = 1
_LEVEL_AXIS = 2
_BAND_AXIS = 3

_VALUED_LEVELS = slice(None, IndexLevel.NO_VALUATION)
_UNVALUED_LEVELS = slice(IndexLevel.NO_VALUATION, None)


def partial_sums(
    block: Block,
    table: IndexTable,
    settings: PortfolioSettings,
    *,
    thresholds_bp: Sequence[int] = (),
    due: Due = Due(),
    stress: Stress | None = None,
) -> Sums:
    """Return the kernel's `totals`, and arrays that each have a row of measures for each of their groups.

    The groups are the `regions`, the `types`, the index levels (stored as `bases`), the settings' LTV `bands`, and
    the loans `above` each of the thresholds. The last two count only the loans that have a value.
    """
    # The kernel sums into narrow bands, cut at every edge that anything needs. They are added up into wider ones below.
    edges_bp = tuple(sorted({*settings.edges_bp, *thresholds_bp, PAR_BP}))
    cube, totals = band_sums(block, table, edges_bp, due=due, stress=stress)
    # Of a loan that has no value, only the count, the balance and the valuation mean anything.
    cube[:, :, _UNVALUED_LEVELS, :, VALUE:] = 0
    cube = _with_derived_measures(cube, edges_bp)

    by_region_and_type = cube.sum(axis=(_LEVEL_AXIS, _BAND_AXIS))
    by_level_and_band = cube.sum(axis=(_REGION_AXIS, _TYPE_AXIS))
    narrow_bands = by_level_and_band[_VALUED_LEVELS].sum(axis=0)
    above = [narrow_bands[edges_bp.index(threshold) + 1 :].sum(axis=0) for threshold in thresholds_bp]
    return Sums(
        regions=by_region_and_type.sum(axis=1),
        types=by_region_and_type.sum(axis=0),
        bases=by_level_and_band.sum(axis=1),
        bands=_widened(narrow_bands, narrow_edges_bp=edges_bp, wide_edges_bp=settings.edges_bp),
        above=np.array(above, dtype=np.int64),
        totals=totals,
    )


def _with_derived_measures(cube: Ints, edges_bp: tuple[int, ...]) -> Ints:
    """Append _NEGATIVE_LOANS, NEGATIVE_BALANCE and _VALUED_BALANCE to the kernel's measures."""
    # These masks are by level and band.
    valued = (np.arange(len(IndexLevel)) < IndexLevel.NO_VALUATION)[:, np.newaxis]
    above_par = np.arange(len(edges_bp) + 1) > edges_bp.index(PAR_BP)
    negative = valued & above_par

    loans = cube[..., LOANS]
    balance = cube[..., BALANCE]
    derived = np.stack([loans * negative, balance * negative, balance * valued], axis=-1)
    return np.concatenate([cube, derived], axis=-1)


def _widened(narrow_bands: Ints, *, narrow_edges_bp: tuple[int, ...], wide_edges_bp: tuple[int, ...]) -> Ints:
    """Add each narrow band into the wide band that holds it."""
    # The last band has no upper edge, so any LTV above the highest edge stands for it.
    tops_bp = [*narrow_edges_bp, narrow_edges_bp[-1] + 1]
    wide_bands = np.zeros((len(wide_edges_bp) + 1, narrow_bands.shape[-1]), dtype=np.int64)
    np.add.at(wide_bands, np.searchsorted(wide_edges_bp, tops_bp), narrow_bands)
    return wide_bands


def summarise(sums: Sums, settings: PortfolioSettings, *, portfolio: str, version: int, as_at: int | None) -> Valuation:
    """Turn the `partial_sums` of a whole book into its valuation."""
    measures = sums["regions"].sum(axis=0)
    whole_book = split_of("", measures)
    unvalued = split_of("", sums["bases"][_UNVALUED_LEVELS].sum(axis=0))
    by_level = _splits((level.label for level in IndexLevel), sums["bases"])
    return Valuation(
        portfolio=portfolio,
        version=version,
        model_revision=MODEL_REVISION,
        as_at=label_of(as_at),
        loans=whole_book.loans,
        balance=whole_book.balance,
        valuation=int(measures[VALUATION]) / 100,
        indexed_value=whole_book.indexed_value,
        weighted_ltv_pct=whole_book.weighted_ltv_pct,
        aggregate_ltv_pct=percent_of(measures[OWED], measures[OWNED]),
        negative_equity_loans=whole_book.negative_equity_loans,
        negative_equity_balance=int(measures[NEGATIVE_BALANCE]) / 100,
        shortfall=whole_book.shortfall,
        unvalued_loans=unvalued.loans,
        unvalued_balance=unvalued.balance,
        ltv_bands=_splits(settings.band_names, sums["bands"]),
        regions=_with_loans(_splits(REGION_NAMES, sums["regions"])),
        property_types=_with_loans(_splits(TYPE_NAMES, sums["types"])),
        index_levels=by_level[_VALUED_LEVELS],
        unvalued=_with_loans(by_level[_UNVALUED_LEVELS]),
    )


def _splits(names: Iterable[str], rows: Ints) -> tuple[Split, ...]:
    return tuple(split_of(name, measures) for name, measures in zip(names, rows, strict=True))


def _with_loans(splits: Iterable[Split]) -> tuple[Split, ...]:
    return tuple(split for split in splits if split.loans)


def split_of(name: str, measures: Ints) -> Split:
    """Turn one row of the sums into pounds and percent."""
    return Split(
        name=name,
        loans=int(measures[LOANS]),
        balance=int(measures[BALANCE]) / 100,
        indexed_value=int(measures[VALUE]) / 100,
        weighted_ltv_pct=percent_of(measures[WEIGHTED_LTV], measures[_VALUED_BALANCE]),
        negative_equity_loans=int(measures[_NEGATIVE_LOANS]),
        shortfall=int(measures[SHORTFALL]) / 100,
    )


def percent_of(part: int, whole: int) -> float | None:
    """Return None if the whole is zero. The sums are made Python's integers first, which cannot overflow."""
    return 100 * int(part) / int(whole) if whole else None


def label_of(month: int | None) -> str | None:
    """Return a month as YYYY-MM. There is no month until house prices have been published."""
    return None if month is None else month_label(month)
