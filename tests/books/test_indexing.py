"""Which series a home follows, and the working that says why."""

from dataclasses import replace
from typing import NamedTuple

import pytest

from housetick.contracts.errors import InputError
from housetick.contracts.market import Figures, Observation
from housetick.contracts.portfolio import LoanValue
from housetick.market.areas import Area, Lookup
from tests.support.markets import COUNTY, DISTRICT, ENGLAND, GEOGRAPHY, REGION, UK, market, offer, prices, valued

COUNTY_PRICES = prices(COUNTY, [100, 100, 100, 110, 120])
REGION_PRICES = prices(REGION, [100, 100, 100, 100, 130])
AROUND = (COUNTY_PRICES, REGION_PRICES)


class Home(NamedTuple):
    loan: LoanValue
    steps: str


def home(*series, kind="", on="2020-01", geography=GEOGRAPHY, **options):
    """Index a home in DISTRICT that was valued at 1,000 in the month `on`, in a market of these series."""
    book = valued(f"A,NG14 5AA,{kind},1000,{on},500\n", market(geography, offer(*series)), **options)
    explained = book.explain("A")
    return Home(loan=explained.loan, steps=" ".join(explained.working.steps))


def test_a_home_follows_its_district():
    loan, steps = home(prices(DISTRICT, [200, 200, 200, 200, 220]), *AROUND)
    assert (loan.index_area, loan.indexed_value, loan.index_level) == (DISTRICT, 1100, "district")
    assert "from £200.00 at 2020-01 to £220.00 at 2020-05" in steps


@pytest.mark.parametrize(
    ("volumes", "on", "area"),
    [
        ([10, 20, 20, 20, 10], "2020-02", DISTRICT),
        ([10, 20, 19, 21, 10], "2020-02", COUNTY),
        ([10, 20, 20, 20, 9], "2020-02", COUNTY),
        ([0, 0, 50, 0, 0], "2020-01", DISTRICT),
        ([0, 0, 50, None, None], "2020-01", DISTRICT),
        (None, "2020-01", COUNTY),
    ],
    ids=["fifty at each end", "49 then", "49 now", "windows off both ends", "volumes that lag", "no volumes"],
)
def test_a_district_needs_fifty_sales_in_the_three_months_around_each_end(volumes, on, area):
    assert home(prices(DISTRICT, [100] * 5, volumes=volumes), *AROUND, on=on).loan.index_area == area


def test_the_working_says_why_it_fell_back():
    loan, steps = home(prices(DISTRICT, [100] * 5, volumes=3), prices(COUNTY, [100] * 4, "2020-02"), REGION_PRICES)
    assert (loan.index_level, loan.indexed_value) == ("region", 1300)
    assert "had 9 sales in the three months around 2020-01" in steps
    assert "has no price for 2020-01" in steps


def test_a_region_needs_no_sales():
    assert home(prices(REGION, [100, 150], volumes=1)).loan.indexed_value == 1500


@pytest.mark.parametrize(("area", "level"), [(ENGLAND, "country"), (UK, "united_kingdom")])
def test_the_last_resorts_are_the_country_and_the_united_kingdom(area, level):
    assert home(prices(area, [100, 101])).loan.index_level == level


def test_a_type_is_used_where_it_has_both_months():
    series = prices(DISTRICT, [100, 100, 110]), prices(DISTRICT, [50, 45], "2020-02", kind="flat")
    assert home(*series, kind="flat", on="2020-02").loan.indexed_value == 900
    assert home(*series, kind="flat", on="2020-01").loan.indexed_value == 1100


def test_a_type_is_never_extended_with_the_growth_of_all_types():
    loan = home(prices(DISTRICT, [100] * 5), prices(DISTRICT, [50, 75], kind="flat"), *AROUND, kind="flat").loan
    assert (loan.indexed_value, loan.index_type) == (1000, "all")


def test_a_series_that_stops_is_carried_on_with_its_parent():
    loan, steps = home(prices(DISTRICT, [100, 100, 100, 220]), *AROUND)
    assert loan.indexed_value == 2400  # 220 x 120 / 110
    assert "carried on from 2020-04" in steps


