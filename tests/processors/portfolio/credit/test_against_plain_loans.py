"""Random books give what a plain version gives loan by loan, and the same totals however they are split."""

from dataclasses import replace

import numpy as np
import pytest

from housetick.books.shard import Shard
from housetick.books.sums import Sums
from housetick.contracts.risk import View
from housetick.contracts.slices import SliceQuery
from housetick.processors.portfolio.model.credit.totals import credit
from tests.support import plain_credit
from tests.support.credit import DAY, bank_rate, book_of, figures_by_id
from tests.support.markets import offer, prices
from tests.support.plain_credit import CUT_OFF, plain_homes, random_loans, random_prices

PLAIN = {
    "path_pct": [0],
    "sale_discount_pct": 0,
    "sale_costs_pct": 0,
    "sale_costs": 0,
    "sale_spread_pct": 0,
    "default_pct": 1,
    "default_multiple": 1,
    "possession_pct": 100,
    "prepayment_pct": 0,
    "loss_floor_pct": 0,
}
SCENARIOS = {
    "base": PLAIN | {"weight_pct": 60, "sale_discount_pct": 10},
    "down": PLAIN
    | {
        "weight_pct": 30,
        "path_pct": [-10, -15, 4],
        "shocks": [{"region": "London", "path_pct": [-30]}],
        "sale_discount_pct": 20,
        "sale_costs_pct": 3,
        "sale_spread_pct": 15,
        "default_multiple": 2,
        "prepayment_pct": 5,
    },
    "severe": PLAIN
    | {
        "weight_pct": 10,
        "path_pct": [-35],
        "sale_costs": 9000,
        "sale_spread_pct": 40,
        "default_multiple": 10,
        "possession_pct": 70,
        "loss_floor_pct": 5,
        "rate_change_points": 2,
    },
}
A_PENNY = 0.0101


def random_book(seed, homes=150, **options):
    """Return a random book as housetick has it, and as the plain version does."""
    random = np.random.default_rng(seed)
    by_area = random_prices(random)
    rows = random_loans(random, homes)
    index = offer(*(prices(area, values.tolist(), "2006-01") for area, values in by_area.items()))
    rates = bank_rate({"2018-08-02": 0.75, "2020-02-06": 2, "2020-04-01": 9})
    book = book_of(rows, index, rates, scenarios=SCENARIOS, cut_off=CUT_OFF, **options)
    return book, plain_homes(rows, by_area, day=DAY, move=0.0125), rows


def weighted_loss(home, loan):
    return sum(scenario["weight_pct"] / 100 * home.expected_loss(loan, scenario) for scenario in SCENARIOS.values())


@pytest.mark.parametrize(("seed", "may_raise"), [(1, False), (2, False), (3, True)])
def test_every_figure_of_every_loan_agrees(seed, may_raise):
    book, homes, _ = random_book(seed, settings={"index_may_raise_value": may_raise})
    ours = figures_by_id(book)
    assert {figures["regulatory_value_from"] for figures in ours.values()} == {"tape", "age", "fall"}
    for home in homes:
        value, _ = home.regulatory_value(may_raise=may_raise)
        for loan in home.parts:
            figures = ours[loan.row["loan_id"]]
            loss = weighted_loss(home, loan)
            assert figures["stage"] == loan.stage()
            assert figures["monthly_payment"] == pytest.approx(loan.payment(), abs=A_PENNY)
            assert figures["payment_shock"] == pytest.approx(loan.shock(), abs=2 * A_PENNY)
            cover_pct = home.cover_pct()
            assert figures["interest_cover_pct"] == (None if cover_pct is None else pytest.approx(cover_pct, rel=1e-4))
            assert figures["expected_credit_loss"] == pytest.approx(loss, abs=A_PENNY)
            assert figures["regulatory_value"] == pytest.approx(value, abs=A_PENNY)
            assert figures["risk_weight_pct"] == pytest.approx(home.risk_weight_pct(loan, value, loss), abs=1e-4)
            old_weight_pct = home.old_risk_weight_pct(loan, value)
            assert figures["risk_weight_before_2027_pct"] == pytest.approx(old_weight_pct, abs=1e-4)


