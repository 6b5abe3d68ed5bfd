"""Pricing from files on a chosen day, and with the house prices of a chosen month."""

from datetime import date, timedelta

import pytest

from housetick import HousetickWarning
from housetick.contracts.periods import today
from tests.support import lifetime
from tests.support.system import housetick

pytestmark = pytest.mark.filterwarnings("ignore::housetick.HousetickWarning")


@pytest.mark.parametrize(("day", "month"), [(date(2020, 2, 29), 2), (date(2020, 2, 29), 3), (date(2021, 6, 30), 1)])
def test_the_day_sets_ages_and_interest_and_the_month_sets_prices(price, tape, day, month):
    expected, _ = lifetime.priced_in_pandas(tape, day=day, month=month)
    found = price(on=day, as_at=f"2020-{month:02}").loans
    for name in ("age", "balance", "indexed_value", "guarantee_cost", "loan_value"):
        # An indexed balance that ends in half a penny may be rounded either way, and then grows.
        assert list(found[name]) == pytest.approx(list(expected[name]), abs=0.03, nan_ok=True)


def test_what_is_later_than_the_day_is_said(files, price, tape):
    def notes(*options):
        return " ".join(housetick("nneg", "price", *files, *options, "--json").json["footing"]["notes"])

    later_balances = f"{(tape.balance_date > '2020-02-29').sum()} loans have a balance that is dated after 2020-02-29"
    assert "prices are of 2020-03, which is after the day" in notes("--on", "2020-02-29")
    assert later_balances in notes("--on", "2020-02-29")
    assert "house prices" not in notes("--on", "2020-02-29", "--as-at", "2020-02")
    assert f"{tape.valuation.count()} loans have a valuation that is dated after" in notes("--on", "2020-01-14")
    assert "after" not in notes("--on", "2020-03-31")
    one_loan = tape.loan_id[tape.balance_date > "2020-02-29"].iloc[0]
    assert "1 loan has a balance that is dated after" in notes("--on", "2020-02-29", "--loan", one_loan)
    with pytest.warns(HousetickWarning, match=later_balances):
        price(on="2020-02-29")


def test_with_no_day_or_month_the_totals_have_the_notes_that_are_published(tape, tmp_path):
    files = lifetime.write_inputs(tmp_path, tape.assign(balance_date=today() + timedelta(days=30)))
    assert "dated after" not in housetick("nneg", "price", *files).out
    assert "dated after" in housetick("nneg", "price", *files, "--on", today()).out


@pytest.mark.parametrize(("month", "cause"), [("2021-01", "2020-03"), ("2020", "is not a month")])
def test_a_month_that_cannot_be_had_is_refused(files, month, cause):
    ran = housetick("nneg", "price", *files, "--as-at", month)
    assert (ran.code, cause in ran.err) == (2, True)
