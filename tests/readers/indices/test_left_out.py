"""What a publisher's layout does not use is named in a warning, and its own files raise none."""

import io
import zipfile

import pytest

from housetick.contracts.errors import InputError
from housetick.readers.indices.layouts import read_document, read_path
from housetick.readers.tables import open_bytes


def notes(text, name="t.csv"):
    return " ".join(read_document(open_bytes(text.encode(), name)).notes)


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Date,AreaCode,AveragePrice", "2022-01-01,E12000007,500000"),
        ("Date Changed,Rate", "22 Sep 22,2.25"),
        ("DATE,IUMBV34", "31 Oct 2022,5.5"),
        ("date,pmms30", "1/6/2022,3.22"),
        ("state,yr,qtr,index_nsa", "CA,2020,1,300.5"),
        ("Month,yyyy,hompx5_mean_all", "1,2020,2.5"),
        ("hud_area_code,hud_area_name,median2024", "METRO33860M33860,Montgomery,77700"),
        ("B19113_001E,state", "80000,06"),
        ("RegionID,SizeRank,RegionName,2020-01-31,2020-02-29", "102001,0,United States,250000,251000"),
        ("HPI Region,ONS Local Authority Code", "Wales,W06000015"),
        ("pcds,lad25cd", "SW19 3AA,E09000024"),
        ("gss-code,replaced-by", "E09000024,"),
    ],
)
def test_an_extra_column_is_named(header, row):
    assert 'not used: "Adjusted".' in notes(f"{header},Adjusted\n{row},7\n", "zhvi-2020.csv")


def test_a_second_file_in_an_archive_is_named():
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("a.csv", "DATE,IUMBV34\n31 Oct 2022,5.5\n")
        archive.writestr("b.csv", "DATE,IUMBV42\n31 Oct 2022,5.2\n")
    assert 'not used: "t.zip (b.csv)"' in read_document(open_bytes(packed.getvalue(), "t.zip")).notes[0]


def test_a_row_with_no_code_is_named():
    text = "hud_area_code,hud_area_name,median2024\nMETRO33860M33860,Montgomery,77700\n,Daphne,98200\n"
    assert "line 3: this row is left out because the area has no code" in notes(text)


def test_a_zillow_file_that_may_not_be_of_values_is_said_to_be_taken_for_them():
    text = "RegionID,SizeRank,RegionName,2020-01-31,2020-02-29\n102001,0,United States,1500,1510\n"
    assert "taken to be home values" in notes(text, "Metro_zori.csv")


def test_a_yearly_row_of_the_fhfa_master_file_is_not_taken_for_a_quarter():
    with pytest.raises(InputError, match='"annual" is not monthly or quarterly'):
        notes("hpi_flavor,frequency,place_id,yr,period,index_nsa\npurchase-only,annual,CA,2020,1,300\n")


@pytest.mark.parametrize(
    "name",
    [
        "uk/hpi/UK-HPI-full-file-sample-2025.csv",
        "uk/hpi/ukhpi-app-london-2024-11.csv",
        "uk/hpi/ons-uk-hpi-monthly-price-statistics-2026-01.xlsx",
        "uk/boe/OIS month end data_2016 to 2024.xlsx",
        "uk/costs/bulletindataset9.xlsx",
        "uk/land/Land_value_estimates-2017.xlsx",
        "uk/nationwide/seasonal_regional-2019Q2.xls",
        "uk/geography/la_all_codes.csv",
        "uk/geography/codepoint-open/ec.csv.gz",
        "uk/geography/mysociety-uk_local_authorities_current.csv",
        "us/fhfa/HPI_PO_summary.xls",
        "us/freddiemac/PMMS_history.csv",
        "us/nyfed/FRBNY-SCE-Data.xlsx",
    ],
)
def test_a_publishers_own_file_raises_no_warning(data, name):
    assert read_path(data / name).notes == ()


def test_the_london_datastores_prices_by_type_are_said_not_to_be_read(data):
    assert '"By type"' in read_path(data / "uk/hpi/london-datastore-uk-hpi-2024-10.xlsx").notes[0]
