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
from housetick.market.panel import Flags, Ints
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

MODEL_REVISION = 4
"""This is raised whenever the same logs would give a different result."""

TYPE_NAMES = tuple(str(property_type) for property_type in PROPERTY_TYPES)

# These measures are derived from the kernel's, and follow them in each row of the sums.
_NEGATIVE_LOANS = MEASURES
NEGATIVE_BALANCE = MEASURES + 1
_VALUED_BALANCE = MEASURES + 2
_ALL_MEASURES = MEASURES + 3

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
    edges_bp = narrow_edges_bp(settings, thresholds_bp)
    cube, totals = band_sums(block, table, edges_bp, due=due, stress=stress)
    region_count, type_count, level_count, band_count, _ = cube.shape

    # Most of the cube's cells have no loans, and nearly all do when the block is small, so only the others are read.
    all_cells = cube.reshape(-1, MEASURES)
    cells = np.flatnonzero(all_cells[:, LOANS])
    region_and_type, level_and_band = np.divmod(cells, level_count * band_count)
    levels, bands = np.divmod(level_and_band, band_count)
    measures = _with_derived_measures(
        all_cells[cells], valued=levels < IndexLevel.NO_VALUATION, above_par=bands > edges_bp.index(PAR_BP)
    )

    by_region_and_type = _added_up(measures, groups=region_and_type, shape=(region_count, type_count))
    by_level_and_band = _added_up(measures, groups=level_and_band, shape=(level_count, band_count))
    narrow_bands = by_level_and_band[_VALUED_LEVELS].sum(axis=0)
    from_each_band_up = narrow_bands[::-1].cumsum(axis=0)[::-1]
    return Sums(
        regions=by_region_and_type.sum(axis=1),
        types=by_region_and_type.sum(axis=0),
        bases=by_level_and_band.sum(axis=1),
        bands=_widened(narrow_bands, edges_bp=edges_bp, wide_edges_bp=settings.edges_bp),
        above=from_each_band_up[[edges_bp.index(threshold) + 1 for threshold in thresholds_bp]],
        totals=totals,
    )


def narrow_edges_bp(settings: PortfolioSettings, thresholds_bp: Iterable[int]) -> tuple[int, ...]:
    """Return, in order, every LTV at which the settings' bands or these thresholds need the loans to be divided."""
    return tuple(sorted({*settings.edges_bp, *thresholds_bp, PAR_BP}))


def _with_derived_measures(cells: Ints, *, valued: Flags, above_par: Flags) -> Ints:
    """Append _NEGATIVE_LOANS, NEGATIVE_BALANCE and _VALUED_BALANCE to the kernel's measures of some cells."""
    negative = valued & above_par
    measures = np.empty((len(cells), _ALL_MEASURES), dtype=np.int64)
    measures[:, :MEASURES] = cells
    # Of a loan that has no value, only the count, the balance and the valuation mean anything.
    measures[~valued, VALUE:] = 0
    measures[:, _NEGATIVE_LOANS] = cells[:, LOANS] * negative
    measures[:, NEGATIVE_BALANCE] = cells[:, BALANCE] * negative
    measures[:, _VALUED_BALANCE] = cells[:, BALANCE] * valued
    return measures


def _added_up(measures: Ints, *, groups: Ints, shape: tuple[int, int]) -> Ints:
    """Add each row of measures to its group. The groups are numbered through an array of this shape, row by row."""
    sums = np.zeros((*shape, _ALL_MEASURES), dtype=np.int64)
    # NumPy adds into a flat array many times as fast.
    targets = np.add.outer(groups * _ALL_MEASURES, np.arange(_ALL_MEASURES))
    np.add.at(sums.ravel(), targets.ravel(), measures.ravel())
    return sums


def _widened(narrow_bands: Ints, *, edges_bp: tuple[int, ...], wide_edges_bp: tuple[int, ...]) -> Ints:
    """Add each narrow band into the wide band that holds it. Every wide edge is among the narrow `edges_bp`."""
    first_narrow_bands = [0, *(edges_bp.index(edge) + 1 for edge in wide_edges_bp)]
    return np.add.reduceat(narrow_bands, first_narrow_bands)


def summarise(sums: Sums, settings: PortfolioSettings, *, portfolio: str, version: int, as_at: int | None) -> Valuation:
    """Turn the `partial_sums` of a whole book into its valuation."""
    measures = sums["regions"].sum(axis=0).tolist()
    whole_book = split_of("", measures)
    unvalued = split_of("", sums["bases"][_UNVALUED_LEVELS].sum(axis=0).tolist())
    by_level = _splits((level.label for level in IndexLevel), sums["bases"])
    return Valuation(
        portfolio=portfolio,
        version=version,
        model_revision=MODEL_REVISION,
        as_at=label_of(as_at),
        loans=whole_book.loans,
        balance=whole_book.balance,
        valuation=measures[VALUATION] / 100,
        indexed_value=whole_book.indexed_value,
        weighted_ltv_pct=whole_book.weighted_ltv_pct,
        aggregate_ltv_pct=percent_of(measures[OWED], measures[OWNED]),
        negative_equity_loans=whole_book.negative_equity_loans,
        negative_equity_balance=measures[NEGATIVE_BALANCE] / 100,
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
    return tuple(split_of(name, measures) for name, measures in zip(names, rows.tolist(), strict=True))


def _with_loans(splits: Iterable[Split]) -> tuple[Split, ...]:
    return tuple(split for split in splits if split.loans)


def split_of(name: str, measures: Sequence[int]) -> Split:
    """Turn one row of the sums into pounds and percent."""
    return Split(
        name=name,
        loans=measures[LOANS],
        balance=measures[BALANCE] / 100,
        indexed_value=measures[VALUE] / 100,
        weighted_ltv_pct=percent_of(measures[WEIGHTED_LTV], measures[_VALUED_BALANCE]),
        negative_equity_loans=measures[_NEGATIVE_LOANS],
        shortfall=measures[SHORTFALL] / 100,
    )


def percent_of(part: int, whole: int) -> float | None:
    """Return None if the whole is zero. The sums are made Python's integers first, which cannot overflow."""
    return 100 * int(part) / int(whole) if whole else None


def label_of(month: int | None) -> str | None:
    """Return a month as YYYY-MM. There is no month until house prices have been published."""
    return None if month is None else month_label(month)
