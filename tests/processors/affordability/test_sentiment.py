"""The regression of buying sentiment on each index, which is the paper's Table 2."""

from pathlib import Path

import pandas as pd
import pytest
from pytest import approx
from scipy import stats

from housetick.affordability import sentiment
from housetick.contracts.errors import InputError, NotFoundError
from tests.support.markets import write
from tests.support.system import housetick

pytestmark = pytest.mark.filterwarnings("ignore::housetick.HousetickWarning")

STUDY = {"price": 100_000, "income": "income", "rate_pct": 5, "expected_growth_pct": 3.15, "sentiment": "mood"}
STUDY |= {"property_tax_pct": 0, "tax_rate_pct": 0}
"""Owning costs 5,000 a year, so the DHAI is the income over 200."""


def series(name, figures):
    return pd.DataFrame({"period": map(str, figures), name: figures.values()})


def yearly(dhais, moods):
    years = range(2001, 2001 + len(dhais))
    incomes = {year: 200 * dhai for year, dhai in zip(years, dhais, strict=True)}
    return [series("income", incomes), series("mood", dict(zip(years, moods, strict=True)))]


def test_the_fit_agrees_with_scipy():
    dhais, moods = [100, 120, 150, 130, 170], [55, 62, 70, 69, 72]
    dhai, hai = sentiment(STUDY | {"frequency": "yearly"}, yearly(dhais, moods)).fits
    line = stats.linregress(dhais, moods)
    assert (dhai.index, dhai.years, dhai.constant, dhai.coefficient) == ("dhai", 5, *map(approx, line[1::-1]))
    assert dhai.constant_t == approx(line.intercept / line.intercept_stderr)
    assert dhai.coefficient_t == approx(line.slope / line.stderr)
    assert dhai.adjusted_r_squared == approx(1 - (1 - line.rvalue**2) * 4 / 3)
    assert dhai.elasticity == approx(line.slope * 134 / 65.6)
    # The payment on 80,000 at 5% is 429 a month.
    assert hai.coefficient == approx(line.slope * 12 * 429 / 5000)


def test_the_papers_own_dhai_gives_its_table_2(data):
    paper = pd.read_csv(Path(__file__).parent / "published/tableA2_us_regions.csv")
    incomes = series("income", {f"{row.year}-Q{row.quarter}": 200 * row.us for row in paper.itertuples()})
    study = STUDY | {"sentiment": "umich/US/good-time-to-buy"}
    result = sentiment(study, [incomes, data / "us/umich/sca-tableall-on-2024-Dec-20.csv"])
    fit = result.fits[0]
    assert (fit.years, result.years[-1].periods) == (12, 3)
    assert (fit.constant, round(fit.coefficient, 2)) == (approx(26.62, abs=0.5), 0.28)
    assert (fit.constant_t, fit.coefficient_t) == approx((2.94, 5.14), abs=0.25)
    assert (fit.adjusted_r_squared, fit.elasticity) == (approx(0.73, abs=0.06), approx(0.64, abs=0.02))


def test_a_year_is_averaged_over_the_periods_that_have_both():
    incomes = series("income", {"2001-Q2": 20_000, "2001-Q3": 24_000, "2001-Q4": 30_000})
    moods = series("mood", {"2001-01": 40, "2001-04": 50, "2001-05": 60, "2001-07": 65})
    result = sentiment(STUDY, [incomes, moods])
    assert [(year.periods, year.dhai, year.sentiment) for year in result.years] == [(2, approx(110), 60)]
    assert (result.fits[0].coefficient, "needs 3 years" in result.fits[0].undefined) == (None, True)


def test_a_year_with_no_dhai_is_left_out_of_that_fit_alone():
    growth = series("growth_pct", {2001: 3.15, 2002: 9, 2003: 3.15, 2004: 3.15})
    study = STUDY | {"frequency": "yearly", "expected_growth_pct": "growth_pct"}
    study |= {"sale_prices": [60_000, 100_000], "prices_period": 2001}
    result = sentiment(study, [growth, *yearly([100, 110, 120, 140], [50, 80, 60, 70])])
    assert [(fit.index, fit.years) for fit in result.fits] == [("dhai", 3), ("hai", 4), ("hoi", 4)]
    assert (result.fits[0].coefficient, result.fits[0].coefficient_t) == (approx(0.5), None)


def test_sentiment_that_never_moves_has_no_fit():
    result = sentiment(STUDY | {"frequency": "yearly"}, yearly([100, 110, 120], [50, 50, 50]))
    assert "the same in every year" in result.fits[0].undefined


@pytest.mark.parametrize(
    ("keys", "years", "error", "message"),
    [
        ({"sentiment": None}, {}, InputError, "names no series of sentiment"),
        ({"sentiment": "moo"}, {}, NotFoundError, '"moo", which has no figures'),
        ({}, {"first_year": 2010}, NotFoundError, "no year in common from 2010"),
        ({}, {"first_year": 2003, "last_year": 2001}, InputError, "after the last"),
        ({"areas": ["A", "B"]}, {}, InputError, "has 2 areas"),
    ],
)
def test_what_stops_a_comparison_is_named(keys, years, error, message):
    with pytest.raises(error, match=message):
        sentiment(STUDY | keys, yearly([100, 110, 120], [50, 60, 65]), **years)


def test_the_command_fits_only_the_years_asked_for(tmp_path):
    keys = "".join(f"{key} = {setting!r}\n" for key, setting in STUDY.items())
    definition = write(tmp_path, "a.toml", f'[affordability.a]\nfrequency = "yearly"\n{keys}')
    table = "period,income,mood\n2001,30000,40\n2002,20000,50\n2003,24000,61\n2004,28000,70\n2005,20000,99\n"
    command = ("sentiment", definition, "--index", write(tmp_path, "t.csv", table))
    command += ("--first-year", 2002, "--last-year", 2004)
    assert housetick(*command, "--json").json["fits"][0]["coefficient"] == approx(0.5)
    assert "0.500" in housetick(*command).out
