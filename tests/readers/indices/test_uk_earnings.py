"""The ONS's workbook of house prices and earnings."""

import pandas as pd
import pytest

from housetick.contracts.errors import InputError
from housetick.readers.indices.layouts import read_document, read_path
from housetick.readers.indices.market_files import market_from
from housetick.readers.tables import open_bytes
from tests.support import real

TITLE = '"Table 5b - Median gross annual workplace-based earnings by local authority district, 2024 to 2025 (£)"\n'
HEADER = "Local authority code,Local authority name,2024,2025\n"


def offer(text):
    return read_document(open_bytes(text.encode(), "pay.csv"))


def test_every_price_and_earnings_figure_is_read_as_pandas_reads_it(data):
    notes = []
    known = market_from([read_path(data / real.EARNINGS)], notes.append).series
    sheets = pd.read_excel(data / real.EARNINGS, sheet_name=None, header=1, na_values="[x]", engine="calamine")
    expected = {}
    for number in range(1, 7):
        statistic = "median" if number % 2 else "lower-quartile"
        for letter, name in (("a", f"ons-prices/{{}}/{statistic}"), ("b", f"ons-earnings/{{}}/workplace-{statistic}")):
            sheet = sheets[f"{number}{letter}"].set_index("Code" if number < 5 else "Local authority code")
            for code, row in sheet.iloc[:, -29:].iterrows():
                expected[name.format(code)] = {int(str(year)[-4:]): figure for year, figure in row.dropna().items()}
    assert {name: dict(zip(series.periods, series.values, strict=True)) for name, series in known.items()} == expected
    york = known["ons-earnings/E06000014/workplace-median"]
    assert (york.title, york.observations()[-1].value, notes) == ("York", 39_337, [])
    assert [year.status for year in york.observations()[-2:]] == ["firm", "provisional"]


def test_earnings_by_residence_are_not_taken_for_those_by_workplace():
    (series,) = offer(TITLE.replace("workplace", "residence") + HEADER + "E06000014,York,[x],100\n").series
    assert (series.name, series.periods.tolist()) == ("ons-earnings/E06000014/residence-median", [2025])


def test_a_column_that_is_not_a_year_is_named():
    notes = offer(TITLE + HEADER.replace("2024", "Bonus") + "E06000014,York,5,100\n").notes
    assert 'not used: "Bonus"' in notes[0]


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        (HEADER + "York,York,90,100\n", '"York" is not an area code'),
        (HEADER + ",York,90,100\nE06000001,Hartlepool,90,100\n", "line 3.*names no area"),
        (HEADER + "E06000014,York,90,lots\n", '"lots" is not a number'),
        ("Place,2024,2025\nYork,90,100\n", 'no columns headed "Code" and "Name"'),
        ("Code,Name,Pay\nE06000014,York,100\n", "no column is headed by a year"),
    ],
)
def test_a_damaged_sheet_is_refused(rows, cause):
    with pytest.raises(InputError, match=cause):
        offer(TITLE + rows)
