"""The columns that each valued loan has. Exports, filters, sorts and slices all read them from here.

A part on a home has its own balance and its share of any loss. Its value, its LTV and its place are the home's.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from housetick.books.indexing import IndexLevel
from housetick.books.own_columns import own_names, with_text_decoded
from housetick.books.places import REGION_NAMES
from housetick.books.placing import PostcodeCheck, postcode_checks
from housetick.books.slicing.columns import NO_AND_YES, Column, named, null_unless, tape_column
from housetick.contracts.choices import PropertyType
from housetick.contracts.own_columns import ColumnType
from housetick.market.house_prices import PROPERTY_TYPES
from housetick.processors.portfolio.model.credit.terms import Terms
from housetick.processors.portfolio.model.inputs import ValuationInputs
from housetick.processors.portfolio.model.loan_values import ValuedLoans

NOT_DUE = "no"

_Column = Column[ValuedLoans]
_ByHome = Callable[[ValuedLoans], NDArray[Any]]
"""Gives an array with a cell for each home."""


def _number(name: str, label: str, by_home: _ByHome) -> _Column:
    """Return a column that is null for a home with no value."""

    def read(loans: ValuedLoans) -> pl.Series:
        return null_unless(loans.valued, loans.block.of_each_loans_home(by_home(loans)))

    return Column(name=name, label=label, type=ColumnType.NUMBER, read=read)


def _flag(name: str, label: str, by_home: _ByHome) -> _Column:
    return replace(_number(name, label, by_home), type=ColumnType.TEXT, choices=NO_AND_YES)


def _choice(name: str, label: str, choices: tuple[str, ...], position_by_home: _ByHome) -> _Column:
    def read(loans: ValuedLoans) -> pl.Series:
        return named(choices, pl.Series(loans.block.of_each_loans_home(position_by_home(loans))))

    return Column(name=name, label=label, type=ColumnType.TEXT, read=read, choices=choices)


def _of_the_home(column: _Column) -> _Column:
    """Return a column of the tape with, for each part on a home, the value that the home was given."""

    def read(loans: ValuedLoans) -> pl.Series:
        if loans.block.homes is loans.block:
            return column.read(loans)
        return column.read(ValuedLoans(loans.block.homes, loans.inputs)).gather(loans.block.home_rows)

    return replace(column, read=read)


def _index_areas(loans: ValuedLoans) -> pl.Series:
    # A home that follows no area's series has the position -1, which becomes the null at the front.
    areas = loans.inputs.table.areas
    positions = loans.block.of_each_loans_home(loans.homes.indexed.area_positions)
    return pl.Series([None, *areas], dtype=pl.Enum(areas)).gather(positions + 1)


def _index_types(loans: ValuedLoans) -> pl.Series:
    """Name the type of the series that each home follows, or give null if it follows none."""
    # The all-types series stands in the place of the unknown type, which is position 0.
    names = ["all" if kind is PropertyType.UNKNOWN else str(kind) for kind in PROPERTY_TYPES]
    indexed = loans.homes.indexed
    followed_types = loans.homes.block.column("property_type") * indexed.by_type
    positions = np.where(indexed.area_positions < 0, 0, followed_types + 1)
    return pl.Series([None, *names], dtype=pl.Enum(names)).gather(loans.block.of_each_loans_home(positions))


def _secured(loans: ValuedLoans) -> pl.Series:
    return pl.Series(loans.block.of_each_loans_home(loans.homes.secured) / 100)


def _band_edge(edge: str, loans: ValuedLoans) -> NDArray[Any]:
    return np.asarray(getattr(loans.homes.bands.pence, edge) / 100)


def _sale_shortfalls(loans: ValuedLoans) -> pl.Series:
    return null_unless(loans.valued, loans.block.shared_among_parts(loans.homes.sale_shortfalls) / 100)


def _expected_losses(loans: ValuedLoans) -> pl.Series:
    is_known = loans.block.of_each_loans_home(loans.homes.has_expected_loss)
    return null_unless(is_known, loans.block.shared_among_parts(loans.homes.expected_losses) / 100)


def _calibration_names(loans: ValuedLoans) -> pl.Series:
    return pl.repeat(loans.inputs.settings.calibration_in_use, len(loans.block), dtype=pl.String, eager=True)


_ALWAYS_EXPORTED: tuple[_Column, ...] = (
    tape_column("loan_id", label="Loan"),
    Column(name="index_area", label="Area of the index", type=ColumnType.TEXT, read=_index_areas),
    _number("indexed_value", "Indexed value", lambda loans: loans.homes.values / 100),
    _number("ltv_pct", "Indexed LTV", lambda loans: loans.homes.ltvs_pct),
    _choice(
        "index_level",
        "Level of the index",
        tuple(level.label for level in IndexLevel),
        lambda loans: loans.homes.indexed.levels,
    ),
    Column(name="index_type", label="Type of the index", type=ColumnType.TEXT, read=_index_types),
    tape_column("balance", label="Balance"),
    _of_the_home(tape_column("valuation", label="Last valuation")),
    _of_the_home(tape_column("valuation_date", label="Date of valuation")),
    _of_the_home(tape_column("postcode", label="Postcode")),
    _choice(
        "property_type",
        "Property type",
        tuple(map(str, PROPERTY_TYPES)),
        lambda loans: loans.homes.block.column("property_type"),
    ),
    _choice("region", "Region", REGION_NAMES, lambda loans: loans.homes.indexed.regions),
    tape_column("home_id", label="Home"),
    Column(name="secured", label="All lending on the home", type=ColumnType.NUMBER, read=_secured),
    _of_the_home(tape_column("share", label="Share owned", default=1.0)),
    _choice("due", "Revaluation due", (NOT_DUE, "age", "fall", "age and fall"), lambda loans: loans.homes.reasons_due),
    _choice(
        "postcode_check",
        "Check of the postcode",
        tuple(check.label for check in PostcodeCheck),
        lambda loans: postcode_checks(loans.homes.block, loans.inputs.table.geography),
    ),
)

OF_A_CALIBRATION: tuple[_Column, ...] = (
    _number("calibrated_value", "Calibrated value", partial(_band_edge, "value")),
    _number("low_95", "Bottom of the 95% band", partial(_band_edge, "low_95")),
    _number("low_68", "Bottom of the 68% band", partial(_band_edge, "low_68")),
    _number("high_68", "Top of the 68% band", partial(_band_edge, "high_68")),
    _number("high_95", "Top of the 95% band", partial(_band_edge, "high_95")),
    _flag("bands_doubtful", "Bands doubtful", lambda loans: loans.homes.bands.doubtful),
    _flag("referred", "Referred for a valuation", lambda loans: loans.homes.bands.referred),
    Column(name="calibration", label="Calibration", type=ColumnType.TEXT, read=_calibration_names),
)

OF_A_SCENARIO: tuple[_Column, ...] = (
    Column(name="sale_shortfall", label="Shortfall on a forced sale", type=ColumnType.NUMBER, read=_sale_shortfalls),
    Column(name="expected_loss", label="Expected loss", type=ColumnType.NUMBER, read=_expected_losses),
)

_NOT_EXPORTED: tuple[_Column, ...] = (
    _flag("negative_equity", "In negative equity", lambda loans: loans.homes.in_negative_equity),
    _of_the_home(tape_column("area_code", label="Area on the tape")),
    _of_the_home(tape_column("prior_charges", label="Prior charges", default=0)),
    _of_the_home(tape_column("new_build", label="New build", default=False)),
    _of_the_home(tape_column("default", label="Probability of default")),
    _of_the_home(tape_column("possession", label="Probability of possession")),
)


def _stages(loans: ValuedLoans) -> pl.Series:
    credit = loans.inputs.credit
    return pl.Series(Terms(loans.block, day=credit.day, settings=credit.settings).stages, dtype=pl.Float64)


def _term(name: str, label: str) -> _Column:
    return replace(tape_column(name, label=label), may_be_left_out=True)


_OF_LOAN_TERMS: tuple[_Column, ...] = (
    _term("mortgage_rate", "Interest rate on the tape"),
    _term("rate_type", "Rate type"),
    _term("rate_date", "Date of the rate"),
    _term("fixed_until", "Fixed until"),
    _term("revert_rate", "Revert rate"),
    _term("maturity_date", "Maturity date"),
    _term("repayment", "Way of repayment"),
    _term("interest_only_balance", "Interest-only balance"),
    _term("occupancy", "Occupancy"),
    _of_the_home(_term("monthly_rent", "Monthly rent")),
    _of_the_home(_term("income", "Income")),
    _term("days_past_due", "Days past due"),
    _term("origination_default", "Probability of default at origination"),
    _term("cash_flow_dependent", "Cash-flow dependent, on the tape"),
    Column(name="stage", label="Stage", type=ColumnType.NUMBER, read=_stages),
)

MOVED_BY_PRICES = frozenset(
    {"indexed_value", "ltv_pct", "due", "negative_equity", *(column.name for column in OF_A_CALIBRATION)}
)
"""The columns in which a loan may have something else after a change in house prices."""


def _exported(inputs: ValuationInputs, *, stressed: bool) -> tuple[_Column, ...]:
    if stressed:
        return _ALWAYS_EXPORTED + OF_A_SCENARIO
    return _ALWAYS_EXPORTED + OF_A_CALIBRATION if inputs.calibration else _ALWAYS_EXPORTED


def columns_of(inputs: ValuationInputs, *, stressed: bool) -> list[_Column]:
    """Return the columns that a portfolio's loans have, with or without a scenario. LTVs have its settings' bands."""
    return [
        replace(column, usual_edges=inputs.settings.ltv_bands_pct) if column.name == "ltv_pct" else column
        for column in (*_exported(inputs, stressed=stressed), *_NOT_EXPORTED, *_OF_LOAN_TERMS)
    ]


def loan_rows(loans: ValuedLoans) -> pl.DataFrame:
    """Return the fields of LoanValue, and then the lender's own columns as they are stored, in the block's order.

    The columns of losses are there only under a stress, and those of bands only with a calibration and no stress.
    """
    columns = {column.name: column.read(loans) for column in _exported(loans.inputs, stressed=loans.is_stressed)}
    own_columns = {name: loans.block.frame[name] for name in own_names(loans.block.frame)}
    return with_text_decoded(pl.DataFrame(columns | own_columns))
