"""A made-up lender's tape with columns of its own, and the same loans valued and sliced in plain pandas.

The prices are those of INDEX_CSV, as at March 2020. Money in the pandas version is in pounds.
"""

import operator
from itertools import pairwise

import numpy as np
import pandas as pd
from hypothesis import strategies as st

OWN_COLUMNS = ["Product", "Branch", "Months in arrears", "Rate", "Completed"]
LTV_EDGES = (50, 60, 70, 75, 80, 90, 95, 100)
_REGIONS = {"SW19 3AA": "London", "CF10 1AA": "Wales"}
_GROWTH = {
    ("London", "2020-01-15"): 500 / 400,
    ("London", "2020-02-15"): 500 / 440,
    ("Wales", "2020-01-15"): 160 / 200,
    ("Wales", "2020-02-15"): 160 / 180,
}


def lenders_tape(loans, seed=1):
    """Return a tape in which about a third of the loans share a home, and some lack a valuation or an own value."""
    random = np.random.default_rng(seed)

    def some_of(choices, size=loans):
        return [choices[position] for position in random.integers(len(choices), size=size)]

    homes = pd.DataFrame(
        {
            "home_id": [f"H{number}" for number in range(loans)],
            "postcode": some_of(list(_REGIONS)),
            "property_type": some_of(["flat", "terraced", "detached"]),
            "valuation": some_of([100_000, 176_000, 250_000, 333_333, 480_000, 612_345, None]),
            "valuation_date": some_of(["2020-01-15", "2020-02-15"]),
        }
    )
    homes.loc[homes.valuation.isna(), "valuation_date"] = None
    is_a_further_part = random.random(loans) < 0.2
    tape = homes.iloc[np.cumsum(~is_a_further_part) % loans].reset_index(drop=True)
    tape.insert(0, "loan_id", [f"L{number:05}" for number in random.permutation(loans)])
    tape["balance"] = np.where(random.random(loans) < 0.3, 60_000, random.integers(1, 25_000_000, loans) / 100)
    tape["Product"] = some_of(["BTL", "Fixed", "Tracker", "=Offset", None])
    tape["Branch"] = some_of(["007", "010", "120"])
    tape["Months in arrears"] = some_of([0, 0, 0, 1, 3, 12, None])
    tape["Rate"] = some_of([1.99, 3.25, 4.5, 6.1, -0.1, None])
    tape["Completed"] = some_of(["2017-12-31", "2018-01-01", "2018-03-31", "2018-04-01", "2019-11-05", None])
    return tape


def valued_in_pandas(tape, shock_pct=0):
    """Give each loan its home's value and LTV, and `value_share`, which is its share of that value by balance."""
    loans = tape.copy()
    loans["Completed"] = pd.to_datetime(loans["Completed"])
    loans["region"] = loans.postcode.map(_REGIONS)
    growth = [_GROWTH.get(key, np.nan) for key in zip(loans.region, loans.valuation_date, strict=True)]
    loans["indexed_value"] = (loans.valuation.astype(float) * growth * (1 + shock_pct / 100)).round(2)
    secured = loans.groupby("home_id").balance.transform("sum")
    loans["ltv_pct"] = (100 * secured / loans.indexed_value).round(9)
    loans["value_share"] = loans.indexed_value * loans.balance / secured
    return loans


def _bands(values, edges, unit=""):
    names = [f"{edge:,}" for edge in edges]
    between = [f"{low} to {high}{unit}" for low, high in pairwise(names)]
    labels = [f"up to {names[0]}{unit}", *between, f"over {names[-1]}{unit}"]
    return pd.cut(values.astype(float), [-np.inf, *edges, np.inf], labels=labels)


def _periods(loans, frequency, form):
    return loans["Completed"].dt.to_period(frequency).dt.strftime(form)


GROUPINGS = {
    "Product": lambda loans: loans["Product"],
    "Branch": lambda loans: loans["Branch"],
    "Months in arrears": lambda loans: loans["Months in arrears"],
    "Rate:0,3.25,5": lambda loans: _bands(loans["Rate"], (0, 3.25, 5)),
    "Completed": lambda loans: _periods(loans, "D", "%Y-%m-%d"),
    "Completed:year": lambda loans: _periods(loans, "Y", "%Y"),
    "Completed:quarter": lambda loans: _periods(loans, "Q", "%Y-Q%q"),
    "Completed:month": lambda loans: _periods(loans, "M", "%Y-%m"),
    "region": lambda loans: loans.region,
    "property_type": lambda loans: loans.property_type,
    "ltv_pct": lambda loans: _bands(loans.ltv_pct, LTV_EDGES, "%"),
    "ltv_pct:48,75": lambda loans: _bands(loans.ltv_pct, (48, 75), "%"),
    "balance:60000,150000": lambda loans: _bands(loans.balance, (60_000, 150_000)),
}
"""Each way of grouping, as a user writes it and as pandas does it."""

