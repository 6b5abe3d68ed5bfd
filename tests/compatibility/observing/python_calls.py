"""Observe what signatures do not show: the keywords that `**terms` takes, and the columns of data frames.

Each function is called with every keyword that it takes, so the loss of one fails the call, and its message names it.
"""

import warnings
from contextlib import chdir

import pandas as pd

import housetick
from housetick import affordability, nneg, ownership
from tests.compatibility.surface import Surface

_DAY = "2020-01-31"
_PAPER_TERMS = {
    "case": "base",
    "advance": "lump",
    "age": [65, 65],
    "sex": ["male", "female"],
    "charge_pct": 3.2,
    "data_through": 2014,
    "growth_pct": 6,
    "drift_pct": 0.4,
    "volatility_pct": 8,
}
_SCENARIO_KEYS = {
    "shock_pct": -20,
    "shocks": [{"region": "London", "path_pct": [-10, -10]}],
    "sale_discount_pct": 15,
    "sale_costs_pct": 3,
    "sale_costs": 1000,
    "default_pct": 2,
    "default_multiple": 2,
    "possession_pct": 50,
}
_HOME = {"income": 65_000, "value": 190_000, "rate_pct": 4.4, "expected_growth_pct": 2.7}


def observe_python_calls(folder):
    surface = Surface()

    def call(subject, function, *arguments, **keywords):
        returned = function(*arguments, **keywords)
        for keyword in keywords:
            surface.add(subject, member=f"keyword {keyword}")
        if isinstance(returned, pd.DataFrame):
            add_columns(subject, returned)
        return returned

    def add_columns(subject, frame):
        for column in frame.columns:
            surface.add(subject, member=f"column {column}")

    with chdir(folder), warnings.catch_warnings(action="ignore", category=housetick.HousetickWarning):
        _call_portfolio(call, add_columns)
        _call_nneg(call, add_columns)
        _call_affordability(call)
        _call_ownership(call, add_columns)
    return surface


def _call_portfolio(call, add_columns):
    valued = housetick.value(
        "faulty-book.csv", "index.csv", skip_bad_rows=True, definitions="desk.toml", portfolio="main"
    )
    add_columns("housetick.ValuedPortfolio.loans", valued.loans)
    add_columns("housetick.ValuedPortfolio.rejects", valued.rejects)
    for split in ("ltv_bands", "regions", "property_types", "index_levels", "unvalued"):
        call(f'housetick.ValuedPortfolio.split("{split}")', valued.split, split)
    call("housetick.ValuedPortfolio.what_if", valued.what_if, **_SCENARIO_KEYS)
    call("housetick.ValuedPortfolio.what_if", valued.what_if, path_pct=[-10, -10])
    call("housetick.ValuedPortfolio.stressed_loans", valued.stressed_loans, **_SCENARIO_KEYS)
    call("housetick.ValuedPortfolio.breaking_points", valued.breaking_points)
    call("housetick.backtest", housetick.backtest, "price-paid.csv", "index.csv")


def _call_nneg(call, add_columns):
    priced = nneg.price("equity-release.csv", "models.toml", "index.csv", on=_DAY)
    add_columns("housetick.nneg.PricedBook.loans", priced.loans)
    add_columns("housetick.nneg.PricedBook.rejects", priced.rejects)
    loan = {"value": 300_000, "advance": 90_000, "rate_pct": 6, "age": [72], "sex": ["male"]}
    drawings = {"product": "roll-up", "drawdown": 1000, "undrawn": 5000}
    call("housetick.nneg.quote", nneg.quote, "models.toml", on=_DAY, **loan, **drawings)
    call("housetick.nneg.rate_card", nneg.rate_card, "models.toml", on=_DAY)
    call("housetick.nneg.breakeven", nneg.breakeven, 4.5, **_PAPER_TERMS)
    call("housetick.nneg.grid", nneg.grid, [4.5], [0.5], **_PAPER_TERMS)


def _call_affordability(call):
    costs = {"property_tax_pct": 1, "upkeep_pct": 2, "transaction_pct": 0.6}
    dhai = "housetick.affordability.dhai"
    call(dhai, affordability.dhai, **_HOME, **costs, tax_rate_pct=15)
    call(dhai, affordability.dhai, **_HOME, itemise=2014, state_tax_pct=3)
    call(dhai, affordability.dhai, **_HOME, council_tax=1500, stamp_duty=_DAY, country="wales")
    running_costs = {"property_tax_pct": 1, "insurance_pct": 0.05, "council_tax": 1500}
    call("housetick.affordability.hoi", affordability.hoi, [200_000], income=60_000, rate_pct=6, **running_costs)
    call("housetick.affordability.history", affordability.history, "models.toml", "index.csv")
    call("housetick.affordability.ranking", affordability.ranking, "models.toml", "index.csv")


def _call_ownership(call, add_columns):
    home = {"price": 150_000, "rent_rate_pct": 2.75}
    mortgage = {"mortgage_rate_pct": 5, "growth_pct": 1}
    outlook = {"years": 25, "inflation_pct": 2, "social_rent_pct": 2.75}
    call("housetick.ownership.purchaser", ownership.purchaser, **home, **mortgage, **outlook, share_pct=50)
    market = {"market_rent_pct": 6, "incomes": [20_000, 25_000, 32_000]}
    call("housetick.ownership.products", ownership.products, **home, **mortgage, **market)
    household = {"income": 35_000, "joint": True, "savings": 10_000, "debt_payments": 3000}
    call("housetick.ownership.largest_share", ownership.largest_share, **home, **household)
    development = {"value": 160_000, "cost": 120_000, "share_pct": 50, "rent_rate_pct": 2, "borrowing_rate_pct": 6}
    call("housetick.ownership.grant", ownership.grant, **development, grant_paid=26_000, homes=10)
    buying_out = {"staircasing_pct": 3, "interest_pct": 5.5, "price_series": "ukhpi/{area}/all"}
    call("housetick.ownership.staircasing", ownership.staircasing, "register.csv", "index.csv", **buying_out)
    _, audited_sales = ownership.audit("shared-sales.csv")
    add_columns("housetick.ownership.audit", audited_sales)
