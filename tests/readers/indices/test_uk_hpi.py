import pandas as pd
import pytest

from housetick.contracts.errors import InputError
from housetick.market.areas import Geography
from housetick.readers.indices.layouts import read_document, read_path
from housetick.readers.indices.market_files import market_from
from housetick.readers.tables import open_bytes
from tests.support.markets import INDEX_CSV, write
from tests.support.paths import CASES
from tests.support.system import housetick


def read(text):
    return read_document(open_bytes(text.encode(), "index.csv"))


def test_read_prints_a_row_for_each_observation(tmp_path):
    lines = housetick("read", write(tmp_path, "i.csv", INDEX_CSV), "--series", "ukhpi/W92000004").out.splitlines()
    assert lines[:2] == ["series,period,value,volume,status", "ukhpi/W92000004/all,2020-01,200000,500,firm"]
    assert len(lines) == 4


def test_months_saved_the_american_way_are_still_months():
    (series,) = read("Date,AreaCode,AveragePrice\n1/1/2020,E12000007,1\n2/1/2020,E12000007,2\n").series
    assert [observation.period for observation in series.observations()] == ["2020-01", "2020-02"]


@pytest.mark.parametrize(
    ("row", "problem"),
    [
        ("2020-04-01,London,E12000007,abc,1", 'line 8, column "AveragePrice": "abc" is not a number'),
        ("2020-04-01,London,E12000007,0,1", '"0" is not above zero'),
        ("2020-14-01,London,E12000007,5,1", '"2020-14-01" is not a date'),
        ("2020-04-01,London,London,5,1", '"London" is not an area code'),
        ("2020-03-01,London,E12000007,5,1", "line 8: ukhpi/E12000007/all has another figure for 2020-03"),
    ],
)
def test_a_bad_row_is_refused_with_its_place(row, problem):
    with pytest.raises(InputError) as refusal:
        read(INDEX_CSV + row + "\n")
    assert problem in str(refusal.value)


def test_a_file_cut_off_in_a_row_is_in_doubt():
    assert "line 8: the file ends in the middle" in read(INDEX_CSV + "2020-04-01,London,E12000007,51").doubts[0]


@pytest.mark.parametrize(
    ("name", "area", "period", "column", "kind"),
    [
        ("Average-prices-2023-01.csv.gz", "Area_Code", "Date", "Average_Price", "all"),
        ("Sales-2023-01.csv.gz", "Area_Code", "Date", "Sales_Volume", "all"),
        ("Sales-2023-06_rows-2023.csv", "Area_Code", "Date", "Sales_Volume", "all"),
        ("Average-prices-Property-Type-2023-06_rows-2023.csv", "Area_Code", "Date", "Flat_Average_Price", "flat"),
        ("UK-HPI-full-file-sample-2025.csv", "AreaCode", "Date", "SemiDetachedPrice", "semi-detached"),
        ("full-file-layout-2025-10.csv.gz", "AreaCode", "Date", "TerracedPrice", "terraced"),
        ("ukhpi-app-london-2024-11.csv", "Region GSS code", "Period", "Average price Detached houses", "detached"),
    ],
)
def test_real_files_read_as_pandas_reads_them(data, name, area, period, column, kind):
    by_name = {series.name: series for series in read_path(data / "uk/hpi" / name).series}
    for _, row in pd.read_csv(data / "uk/hpi" / name).dropna(subset=column).sample(40, random_state=1).iterrows():
        month = pd.to_datetime(row[period], dayfirst="/" in row[period]).strftime("%Y-%m")
        (seen,) = (
            observation
            for observation in by_name[f"ukhpi/{row[area]}/{kind}"].observations()
            if observation.period == month
        )
        assert (seen.volume if "Volume" in column else seen.value) == pytest.approx(row[column], rel=1e-12)


@pytest.mark.parametrize(
    ("name", "sector", "district"),
    [
        ("postcode-sector-to-district.csv", "SW19 3", "E09000024"),
        ("codepoint-open/sw.csv.gz", "SW19 3", "E09000024"),
        ("codepoint-open/ct.csv", "CT1 1", "E07000106"),
        ("onspd-sample.csv.gz", "AB10 1", "S12000033"),
    ],
)
def test_real_postcode_look_ups(data, name, sector, district):
    geography = Geography().with_lookup(read_path(data / "uk/geography" / name).lookup)
    assert geography.locate("", sector) == (district, "postcode sector")


