"""The table of loan columns agrees with the records and the proto, and `Loan.check` holds a loan to it."""

from dataclasses import fields, replace
from datetime import date
from math import nan
from typing import get_args, get_type_hints

import pytest

from housetick.contracts.choices import Occupancy, Product, PropertyType, RateType, Repayment, Sex
from housetick.contracts.errors import InputError
from housetick.contracts.loan_columns import COLUMN_NAMED, LOAN_COLUMNS, STORED_ORDER, Group, columns_in
from housetick.contracts.loan_units import NUMBERS, PERCENTAGES, WHOLE_NUMBERS, ColumnUnit
from housetick.contracts.loans import Borrower, EquityRelease, Loan
from housetick.v1 import portfolio_pb2

RECORD_OF_GROUP = {
    Group.EVERY_BOOK: Loan,
    Group.MORTGAGE: Loan,
    Group.LOAN_TERMS: Loan,
    Group.EQUITY_RELEASE: EquityRelease,
    Group.BORROWER: Borrower,
}
FIELDS_THAT_HOLD_RECORDS = {"equity_release", "borrowers", "own"}
TYPE_OF_UNIT = {
    **dict.fromkeys(NUMBERS, float),
    **dict.fromkeys((ColumnUnit.LOAN_ID, ColumnUnit.TEXT, ColumnUnit.POSTCODE, ColumnUnit.AREA_CODE), str),
    **dict.fromkeys(WHOLE_NUMBERS, int),
    ColumnUnit.PROPERTY_TYPE: PropertyType,
    ColumnUnit.RATE_TYPE: RateType,
    ColumnUnit.REPAYMENT: Repayment,
    ColumnUnit.OCCUPANCY: Occupancy,
    ColumnUnit.DATE: date,
    ColumnUnit.FLAG: bool,
    ColumnUnit.PRODUCT: Product,
    ColumnUnit.SEX: Sex,
}
LOAN = Loan("A", balance=100)
TERMS = EquityRelease(rate_pct=6, balance_date=date(2020, 1, 1), borrowers=(Borrower(date(1950, 1, 1), Sex.MALE),))


@pytest.mark.parametrize("record", [Loan, EquityRelease, Borrower])
def test_every_field_of_a_record_and_of_its_proto_has_one_row(record):
    in_table = sorted(column.field for column in LOAN_COLUMNS if RECORD_OF_GROUP[column.group] is record)
    in_record = {field.name for field in fields(record)}
    in_proto = set(getattr(portfolio_pb2, record.__name__).DESCRIPTOR.fields_by_name)
    assert in_table == sorted(in_record - FIELDS_THAT_HOLD_RECORDS)
    assert in_proto == in_record


@pytest.mark.parametrize("column", LOAN_COLUMNS, ids=lambda column: column.name)
def test_a_field_has_the_type_and_the_name_that_its_unit_calls_for(column):
    hint = get_type_hints(RECORD_OF_GROUP[column.group])[column.field]
    assert TYPE_OF_UNIT[column.unit] in (hint, *get_args(hint))
    assert column.field.endswith("_pct") == (column.unit in PERCENTAGES)


def test_names_are_distinct_and_every_books_columns_have_a_stored_position():
    assert len(COLUMN_NAMED) == len(LOAN_COLUMNS)
    assert sorted(STORED_ORDER) == sorted(column.name for column in columns_in(Group.EVERY_BOOK))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"balance": -1}, "loan.balance: -1 is not from 0 to 1,000,000,000."),
        ({"balance": nan}, "loan.balance: nan is not from 0 to 1,000,000,000."),
        ({"valuation": 0}, "loan.valuation: 0 is not from 1 to 1,000,000,000."),
        ({"valuation_date": date(2100, 1, 1)}, "loan.valuation_date: 2100-01-01 is not from 1900 to 2099."),
        ({"area_code": "Merton"}, 'loan.area_code: "Merton" is not an area code such as E09000024.'),
        ({"postcode": "x" * 201}, "loan.postcode: it is over 200 characters."),
        ({"home_id": "x" * 201}, "loan.home_id: it is over 200 characters."),
        ({"prior_charges": 2e9}, "loan.prior_charges: 2000000000.0 is not from 0 to 1,000,000,000."),
        ({"share_pct": 0}, "loan.share_pct: 0 is not from 1 to 100."),
        ({"default_pct": 101}, "loan.default_pct: 101 is not from 0 to 100."),
        ({"possession_pct": -1}, "loan.possession_pct: -1 is not from 0 to 100."),
        ({"rate_pct": nan}, "loan.rate_pct: nan is not from -20 to 100."),
        ({"stage": 4}, "loan.stage: 4 is not from 1 to 3."),
        ({"days_past_due": -1}, "loan.days_past_due: -1 is not from 0 to 36,500."),
        (
            {"equity_release": TERMS, "rate_pct": 5},
            "loan.rate_pct: it is for mortgages. Give the terms in loan.equity_release.",
        ),
    ],
)
def test_a_loan_out_of_range_can_be_made_and_fails_its_check(change, message):
    loan = replace(LOAN, **change)
    with pytest.raises(InputError) as refusal:
        loan.check()
    assert str(refusal.value) == message


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"rate_pct": 21}, "loan.equity_release.rate_pct: 21 is not from 0 to 20."),
        ({"balance_date": date(1899, 1, 1)}, "loan.equity_release.balance_date: 1899-01-01 is not from 1900 to 2099."),
        ({"undrawn": -1}, "loan.equity_release: drawdown and undrawn must be from 0 to 1,000,000,000."),
    ],
)
def test_terms_out_of_range_fail_the_loans_check(change, message):
    loan = replace(LOAN, equity_release=replace(TERMS, **change))
    with pytest.raises(InputError) as refusal:
        loan.check()
    assert str(refusal.value) == message


def test_both_ends_of_a_range_are_allowed():
    Loan("A", balance=0, valuation=1, valuation_date=date(1900, 1, 1), share_pct=1, default_pct=0).check()
    Loan("A", balance=1e9, valuation=1e9, valuation_date=date(2099, 12, 31), share_pct=100, default_pct=100).check()
