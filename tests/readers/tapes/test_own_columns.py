"""A lender's own columns on a tape: which are kept, and whether each is text, numbers or dates."""

import csv
import io
import shlex
from datetime import date

import pandas as pd
import polars as pl
import pytest

import housetick
from housetick.books.own_columns import own_columns_of
from housetick.books.uploaded import check_uploaded
from housetick.contracts.errors import InputError
from housetick.processors.portfolio.operations.load import upload_of
from housetick.readers.tables import ReadOptions, open_bytes, open_frame
from housetick.readers.tapes.equity_tape import EquityTerms
from housetick.readers.tapes.tape import read_tape
from housetick.streaming.journal.books import rows_in
from tests.support import system
from tests.support.paths import CASES, ROOT
from tests.support.tapes import read, said, value_text, zipped

pytestmark = pytest.mark.filterwarnings("ignore::housetick.HousetickWarning")
MARCH_4 = date(2019, 3, 4)
MARCH = date(2019, 3, 1)


def tape_with(columns):
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(["loan_id", "postcode", "valuation", "valuation_date", "balance", *columns])
    for number, cells in enumerate(zip(*columns.values(), strict=True)):
        writer.writerow([f"L{number}", "M14 5AA", 200_000, "2020-01-15", 100_000, *cells])
    return text.getvalue()


def kept(tape):
    return {column.name: tape.loans[f"own:{column.name}"].to_list() for column in own_columns_of(tape.loans)}


@pytest.mark.parametrize(
    ("heading", "cells", "expected"),
    [
        ("Bonus", ["£250,000", "1,500.50", "(12)", "n/a"], [250_000, 1500.5, -12, None]),
        ("Bonus (£000)", ["250", "0"], [250, 0]),
        ("Margin", ["4.5%", "0.5", "ND5", "None", "NA"], [4.5, 0.5, None, None, None]),
        ("Margin", ["4,5", "250 000,00", ""], [4.5, 250_000, None]),
        ("Margin", ["4.2019", "1e-05"], [4.2019, 0.00001]),
        ("Vintage", ["2019", "2020"], [2019, 2020]),
        ("Bonus", ["43528", "51000"], [43_528, 51_000]),
        ("No of borrowers", ["1", "2"], [1, 2]),
        ("Start", ["04/03/2019", "25/03/2019", "-"], [MARCH_4, date(2019, 3, 25), None]),
        ("Start", ["03/04/2019", "03/25/2019"], [MARCH_4, date(2019, 3, 25)]),
        ("Start", ["4 Mar 19", "2019-03-04 10:00:00", "Mar-19"], [MARCH_4, MARCH_4, MARCH]),
        ("Completed", ["201903", "20190304"], [MARCH, MARCH_4]),
        ("Start date", ["43528", ""], [MARCH_4, None]),
        ("Branch", ["007", "120", "130", "140", "150"], ["007", "120", "130", "140", "150"]),
        ("Scheme", ["1E5", "2E7"], ["1E5", "2E7"]),
        ("Payer", ["12345678901234567", "12345678901234568"], ["12345678901234567", "12345678901234568"]),
        ("Broker No", ["120", "201903"], ["120", "201903"]),
        ("Sort code", ["20-10-11", "30-12-11"], ["20-10-11", "30-12-11"]),
        ("Year", ["2009-10", "2010-11"], ["2009-10", "2010-11"]),
        ("Help", ["None", "NA", " Holiday ", "n/a", "-"], ["None", "NA", "Holiday", None, None]),
        ("Term", ["2 years", "5 years"], ["2 years", "5 years"]),
        ("Empty", ["", "ND5"], [None, None]),
    ],
)
def test_a_columns_type_is_settled_as_a_whole(heading, cells, expected):
    tape = read(tape_with({heading: cells}), keep=[heading])
    assert kept(tape) == {heading: expected}
    assert tape.notes in ((), (f'tape.csv, column "{heading}": dates are read month first, as the column shows.',))
    check_uploaded(tape.loans)


@pytest.mark.parametrize("form", ["xlsx", "parquet", "pandas", "polars"])
def test_typed_tables_give_what_text_does(form):
    own = {"Branch": ["007", "120"], "Rate": [4.125, None], "Months": [0, 3], "Start": [MARCH_4, None]}
    frame = pl.read_csv(tape_with({"x": "ab"}).encode()).drop("x").hstack(pl.DataFrame(own))
    options = ReadOptions(keep=("all",))
    content = io.BytesIO()
    if form in ("xlsx", "parquet"):
        (frame.write_excel if form == "xlsx" else frame.write_parquet)(content)
        document = open_bytes(content.getvalue(), f"tape.{form}", options)
    else:
        document = open_frame(frame if form == "polars" else pd.DataFrame(frame.to_dicts()), "book", options)
    assert kept(read_tape(document)) == own


