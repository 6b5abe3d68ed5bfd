"""The totals by which books are compared, and what the guard makes of them."""

from dataclasses import replace
from datetime import date

import pytest

from housetick.books.guard import Replacement, findings_on
from housetick.books.loans import to_columns
from housetick.books.summary import BookTotals, summary_of
from housetick.contracts.changes import BookSummary, LoadOrder
from housetick.contracts.controls import Controls
from housetick.contracts.loans import Loan

DAY = date(2020, 1, 15)
LIVE = BookSummary(loans=100, balance=1000.0, ltv_pct=60.0, cut_off=None, latest_valuation=DAY)


def findings(live_book=LIVE, controls=None, replaced_at=None, portfolio="main", **changes):
    replacement = Replacement(
        order=LoadOrder(portfolio=portfolio),
        book=replace(LIVE, **changes),
        live_book=live_book,
        other_portfolios=["main", "buy-to-let"],
        replaced_at=replaced_at,
    )
    return findings_on(replacement, {"strict": controls} if controls else {})


def test_the_ltv_counts_each_home_once_and_leaves_out_what_has_no_valuation():
    loans = [
        Loan("A1", 30, 200, DAY, home_id="A", prior_charges=20),
        Loan("A2", 50, 200, DAY, home_id="A", prior_charges=20),
        Loan("B", 20, 100, DAY, share_pct=25),
        Loan("C", 900),
    ]
    summary = summary_of([BookTotals.of(to_columns(loans[:2])), BookTotals.of(to_columns(loans[2:]))], cut_off=None)
    # Home A is at 100 / 200 with a weight of 80, and B at 20 / 25 with a weight of 20.
    assert (summary.loans, summary.balance, summary.ltv_pct) == (4, 1000, pytest.approx(56))


def test_a_book_with_no_valuations_has_no_ltv_and_is_not_held():
    assert summary_of([BookTotals.of(to_columns([Loan("A", 1)]))], cut_off=None).ltv_pct is None
    assert findings(ltv_pct=None).doubts == ()


@pytest.mark.parametrize(("ltv_pct", "is_held"), [(0.99, True), (1, False), (999, False), (1000, True)])
def test_only_an_impossible_ltv_is_held_by_default(ltv_pct, is_held):
    assert bool(findings(ltv_pct=ltv_pct, loans=1, balance=2).doubts) == is_held


def test_a_list_of_homes_with_a_pound_for_each_balance_is_not_held():
    assert findings(ltv_pct=0.001, loans=2, balance=2).doubts == ()


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"loans": 79}, "Its number of loans is 79"),
        ({"balance": 1201.0}, "Its balance is £1,201.00"),
        ({"ltv_pct": 71.0}, "Its LTV is 71.0%"),
        ({"latest_valuation": date(2019, 12, 31)}, "It may be an older tape"),
        ({"replaced_at": 7}, "was replaced at version 7"),
        ({"live_book": None, "portfolio": "Mian"}, 'its name is close to "main"'),
    ],
)
def test_the_rest_is_warned_of(changes, said):
    (warning,) = findings(**changes).warnings
    assert said in warning


def test_an_ordinary_month_and_an_unlike_name_get_no_warning():
    assert findings(loans=120, balance=800.0, ltv_pct=70.0).warnings == ()
    assert findings(live_book=None, portfolio="lifetime").warnings == ()


def test_what_controls_hold_is_not_also_warned_of():
    found = findings(controls=Controls(loans_change_pct=5, needs_control_totals=True), loans=10)
    assert (len(found.doubts), found.warnings) == (2, ())
