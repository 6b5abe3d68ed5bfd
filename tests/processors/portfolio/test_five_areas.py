"""The calibration that comes with housetick: where its numbers are from, and how it is turned on."""

import math
import tomllib
from importlib.resources import files

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import housetick as package
from housetick.books.indexing import IndexTable
from housetick.contracts.choices import IndexMethod
from housetick.processors.portfolio.model.backtest import Backtest
from housetick.readers.indices.market_files import MarketRequest
from housetick.readers.sales.price_paid import read_sales
from tests.support import real
from tests.support.markets import BOOK_CSV, INDEX_CSV, write
from tests.support.system import housetick

FROM_FIVE_AREAS = "five areas only: RG30, RG31, NG14, SW19 and EC2Y"
OWN = {"pairs": 1, "level": 2, "new_build": 1, "widening": 0, "quantiles": [-0.2, -0.1, 0.1, 0.2]}


def numbers_in(path):
    """Return the calibration's own keys, and the scale and the count of each group."""
    calibration = tomllib.loads(path.read_text(encoding="utf-8"))["calibration"]["five-areas"]
    groups = calibration.pop("scales")
    scales = {(group["area"], group["property_type"]): group["scale"] for group in groups}
    return calibration, scales, [group["pairs"] for group in groups]


KEYS, SCALES, COUNTS = numbers_in(files("housetick.processors.portfolio.readers") / "five-areas.toml")


@pytest.fixture
def book_and_index(tmp_path):
    return write(tmp_path, "book.csv", BOOK_CSV), write(tmp_path, "index.csv", INDEX_CSV)


def test_the_manuals_command_makes_the_same_numbers_from_the_real_files(data, tmp_path):
    market_files = [f"--index={data / name}" for name in real.INDEX_2023]
    market_files.append(f"--geography={data / 'uk/geography/postcode-sector-to-district.csv'}")
    saved = tmp_path / "five-areas.toml"
    housetick("backtest", *data.glob("uk/ppd/*"), *market_files, "--method", "arac", "--arac", "--save", saved)
    keys, scales, counts = numbers_in(saved)
    assert (keys, counts) == (KEYS, COUNTS)
    assert scales == approx(SCALES, rel=1e-9)
    # A separate implementation found 15,191 pairs, and a deviation of 0.236 with districts in place of counties.
    assert (KEYS["pairs"], SCALES["", ""]) == (15_191, approx(0.236, abs=0.002))


def test_the_bands_hold_in_an_area_that_the_fit_has_not_seen(data):
    market = MarketRequest(index=[data / name for name in real.MARKET_2023]).read(print)
    pairs = Backtest.of(
        read_sales(sorted(data.glob("uk/ppd/*"))).frame, IndexTable(market, method=IndexMethod.ARAC)
    ).pairs
    frame = pd.DataFrame(pairs.select("postcode", "property_type", "log_error").to_dict(as_series=False))
    outcodes = frame.postcode.str.split().str[0]
    for outcode in ("RG30", "RG31", "NG14", "SW19", "EC2Y"):
        others = frame[outcodes != outcode]
        deviations = np.sqrt((others.log_error**2).groupby(others.property_type).mean())
        unseen = frame[outcodes == outcode]
        distances = unseen.log_error.abs() / unseen.property_type.map(deviations)
        assert (distances <= 1).mean() > 2 / 3
        assert (distances <= 2).mean() > 0.9


@pytest.mark.parametrize("options", [("--method", "arac"), ("--calibration", "five-areas")])
def test_one_flag_gives_bands_and_referrals_and_moves_no_value(book_and_index, tmp_path, options):
    book, index = book_and_index
    ran = housetick("value", book, "--index", index, *options, "--out", tmp_path / "out.csv", "--json")
    assert FROM_FIVE_AREAS in ran.err
    bands = ran.json["bands"]
    assert (ran.json["indexed_value"], bands["calibrated_value"]) == (830_000, 830_000)
    assert (bands["calibration"], bands["referred_loans"], bands["referred_balance"]) == ("five-areas", 2, 490_000)
    assert housetick("risk", book, "--index", index, *options, "--json").json["bands"] == bands
    assert "referred loans" in housetick("value", book, "--index", index, *options).out

    loans = pd.read_csv(tmp_path / "out.csv", index_col="loan_id")
    assert list(loans.referred) == [False, True, True]
    assert set(loans.calibration) == {"five-areas"}
    assert loans.low_68["A"] == approx(250_000 * math.exp(-SCALES["E12000007", "flat"]), abs=0.01)
    # No sale in Wales was fitted, so a home there takes the bands of its type in all five areas.
    assert loans.high_95["B"] == approx(80_000 * math.exp(2 * SCALES["", "terraced"]), abs=0.01)


def test_there_are_no_bands_unless_they_are_asked_for(book_and_index):
    book, index = book_and_index
    ran = housetick("value", book, "--index", index, "--json")
    assert ran.json["bands"] is None
    assert "five areas" not in ran.err


def test_a_misspelt_calibration_is_pointed_out(book_and_index, tmp_path):
    book, index = book_and_index
    ran = housetick("value", book, "--index", index, "--calibration", "five_areas")
    assert ran.code == 2
    assert 'Did you mean "five-areas"?' in ran.err
    settings = write(tmp_path, "settings.toml", '[portfolio.main]\ncalibration = "five"\n')
    assert 'no calibration "five"' in housetick("value", book, "--index", index, "--definitions", settings).err


@pytest.mark.filterwarnings("ignore::housetick.HousetickWarning")
@pytest.mark.parametrize(
    "keywords",
    [{"calibration": "five-areas"}, {"definitions": {"portfolio": {"main": {"calibration": "five-areas"}}}}],
)
def test_python_says_where_the_bands_are_from(book_and_index, keywords):
    valued = package.value(*book_and_index, **keywords)
    assert list(valued.only("referred").loan_id) == ["B", "C"]
    assert FROM_FIVE_AREAS in " ".join(valued.risk.notes)
    assert FROM_FIVE_AREAS in valued.explain("A").working.steps[-1]


@pytest.mark.filterwarnings("ignore::housetick.HousetickWarning")
@pytest.mark.parametrize("name", ["mine", "five-areas"])
def test_a_users_own_calibration_takes_its_place(book_and_index, name):
    risk = package.value(*book_and_index, method="arac", definitions={"calibration": {name: OWN}}).risk
    assert (risk.bands.calibration, risk.bands.calibrated_value) == (name, 2 * 830_000)
    assert "five areas" not in " ".join(risk.notes)


@pytest.mark.filterwarnings("ignore::housetick.HousetickWarning")
def test_the_working_doubts_the_bands_of_a_valuation_from_before_2000(tmp_path):
    book = write(tmp_path, "book.csv", BOOK_CSV + "old,SW19 3AA,flat,50000,1999-12,1\n")
    index = write(tmp_path, "index.csv", INDEX_CSV + "1999-12-01,London,E12000007,100000,500\n")
    valued = package.value(book, index, method="arac")
    assert "doubtful" in " ".join(valued.explain("old").working.steps)
    assert "doubtful" not in " ".join(valued.explain("A").working.steps)
