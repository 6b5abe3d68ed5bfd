"""A valuation loan by loan."""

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
    indexed, frame = block.indexed(table), block.frame
    values = np.where(indexed.valued, indexed.values, np.nan)
    types = frame["property_type"].to_numpy()
    type_names = [str(kind) for kind in PROPERTY_TYPES]
    valuations, balances = frame["valuation"].to_numpy(), frame["balance"].to_numpy()
    return pl.DataFrame(
        {
            "loan_id": frame["loan_id"],
            "index_area": pl.Series([None, *table.areas], dtype=pl.String).gather(indexed.sources + 1),
            "indexed_value": values / 100,
            "ltv_pct": balances * 100 / values,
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
        },
        nan_to_null=True,
    )


def explain_loan(home: Block, table: IndexTable, market: Market) -> ExplainedLoan:
    return ExplainedLoan(LoanValue(**loan_values(home, table).row(0, named=True)), explain(home, table, market))
