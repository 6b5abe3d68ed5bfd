from dataclasses import astuple
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from housetick.contracts.errors import HousetickWarning, InputError
from housetick.ownership import audit, demand, grant, largest_share, products, purchaser
from tests.support.markets import write
from tests.support.system import housetick

PUBLISHED = Path(__file__).parent / "published"
FIGURE_10, FIGURE_29 = (pd.read_csv(PUBLISHED / f"{name}.csv") for name in ("purchaser_figure10", "grant_figures29_30"))


def test_figure_10():
    for row in FIGURE_10.itertuples():
        rates = {"rent_rate_pct": row.rent_rate_pct, "mortgage_rate_pct": row.mortgage_rate_pct}
        found = purchaser(price=row.price, share_pct=row.share * 100, growth_pct=row.real_growth_pct, **rates)
        assert astuple(found)[:3] == approx((row.first_year_rent, row.mortgage_annuity, row.first_year_cost), abs=1)
        assert (found.total_cost, found.net_return) == approx((row.cost_25y, row.net_return_25y), abs=11)
        expected = None if np.isnan(row.incremental_return_pct) else approx(row.incremental_return_pct, abs=0.001)
        assert found.incremental_return_pct == expected


def test_every_product_with_its_incomes():
    found, paper = products(growth_pct=2.7), FIGURE_10.query("real_growth_pct == 2.7").set_index("product")
    assert found.net_return.to_dict() == approx(paper.net_return_25y.to_dict(), abs=11)
    assert found.median_income.to_dict() == approx((paper.first_year_cost * 25_475 / 7617).to_dict(), abs=5)
    assert found.income_needed["full ownership"] == approx(10_884 / 0.3, abs=4)
    assert "market rent" in housetick("ownership", "products").out


def test_figures_29_and_30():
    for row in FIGURE_29.itertuples():
        terms = {"share_pct": 50, "rent_rate_pct": 2, "borrowing_rate_pct": 6, "homes": row.units}
        found = grant(value=row.market_value, cost=row.total_cost, grant_paid=row.grant_paid, **terms)
        assert found.grant_requirement == approx(row.grant_requirement, abs=1)
        assert found.total_excess_grant == approx(row.total_excess_grant, abs=2 * row.units)


def test_the_commands_give_the_papers_figures():
    flags = ("--price", 150_000, "--share", 50, "--rent-rate", 2.762, "--mortgage-rate", 5.417, "--growth", 0)
    found = housetick("ownership", "purchaser", *flags, "--json").json
    assert [found[key] for key in ("first_year_cost", "total_cost", "net_return")] == approx(
        [7617, 160_065, 18_510], abs=11
    )
    flags = ("--value", 150_373, "--cost", 150_373, "--share", 75, "--rent-rate", 0, "--grant-paid", 37_116)
    assert housetick("ownership", "grant", *flags, "--borrowing-rate", 6, "--json").json["funding_ratio_pct"] == approx(
        98.7, abs=0.1
    )
    assert housetick("ownership", "grant", *flags, "--borrowing-rate", 0).err.startswith("--borrowing-rate:")
    assert housetick("ownership", "saving", "--homes", 691, "--grant", 68_950, "--json").json == {"saving": 47_644_450}


def test_no_interest_and_no_inflation_are_plain_sums():
    found = purchaser(price=100_000, share_pct=50, rent_rate_pct=2, mortgage_rate_pct=0, inflation_pct=0)
    assert (found.first_year_cost, found.total_cost) == approx((3000, 75_000))


def test_the_largest_share_pays_its_own_rent():
    # Half of 200,000 leaves 2,000 of rent. 3 x (35,000 - 3,000 - 2,000) + 10,000 is that half.
    found = largest_share(price=200_000, income=35_000, joint=True, savings=10_000, rent_rate_pct=2)
    assert astuple(found) == approx((50, 100_000, 90_000, 2000, True))
    assert astuple(largest_share(price=200_000, income=61_000)) == (100, 200_000, 200_000, 0, False)
    assert largest_share(price=200_000, income=2000, savings=10_000).share_pct == 5


SALES = """Sale ID,Price,Share %,Income,Second income,Savings,Grant
=1+1,"£200,000",40,20000,15000,10000,30000
000123,200000,50,20000,15000,10000,30000
C,200000,25,61000,,,26000
"""


def test_an_audit(tmp_path):
    sales = write(tmp_path, "sales.csv", SALES)
    ran = housetick("ownership", "audit", sales, "--rent-rate", 2, "--out", tmp_path / "out.csv", "--json")
    assert list(ran.json.values()) == approx([3, 2, 200 / 3, 1, (20_000 + 150_000) / 2, 20_000 + 26_000])
    assert list(pd.read_csv(tmp_path / "out.csv", dtype=str).sale) == ["'=1+1", "000123", "C"]
    with pytest.raises(InputError, match='line 4, column "Income": "lots" is not a number'):
        audit(write(tmp_path, "bad.csv", SALES.replace("61000", "lots")))


def test_demand_is_scaled_as_in_the_paper():
    rows = [("London", 27_204, 40, 4)] * 3511 + [
        ("London", 27_203, 30, 2),
        ("East", 30_000, 41, 2),
        ("North West", 30_000, 30, 5),
    ]
    rows += [("North East", 0, 30, 1)] * (61_208 - len(rows)) + [("London", None, None, None)] * 82_295
    lettings = pd.DataFrame(rows, columns=["region", "income", "age", "people"])
    with pytest.warns(HousetickWarning, match="2004-05"):
        found = demand(lettings, grant=1000)
    assert (found.could_buy, found.demand, found.saving) == (3511, 8232, 8_232_000)
    assert demand(lettings.head(4000), quartiles={"london": 20_000}).could_buy == 3512
