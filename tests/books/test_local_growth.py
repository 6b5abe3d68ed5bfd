"""Books, guarantees, policies and schemes that follow a local index whose levels are set by hand."""

from dataclasses import replace
from datetime import date

import numpy as np
import polars as pl
import pytest

from housetick.books.growth_between import growth_between
from housetick.books.indexing import IndexTable
from housetick.books.loans import month_of
from housetick.books.resales import indexed_pairs
from housetick.contracts.choices import IndexMethod
from housetick.contracts.risk import Scenario, View
from housetick.processors.nneg.model.pricing import Pricer
from housetick.processors.portfolio.readers.definitions import Defined
from housetick.readers.indices.market_files import MarketRequest
from housetick.readers.sales.price_paid import read_sales
from tests.support.guarantees import HEADER, basis, priced
from tests.support.markets import DISTRICT, parts, valued
from tests.support.real import GEOGRAPHY, INDEX_2023, INDEX_2025
from tests.support.sales import index_by_hand, market_with, official_price

LOCAL = Defined().with_settings("book", method=IndexMethod.LOCAL)
# NG14 5's flats gain 21% on the UK HPI in 2012, and those of the outcode as a whole lose a fifth in 2013.
LEVELS = {"NG14 5": [100, 100, 100, 121], "NG14": [100, 100, 100, 100, 80]}
MARKET = replace(market_with(), sales_index=index_by_hand(LEVELS))
BOOK = (
    "sector,NG14 5AA,flat,100000,2010-12-01,50000\n"
    "outcode,NG14 6AA,flat,100000,2010-12-01,50000\n"
    "elsewhere,NG1 1AA,flat,100000,2010-12-01,50000\n"
    "later,NG14 5AA,flat,100000,2020-01-01,50000\n"
    "none,NG14 5AA,flat,,,50000\n"
)
SIX_YEARS = 100_000 * 1.004**72


def values_of(book):
    return dict(book.loans().select("loan_id", "indexed_value").rows())


def test_a_home_follows_its_sector_or_else_its_outcode_or_else_the_uk_hpi():
    book = valued(BOOK, MARKET, defined=LOCAL)
    by_hand = {"sector": SIX_YEARS * 1.21, "outcode": SIX_YEARS * 0.8, "elsewhere": SIX_YEARS, "later": 100_000}
    assert values_of(book) == pytest.approx(by_hand | {"none": None}, abs=0.01)
    assert book.totals.indexed_value == pytest.approx(sum(by_hand.values()), abs=0.02)
    assert any(note.startswith("1 of the loans have no postcode, or are in") for note in book.totals.notes)


def test_a_book_says_when_the_sales_under_it_are_stale():
    # January 2017's sales are due 75 days after that month ends.
    sales = valued(BOOK, MARKET, defined=LOCAL, day=date(2017, 4, 17)).totals.freshness[-1]
    assert (sales.feed, sales.period, sales.due_on, sales.stale) == ("sales-index", "2016-12", date(2017, 4, 16), True)


def test_the_default_method_ignores_it():
    assert valued(BOOK, MARKET).totals == valued(BOOK, market_with()).totals


def test_a_month_takes_its_part_of_the_years_step():
    # The middle of June is 5.5 months into 2012.
    by_hand = 100_000 * 1.004**18 * 1.21 ** (5.5 / 12)
    assert values_of(valued(BOOK, MARKET, defined=LOCAL, as_at="2012-06"))["sector"] == pytest.approx(by_hand, abs=0.01)


def test_a_shock_applies_on_top():
    book = valued(BOOK, MARKET, defined=LOCAL)
    view = View(supposing=Scenario(shock_pct=-50))
    assert book.loans(view)["indexed_value"][0] == pytest.approx(SIX_YEARS * 1.21 / 2, abs=0.01)
    assert book.what_if(view).valuation.indexed_value == pytest.approx(book.totals.indexed_value / 2, abs=0.03)


def test_the_working_gives_both_factors():
    book = valued(BOOK, MARKET, defined=LOCAL)
    working = book.explain("sector").working
    assert "local/NG14-5/flat/relative went from 100.000 to 121.000: a further factor of 1.210000" in working.steps[-1]
    assert working.price_now / working.price_then == pytest.approx(1.004**72 * 1.21)
    assert "no local series" in book.explain("elsewhere").working.steps[-1]


ONE_HOME = BOOK.splitlines(keepends=True)[0]


