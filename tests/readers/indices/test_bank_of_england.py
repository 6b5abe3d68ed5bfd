import pytest

from housetick.readers.indices.layouts import read_document, read_path
from housetick.readers.tables import open_bytes
from tests.support.paths import CASES


def read(text):
    return read_document(open_bytes(text.encode(), "export.csv"))


def rates(offer):
    assert {(series.feed, series.measure) for series in offer.series} == {("rates", "rate")}
    return {series.name: {seen.period: seen.value for seen in series.observations()} for series in offer.series}


def test_a_long_export_gives_a_rate_for_each_code():
    assert rates(read_path(CASES / "boe-long-export.csv")) == {
        "boe/IUMBV34": {"2022-10": 5.5, "2022-11": 5.4, "2022-12": 5.1},
        "boe/IUMBV42": {"2022-10": 5.2, "2022-11": 5.0, "2022-12": 4.8},
    }


@pytest.mark.parametrize(
    "text",
    [
        "VALUE,Series code,DATE\n5.5,IUMBV34,31 Oct 2022\n",
        "Period,Code,Figure\nOct 2022,iumbv34,5.5\n",
        "SERIES,DESCRIPTION\nIUMBV34,Two-year fixed\n\nDATE,SERIES,VALUE\n31 Oct 2022,IUMBV34,5.5\n",
        "IUMBV34 - two-year fixed,Date\n5.5,31 Oct 2022\n",
        "Date,Two-year fixed (IUMBV34)\n31 Oct 2022,5.5\n",
    ],
)
def test_a_code_is_known_wherever_it_is(text):
    assert rates(read(text)) == {"boe/IUMBV34": {"2022-10": 5.5}}


def test_each_code_of_a_long_export_has_its_own_frequency():
    offer = read("DATE,SERIES,VALUE\n28 Oct 2022,IUDBEDR,2.25\n31 Oct 2022,IUDBEDR,2.25\n31 Oct 2022,IUMBV34,5.5\n")
    assert rates(offer) == {"boe/IUDBEDR": {"2022-10-28": 2.25, "2022-10-31": 2.25}, "boe/IUMBV34": {"2022-10": 5.5}}


@pytest.mark.parametrize(
    "text",
    [
        "DATE,SERIES,VALUE\n31 Oct 2022,IUMBV34,5.5\n31 Oct 2022,LPMVTVX,58000\n",
        "DATE,IUMBV34,LPMVTVX\n31 Oct 2022,5.5,58000\n",
    ],
)
def test_a_series_that_is_no_interest_rate_is_named_and_left_out(text):
    offer = read(text)
    assert list(rates(offer)) == ["boe/IUMBV34"]
    assert "LPMVTVX" in offer.notes[0]
