import math
from dataclasses import astuple

import numpy as np
import polars as pl
import pytest
from pytest import approx

from housetick.books.indexing import IndexTable
from housetick.contracts.errors import InputError
from housetick.contracts.records import from_fields
from housetick.operations.definitions import read_definitions
from housetick.processors.portfolio.model.backtest import Backtest
from housetick.processors.portfolio.model.calibration import Calibration, arac_bands, fitted
from housetick.readers.indices.market_files import market_in
from housetick.readers.sales.price_paid import read_sales
from tests.support import real
from tests.support.system import housetick


@pytest.fixture(scope="module")
def sources(data):
    return [data / name for name in real.MARKET_2023]


@pytest.fixture(scope="module")
def run(data, sources):
    table = IndexTable(market_in(sources, print))
    return lambda pattern, split=None: Backtest.of(
        read_sales(sorted(data.glob(f"uk/ppd/{pattern}"))).frame, table, split
    )


@pytest.mark.parametrize(
    ("pattern", "expected"),
    [
        ("*", (15_191, -1.90, 10.39, 48.5, 0.236)),
        ("*RG30*", (6345, 0.21, 10.24, 49.2, 0.231)),
        ("*RG31*", (4132, 1.33, 8.69, 55.1, 0.207)),
    ],
)
def test_the_plain_rule_matches_a_separate_implementation(run, pattern, expected):
    score = run(pattern).score("plain")
    assert score.pairs == approx(expected[0], rel=0.01)
    assert astuple(score)[2:5] == approx(expected[1:4], abs=0.2)
    assert score.sd_log_error == approx(expected[4], abs=0.002)


def test_the_calibration_on_later_sales(data, sources, tmp_path):
    files = [*data.glob("uk/ppd/*"), *(part for file in sources for part in ("--index", file))]
    outputs = ("--report", tmp_path / "report.html", "--save", tmp_path / "mine.toml")
    found = housetick("backtest", *files, "--split", "2012-01", *outputs, "--json").json
    plain, calibrated = found["plain"], found["calibrated"]
    assert calibrated["median_error_pct"] < plain["median_error_pct"]
    assert abs(calibrated["total_error_pct"]) < 2
    assert 63 <= calibrated["coverage_68_pct"] <= 73
    assert 92 <= calibrated["coverage_95_pct"] <= 97.5
    assert outputs[1].read_text().count("data:image/svg+xml") == 3
    assert read_definitions(outputs[3]) == {("calibration", "mine"): from_fields(Calibration, found["calibration"])}


def test_new_builds_matter_in_ng14(run):
    test = run("*NG14*", "2012-01")
    assert test.score("calibrated").median_error_pct < 0.93 * test.score("plain").median_error_pct


def made_up(count, seed):
    """New builds are over-valued by 15%, all homes under-valued by 5%, and errors grow with the years."""
    random = np.random.default_rng(seed)
    new, years, kinds = random.random(count) < 0.2, random.uniform(2, 20, count), random.integers(1, 5, count)
    spreads = 0.03 * np.sqrt(years + 2) * np.where(kinds == 4, 1.5, 1)
    errors = np.log(np.where(new, 1.15, 1) / 1.05) + random.normal(0, spreads)
    columns = {"price": 1e7, "indexed": 1e7 * np.exp(errors), "log_error": errors, "new_build": new, "years": years}
    return pl.DataFrame({**columns, "property_type": kinds, "area": "E09000024", "region": "E12000007"})


def test_a_fit_recovers_what_made_the_sales():
    found = fitted(made_up(20_000, 1))
    assert (found.new_build, found.level, found.widening) == (
        approx(1 / 1.15, abs=0.01),
        approx(1.04, abs=0.01),
        approx(0.45, abs=0.07),
    )
    flats = made_up(20_000, 2).filter(property_type=4)
    _, _, low, high, _ = found.applied_to(flats)
    assert np.mean((low < 1e7) & (high > 1e7)) == approx(0.68, abs=0.03)
    with pytest.raises(InputError, match="There are 49 repeat sales"):
        fitted(made_up(49, 1))


def test_aracs_bands_are_about_zero_and_fall_back_to_a_wider_group():
    pairs = made_up(70, 1).with_columns(
        log_error=pl.Series([0.3] * 60 + [-0.1] * 10), property_type=pl.Series([4] * 60 + [1] * 10)
    )
    edges = arac_bands(pairs).applied_to(pairs.with_columns(indexed=1.0))
    assert np.log(edges[:, 0]) == approx([0, -0.6, -0.3, 0.3, 0.6])
    assert np.log(edges[3, -1]) == approx(math.sqrt((60 * 0.09 + 10 * 0.01) / 70))


def test_a_short_file_of_quick_resales_does_not_move_the_level():
    assert fitted(made_up(5000, 1).with_columns(years=pl.col("years") / 5)).level == 1
