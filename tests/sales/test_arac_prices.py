"""ARAC's mean prices and counts, and the books that follow them. Every figure is worked by hand."""

from itertools import count

import pytest

from housetick.contracts.choices import IndexMethod
from housetick.processors.portfolio.readers.definitions import Defined
from tests.support.markets import COUNTY, DISTRICT, REGION, market, valued
from tests.support.sales import LOOKUP, PRICES_CSV, UNITARY, Sale, market_with, offer_in, official_price, sales_offer

NUMBERS = count()
IN_THE_CITY = {"postcode": "NG1 1AA"}


def sold(month, *prices, **fields):
    numbers = [next(NUMBERS) for _ in prices]
    return [
        Sale(number=number, price=price, month=month, house=str(number), **fields)
        for number, price in zip(numbers, prices, strict=True)
    ]


def rows_of(in_market, name):
    return [(period, value, volume) for period, value, volume, _status in in_market.find(name).rows()]


@pytest.fixture(scope="module")
def small():
    return market_with(
        [
            *sold("2010-01", 100_000, 110_000, 150_000),
            *sold("2010-01", 5000, category="B"),
            *sold("2010-01", 60_000, kind="F"),
            *sold("2010-01", 70_000, 80_000, 90_000, **IN_THE_CITY),
            *sold("2010-02", 250_000),
            *sold("2010-02", 60_000, 60_000, 70_000, **IN_THE_CITY),
            *sold("2010-03", 130_000, 140_000, 150_000),
            *sold("2010-04", 1_000_000, postcode=""),
        ]
    )


def test_a_price_is_the_mean_of_the_standard_sales_and_a_thin_month_moves_with_the_region(small):
    assert rows_of(small, f"arac/{REGION}/semi-detached") == [
        ("2010-01", 100_000, 6),
        ("2010-02", 110_000, 4),
        ("2010-03", 140_000, 3),
    ]
    # February has one sale, so January's 120,000 goes up by the region's tenth.
    assert rows_of(small, f"arac/{COUNTY}/semi-detached") == [
        ("2010-01", 120_000, 3),
        ("2010-02", 132_000, 1),
        ("2010-03", 140_000, 3),
    ]
    assert rows_of(small, f"arac/{COUNTY}/all")[0] == ("2010-01", 105_000, 4)


def test_a_type_that_never_has_three_sales_has_counts_and_no_price(small):
    assert rows_of(small, f"arac/{COUNTY}/flat") == [("2010-01", None, 1), ("2010-02", None, 0), ("2010-03", None, 0)]


def test_a_unitary_authority_has_prices_and_a_district_inside_a_county_has_none(small):
    assert rows_of(small, f"arac/{UNITARY}/semi-detached")[0] == ("2010-01", 80_000, 3)
    assert small.find(f"arac/{DISTRICT}/all") is None


def test_a_sale_with_no_postcode_counts_only_in_england_and_wales_whose_last_two_months_are_provisional(small):
    rows = list(small.find("arac/K04000001/all").rows())
    assert [(volume, status) for _period, _value, volume, status in rows] == [
        (7, "firm"),
        (4, "firm"),
        (3, "provisional"),
        (1, "provisional"),
    ]


@pytest.fixture(scope="module")
def busy():
    """Each month the county sells 17 semis and 16 flats, which in three months are 51 and 48. Prices double in 2014."""
    sales = []
    for year, price in ((2010, 100_000), (2014, 200_000), (2015, 200_000), (2016, 200_000)):
        for month in range(1, 13):
            sales += sold(f"{year}-{month:02}", *[price] * 17)
            sales += sold(f"{year}-{month:02}", *[price] * 16, kind="F")
            sales += sold(f"{year}-{month:02}", *[100_000] * 16, kind="F", **IN_THE_CITY)
    return market(prices_with(sales_a_month=17), LOOKUP, sales_offer(sales))


def prices_with(*, sales_a_month):
    return offer_in(PRICES_CSV.replace(",100\n", f",{sales_a_month}\n"), "prices.csv")


BOOK = "semi,NG14 5AA,semi-detached,100000,2010-06-01,1\nflat,NG14 5AA,flat,100000,2010-06-01,1\n"


def by(method, in_market, as_at="2014-06"):
    return valued(BOOK, in_market, as_at=as_at, defined=Defined().with_settings("book", method=IndexMethod(method)))


def test_with_sales_aracs_method_tests_fifty_sales_by_type(busy):
    book = by("arac", busy)
    assert book.loans()["index_area"].to_list() == [COUNTY, REGION]
    assert any(
        "had 48 flat sales in the three months around 2010-06" in step for step in book.explain("flat").working.steps
    )
    # The prices are still the UK HPI's.
    assert book.loans()["indexed_value"][0] == pytest.approx(100_000 * 1.004**48, abs=0.01)
    assert any("made by type" in note for note in book.totals.notes)


def test_without_sales_it_tests_the_total_and_the_default_method_never_looks_at_them(busy):
    assert by("arac", market_with()).loans()["index_area"].to_list() == [COUNTY, COUNTY]
    assert by("ukhpi", busy).totals == by("ukhpi", market(prices_with(sales_a_month=17), LOOKUP)).totals


def test_a_book_can_follow_the_mean_prices(busy):
    book = by("arac-prices", busy)
    # The county's semis double. The region's flats go from 100,000 to the mean of 200,000 and 100,000.
    assert book.loans()["indexed_value"].to_list() == [200_000, 150_000]
    assert book.explain("flat").working.series == f"arac/{REGION}/flat"


def test_a_sample_of_an_areas_sales_is_scaled_up_to_the_uk_hpis_count():
    """Three months have 27 semis and 3 flats, of the UK HPI's 300 sales. That stands for 270 and 30."""
    months = [f"{year}-{month:02}" for year in (2010, 2014) for month in range(1, 13)]
    semis = [sale for month in months for sale in sold(month, *[100_000] * 9)]
    flats = [sale for month in months for sale in sold(month, 100_000, kind="F")]
    book = by("arac", market_with(semis + flats))
    assert book.loans()["index_area"].to_list() == [COUNTY, REGION]
    assert any("had 30 flat sales in the three months" in step for step in book.explain("flat").working.steps)


@pytest.mark.parametrize("method", ["arac", "arac-prices"])
def test_a_few_stray_sales_move_no_home(method):
    strays = [*sold("2006-01", 50_000, 50_000, 50_000), *sold("2016-06", 900_000, 900_000, 900_000)]
    loans = by(method, market_with(strays)).loans()
    assert loans["index_area"].to_list() == [COUNTY, COUNTY]
    assert loans["indexed_value"].to_list() == pytest.approx([100_000 * 1.004**48] * 2, abs=0.01)


def test_the_last_two_months_do_not_fail_the_test_while_their_sales_are_still_coming():
    sales = [sale for month in range(1, 11) for sale in sold(f"2016-{month:02}", *[100_000] * 17)]
    in_market = market_with([*sales, *sold("2016-11", 100_000), *sold("2016-12", 100_000)])
    assert by("arac", in_market, as_at="2016-12").loans()["index_area"][0] == COUNTY


def test_with_no_sales_the_mean_prices_give_way_to_the_uk_hpi_and_say_so():
    book = by("arac-prices", market_with())
    assert book.loans()["indexed_value"][0] == pytest.approx(official_price(2005 * 12 + 48), abs=0.01)
    assert any("there are no sales" in note for note in book.totals.notes)
