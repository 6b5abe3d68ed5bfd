"""Scoring the local index, and the calibration's corrections for one home."""

import math
import tomllib
from dataclasses import replace

import numpy as np
import polars as pl
import pytest

from housetick.books.indexing import IndexTable
from housetick.contracts.periods import parse_month
from housetick.market.sales_index import POSTCODE_COLUMNS
from housetick.processors.portfolio.model.local_backtest import LocalBacktest
from housetick.processors.portfolio.readers.definitions import Defined
from housetick.sales.rows import standing_sales
from tests.support.markets import BOOK_HEADER, valued, write
from tests.support.real import GEOGRAPHY, INDEX_2023
from tests.support.sales import (
    LOOKUP_CSV,
    PRICES_CSV,
    before,
    index_by_hand,
    market_with,
    sales_csv,
    sales_offer,
    simulated,
)
from tests.support.system import housetick


@pytest.fixture(scope="module")
def real(data, tmp_path_factory):
    folder = tmp_path_factory.mktemp("local")
    market = [word for name in INDEX_2023 for word in ("--index", data / name)]
    market += [word for name in GEOGRAPHY for word in ("--geography", data / name)]
    outputs = ("--save", folder / "near.toml", "--report", folder / "report.html")
    scores = housetick(
        "backtest", *sorted((data / "uk/ppd").glob("*.csv")), *market, "--local", "--json", *outputs
    ).json
    return scores, folder


def test_the_plain_rule_scores_as_in_the_trial(real):
    plain = real[0]["plain"]
    assert (plain["pairs"], round(plain["median_error_pct"], 2), round(plain["total_error_pct"], 1)) == (
        11_753,
        8.45,
        -1.2,
    )


@pytest.mark.parametrize(("rule", "least_gain", "in_the_trial"), [("local_index", 0.05, 7.88), ("local", 0.12, 7.37)])
def test_the_local_index_meets_its_targets_on_the_five_files(real, rule, least_gain, in_the_trial):
    scores, _folder = real
    assert scores[rule]["pairs"] == scores["plain"]["pairs"]
    assert scores[rule]["median_error_pct"] <= min((1 - least_gain) * scores["plain"]["median_error_pct"], in_the_trial)
    assert abs(scores[rule]["total_error_pct"]) <= 1.5
    assert 63 <= scores[rule]["coverage_68_pct"] <= 73
    by_file = list(zip(scores["plain"]["by_outcode"], scores[rule]["by_outcode"], strict=True))
    assert len(by_file) == 5
    assert all(local["median_error_pct"] < plain["median_error_pct"] for plain, local in by_file)


def test_it_saves_a_calibration_and_draws_its_charts(real):
    _scores, folder = real
    corrections = tomllib.loads((folder / "near.toml").read_text())["calibration"]["near"]["home_corrections"]
    # A cheap home catches up, and a dear one falls back.
    assert all(slopes["below"] < 0 and slopes["above"] < 0 for slopes in corrections["gap_slopes"])
    page = (folder / "report.html").read_text()
    assert page.count("data:image/svg+xml") == 5
    assert "The local_index rule in detail" in page


SALES = simulated(homes=250, drift_a_year=lambda sector, kind: -0.02 * (kind == "F"))


def values_in_2014(sales):
    frame = standing_sales([sales_offer(sales).sales])
    backtest = LocalBacktest.of_years(frame, IndexTable(market_with()), first_year_by_outcode={"NG14": 2005})
    # Those that were bought before November 2013 have the same first price, whatever is done to later sales.
    is_wanted = backtest.pairs.select(
        pl.col("day").dt.year().eq(2014) & (pl.col("first_day") < pl.date(2013, 11, 1))
    ).to_series()
    assert is_wanted.sum() > 30
    return np.array([column[is_wanted] for banded in backtest.values.values() for column in banded])


def doubled_from(month):
    known = set(before(month, SALES))
    return [sale if sale in known else replace(sale, price=2 * sale.price, new=True) for sale in SALES]


def test_no_later_sale_can_reach_a_fit():
    """This covers the index, the neighbours' prices, the corrections and every band."""
    values = values_in_2014(SALES)
    new_homes = [sale for sale in simulated(homes=100, seed=2) if parse_month(sale.month) >= parse_month("2015-01")]
    np.testing.assert_array_equal(values_in_2014(doubled_from("2013-11") + new_homes), values)
    # October's sales are known, so the test can tell a leak.
    assert not np.array_equal(values_in_2014(doubled_from("2013-10")), values)


