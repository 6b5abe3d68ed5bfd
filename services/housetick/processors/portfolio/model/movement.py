"""Why a book's value moved. Each home that stays is valued again after each step, so every part is a sum of its own.

The steps keep to the series that the home followed before: put on the new reference, then with the revised prices, then
run on to the new month. Only then may it change series, and take any new valuation.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from itertools import pairwise, product

import numpy as np
import polars as pl
from numpy.typing import NDArray

from housetick.books.block import Block, Indexed
from housetick.books.indexing import IndexLevel, IndexTable
from housetick.books.prices import PriceGrid
from housetick.books.sums import Sums, sums_by
from housetick.contracts.periods import month_label
from housetick.contracts.portfolio import MOVEMENT_PARTS, Migration, Movement, PortfolioSettings
from housetick.market.series import Floats, Ints, Series
from housetick.processors.portfolio.model.settings import Desk

_SAME = 1e-12
_RECORD = ("valuation", "month", "property_type", "where")


def movement_sums(old: Block, old_desk: Desk, new: Block, desk: Desk) -> Sums:
    before, after, was, now = old.homes, new.homes, old_desk.table, desk.table
    opening, closing = before.indexed(was), after.indexed(now)
    stayed, became, unchanged = _matches(before, after)
    steps = [opening.values[stayed], *_steps(before.take(stayed), was, now)]
    gone, fresh = np.ones(len(before), np.bool_), np.ones(len(after), np.bool_)
    gone[stayed] = fresh[became] = False
    parts = (
        *((later - earlier).sum() for earlier, later in pairwise(steps)),
        closing.values[fresh].sum(),
        -opening.values[gone].sum(),
        (closing.values[became] - steps[-1])[~unchanged].sum(),
    )
    bands = _bands(old, opening, desk.settings), _bands(new, closing, desk.settings)
    values = np.array([opening.values.sum(), closing.values.sum(), *parts], dtype=np.int64)
    return Sums(values=values, migrations=_migrations(old, new, *bands, len(desk.settings.band_names) + 2))


def movement_from(sums: Sums, old_desk: Desk, desk: Desk, from_version: int, version: int) -> Movement:
    opening, closing, *parts = sums["values"].tolist()
    names = [*desk.settings.band_names, "unvalued"]
    moves = zip(product([*names, "new"], [*names, "redeemed"]), sums["migrations"].tolist(), strict=True)
    was, now = (None if each.table.as_at is None else month_label(each.table.as_at) for each in (old_desk, desk))
    return Movement(
        *(desk.portfolio, from_version, version, was, now, opening / 100, closing / 100, (closing - opening) / 100),
        **{name: pence / 100 for name, pence in zip(MOVEMENT_PARTS, parts, strict=True)},
        migrations=tuple(Migration(*move, loans, pence / 100) for move, (loans, pence) in moves if loans),
    )


def _matches(before: Block, after: Block) -> tuple[Ints, Ints, NDArray[np.bool_]]:
    """The rows of the homes that are in both, and whether what each is indexed from is the same."""
    if before is after:
        return np.arange(len(before)), np.arange(len(before)), np.ones(len(before), np.bool_)

    def keyed(homes: Block) -> pl.DataFrame:
        where = pl.Series(list(map("|".join, homes.places.pairs)), dtype=pl.String).gather(homes.frame["place"])
        key = "key" if "key" in homes.frame.columns else "l" + pl.col("loan_id")
        return homes.frame.with_columns(where=where, key=key).select("key", *_RECORD).with_row_index()

    both = keyed(before).join(keyed(after), "key", maintain_order="left")
    same = both.select(pl.all_horizontal(pl.col(name) == pl.col(f"{name}_right") for name in _RECORD)).to_series()
    return both["index"].to_numpy(), both["index_right"].to_numpy(), same.to_numpy()


def _steps(homes: Block, was: IndexTable, now: IndexTable) -> Iterator[Ints]:
    """Pence, after re-referencing, revisions, new months and any change of series."""
    first, last = homes.indexed(was), homes.indexed(now)
    kinds, months = homes.column("property_type") * first.by_type, homes.column("month").astype(np.int64)
    own = first.levels <= IndexLevel.UNITED_KINGDOM
    chained = (
        (first.levels == IndexLevel.NATIONWIDE) & (last.levels == IndexLevel.NATIONWIDE) & (was.method is now.method)
    )

    def followed(grid: PriceGrid, as_at: int | None) -> Floats:
        """NaN for a home that had no series, or whose series lacks either month."""
        factors, span = np.full(len(homes), np.nan), range(grid.first, grid.first + len(grid.months))
        if as_at and as_at in span and (rows := own & (months >= span.start) & (months < span.stop)).any():
            used, sources = np.unique(first.sources[rows], return_inverse=True)
            prices = np.array([grid.prices(was.areas[source]) for source in used])
            factors[rows] = (
                prices[sources, kinds[rows], as_at - grid.first]
                / prices[sources, kinds[rows], months[rows] - grid.first]
            )
        return factors

    revised = followed(now.grid, was.as_at)
    if chained.any() and was.as_at and was.as_at in range(now.grid.first_priced, (now.latest or 0) + 1):
        revised[chained] = homes.indexed(now.at(was.as_at, homes.places.located(now.geography)[0])).factors[chained]
    waited = ((first.levels == IndexLevel.NOT_INDEXED) | (last.levels == IndexLevel.NOT_INDEXED)) & first.valued
    run_on, factors = np.where(waited | chained, last.factors, followed(now.grid, now.as_at)), first.factors
    for step in (followed(_relinked(was, now), was.as_at), revised, run_on):
        # A factor that is the same but for binary rounding must not tip a value over to the next penny.
        snapped = np.where(np.isclose(step, last.factors, _SAME, 0), last.factors, step)
        factors = np.where((snapped > 0) & ~np.isclose(snapped, factors, _SAME, 0), snapped, factors)
        yield np.where(factors > 0, np.maximum(np.rint(homes.column("valuation") * factors), 1), 0).astype(np.int64)
    yield last.values


@lru_cache(maxsize=1)
def _relinked(was: IndexTable, now: IndexTable) -> PriceGrid:
    """The earlier prices, on the references that their series have later."""

    def reference(series: Series) -> float:
        return math.prod(link.factor for link in series.links)

    series = {
        name: replace(each, values=each.values * (reference(now.market.series.get(name, each)) / reference(each)))
        for name, each in was.market.series.items()
    }
    return PriceGrid(replace(was.market, series=series))


def _bands(loans: Block, indexed: Indexed, settings: PortfolioSettings) -> Ints:
    """By loan. After the last band comes unvalued."""
    bands = np.searchsorted(settings.edges_bp, np.ceil(loans.homes.ltvs_bp(indexed)))
    return np.where(indexed.valued, bands, len(settings.band_names))[loans.home_rows]


def _migrations(old: Block, new: Block, old_bands: Ints, new_bands: Ints, states: int) -> Ints:
    """Loans and their latest balances, by state before and after. The last state is not being in the book."""
    if old is new:
        return sums_by(old_bands * states + new_bands, states**2, np.ones(len(new)), new.column("balance"))
    before, after = (
        block.frame.select("loan_id", "balance", band=pl.Series(bands))
        for block, bands in ((old, old_bands), (new, new_bands))
    )
    both = before.join(after, "loan_id", "full").select(
        cell=pl.col("band").fill_null(states - 1) * states + pl.col("band_right").fill_null(states - 1),
        balance=pl.coalesce("balance_right", "balance"),
    )
    return sums_by(both["cell"].to_numpy(), states**2, np.ones(both.height), both["balance"].to_numpy())
