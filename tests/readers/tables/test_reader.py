import gzip
import hashlib
import io
import zipfile
from datetime import date

import polars as pl
import pytest
import xlsxwriter

from housetick.contracts.choices import DateOrder, DecimalMark
from housetick.contracts.errors import InputError
from housetick.readers.tables import ReadOptions, Table, open_bytes, open_file
from housetick.readers.tables.dates import days
from housetick.readers.tables.numbers import numbers
from housetick.readers.tables.table import only_table
from housetick.reports.writing import write_table

CSV = "id,when,amount\n000123,2019-03-04,1250.5\nné,2019-03-25,7\n"
ROWS = [("000123", date(2019, 3, 4), 1250.5), ("né", date(2019, 3, 25), 7.0)]
FIELDS = {name: [name] for name in ("id", "when", "amount")}


def zipped(content):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("inner.csv", content)
    return out.getvalue()


def workbook():
    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"default_date_format": "dd/mm/yy"}) as book:
        book.add_worksheet("Notes").write(0, 0, "Nothing here")
        sheet = book.add_worksheet("Data")
        for position, row in enumerate([tuple(FIELDS), *ROWS]):
            sheet.write_row(position + 2, 1, row)
    return out.getvalue()


def parquet():
    out = io.BytesIO()
    pl.DataFrame(ROWS, schema=list(FIELDS), orient="row").write_parquet(out)
    return out.getvalue()


FORMS = {
    "plain": CSV.encode(),
    "mark and CRLF": CSV.replace("\n", "\r\n").encode("utf-8-sig"),
    "CR": CSV.replace("\n", "\r").encode(),
    "UTF-16 with tabs": CSV.replace(",", "\t").encode("utf-16"),
    "Windows-1252": CSV.encode("cp1252"),
    "semicolons": "sep=;\nid;when;amount\n000123;04.03.2019;1.250,50\nné;25.03.2019;7\n".encode(),
    "titles and notes": f"A title\n\n{CSV}\nTotal,,1257.5\nSource: made up, 2020\n".encode(),
    "gzip": gzip.compress(CSV.encode()),
    "zip": zipped(CSV),
    "workbook": workbook(),
    "Parquet": parquet(),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_reads_the_same(form):
    table = only_table(open_bytes(FORMS[form], "f").sheets, FIELDS, list(FIELDS), "a test")
    columns = table.columns(FIELDS)
    assert list(zip(columns["id"].text, days(columns["when"]), numbers(columns["amount"]), strict=True)) == ROWS
    table.raise_problems()


def column(*cells, separator="\t", **options):
    text = f"a{separator}b\n" + "".join(f"x{separator}{cell}\n" for cell in cells)
    return Table(open_bytes(text.encode(), "f", ReadOptions(**options)).sheets[0], 0).column_at(1)


@pytest.mark.parametrize(
    "text", ["£250,000", "250 000,00", "250000.0", "250.000,00", "2.5E5", " 250,000.00 ", "250000 [p]"]
)
def test_a_number_as_people_write_it(text):
    assert numbers(column(text), money=True).to_list() == [250_000]


@pytest.mark.parametrize("text", [".", "..", "-", "n/a", "N/A", "[x]", "ND5", "", "NaN"])
def test_a_mark_for_a_missing_value_is_never_zero(text):
    cells = column(text, "1")
    assert numbers(cells).to_list() == [None, 1]
    cells.table.raise_problems()


@pytest.mark.parametrize("text", ["1,23,4", "12 34", "1.5.5", "12k", "1,5"])
def test_a_doubtful_number_is_a_problem_and_not_a_guess(text):
    cells = column(text, "1.5", "2.5")
    assert numbers(cells)[0] is None
    assert cells.table.problems()["line"].to_list() == [2]


def test_a_mark_that_could_be_either_is_asked_about():
    with pytest.raises(InputError, match="--decimal-mark"):
        numbers(column("250.000", separator=";"), money=True)
    assert numbers(column("250.000", decimal_mark=DecimalMark.COMMA)).to_list() == [250_000]


@pytest.mark.parametrize(
    "text",
    ["2019-03-04", "04/03/2019", "4 Mar 19", "4-Mar-19", "March 4, 2019", "20190304", "43528", "2019-03-04 00:00"],
)
def test_a_date_as_people_write_it(text):
    assert days(column(text)).to_list() == [date(2019, 3, 4)]


@pytest.mark.parametrize("text", ["Mar-19", "2019 Mar", "201903", "2019-03", "03/2019", "Mar 2019 [r]"])
def test_a_month_as_people_write_it(text):
    assert days(column(text)).to_list() == [date(2019, 3, 1)]


def test_day_or_month_first_is_settled_for_the_whole_column():
    assert days(column("03/04/2019", "03/25/2019"))[0] == date(2019, 3, 4)
    assert days(column("03/04/2019", "25/03/2019"))[0] == date(2019, 4, 3)
    assert days(column("03/04/2019", date_order=DateOrder.MONTH_FIRST))[0] == date(2019, 3, 4)
    assert days(column("Tuesday 03/04/2025", date_order=DateOrder.MONTH_FIRST))[0] == date(2025, 3, 4)


def test_an_unsettled_order_is_said_and_a_mixed_one_is_a_problem():
    unsettled = column("03/04/2019")
    mixed = column("25/03/2019", "26/03/2019", "03/27/2019")
    days(unsettled)
    days(mixed)
    assert "read day first" in unsettled.table.notes[0]
    assert mixed.table.problems()["line"].to_list() == [4]


@pytest.mark.parametrize("quoted_line_end", [False, True])
def test_a_large_file_names_the_right_line(quoted_line_end):
    first = '"two\nlines",1\n' if quoted_line_end else "\nx,1\n"
    table = Table(open_bytes(("Title\na,b\n" + first + "x,1\n" * 100_000 + "x,oops\n").encode(), "f").sheets[0], 1)
    numbers(table.column_at(1))
    assert table.problems()["line"].to_list() == [100_005]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (b"<!DOCTYPE html><html>Not columns</html>", "not a table"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), "not a table"),
        (gzip.compress(CSV.encode())[:-12], "damaged, cut off"),
        (workbook()[:900], "damaged, cut off"),
        (b'a,b,c\n1,"x,3\n4,5,6\n7,8,9\n', "line 2: a quotation mark is opened and not closed"),
        (gzip.compress(b"0" * 2**27), "unpacks to more than 200 times"),
    ],
    ids=["empty", "web page", "picture", "half a gzip", "half a workbook", "stray quote", "bomb"],
)
def test_what_is_not_a_whole_table_is_refused(content, cause):
    with pytest.raises(InputError, match=cause):
        open_bytes(content, "f")


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(InputError, match=r"nowhere\.csv: cannot be read"):
        open_file(tmp_path / "nowhere.csv")