@pytest.mark.parametrize(
    ("name", "successors"),
    [
        ("la_all_codes.csv", ["E06000065"]),
        ("mysociety-uk_local_authorities_current.csv", ["E06000065"]),
        ("ons-ward-lad-county-region-country-2017.csv", []),
    ],
)
def test_real_authority_look_ups(data, name, successors):
    geography = Geography().with_lookup(read_path(data / "uk/geography" / name).lookup)
    assert geography.containing("E07000173")[:2] == ["E10000024", "E12000004"]  # Gedling
    assert geography.successors("E07000165") == successors  # Harrogate, merged into North Yorkshire in 2023


def test_a_postcode_directory_is_read_by_name_wherever_its_columns_are():
    lookup = read(
        "doterm,lad25cd,pcds\n,E09000024,SW19 3AA\n199901,E09000032,SW19 3AB\n199901,E09000032,SW19 3AD\n"
    ).lookup
    assert Geography().with_lookup(lookup).locate("", "SW19 3")[0] == "E09000024"


def test_a_file_of_indices_values_a_loan():
    ran = housetick("value", CASES / "one-loan.csv", "--index", CASES / "ukhpi-indices.csv")
    assert (ran.code, "130,000" in ran.out) == (0, True)
    assert "not prices in pounds" in " ".join(ran.err.split())


def values(text):
    return {series.name.removeprefix("ukhpi/E12000007/"): series.values.tolist() for series in read(text).series}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Date,Area_Code,Flat_Index,Flat_Annual_Change\n2020-01,E12000007,120,3\n", {"flat": [120]}),
        ("Date,AreaCode,AveragePrice,Index\n2020-01,E12000007,,120\n", {"all": [120]}),
        ("Date,AreaCode,AveragePrice,FlatIndex\n2020-01,E12000007,500000,120\n", {"all": [500_000], "flat": [120]}),
        ("Date,AreaCode,Average price (£000)\n2020-01,E12000007,500\n", {"all": [500_000]}),
        ("Date,AreaCode,Property type,AveragePrice\n2020-01,E12000007,Flat,400000\n", {"flat": [400_000]}),
        ("Year,Month,AreaCode,AveragePrice\n2020,1,E12000007,5\n2020,2,E12000007,6\n", {"all": [5, 6]}),
    ],
)
def test_each_column_that_bears_on_a_price_is_used(text, expected):
    assert values(text) == expected


def test_an_index_beside_other_figures_is_not_taken_for_the_uk_hpi():
    offer = read("Date,Area code,Index,Rental price\n2020-01,E12000007,104,1800\n2020-01,E12000008,103,1100\n")
    assert not any(series.name.startswith("ukhpi/") for series in offer.series)


def test_a_row_with_an_index_and_no_price_is_named():
    offer = read("Date,AreaCode,AveragePrice,Index\n2020-01,E12000007,500000,100\n2020-02,E12000007,,101\n")
    assert 'line 3: this row is left out because "Index" has a figure' in offer.notes[0]


def test_seasonally_adjusted_prices_are_not_taken_for_the_plain_ones():
    with pytest.raises(InputError, match="seasonally adjusted"):
        read("Date,Region_Name,Area_Code,Average_Price_SA\n2020-01-01,London,E12000007,500000\n")


PRICES = "Date,AreaCode,AveragePrice\n2020-01,E12000007,500000\n2020-02,E12000007,505000\n"
INDICES = "Date,AreaCode,Index\n2020-02,E12000007,101\n2020-03,E12000007,103\n"


@pytest.mark.parametrize(
    "releases",
    [
        (PRICES, INDICES),
        (PRICES, "Date,AreaCode,Index\n2020-03,E12000007,103\n"),
        (INDICES, "Date,AreaCode,AveragePrice\n2020-03,E12000007,515000\n2020-04,E12000007,520000\n"),
    ],
)
def test_a_change_between_prices_and_an_index_is_held(releases):
    with pytest.raises(InputError, match="looks wrong"):
        market_from(map(read, releases), print)


def test_an_index_that_is_accepted_after_prices_is_linked_to_them():
    market = market_from(map(read, (PRICES, INDICES)), print, accept_doubtful=True)
    assert market.series["ukhpi/E12000007/all"].values.tolist() == pytest.approx([100, 101, 103])
