"""The models against the National Audit Office's published figures, and against cases worked by hand."""

from dataclasses import asdict
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from housetick.contracts.errors import InputError
from housetick.ownership import audit, grant, largest_share, net_saving, products, purchaser
from tests.support.markets import write
from tests.support.system import housetick

PUBLISHED = Path(__file__).parent / "published"
FIGURE_10 = pd.read_csv(PUBLISHED / "purchaser_figure10.csv")
FIGURE_29 = pd.read_csv(PUBLISHED / "grant_figures29_30.csv")


def test_figure_10():
    for row in FIGURE_10.itertuples():
        rates = {"rent_rate_pct": row.rent_rate_pct, "mortgage_rate_pct": row.mortgage_rate_pct}
        figures = purchaser(price=row.price, share_pct=row.share * 100, growth_pct=row.real_growth_pct, **rates)
        assert figures.first_year_rent == approx(row.first_year_rent, abs=1)
        assert figures.mortgage_annuity == approx(row.mortgage_annuity, abs=1)
        assert figures.first_year_cost == approx(row.first_year_cost, abs=1)
        assert (figures.total_cost, figures.net_return) == approx((row.cost_25y, row.net_return_25y), abs=11)
        expected = None if np.isnan(row.incremental_return_pct) else approx(row.incremental_return_pct, abs=0.001)
        assert figures.incremental_return_pct == expected


def test_every_product_with_its_incomes():
    figures = products(growth_pct=2.7)
    paper = FIGURE_10.query("real_growth_pct == 2.7").set_index("product")
    assert figures.net_return.to_dict() == approx(paper.net_return_25y.to_dict(), abs=11)
    assert figures.median_income.to_dict() == approx((paper.first_year_cost * 25_475 / 7617).to_dict(), abs=5)
    assert figures.income_needed["full ownership"] == approx(10_884 / 0.3, abs=4)
    assert "market rent" in housetick("ownership", "products").out


def test_figure_13_is_followed_except_where_it_disagrees_with_figure_10():
    # These are the income needed, and then the three quartiles.
    agreeing = {
        "shared ownership 50%": [25_392, 19_987, 25_475, 32_000],
        "homebuy 75%": [27_209, 21_418, 27_298, 34_290],
        "full ownership": [36_279, 28_557, 36_398, 45_720],
        "social rent": [13_810, 10_871, 13_855, 17_404],
        "market rent": [29_500, 23_221, 29_597, 37_178],
        "open market homebuy 75%": [28_642, 22_546, 28_736, 36_096],
    }
    incomes = products()[["income_needed", "lower_quartile_income", "median_income", "upper_quartile_income"]]
    for product, printed in agreeing.items():
        assert list(incomes.loc[product]) == approx(printed, abs=3)
    # Figure 13 prints 17,009, 22,626 and 27,119 for these, although it shows the same costs as Figure 10.
    flexible = incomes.income_needed[["flexible 25%", "flexible 50%", "flexible 75%"]]
    assert list(flexible) == approx([5828 / 0.3, 7513 / 0.3, 9198 / 0.3], abs=3)


def test_figures_29_and_30():
    for row in FIGURE_29.itertuples():
        terms = {"share_pct": 50, "rent_rate_pct": 2, "borrowing_rate_pct": 6, "homes": row.units}
        figures = grant(value=row.market_value, cost=row.total_cost, grant_paid=row.grant_paid, **terms)
        assert figures.grant_requirement == approx(row.grant_requirement, abs=1)
        assert figures.total_excess_grant == approx(row.total_excess_grant, abs=2 * row.units)


