"""The worked examples in docs/credit.md, and small cases that can be checked by hand."""

import math
from datetime import date

import pytest

from housetick.contracts.risk import Scenario, View
from tests.support.credit import (
    WORKED_SCENARIO,
    bank_rate,
    book_of,
    figures_by_id,
    figures_of,
    gaps_in,
    index,
    loan,
    rates,
)

CUT_OFF = date(2020, 1, 31)
A_RISE_OF_TWO_POINTS = bank_rate({"2019-01-01": 1, "2020-01-31": 0.75, "2020-02-06": 2.75})
WORKED = {"worked": WORKED_SCENARIO}


def test_a_repayment_loan_costs_the_worked_amounts():
    assert figures_of(loan())["monthly_payment"] == 1138.77
    assert figures_of(loan(rate_pct=6.5))["monthly_payment"] == 1342.03
    years = book_of([loan(stage=2)], scenarios=WORKED).explain_credit("A").years
    assert (len(years), years[5].exposure) == (20, 148_859.98)


@pytest.mark.parametrize(
    ("terms", "payment"),
    [
        ({"repayment": "interest only"}, 675),
        ({"repayment": "interest only", "maturity_date": None}, 675),
        ({"repayment": "part and part", "interest_only_balance": 90_000}, 906.88),  # Half of 1,138.769 and of 675.
        ({"interest_only_balance": 500_000}, 675),
        ({"rate_pct": 0}, 750),
        ({"maturity_date": "2019-01-01"}, 180_675),
        ({"rate_pct": 0, "maturity_date": "2020-06-30"}, 60_000),  # The last day of June is three months on.
        ({"rate_pct": 0, "maturity_date": "2020-06-29"}, 90_000),
    ],
)
def test_other_ways_of_repaying(terms, payment):
    assert figures_of(loan(**terms))["monthly_payment"] == payment


@pytest.mark.parametrize(
    ("terms", "settings", "rate_pct"),
    [
        ({"rate_type": "tracker"}, {"variable_pass_on_pct": 50}, 6.5),
        ({"rate_type": "variable"}, {}, 6.5),
        ({"rate_type": "variable"}, {"variable_pass_on_pct": 50}, 5.5),
        ({"rate_type": "tracker", "rate_date": "2020-02-06"}, {}, 4.5),
        ({"rate_type": "tracker", "rate_date": "2020-01-30"}, {}, 6.25),
        ({"rate_type": "fixed", "fixed_until": "2020-03-31", "revert_rate_pct": 8}, {}, 4.5),
        ({"rate_type": "fixed", "fixed_until": "2020-03-30", "revert_rate_pct": 8}, {}, 8),
        ({"fixed_until": "2020-03-30", "revert_rate_pct": 8}, {"revert_pass_on_pct": 100}, 10),
        ({"fixed_until": "2020-03-30", "revert_rate_pct": 8}, {"after_fix_series": "quoted"}, 5.2),
        ({"fixed_until": "2020-03-30", "revert_rate_pct": 8}, {"after_fix_series": "not published"}, 8),
        ({"fixed_until": "2020-01-30"}, {}, 4.5),  # The tape's rate is dated after the fix.
        ({"fixed_until": "2020-01-31"}, {}, None),
        ({}, {}, 4.5),
    ],
)
def test_each_kind_of_rate_follows_its_rule(terms, settings, rate_pct):
    quoted = rates("quoted", {"2020-02": 5, "2020-03": 5.2, "2020-04": 9})
    figures = figures_of(loan(**terms), A_RISE_OF_TWO_POINTS, quoted, cut_off=CUT_OFF, settings=settings)
    assert figures["current_rate_pct"] == rate_pct


@pytest.mark.parametrize(
    ("terms", "note"),
    [
        ({"rate_type": "tracker", "fixed_until": "2021-01-01"}, "whose product has an end date"),
        ({"rate_type": "tracker", "rate_date": "2020-04-01"}, "dated after the day of these figures"),
        ({"fixed_until": "2019-06-30", "revert_rate_pct": 3}, "whose fix ended before the day of their rate"),
        ({"origination_default_pct": 1}, "are taken to have no arrears"),
    ],
)
def test_a_term_that_is_passed_over_or_assumed_is_counted(terms, note):
    in_full = loan(loan_id="B", rate_type="tracker", days_past_due=0, origination_default_pct=1)
    notes = book_of([loan(**terms), in_full], A_RISE_OF_TWO_POINTS, cut_off=CUT_OFF).credit().notes
    (counted,) = [words for words in notes if note in words]
    assert ": 1, of £180,000.00." in counted


