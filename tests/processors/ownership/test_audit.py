"""The audit of sales by product, scaled to the year: the paper's Figure 17, and cases worked by hand."""

import pandas as pd
import pytest
from pytest import approx

from housetick.contracts.errors import InputError
from housetick.ownership import audit
from tests.support.markets import write
from tests.support.system import housetick

pytestmark = pytest.mark.filterwarnings("ignore::housetick.HousetickWarning")

FIGURE_17 = pd.DataFrame(
    {
        "product": ["Homebuy", "Key Worker Living", "Shared Ownership"],
        "could_buy_more_pct": [22, 11, 49],
        "mean_extra": [12_171, 13_072, 20_918],
        "sales_in_year": [1996, 3262, 5190],
        "implied_sales": [437, 352, 2554],
        "saving": [5_319_355, 4_601_286, 53_434_286],
    }
).set_index("product")

# With no rent, 3.5 x (43,000 - 3,000) buys 140,000, and 3.5 x (23,000 - 3,000) buys 70,000.
SALES = """id,product,price,share_pct,income,second_income,rent_rate_pct,grant
A,Homebuy,160000,75,43000,,0,
B,Homebuy,160000,75,23000,,0,
C,HOMEBUY,160000,75,,,0,
D,Shared ownership,200000,50,43000,,0,30000
E,shared-ownership,200000,50,n/a,60000,0,30000
"""


@pytest.fixture
def sales(tmp_path):
    return write(tmp_path, "sales.csv", SALES)


def test_figure_17_is_scaled_up_from_a_sample():
    # The paper's sales are not printed. These are 1,000 of each product, in its proportions and with its mean extra.
    rows = []
    for printed in FIGURE_17.itertuples():
        could_buy_more = round(1000 * printed.implied_sales / printed.sales_in_year)
        rows += [(printed.Index, 100_000 + printed.mean_extra)] * could_buy_more
        rows += [(printed.Index, 100_000)] * (1000 - could_buy_more)
    sample = pd.DataFrame(rows, columns=["product", "savings"]).assign(price=200_000, share_pct=50, income=0)

    totals, _ = audit(sample, sales_in_year=FIGURE_17.sales_in_year.to_dict())
    products = pd.DataFrame(totals.products).set_index("product")
    assert products.could_buy_more_pct.round().to_dict() == FIGURE_17.could_buy_more_pct.to_dict()
    assert products.could_buy_more_in_year.to_dict() == approx(FIGURE_17.implied_sales.to_dict(), abs=1)
    assert products.grant_saved_in_year.to_dict() == approx(FIGURE_17.saving.to_dict(), rel=0.001)
    # The paper's total is weighted by the year's sales. The sample's own percentage is 27.
    assert round(totals.could_buy_more_in_year_pct) == 32
    assert totals.could_buy_more_in_year == approx(3343, abs=1)
    assert totals.mean_extra_in_year == approx(18_948, rel=0.001)
    assert totals.grant_saved_in_year == approx(63_354_923, rel=0.001)


def test_a_sale_with_no_income_is_not_tested_and_still_counts(sales, tmp_path):
    ran = housetick("ownership", "audit", sales, "--out", tmp_path / "out.csv", "--json")
    totals = ran.json
    assert (totals["sales"], totals["without_income"], totals["sales_in_year"]) == (5, 2, 5)
    assert (totals["could_buy_more_pct"], totals["grant_saved"]) == approx((200 / 3, 20_000 + 30_000))
    assert totals["could_buy_outright"] == 0
    # Two Homebuy sales stand for three, and one shared-ownership sale for two.
    assert totals["could_buy_more_in_year"] == approx(1.5 + 2)
    assert totals["grant_saved_in_year"] == approx(1.5 * 20_000 + 2 * 30_000)
    assert totals["mean_extra_in_year"] == approx((1.5 * 20_000 + 2 * 40_000) / 3.5)
    assert "2 rows have no income, such as the empty cell on line 4" in ran.err
    written = pd.read_csv(tmp_path / "out.csv").set_index("sale")
    assert written.loc[["C", "E"], ["largest_share_pct", "extra", "grant_saved", "needed_help"]].isna().all(axis=None)