@pytest.mark.parametrize(
    ("cells", "note"),
    [
        (["0", "1", "TBC", "3"], 'not all its cells are numbers ("TBC" on line 4)'),
        (["1", "20", "05", "300"], 'not all its cells are numbers ("05" on line 4)'),
        (["1", "2", "2e+15", "3"], 'not all its cells are numbers ("2e+15" on line 4)'),
        (["2019-03-04", "2019-03-05", "31/02/2019", "2019-03-06"], 'are dates ("31/02/2019" on line 4)'),
        (["2019-03-04", "2019-03-05", "9999-12-31", "2019-03-06"], 'are dates ("9999-12-31" on line 4)'),
        (["201903", "201904", "0", "201905"], 'are dates ("0" on line 4)'),
    ],
)
def test_a_stray_cell_is_named_and_rejects_no_row(cells, note):
    tape = read(tape_with({"X": cells}), keep=["X"])
    assert kept(tape) == {"X": cells}
    assert note in said(tape)


def test_a_guess_that_could_be_wrong_is_said():
    assert 'cells such as "201903" are read as dates' in said(read(tape_with({"X": ["201903"]}), keep="X"))
    assert "is read as in the 1900s" in said(read(tape_with({"Maturity": ["25/03/55"]}), keep="Maturity"))


def test_a_stated_type_makes_a_bad_cell_a_bad_row_only_where_the_column_is_used():
    text = tape_with({"Arrears": ["007", "TBC"], "Branch": ["120", "130"]})
    types = {"arrears": "number", "Branch": "text"}
    with pytest.raises(InputError, match='line 3, column "Arrears": "TBC" is not a number'):
        read(text, keep="all", types=types)
    assert kept(read(text, skip=True, keep="all", types=types)) == {"Arrears": [7], "Branch": ["120"]}
    assert read(text, types=types).loans.height == 2
    with pytest.raises(InputError, match='no column is headed "Arears", so its type cannot be stated'):
        read(text, types={"Arears": "number"})


def test_a_later_slice_cannot_lose_rows_that_were_valued():
    book = pd.read_csv(io.StringIO(tape_with({"Arrears": ["1", "TBC"]})))
    valued = housetick.value(book, CASES / "index.csv", mapping={"types": {"Arrears": "number"}}, skip_bad_rows=True)
    with pytest.raises(InputError, match="not of the type that the mapping states"):
        valued.slice("Arrears")


@pytest.mark.parametrize(
    ("keep", "headings"),
    [
        (["b", "A"], ["A", "B"]),
        (["A, B"], ["A", "B"]),
        (["C, D"], ["C, D"]),
        (["A (£)"], ["A (£)"]),
        (["balance"], ["balance"]),
        (["all"], ["A", "B", "C, D", "A (£)", "Status"]),
    ],
)
def test_columns_are_kept_in_the_tapes_order(keep, headings):
    text = tape_with({"A": "x", "B": "y", "C, D": "z", "A (£)": "1", "Status": ["Live"]})
    assert list(kept(read(text, keep=keep))) == headings


@pytest.mark.parametrize(
    ("columns", "keep", "message"),
    [
        ({"Product": "x"}, "Prodct", 'no column is headed "Prodct", so it cannot be kept. Did you mean "Product"'),
        ({"A": "x", "A (£)": "1"}, "a", '"a" could be "A" or "A \\(£\\)"'),
        ({"Notes": ["x" * 201]}, "Notes", "on line 2 is over 200 characters"),
        ({"x" * 101: "x"}, "all", "It needs 1 to 100 characters"),
        ({f"Extra {number}": "x" for number in range(251)}, "all", "can keep 250 columns of its own, and not 251"),
    ],
)
def test_what_cannot_be_kept_is_refused(columns, keep, message):
    with pytest.raises(InputError, match=message):
        read(tape_with(columns), keep=keep)


def test_keeping_all_passes_over_long_text_with_a_note():
    tape = read(tape_with({"Notes": ["x" * 201], "A": "x"}), keep="all")
    assert list(kept(tape)) == ["A"]
    assert "--keep all leaves it out" in said(tape)


def test_keeping_a_rival_column_does_not_hide_that_it_was_passed_over():
    assert 'and not "Current Balance"' in said(read(tape_with({"Current Balance": ["5"]}), keep="all"))


