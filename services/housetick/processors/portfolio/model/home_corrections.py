"""The part of a calibration that is about one home: whether it was new, and how its price stood among its neighbours'.

A home's *neighbours* are the sales of its own postcode and type. A tape has no address, so they include its own. Its
*gap* is the logarithm of its indexed value over their mean. A cheap home catches up, and a dear one falls back.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import Annotated, NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray
from pydantic import Field

from housetick.books.block import Block
from housetick.books.indexing import NO_VALUATION, IndexTable
from housetick.contracts.records import Given
from housetick.market.panel import Flags, Floats
from housetick.market.sales_index import SalesIndex, share_of_premium_worn_off

_LARGEST_GAP = 0.7
"""A home at twice or half its neighbours' price is unlike them, and is corrected no further."""
_RESALES_FOR_HALF_WEIGHT = 3

Coefficient = Annotated[float, Field(ge=-3, le=3)]


class HomeFacts(NamedTuple):
    """What the corrections read, with an element for each home. Each is zero where the sales say nothing."""

    gap: Floats
    neighbours: Floats
    new_resales: Floats
    """How many of the neighbours were bought new, and have been resold."""
    new_excess: Floats
    """Their mean log growth beyond the local index's."""


@dataclass(frozen=True, slots=True, kw_only=True)
class GapSlopes(Given):
    """What a gap is multiplied by, for a home with at least `neighbours`, if it is below their mean or above it."""

    neighbours: Annotated[int, Field(ge=1)]
    below: Coefficient
    above: Coefficient


@dataclass(frozen=True, slots=True, kw_only=True)
class HomeCorrections(Given):
    """Terms that are added to the logarithm of a value. The first three are for a home that was new when valued.

    `new_build_wear` is reached over eight years. `neighbours_level` plus `neighbours_slope` times the neighbours'
    `new_excess` counts the more, the more of them have been resold.
    """

    new_build_wear: Coefficient
    neighbours_level: Coefficient
    neighbours_slope: Coefficient
    gap_slopes: tuple[GapSlopes, ...]

    def __post_init__(self) -> None:
        if self.group_sizes != sorted(set(self.group_sizes)):
            raise ValueError("gap_slopes: their neighbours must rise")

    @property
    def group_sizes(self) -> list[int]:
        return [slopes.neighbours for slopes in self.gap_slopes]

    def factors(self, facts: HomeFacts, *, new_build: Flags, years: Floats) -> Floats:
        """Return what each home's value is multiplied by. `years` are those since its valuation."""
        coefficients = [self.new_build_wear, self.neighbours_level, self.neighbours_slope]
        for slopes in self.gap_slopes:
            coefficients += [slopes.below, slopes.above]
        terms = correction_terms(facts, new_build=new_build, years=years, group_sizes=self.group_sizes)
        # A product of matrices could round differently for a home that is in a block of another size.
        return np.asarray(np.exp(sum(term * size for term, size in zip(terms, coefficients, strict=True))))


def correction_terms(facts: HomeFacts, *, new_build: Flags, years: Floats, group_sizes: list[int]) -> list[Floats]:
    """Return what each coefficient of HomeCorrections multiplies, in the order of its fields."""
    weight_of_neighbours = new_build * facts.new_resales / (facts.new_resales + _RESALES_FOR_HALF_WEIGHT)
    terms: list[Floats] = [
        share_of_premium_worn_off(new_build, years),
        weight_of_neighbours,
        weight_of_neighbours * facts.new_excess,
    ]
    groups = np.searchsorted(group_sizes, facts.neighbours, side="right") - 1
    for group in range(len(group_sizes)):
        terms.append((groups == group) * np.clip(facts.gap, -_LARGEST_GAP, 0))
        terms.append((groups == group) * np.clip(facts.gap, 0, _LARGEST_GAP))
    return terms


def home_facts(homes: Block, table: IndexTable, sales_index: SalesIndex) -> HomeFacts:
    """Look up each home's neighbours, and index their mean price as the home itself is indexed."""
    neighbours = _finder_for(sales_index).rows_for(homes.frame)
    mean_homes = homes.frame.select(
        "place", "property_type", month=neighbours["month"].fill_null(NO_VALUATION), valuation=neighbours["price"]
    )
    mean_values = Block(mean_homes.fill_null(0), homes.places).indexed(table).values
    values = homes.indexed(table).values
    has_a_gap = (mean_values > 0) & (values > 0)

    def figures(column: str) -> Floats:
        return neighbours[column].cast(pl.Float64).fill_null(0).to_numpy()

    return HomeFacts(
        gap=np.log(np.divide(values, mean_values, out=np.ones(len(homes)), where=has_a_gap)),
        neighbours=figures("sales"),
        new_resales=figures("new_resales"),
        new_excess=figures("new_excess"),
    )


class _NeighbourFinder:
    """Finds homes among a country's two million postcodes and types, by hashes that are sorted once."""

    def __init__(self, sales_index: SalesIndex) -> None:
        hashes = _hashes_of(sales_index.postcodes)
        order = np.argsort(hashes)
        self._hashes = hashes[order]
        self._postcodes = sales_index.postcodes.drop("postcode", "property_type")[order]

    def rows_for(self, homes: pl.DataFrame) -> pl.DataFrame:
        """Return each home's row of the postcodes, which is all null if it has none."""
        if not len(self._hashes):
            return self._postcodes.clear(homes.height)
        wanted = _hashes_of(homes)
        rows = np.searchsorted(self._hashes, wanted).clip(max=len(self._hashes) - 1)
        is_missing = pl.Series(self._hashes[rows] != wanted)
        return self._postcodes.select(pl.all().gather(pl.Series(rows).set(is_missing, None)))


_finder_for = lru_cache(maxsize=2)(_NeighbourFinder)


def _hashes_of(rows: pl.DataFrame) -> NDArray[np.uint64]:
    return rows.select("postcode", "property_type").hash_rows().to_numpy()