def test_a_note_says_when_the_rates_are_later_than_the_terms_or_are_not_rates():
    rise_in_may = bank_rate({"2019-01-01": 1, "2020-05-07": 2})
    note = "is at its latest figure, of 2020-05-07, though terms are counted from 2020-03-31"
    assert note in " ".join(book_of([loan()], rise_in_may, day=None).credit().notes)
    assert "latest figure" not in " ".join(book_of([loan()], rise_in_may).credit().notes)
    of_house_prices = book_of([loan()], settings={"reference_series": "ukhpi/W92000004/all"})
    assert 'is in the feed "hpi"' in " ".join(of_house_prices.credit().notes)


def test_a_scenario_moves_every_series_but_no_fix_and_no_loss():
    loans = [loan(rate_type="tracker"), loan(loan_id="B", fixed_until="2025-03-31")]
    quoted = rates("quoted", {"2020-03": 4.5})
    scenarios = {"worked": WORKED_SCENARIO | {"rate_change_points": 2}}
    book = book_of(loans, quoted, scenarios=scenarios, settings={"after_fix_series": "quoted"})
    credit = book.credit()
    (under,) = credit.scenarios
    assert (credit.monthly_payments, credit.payment_shock) == (2 * 1138.77, 0)
    assert (under.monthly_payments, under.payment_shock) == (2480.80, 157.96)
    assert under.expected_credit_loss == 2 * 339.07
    assert figures_by_id(book, View(scenario="worked"))["A"]["monthly_payment"] == 1342.03
    assert book.credit(Scenario(rate_change_points=-4.5)).scenarios[-1].monthly_payments == 750 + 1138.77


def test_a_shock_is_on_what_will_be_owed_and_counts_an_income_once():
    # After 60 months 148,859.98 is owed, which over the 180 months left costs 1,296.73 at 6.5%.
    part = {"fixed_until": "2025-03-31", "revert_rate_pct": 6.5, "income": 60_000, "home_id": "H"}
    credit = book_of([loan(**part), loan(loan_id="B", **part)]).credit()
    (fixes,) = credit.fixes_ending
    assert (fixes.quarter, fixes.loans, fixes.payment_shock) == ("2025-Q1", 2, 2 * 157.96)
    assert fixes.shock_to_income_pct == pytest.approx(100 * 24 * 157.96 / 60_000)


@pytest.mark.parametrize(
    ("terms", "cover_pct", "is_short"),
    [
        ({"rate_pct": 3, "monthly_rent": 1031.25}, 125, False),  # At 5.5% the interest is 825.
        ({"rate_pct": 3, "monthly_rent": 1031.24}, 124.9988, True),
        ({"monthly_rent": 1170}, 120, True),  # At 6.5% it is 975.
        ({"monthly_rent": 1170, "fixed_until": "2025-03-30"}, 120, True),
        ({"monthly_rent": 1350, "fixed_until": "2025-03-31"}, 200, False),  # At its own 4.5% it is 675.
        ({"monthly_rent": 1350, "balance": 0}, None, False),
        ({"monthly_rent": 1350, "occupancy": "owner"}, None, None),
    ],
)
def test_interest_cover(terms, cover_pct, is_short):
    figures = figures_of(loan(**{"occupancy": "let"} | terms))
    assert figures["interest_cover_pct"] == pytest.approx(cover_pct, abs=1e-4)
    assert figures["short_cover"] is is_short


@pytest.mark.parametrize(
    ("terms", "stage"),
    [
        ({"days_past_due": 30}, 1),
        ({"days_past_due": 31}, 2),
        ({"days_past_due": 89}, 2),
        ({"days_past_due": 90}, 3),
        ({"days_past_due": 90, "stage": 1}, 1),
        ({"default_pct": 2, "origination_default_pct": 1}, 1),
        ({"default_pct": 2.01, "origination_default_pct": 1}, 2),
        ({"default_pct": 0.59, "origination_default_pct": 0.1}, 1),
        ({"default_pct": 0.6, "origination_default_pct": 0.1}, 2),
    ],
)
def test_stages(terms, stage):
    assert figures_of(loan(**terms))["stage"] == stage


@pytest.mark.parametrize(
    ("terms", "scenario", "loss"),
    [
        ({"stage": 1}, {}, 339.07),
        ({"stage": 2}, {}, 1615.74),
        ({"stage": 3, "default_pct": None}, {}, 16_953.26),
        ({"stage": 2, "repayment": "interest only"}, {}, 4558.74),
        ({}, {"path_pct": []}, 155.05),
        ({}, {"path_pct": [], "sale_spread_pct": 0}, 0),
        ({}, {"path_pct": [], "sale_spread_pct": 0, "loss_floor_pct": 5}, 172.09),  # 2% of 9,000, over 1.04594.
    ],
)
def test_the_worked_losses(terms, scenario, loss):
    book = book_of([loan(**terms)], scenarios={"worked": WORKED_SCENARIO | scenario})
    assert book.credit().expected_credit_loss == loss
    explained = book.explain_credit("A")
    assert math.fsum(year.expected_loss for year in explained.years) == pytest.approx(loss, abs=0.05)


