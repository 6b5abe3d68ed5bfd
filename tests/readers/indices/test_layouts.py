"""Each expected figure is read by eye from the file."""

import pytest

from housetick.cli.offer_csv import as_csv
from housetick.contracts.choices import Feed
from housetick.contracts.errors import InputError
from housetick.readers.indices.layouts import Hints, read_document, read_path
from housetick.readers.indices.market_files import market_from
from housetick.readers.tables import open_bytes
from tests.support import real

MATERIALS = "costs/Construction_building_materials_-_tables_February_2025.xlsx"
SPOT_CHECKS = {
    "hpi/ons-uk-hpi-monthly-price-statistics-2026-01.xlsx": [
        ("ukhpi/K02000001/all", "2026-01", 268_421, "provisional"),
        ("ukhpi/N92000001/all", "2011-01", 112_639),
        ("ukhpi/E09000020/all", "2026-01", 1_198_295),
        ("ukhpi/N09000007/all", "2025-12", 231_628),
    ],
    "hpi/london-datastore-uk-hpi-2024-10.xlsx": [("ukhpi/E09000003/all", "2024-10", 586_982)],
    "nationwide/seasonal_regional-2019Q2.xls": [
        ("nationwide/sa/north", "1973-Q4", 16.8762),
        ("nationwide/sa/uk", "2019-Q2", 428.852),
    ],
    "nationwide/uk-house-price-since-1952-2017Q4.xls": [
        ("nationwide/all-houses/price", "1952-Q4", 1890.74),
        ("nationwide/new-houses/index", "2017-Q4", 11_095.04),
    ],
    "costs/bulletindataset9.xlsx": [
        ("ons-construction/housing", "2014-01", 100.6),
        ("ons-construction/housing", "2024-10", 151),
    ],
    MATERIALS: [
        ("materials/monthly/new-housing", "2024-11", 153, "provisional"),
        ("materials/yearly/all-work", "1996", 60.1),
        ("materials/ppi/FTY2", "2024-03", 129.2),
    ],
    "land/Land_value_estimates-2017.xlsx": [
        ("land/residential/westminster", "2017-04", 113_300_000),
        ("land/industrial/dudley", "2017-04", 515_000),
        ("land/agricultural/black-country", "2017-04", 22_250),
    ],
    "boe/bank-rate-history-2022.csv": [("boe/bank-rate", "1975-01-20", 11.25), ("boe/bank-rate", "2022-09-22", 2.25)],
    "boe/bank-rate-history-2025.csv": [("boe/bank-rate", "2025-08-07", 4)],
    "boe/database-IUDSOIA-2019-2020.csv": [("boe/IUDSOIA", "2019-09-02", 0.7091)],
    "boe/database-quoted-mortgage-2y-fixed.csv": [("boe/IUMBV34", "2025-12", 3.97)],
    "boe/database-quoted-mortgage-5y-fixed.csv": [("boe/IUMBV42", "2003-01", 4.99)],
    "boe/iadb-IUMABEDR.csv": [("boe/IUMABEDR", "1975-01", 11.3295)],
    "boe/sonia-1997-2021.csv": [("SONIA", "1997-01-02", 5.94)],
    "boe/latest-yield-curve-data.zip": [
        ("boe/curve/real/2.5y", "2025-10-01", 0.528059),
        ("boe/curve/ois/1y", "2025-10-09", 3.79327),
    ],
    "boe/GLC Nominal daily data_2025 to present.xlsx": [("boe/curve/nominal/1.5y", "2026-04-30", 4.31407)],
    "boe/GLC Nominal month end data_1970 to 2015.xlsx": [("boe/curve/nominal/1y", "1970-01-31", 8.63535)],
    "boe/OIS month end data_2009 to 2015.xlsx": [("boe/curve/ois/0.25y", "2009-01-31", 0.771971)],
    "boe/OIS month end data_2016 to 2024.xlsx": [("boe/curve/ois/0.5y", "2024-12-31", 4.51134)],
}
FEEDS = {"hpi": "hpi", "nationwide": "hpi", "costs": "build-cost", "land": "land-value", "boe": "rates"}


@pytest.mark.parametrize("name", SPOT_CHECKS)
def test_a_real_file_is_read_and_passes_the_guard(data, name):
    known = market_from([read_path(data / "uk" / name)], print).series
    for series, period, value, *status in SPOT_CHECKS[name]:
        (seen,) = (observation for observation in known[series].observations() if observation.period == period)
        assert (seen.value, [seen.status]) == (pytest.approx(value, rel=1e-5), status or ["firm"])
        assert known[series].feed == FEEDS[name.partition("/")[0]]


