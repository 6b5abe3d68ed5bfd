"""The terms and the borrowers on an equity-release tape."""

from datetime import date

import pytest

from housetick.contracts.errors import InputError
from housetick.readers.tapes.equity_tape import EquityTerms
from tests.support.tapes import read, said

HIS_BIRTH = date(1945, 5, 20)
HER_BIRTH = date(1950, 7, 21)
COUPLE_HEADINGS = "born_1,sex_1,born_2,sex_2"
COUPLE_CELLS = "20/05/1945,M,21/07/1950,F"


def equity_tape(headings, *rows, skip=False):
    loans = "".join(f"L{number},M14 5AA,300000,2020-01-15,60000,6,{row}\n" for number, row in enumerate(rows))
    text = f"loan_id,postcode,valuation,valuation_date,balance,rate_pct,{headings}\n{loans}"
    return read(text, skip=skip, terms=EquityTerms(date(2023, 1, 31)))


def lives(tape):
    return tape.loans.select("born_1", "female_1", "born_2", "female_2").rows()


def test_part_of_a_home_is_rejected_and_harmless_values_pass():
    rows = ["72,100,0,H0", "72,,,", "72,,,", "72,50,0,H3", "72,100,1,H4", "72,100,0,H5", "72,100,0,H5"]
    tape = equity_tape("age_1,Share Owned,Prior Charges,Property Ref", *rows, skip=True)
    assert tape.loans["loan_id"].to_list() == ["L0", "L1", "L2"]
    assert tape.rejects["problems"].str.contains("all the lending on the whole of one home").all()


def test_another_lenders_charge_on_the_banks_tape_is_refused():
    text = "AR3,AR67,AR81,AR128,AR136,AR138,rate_pct,age_1\nA,5,100,UKD,9000,15-01-2020,6,72\n"
    with pytest.raises(InputError, match='"AR81": "100" cannot be priced'):
        read(text, terms=EquityTerms(date(2023, 1, 31)))


@pytest.mark.parametrize(
    "headings",
    [
        "Customer 1 DOB,Customer 1 Gender,Customer 2 DOB,Customer 2 Gender",
        "First Life Date of Birth,First Life Sex,Second Life Date of Birth,Second Life Sex",
        "DOB Applicant 1,Sex Applicant 1,DOB Applicant 2,Sex Applicant 2",
        "DOB,Gender,Spouse DOB,Spouse Gender",
    ],
)
def test_two_lives_under_the_usual_headings(headings):
    assert lives(equity_tape(headings, COUPLE_CELLS)) == [(HIS_BIRTH, False, HER_BIRTH, True)]


def test_a_borrower_who_has_died_is_left_out():
    headings = f"{COUPLE_HEADINGS},Customer 1 Date of Death,Customer 2 Date of Death"
    rows = [f"{COUPLE_CELLS},{deaths}" for deaths in ("2022-03-01,", ",2022-03-01", "2022-03-01,2022-04-01")]
    tape = equity_tape(headings, *rows, skip=True)
    assert lives(tape) == [(HER_BIRTH, True, None, None), (HIS_BIRTH, False, None, None)]
    assert "leaves no living borrower" in tape.rejects["problems"][0]


def test_the_death_of_a_sole_borrower_or_of_an_unnamed_one_is_refused():
    with pytest.raises(InputError, match="leaves no living borrower"):
        equity_tape("age,Deceased", "72,Y")
    with pytest.raises(InputError, match="does not say who died"):
        equity_tape(f"{COUPLE_HEADINGS},Date of Death", f"{COUPLE_CELLS},2022-03-01")


def test_a_date_of_entry_into_care_puts_the_borrower_in_care():
    tape = equity_tape(f"{COUPLE_HEADINGS},Customer 2 LTC Date", f"{COUPLE_CELLS},2022-03-01")
    assert tape.loans.select("in_care_1", "in_care_2").rows() == [(False, True)]


def test_an_age_stands_in_for_a_missing_date_of_birth():
    tape = equity_tape("born_1,age_1,born_2,age_2", "20/05/1945,60,,72")
    assert lives(tape) == [(HIS_BIRTH, True, date(1951, 1, 31), True)]
    assert "does not agree with the date of birth" in said(tape)


def test_a_facility_that_is_never_drawn_and_an_unknown_column_are_named():
    notes = said(equity_tape("age_1,undrawn,Protected Equity", "72,20000,25%"))
    assert "priced as never drawn" in notes
    assert 'not used: "Protected Equity"' in notes
