"""Indexed values scored against real repeat sales, and calibrations fitted to made-up ones."""

import math

import numpy as np
import polars as pl
import pytest
from pytest import approx

import housetick as package
from housetick.books.indexing import IndexTable
from housetick.contracts.errors import InputError
from housetick.contracts.records import from_fields
from housetick.operations.definitions import read_definitions
from housetick.processors.portfolio.model.backtest import Backtest
from housetick.processors.portfolio.model.calibration import Calibration
from housetick.processors.portfolio.model.fitting import arac_bands, fitted
from housetick.processors.portfolio.reports.calibration_file import write_calibration
from housetick.readers.indices.market_files import MarketRequest
from housetick.readers.sales.price_paid import read_sales
from tests.support import real
from tests.support.markets import COUNTY, DISTRICT, REGION, write
from tests.support.system import housetick


@pytest.fixture(scope="module")
def market_files(data):
    return [data / name for name in real.MARKET_2023]


@pytest.fixture(scope="module")
def backtest_of(data, market_files):
    table = IndexTable(MarketRequest(index=market_files).read(print))

    def backtest_of(pattern, split=None):
        sales = read_sales(sorted(data.glob(f"uk/ppd/{pattern}")))
        return Backtest.of(sales.frame, table, split)

    return backtest_of


@pytest.mark.parametrize(
    ("pattern", "pairs", "total_error_pct", "median_error_pct", "within_10_pct", "sd_log_error"),
    [
        ("*", 15_191, -1.90, 10.39, 48.5, 0.236),
        ("*RG30*", 6345, 0.21, 10.24, 49.2, 0.231),
        ("*RG31*", 4132, 1.33, 8.69, 55.1, 0.207),
    ],
)
def test_the_plain_rule_matches_a_separate_implementation(
    backtest_of, pattern, pairs, total_error_pct, median_error_pct, within_10_pct, sd_log_error
):
    score = backtest_of(pattern).score("plain")
    assert score.pairs == approx(pairs, rel=0.01)
    assert score.total_error_pct == approx(total_error_pct, abs=0.2)
    assert score.median_error_pct == approx(median_error_pct, abs=0.2)
    assert score.within_10_pct == approx(within_10_pct, abs=0.2)
    assert score.sd_log_error == approx(sd_log_error, abs=0.002)


def test_the_calibration_on_later_sales(data, market_files, tmp_path):
    files = [*data.glob("uk/ppd/*"), *(f"--index={path}" for path in market_files)]
    report = tmp_path / "report.html"
    saved = tmp_path / "mine.toml"
    result = housetick("backtest", *files, "--split", "2012-01", "--report", report, "--save", saved, "--json").json
    plain = result["plain"]
    calibrated = result["calibrated"]
    assert calibrated["median_error_pct"] < plain["median_error_pct"]
    assert abs(calibrated["total_error_pct"]) < 2
    assert 63 <= calibrated["coverage_68_pct"] <= 73
    assert 92 <= calibrated["coverage_95_pct"] <= 97.5
    assert report.read_text().count("data:image/svg+xml") == 3
    assert read_definitions(saved) == {("calibration", "mine"): from_fields(Calibration, result["calibration"])}


LOCAL_INDEX = "Date,RegionName,AreaCode,AveragePrice,SalesVolume\n" + "".join(
    f"{month}-01,{name},{code},{price},500\n"
    for name, code, later_price in (
        ("Gedling", DISTRICT, 120),
        ("Nottinghamshire", COUNTY, 110),
        ("East Midlands", REGION, 105),
        ("London", "E12000007", 90),
    )
    for month, price in (("2020-01", 100), ("2020-02", later_price))
)
# Each home sells twice for the same price, so its error is the growth of the series that it follows.
LEVEL_SALES = "".join(
    f'"{{{number}{month}}}","{price}","2020-0{month}-15 00:00","{postcode}","D","N","F","1","","A ROAD","","A TOWN",'
    '"A DISTRICT","A COUNTY","A","A"\n'
    for number, (postcode, price) in enumerate((("NG14 5AA", 100_000), ("SW19 3AA", 200_000)))
    for month in (1, 2)
)


@pytest.fixture
def two_homes(tmp_path):
    return (
        write(tmp_path, "sales.csv", LEVEL_SALES),
        write(tmp_path, "index.csv", LOCAL_INDEX),
        write(tmp_path, "sectors.csv", f"sector,district_code,county_code\nNG14 5,{DISTRICT},{COUNTY}\n"),
    )


def total_errors(scores):
    return {score["name"]: round(score["total_error_pct"], 6) for score in scores}