def test_a_refit_moves_a_value_as_a_revision_and_a_new_month_as_a_new_month():
    refitted = replace(MARKET, sales_index=index_by_hand({"NG14 5": [100, 100, 100, 110, 132]}))
    earlier = valued(ONE_HOME, MARKET, defined=LOCAL, as_at="2012-06")
    later = valued(ONE_HOME, refitted, defined=LOCAL)
    opening = 100_000 * 1.004**18 * 1.21 ** (5.5 / 12)
    revised = 100_000 * 1.004**18 * 1.1 ** (5.5 / 12)
    by_hand = {"revisions": revised - opening, "new_months": SIX_YEARS * 1.32 - revised}
    assert parts(later.since(earlier)) == pytest.approx(by_hand, abs=0.02)


def test_taking_up_the_local_index_is_a_change_of_series():
    movement = valued(ONE_HOME, MARKET, defined=LOCAL).since(valued(ONE_HOME, MARKET))
    assert parts(movement) == pytest.approx({"series_changes": SIX_YEARS * 0.21}, abs=0.02)


def test_with_no_sales_the_method_is_the_uk_hpi_and_says_so():
    book = valued(BOOK, market_with(), defined=LOCAL)
    assert values_of(book) == values_of(valued(BOOK, market_with()))
    assert any("there are no sales" in note for note in book.totals.notes)


def test_the_monthly_series_is_the_uk_hpi_times_the_relative_index():
    series = MARKET.find("local/NG14-5/flat")
    assert (series.frequency, series.periods[-1]) == ("monthly", 2016 * 12 + 11)
    assert series.values[0] == pytest.approx(100_000)
    assert series.values[-1] == pytest.approx(official_price(2016 * 12 + 11) * 1.21)


def test_it_is_not_built_on_a_district_that_its_homes_are_too_few_to_follow():
    district = MARKET.series[f"ukhpi/{DISTRICT}/all"]
    thin = replace(district, values=district.values * 3, volumes=district.volumes / 10)
    series = replace(MARKET, series={**MARKET.series, district.name: thin}).find("local/NG14-5/flat")
    assert series.values[0] == pytest.approx(100_000)


DAY = date(2016, 12, 15)


def test_a_basis_can_value_homes_by_it_while_a_linked_balance_keeps_to_the_uk_hpi():
    header = HEADER.rstrip() + ",postcode,property_type,balance_date\n"
    loan = "A,100000,2010-12-15,10000,0%,72,m,,,index-linked,,,NG14 5AA,flat,2010-12-15\n"
    totals = priced(loan, in_market=MARKET, header=header, day=DAY, deferment_date=DAY, local_index=True).totals
    assert totals.indexed_value == pytest.approx(SIX_YEARS * 1.21, abs=0.01)
    assert totals.balance == pytest.approx(SIX_YEARS / 10, abs=0.01)


def test_a_basis_can_measure_its_growth():
    linked = {"drift_pct": 0, "volatility_pct": 8, "growth_series": "local/NG14-5/flat", "growth_years": 10}
    footing = Pricer.on("test", basis(index_linked=linked, deferment_date=DAY), replace(MARKET, day=DAY)).footing
    assert footing.index_growth.growth_pct == pytest.approx(100 * (1.004**12 * 1.21**0.1 - 1))


def test_the_growth_of_a_pair_of_real_sales_is_that_which_a_book_is_given(data):
    files = MarketRequest(
        index=[data / name for name in (*INDEX_2023, INDEX_2025)], geography=[data / name for name in GEOGRAPHY]
    )
    table = IndexTable(files.read(lambda note: None))
    sales = read_sales([data / "uk/ppd/ppd_data-NG14.csv", data / "uk/ppd/ppd_data-EC2Y-barbican.csv"]).frame
    pairs = indexed_pairs(sales, table, successive=True).with_columns(start=month_of("first_day"), end=month_of("day"))
    assert pairs["index_level"].n_unique() > 1
    for (area,), of_an_area in pairs.group_by("area"):
        types, starts, ends = of_an_area.select(pl.col("property_type", "start", "end").cast(pl.Int64)).to_numpy().T
        growth = growth_between(table, area, types=types, starts=starts, ends=ends)
        np.testing.assert_allclose(
            of_an_area["first_price"].to_numpy() * growth, of_an_area["indexed"], rtol=0, atol=0.51
        )
