"""A valuation loan by loan."""

from dataclasses import replace

import numpy as np
import polars as pl

from housetick.books.block import REGION_NAMES, Block
from housetick.books.indexing import IndexLevel
from housetick.books.working import explain
from housetick.contracts.choices import LoanFilter
from housetick.contracts.errors import InputError
from housetick.contracts.portfolio import ExplainedLoan, LoanValue
from housetick.market.house_prices import PROPERTY_TYPES
from housetick.market.market import Market
from housetick.market.series import Floats, Ints
from housetick.processors.portfolio.model.kernel import Sale, Stress
from housetick.processors.portfolio.model.settings import BAND_FIELDS, Desk


def loan_values(block: Block, desk: Desk, stress: Stress | None = None) -> pl.DataFrame:
    """The fields of LoanValue as columns, in the block's order. Bands and losses are there only if they are known."""
    homes = block.homes if block.homes is block else block.homes.take(block.home_rows)
    table, frame = desk.table, homes.frame
    indexed = homes.indexed(table, stress.shocks if stress else None)
    values = np.where(indexed.valued, indexed.values, np.nan)
    types = frame["property_type"].to_numpy()
    type_names = [str(kind) for kind in PROPERTY_TYPES]
    valuations, balances = frame["valuation"].to_numpy(), block.column("balance")
    secured, shares = homes.column("balance") + homes.optional("prior_charges", 0), homes.optional("share", 1.0)
    owned, bands = np.maximum(np.rint(values * shares), 1), {} if stress else desk.bands(homes)
    aged, fallen = homes.column("month") <= desk.due.month, (indexed.factors < desk.due.factor) & indexed.valued
    more = {name: column / 100 if name in BAND_FIELDS else column for name, column in bands.items()}
    if stress:
        more |= _losses(homes, balances, secured - owned * stress.sale.kept, stress.sale)
    optional = (
        pl.Series(name, column, nan_to_null=True).set(pl.Series(~indexed.valued), None) for name, column in more.items()
    )
    return pl.DataFrame(
        {
            "loan_id": block.frame["loan_id"],
            "index_area": pl.Series([None, *table.areas], dtype=pl.String).gather(indexed.sources + 1),
            "indexed_value": values / 100,
            "ltv_pct": secured * 100 / owned,
            "index_level": pl.Series([level.label for level in IndexLevel]).gather(indexed.levels),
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
            "due": pl.Series(["no", "age", "fall", "age and fall"]).gather(aged + 2 * fallen),
        },
        nan_to_null=True,
    ).hstack(list(optional))


def _losses(homes: Block, balances: Ints, uncovered: Floats, sale: Sale) -> dict[str, Floats]:
    """A home's loss is shared among its parts by balance."""
    whole = homes.column("balance")
    short = np.clip(np.rint(uncovered + sale.costs), 0, whole) * (balances / np.maximum(whole, 1))
    default = np.minimum(homes.optional("default", sale.default) * sale.default_multiple, 1)
    chance = default * homes.optional("possession", sale.possession)
    return {"sale_shortfall": np.rint(short) / 100, "expected_loss": np.rint(short * chance) / 100}


def wanted(only: LoanFilter | None, desk: Desk, stress: Stress | None) -> pl.Expr:
    if only is LoanFilter.REFERRED and (stress or not desk.calibration):
        raise InputError(f'Referrals need a calibration in the settings of "{desk.portfolio}", and no scenario.')
    return pl.lit(True) if only is None else pl.col("due") != "no" if only is LoanFilter.DUE else pl.col("referred")


def explain_loan(block: Block, loan_id: str, desk: Desk, market: Market) -> ExplainedLoan:
    """`block` holds the loan, and any other part on its home."""
    rows = block.find([loan_id])
    parts = block.take(np.union1d(rows, block.find(block.take(rows).home_ids, "home_id")))
    loan = LoanValue(**loan_values(parts, desk).filter(pl.col("loan_id") == loan_id).row(0, named=True))
    working, more = explain(parts.homes, desk.table, market), []
    if len(parts) > 1:
        more.append(f"It is one of {len(parts)} parts on this home, which is indexed from their latest valuation.")
    if loan.ltv_pct is not None and (loan.secured != loan.balance or loan.share_pct != 100):
        more.append(f"The LTV is all lending on the home, {loan.secured:,.2f}, over {loan.share_pct:g}% of its value.")
    return ExplainedLoan(loan, replace(working, steps=(*working.steps, *more)), market.version)
