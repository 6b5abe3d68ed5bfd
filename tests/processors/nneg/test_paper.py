"""Andrews and Oberoi's figures, as printed, and QuantLib's puts."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import housetick
from tests.support.system import housetick as run

PUBLISHED = Path(__file__).with_name("published")
GRIDS = pd.read_csv(PUBLISHED / "breakeven_grids.csv").replace({"case": {"ltc": "care"}})
ROWS = list(GRIDS.groupby(["case", "advance", "data_through", "r"]))


@pytest.mark.parametrize(("case", "years"), [("base", 25.9961), ("alternative", 15.7392), ("care", 20.4137)])
def test_expected_exits(case, years):
    result = run("nneg", "breakeven", "--case", case, "--advance", "lump", "--rate", 4.5, "--json").json
    assert result["expected_exit_years"] == pytest.approx(years, abs=5e-5)


def test_every_printed_cell_and_breakeven():
    assert (len(ROWS), len(GRIDS)) == (24, 180)
    for (case, advance, through, rate), row in ROWS:
        terms = {"case": case, "advance": advance, "data_through": int(through)}
        ours = housetick.nneg.grid([rate * 100], row["c"] * 100, **terms)
        np.testing.assert_allclose(ours["net_value"], row["net_pv"], atol=0.02)
        slope, level = np.polyfit(row["c"], row["net_pv"], 1)
        assert housetick.nneg.breakeven(rate * 100, **terms).premium_bp == pytest.approx(-level / slope * 1e4, abs=6)


@pytest.mark.parametrize(
    ("advance", "premium", "value"), [("lump", 0.8, 0.0246587766), ("instalments", 0.22, 0.0040309530)]
)
def test_the_worked_values(advance, premium, value):
    (cell,) = run("nneg", "grid", "--rate", 4.5, "--premium", premium, "--advance", advance, "--json").json["cells"]
    assert cell["net_value"] == pytest.approx(value, abs=1e-10)
    assert cell["largest_advance_pct"] == pytest.approx(100 * (1.032 + premium / 100) ** -25.9961, rel=1e-5)


def test_it_says_when_no_premium_is_enough():
    ran = run("nneg", "breakeven", "--rate", 4.5, "--volatility", 90, "--json")
    assert (ran.json["premium_bp"], ran.err) == (None, "No premium from 0 to 5% pays for this guarantee.\n")


@pytest.mark.parametrize("row", list(pd.read_csv(PUBLISHED / "black76_reference.csv").itertuples()))
def test_the_reference_puts(row):
    rates = ("--rate", row.r_cont * 100, "--deferment", row.q_cont * 100, "--volatility", row.vol * 100)
    result = run("nneg", "put", "--spot", row.spot, "--strike", row.strike, "--years", row.T, *rates, "--json").json
    assert result["put"] == pytest.approx(row.put, rel=1e-8)


def test_a_put_that_ends_now_is_the_shortfall():
    assert housetick.nneg.put(spot=80, strike=100, years=0, rate_pct=4, deferment_pct=1, volatility_pct=13) == 20


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("breakeven", "--rate", "nan"), "--rate: Input should be a finite number"),
        (("breakeven", "--rate", 4, "--age", 130), "--age: Input should be less than or equal to 120"),
        (("breakeven", "--rate", 4, "--age", 70, "--case", "care"), "Give two ages"),
        (("grid", "--data-through", 2012), "--data-through: Input should be 2011 or 2014"),
    ],
)
def test_impossible_terms_are_refused(arguments, message):
    ran = run("nneg", *arguments)
    assert (ran.code, message in ran.err) == (2, True), ran.err