def test_a_gap_is_filled_with_the_growth_of_the_parent():
    loan = home(prices(DISTRICT, [100, 100, 100, None, 121]), *AROUND, on="2020-04").loan
    assert loan.indexed_value == 1100  # April is 100 x 1.1


def test_a_quarterly_series_is_interpolated_between_middle_months():
    quarterly = Figures(f"ukhpi/{REGION}/all", (Observation("2020-Q1", 1000), Observation("2020-Q2", 1331)))
    assert home(quarterly, on="2020-04").loan.indexed_value == 1100  # 10% a month from February to May


def test_an_abolished_district_follows_its_successor_once_the_index_has_moved_on():
    merged = replace(
        GEOGRAPHY, lookup=Lookup((Area(DISTRICT, "", COUNTY, REGION, "E06000099"),), GEOGRAPHY.lookup.sectors)
    )
    old = prices(DISTRICT, [100, 105])
    assert home(old, geography=merged).loan.indexed_value == 1050
    loan, steps = home(old, prices("E06000099", [100, 100, 140]), geography=merged)
    assert (loan.index_area, loan.indexed_value) == ("E06000099", 1400)
    assert "has been replaced by" in steps


def test_a_new_code_finds_an_index_that_still_has_the_old_one():
    header = "loan_id,area_code,valuation,valuation_date,balance\n"
    book = valued("A,E08000039,1000,2020-01,1\n", market(offer(prices("E08000019", [100, 120]))), header)
    assert book.totals.indexed_value == 1200


def test_a_valuation_after_the_latest_month_keeps_its_value():
    loan = home(*AROUND, on="2021-01").loan
    assert (loan.indexed_value, loan.index_level) == (1000, "not_indexed")


def test_a_valuation_before_the_index_has_no_value_and_says_why():
    loan, steps = home(*AROUND, on="1999-01")
    assert (loan.indexed_value, loan.ltv_pct, loan.index_level) == (None, None, "no_index")
    assert "has no price for 1999-01" in steps


def test_an_earlier_month_can_be_asked_for_and_a_later_one_cannot():
    assert home(*AROUND, as_at="2020-04").loan.indexed_value == 1100
    with pytest.raises(InputError, match="as at 2020-06: the index runs from 2020-01 to 2020-05"):
        home(*AROUND, as_at="2020-06")


def test_one_district_running_ahead_does_not_move_the_month():
    known = market(offer(prices(UK, [100, 110]), prices(DISTRICT, [100] * 5)))
    assert valued("A,M1 1AA,,1000,2020-01,1\n", known).totals.as_at == "2020-02"


OLD_NI = "N92000001"
NEW_NI = "N92000002"


@pytest.mark.parametrize(
    ("northern_ireland", "indexed_value"),
    [
        ([prices(OLD_NI, [100, 120, 150])], 150_000),
        ([prices(NEW_NI, [100, 120, 150])], 150_000),
        # Up a fifth under the old code, and then a quarter under the new.
        ([prices(OLD_NI, [100, 120]), prices(NEW_NI, [200, 250], "2020-02")], 150_000),
        ([prices(OLD_NI, [100, 120]), prices(NEW_NI, [100, 130, 160])], 160_000),
    ],
    ids=["old code", "new code", "one after the other", "the new revises the old"],
)
@pytest.mark.parametrize("place", ["BT1 5AA,", f",{NEW_NI}", ",N09000003"])
def test_northern_ireland_follows_its_own_prices_under_either_code(northern_ireland, indexed_value, place):
    known = market(offer(prices(UK, [100, 101, 102]), *northern_ireland))
    header = "loan_id,postcode,area_code,valuation,valuation_date,balance\n"
    totals = valued(f"A,{place},100000,2020-01-15,1\n", known, header).totals
    assert (totals.indexed_value, totals.regions[0].name) == (indexed_value, "Northern Ireland")
    assert totals.freshness[0].period == "2020-03"
