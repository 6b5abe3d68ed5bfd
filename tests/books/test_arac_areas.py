"""ARAC's method goes from a London borough, a county or a unitary authority to the region (2.2, 2.3)."""

import pandas as pd
import pytest

from housetick.contracts.choices import IndexMethod
from housetick.market.areas import Geography
from housetick.processors.portfolio.readers.definitions import Defined
from tests.support.markets import COUNTY, DISTRICT, GEOGRAPHY, REGION, market, offer, prices, valued

MERTON = "E09000024"
NOTTINGHAM = "E06000018"
CARDIFF = "W06000015"
LEEDS = "E08000035"
WEST_YORKSHIRE = "E11000006"
YORKSHIRE = "E12000003"
HEADER = "loan_id,area_code,postcode,valuation,valuation_date,balance\n"


def index(county_sales=100):
    """Districts double, counties rise by a half, and regions by a tenth."""
    return offer(
        *(prices(area, [100, 200]) for area in (DISTRICT, MERTON, NOTTINGHAM, CARDIFF, LEEDS)),
        *(prices(area, [100, 150], volumes=county_sales) for area in (COUNTY, WEST_YORKSHIRE)),
        *(prices(area, [100, 110]) for area in (REGION, YORKSHIRE)),
    )


def home_in(area, *offers, method=IndexMethod.ARAC):
    defined = Defined().with_settings("book", method=method)
    return valued(f"A,{area},,1000,2020-01,1\n", market(*offers), HEADER, defined=defined).explain("A")


@pytest.mark.parametrize(
    ("area", "followed", "value"),
    [
        (DISTRICT, COUNTY, 1500),
        (LEEDS, WEST_YORKSHIRE, 1500),
        (MERTON, MERTON, 2000),
        (NOTTINGHAM, NOTTINGHAM, 2000),
        (CARDIFF, CARDIFF, 2000),
    ],
)
def test_only_a_district_inside_a_county_gives_way_to_it(area, followed, value):
    loan = home_in(area, index(), GEOGRAPHY).loan
    assert (loan.index_area, loan.indexed_value) == (followed, value)
    assert home_in(area, index(), GEOGRAPHY, method=IndexMethod.UKHPI).loan.indexed_value == 2000


def test_a_county_with_too_few_sales_gives_way_to_the_region_and_never_to_the_district():
    explained = home_in(DISTRICT, index(county_sales=10), GEOGRAPHY)
    assert (explained.loan.index_area, explained.loan.indexed_value) == (REGION, 1100)
    steps = " ".join(explained.working.steps)
    assert "a district inside a county" in steps
    assert "had 20 sales" in steps


def test_a_metropolitan_county_that_has_stopped_is_carried_on_with_its_region():
    later = offer(prices(YORKSHIRE, [121], "2020-03"))
    assert home_in(LEEDS, index(), later).loan.indexed_value == 1650


def test_the_metropolitan_counties_are_those_of_the_ons(data):
    wards = pd.read_csv(data / "uk/geography/ons-ward-lad-county-region-country-2017.csv")
    boroughs = wards[wards.LAD17CD.str.startswith("E08")].drop_duplicates("LAD17CD")
    assert len(boroughs) == 36
    counties = [Geography().county_around(borough) for borough in boroughs.LAD17CD]
    assert counties == list(boroughs.CTY17CD)
    assert [Geography().region(county) for county in counties] == list(boroughs.GOR10CD)
