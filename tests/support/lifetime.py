"""A made-up equity-release tape, and the same loans priced in plain pandas with QuantLib's puts.

The prices are those of INDEX_CSV. The life table is short and has round rates, so the chance that a loan ends in each
year can be worked out here: of the healthy, a tenth die and a tenth enter care each year, and nobody passes 95.
"""

import math
from datetime import date

import numpy as np
import pandas as pd
import QuantLib
from hypothesis import strategies as st

from tests.support.markets import INDEX_CSV, write

DAY = date(2020, 4, 30)
KEEP = ("--keep", "Broker", "--keep", "Completed")
CRASH = "property -30%"
BASIS_TOML = """
[basis.flat]
deferment_pct = 1
deferment_date = 2020-01-31
volatility_pct = 13
rate_pct = 3
life_table = "lives.csv"
sale_costs_pct = 2
sale_delay_years = 0.5
index_linked = {growth_pct = 4, drift_pct = 0, volatility_pct = 8}
"""
_OLDEST = 95
_LIVES_CSV = "age,male,female,p_enter_ltc,p_death_in_ltc\n" + "".join(
    f"{age},0.1,0.1,0.1,0.3\n" for age in range(60, _OLDEST + 1)
)
_REGIONS = {"SW19 3AA": "London", "CF10 1AA": "Wales"}
_PRICES = {"London": {1: 400, 2: 440, 3: 500}, "Wales": {1: 200, 2: 180, 3: 160}}


def write_inputs(folder, tape):
    """Write a tape and all that it is priced on, and return the arguments with which a file command takes them."""
    write(folder, "lives.csv", _LIVES_CSV)
    book = write(folder, "lifetime.csv", tape.to_csv(index=False))
    basis = write(folder, "basis.toml", BASIS_TOML)
    return (book, "--basis", basis, "--index", write(folder, "index.csv", INDEX_CSV))


def lifetime_tape(loans, seed=1):
    """Return a tape of single borrowers, in which some loans are index-linked, draw more, or have no valuation."""
    random = np.random.default_rng(seed)

    def some_of(choices):
        return [choices[position] for position in random.integers(len(choices), size=loans)]

    tape = pd.DataFrame(
        {
            "loan_id": [f"L{number:05}" for number in random.permutation(loans)],
            "postcode": some_of(list(_REGIONS)),
            "valuation": some_of([150_000, 176_000, 250_000, 333_333, 480_000, None]),
            "valuation_date": "2020-01-15",
            "balance": random.integers(2_000_000, 20_000_000, loans) / 100,
            "balance_date": some_of(["2020-01-31", "2020-03-31"]),
            "rate_pct": some_of([3.5, 5.25, 6.9]),
            "born_1": some_of(["1935-09-20", "1940-06-01", "1945-02-11", "1950-12-25"]),
            "sex_1": some_of(["male", "female"]),
            "product": some_of(["roll-up", "roll-up", "index-linked"]),
            "drawdown": some_of([0, 0, 4000]),
            "Broker": some_of(["007", "010", "Direct", None]),
            "Completed": some_of(["2017-12-31", "2018-01-01", "2019-11-05", None]),
        }
    )
    tape["undrawn"] = tape.drawdown * 2.5
    tape.loc[tape.valuation.isna(), "valuation_date"] = None
    return tape


def _years_from(start, day):
    return (day - date.fromisoformat(start)).days / 365.25


def _years_of(loan, day, *, deferment, volatility_points):
    """Yield what is expected of one loan in each year."""
    is_linked = loan["product"] == "index-linked"
    growth = (1 + loan.rate_pct / 100) * (1.04 if is_linked else 1)
    drawings = [min(loan.drawdown, max(loan.undrawn - year * loan.drawdown, 0)) for year in range(40)]
    last_year = _OLDEST - loan.age + 1
    for year in range(1, last_year + 1):
        running = 0.8**year if year < last_year else 0
        ending = 0.8 ** (year - 1) - running
        term = year + 0.5
        owed = loan.owed * growth**term
        owed += sum(amount * growth ** (term - end) for end, amount in enumerate(drawings[: year - 1], start=1))
        if is_linked:
            forward = loan.indexed_value * 0.98 * 1.04**term
            deviation = (8 + volatility_points) / 100 * math.sqrt(term + _years_from(loan.valuation_date, day))
        else:
            forward = loan.indexed_value * 0.98 * math.exp((0.03 - deferment) * term)
            deviation = (13 + volatility_points) / 100 * math.sqrt(term)
        shortfall = ending * QuantLib.blackFormula(QuantLib.Option.Put, owed, forward, deviation)
        drawn = running * drawings[year - 1]
        yield {
            "loan_id": loan.loan_id,
            "year": year,
            "loans_ending": ending,
            "balance_due": ending * owed,
            "guarantee_shortfall": shortfall,
            "net_receipts": ending * owed - shortfall,
            "drawdowns": drawn,
            "net_cash_flow": ending * owed - shortfall - drawn,
            "present_value": (ending * owed - shortfall) * math.exp(-0.03 * term) - drawn * math.exp(-0.03 * year),
            "guarantee_cost": shortfall * math.exp(-0.03 * term),
        }