def test_with_no_spread_a_loss_is_the_expected_loss_of_a_valuation_discounted():
    scenario = {"shock_pct": -30, "sale_discount_pct": 10, "sale_costs": 5000, "possession_pct": 50, "weight_pct": 100}
    book = book_of([loan(prior_charges=20_000)], scenarios={"fall": scenario})
    assert book.risk.expected_loss == 538  # 1% of 205,000 less 151,200.
    assert book.credit().expected_credit_loss == round(538 / 1.00375**12, 2)


def test_parts_share_their_homes_loss_by_balance():
    parts = [loan(home_id="H", stage=2, balance=120_000), loan(loan_id="B", home_id="H", stage=2, balance=60_000)]
    figures = figures_by_id(book_of(parts, scenarios=WORKED))
    assert [part["expected_credit_loss"] for part in figures.values()] == [1077.16, 538.58]


def test_the_spread_may_come_from_the_error_bands():
    calibration = {"pairs": 1, "level": 1, "new_build": 1, "widening": 0, "quantiles": [-0.4, -0.2, 0.1, 0.4]}
    scenarios = {"worked": WORKED_SCENARIO | {"sale_spread_pct": 0, "sale_spread_from_bands": True}}
    definitions = {"calibration": {"own": calibration}, "portfolio": {"book": {"calibration": "own"}}}
    assert book_of([loan()], scenarios=scenarios, definitions=definitions).credit().expected_credit_loss == 339.07
    assert "The book has no calibration" in " ".join(book_of([loan()], scenarios=scenarios).credit().notes)


@pytest.mark.parametrize(
    ("terms", "weight_pct", "old_weight_pct"),
    [
        ({}, 34.67, 35),
        ({"balance": 100, "valuation": 100}, 44.75, 43),
        ({"balance": 60, "valuation": 100, "prior_charges": 20}, 42.92, 35),
        ({"balance": 50, "valuation": 100, "share_pct": 50}, 44.75, 43),
        ({"balance": 50, "valuation": 100, "occupancy": "let"}, 30, 35),
        ({"balance": 50.01, "valuation": 100, "occupancy": "let"}, 35, 35),
        ({"balance": 100, "valuation": 100, "cash_flow_dependent": "yes"}, 75, 43),
        ({"balance": 200, "valuation": 100, "occupancy": "let"}, 105, 59),
        ({"balance": 100, "valuation": 100, "occupancy": "let", "cash_flow_dependent": "no"}, 44.75, 43),
        ({"balance": 30, "valuation": 100, "prior_charges": 20, "occupancy": "let"}, 30, 35),
        ({"balance": 40, "valuation": 100, "prior_charges": 20, "occupancy": "let"}, 43.75, 35),
        ({"stage": 3}, 100, 100),
        ({"stage": 3, "occupancy": "let"}, 150, 100),
        ({"stage": 3, "occupancy": "let", "valuation": 150_000}, 100, 100),
    ],
)
def test_the_worked_weights(terms, weight_pct, old_weight_pct):
    figures = figures_of(loan(**terms), scenarios=WORKED)
    assert round(figures["risk_weight_pct"], 2) == weight_pct
    assert round(figures["risk_weight_before_2027_pct"], 2) == old_weight_pct


def held(values, settings=None, day=None, **terms):
    """Return the figures of a home that was valued at 100,000 in the first month of an index that ends in 2020-03."""
    first_month = 2020 * 12 + 2 - (len(values) - 1)
    start = f"{first_month // 12}-{first_month % 12 + 1:02}"
    one_loan = loan(**{"valuation": 100_000, "valuation_date": f"{start}-01", "balance": 80_000} | terms)
    figures = figures_of(one_loan, index([1000 * value for value in values], start), settings=settings, day=day)
    return figures["regulatory_value"], figures["regulatory_value_from"], f"{figures['new_value_due']:%Y-%m}"


def test_a_value_is_held_until_a_fall_of_more_than_a_tenth():
    assert held([100, 130, 90]) == (100_000, "tape", "2025-01")
    assert held([100, 89, 120]) == (89_000, "fall", "2025-02")
    assert held([100, 89, 81, 80]) == (80_000, "fall", "2025-03")


def test_a_value_is_held_for_five_years_or_three_for_a_large_loan():
    assert held([100] + [95] * 59) == (100_000, "tape", "2020-04")
    assert held([100] + [95] * 60) == (95_000, "age", "2025-03")
    assert held([100] + [95] * 36, balance=2_600_000) == (100_000, "tape", "2022-03")
    assert held([100] + [95] * 36, balance=2_600_000.01) == (95_000, "age", "2023-03")
    assert held([100] + [95] * 59, day=date(2020, 4, 1)) == (95_000, "age", "2025-04")


