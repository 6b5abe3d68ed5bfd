"""A mortgage's terms, under lenders' headings and regulators' codes."""

from datetime import date

import pytest

from housetick.books.loans import in_user_units
from housetick.contracts.errors import InputError
from housetick.contracts.loan_columns import Group, columns_in
from housetick.readers.tables import open_bytes
from housetick.readers.tapes.tape import read_tape
from tests.support.tapes import read, said, zipped

START = "loan_id,postcode,valuation,valuation_date,balance"
A = "A,M14 5AA,100000,2020-01-15,90000"
B = "B,M14 5AA,100000,2020-01-15,90000"


def terms_of(tape):
    names = [column.name for column in columns_in(Group.LOAN_TERMS) if column.name in tape.loans.columns]
    columns = [in_user_units(name, tape.loans[name]) for name in names]
    return {column.name: column.to_list() for column in columns}


def tape_with(heading, first, second):
    return f"{START},{heading}\n{A},{first}\n{B},{second}\n"


@pytest.mark.parametrize(
    ("heading", "cells", "field", "values"),
    [
        ("Current Interest Rate", ("0.045", "0.0129"), "rate_pct", [4.5, 1.29]),
        ("Pay Rate %", ("4.5", "-0.1"), "rate_pct", [4.5, -0.1]),
        ("rate_pct", ("4.5", "0"), "rate_pct", [4.5, 0]),
        ("Rate Type", ("Fixed Rate", "SVR"), "rate_type", ["fixed", "variable"]),
        ("Interest Rate Type", ("Base rate tracker", ""), "rate_type", ["tracker", None]),
        ("Product End Date", ("30/06/2027", "n/a"), "fixed_until", [date(2027, 6, 30), None]),
        ("Reversion Rate", ("7.99%", "6%"), "revert_rate_pct", [7.99, 6]),
        ("Maturity Date", ("Jun-55", "30/06/45"), "maturity_date", [date(2055, 6, 1), date(2045, 6, 30)]),
        ("Maturity", ("30/06/1999", "1999-06-25"), "maturity_date", [date(1999, 6, 30), date(1999, 6, 25)]),
        ("Repayment Method", ("C&I", "Interest-Only"), "repayment", ["repayment", "interest-only"]),
        ("repayment", ("Part & Part", "interest_only"), "repayment", ["part-and-part", "interest-only"]),
        ("IO Balance", ("£40000", ""), "interest_only_balance", [40_000, None]),
        ("Days in Arrears", ("45 Days", "120 days 00:00:00"), "days_past_due", [45, 120]),
        ("Occupancy Type", ("Owner Occupied", "Buy-to-Let"), "occupancy", ["owner", "let"]),
        ("BTL Flag", ("Y", "N"), "occupancy", ["let", "owner"]),
        ("Monthly Rental Income", ("950", ""), "monthly_rent", [950, None]),
        ("Annual Rent", ("11400", ""), "monthly_rent", [950, None]),
        ("Gross Annual Income (£000)", ("61.5", "40"), "income", [61_500, 40_000]),
        ("DPD", ("0", "31.0"), "days_past_due", [0, 31]),
        ("Months in arrears", ("1.5", "3"), "days_past_due", [45, 90]),
        ("IFRS 9 Stage", ("Stage 2", "3.0"), "stage", [2, 3]),
        ("Origination PD %", ("0.4", "2"), "origination_default_pct", [0.4, 2]),
        ("Cash flow dependent", ("yes", "no"), "cash_flow_dependent", [True, False]),
    ],
)
def test_terms_are_read_under_lenders_headings(heading, cells, field, values):
    tape = read(tape_with(heading, *cells))
    assert terms_of(tape) == {field: values}
    assert "not used" not in said(tape)


def test_the_banks_codes():
    tape = read(
        "AR3,AR67,AR128,AR136,AR138,AR26,AR28,AR56,AR69,AR107,AR108,AR109,AR113,AR130,AR154,AR170,AR166\n"
        "A,90000,UKD33,100000,2020-01,30000,12000,2045-06,2,5,ND,0.045,2027-06,1,ND,0,1\n"
        "B,90000,UKD33,100000,2020-01,ND,ND,2035-06,1,1,9,0.052,ND,3,11400,1.5,2\n"
        "C,90000,UKD33,100000,2020-01,50000,0,2035-06,9,7,11,0.06,ND,4,ND,2,3\n"
    )
    assert terms_of(tape) == {
        "rate_pct": [4.5, 5.2, 6],
        "rate_type": ["fixed", "tracker", "variable"],
        "fixed_until": [date(2027, 6, 1), None, None],
        "maturity_date": [date(2045, 6, 1), date(2035, 6, 1), date(2035, 6, 1)],
        "repayment": ["repayment", "interest-only", "other"],
        "occupancy": ["owner", "let", "owner"],
        "monthly_rent": [None, 950, None],
        "income": [42_000, None, 50_000],
        "days_past_due": [0, 45, 60],
        "stage": [None, None, 3],
    }
    assert "not used" not in said(tape)