def test_the_commands_give_the_papers_figures():
    flags = ("--price", 150_000, "--share", 50, "--rent-rate", 2.762, "--mortgage-rate", 5.417, "--growth", 0)
    figures = housetick("ownership", "purchaser", *flags, "--json").json
    assert [figures[key] for key in ("first_year_cost", "total_cost", "net_return")] == approx(
        [7617, 160_065, 18_510], abs=11
    )
    flags = ("--value", 150_373, "--cost", 150_373, "--share", 75, "--rent-rate", 0, "--grant-paid", 37_116)
    landlord = housetick("ownership", "grant", *flags, "--borrowing-rate", 6, "--json").json
    assert landlord["funding_ratio_pct"] == approx(98.7, abs=0.1)
    shared = grant(value=160_132, cost=0, share_pct=35, rent_rate_pct=2, borrowing_rate_pct=6, grant_paid=26_464)
    assert round(shared.funding_ratio_pct) == 25
    assert housetick("ownership", "grant", *flags, "--borrowing-rate", 0).err.startswith("--borrowing-rate:")


def test_figure_20_is_a_gross_saving():
    ran = housetick("ownership", "saving", "--homes", 691, "--grant", 68_950, "--json")
    assert ran.json == {"saving": 47_644_450, "ownership_cost": None, "net_saving": None}
    assert "--ownership-grant" in ran.err


def test_the_net_saving_of_paragraph_3_19():
    # This is the mean grant of Figure 15's Homebuy and shared ownership in 2004-05, without the key workers' schemes.
    mean_grant = (74_083_573 + 137_350_070) / (1996 + 5190)
    figures = net_saving(homes=1078, grant=55_000, ownership_grant=mean_grant)
    assert (round(figures.saving / 1e6), round(figures.ownership_cost / 1e6)) == (59, 32)
    assert figures.net_saving == approx(1078 * (55_000 - mean_grant))
    flags = ("--homes", 1078, "--grant", 55_000, "--ownership-grant", mean_grant)
    assert housetick("ownership", "saving", *flags, "--json").json == asdict(figures)
    with pytest.raises(InputError, match="ownership_grant: Field required"):
        net_saving(homes=1078, grant=55_000)


def test_no_interest_and_no_inflation_are_plain_sums():
    figures = purchaser(price=100_000, share_pct=50, rent_rate_pct=2, mortgage_rate_pct=0, inflation_pct=0)
    assert (figures.first_year_cost, figures.total_cost) == approx((3000, 75_000))


def test_the_largest_share_pays_its_own_rent():
    # Half of 200,000 leaves 2,000 of rent. 3 x (35,000 - 3,000 - 2,000) + 10,000 is that half.
    figures = largest_share(price=200_000, income=35_000, joint=True, savings=10_000, rent_rate_pct=2)
    assert asdict(figures) == approx(
        {"share_pct": 50, "share_value": 100_000, "mortgage": 90_000, "first_year_rent": 2000, "needs_help": True}
    )
    outright = largest_share(price=200_000, income=61_000)
    assert asdict(outright) == {
        "share_pct": 100,
        "share_value": 200_000,
        "mortgage": 200_000,
        "first_year_rent": 0,
        "needs_help": False,
    }
    assert largest_share(price=200_000, income=2000, savings=10_000).share_pct == 5


SALES = """Sale ID,Price,Share %,Income,Second income,Savings,Grant
=1+1,"£200,000",40,20000,15000,10000,30000
000123,200000,50,20000,15000,10000,30000
C,200000,25,61000,,,26000
"""


def test_an_audit(tmp_path):
    sales = write(tmp_path, "sales.csv", SALES)
    ran = housetick("ownership", "audit", sales, "--rent-rate", 2, "--out", tmp_path / "out.csv", "--json")
    expected = {
        "sales": 3,
        "could_buy_more": 2,
        "could_buy_more_pct": 200 / 3,
        "could_buy_outright": 1,
        "mean_extra": (20_000 + 150_000) / 2,
        "grant_saved": 20_000 + 26_000,
        "sales_in_year": 3,
        "grant_saved_in_year": 20_000 + 26_000,
    }
    assert {key: ran.json[key] for key in expected} == approx(expected)
    assert list(pd.read_csv(tmp_path / "out.csv", dtype=str).sale) == ["'=1+1", "000123", "C"]
    with pytest.raises(InputError, match='line 4, column "Income": "lots" is not a number'):
        audit(write(tmp_path, "bad.csv", SALES.replace("61000", "lots")))
