"""Low-cost home ownership as Python functions. Rates and shares are in percent."""

from collections.abc import Mapping

import pandas as pd

from housetick.contracts.ownership import SCHEME, SchemeFigures, Surplus
from housetick.contracts.records import from_fields
from housetick.processors.ownership.model.landlord import Development, GrantFigures
from housetick.processors.ownership.model.products import Products
from housetick.processors.ownership.model.purchase import SOCIAL_RENT_PCT, Purchase, PurchaserFigures
from housetick.processors.ownership.model.register import Register
from housetick.processors.ownership.model.taxpayer import DEBT_PAYMENTS, Audit, Demand, Household, LargestShare
from housetick.processors.ownership.readers.definition_file import read_scheme
from housetick.processors.ownership.readers.lettings_file import read_lettings
from housetick.processors.ownership.readers.sales_file import read_audit
from housetick.processors.ownership.readers.tables import read_cohorts
from housetick.readers.frames import DefinitionSource, Source, Sources, market_of, opened, section_of, warn

__all__ = ["audit", "demand", "grant", "largest_share", "products", "purchaser", "scheme", "staircasing"]
__path__: list[str] = []
"""This lets the import paths that were published under this module be found. See contracts/old_paths.py."""


def purchaser(**terms: object) -> PurchaserFigures:
    """`terms` are price, share_pct, rent_rate_pct and mortgage_rate_pct; and any of growth_pct, years, inflation_pct
    and social_rent_pct."""
    return from_fields(Purchase, terms).figures()


def products(**terms: object) -> pd.DataFrame:
    """`terms` are any of price, growth_pct, mortgage_rate_pct, rent_rate_pct, market_rent_pct and incomes."""
    return pd.DataFrame(from_fields(Products, terms).figures()).set_index("product")


def largest_share(**terms: object) -> LargestShare:
    """`terms` are price and income; and any of joint, savings, rent_rate_pct and debt_payments."""
    return from_fields(Household, terms).largest_share()


def grant(**terms: object) -> GrantFigures:
    """`terms` are value, cost, share_pct, rent_rate_pct and borrowing_rate_pct; and any of grant_paid and homes."""
    return from_fields(Development, terms).figures()


def audit(
    sales: Source, *, rent_rate_pct: float = SOCIAL_RENT_PCT, debt_payments: float = DEBT_PAYMENTS
) -> tuple[Audit, pd.DataFrame]:
    """The totals, and a row for each sale."""
    remarks: list[str] = []
    usual = from_fields(
        Household, {"price": 1, "income": 0, "rent_rate_pct": rent_rate_pct, "debt_payments": debt_payments}
    )
    audited = read_audit(opened(sales, "sales"), usual, remarks.append)
    warn(remarks)
    return Audit.of(audited), pd.DataFrame(audited)


def demand(lettings: Source, *, quartiles: Mapping[str, float] | None = None, grant: float | None = None) -> Demand:
    """`quartiles` are purchasers' lower quartiles of income, by region. `grant` is for a new social home."""
    remarks: list[str] = []
    found = read_lettings(opened(lettings, "lettings"), quartiles or {}, remarks.append)
    warn(remarks)
    return Demand.among(found, grant)


def staircasing(register: Source, index: Sources, **terms: object) -> Surplus:
    """`terms` are staircasing_pct; and any of interest_pct and price_series."""
    remarks: list[str] = []
    shares = from_fields(Register, {**terms, "cohorts": read_cohorts(opened(register, "register"), remarks.append)})
    market = market_of(remarks, index=index)
    warn(remarks)
    return shares.surplus("register", market)


def scheme(definition: DefinitionSource, index: Sources, *, name: str | None = None) -> SchemeFigures:
    """`definition` is a TOML file's path, or a dictionary of a scheme's keys."""
    remarks: list[str] = []
    name, section, path = section_of(definition, SCHEME, name)
    figures = read_scheme(name, section, path, remarks.append).figures(name, market_of(remarks, index=index))
    warn(remarks)
    return figures