def test_python_leaves_gaps_for_a_sale_with_no_income(sales):
    _, audited = audit(sales)
    assert list(audited.sale[audited.extra.isna()]) == ["C", "E"]
    assert list(audited.sale[audited.needed_help]) == ["A", "B", "D"]


def test_each_product_is_scaled_to_its_own_year(sales):
    flags = ("--sales-in-year", "homebuy=100", "--sales-in-year", "Shared Ownership=10")
    homebuy, shared = housetick("ownership", "audit", sales, *flags, "--json").json["products"]
    assert (homebuy["product"], homebuy["sales"], homebuy["without_income"]) == ("Homebuy", 3, 1)
    assert (homebuy["could_buy_more_in_year"], homebuy["grant_saved_in_year"]) == approx((50, 50 * 20_000))
    assert (shared["could_buy_more_in_year"], shared["grant_saved_in_year"]) == approx((10, 10 * 30_000))
    table = [line.split() for line in housetick("ownership", "audit", sales, *flags).out.splitlines()]
    assert ["Homebuy", "3", "1", "50.0%", "20,000.00", "100", "50", "1,000,000.00"] in table


def test_words_in_brackets_tell_products_apart():
    names = ["Key Worker Living [Homebuy]", "Key Worker Living [Shared Ownership]"]
    totals, _ = audit(pd.DataFrame({"product": names, "price": 200_000, "share_pct": 50, "income": 43_000}))
    assert [product.product for product in totals.products] == names


def test_a_file_with_no_products_is_scaled_as_a_whole():
    sale = pd.DataFrame([{"price": 200_000, "share_pct": 50, "income": 43_000}])
    totals, _ = audit(sale, rent_rate_pct=0, sales_in_year={"all": 7})
    assert totals.grant_saved_in_year == approx(7 * 40_000)


def test_a_product_with_no_income_at_all_has_no_figures(tmp_path):
    sales = write(tmp_path, "sales.csv", SALES + "F,,200000,50,,,0,\n")
    ran = housetick("ownership", "audit", sales, "--sales-in-year", "not stated=95", "--json")
    untested = ran.json["products"][1]
    assert (untested["product"], untested["could_buy_more"], untested["grant_saved_in_year"]) == (
        "not stated",
        None,
        None,
    )
    assert (ran.json["sales_in_year"], ran.json["unscaled_sales"]) == (100, 95)
    assert ran.json["could_buy_more_in_year_pct"] == approx(100 * 3.5 / 5)
    assert 'No sale of "not stated" has an income' in ran.err


def test_a_file_with_no_income_at_all_is_refused():
    with pytest.raises(InputError, match="No sale has an income"):
        audit(pd.DataFrame([{"price": 200_000, "share_pct": 50, "income": None}]))


@pytest.mark.parametrize(
    ("given", "code", "message"),
    [
        (["Homebuy=100"], 0, 'does not give "Shared ownership"'),
        (["Homebuy=2"], 0, 'gives 2 for "Homebuy", and the file has 3'),
        (["Homeby=100"], 2, 'no sale of "Homeby" to scale up. Its products are: "Homebuy", "Shared ownership"'),
        (["Homebuy=100", "homebuy=5"], 2, '"Homebuy" is given twice'),
        (["Homebuy=0"], 2, "--sales-in-year: Homebuy: Input should be greater than or equal to 1"),
    ],
)
def test_doubtful_sales_in_the_year_are_named(sales, given, code, message):
    ran = housetick("ownership", "audit", sales, *(f"--sales-in-year={pair}" for pair in given))
    assert ran.code == code
    assert message in ran.err
