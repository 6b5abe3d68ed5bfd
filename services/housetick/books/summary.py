"""The few totals by which a book is compared with the one that it replaces."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import cast

import polars as pl

from housetick.books.block import Block
from housetick.contracts.changes import BookSummary


@dataclass(frozen=True, slots=True, kw_only=True)
class BookTotals:
    """Sums over some loans, which hold every part on each of their homes. Money is in pence."""

    loans: int
    balance: int
    valued_balance: int
    balance_times_ltv: float
    latest_valuation: date | None

    @classmethod
    def of(cls, loans: pl.DataFrame) -> "BookTotals":
        # Laying loans out as a block is slow, and is needed here only to combine the parts on a home.
        homes = Block.of(loans).homes.frame if "home_id" in loans.columns else loans
        balance = pl.col("balance")
        prior_charges = pl.col("prior_charges").fill_null(0) if "prior_charges" in homes.columns else pl.lit(0)
        share = pl.col("share").fill_null(1.0) if "share" in homes.columns else pl.lit(1.0)
        ltv = (balance + prior_charges) / (pl.col("valuation") * share)
        valued = homes.filter(pl.col("valuation") > 0).select(balance=balance.sum(), weighted=(balance * ltv).sum())
        return cls(
            loans=loans.height,
            balance=int(loans["balance"].sum()),
            valued_balance=valued["balance"].item(),
            balance_times_ltv=valued["weighted"].item(),
            latest_valuation=cast(date | None, loans["valuation_date"].max()),
        )


def summary_of(parts: Sequence[BookTotals], cut_off: date | None) -> BookSummary:
    """Add up the totals of all the parts of a book."""
    valued_balance = sum(part.valued_balance for part in parts)
    balance_times_ltv = sum(part.balance_times_ltv for part in parts)
    return BookSummary(
        loans=sum(part.loans for part in parts),
        balance=sum(part.balance for part in parts) / 100,
        ltv_pct=100 * balance_times_ltv / valued_balance if valued_balance else None,
        cut_off=cut_off,
        latest_valuation=max((part.latest_valuation for part in parts if part.latest_valuation), default=None),
    )
