"""A table written in any ordinary form reads back the same, and no text gives anything but a clear error."""

import csv
import gzip
import io
from datetime import date

import pandas as pd
import xlsxwriter
import xlwt
from hypothesis import given, settings
from hypothesis import strategies as st
from odf import opendocument, table, text

from housetick.contracts.errors import InputError
from housetick.contracts.periods import Frequency
from housetick.readers.indices.layouts import Hints, read_document
from housetick.readers.tables.opening import open_bytes, open_frame
from housetick.readers.tapes.tape import read_tape

HEADER = ["Account No", "Post Code", "Valuation", "Val Date", "Current Balance (£)"]
IDS = st.sampled_from(["000123", "1E5", "=1+1", "né", "a;b", 'q"t', "12,5", "NA", "7"])
PENCE = st.integers(100, 10**10)
LOANS = st.lists(
    st.tuples(
        IDS,
        st.sampled_from(["SW19 1AA", "M1 1AE", "EC2Y 8BY"]),
        PENCE,
        st.dates(date(1960, 1, 1), date(2040, 1, 1)),
        PENCE,
    ),
    min_size=1,
    unique_by=lambda loan: loan[0],
)
MONEY = [
    lambda pounds: f"{pounds:.2f}",
    lambda pounds: f"£{pounds:,.2f}",
    lambda pounds: f"{pounds:,.2f}".replace(",", " ").replace(".", ","),
    lambda pounds: f"{pounds:,.2f}".translate(str.maketrans(",.", ".,")),
]
DATES = ["%Y-%m-%d", "%d/%m/%Y", "%d %b %y", "%d-%b-%Y", "%Y%m%d", "%B %d, %Y", "%Y-%m-%d 00:00:00"]
POSTCODES = [str, str.lower, lambda code: code.replace(" ", ""), lambda code: f" {code.replace(' ', '  ')} "]


def as_text(rows, draw):
    out = io.StringIO()
    writer = csv.writer(
        out,
        quoting=draw(st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])),
        lineterminator=draw(st.sampled_from(["\n", "\r\n", "\r"])),
        delimiter=draw(st.sampled_from(",;\t|")),
    )
    writer.writerows(rows)
    content = out.getvalue().encode(draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"])))
    return gzip.compress(content) if draw(st.booleans()) else content


def as_xlsx(rows, _):
    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"default_date_format": "dd/mm/yy", "strings_to_formulas": False}) as book:
        sheet = book.add_worksheet()
        for position, row in enumerate(rows):
            sheet.write_row(position, 0, row)
    return out.getvalue()


def as_xls(rows, _):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Book")
    for position, row in enumerate(rows):
        for column, cell in enumerate(row):
            sheet.write(position, column, cell)  # A date goes in as Excel's bare number.
    out = io.BytesIO()
    book.save(out)
    return out.getvalue()


def as_ods(rows, _):
    sheet = table.Table(name="Book")
    for row in rows:
        sheet_row = table.TableRow()
        for value in row:
            cell = table.TableCell(valuetype="string")
            cell.addElement(text.P(text=str(value)))
            sheet_row.addElement(cell)
        sheet.addElement(sheet_row)
    book = opendocument.OpenDocumentSpreadsheet()
    book.spreadsheet.addElement(sheet)
    out = io.BytesIO()
    book.write(out)
    return out.getvalue()


@settings(max_examples=200)
@given(LOANS, st.data())
def test_a_book_reads_back_the_same(loans, data):
    draw = data.draw
    save = draw(st.sampled_from([as_text, as_text, as_text, as_xlsx, as_xls, as_ods]))
    money = draw(st.sampled_from(MONEY))
    date_form = draw(st.sampled_from(DATES))
    postcode = draw(st.sampled_from(POSTCODES))
    typed = save in (as_xlsx, as_xls) and draw(st.booleans())
    rows = []
    for loan, code, value, day, owed in loans:
        if typed:
            rows.append([loan, postcode(code), value / 100, day, owed / 100])
        else:
            rows.append([loan, postcode(code), money(value / 100), day.strftime(date_form), money(owed / 100)])
    order = draw(st.permutations(range(len(HEADER))))
    case = draw(st.sampled_from([str, str.upper, str.lower]))
    above = draw(st.sampled_from([[], [["Mortgage book"], []], [[], ["Run on", "1 May"]]]))
    below = draw(st.sampled_from([[], [[]], [[], ["Source: the servicing system"]], [["Total", "", "12", "", "7"]]]))
    body = [[row[position] for position in order] for row in (list(map(case, HEADER)), *rows)]
    tape = read_tape(open_bytes(save([*above, *body, *below], draw), "book"))
    assert tape.loans.select("loan_id", "postcode", "valuation", "valuation_date", "balance").rows() == loans


@given(st.lists(st.integers(10, 99_999), min_size=3, max_size=8), st.integers(1990 * 12, 2030 * 12), st.data())
def test_a_series_reads_back_the_same(tenths, first, data):
    form = data.draw(st.sampled_from(["%Y-%m", "%b-%y", "%Y %b", "%Y%m", "%d/%m/%Y", "%m/%d/%Y", "%B %Y [r]", "%YM%m"]))
    days = [Frequency.MONTHLY.first_day(first + position).strftime(form) for position in range(len(tenths))]
    mark = data.draw(st.sampled_from(".,"))
    figures = [str(level / 10).replace(".", mark) for level in tenths]
    rows = [["Month", *days], ["Index", *figures]]
    rows = rows if data.draw(st.booleans()) else list(zip(*rows, strict=True))
    (series,) = read_document(open_bytes(as_text(rows, data.draw), "index"), Hints("x")).series
    assert (series.periods.tolist(), series.values.tolist()) == (
        list(range(first, first + len(tenths))),
        [level / 10 for level in tenths],
    )


NEAR_MISSES = st.text(
    "0123456789" * 2 + " ./-,:;£%()[]eEqQmMarJnSW'\"\u2212\u0663\uff11\xb2\xa0", max_size=12
) | st.text(max_size=8)


@settings(max_examples=120)
@given(st.lists(st.lists(NEAR_MISSES, min_size=5, max_size=5), min_size=1, max_size=3))
def test_any_cells_are_read_or_rejected_by_row(rows):
    frame = pd.DataFrame([["good", "M1 1AE", "5", "2020-01-31", "1"], *rows], columns=HEADER)
    try:
        tape = read_tape(open_frame(frame, "book"), skip_bad_rows=True)
    except InputError as error:
        assert str(error).startswith("book")  # noqa: PT017 (an error is only one of the right outcomes)
    else:
        assert tape.loans["balance"].is_between(0, 1e11).all()
        assert tape.loans["balance"].null_count() == 0


@settings(max_examples=300)
@given(
    st.lists(
        st.lists(NEAR_MISSES | st.sampled_from(["Date", "value", "Year", "Q1", "2020-01", "AR3"]), max_size=4),
        max_size=4,
    )
)
def test_any_header_gives_series_or_a_clear_error(rows):
    content = "\n".join(map(",".join, rows)).encode()
    try:
        offer = read_document(open_bytes(content, "f"), Hints("x"))
    except InputError as error:
        assert str(error).startswith("f")  # noqa: PT017 (an error is only one of the right outcomes)
    else:
        assert offer.series
