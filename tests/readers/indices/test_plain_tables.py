"""A plain table's every column and row is used, or named in a warning. Expected values are read from the inputs."""

import io

import pytest
import xlsxwriter

from housetick.contracts.choices import Feed
from housetick.contracts.errors import InputError
from housetick.readers.indices.layouts import Hints, read_document, read_path
from housetick.readers.tables import open_bytes
from tests.support.paths import CASES


def read(text, **hints):
    return read_document(open_bytes(text.encode(), "t.csv"), Hints(**hints))


def figures(offer):
    return {series.name: series.values.tolist() for series in offer.series}


def measures(offer):
    return {series.name: series.measure for series in offer.series}


def said(offer):
    return " ".join(offer.notes)


def test_a_percent_sign_in_a_heading_makes_a_rate():
    offer = read_path(CASES / "percent-heading.csv")
    assert (offer.feed, measures(offer)) == ("rates", {"All Loans (%)": "rate"})
    assert figures(offer) == {"All Loans (%)": [2.1, 2.0, 1.9, 1.8, 2.3, 2.9]}


@pytest.mark.parametrize(
    "text",
    [
        "date,All loans (per cent)\n2024-01,4.5\n2024-02,4.75\n",
        "date,all_loans_pct\n2024-01,4.5\n2024-02,4.75\n",
        "date,Rate\n2024-01,4.5\n2024-02,4.75\n",
        "date,TenYearYield\n2024-01,4.5\n2024-02,4.75\n",
        "date,value\n2024-01,4.5%\n2024-02,4.75%\n",
        "date,value\n,%\n2024-01,4.5\n2024-02,4.75\n",
        "date,value,unit\n2024-01,4.5,Percent\n2024-02,4.75,Percent\n",
        "date,measure,value\n2024-01,Annual change,4.5\n2024-02,Annual change,4.75\n",
        "Average interest on new loans\n\ndate,value\n2024-01,4.5\n2024-02,4.75\n",
        "Per cent,All loans\n2024-01,4.5\n2024-02,4.75\n",
        "Series,Unit,Jan 2024,Feb 2024\nAll loans,%,4.5,4.75\n",
        "Series,Jan 2024,Feb 2024\nIUMBV34,4.5,4.75\n",
        "DATE,CSUSHPISA_PC1\n2024-01-01,4.5\n2024-02-01,4.75\n",
        "date,House price inflation\n2024-01,4.5\n2024-02,4.75\n",
        "date,Annual change\n2024-01,4.5\n2024-02,4.75\n",
        "date,Spread (bps)\n2024-01,450\n2024-02,475\n",
        "date,value\n2024-01,0.045\n2024-02,0.0475\n",
    ],
)
def test_rates_and_changes_are_not_taken_for_prices(text):
    offer = read(text, series="x")
    assert (offer.feed, measures(offer), figures(offer)) == ("rates", {"x": "rate"}, {"x": [4.5, 4.75]})
    assert "read as rates" in said(offer)


@pytest.mark.parametrize("heading", ["Rate", "Top 10% of homes", "Index (% of 2015)", "Corn Exchange"])
def test_large_figures_stay_levels_under_words_that_only_suggest_a_rate(heading):
    offer = read(f"date,{heading}\n2024-01,1450\n2024-02,1475\n", series="x")
    assert (measures(offer), offer.notes) == ({"x": "level"}, ())


def test_prices_and_rates_in_one_table_each_keep_their_measure():
    offer = read("date,house_price,mortgage_rate\n2024-01,250000,4.5\n2024-02,251000,4.75\n")
    assert (offer.feed, measures(offer)) == ("hpi", {"house_price": "level", "mortgage_rate": "rate"})


def test_a_download_of_several_fred_series_tells_its_rates_by_their_ids():
    offer = read("DATE,CSUSHPISA,MORTGAGE30US\n2024-01-01,315.2,6.6\n")
    assert measures(offer) == {"CSUSHPISA": "level", "MORTGAGE30US": "rate"}


def test_percentages_are_refused_by_a_feed_of_prices():
    with pytest.raises(InputError, match="percentages or changes, and the hpi feed"):
        read("date,All loans (%)\n2024-01,4.5\n", feed=Feed.HPI)


def test_what_only_looks_like_a_rate_is_a_level_if_the_feed_says_so():
    offer = read("date,Labour rate\n2024-01,24.5\n", feed=Feed.BUILD_COST)
    assert measures(offer) == {"Labour rate": "level"}
    assert "look like rates" in said(offer)


def test_a_column_of_fractions_among_percentages_is_pointed_out():
    assert "rates of b are all under 0.2" in said(read("date,a,b\n2024-01,4.5,0.045\n", feed=Feed.RATES))


def test_an_ons_time_series_gives_its_months():
    offer = read_path(CASES / "ons-time-series.csv", Hints("cpi"))
    (series,) = offer.series
    assert (series.name, series.measure, series.observations()[0].period) == ("cpi", "level", "2022-09")
    assert series.values.tolist() == [111.5, 112.0, 112.5, 113.0, 113.2]
    assert "the years and quarters among them are left out" in said(offer)


def test_each_series_of_an_ons_dataset_has_its_own_frequency_and_measure():
    offer = read(
        "Title,PRICE INDEX 2020=100,ANNUAL RATE 2020=100,OUTPUT\nCDID,AAAA,BBBB,CCCC\nUnit,Index,%,m\n"
        "Release date,15-02-2023,15-02-2023,15-02-2023\n"
        "2022,110,9,4000\n2022 Q4,112,10,1000\n2022 NOV,112.5,10.7,\n2022 DEC,113,10.5,\n"
    )
    assert figures(offer) == {"AAAA": [112.5, 113], "BBBB": [10.7, 10.5], "CCCC": [1000]}
    assert measures(offer) == {"AAAA": "level", "BBBB": "rate", "CCCC": "level"}