@pytest.mark.parametrize(
    ("sales", "options", "cause"),
    [
        (before("2012-01", SALES), (), "No resale can be scored"),
        (SALES, ("--split", "2012-01"), "Leave out split and method"),
        (SALES, ("--method", "arac"), "Leave out split and method"),
    ],
)
def test_what_cannot_be_scored_is_refused(tmp_path, sales, options, cause):
    ran = backtest_of(tmp_path, sales, "--local", *options)
    assert (ran.code, cause in ran.err) == (2, True), ran.err


def backtest_of(folder, sales, *options):
    market = ("--index", write(folder, "p.csv", PRICES_CSV), "--geography", write(folder, "g.csv", LOOKUP_CSV))
    return housetick("backtest", write(folder, "s.csv", sales_csv(sales)), *market, "--json", *options)


def test_years_with_too_few_earlier_resales_are_scored_without_corrections(tmp_path):
    ran = backtest_of(tmp_path, simulated(homes=20), "--local")
    assert ran.json["local"]["median_error_pct"] == ran.json["local_index"]["median_error_pct"]
    assert "too few resales before them" in ran.err


def test_aracs_mean_prices_are_scored_and_the_overlap_is_said(tmp_path):
    ran = backtest_of(tmp_path, SALES, "--method", "arac-prices")
    # The mean of five sales a month, of homes that differ by a fifth, is far noisier than the index that they follow.
    assert ran.json["plain"]["median_error_pct"] > backtest_of(tmp_path, SALES).json["plain"]["median_error_pct"]
    assert "each resale is part of the price" in ran.err


CALIBRATION = {
    "pairs": 100,
    "level": 1,
    "new_build": 0.9,
    "widening": 0,
    "quantiles": [-0.2, -0.1, 0.1, 0.2],
    "home_corrections": {
        "new_build_wear": -0.08,
        "neighbours_level": 0.02,
        "neighbours_slope": 1,
        "gap_slopes": [{"neighbours": 2, "below": -0.5, "above": -0.2}, {"neighbours": 5, "below": -1, "above": 0}],
    },
}
FLAT = 4
DECEMBER_2010 = parse_month("2010-12")
POSTCODES = pl.DataFrame(
    [
        ("NG14 5AA", FLAT, DECEMBER_2010, 3, 125_000_00, 0, 0.0),
        ("NG14 5AB", FLAT, DECEMBER_2010, 9, 125_000_00, 0, 0.0),
        ("NG14 5AD", FLAT, DECEMBER_2010, 4, 80_000_00, 0, 0.0),
        ("NG14 5AE", FLAT, DECEMBER_2010, 1, 50_000_00, 0, 0.0),
        ("NG14 5AF", FLAT, DECEMBER_2010, 4, 100_000_00, 3, -0.1),
    ],
    schema=POSTCODE_COLUMNS,
    orient="row",
)


def calibrated(postcode, *, in_market, kind="flat", new="no"):
    defined = Defined.read([{"calibration": {"mine": CALIBRATION}, "portfolio": {"book": {"method": "local"}}}])
    row = f"A,{postcode},{kind},100000,2010-12-01,1,{new}\n"
    header = BOOK_HEADER.rstrip() + ",new_build\n"
    return valued(row, in_market, header=header, defined=defined.with_settings("book"))


@pytest.mark.parametrize(
    ("postcode", "home", "factor"),
    [
        ("NG14 5AA", {}, 1.25**0.5),
        ("NG14 5AB", {}, 1.25),
        ("NG14 5AD", {}, 1.25**-0.2),
        ("NG14 5AE", {}, 1),  # Its one neighbour may be itself.
        ("NG14 5ZZ", {}, 1),
        ("NG14 5AA", {"kind": "terraced"}, 1),
        # Six of the eight years have passed, and three resales have half weight.
        ("NG14 5AF", {"new": "yes"}, 0.9 * math.exp(-0.08 * 6 / 8 + (0.02 - 0.1) / 2)),
    ],
)
def test_each_correction_for_one_home_by_hand(postcode, home, factor):
    in_market = replace(market_with(), sales_index=index_by_hand({"NG14 5": [100, 100, 100, 121]}, postcodes=POSTCODES))
    book = calibrated(postcode, in_market=in_market, **home)
    loan = book.explain("A").loan
    assert loan.calibrated_value == pytest.approx(loan.indexed_value * factor, abs=0.02)
    assert book.bands.calibrated_value == loan.calibrated_value


def test_with_no_sales_only_the_new_build_corrections_apply_and_a_note_says_so():
    book = calibrated("NG14 5AA", in_market=market_with(), new="yes")
    assert book.bands.calibrated_value == pytest.approx(100_000 * 1.004**72 * 0.9 * math.exp(-0.06), abs=0.02)
    assert any("no home can be compared with its neighbours" in note for note in book.totals.notes)
