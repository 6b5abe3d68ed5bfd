"""A valuation loan by loan. It does the same arithmetic as the kernel, and keeps each loan's figures."""

from dataclasses import replace
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from housetick.books.block import Block, Indexed
from housetick.books.indexing import IndexLevel
from housetick.books.loans import in_user_units
from housetick.books.places import REGION_NAMES
from housetick.books.placing import PostcodeCheck, postcode_checks
from housetick.books.working import explain
from housetick.contracts.choices import LoanFilter, PropertyType
from housetick.contracts.errors import InputError
from housetick.contracts.portfolio import FIVE_AREAS, ExplainedLoan, LoanValue
from housetick.market.house_prices import PROPERTY_TYPES
from housetick.market.market import Market
from housetick.market.series import Floats, Ints
from housetick.processors.portfolio.model.inputs import ValuationInputs
from housetick.processors.portfolio.model.kernel import Due, Sale, Stress
from housetick.processors.portfolio.model.value_bands import HomeBands, home_bands

_NOT_DUE = "no"
_NO_VALUATION = 0
"""A block holds this for a valuation that is missing."""


def loan_values(block: Block, inputs: ValuationInputs, stress: Stress | None = None) -> pl.DataFrame:
    """Return the fields of LoanValue as columns, in the block's order.

    The columns of losses are there only under a stress, and those of bands only with a calibration and no stress.
    """
    homes = _home_of_each_loan(block)
    indexed = homes.indexed(inputs.table, stress.shocks if stress else None)
    values = np.where(indexed.valued, indexed.values, np.nan)
    valuations = homes.column("valuation")
    balances = block.column("balance")
    types = homes.column("property_type")
    secured = homes.column("balance") + homes.optional("prior_charges", default=0)
    shares = homes.optional("share", default=1.0)
    owned = np.maximum(np.rint(values * shares), 1)

    checks = postcode_checks(homes, inputs.table.geography)

    optional_columns = {}
    if stress:
        uncovered = secured - owned * stress.sale.kept
        optional_columns = _loss_columns(homes, balances=balances, uncovered=uncovered, sale=stress.sale)
    elif inputs.calibration:
        optional_columns = _band_columns(home_bands(homes, inputs, inputs.calibration))

    columns = {
        "loan_id": block.frame["loan_id"],
        "index_area": _index_areas(indexed, inputs.table.areas),
        "indexed_value": values / 100,
        "ltv_pct": secured * 100 / owned,
        "index_level": pl.Series([level.label for level in IndexLevel]).gather(indexed.levels),
        "index_type": _index_types(indexed, types),
        "balance": in_user_units("balance", pl.Series(balances)),
        "valuation": in_user_units("valuation", pl.Series(valuations).replace(_NO_VALUATION, None)),
        "valuation_date": homes.frame["valuation_date"],
        "postcode": homes.frame["postcode"],
        "property_type": in_user_units("property_type", pl.Series(types)),
        "region": pl.Series(REGION_NAMES).gather(indexed.regions),
        "home_id": _home_ids(block),
        "secured": secured / 100,
        "share_pct": in_user_units("share", pl.Series(shares)),
        "due": _reasons_due(homes, indexed, inputs.due),
        "postcode_check": pl.Series([check.label for check in PostcodeCheck]).gather(checks),
    }
    frame = pl.DataFrame(columns, nan_to_null=True)
    frame = frame.hstack([_null_if_unvalued(name, column, indexed) for name, column in optional_columns.items()])
    if inputs.calibration and not stress:
        frame = frame.with_columns(calibration=pl.lit(inputs.settings.calibration_in_use))
    return frame


def _home_of_each_loan(block: Block) -> Block:
    """Return a row for each loan, with the figures of its home. The parts on one home have equal rows."""
    if block.homes is block:
        return block
    return block.homes.take(block.home_rows)


def _index_areas(indexed: Indexed, areas: list[str]) -> pl.Series:
    # A home that follows no area's series has the position -1, which becomes the null at the front.
    return pl.Series([None, *areas], dtype=pl.String).gather(indexed.area_positions + 1)


