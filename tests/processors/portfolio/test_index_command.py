"""`housetick index` and its Python function, and using what they make."""

import gzip

import pandas as pd
import pytest

import housetick as api
from housetick.readers.sales import offers
from tests.support.markets import BOOK_HEADER, write
from tests.support.sales import LOOKUP_CSV, PRICES_CSV, Sale, official_price, sales_csv, simulated
from tests.support.system import housetick

SALES = simulated(homes=1000, sectors=["NG14 5"], drift_a_year=lambda sector, kind: 0.02, noise=0.01)
pytestmark = pytest.mark.filterwarnings("ignore::housetick.HousetickWarning")


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("index")
    write(folder, "sales.csv", sales_csv(SALES))
    write(folder, "prices.csv", PRICES_CSV)
    write(folder, "lookup.csv", LOOKUP_CSV)
    write(folder, "book.csv", BOOK_HEADER + "A,NG14 5AA,flat,100000,2006-12-01,50000\n")
    return folder


@pytest.fixture(autouse=True)
def in_the_folder(files, monkeypatch):
    monkeypatch.chdir(files)


MARKET = ("--index", "prices.csv", "--geography", "lookup.csv")


def test_the_command_sums_up_and_shows_a_place():
    summary = housetick("index", "sales.csv", *MARKET, "--place", "ng14-5", "--type", "flat", "--json").json
    assert (summary["standard_sales"], summary["outcodes"], summary["sectors"]) == (3000, 1, 1)
    (series,) = summary["places"]
    last = series["months"][-1]
    assert (series["name"], series["official_series"]) == ("local/NG14-5/flat", "ukhpi/E07000173/all")
    assert last["official"] == pytest.approx(official_price(2016 * 12 + 11))
    assert last["low_95"] < last["official"] * 1.271 < last["high_95"]  # exp(0.02 x 12)
    assert "Standard error" in housetick("index", "sales.csv", *MARKET, "--place", "NG14", "--type", "all").out


def test_the_function_gives_the_table_that_the_command_writes():
    assert housetick("index", "sales.csv", *MARKET, "--out", "series.csv").code == 0
    table = api.index(["sales.csv"], "prices.csv", "lookup.csv")
    pd.testing.assert_frame_equal(table, pd.read_csv("series.csv"), check_dtype=False)
    assert {"arac/E10000024/flat", "local/NG14/all", "local/NG14-5/flat"} <= set(table["series"])
    assert len(set(api.index("sales.csv", "prices.csv", "lookup.csv", places="NG14")["series"])) == 5


def value_with(*index):
    given = [word for name in index for word in ("--index", name)]
    return housetick("value", "book.csv", *MARKET, *given, "--method", "local", "--json")


def test_a_book_follows_the_sales_or_a_saved_index_alike(files, monkeypatch):
    assert housetick("index", "sales.csv", *MARKET, "--save", "saved.parquet").code == 0
    from_sales = value_with("sales.csv").json["indexed_value"]
    assert from_sales == pytest.approx(100_000 * 1.004**120 * 1.2214, rel=0.01)  # exp(0.02 x 10)
    assert value_with("saved.parquet").json["indexed_value"] == from_sales
    assert (
        api.value("book.csv", ["prices.csv", "saved.parquet"], "lookup.csv", method="local").totals.indexed_value
        == from_sales
    )
    assert "cannot be added to" in value_with("saved.parquet", "sales.csv").err

    write(files, "sales.csv.gz", gzip.compress(sales_csv(SALES).encode()))
    monkeypatch.setattr(offers, "PIECE_BYTES", 1000)  # Every file now counts as large, and is read from disk.
    assert value_with("sales.csv.gz", "sales.csv.gz").json["indexed_value"] == from_sales


def test_a_policy_and_a_scheme_follow_a_local_series(files):
    write(files, "scheme.toml", SCHEME)
    scheme = housetick("ownership", "scheme", "scheme.toml", *MARKET, "--index", "sales.csv", "--json").json
    assert scheme["value"] == pytest.approx(100_000 * 1.004**120 * 1.2214, rel=0.01)

    write(files, "policy.toml", POLICY)
    write(files, "flat.csv", "series,period,value\ncost,2006-12,100\nland,2006-12,100\n")
    index = ("--index", "prices.csv", "--index", "lookup.csv", "--index", "flat.csv", "--index", "sales.csv")
    for replay in ((), ("--from", "2016-01")):
        price, _cost, _land = housetick("viability", "--policy", "policy.toml", *index, *replay, "--json").json[
            "inputs"
        ]
        assert price["change_pct"] == pytest.approx(100 * (1.004**120 * 1.2214 - 1), abs=2)


def test_the_command_that_prints_figures_says_where_sales_go():
    assert "Run `housetick index`" in housetick("read", "sales.csv").err


SCHEME = """
[scheme.mine]
price_series = "local/NG14-5/flat"
value = 100000
value_date = "2006-12"
cost = 90000
share_pct = 40
rent_rate_pct = 2.75
mortgage_rate_pct = 5
borrowing_rate_pct = 5
"""
POLICY = """
[policy.mine]
price = { series = "local/NG14-5/flat", base_period = "2006-12" }
cost = { series = "cost", base = 100 }
land = { series = "land", base = 100 }
matrix = { base_target_pct = 25, fit = { cost = 0.75, land = 0.05, affordable = 0.46 } }
"""


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("prices.csv", *MARKET), "a file of sales"),
        (("sales.csv", "--index", "lookup.csv"), "no UK HPI average prices"),
        (("sales.csv", *MARKET, "--place", "NG15"), 'local series "NG15". Did you mean'),
        (("sales.csv", *MARKET, "--save", "index.csv"), "End the name with .parquet"),
        (("sales.csv", *MARKET, "--out", "sales.csv"), "one of the files being read"),
        (("missing.csv", *MARKET), "cannot be read"),
    ],
)
def test_a_mistake_is_named(arguments, cause):
    ran = housetick("index", *arguments)
    assert (ran.code, cause in ran.err) == (2, True), ran.err


def test_a_bad_row_stops_it_unless_it_is_to_be_skipped(files):
    write(files, "bad.csv", sales_csv([*SALES[:200], Sale(number=1, price="dear", month="2010-01")]))
    assert 'line 201, column "price"' in housetick("index", "bad.csv", *MARKET).err
    assert housetick("index", "bad.csv", *MARKET, "--skip-bad-rows", "--json").json["standard_sales"] == 200
