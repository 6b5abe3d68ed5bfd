"""Loans as the columns of a book: what is stored, how parts on a home combine, and what an export gives back."""

from datetime import date

import polars as pl
import pytest

from housetick.books.block import Block
from housetick.books.loans import in_user_units, to_columns
from housetick.contracts.choices import Product, PropertyType, Sex
from housetick.contracts.loan_columns import Group, columns_in
from housetick.contracts.loans import Borrower, EquityRelease, Loan
from tests.support.tapes import read

MORTGAGE = Loan(
    loan_id="A",
    balance=100_000.07,
    valuation=250_000,
    valuation_date=date(2020, 1, 15),
    postcode="SW19 3AA",
    area_code="E09000024",
    property_type=PropertyType.FLAT,
    home_id="H",
    prior_charges=5_000,
    share_pct=40,
    new_build=True,
    default_pct=7,
    possession_pct=50,
)
MORTGAGE_COLUMNS = columns_in(Group.EVERY_BOOK, Group.MORTGAGE)
BORROWER = Borrower(born=date(1950, 7, 21), sex=Sex.FEMALE)
TERMS = EquityRelease(
    rate_pct=6.25,
    balance_date=date(2023, 1, 31),
    borrowers=(BORROWER,),
    product=Product.INDEX_LINKED,
    drawdown=1_000,
    undrawn=5_000,
)
EQUITY_RELEASE = Loan("A", balance=60_000, equity_release=TERMS)


def stored(loan):
    """Return the name, type and value of each of a loan's stored columns, in order."""
    return [(column.name, column.dtype, column.item()) for column in to_columns([loan])]


def test_a_mortgage_is_stored_in_pence_and_fractions():
    assert stored(MORTGAGE) == [
        ("loan_id", pl.String, "A"),
        ("postcode", pl.String, "SW19 3AA"),
        ("area_code", pl.String, "E09000024"),
        ("property_type", pl.UInt8, 4),
        ("valuation", pl.Int64, 25_000_000),
        ("valuation_date", pl.Date, date(2020, 1, 15)),
        ("balance", pl.Int64, 10_000_007),
        ("home_id", pl.String, "H"),
        ("prior_charges", pl.Int64, 500_000),
        ("share", pl.Float64, 0.4),
        ("new_build", pl.Boolean, True),
        ("default", pl.Float64, 0.07),
        ("possession", pl.Float64, 0.5),
    ]


def test_an_equity_release_loan_is_stored_with_room_for_two_borrowers():
    assert stored(EQUITY_RELEASE) == [
        *stored(Loan("A", balance=60_000)),
        ("rate", pl.Float64, 0.0625),
        ("balance_date", pl.Date, date(2023, 1, 31)),
        ("linked", pl.Boolean, True),
        ("drawdown", pl.Int64, 100_000),
        ("undrawn", pl.Int64, 500_000),
        ("born_1", pl.Date, date(1950, 7, 21)),
        ("female_1", pl.Boolean, True),
        ("in_care_1", pl.Boolean, False),
        ("born_2", pl.Date, None),
        ("female_2", pl.Boolean, None),
        ("in_care_2", pl.Boolean, None),
    ]


def test_the_terms_own_row_is_what_is_stored():
    row = TERMS.row()
    assert to_columns([EQUITY_RELEASE]).select(list(row)).row(0, named=True) == row


def test_an_optional_column_is_stored_only_if_a_loan_needs_it_and_a_probability_of_zero_is_kept():
    book = to_columns([Loan("A", balance=1, default_pct=0), Loan("B", balance=1)])
    assert book["default"].to_list() == [0, None]
    assert "possession" not in book.columns
    assert "prior_charges" not in book.columns


@pytest.mark.parametrize("column", MORTGAGE_COLUMNS, ids=lambda column: column.name)
def test_an_export_gives_back_what_the_user_gave(column):
    exported = in_user_units(column.name, to_columns([MORTGAGE])[column.name])
    assert (exported.name, exported.item()) == (column.field, getattr(MORTGAGE, column.field))


def test_an_export_gives_choices_as_words_and_keeps_nulls():
    book = to_columns([EQUITY_RELEASE])
    assert in_user_units("linked", book["linked"]).item() == "index-linked"
    assert in_user_units("female", book["female_1"]).item() == "female"
    assert in_user_units("female", book["female_2"]).item() is None
    assert in_user_units("valuation", book["valuation"]).item() is None


def test_an_export_can_be_read_as_a_tape():
    book = to_columns([MORTGAGE])
    export = pl.DataFrame([in_user_units(column.name, column) for column in book])
    assert read(export.write_csv()).loans.equals(book)


def test_the_parts_on_a_home_combine():
    first = Loan(
        loan_id="A",
        balance=100,
        valuation=500,
        valuation_date=date(2010, 1, 1),
        home_id="H",
        prior_charges=30,
        share_pct=50,
        default_pct=2,
    )
    further_advance = Loan(
        loan_id="B", balance=20, valuation=900, valuation_date=date(2020, 1, 1), home_id="H", default_pct=1
    )
    home = Block.of(to_columns([further_advance, first])).homes.frame.row(0, named=True)
    assert (home["parts"], home["balance"], home["valuation"]) == (2, 12_000, 90_000)
    assert (home["prior_charges"], home["share"], home["default"]) == (3_000, 0.5, 0.02)