def priced_in_pandas(tape, *, day=DAY, month=3, prices_pct=0, deferment_pct=1, volatility_points=0):
    """Return the loans with their prices, and a row for each year of each loan that has one. `month` is of 2020."""
    loans = tape.copy()
    loans["Completed"] = pd.to_datetime(loans["Completed"])
    loans["region"] = loans.postcode.map(_REGIONS)
    loans["age"] = [round(_years_from(born, day)) for born in loans.born_1]
    shock = 1 + prices_pct / 100
    now = loans.region.map(lambda region: _PRICES[region][month])
    in_january = loans.region.map(lambda region: _PRICES[region][1])
    loans["indexed_value"] = (loans.valuation.astype(float) * now / in_january).round(2) * shock
    then = [_PRICES[region][int(dated[5:7])] for region, dated in zip(loans.region, loans.balance_date, strict=True)]
    indexed = loans.balance.where(loans["product"] == "roll-up", (loans.balance * now / then).round(2) * shock)
    loans["owed"] = indexed * (1 + loans.rate_pct / 100) ** [max(_years_from(d, day), 0) for d in loans.balance_date]
    loans["balance"] = loans.owed.round(2)
    loans["ltv_pct"] = 100 * loans.owed / loans.indexed_value
    years = pd.DataFrame(
        year
        for _, loan in loans[loans.indexed_value.notna()].iterrows()
        for year in _years_of(loan, day, deferment=deferment_pct / 100, volatility_points=volatility_points)
    )
    sums = years.groupby("loan_id").sum()
    loans["guarantee_cost"] = loans.loan_id.map(sums.guarantee_cost)
    loans["loan_value"] = loans.loan_id.map(sums.present_value)
    return loans, years


GROUPINGS = {
    "Broker": lambda loans: loans["Broker"],
    "Completed:year": lambda loans: loans["Completed"].dt.strftime("%Y"),
    "region": lambda loans: loans.region,
    "product": lambda loans: loans["product"],
    "age": lambda loans: loans.age,
    "ltv_pct:30,60": lambda loans: pd.cut(
        loans.ltv_pct, [0, 30, 60, np.inf], labels=["up to 30%", "30 to 60%", "over 60%"]
    ),
    "unpriced": lambda loans: loans.loan_value.isna().map({True: "no_valuation", False: None}),
}
FILTERS = {
    "Broker = 007": lambda loans: loans["Broker"] == "007",
    "Broker is missing": lambda loans: loans["Broker"].isna(),
    "Completed >= 2018": lambda loans: loans["Completed"].dt.year >= 2018,
    "product = index-linked": lambda loans: loans["product"] == "index-linked",
    "age > 75": lambda loans: loans.age > 75,
    "ltv_pct <= 50": lambda loans: loans.ltv_pct <= 50,
    "balance > 90,000": lambda loans: loans.balance > 90_000,
    "guarantee_cost > 1000": lambda loans: loans.guarantee_cost > 1000,
    "rate_pct = 5.25": lambda loans: loans.rate_pct == 5.25,
    "undrawn > 0": lambda loans: loans.undrawn > 0,
    "unpriced is not missing": lambda loans: loans.loan_value.isna(),
}


def _weighted_ltv(loans):
    valued = loans[loans.ltv_pct.notna()]
    return np.average(valued.ltv_pct, weights=valued.balance) if len(valued) else np.nan


MEASURES = {
    "loans": len,
    "balance": lambda loans: loans.balance.sum(),
    "indexed_value": lambda loans: loans.indexed_value.sum(min_count=1),
    "weighted_ltv_pct": _weighted_ltv,
    "guarantee_cost": lambda loans: loans.guarantee_cost.sum(min_count=1),
    "loan_value": lambda loans: loans.loan_value.sum(min_count=1),
    "unpriced_loans": lambda loans: loans.loan_value.isna().sum(),
    "unpriced_balance": lambda loans: loans.balance[loans.loan_value.isna()].sum(),
    "weighted:rate_pct": lambda loans: np.average(loans.rate_pct, weights=loans.balance),
}

groupings = st.lists(st.sampled_from(list(GROUPINGS)), max_size=3, unique=True)
filters = st.lists(st.sampled_from(list(FILTERS)), max_size=2, unique=True)


def passing(loans, where):
    for condition in where:
        loans = loans[FILTERS[condition](loans)]
    return loans


def assert_slice_agrees(rows, loans, *, by, where):
    """Hold a slice's rows, which have every one of MEASURES, to pandas. Money may differ by a penny a loan."""
    chosen = passing(loans, where)
    columns = [GROUPINGS[grouping](chosen) for grouping in by]
    groups = {}
    for position in range(len(chosen)):
        groups.setdefault(_group_key(column.iloc[position] for column in columns), []).append(position)
    rows_by_key = {_group_key(list(row.values())[: len(by)]): row for row in rows}
    assert rows_by_key.keys() == groups.keys()
    for key, positions in groups.items():
        for name, measure in MEASURES.items():
            tolerance = {"loans": 0, "unpriced_loans": 0}.get(name, 1e-4 if "_pct" in name else 0.01 * len(positions))
            found = np.nan if rows_by_key[key][name] is None else rows_by_key[key][name]
            expected = measure(chosen.iloc[positions])
            np.testing.assert_allclose(found, expected, rtol=1e-9, atol=tolerance, err_msg=f"{name} of {key}")


def assert_cash_flows_agree(found, loans, years, *, where):
    """Hold a data frame of cash flows to pandas. A year's money may differ by two pence a loan."""
    chosen = passing(loans, where)
    expected = years[years.loan_id.isin(chosen.loan_id)].drop(columns="loan_id").groupby("year", as_index=False).sum()
    assert list(found.columns) == list(expected.columns)
    assert list(found.year) == list(expected.year)
    for name in expected.columns:
        tolerance = (1e-6 if name == "loans_ending" else 0.02) * len(chosen)
        np.testing.assert_allclose(found[name].astype(float), expected[name], rtol=0, atol=tolerance, err_msg=name)


def _group_key(values):
    return tuple(None if pd.isna(value) else value for value in values)
