"""A valuation loan by loan."""

from dataclasses import replace

import numpy as np
import polars as pl

from housetick.books.block import REGION_NAMES, Block
from housetick.books.indexing import Basis, IndexTable
from housetick.books.working import explain
from housetick.market.house_prices import PROPERTY_TYPES
from housetick.market.market import Market
from housetick.portfolio.records import ExplainedLoan, LoanValue


def loan_values(block: Block, table: IndexTable) -> pl.DataFrame:
    """The fields of LoanValue as columns, in the block's order."""
    homes = block.homes if block.homes is block else block.homes.take(block.home_rows)
    indexed, frame = homes.indexed(table), homes.frame
    values = np.where(indexed.valued, indexed.values, np.nan)
    types = frame["property_type"].to_numpy()
    type_names = [str(kind) for kind in PROPERTY_TYPES]
    valuations, balances = frame["valuation"].to_numpy(), block.column("balance")
    secured, shares = homes.column("balance") + homes.optional("prior_charges", 0), homes.optional("share", 1.0)
    return pl.DataFrame(
        {
            "loan_id": block.frame["loan_id"],
            "index_area": pl.Series([None, *table.areas], dtype=pl.String).gather(indexed.sources + 1),
            "indexed_value": values / 100,
            "ltv_pct": secured * 100 / np.maximum(np.rint(values * shares), 1),
            "index_level": pl.Series([basis.label for basis in Basis]).gather(indexed.bases),
            "index_type": pl.Series([None, "all", *type_names[1:]]).gather(
                np.where(indexed.sources < 0, 0, types * indexed.by_type + 1)
            ),
            "balance": balances / 100,
            "valuation": np.where(valuations, valuations / 100, np.nan),
            "valuation_date": frame["valuation_date"],
            "postcode": frame["postcode"],
            "property_type": pl.Series(type_names).gather(types),
            "region": pl.Series(REGION_NAMES).gather(indexed.regions),
            "home_id": block.frame.get_column(
                "home_id", default=pl.repeat(None, len(block), dtype=pl.String, eager=True)
            ),
            "secured": secured / 100,
            "share_pct": (shares * 100).round(8),
        },
        nan_to_null=True,
    )


def explain_loan(block: Block, loan_id: str, table: IndexTable, market: Market) -> ExplainedLoan:
    """`block` holds the loan, and any other part on its home."""
    rows = block.find([loan_id])
    parts = block.take(np.union1d(rows, block.find(block.take(rows).home_ids, "home_id")))
    loan = LoanValue(**loan_values(parts, table).filter(pl.col("loan_id") == loan_id).row(0, named=True))
    working, more = explain(parts.homes, table, market), []
    if len(parts) > 1:
        more.append(f"It is one of {len(parts)} parts on this home, which is indexed from their latest valuation.")
    if loan.ltv_pct is not None and (loan.secured != loan.balance or loan.share_pct != 100):
        more.append(f"The LTV is all lending on the home, {loan.secured:,.2f}, over {loan.share_pct:g}% of its value.")
    return ExplainedLoan(loan, replace(working, steps=(*working.steps, *more)), market.version)
