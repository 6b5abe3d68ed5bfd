"""The credit figures in bridges, limits and scenarios' filters."""

from datetime import date

import numpy as np
import pytest

from housetick.contracts.bridges import BridgeQuery
from housetick.contracts.errors import InputError
from housetick.contracts.records import from_fields
from housetick.contracts.risk import Limit
from tests.support.bridges import assert_nothing_is_left_over
from tests.support.credit import WORKED_SCENARIO, bank_rate, book_of, index, loan
from tests.support.markets import offer, prices
from tests.support.plain_credit import CUT_OFF, random_loans, random_prices

WORKED = {"worked": WORKED_SCENARIO}
THREE = ["monthly_payments", "expected_credit_loss", "risk_weighted_assets"]
BEFORE = {"2020-01-01": 0.75}
AFTER = BEFORE | {"2020-03-01": 2.75}


def steps_between(opening, closing, measure):
    bridged = closing.bridge(opening, BridgeQuery.written(measures=THREE)).of(measure)
    return {step.name: step.change for step in bridged.steps if step.change}


def test_a_rise_is_put_down_to_interest_rates_even_when_the_new_tape_has_it():
    opening = book_of([loan(rate_type="tracker")], bank_rate(BEFORE), cut_off=date(2020, 1, 31), scenarios=WORKED)
    new_tape = [loan(rate_type="tracker", rate_pct=6.5)]
    closing = book_of(new_tape, bank_rate(AFTER), cut_off=date(2020, 3, 31), scenarios=WORKED)
    assert steps_between(opening, closing, "monthly_payments") == {"interest_rates": 203.26}


def test_a_fix_that_ends_is_put_down_to_time():
    loans = [loan(repayment="interest only", fixed_until="2020-03-31", revert_rate_pct=6)]
    opening = book_of(loans, scenarios=WORKED)
    closing = book_of(loans, scenarios=WORKED, day=date(2020, 4, 1))
    assert steps_between(opening, closing, "monthly_payments") == {"time": 900 - 675}


@pytest.mark.parametrize(
    ("terms", "options", "measure", "steps"),
    [
        ({"days_past_due": 31}, {}, "expected_credit_loss", {"stages": 1276.67}),
        ({"default_pct": 4}, {}, "expected_credit_loss", {"probabilities": pytest.approx(339.07, abs=0.011)}),
        ({}, {"scenarios": {"w": WORKED_SCENARIO | {"path_pct": []}}}, "expected_credit_loss", {"scenarios": -184.02}),
        ({"rate_pct": 6.5}, {}, "monthly_payments", {"loan_terms": 203.26}),
        ({"valuation": 180_000}, {}, "risk_weighted_assets", {"revalued_loans": 80_550 - 62_400}),
        ({"balance": 132_000}, {}, "risk_weighted_assets", {"repayments": -36_000}),
        ({}, {"settings": {"unsecured_weight_pct": 100}}, "risk_weighted_assets", {"credit_settings": 12_000}),
    ],
)
def test_each_cause_has_its_own_step(terms, options, measure, steps):
    closing = book_of([loan(**terms)], **{"scenarios": WORKED} | options)
    assert steps_between(book_of([loan()], scenarios=WORKED), closing, measure) == steps


def test_prices_move_the_weights_only_when_they_step_a_regulatory_value():
    opening = book_of([loan()], index([100, 100]), scenarios=WORKED)
    assert steps_between(opening, book_of([loan()], index([100, 100, 91]), scenarios=WORKED), THREE[2]) == {}
    fallen = book_of([loan()], index([100, 100, 75]), scenarios=WORKED)
    assert steps_between(opening, fallen, THREE[2]) == {"regulatory_values": 80_550 - 62_400}
    assert list(steps_between(opening, fallen, THREE[1])) == ["new_months"]


