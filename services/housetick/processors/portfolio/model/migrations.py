"""How loans moved between LTV bands from one valuation to another.

A loan's state is the position of its band. After the last band comes "unvalued", and after that not being in the book.
"""

from itertools import product

import numpy as np
import polars as pl

from housetick.books.block import Block, Indexed
from housetick.books.sums import sums_by
from housetick.contracts.portfolio import Migration, PortfolioSettings
from housetick.market.series import Ints


def loan_states(block: Block, indexed_homes: Indexed, settings: PortfolioSettings) -> Ints:
    """Return the state of each loan, which is that of its home."""
    unvalued = len(settings.band_names)
    bands = np.searchsorted(settings.edges_bp, np.ceil(block.homes.ltvs_bp(indexed_homes)))
    return np.where(indexed_homes.valued, bands, unvalued)[block.home_rows]


def migration_sums(
    *, old_block: Block, old_states: Ints, block: Block, states: Ints, settings: PortfolioSettings
) -> Ints:
    """Return the number of loans and their latest balance, with a row for each old state and each new one in turn."""
    absent = len(settings.band_names) + 1
    state_count = absent + 1
    if old_block is block:
        moves = old_states * state_count + states
        balances = block.column("balance")
    else:
        before = old_block.frame.select("loan_id", old_balance="balance", old_state=pl.Series(old_states))
        after = block.frame.select("loan_id", "balance", state=pl.Series(states))
        either = before.join(after, on="loan_id", how="full").select(
            move=pl.col("old_state").fill_null(absent) * state_count + pl.col("state").fill_null(absent),
            balance=pl.coalesce("balance", "old_balance"),
        )
        moves = either["move"].to_numpy()
        balances = either["balance"].to_numpy()
    return sums_by(moves, state_count**2, np.ones(len(moves)), balances)


def migrations_from(sums: Ints, settings: PortfolioSettings) -> tuple[Migration, ...]:
    """Name the rows of a whole book's `migration_sums` that have any loans."""
    in_the_book = [*settings.band_names, "unvalued"]
    moves = product([*in_the_book, "new"], [*in_the_book, "redeemed"])
    return tuple(
        Migration(before=before, after=after, loans=loans, balance=pence / 100)
        for (before, after), (loans, pence) in zip(moves, sums.tolist(), strict=True)
        if loans
    )
