"""How loans moved between LTV bands from one valuation to another.

A loan's state is the position of its band. After the last band comes "unvalued", and after that not being in the book.
"""

from itertools import product

import numpy as np

from housetick.books.block import Block, Indexed
from housetick.books.bridging.matching import Matches
from housetick.books.sums import sums_by
from housetick.contracts.portfolio import Migration, PortfolioSettings
from housetick.market.series import Ints


def loan_states(block: Block, indexed_homes: Indexed, settings: PortfolioSettings) -> Ints:
    """Return the state of each loan, which is that of its home."""
    unvalued = len(settings.band_names)
    bands = np.searchsorted(settings.edges_bp, np.ceil(block.homes.ltvs_bp(indexed_homes)))
    return np.where(indexed_homes.valued, bands, unvalued)[block.home_rows]


def migration_sums(
    *, old_block: Block, old_states: Ints, block: Block, states: Ints, matches: Matches, settings: PortfolioSettings
) -> Ints:
    """Return the number of loans and their latest balance, with a row for each old state and each new one in turn."""
    absent = len(settings.band_names) + 1
    state_count = absent + 1
    old_rows, rows = matches.in_both()
    states_before = np.full(len(block), absent)
    states_before[rows] = old_states[old_rows]
    moves = np.concatenate([states_before * state_count + states, old_states[matches.gone] * state_count + absent])
    balances = np.concatenate([block.column("balance"), old_block.column("balance")[matches.gone]])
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
