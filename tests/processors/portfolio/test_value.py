"""Valuing a book from files, by the command and by the Python function."""

import io
import warnings

import pandas as pd
import pytest

import housetick as package
from tests.support import real
from tests.support.markets import BOOK_CSV, INDEX_CSV, write
from tests.support.system import housetick


@pytest.fixture
def value(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write(tmp_path, "index.csv", INDEX_CSV)

    def value(*options, book=BOOK_CSV):
        return housetick("value", write(tmp_path, "book.csv", book), "--index", "index.csv", *options)

    return value


def test_totals_as_json_and_as_a_table(value):
    totals = value("--json").json
    assert totals["as_at"] == "2020-03"
    assert (totals["loans"], totals["balance"], totals["indexed_value"]) == (3, 590_000, 830_000)
    assert (totals["negative_equity_loans"], totals["unvalued_loans"]) == (1, 0)
    assert "830,000.00" in value().out


def test_a_shock_and_an_earlier_month(value):
    assert value("--shock", "-10", "--json").json["indexed_value"] == 747_000
    assert value("--as-at", "2020-02", "--json").json["indexed_value"] == 220_000 + 90_000 + 440_000


def test_loans_are_written_in_the_order_of_the_book(value):
    value("--out", "out.csv")
    loans = pd.read_csv("out.csv")
    assert loans.iloc[:, :4].to_numpy().tolist() == [
        ["A", "E12000007", 250_000, 40],
        ["B", "W92000004", 80_000, 112.5],
        ["C", "E12000007", 500_000, 80],
    ]


def test_one_loan_shows_its_working(value):
    assert "Wales (W92000004) went from £200,000.00 at 2020-01 to £160,000.00 at 2020-03" in value("--loan", "B").out


def test_skipped_rows_go_to_a_file(value):
    book = BOOK_CSV + "D,N1 1AA,flat,x,2020-01,70\n"
    assert value(book=book).code == 2
    totals = value("--skip-bad-rows", "--json", book=book).json
    assert (totals["loans"], totals["rejected_rows"], totals["rejected_balance"]) == (3, 1, 70)
    assert pd.read_csv("book.rejects.csv").loan_id.tolist() == ["D"]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--as-at", "March"], "is not a period"),
        (["--shock", "-100"], "A shock of -100%"),
        (["--shock", "nan"], "A shock of nan%"),
        (["--bands", "a,b"], "--bands a,b"),
        (["--out", "book.csv"], "is one of the files being read"),
        (["--out", "no/such/folder.csv"], "cannot be written"),
        (["--index", "absent.csv"], "absent.csv: cannot be read"),
        (["--loan", "Z"], 'no loan "Z"'),
    ],
)
def test_bad_arguments_exit_with_2_and_the_cause(value, arguments, cause):
    ran = value(*arguments)
    assert (ran.code, ran.out) == (2, "")
    assert cause in ran.err


def test_a_doubtful_index_is_refused_unless_accepted(value, tmp_path):
    jump = write(tmp_path, "jump.csv", "Date,AreaCode,AveragePrice\n2020-04,W92000004,1600000\n")
    assert "jumps from 160,000" in value("--index", jump).err
    assert value("--index", jump, "--accept-doubtful", "--json").json["as_at"] == "2020-04"


def test_pandas_users_get_the_same_from_frames():
    book = pd.read_csv(io.StringIO(BOOK_CSV), parse_dates=["valuation_date"], index_col="loan_id")
    with pytest.warns(package.HousetickWarning, match="no postcode look-up"):
        valued = package.value(book, pd.read_csv(io.StringIO(INDEX_CSV)))
    assert valued.totals.indexed_value == 830_000
    assert valued.loans.indexed_value.tolist() == [250_000, 80_000, 500_000]
    assert valued.split("regions").loc["Wales", "shortfall"] == 10_000
    assert valued.explain("A").working.price_now == 500_000


def test_a_bad_frame_names_its_row():
    book = pd.read_csv(io.StringIO(BOOK_CSV)).assign(balance=[1, -1, 1])
    with pytest.raises(package.InputError, match='book, row 1, column "balance"'):
        package.value(book, pd.read_csv(io.StringIO(INDEX_CSV)))


def test_the_real_book_matches_the_independent_valuation(data, tmp_path):
    files = [f"--index={data / name}" for name in real.INDEX_2023]
    files += [f"--geography={data / name}" for name in real.GEOGRAPHY]
    totals = housetick("value", data / real.BOOK, *files, "--out", tmp_path / "out.csv", "--json").json
    assert (totals["loans"], totals["balance"], totals["valuation"]) == (34_782, 8_346_931_073.99, 13_294_149_997)
    assert totals["indexed_value"] == pytest.approx(real.TOTAL_2023, abs=1, rel=0)
    real.assert_loans_as_expected(pd.read_csv(tmp_path / "out.csv"), data)


def test_a_partial_re_referenced_release_is_linked_on(data):
    book = pd.concat([pd.read_csv(data / real.BOOK), pd.read_csv(io.StringIO(real.WORKED_HOMES))])
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        index = [data / name for name in (*real.INDEX_2023, real.INDEX_2025)]
        values = package.value(book, index, [data / name for name in real.GEOGRAPHY]).loans.indexed_value
    assert values[:-2].sum() == pytest.approx(real.TOTAL_2025, abs=5, rel=0)
    assert values[-2:].tolist() == pytest.approx([908_451, 403_305], abs=1)
    assert "older history is linked on" in str(said[0].message)
