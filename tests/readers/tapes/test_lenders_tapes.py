"""Tapes as lenders and regulators lay them out: their headings, their units, and mapping files."""

from datetime import date

import polars as pl
import pytest

from housetick.contracts.choices import DateOrder
from housetick.contracts.errors import InputError
from tests.support.tapes import read, zipped


def rows(tape, *more_columns):
    """Return each loan's id, its valuation in pounds, its valuation date as text, and any further columns."""
    valuation = pl.col("valuation") / 100
    valuation_date = pl.col("valuation_date").cast(pl.String)
    return tape.loans.select("loan_id", valuation, valuation_date, *more_columns).rows()


@pytest.mark.parametrize(
    "header",
    [
        "Account No,Post Code,Current Balance (£),Valuation,Val Date",
        "ACCT_NBR,PROP_POSTCODE,CURR_BAL,ORIG_VAL,ORIG_VAL_DT",
        "Loan #,Security Postcode,O/S Balance,Latest Valuation (GBP),Date of Latest Valuation (dd/mm/yyyy)",
        "Mortgage Account Number,Postcode,Principal Outstanding,Market Value,Date Valued",
    ],
)
def test_headings_as_lenders_write_them(header):
    tape = read(f"{header}\n001,sw191aa,5,10,25/03/2019\n")
    assert rows(tape, "postcode", "balance") == [("001", 10, "2019-03-25", "SW19 1AA", 500)]


@pytest.mark.parametrize(
    "header", ["Balance (£000),Valuation (£m)", "balance_k,Valuation [£ millions]", "Balance,Valuation\n,,£'000,£m"]
)
def test_money_in_thousands_or_millions_is_scaled_and_said(header):
    tape = read(f"id,val date,{header}\nA,2020-01,150.5,0.25\n")
    assert rows(tape, "balance") == [("A", 250_000, "2020-01-01", 15_050_000)]
    assert sum("read as" in note for note in tape.notes) == 2


def test_a_choice_between_two_valuations_is_said():
    tape = read("id,balance,Original Valuation,Latest Valuation,Latest Valuation Date\nA,1,100,200,2020-01\n")
    assert rows(tape) == [("A", 200, "2020-01-01")]
    assert any('not "Original Valuation"' in note for note in tape.notes)


ODD = "KEY,Value,SURV,WHEN,PT,OWN\nA,150,20000000,03/04/2019,7,1\n"
COLUMNS = {
    "loan_id": "KEY",
    "balance": "Value",
    "valuation": "SURV",
    "valuation_date": "WHEN",
    "type": "PT",
    "share_pct": "OWN",
}


def test_a_mapping_covers_the_rest():
    units = {"valuation": "pence", "share": "percent"}
    tape = read(ODD, columns=COLUMNS, values={"property_type": {"7": "flat"}}, units=units, date_order="month-first")
    assert rows(tape, "balance", "property_type", "share") == [("A", 200_000, "2019-03-04", 15_000, 4, 0.01)]


@pytest.mark.parametrize(
    ("mapping", "message"),
    [
        ({}, "name them in a file for --mapping"),
        ({"columns": COLUMNS | {"post_cde": "PT"}}, 'Did you mean "postcode"'),
        ({"columns": COLUMNS | {"home_id": "KEYS"}}, 'no column is headed "KEYS". Did you mean "KEY"'),
        ({"column": COLUMNS}, 'Did you mean "columns"'),
        ({"columns": COLUMNS, "units": {"balance": "percent"}}, "money cannot be in percent"),
    ],
)
def test_a_mistake_in_a_mapping_is_never_passed_over(mapping, message):
    with pytest.raises(InputError, match=message):
        read(ODD, **mapping)


def test_two_cut_off_dates_are_never_added_up():
    header = "Reporting Date,id,balance,valuation,val date\n"
    tape = read(header + "30/06/2024,A,90,9,2020-01\n31/05/2024,A,old,9,2020-01\n31/05/2024,B,50,9,2020-01\n")
    assert tape.loans.select("loan_id", "balance").rows() == [("A", 9000)]
    assert any("2 earlier rows are left out, with 1 loans" in note for note in tape.notes)
    assert read(header + "30/06/2024,A,90,9,2020-01\n31/05/2024,B,50,9,2020-01\n").loans.height == 2