def test_text_that_a_spreadsheet_would_run_is_written_as_text(tmp_path):
    write_table(pl.DataFrame({"id": ["=1+1", "@x", "000123"], "n": [-1, 2, 3]}), tmp_path / "out.csv")
    assert (tmp_path / "out.csv").read_text() == "id,n\n'=1+1,-1\n'@x,2\n000123,3\n"


@pytest.mark.parametrize("last", ["z,é,3\n", '"z",é,3\n', "z,é,3", "\nz,é,3\r\n"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp1252"])
def test_a_large_file_reads_as_a_small_one_does(tmp_path, last, encoding):
    content = ("id,when,amount\n" + f"{'x' * 80},1,2\n" * 60_000 + last).encode(encoding)
    (tmp_path / "large.csv").write_bytes(content)
    document = open_file(tmp_path / "large.csv")
    table = only_table(document.sheets, FIELDS, list(FIELDS), "a table")
    assert len(table) == 60_001
    assert table.cells.row(-1) == ("z", "é", "3")
    assert table.lines[-1] == (60_003 if last.startswith("\n") else 60_002)
    assert document.sha256 == hashlib.sha256(content).hexdigest()


def test_unused_columns_are_named_unless_they_hold_nothing():
    rows = "a,ND,ND,,\n" * 2000 + "a,ND,7,x,\n"
    table = Table(open_bytes(f"id,no data,late,,empty\n{rows}".encode(), "f").sheets[0], 0)
    table.note_unused_columns("Remove them.", used=["id"])
    assert table.notes == ['f: these columns are not used: "late", column 4, which has no heading. Remove them.']


def test_a_last_row_whose_id_starts_with_a_hash_is_not_a_note():
    table = Table(open_bytes(b"id,amount\n#101,5\n#102,6\n# provisional\n", "f").sheets[0], 0)
    assert table.column_at(0).text.to_list() == ["#101", "#102"]