def test_a_district_that_missed_a_new_reference_is_not_given_a_figure_on_it(data):
    names = (real.INDEX_2023[0], real.INDEX_2025, "uk/hpi/ons-uk-hpi-monthly-price-statistics-2026-01.xlsx")
    known = market_from((read_path(data / name) for name in names), print).series
    last = [known[f"ukhpi/{code}/all"].observations()[-1].period for code in ("E07000173", "E09000024")]
    assert last == ["2023-01", "2026-01"]  # Gedling is not in the second file, and Merton is.


def test_a_later_vintage_that_only_revises_is_not_taken_for_a_new_reference(data):
    names = ("nationwide/seasonal_regional-2018Q3.xls", "nationwide/seasonal_regional-2019Q2.xls")
    names += ("hpi/london-datastore-uk-hpi-2022-03.xlsx", "hpi/london-datastore-uk-hpi-2023-07.xlsx")
    known = market_from((read_path(data / "uk" / name) for name in names), print).series
    assert not any(series.links for series in known.values())


def table(text, series=None, feed=None):
    return as_csv(read_document(open_bytes(text.encode(), "t.csv"), Hints(series, feed))).splitlines()[1:]


@pytest.mark.parametrize(
    "text",
    [
        "period,value\n2020-01,100.5\n2020-02,101\n",
        "BCIS export\n\nDate;Index;Change on year %\n01/02/2020;101,0;3\n01/01/2020;100,5;2\n",
        "Year,Month,General Building Cost\n2020,January,100.5\n,February,101\n",
        "When,Figure\n2020 Jan,100.5\nFeb,101\n",
        "31 Jan 2020,100.5\n29 Feb 2020,101\n",
        "Series,Jan 2020,Feb 2020\nCosts,100.5,101\n",
        "Jan-20,Feb-20\n100.5,101\n",
        "Year,Jan,Feb,Mar\n2020,100.5,101,\n",
        "series,period,value,volume,status\nold,2020-01,100.5,,firm\nold,2020-02,101,,firm\n",
    ],
)
def test_any_table_of_periods_and_values_reads_the_same(text):
    assert table(text, "bcis") == ["bcis,2020-01,100.5,,firm", "bcis,2020-02,101,,firm"]


def test_statuses_come_from_a_column_or_a_mark():
    rows = table(
        "Quarter,Index,Status\nQ1 2020,396,Firm\n2020Q2 [p],398,\n2020-Q3,399 [r],\nQ4 2020,400,Forecast\n", "x"
    )
    assert [row.split(",")[1::3] for row in rows] == [
        ["2020-Q1", "firm"],
        ["2020-Q2", "provisional"],
        ["2020-Q3", "revised"],
        ["2020-Q4", "forecast"],
    ]


@pytest.mark.parametrize(
    "text", ["Month,North East,Wales\n2020-01,1,2\n", "Month,Place,Index\n2020-01,North East,1\n2020-01,Wales,2\n"]
)
def test_several_series_go_under_the_given_name(text):
    assert table(text, "halifax") == ["halifax/north-east,2020-01,1,,firm", "halifax/wales,2020-01,2,,firm"]


def test_a_renamed_date_column_is_the_same_series():
    assert (
        table("DATE,X\n2020-01-01,5\n2020-02-01,.\n")
        == table("observation_date,X\n2020-01-01,5\n")
        == ["X,2020-01,5,,firm"]
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("period,value\n2020-01,1\n", "Pass --series NAME"),
        ("period,X,status\n2020-01,1,maybe\n", 'line 2, column "status": "maybe" is not a status'),
        ("period,X\n2020-01,1\n2020-02,1\n2020-Q2,1\n", '"2020-Q2" is not monthly'),
        ("period,X\n2020-01,1\n2020-01,2\n", "line 3: X has another figure for 2020-01"),
        ("2020-01,1,2,3\n", "Add a header"),
        ("name,colour\nann,red\n", "has no column of periods"),
    ],
)
def test_an_unclear_table_is_refused(text, cause):
    with pytest.raises(InputError) as refusal:
        table(text)
    assert cause in str(refusal.value)


def test_only_a_rate_may_be_zero():
    def published(feed):
        return market_from([read_document(open_bytes(b"period,X\n2020-01,0\n", "t"), Hints(feed=feed))], print)

    assert published(Feed.RATES).series["X"].values.tolist() == [0]
    with pytest.raises(InputError, match="must be above zero"):
        published(Feed.HPI)
