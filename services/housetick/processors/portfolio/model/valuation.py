"""A portfolio's valuation: partial sums that add up, and the totals made from them."""

from collections.abc import Sequence

import numpy as np

from housetick.books.block import REGION_NAMES, Block
from housetick.books.indexing import IndexLevel, IndexTable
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
"""Raised whenever the same logs would give a different result."""

_NEGATIVE_LOANS, NEGATIVE_BALANCE, _VALUED_BALANCE = range(MEASURES, MEASURES + 3)


def partial_sums(
    block: Block,
    table: IndexTable,
    settings: PortfolioSettings,
    thresholds_bp: Sequence[int] = (),
    due: Due = Due(),
    stress: Stress | None = None,
) -> Sums:
    """A row for each region, type, level and band; one for the loans above each threshold; and the kernel's totals."""
    edges = tuple(sorted({*settings.edges_bp, *thresholds_bp, PAR_BP}))
    cube, totals = band_sums(block, table, edges, due, stress)
    cube[:, :, IndexLevel.NO_VALUATION :, :, VALUE:] = 0
    valued = (np.arange(len(IndexLevel)) < IndexLevel.NO_VALUATION)[:, None]
    negative = valued & (np.arange(len(edges) + 1) > edges.index(PAR_BP))
    loans, balance = cube[..., LOANS], cube[..., BALANCE]
    cube = np.concatenate([cube, np.stack([loans * negative, balance * negative, balance * valued], axis=-1)], axis=-1)

    bands = np.zeros((len(settings.edges_bp) + 1, cube.shape[-1]), dtype=np.int64)
    own_band = np.searchsorted(settings.edges_bp, [*edges, edges[-1] + 1])
    by_level = cube.sum((0, 1))
    narrow = by_level[: IndexLevel.NO_VALUATION].sum(axis=0)
    np.add.at(bands, own_band, narrow)
    above = np.array([narrow[edges.index(edge) + 1 :].sum(axis=0) for edge in thresholds_bp], dtype=np.int64)
    by_place = cube.sum((2, 3))
    return Sums(
        regions=by_place.sum(1), types=by_place.sum(0), bases=by_level.sum(1), bands=bands, above=above, totals=totals
    )


def summarise(sums: Sums, settings: PortfolioSettings, portfolio: str, version: int, as_at: int | None) -> Valuation:
    regions, types, levels, bands = (sums[name] for name in ("regions", "types", "bases", "bands"))
    row = regions.sum(axis=0)
    total, unvalued = split_of("", row), split_of("", levels[IndexLevel.NO_VALUATION :].sum(axis=0))
    by_level = [split_of(level.label, levels[level]) for level in IndexLevel]
    return Valuation(
        portfolio=portfolio,
        version=version,
        model_revision=MODEL_REVISION,
        as_at=None if as_at is None else month_label(as_at),
        loans=total.loans,
        balance=total.balance,
        valuation=int(row[VALUATION]) / 100,
        indexed_value=total.indexed_value,
        weighted_ltv_pct=total.weighted_ltv_pct,
        aggregate_ltv_pct=_percent(row[OWED], row[OWNED]),
        negative_equity_loans=total.negative_equity_loans,
        negative_equity_balance=int(row[NEGATIVE_BALANCE]) / 100,
        shortfall=total.shortfall,
        unvalued_loans=unvalued.loans,
        unvalued_balance=unvalued.balance,
        ltv_bands=tuple(map(split_of, settings.band_names, bands)),
        regions=tuple(split for split in map(split_of, REGION_NAMES, regions) if split.loans),
        property_types=tuple(split for split in map(split_of, map(str, PROPERTY_TYPES), types) if split.loans),
        index_levels=tuple(by_level[: IndexLevel.NO_VALUATION]),
        unvalued=tuple(split for split in by_level[IndexLevel.NO_VALUATION :] if split.loans),
    )


def split_of(name: str, row: Ints) -> Split:
    return Split(
        name=name,
        loans=int(row[LOANS]),
        balance=int(row[BALANCE]) / 100,
        indexed_value=int(row[VALUE]) / 100,
        weighted_ltv_pct=_percent(row[WEIGHTED_LTV], row[_VALUED_BALANCE]),
        negative_equity_loans=int(row[_NEGATIVE_LOANS]),
        shortfall=int(row[SHORTFALL]) / 100,
    )


def _percent(part: int, whole: int) -> float | None:
    return 100 * int(part) / int(whole) if whole else None