def test_esmas_codes():
    tape = read(
        zipped(
            loans="RREL3,RREL30,RREL16,RREL17,RREL24,RREL35,RREL42,RREL43,RREL44,RREL51,RREL68,RREL69\n"
            "A,90000,30000,GRAN,2045-06-30,FRXX,FLCF,4.5,ND5,2027-06-30,0,PERF\n"
            "B,80000,20000,NITS,2035-06-30,BLLT,FLIF,5.2,BOER,ND5,45,DFLT\n",
            homes="RREC2,RREC6,RREC17,RREC19,RREC7\nB,UKD33,100000,2020-01-15,TLET\nA,UKD33,100000,2020-01-15,FOWN\n",
        )
    )
    assert terms_of(tape) == {
        "rate_pct": [4.5, 5.2],
        "rate_type": ["fixed", "tracker"],
        "fixed_until": [date(2027, 6, 30), None],
        "maturity_date": [date(2045, 6, 30), date(2035, 6, 30)],
        "repayment": ["repayment", "interest-only"],
        "occupancy": ["owner", "let"],
        "income": [30_000, None],
        "days_past_due": [0, 45],
        "stage": [None, 3],
    }
    assert "the income is not gross" in said(tape)


@pytest.mark.parametrize(
    ("heading", "cells", "cause", "terms"),
    [
        ("Stage", ("2", "Offer"), 'line 3, column "Stage": "Offer" is not 1, 2 or 3', {"stage": [2, None]}),
        ("Rate", ("4.5", "450"), 'line 3, column "Rate": "450" is not from -20% to 100%', {"rate_pct": [4.5, None]}),
        ("Rate", ("4.5", "0.045"), 'column "Rate": it mixes percent', {}),
        ("DPD", ("-1", "2"), 'line 2, column "DPD": "-1" is not a whole number', {"days_past_due": [None, 2]}),
        ("Repayment", ("IO", "Pension"), '"Pension" is not repayment', {"repayment": ["interest-only", "other"]}),
    ],
)
def test_a_bad_term_stops_only_what_needs_it(heading, cells, cause, terms):
    text = tape_with(heading, *cells)
    tape = read(text)
    assert (tape.loans.height, terms_of(tape)) == (2, terms)
    assert cause in said(tape)
    with pytest.raises(InputError) as refusal:
        read_tape(open_bytes(text.encode(), "tape.csv"), needs_loan_terms=True)
    assert cause in str(refusal.value)


def test_a_mapping_names_a_term_translates_it_or_leaves_it_out():
    text = f"{START},Kind,Stage\n{A},F2,Offer\n{B},T,Offer\n"
    columns = {"rate_type": "Kind", "stage": ""}
    tape = read(text, columns=columns, values={"rate_type": {"F2": "fixed", "T": "tracker"}})
    assert terms_of(tape) == {"rate_type": ["fixed", "tracker"]}
    with pytest.raises(InputError, match='line 2, column "Kind": "F2" is not fixed, tracker or variable'):
        read(text, columns=columns)


def test_a_term_is_kept_as_the_lender_wrote_it_unless_it_has_our_name():
    tape = read(f"{START},Occupancy,rate_type\n{A},Buy to let,Fixed\n", keep="all")
    assert [name for name in tape.loans.columns if name.startswith("own:")] == ["own:Occupancy"]
    assert terms_of(tape) == {"rate_type": ["fixed"], "occupancy": ["let"]}


def test_a_column_with_our_name_and_another_meaning_is_kept_whole():
    tape = read(tape_with("stage", "2", "offer"), keep="all")
    assert tape.loans["own:stage"].to_list() == ["2", "offer"]


def test_the_two_probabilities_are_not_read_in_different_units_by_guesswork():
    text = f"{START},PD,Origination PD\n{A},0.6,0.5\n{B},9,0.3\n"
    with pytest.raises(InputError, match='"PD": it is in percent, but "Origination PD" looks like fractions'):
        read_tape(open_bytes(text.encode(), "tape.csv"), needs_loan_terms=True)
    assert terms_of(read(text)) == {}
    assert terms_of(read(text.replace("Origination PD", "Origination PD_pct"))) == {
        "origination_default_pct": [0.5, 0.3]
    }
    assert terms_of(read(text, units={"origination_default_pct": "fraction"})) == {"origination_default_pct": [50, 30]}


def test_a_repayment_loan_with_an_interest_only_balance_is_noted():
    tape = read(f"{START},repayment,interest_only_balance\n{A},repayment,100\n{B},repayment,0\n")
    assert 'a repayment loan has an interest-only balance ("100" on line 2)' in said(tape)