@pytest.mark.parametrize("opening_has_terms", [True, False])
def test_a_bridge_of_random_changes_leads_from_one_books_totals_to_the_others(opening_has_terms):
    random = np.random.default_rng(1)
    by_area = random_prices(random)
    calibrated = {"portfolio": {"book": {"calibration": "five-areas"}}}
    from_bands = {"sale_spread_from_bands": True, "shocks": [{"where": "stage = 3", "shock_pct": -40}]}

    def book(rows, *, months, rates, **options):
        offered = offer(*(prices(area, values[:months].tolist(), "2006-01") for area, values in by_area.items()))
        return book_of(rows, offered, bank_rate(rates), cut_off=CUT_OFF, definitions=calibrated, **options)

    # The same ids are drawn twice, so nearly everything about a loan changes, and parts come and go.
    rows = random_loans(random, 120)[20:]
    if not opening_has_terms:
        kept = ("loan_id", "home_id", "area_code", "valuation", "valuation_date", "balance")
        rows = [{name: row[name] for name in kept} for row in rows]
    opening = book(rows, months=160, rates={"2018-08-02": 0.75}, scenarios={"old": WORKED_SCENARIO | from_bands})
    closing = book(
        random_loans(random, 100),
        months=171,
        rates={"2018-08-02": 0.75, "2020-05-01": 3},
        scenarios={"new": WORKED_SCENARIO | from_bands | {"default_pct": 1}},
        day=date(2020, 9, 30),
    )
    measures = [*THREE, "payment_shock", "risk_weight_pct", "regulatory_value"]
    bridge = closing.bridge(opening, BridgeQuery.written(by="stage", measures=[*measures, "expected_loss"]))
    assert_nothing_is_left_over(bridge)
    for name in measures:
        assert (bridge.of(name).opening, bridge.of(name).closing) == (
            getattr(opening.credit(), name),
            getattr(closing.credit(), name),
        )


def test_a_bridge_with_no_credit_figure_has_no_steps_for_them():
    book = book_of([loan()], scenarios=WORKED)
    assert "interest_rates" not in book.bridge(book, BridgeQuery()).of("balance").figures()


def limits_of(loans, **limits):
    levels = {"amber_pct": 30, "red_pct": 60}
    definitions = {"limit": {name: levels | limit for name, limit in limits.items()}}
    book = book_of(loans, scenarios={"worked": WORKED_SCENARIO | {"rate_change_points": 3}}, definitions=definitions)
    return {limit.name: limit for limit in book.risk.limits}, book


def test_a_limit_may_be_on_a_credit_measure_or_pick_loans_by_a_credit_figure():
    let = loan(loan_id="B", balance=60_000, occupancy="let", rate_type="tracker", monthly_rent=450, stage=2)
    short_of_cover = {"kind": "concentration", "where": "short_cover = yes", "among": "occupancy = let"}
    limits, book = limits_of(
        [loan(occupancy="owner", fixed_until="2022-01-01"), let],
        weight={"kind": "measure", "measure": "risk_weight_pct"},
        coverage={"kind": "measure", "measure": "loss_coverage_pct", "where": "stage = 1"},
        shock={"kind": "measure", "measure": "shock_to_income_pct"},
        stage={"kind": "concentration", "where": "stage >= 2"},
        cover=short_of_cover,
        stressed_cover=short_of_cover | {"scenario": "worked"},
    )
    assert {name: limit.value_pct for name, limit in limits.items()} == {
        "weight": pytest.approx(100 * (62_400 + 18_000) / 240_000),
        "coverage": pytest.approx(100 * 339.07 / 180_000),
        "shock": None,
        "stage": 25,
        "cover": 0,  # The rent is 138% of the interest at 6.5%, and 95% of it at 9.5%.
        "stressed_cover": 100,
    }
    assert (limits["weight"].status, limits["weight"].meaning) == ("amber", "Average risk weight")
    assert "1 loan has a fix that will end, with no known shock or no income" in limits["shock"].note
    points = {point.name: point for point in book.breaking_points()}
    assert points["weight"].note.startswith("Not found, because the limit is on a measure")


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"kind": "measure"}, "needs `measure`"),
        ({"kind": "due", "measure": "risk_weight_pct"}, "no other has it"),
        ({"kind": "measure", "measure": "capital"}, "'loss_coverage_pct', 'risk_weight_pct' or 'shock_to_income_pct'"),
        ({"kind": "measure", "measure": "risk_weight_pct", "among": "stage = 1"}, "neither `among` nor `by`"),
    ],
)
def test_a_limit_on_a_measure_is_checked(keys, message):
    with pytest.raises(InputError, match=message):
        from_fields(Limit, keys | {"amber_pct": 1, "red_pct": 2})


def test_a_shock_may_pick_loans_by_their_terms():
    scenario = WORKED_SCENARIO | {"path_pct": [], "shocks": [{"where": "occupancy = let", "path_pct": [-10, -10]}]}
    loans = [loan(occupancy="let"), loan(loan_id="B", occupancy="owner")]
    assert book_of(loans, scenarios={"landlords": scenario}).credit().expected_credit_loss == 339.07 + 155.05
