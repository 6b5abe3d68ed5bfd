"""Price Paid's rows and columns are used, or named in a warning."""

import io
import zipfile

import pytest

from housetick.readers.sales.price_paid import read_sales
from housetick.readers.tables import open_bytes

BULK = (
    "{00000000-0000-0000-0000-000000000001},250000,2020-01-15 00:00,SW19 3AA,T,N,F,1,,HIGH STREET,,LONDON,MERTON,"
    "GREATER LONDON,A,A\n"
)
HEADED = "price,date,postcode,paon,saon{}\n250000,2020-01-15,SW19 3AA,1,{}\n"


def notes(content):
    return " ".join(read_sales([open_bytes(content, "sales.csv")]).notes)


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (BULK.replace(",A,A", ",B,A"), "1 sales are of category B"),
        (f"Our own export\n{BULK}", "line 1: this row is not a sale"),
        (HEADED.format(",repossessed", ",Y"), 'not used: "repossessed"'),
        (HEADED.format("", ""), "every sale is taken to be a standard one"),
        (HEADED.format("", ""), "every home follows the index of all types"),
        (HEADED.format(",status", ",C"), "its correction or deletion cannot reach the sale"),
    ],
)
def test_what_is_left_out_or_assumed_is_said(text, warning):
    assert warning in notes(text.encode())


def test_a_file_of_an_archive_that_has_no_sales_is_named():
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("2020.csv", BULK)
        archive.writestr("2021.csv", "paid,when,where\n260000,2021-01-15,SW19 3AA\n")
    assert "(2021.csv): no sales are found in it" in notes(packed.getvalue())


def test_the_publishers_own_layout_raises_no_warning():
    assert notes(BULK.encode()) == ""
