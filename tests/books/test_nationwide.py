"""Chaining Nationwide's index on to the UK HPI, by each of the two methods."""

from pytest import approx

from housetick.contracts.choices import IndexMethod
from housetick.processors.portfolio.readers.definitions import Defined
from housetick.readers.indices.market_files import MarketRequest
from tests.support.markets import UK, figures, market, offer, prices, valued

LONDON = "E12000007"
SCOTLAND = "S92000003"
NATIONWIDE = offer(
    figures("nationwide/sa/london", [50, 60, 66, 70], "1994-11"),
    figures("nationwide/sa/scotland", [40, 44, 48, 50], "1994-11"),
    figures("nationwide/sa/uk", [100, 100, 100, 100], "1994-11"),
)
HPI = offer(
    prices(UK, [80, 100, 100, 100], "1994-12"),
    prices(LONDON, [100, 120, 150], "1995-01"),
    prices(SCOTLAND, [10, 10, 10, 11], "1994-12"),
)
HOMES = "early,SW19 3AA,,1000,1994-11,1\nlater,SW19 3AA,,1200,1994-12,1\nscot,EH1 1AA,,4400,1994-12,1\n"


def valued_by(method, *offers):
    return valued(HOMES, market(*offers), defined=Defined().with_settings("book", method=method))


def values_and_levels(book):
    return book.loans().select("indexed_value", "index_level").rows()


def test_by_default_it_is_chained_on_only_before_any_uk_hpi_series():
    early, _, _ = values_and_levels(valued_by(IndexMethod.UKHPI, HPI))
    assert early == (None, "no_index")
    book = valued_by(IndexMethod.UKHPI, HPI, NATIONWIDE)
    assert values_and_levels(book) == [
        (1000 * 60 / 50 * 100 / 80, "nationwide"),
        (1500, "united_kingdom"),
        (4840, "country"),
    ]
    working = book.explain("early").working
    assert (working.series, working.price_then, working.price_now) == ("nationwide/sa/london", 50, approx(75))


def test_aracs_method():
    book = valued_by(IndexMethod.ARAC, HPI, NATIONWIDE)
    early, later, scot = values_and_levels(book)
    # To January 1995 by Nationwide, times the Land Registry's 100 / 80 where it has the month. Then London's 1.5.
    assert early == (1000 * 66 / 50 * 1.5, "nationwide")
    assert later == (approx(1200 * 66 / 60 * 1.25 * 1.5), "nationwide")
    # Scotland follows Nationwide as far as that goes.
    assert scot == (5500, "nationwide")
    assert "a factor of 1.250000" in " ".join(book.explain("later").working.steps)


def test_nationwides_own_list_places_a_district(data):
    names = (
        "nationwide/region-to-local-authority.xls",
        "nationwide/seasonal_regional-2019Q2.xls",
        "hpi/Average-prices-2023-01.csv.gz",
    )
    known = MarketRequest(index=[data / "uk" / name for name in names]).read(print)
    listed_regions = {area.nationwide for area in known.geography.areas.values()}
    nationwide_series = [name for name in known.series if name.startswith("nationwide/")]
    assert listed_regions == {name.removeprefix("nationwide/sa/") for name in nationwide_series} - {"uk"}
    header = "loan_id,area_code,valuation,valuation_date,balance\n"
    book = valued(
        "A,E06000038,20000,1980-05,1\n", known, header, defined=Defined().with_settings("book", method=IndexMethod.ARAC)
    )
    assert book.explain("A").working.series == "nationwide/sa/outer-met"
