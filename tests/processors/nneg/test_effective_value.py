"""The effective-value statement from files: one loan by hand, and break-evens that are priced again elsewhere."""

import math

import pytest
import QuantLib

from housetick.client import BalanceSheet
from housetick.contracts.errors import InputError
from tests.support import lifetime
from tests.support.guarantees import REAL_WORLD, priced
from tests.support.lifetime import DAY
from tests.support.markets import write
from tests.support.system import housetick

pytestmark = pytest.mark.filterwarnings("ignore::housetick.HousetickWarning")

# Nobody outlives the paper's table, so this loan ends in a year, when 106,000 is owed on a home now worth 120,000.
ONE_YEAR = "A,120000,2020-01-15,100000,6,120,male,,,roll-up,,\n"
UNPRICED = "B,,,50000,6,70,male,,,roll-up,,\n"
FIGURES = BalanceSheet(value=95_000, matching_adjustment_benefit=3_000, expenses=700, other_risks=300)
SAVED = """
[balance-sheet.march]
portfolios = ["lifetime"]
day = 2020-03-31
value = 100
matching_adjustment_benefit = 1

[balance-sheet.lifetime]
day = 2020-04-30
value = 200
matching_adjustment_benefit = 2
"""


def put(*, home=120_000, growth=0.02, volatility=0.13):
    return QuantLib.blackFormula(QuantLib.Option.Put, 106_000, home * math.exp(growth), volatility, math.exp(-0.03))


def test_one_loan_by_hand():
    statement = priced(ONE_YEAR).effective_value(FIGURES)
    risk_free = 106_000 * math.exp(-0.03)
    assert statement.risk_free_value == pytest.approx(risk_free, abs=0.01)
    assert statement.guarantee_cost == pytest.approx(put(), abs=0.01)
    assert statement.economic_value == pytest.approx(risk_free - 700 - put() - 300, abs=0.01)
    assert statement.headroom == pytest.approx(risk_free - 1000 - put() - 98_000, abs=0.01)
    assert (statement.effective_value, statement.met) == (98_000, True)

    deferment, volatility, fall = (break_even.break_even_pct / 100 for break_even in statement.break_evens)
    for cost in (put(growth=0.03 - deferment), put(volatility=volatility), put(home=120_000 * (1 - fall))):
        assert cost == pytest.approx(risk_free - 99_000, abs=0.02)


def test_a_book_has_no_headroom_when_pandas_prices_it_at_each_break_even(book, tape, peer):
    held = round(0.9 * peer[""][0].loan_value.sum())
    statement = book.effective_value({"value": held - 60_000, "matching_adjustment_benefit": 50_000, "expenses": 1e4})
    deferment, volatility, fall = (break_even.break_even_pct for break_even in statement.break_evens)
    for change in ({"deferment_pct": deferment}, {"volatility_points": volatility - 13}, {"prices_pct": -fall}):
        loans, _ = lifetime.priced_in_pandas(tape, **change)
        assert loans.loan_value.sum() == pytest.approx(held, abs=0.01 * len(tape))
    assert statement.guarantee_cost == book.totals.guarantee_cost


def test_headroom_that_has_gone_or_never_goes_is_said_so():
    book = priced(ONE_YEAR)
    level = book.effective_value(BalanceSheet(value=book.totals.loan_value, matching_adjustment_benefit=0))
    assert (level.headroom, level.met) == (0, False)
    assert {(found.outcome, found.break_even_pct) for found in level.break_evens} == {("already-gone", None)}
    # With a hundredth of its value, the home still fetches over 1,000.
    ample = book.effective_value(BalanceSheet(value=1000, matching_adjustment_benefit=0))
    assert {(found.outcome, found.break_even_pct) for found in ample.break_evens} == {("none", None)}


def test_loans_with_no_price_count_for_nothing_and_can_leave_the_test_open():
    book = priced(ONE_YEAR + UNPRICED)
    met = book.effective_value(FIGURES)
    assert (met.met, met.headroom) == (True, priced(ONE_YEAR).effective_value(FIGURES).headroom)
    assert "1 loan of £50,000.00 has no price" in met.footing.notes[-1]
    assert book.effective_value(BalanceSheet(value=140_000, matching_adjustment_benefit=0)).met is None
    with pytest.raises(InputError, match="has no economic value"):
        priced(UNPRICED).effective_value(FIGURES)


def test_a_real_world_basis_has_its_growth_varied():
    statement = priced(ONE_YEAR, **REAL_WORLD).effective_value(FIGURES)
    growth = statement.break_evens[0]
    assert (growth.assumption, growth.assumed_pct) == ("growth-rate", 2.5)
    assert put(growth=growth.break_even_pct / 100) == pytest.approx(106_000 * math.exp(-0.03) - 99_000, abs=0.02)
    assert "real-world basis" in statement.footing.notes[-1]


def test_a_spread_is_left_out_of_the_risk_free_value():
    statement = priced(ONE_YEAR, spread_pct=1.5).effective_value(FIGURES)
    assert statement.risk_free_value == pytest.approx(106_000 * math.exp(-0.03), abs=0.01)
    assert statement.guarantee_cost == pytest.approx(put(), abs=0.01)
    assert "spread of 1.5% is left out" in statement.footing.notes[-1]


@pytest.mark.parametrize(
    ("day", "name", "effective_value", "is_their_day"),
    [("2020-04-30", "lifetime", 202, True), ("2020-04-29", "march", 101, False), ("2020-03-01", "march", 101, False)],
)
def test_the_day_chooses_among_saved_figures(price, tmp_path, day, name, effective_value, is_their_day):
    statement = price(on=day).effective_value(write(tmp_path, "figures.toml", SAVED))
    assert (statement.balance_sheet_name, statement.effective_value) == (name, effective_value)
    assert any("figures are of" in note for note in statement.footing.notes) != is_their_day


def test_the_command_prints_the_statement(files):
    ran = housetick("nneg", "effective-value", *files, "--on", DAY, "--value", 9e6, "--matching-adjustment-benefit", 5)
    assert ran.code == 0, ran.err
    for words in ("9,000,005.00", "The test is met", "Deferment rate", "claims no compliance"):
        assert words in ran.out


@pytest.mark.parametrize(
    ("options", "saved", "cause"),
    [
        ((), None, "Give --value and --matching-adjustment-benefit"),
        (("--expenses", 5), SAVED, "never mixed"),
        (("--value", 5, "--matching-adjustment-benefit", 0), SAVED, "not both"),
        (("--value", "nan", "--matching-adjustment-benefit", 0), None, "--value:"),
        (("--value", 5, "--matching-adjustment-benefit", 0, "--other-risks", -1), None, "--other-risks:"),
        ((), SAVED.replace("03-31", "04-30"), 'are both for "lifetime" on 2020-04-30'),
        ((), SAVED.replace('["lifetime"]', '["other"]'), "Choose with --portfolio: other, lifetime"),
        (("--portfolio", "lifetme"), SAVED, 'Did you mean "lifetime"'),
        ((), SAVED + "expences = 4", 'Did you mean "expenses"'),
        ((), SAVED.replace("day = 2020-04-30", ""), "balance-sheet.lifetime: day:"),
    ],
)
def test_mistakes_in_the_figures_are_named(files, tmp_path, options, saved, cause):
    definitions = ("--definitions", write(tmp_path, "figures.toml", saved)) if saved else ()
    ran = housetick("nneg", "effective-value", *files, *options, *definitions)
    assert (ran.code, cause in ran.err) == (2, True), ran.err
