"""Demand among new social tenants: the paper's Figures 18 and 19, and cases worked by hand."""

import pandas as pd
import pytest
from pytest import approx

from housetick.ownership import demand
from tests.support.markets import write
from tests.support.system import housetick

pytestmark = pytest.mark.filterwarnings("ignore::housetick.HousetickWarning")

COLUMNS = ["region", "income", "age", "people"]
NOT_DISCLOSED = [("London", None, None, None)] * 82_295
# Each band's households, and the percentage and the cumulative percentage that are printed beside them.
FIGURE_18 = [
    *[(41_134, 67.2, 67.2), (2031, 3.3, 70.5), (2164, 3.5, 74.1), (2280, 3.7, 77.8), (2840, 4.6, 82.4)],
    *[(2210, 3.6, 86), (1800, 2.9, 89), (1799, 2.9, 91.9), (1147, 1.9, 93.8), (1091, 1.8, 95.6), (912, 1.5, 97.1)],
    *[(434, 0.7, 97.8), (491, 0.8, 98.6), (311, 0.5, 99.1), (115, 0.2, 99.3), (163, 0.3, 99.5), (53, 0.1, 99.6)],
    *[(74, 0.1, 99.7), (64, 0.1, 99.8), (30, 0, 99.9), (29, 0, 99.9), (19, 0, 100), (7, 0, 100), (10, 0, 100)],
]
# Each region's threshold, and the number of tenants above it.
FIGURE_19 = {
    "London": (27_203, 243),
    "South East": (24_000, 688),
    "South West": (21_558, 315),
    "East Midlands": (18_420, 285),
    "East of England": (24_456, 361),
    "West Midlands": (19_000, 520),
    "Yorkshire and The Humber": (17_040, 313),
    "North East": (18_500, 213),
    "North West": (18_000, 573),
}
LETTINGS = """region,income,age,people
London,40000,30,2
london,30000,30,2
London,,,
London,,,
North East,30000,30,2
East,0,30,2
South West,,,
,,25,1
"""


@pytest.fixture
def lettings(tmp_path):
    return write(tmp_path, "lettings.csv", LETTINGS)


def test_figure_18():
    # Each band has one income on its upper edge, and the rest a penny above its lower edge.
    rows = []
    for position, (households, _, _) in enumerate(FIGURE_18):
        upper_edge = 5000 + 2500 * position
        lowest = upper_edge - 2499.99 if position else 0
        rows += [("London", upper_edge, 50, 1)] + [("London", lowest, 50, 1)] * (households - 1)
    figures = demand(pd.DataFrame(rows + NOT_DISCLOSED, columns=COLUMNS))

    assert (figures.with_income, figures.without_income, figures.lettings) == (61_208, 82_295, 143_503)
    for band, (households, percentage, cumulative) in zip(figures.income_bands, FIGURE_18, strict=True):
        assert (band.lettings, round(band.lettings_pct, 1)) == (households, percentage)
        assert band.cumulative_pct == approx(cumulative, abs=0.1)
    first, second, *_, last = figures.income_bands
    assert [(band.above, band.up_to) for band in (first, second, last)] == [(None, 5000), (5000, 7500), (60_000, None)]


def test_figure_19_and_its_scaling():
    # In each region, the printed number just pass every test, and three more each just fail one.
    rows = []
    for region, (threshold, tenants) in FIGURE_19.items():
        rows += [(region, threshold + 1, 40, 4)] * tenants
        rows += [(region, threshold, 40, 4), (region, threshold + 1, 41, 4), (region, threshold + 1, 40, 5)]
    rows += [("North East", 0, 30, 1)] * (61_208 - len(rows))
    figures = demand(pd.DataFrame(rows + NOT_DISCLOSED, columns=COLUMNS), grant=1000)

    assert {region.region: (region.threshold, region.could_buy) for region in figures.regions} == FIGURE_19
    assert (figures.could_buy, figures.demand, figures.saving) == (3511, 8232, 8_232_000)
    assert sum(band.could_buy for band in figures.income_bands) == 3511


def test_each_region_is_scaled_by_its_own_lettings(lettings):
    figures = demand(lettings, quartiles={"London": 35_000})
    assert {region.region: (region.lettings, region.could_buy, region.demand) for region in figures.regions} == {
        "London": (4, 1, 2),
        "North East": (1, 1, 1),
        "East of England": (1, 0, 0),
        "South West": (1, None, None),
        "not stated": (1, None, None),
    }
    assert (figures.demand, figures.without_income) == (4, 4)
    assert figures.income_bands[0].lettings == 1


def test_each_region_on_the_papers_threshold_has_a_warning(lettings):
    ran = housetick("ownership", "demand", lettings, "--quartile", "London=35000", "--json")
    east, north_east = (line for line in ran.err.splitlines() if "2004-05" in line)
    assert "East of England, 24,456" in east
    assert "North East, 18,500" in north_east
    assert "4 rows have no income" in ran.err
    is_old = {region["region"]: region["threshold_is_from_2004_05"] for region in ran.json["regions"]}
    assert (is_old["London"], is_old["North East"]) == (False, True)


def test_the_net_saving_is_beside_the_gross(lettings):
    # Three of the four with an income could buy, which is six of all eight.
    figures = demand(lettings, grant=55_000, ownership_grant=30_000)
    assert (figures.saving, figures.ownership_cost, figures.net_saving) == (330_000, 180_000, 150_000)
    command = ("ownership", "demand", lettings, "--ownership-grant", 60_000)
    assert housetick(*command, "--grant", 55_000, "--json").json["net_saving"] == -30_000
    refused = housetick(*command)
    assert refused.code == 2
    assert "it needs --grant too" in refused.err


def test_the_tables_show_regions_and_bands(lettings):
    ran = housetick("ownership", "demand", lettings, "--quartile", "London=35000")
    lines = [" ".join(line.split()) for line in ran.out.splitlines()]
    assert "London --quartile 35,000.00 38,000.00 4 2 1 2" in lines
    assert "South West 2004-05 18,558.00 21,558.00 1 1 - -" in lines
    assert "up to 30,000 2 50.0% 75.0% 1" in lines
    assert "the regions do not add up" in ran.err
