"""The examples for the paper's regions and metros, on the providers' files."""

from pathlib import Path

import pandas as pd
import pytest
from pytest import approx

from housetick.affordability import history, ranking, sentiment
from housetick.readers.indices.layouts import read_path
from tests.support.paths import EXAMPLES

pytestmark = pytest.mark.filterwarnings("ignore::housetick.HousetickWarning")

REGIONS = EXAMPLES / "affordability-regions.toml"
RATES_AND_EXPECTATIONS = ("freddiemac/PMMS_history.csv", "umich/sca-tableall-on-2024-Dec-20.csv")


@pytest.fixture(scope="module")
def region_files(data):
    names = ("fhfa/hpi_po_monthly_hist.xlsx", "fred/MEFAINUSA646N.csv", *RATES_AND_EXPECTATIONS)
    return [*(data / "us" / name for name in names), *sorted(data.glob("us/acs/us/*B19113*"))]


@pytest.fixture(scope="module")
def quarters(region_files):
    return history(REGIONS, region_files).set_index(["area", "period"])


@pytest.mark.parametrize(
    ("area", "least_correlation", "mean_error", "expected_growth_pct"),
    [
        ("US", 0.98, 3, 2.52),
        ("northeast", 0.89, 8, 2.74),
        ("midwest", 0.88, 9, 2.01),
        ("south", 0.87, 10, 2.54),
        ("west", 0.87, 12, 3.27),
    ],
)
def test_each_region_follows_table_a2(quarters, area, least_correlation, mean_error, expected_growth_pct):
    table = pd.read_csv(Path(__file__).parent / "published/tableA2_us_regions.csv").query("year >= 2007")
    paper = table.set_index(table.year.astype(str) + "-Q" + table.quarter.astype(str))[area.lower()]
    ours = quarters.loc[area].loc[paper.index]
    assert ours.dhai.corr(paper) > least_correlation
    assert (ours.dhai - paper).abs().mean(skipna=False) < mean_error
    assert ours.expected_growth_pct.mean() == approx(expected_growth_pct, abs=0.01)


def test_the_years_before_the_survey_rest_on_table_1(quarters, data):
    nation = quarters.loc["US"]
    assert list(nation.expected_growth_pct[:16]) == approx([4.1] * 4 + [4.8] * 8 + [4.4] * 4)
    # The incomes are FRED's for 2003 and 2004, and then the American Community Survey's.
    assert list(nation.income[:12:4]) == [52_680, 54_061, 55_832]
    rates = pd.read_csv(data / "us/fred/MORTGAGE30US_DATE.csv", index_col=0).MORTGAGE30US
    sheet = pd.read_excel(data / "us/fhfa/hpi_po_monthly_hist.xlsx", header=3, index_col=0, engine="calamine")
    prices = sheet.iloc[:, -1].dropna().rename(lambda month: str(month)[:7])
    value = 128_900 * prices["2003-01":"2003-03"].mean() / prices["2000-01":"2000-12"].mean()
    user_cost_pct = (rates["2003-01":"2003-04"].mean() + 1) * 0.82 + 3.15 - 4.1
    assert nation.dhai["2003-Q1"] == approx(2500 * 52_680 / (value * user_cost_pct))


def test_our_dhai_follows_sentiment_about_as_the_papers_does_and_better_than_the_hai(region_files):
    dhai, hai = sentiment(REGIONS, region_files, area="US", first_year=2003, last_year=2014).fits
    assert (dhai.years, dhai.constant, dhai.coefficient) == (12, approx(26.62, abs=4), approx(0.28, abs=0.035))
    assert (hai.constant, hai.coefficient) == (approx(56.66, abs=4), approx(0.11, abs=0.02))
    assert dhai.adjusted_r_squared > hai.adjusted_r_squared


def test_each_metro_has_its_own_home_income_and_property_tax(data):
    (zillow,) = data.glob("us/zillow/*")
    hud = data / "us/hud/Section8-FY25.xlsx"
    taxes = [data / f"us/acs/state/acs-acs1-2018-GROUP_B{table}_DATA.csv" for table in (25082, 25090)]
    files = [zillow, hud, *taxes, *(data / "us" / name for name in RATES_AND_EXPECTATIONS)]
    metros = ranking(EXAMPLES / "affordability-metros.toml", files).set_index("area_name")
    assert (list(metros["rank"]), set(metros.group)) == (list(range(1, 21)), {"metros"})
    # Both files are searched by name, and the example gives codes. Zillow lists the largest metros first.
    values = pd.read_csv(zillow)
    incomes = read_path(hud).series
    for name, metro in metros.iterrows():
        assert metro.value == approx(values[values.RegionName.str.startswith(f"{name},")]["2025-01-31"].iloc[0])
        (income,) = (area for area in incomes if area.title.startswith(name) and metro.area in area.name)
        assert metro.income == income.values[0]
    # Ohio's median family does not itemise. The last rate was 6.81%, and the last expected growth 4.9%.
    value, tax = (pd.read_csv(file).set_index("NAME").filter(regex="_001E$").loc["Ohio"].item() for file in taxes)
    assert metros.user_cost_pct["Columbus"] == approx(6.81 + 100 * tax / value + 3.15 - 4.9)
    assert "state income tax" in metros.notes["Columbus"]