def test_the_cost_of_a_further_fall_and_each_scenarios_figures_agree():
    book, homes, rows = random_book(4)
    ours = book.credit()
    assert [fall.fall_pct for fall in ours.further_falls] == [1, 5, 10]
    for fall in ours.further_falls:
        triggered = [home for home in homes if home.regulatory_value(further_fall=fall.fall_pct / 100)[1]]
        added = 0
        for home in triggered:
            before, _ = home.regulatory_value()
            after, _ = home.regulatory_value(further_fall=fall.fall_pct / 100)
            for loan in home.parts:
                loss = weighted_loss(home, loan)
                change_pct = home.risk_weight_pct(loan, after, loss) - home.risk_weight_pct(loan, before, loss)
                added += loan.balance * change_pct / 100
        assert (fall.homes, fall.loans) == (len(triggered), sum(len(home.parts) for home in triggered))
        assert fall.added_risk_weighted_assets == pytest.approx(added, abs=0.5)
        assert fall.added_capital == pytest.approx(0.08 * added, abs=0.05)
    assert ours.further_falls[-1].added_capital > 0

    for result in ours.scenarios:
        loss = sum(home.expected_loss(loan, SCENARIOS[result.name]) for home in homes for loan in home.parts)
        move = 0.0125 + result.rate_change_points / 100
        payments = sum(plain_credit.PlainLoan(row, day=DAY, move=move).payment() for row in rows)
        assert result.expected_credit_loss == pytest.approx(loss, abs=0.5)
        assert result.monthly_payments == pytest.approx(payments, abs=0.05)


def test_the_totals_are_those_of_the_loans_and_of_a_slice():
    book, _, _ = random_book(5)
    totals = book.credit()
    loans = book.loans(of_credit=True)
    assert totals.monthly_payments == round(loans["monthly_payment"].sum(), 2)
    for name in ("payment_shock", "expected_credit_loss", "risk_weighted_assets"):
        assert getattr(totals, name) == round(loans[name].sum(), 2)
    assert round(sum(fixes.payment_shock for fixes in totals.fixes_ending), 2) == totals.payment_shock
    assert round(sum(stage.expected_credit_loss for stage in totals.stages), 2) == totals.expected_credit_loss
    assert sum(due.loans for due in totals.values_due) == totals.loans

    measures = ["monthly_payments", "shock_to_income_pct", "interest_cover_pct", "loss_coverage_pct", "capital"]
    sliced = book.slice(View(slice=SliceQuery.written(by=["stage", "rate_type"], measures=measures)))
    assert len(sliced.rows) == 9
    assert [figure.value for figure in sliced.total.figures] == [getattr(totals, name) for name in measures]


def test_the_totals_are_the_same_on_any_split_of_the_homes():
    book, _, _ = random_book(6, homes=400)
    loans = book.block.loans().drop("row")
    calculation = credit(book.inputs, version=0)
    shard_of_each_loan = loans["home_id"].hash() % 7
    blocks = [Shard.of(loans.filter(shard_of_each_loan == shard).reverse()).base for shard in range(8)]
    total = Sums.total(Sums.from_bytes(calculation.sums_of(block).to_bytes()) for block in blocks)
    assert calculation.result_from(total) == book.credit()


@pytest.mark.parametrize("rate_pct", [-20, -0.5, 0, 1e-9, 100])
@pytest.mark.filterwarnings("error")
def test_no_figure_is_nan_whatever_the_rate_term_or_balance(rate_pct):
    _, _, rows = random_book(7, homes=1)
    loans = [
        rows[0]
        | {"loan_id": f"{balance} {maturity} {stage}", "home_id": None, "balance": balance, "stage": stage}
        | {"rate_pct": f"{rate_pct}%", "revert_rate_pct": f"{rate_pct}%", "maturity_date": maturity}
        | {"area_code": "W92000004", "valuation_date": "2020-01", "rate_type": "fixed", "fixed_until": "2021-01-01"}
        | {"income": 0 if stage == 1 else 1, "occupancy": "let", "repayment": "repayment"}
        for balance in (0, 0.01, 1e9)
        for maturity in ("1900-01-01", "2020-04-01", "2099-12-31")
        for stage in (1, 2, 3)
    ]
    scenarios = SCENARIOS | {
        "nothing left": PLAIN | {"weight_pct": 1, "sale_discount_pct": 100, "sale_spread_pct": 100}
    }
    book = book_of(loans, scenarios=scenarios)
    totals = book.credit()
    assert None not in (totals.monthly_payments, totals.expected_credit_loss, totals.risk_weighted_assets)
    assert totals.expected_credit_loss > 0
    assert "nan" not in repr(replace(totals, notes=(), gaps=()))
    assert "inf" not in repr(replace(totals, notes=(), gaps=()))
    figures = book.loans(of_credit=True)
    assert all(column.is_finite().all() for column in figures if column.dtype.is_float())