_COMPARISONS = {
    "=": operator.eq,
    "!=": operator.ne,
    ">": operator.gt,
    ">=": operator.ge,
    "<": operator.lt,
    "<=": operator.le,
}
_COMPARED = [("ltv_pct", 48), ("ltv_pct", 75), ("balance", 60_000), ("Rate", 3.25), ("Months in arrears", 1)]


def _comparison(column, sign, value):
    return lambda loans: _COMPARISONS[sign](loans[column], value)


FILTERS = {
    **{
        f"{column} {sign} {value}": _comparison(column, sign, value)
        for column, value in [*_COMPARED, ("Completed", "2018-03-31")]
        for sign in _COMPARISONS
    },
    "Product = BTL": lambda loans: loans["Product"] == "BTL",
    "Product != BTL": lambda loans: loans["Product"] != "BTL",
    'Product = "=Offset"': lambda loans: loans["Product"] == "=Offset",
    "Product in Fixed, Tracker": lambda loans: loans["Product"].isin(["Fixed", "Tracker"]),
    "Product not in (Fixed, Tracker)": lambda loans: ~loans["Product"].isin(["Fixed", "Tracker"]),
    "Product is missing": lambda loans: loans["Product"].isna(),
    "Branch = 007": lambda loans: loans["Branch"] == "007",
    "Months in arrears in 1, 3": lambda loans: loans["Months in arrears"].isin([1, 3]),
    "Completed = 2018-Q1": lambda loans: loans["Completed"].between("2018-01-01", "2018-03-31"),
    "Completed > 2018": lambda loans: loans["Completed"].dt.year > 2018,
    "ltv_pct is not missing": lambda loans: loans.ltv_pct.notna(),
    "negative_equity = yes": lambda loans: loans.ltv_pct > 100,
    "region = wales": lambda loans: loans.region == "Wales",
    "postcode starts with SW": lambda loans: loans.postcode.str.startswith("SW"),
}
"""Each filter, as a user writes it and as pandas does it."""


def _mean_by_balance(loans, column):
    given = loans[loans[column].notna()]
    return np.average(given[column].astype(float), weights=given.balance) if len(given) else np.nan


MEASURES = {
    "loans": len,
    "balance": lambda loans: loans.balance.sum(),
    "indexed_value": lambda loans: loans.value_share.sum(min_count=1),
    "weighted_ltv_pct": lambda loans: _mean_by_balance(loans, "ltv_pct"),
    "negative_equity_balance": lambda loans: (
        loans.balance[loans.ltv_pct > 100].sum() if loans.ltv_pct.notna().any() else np.nan
    ),
    "unvalued_loans": lambda loans: loans.ltv_pct.isna().sum(),
    "sum:Rate": lambda loans: loans["Rate"].astype(float).sum(min_count=1),
    "mean:Months in arrears": lambda loans: loans["Months in arrears"].astype(float).mean(),
    "weighted:Rate": lambda loans: _mean_by_balance(loans, "Rate"),
}

groupings = st.lists(st.sampled_from(list(GROUPINGS)), max_size=3, unique=True)
filters = st.lists(st.sampled_from(list(FILTERS)), max_size=2, unique=True)
sorts = st.lists(
    st.tuples(st.sampled_from(["ltv_pct", "balance", "Product", "Completed", "Rate"]), st.booleans()),
    max_size=2,
    unique_by=lambda sort: sort[0],
)
"""Pairs of a column and whether it is sorted downwards."""


def passing(loans, where):
    for condition in where:
        loans = loans[FILTERS[condition](loans)]
    return loans


def _key(values):
    return tuple(None if pd.isna(value) else value for value in values)


def assert_slice_agrees(rows, loans, *, by, where):
    """Hold a slice's rows, which have every one of MEASURES, to pandas. A share of a home may differ by a penny."""
    chosen = passing(loans, where)
    groups = {}
    columns = [GROUPINGS[grouping](chosen) for grouping in by]
    for position in range(len(chosen)):
        groups.setdefault(_key(column.iloc[position] for column in columns), []).append(position)
    rows_by_key = {_key(list(row.values())[: len(by)]): row for row in rows}
    assert len(rows) == len(groups)
    assert rows_by_key.keys() == groups.keys()
    for key, positions in groups.items():
        group = chosen.iloc[positions]
        for name, measure in MEASURES.items():
            tolerance = 0.01 * len(group) if name == "indexed_value" else 1e-6
            if name == "weighted_ltv_pct":
                tolerance = 100 * 0.02 * len(group) / group.balance.min()
            found = np.nan if rows_by_key[key][name] is None else rows_by_key[key][name]
            np.testing.assert_allclose(found, measure(group), rtol=0, atol=tolerance, err_msg=f"{name} of {key}")


def ids_in_order(loans, *, where, sort, top):
    """Return the ids of the loans that a listing should have. With a top and no sort, the order is by balance."""
    sort = sort or ([("balance", True)] if top else [])
    columns = [*(column for column, _ in sort), "loan_id"]
    ascending = [*(not descending for _, descending in sort), True]
    return list(passing(loans, where).sort_values(columns, ascending=ascending).loan_id[:top])


def written(sort):
    return [f"{column}:{'desc' if descending else 'asc'}" for column, descending in sort]