def _index_types(indexed: Indexed, types: NDArray[np.uint8]) -> pl.Series:
    """Name the type of the series that each home follows, or give null if it follows none."""
    # The all-types series stands in the place of the unknown type, which is position 0.
    names = ["all" if kind is PropertyType.UNKNOWN else str(kind) for kind in PROPERTY_TYPES]
    followed_types = types * indexed.by_type
    return pl.Series([None, *names]).gather(np.where(indexed.area_positions < 0, 0, followed_types + 1))


def _home_ids(block: Block) -> pl.Series:
    if "home_id" in block.frame.columns:
        return block.frame["home_id"]
    return pl.repeat(None, len(block), dtype=pl.String, eager=True)


def _reasons_due(homes: Block, indexed: Indexed, due: Due) -> pl.Series:
    aged = homes.column("month") <= due.month
    fallen = (indexed.factors < due.factor) & indexed.valued
    # Age counts 1 and a fall counts 2, so their sum picks one of the four reasons.
    return pl.Series([_NOT_DUE, "age", "fall", "age and fall"]).gather(aged + 2 * fallen)


def _band_columns(bands: HomeBands) -> dict[str, NDArray[Any]]:
    return {
        "calibrated_value": bands.pence.value / 100,
        "low_95": bands.pence.low_95 / 100,
        "low_68": bands.pence.low_68 / 100,
        "high_68": bands.pence.high_68 / 100,
        "high_95": bands.pence.high_95 / 100,
        "bands_doubtful": bands.doubtful,
        "referred": bands.referred,
    }


def _loss_columns(homes: Block, *, balances: Ints, uncovered: Floats, sale: Sale) -> dict[str, NDArray[Any]]:
    """Share each home's loss among its parts by balance. `uncovered` is what is secured, less what a sale brings."""
    home_balances = homes.column("balance")
    shortfalls = np.clip(np.rint(uncovered + sale.costs), 0, home_balances)
    shortfalls *= balances / np.maximum(home_balances, 1)
    default = np.minimum(homes.optional("default", default=sale.default) * sale.default_multiple, 1)
    chance = default * homes.optional("possession", default=sale.possession)
    return {"sale_shortfall": np.rint(shortfalls) / 100, "expected_loss": np.rint(shortfalls * chance) / 100}


def _null_if_unvalued(name: str, column: NDArray[Any], indexed: Indexed) -> pl.Series:
    return pl.Series(name, column, nan_to_null=True).set(pl.Series(~indexed.valued), None)


def loan_filter(only: LoanFilter | None, inputs: ValuationInputs, stress: Stress | None) -> pl.Expr:
    """Return the condition that picks the wanted rows of `loan_values`."""
    if only is None:
        return pl.lit(True)
    if only is LoanFilter.DUE:
        return pl.col("due") != _NOT_DUE
    if stress or not inputs.calibration:
        raise InputError(
            f'Referrals need a calibration in the settings of "{inputs.portfolio}", such as "{FIVE_AREAS}", '
            "and no scenario."
        )
    return pl.col("referred")


def explain_loan(block: Block, loan_id: str, *, inputs: ValuationInputs, market: Market) -> ExplainedLoan:
    """Return a loan's figures and their working. `block` must hold the loan, and any other part on its home."""
    loan_rows = block.find([loan_id])
    same_home_rows = block.find(block.take(loan_rows).home_ids, "home_id")
    parts = block.take(np.union1d(loan_rows, same_home_rows))
    figures = loan_values(parts, inputs).filter(pl.col("loan_id") == loan_id)
    loan = LoanValue(**figures.row(0, named=True))

    working = explain(parts.homes, inputs.table, market)
    steps = list(working.steps)
    if len(parts) > 1:
        steps.append(f"It is one of {len(parts)} parts on this home, which is indexed from their latest valuation.")
    if loan.ltv_pct is not None and (loan.secured != loan.balance or loan.share_pct != 100):
        steps.append(f"The LTV is all lending on the home, {loan.secured:,.2f}, over {loan.share_pct:g}% of its value.")
    if loan.bands_doubtful:
        steps.append("The valuation is from before 2000, so its error bands are doubtful.")
    if loan.low_68 is not None and inputs.calibration_note:
        steps.append(inputs.calibration_note)
    return ExplainedLoan(loan=loan, working=replace(working, steps=tuple(steps)), version=market.version)