def test_errors_that_cancel_in_the_total_are_shown_by_place(two_homes):
    sales, index, geography = two_homes
    command = ("backtest", sales, "--index", index, "--geography", geography)
    plain = housetick(*command, "--json").json["plain"]
    assert plain["total_error_pct"] == approx(0)
    assert total_errors(plain["by_region"]) == {"East Midlands": 20, "London": -10}
    assert total_errors(plain["by_area"]) == {f"Gedling ({DISTRICT})": 20, "London (E12000007)": -10}
    assert total_errors(plain["by_index_level"]) == {"district": 20, "region": -10}
    by_arac = housetick(*command, "--method", "arac", "--json").json
    assert by_arac["method"] == "arac"
    assert total_errors(by_arac["plain"]["by_index_level"]) == {"county": 10, "region": -10}
    by_year = housetick(*command, "--by", "resale_year", "--json").json["plain"]["by_resale_year"]
    assert total_errors(by_year) == {"2020": 0}
    assert "-10.00%" in housetick(*command).out


def test_python_takes_a_method_and_a_grouping(two_homes):
    scores = package.backtest(*two_homes, method="arac", by="index_level")
    assert scores.total_error_pct.to_dict() == approx({("plain", "county"): 10, ("plain", "region"): -10})
    with pytest.raises(InputError, match=r"by: .*'region', 'area'"):
        package.backtest(*two_homes, by="town")


def test_aracs_method_says_when_it_cannot_find_a_county(two_homes, tmp_path):
    sales, index, _ = two_homes
    geography = write(tmp_path, "bare.csv", f"sector,district_code\nNG14 5,{DISTRICT}\n")
    with pytest.warns(package.HousetickWarning, match="No look-up gives the county of 1 of the pairs"):
        scores = package.backtest(sales, index, geography, method="arac", by="region")
    assert scores.total_error_pct["plain", "East Midlands"] == approx(5)


def test_londons_total_is_further_out_than_the_pooled_one(backtest_of):
    """The figure for London is from a separate reading of the same files."""
    by_region = {score.name: score for score in backtest_of("*").scores_by("region", "plain")}
    assert by_region["London"].total_error_pct == approx(-5.7, abs=0.05)
    assert by_region["South East"].pairs == approx(6345 + 4132, rel=0.01)


def test_new_builds_matter_in_ng14(backtest_of):
    backtest = backtest_of("*NG14*", split="2012-01")
    assert backtest.score("calibrated").median_error_pct < 0.93 * backtest.score("plain").median_error_pct


DETACHED = 1
FLAT = 4


def made_up(count, *, seed):
    """New builds are over-valued by 15%, all homes under-valued by 5%, and errors grow with the years."""
    random = np.random.default_rng(seed)
    new = random.random(count) < 0.2
    years = random.uniform(2, 20, count)
    kinds = random.integers(DETACHED, FLAT + 1, count)
    spreads = 0.03 * np.sqrt(years + 2) * np.where(kinds == FLAT, 1.5, 1)
    errors = np.log(np.where(new, 1.15, 1) / 1.05) + random.normal(0, spreads)
    columns = {"price": 1e7, "indexed": 1e7 * np.exp(errors), "log_error": errors, "new_build": new, "years": years}
    return pl.DataFrame({**columns, "property_type": kinds, "area": "E09000024", "region": "E12000007"})


def test_a_fit_recovers_what_made_the_sales():
    calibration = fitted(made_up(20_000, seed=1))
    assert calibration.new_build == approx(1 / 1.15, abs=0.01)
    assert calibration.level == approx(1.04, abs=0.01)
    assert calibration.widening == approx(0.45, abs=0.07)
    flats = made_up(20_000, seed=2).filter(property_type=FLAT)
    banded = calibration.applied_to(flats)
    assert np.mean((banded.low_68 < 1e7) & (banded.high_68 > 1e7)) == approx(0.68, abs=0.03)
    with pytest.raises(InputError, match="There are 49 repeat sales"):
        fitted(made_up(49, seed=1))


def test_aracs_bands_are_about_zero_and_fall_back_to_a_wider_group():
    pairs = made_up(70, seed=1).with_columns(
        log_error=pl.Series([0.3] * 60 + [-0.1] * 10), property_type=pl.Series([FLAT] * 60 + [DETACHED] * 10)
    )
    banded = arac_bands(pairs).applied_to(pairs.with_columns(indexed=1.0))
    first_flat = [column[0] for column in banded]
    assert np.log(first_flat) == approx([0, -0.6, -0.3, 0.3, 0.6])
    last_detached = banded.high_68[-1]
    assert np.log(last_detached) == approx(math.sqrt((60 * 0.09 + 10 * 0.01) / 70))


def test_a_short_file_of_quick_resales_does_not_move_the_level():
    assert fitted(made_up(5000, seed=1).with_columns(years=pl.col("years") / 5)).level == 1


@pytest.mark.parametrize("fit", [fitted, arac_bands])
@pytest.mark.parametrize("name", ["mine", "South v1.2 é"])
def test_a_saved_calibration_reads_back_to_the_same_record(fit, name, tmp_path):
    calibration = fit(made_up(500, seed=1))
    write_calibration(tmp_path / f"{name}.toml", calibration)
    assert read_definitions(tmp_path / f"{name}.toml") == {("calibration", name): calibration}
