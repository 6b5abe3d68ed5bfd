"""Random slices, filters and sorts from files, held to plain pandas."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

import housetick
from housetick.client import Scenario
from tests.support import lender
from tests.support.markets import INDEX_CSV, write

pytestmark = pytest.mark.filterwarnings("ignore::housetick.HousetickWarning")

TAPE = lender.lenders_tape(120)


@pytest.fixture(scope="module")
def book(tmp_path_factory):
    folder = tmp_path_factory.mktemp("lender")
    return housetick.value(write(folder, "book.csv", TAPE.to_csv(index=False)), write(folder, "index.csv", INDEX_CSV))


@given(by=lender.groupings, where=lender.filters, shock_pct=st.sampled_from([0, -30]))
def test_a_slice_agrees_with_pandas(book, by, where, shock_pct):
    scenario = Scenario(shock_pct=shock_pct) if shock_pct else ""
    rows = book.slice(by, measures=list(lender.MEASURES), where=where, scenario=scenario).to_dict("records")
    lender.assert_slice_agrees(rows, lender.valued_in_pandas(TAPE, shock_pct), by=by, where=where)


@pytest.mark.parametrize("condition", lender.FILTERS)
def test_each_filter_picks_the_loans_that_pandas_does(book, condition):
    expected = lender.passing(lender.valued_in_pandas(TAPE), [condition])
    assert list(book.select(condition).loan_id) == list(expected.loan_id)


@given(where=lender.filters, sort=lender.sorts, top=st.sampled_from([1, 7, 500]))
def test_the_top_loans_agree_with_pandas(book, where, sort, top):
    expected = lender.ids_in_order(lender.valued_in_pandas(TAPE), where=where, sort=sort, top=top)
    assert list(book.select(where, sort=lender.written(sort), top=top).loan_id) == expected


@given(by=lender.groupings)
def test_the_groups_add_up_to_the_book_to_the_penny(book, by):
    names = ["loans", "balance", "valuation", "indexed_value", "shortfall", "negative_equity_balance"]
    sums = book.slice(by, measures=names)[names].sum().round(2)
    assert sums.to_dict() == {name: getattr(book.totals, name) for name in names}