@pytest.mark.parametrize(
    ("written", "cut_off", "expected_notes"),
    [
        ("31/10/2025", date(2025, 10, 31), []),
        ("10/31/2025", date(2025, 10, 31), ["dates are read month first"]),
        ("10/01/2025", date(2025, 1, 10), ["nothing settles whether"]),
        ("month end", None, ["a cut-off date cannot be read"]),
        ("", None, []),
    ],
)
def test_a_cut_off_date_is_read_in_either_order_and_any_doubt_is_said(written, cut_off, expected_notes):
    tape = read(f"Reporting Date,id,balance,valuation,val date\n{written},A,90,100,2020-01\n")
    notes = [note for note in tape.notes if "Reporting Date" in note]

    assert (tape.loans.height, tape.cut_off) == (1, cut_off)
    assert len(notes) == len(expected_notes)
    for note, expected in zip(notes, expected_notes, strict=True):
        assert expected in note


def test_a_stated_order_applies_to_a_cut_off_date_that_has_a_weekday():
    text = 'Reporting Date,id,balance,valuation,val date\n"Tuesday, 03/04/2025",A,90,100,2020-01\n'
    assert read(text, date_order=DateOrder.MONTH_FIRST).cut_off == date(2025, 3, 4)


def test_a_redemption_date_that_is_month_first_closes_its_loan():
    tape = read(
        "Reporting Date,id,balance,valuation,val date,Redemption Date\n"
        "10/31/2025,A,90,100,2020-01,10/15/2025\n"
        "10/31/2025,B,90,100,2020-01,11/03/2025\n"
    )
    assert tape.loans["loan_id"].to_list() == ["B"]


BANK = """AR1,AR3,AR8,AR67,AR80,AR128,AR129,AR131,AR136,AR137,AR138,AR143,AR144,AR145
Cut-off,Loan,Property,Balance,Prior,Region,Postcode,Type,Amount,Method,Date,Amount,Method,Date
30-06-2024,1,P,100,ND,UKI31,SW19,2,200000.50,1,04-03-2010,300000,5,01-06-2024
30-06-2024,2,Q,100,25,UKL22,ND,1,200000,1,04-03-2010,250000,1,01-02-2018
30-06-2024,3,R,100,ND,ND,ND,4,ND,ND,ND,250000,5,01-02-2018
"""


def test_the_bank_of_englands_tape():
    assert rows(read(BANK), "postcode", "area_code", "property_type", "home_id", "prior_charges") == [
        ("1", 200_000.5, "2010-03-04", "SW19", None, 4, "P", None),
        ("2", 250_000, "2018-02-01", None, "W92000004", 0, "Q", 2500),
        ("3", None, None, None, None, 3, "R", None),
    ]
    with pytest.raises(InputError, match='line 4, column "AR145": "31-02-2018" is not a date'):
        read(BANK.replace("250000,1,01-02", "250000,1,31-02"))


LOANS = """RREL3 - New id,RREL6 - Cut-off,RREL30 - Balance,RREL31 - Prior
A,2024-06-30,100,ND5
B,2024-06-30,200,ND4-2025-01-31
"""
HOMES = """RREC2,RREC4,RREC6,RREC9,RREC13,RREC14,RREC15,RREC17,RREC18,RREC19
B,H2,TLM75,RFLT,500,FIEI,2022-05-01,400,FIEI,2015-01-01
A,H1,UKC22,RHOS,900,IDXD,2024-06-30,300,FIEI,2012-01-01
"""


def test_esmas_two_tables_are_joined():
    assert rows(read(zipped(loans=LOANS, homes=HOMES)), "area_code", "property_type", "home_id") == [
        ("A", 300, "2012-01-01", "E12000001", 0, "H1"),
        ("B", 500, "2022-05-01", "S92000003", 4, "H2"),
    ]
    with pytest.raises(InputError, match=r"collateral .RREC. fields are missing"):
        read(LOANS)
    second = HOMES + "A,H3,UKC22,RHOS,ND5,ND5,ND5,100,FIEI,2012-01-01\n"
    assert "more than one collateral" in read(zipped(loans=LOANS, homes=second), skip=True).rejects["problems"][0]
    with pytest.raises(InputError, match='"FR101" is not in the United Kingdom'):
        read(zipped(loans=LOANS, homes=HOMES.replace("TLM75", "FR101")))