def test_the_settings_say_whether_the_index_may_raise_a_value_or_supply_one():
    assert held([100] + [150] * 60) == (100_000, "age", "2025-03")
    assert held([100] + [150] * 60, {"index_may_raise_value": True}) == (150_000, "age", "2025-03")
    assert held([100, 89, 120], {"index_supplies_value": False}) == (100_000, "tape", "2020-02")
    book = book_of([loan()], index([100, 89, 120]), settings={"index_supplies_value": False})
    assert [(due.quarter, due.homes) for due in book.credit().values_due] == [("overdue", 1)]


def test_the_working_tells_each_step_of_a_value():
    book = book_of([loan(valuation_date="2015-01-01")], index([100, 80] + [110] * 61, "2015-01"))
    assert [step for step in book.explain_credit("A").steps if step.startswith("In 20")] == [
        "In 2015-02 the index had fallen by 20.0% since the last value. The indexed value of £192,000.00 took its "
        "place.",
        "In 2020-02 the value had been held for its full term. The indexed value was £264,000.00, and was cut to the "
        "tape's.",
    ]


def test_how_near_a_home_is_to_the_trigger_and_what_a_fall_would_cost():
    book = book_of([loan()], index([100, 100, 93.75]))
    assert figures_by_id(book)["A"]["fall_to_trigger_pct"] == 4
    # A fall of 5% takes the value from 240,000 to 213,750. So 55% of 26,250 moves from a weight of 20% to 75%.
    falls = [(fall.homes, fall.added_risk_weighted_assets, fall.added_capital) for fall in book.credit().further_falls]
    assert falls == [(0, 0, 0), (1, pytest.approx(7940.625, abs=0.006), 635.25), (1, 11_343.75, 907.5)]
    stressed = figures_by_id(book, View(supposing=Scenario(shock_pct=-10)))["A"]
    assert (stressed["regulatory_value"], stressed["risk_weighted_assets"]) == (202_500, 62_400 + 11_343.75)


def test_a_loan_that_lacks_something_is_counted_and_is_never_zero():
    loans = [
        loan(),
        loan(loan_id="no rate", balance=1, rate_pct=None),
        loan(loan_id="no maturity", balance=2, maturity_date=None, stage=2),
        loan(loan_id="no value", balance=4, valuation=None),
        loan(loan_id="no chance", balance=8, default_pct=None, occupancy="let"),
        loan(loan_id="ended", balance=16, fixed_until="2020-01-01"),
        loan(loan_id="no revert", balance=32, fixed_until="2021-01-01"),
        loan(loan_id="no part", balance=64, repayment="part and part"),
    ]
    book = book_of(loans, scenarios=WORKED)
    assert gaps_in(book.credit()) == {
        ("monthly_payments", "a rate"): (1, 1),
        ("monthly_payments", "a maturity date"): (1, 2),
        ("monthly_payments", "a rate to follow a fix that has ended"): (1, 16),
        ("monthly_payments", "a known way of repayment"): (1, 64),
        ("payment_shock", "a rate to follow the fix"): (1, 32),
        ("interest_cover_pct", "a rent"): (1, 8),
        ("expected_credit_loss", "a rate"): (1, 1),
        ("expected_credit_loss", "a maturity date"): (1, 2),
        ("expected_credit_loss", "a value"): (1, 4),
        ("expected_credit_loss", "a probability of default"): (1, 8),
        ("risk_weighted_assets", "a value"): (1, 4),
    }
    figures = figures_by_id(book)["no rate"]
    assert (figures["monthly_payment"], figures["expected_credit_loss"], figures["loss_lacks"]) == (
        None,
        None,
        "a rate",
    )
    for one_loan in loans:
        assert book.explain_credit(one_loan["loan_id"]).loan.balance == one_loan["balance"]


@pytest.mark.parametrize(
    ("offers", "cut_off", "words"),
    [
        ([A_RISE_OF_TWO_POINTS], None, "with no cut-off date keep the tape's rate: 1, of £180,000.00"),
        ([], CUT_OFF, '"boe/bank-rate" has no figure for the day of that rate'),
        ([bank_rate({"2020-02-06": 3})], CUT_OFF, '"boe/bank-rate" has no figure for the day of that rate'),
        ([bank_rate({"2020-01-01": 1, "2020-04-01": 3})], CUT_OFF, "2020-04-01, which is after 2020-03-31"),
    ],
)
def test_a_tracker_that_cannot_follow_bank_rate_says_why(offers, cut_off, words):
    credit = book_of([loan(rate_type="tracker")], *offers, cut_off=cut_off).credit()
    assert credit.monthly_payments == 1138.77
    assert words in " ".join(credit.notes)
