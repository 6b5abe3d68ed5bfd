"""Reading a plain tape, and what happens to its bad rows."""

from datetime import date

import pytest

from housetick.contracts.errors import InputError
from housetick.readers.tables import open_bytes
from housetick.readers.tapes.tape import read_tape
from tests.support.markets import BOOK_HEADER

GOOD = "A,SW19 3AA,flat,200000,2020-01-15,100000.5\n"


def read(text, **options):
    return read_tape(open_bytes(text.encode(), "book.csv"), **options)


def test_a_lenders_own_headings_and_forms_are_understood():
    tape = read(
        "Month end\n\nVal Date,Account No,Post Code,Current Balance (£),Valuation,Property Type\n"
        '15/01/2020,000123,sw193aa,"£100,000.50","£200,000",Semi Detached\n\nTotal,,,"£100,000.50",,\n'
    )
    assert tape.loans.rows() == [("000123", "SW19 3AA", None, 2, 20_000_000, date(2020, 1, 15), 10_000_050)]


@pytest.mark.parametrize(
    ("row", "problem"),
    [
        ("B,N1 1AA,flat,1000,31/02/2019,5", 'line 3, column "valuation_date": "31/02/2019" is not a date'),
        ("B,N1 1AA,flat,1000,2019,5", '"2019" has no month'),
        ("B,N1 1AA,flat,lots,2019-01,5", 'line 3, column "valuation": "lots" is not a number'),
        ("B,N1 1AA,flat,0,2019-01,5", '"0" is not from 1 to'),
        ("B,N1 1AA,flat,1000,2019-01,-5", '"-5" is not from 0 to'),
        ("B,N1 1AA,flat,1000,2019-01,inf", '"inf" is not a number'),
        ("B,N1 1AA,flat,1000,2019-01,1e300", '"1e300" is not from 0 to'),
        ("B,N1 1AA,flat,1000,2019-01,n/a", '"n/a" gives no balance'),
        (",N1 1AA,flat,1000,2019-01,5", "the empty cell gives no loan id"),
        ("A,N1 1AA,flat,1000,2019-01,5", '"A" is on more than one row'),
        ("B,N1 1AA,flat,1000,2019-01,5,000", "line 3: the row has more fields than the header"),
    ],
)
def test_a_bad_row_stops_the_load_with_its_place_and_cause(row, problem):
    with pytest.raises(InputError, match="--skip-bad-rows") as refusal:
        read(BOOK_HEADER + GOOD + row + "\n")
    assert problem in str(refusal.value)


def test_every_problem_is_listed():
    with pytest.raises(InputError, match=r"(?s)line 2.*line 3"):
        read(BOOK_HEADER + "A,,,x,2019-01,5\nB,,,1,never,5\n")


def test_rows_and_balances_read_are_those_accepted_and_those_rejected():
    tape = read(BOOK_HEADER + GOOD + "B,,,x,never,70\nC,,,9,2019-01,?\n", skip_bad_rows=True)
    assert tape.loans["loan_id"].to_list() == ["A"]
    assert tape.rejects.select("line", "loan_id").rows() == [(3, "B"), (4, "C")]
    assert tape.rejected_balance == 70


def test_a_missing_valuation_is_missing_and_not_zero():
    assert read(BOOK_HEADER + "A,,,n/a,,5\n").loans["valuation"].to_list() == [None]


def test_a_postcode_with_a_letter_for_a_digit_is_flagged():
    assert '"RG30 OBY" on line 2' in read(BOOK_HEADER + "A,RG30 OBY,,9,2019-01,5\n").notes[0]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("loan_id,postcode,valuation,balance\nA,N1,1,1\n", 'needs a column for "valuation_date"'),
        (BOOK_HEADER, "no loans under the header"),
        (BOOK_HEADER + GOOD + "B,N1 1AA,fl", "line 3: the file ends in the middle of this row"),
        ("id,balance,latest valuation,purchase date\nA,1,1,2019-01\n", "does not go with the date"),
        ("id,balance,valuation,val date,balance\nA,1,1,2019-01,2\n", 'two columns are headed "balance"'),
    ],
)
def test_a_book_that_cannot_be_trusted_is_refused_even_when_skipping_rows(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text, skip_bad_rows=True)