def test_a_year_among_the_months_across_the_top_is_left_out():
    offer = read("Series,Nov 2022,Dec 2022,2022\nCosts,112,113,110\n")
    assert figures(offer) == {"Costs": [112, 113]}
    assert "the years among them are left out" in said(offer)


def test_financial_years_are_not_taken_for_months():
    with pytest.raises(InputError, match='"2010-11" may be a financial year'):
        read("year,Costs\n2009-10,100\n2010-11,104\n2011-12,107\n")


def test_authorities_are_named_by_their_codes():
    offer = read_path(CASES / "prices-by-authority.csv")
    assert figures(offer) == {
        "E08000003": [210_500, 211_000, 211_500, 212_000],
        "E08000006": [190_500, 191_000, 191_500, 192_000],
    }
    assert all(heading in said(offer) for heading in ('"lad_name"', '"region"'))


@pytest.mark.parametrize(
    "text",
    [
        "date,region,place,ons,price\n2022-01,North West,Salford,E08000006,1\n2022-01,London,Merton,E09000024,2\n",
        "date,county,lad_code,price\n2022-01,Lancashire,E08000006,1\n2022-01,Surrey,E09000024,2\n",
        "date,name,code,price\n2022-01,Newtown,E08000006,1\n2022-01,Newtown,E09000024,2\n",
        "date,area_code,price\n2022-01,E08000006,1\n2022-01,E09000024,2\n",
        "date,LAD23CD,RGN23CD,price\n2022-01,E08000006,E12000002,1\n2022-01,E09000024,E12000007,2\n",
        "Region code,Region name,District code,2021,2022\nE12000002,North,E08000006,,1\nE12000002,North,E09000024,,2\n",
    ],
)
def test_a_code_names_the_series_where_a_name_would_be_wrong(text):
    assert figures(read(text)) == {"E08000006": [1], "E09000024": [2]}


def test_numbers_can_be_the_codes_of_series():
    offer = read("date,region_id,price\n2022-01,1,100\n2022-01,2,200\n2022-02,1,101\n2022-02,2,202\n")
    assert figures(offer) == {"1": [100, 101], "2": [200, 202]}


def test_every_column_that_tells_rows_apart_is_in_the_name():
    offer = read(
        "date,property type,region,seasonal adjustment,value\n"
        "2022-01,Flat,Wales,SA,101\n2022-01,Flat,Wales,NSA,102\n2022-01,2 bed house,Wales,SA,103\n"
    )
    assert figures(offer) == {"Wales/flat/sa": [101], "Wales/flat/nsa": [102], "Wales/2-bed-house/sa": [103]}


@pytest.mark.parametrize(
    ("heading", "first", "second", "names"),
    [
        ("property type", "Flat", "Detached", ["Wales/flat", "Wales/detached"]),
        ("unit", "Index", "Pounds", ["Wales/index", "Wales/pounds"]),
        ("base", "2015=100", "2023=100", ["Wales/2015-100", "Wales/2023-100"]),
    ],
)
def test_figures_of_different_kinds_are_not_joined_end_to_end(heading, first, second, names):
    offer = read(f"date,region,{heading},value\n2022-01,Wales,{first},100\n2022-02,Wales,{second},150\n")
    assert figures(offer) == {names[0]: [100], names[1]: [150]}


def test_a_measure_column_parts_an_index_from_its_changes():
    offer = read("date,area,measure,value\n2022-01,Wales,Index,120\n2022-01,Wales,Annual change,3\n")
    assert measures(offer) == {"Wales/index": "level", "Wales/annual-change": "rate"}


def test_a_forecast_is_known_by_its_word_under_any_heading():
    (series,) = read("date,Costs,type\n2025-09,396,Actual\n2025-10,400,Forecast\n").series
    assert [observation.status for observation in series.observations()] == ["firm", "forecast"]


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ("date,Costs,Annual change\n2022-01,100,3\n", '"Annual change"'),
        ("date,,Costs\n2022-01,7,100\n", "column 2"),
        ("date,Costs,Adjustment\n2022-01,100,Seasonally adjusted\n", '"Adjustment"'),
        ("date,Costs,Notes\n2022-01,100,new base\n", '"Notes"'),
        ("date,month,Costs\n2022-03-15,Jan 2022,100\n", '"month"'),
        ("Year,Jan,Feb,Annual\n2022,100,101,100.5\n", '"Annual"'),
        ("Series,Weight,Jan 2022,Feb 2022\nCosts,40,100,101\n", '"Weight"'),
    ],
)
def test_a_column_that_is_not_used_is_named(text, named):
    offer = read(text, series="x")
    assert list(figures(offer)) == ["x"]
    assert named in said(offer)


def test_a_sheet_that_is_not_read_is_named():
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as workbook:
        sheets = {"Index": [["date", "Costs"], ["2022-01", 100]], "Corrections": [["last", 104]], "Notes": [["Hello"]]}
        for title, rows in sheets.items():
            sheet = workbook.add_worksheet(title)
            for position, row in enumerate(rows):
                sheet.write_row(position, 0, row)
    (note,) = read_document(open_bytes(content.getvalue(), "t.xlsx")).notes
    assert 'not used: "Corrections".' in note