def test_regulatory_columns_are_kept_by_their_codes():
    bank = "AR3,AR67,AR128,AR136,AR138,AR109 Current interest rate,AR55\nA,90000,UKD33,100000,2020-01,4.5,04/03/2019\n"
    assert kept(read(bank, keep=["AR109 Current interest rate", "ar55"])) == {"AR109": [4.5], "AR55": [MARCH_4]}
    assert {"AR109", "AR55"} <= kept(read(bank, keep="all")).keys() <= {"AR109", "AR55", "AR128"}
    esma = zipped(
        loans="RREL3,RREL30,RREL43\nA,90000,4.5\nB,80000,3\n",
        homes="RREC2,RREC6,RREC17,RREC19,RREC7\nB,UKD33,100000,2020-01-15,TLET\nA,UKD33,100000,2020-01-15,FOWN\n",
    )
    tape = read(esma, keep=["RREL43", "RREC7"])
    assert kept(tape) == {"RREL43": [4.5, 3], "RREC7": ["FOWN", "TLET"]}
    assert tape.notes == ('tape.csv (loans.csv), column "RREL43": read as percent, so "4.5" is 4.5%.',)


def test_an_equity_release_tape_keeps_only_what_is_not_a_term():
    text = tape_with({"rate_pct": ["6"], "DOB": ["1950-01-25"], "sex": "F", "Broker": ["007"]})
    assert kept(read(text, terms=EquityTerms(date(2020, 1, 31)), keep="all")) == {"Broker": ["007"]}


def test_an_export_has_only_the_columns_that_were_asked_for(tmp_path):
    text = tape_with({"Product": ["BTL"], "Branch": ["007"]})
    limit = tmp_path / "scenario.toml"
    limit.write_text('[scenario.landlords]\nshocks = [{where = "Product = BTL", shock_pct = -40}]\n')

    def own_headings(*options):
        assert value_text(tmp_path, text, "--definitions", limit, "--out", tmp_path / "out.csv", *options).code == 0
        return {"Product", "Branch"}.intersection(pl.read_csv(tmp_path / "out.csv").columns)

    assert own_headings() == set()
    assert own_headings("--keep", "Branch") == {"Branch"}
    assert own_headings("--where", "product = BTL") == {"Product"}


def test_rejected_rows_are_uploaded_without_the_columns_that_are_not_used():
    text = tape_with({"Name": ["Mr A", "Mr B"], "": "pq", "Product": "xy"}).replace("100000", "lots", 1)
    tape = read(text, skip=True, keep="Product")
    assert tape.rejects["Name"].to_list() == ["Mr A"]
    uploaded = rows_in(list(upload_of(tape).rejects))
    assert uploaded.columns[2:] == ["loan_id", "postcode", "valuation", "valuation_date", "balance", "Product"]


@pytest.mark.parametrize("value", [float("nan"), float("inf"), 2e15, "", "x" * 201, date(2100, 1, 1)])
def test_an_upload_with_an_own_value_that_no_tape_gives_is_refused(value):
    loans = read(tape_with({"A": "x"})).loans.with_columns(pl.Series("own:A", [value]))
    with pytest.raises(InputError, match="out of range"):
        check_uploaded(loans)


def test_check_suggests_flags_that_load_the_same_columns():
    example = ROOT / "examples/lenders-tape.csv"
    (flags,) = [line for line in system.housetick("check", example).out.splitlines() if line.startswith("  --keep")]
    columns = system.housetick("check", example, *shlex.split(flags), "--json").json["columns"]
    assert {column["heading"]: column["reading"] for column in columns if column["field"] == "kept"} == {
        "Product": "text",
        "Completed": "dates",
        "Branch": "text",
    }
    assert shlex.split(flags).count("--keep") == 5  # The rate and the arrears are read as terms, and are kept as well.


def test_check_advises_against_columns_that_identify_borrowers(tmp_path):
    columns = {
        "Borrower Name": ("A B", "names"),
        "CUST_SURNAME": ("B", "names"),
        "Who": ("Mrs B", "names"),
        "AddressLine1": ("Rose Cottage", "addresses"),
        "Security": ("1 Example Road", "addresses"),
        "Reach": ("07700 900123", "telephone numbers"),
        "Login": ("a@example.com", "email addresses"),
        "Date of Birth": ("1970-01-25", "dates of birth"),
        "Product Name": ("Fixed", ""),
        "First Time Buyer": ("Y", ""),
        "Borrower Type": ("Company", ""),
    }
    path = tmp_path / "tape.csv"
    path.write_text(tape_with({heading: [cell] for heading, (cell, _kind) in columns.items()}))
    found = system.housetick("check", path, "--json").json["own_columns"]
    assert [column["personal_data"] for column in found] == [kind for _cell, kind in columns.values()]
    assert 'keep = ["Product Name", "First Time Buyer", "Borrower Type"]' in system.housetick("check", path).out
