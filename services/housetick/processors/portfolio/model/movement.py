"""Why a book's value moved, in parts that add up to the change with nothing left over.

The homes that stay in the book are valued again after each step of movement_steps.py, so every part is a sum of its
own. Only then does a home take any new valuation.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from housetick.books.block import Block
from housetick.books.sums import Sums
from housetick.contracts.portfolio import Movement
from housetick.market.series import Ints
from housetick.processors.portfolio.model.inputs import ValuationInputs
from housetick.processors.portfolio.model.migrations import loan_states, migration_sums, migrations_from
from housetick.processors.portfolio.model.movement_steps import values_after_each_step
from housetick.processors.portfolio.model.valuation import label_of

_INDEXED_FROM = ("valuation", "month", "property_type", "place_name")
"""A home counts as revalued if any of these has changed."""


class _Pence(NamedTuple):
    """The elements of the sums' `values`, in their stored order."""

    opening_value: int
    closing_value: int
    re_referencing: int
    revisions: int
    new_months: int
    series_changes: int
    new_loans: int
    redeemed_loans: int
    revalued_loans: int


@dataclass(frozen=True, slots=True, kw_only=True)
class _Stayers:
    """The homes that are in both books. Each array has an element for each of them."""

    old_rows: Ints
    new_rows: Ints
    revalued: NDArray[np.bool_]


def movement_sums(*, old_block: Block, old_inputs: ValuationInputs, block: Block, inputs: ValuationInputs) -> Sums:
    """Compare some loans as they were with the same loans as they are. Both are put in the later settings' bands."""
    old_homes = old_block.homes
    homes = block.homes
    opening = old_homes.indexed(old_inputs.table)
    closing = homes.indexed(inputs.table)
    stayers = _stayers(old_homes, homes)
    steps = values_after_each_step(old_homes.take(stayers.old_rows), old_table=old_inputs.table, table=inputs.table)
    pence = _Pence(
        opening_value=opening.values.sum(),
        closing_value=closing.values.sum(),
        re_referencing=(steps.re_referenced - opening.values[stayers.old_rows]).sum(),
        revisions=(steps.revised - steps.re_referenced).sum(),
        new_months=(steps.run_on - steps.revised).sum(),
        series_changes=(steps.on_new_series - steps.run_on).sum(),
        new_loans=np.delete(closing.values, stayers.new_rows).sum(),
        redeemed_loans=-np.delete(opening.values, stayers.old_rows).sum(),
        revalued_loans=(closing.values[stayers.new_rows] - steps.on_new_series)[stayers.revalued].sum(),
    )
    migrations = migration_sums(
        old_block=old_block,
        old_states=loan_states(old_block, opening, inputs.settings),
        block=block,
        states=loan_states(block, closing, inputs.settings),
        settings=inputs.settings,
    )
    return Sums(values=np.array(pence, dtype=np.int64), migrations=migrations)


def movement_from(
    sums: Sums, *, old_inputs: ValuationInputs, inputs: ValuationInputs, from_version: int, version: int
) -> Movement:
    """Turn the `movement_sums` of a whole book into its movement."""
    pence = _Pence._make(sums["values"].tolist())
    return Movement(
        portfolio=inputs.portfolio,
        from_version=from_version,
        version=version,
        from_as_at=label_of(old_inputs.table.as_at),
        as_at=label_of(inputs.table.as_at),
        opening_value=pence.opening_value / 100,
        closing_value=pence.closing_value / 100,
        change=(pence.closing_value - pence.opening_value) / 100,
        re_referencing=pence.re_referencing / 100,
        revisions=pence.revisions / 100,
        new_months=pence.new_months / 100,
        series_changes=pence.series_changes / 100,
        new_loans=pence.new_loans / 100,
        redeemed_loans=pence.redeemed_loans / 100,
        revalued_loans=pence.revalued_loans / 100,
        migrations=migrations_from(sums["migrations"], inputs.settings),
    )


def _stayers(old_homes: Block, homes: Block) -> _Stayers:
    if old_homes is homes:
        every_row = np.arange(len(homes))
        return _Stayers(old_rows=every_row, new_rows=every_row, revalued=np.zeros(len(homes), np.bool_))
    both = _keyed(old_homes).join(_keyed(homes), on="key", suffix="_now", maintain_order="left")
    unchanged = pl.all_horizontal(pl.col(name) == pl.col(f"{name}_now") for name in _INDEXED_FROM)
    return _Stayers(
        old_rows=both["row"].to_numpy(),
        new_rows=both["row_now"].to_numpy(),
        revalued=both.select(~unchanged).to_series().to_numpy(),
    )


def _keyed(homes: Block) -> pl.DataFrame:
    """Return each home's row, the key that finds it in another block, and what it is indexed from."""
    # Each block numbers its places in its own way, so they are compared by name.
    place_names = pl.Series([f"{area}|{sector}" for area, sector in homes.places.pairs], dtype=pl.String)
    # A book with no home ids has no keys. This is the key that HOME_KEY gives to a loan that is alone on its home.
    key = pl.col("key") if "key" in homes.frame.columns else "l" + pl.col("loan_id")
    keyed = homes.frame.with_columns(place_name=place_names.gather(homes.frame["place"]), key=key)
    return keyed.select("key", *_INDEXED_FROM).with_row_index("row")
