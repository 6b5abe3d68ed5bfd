"""Expected cash flows from files, held to sums in pandas of QuantLib's puts."""

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support import lifetime
from tests.support.guarantees import priced
from tests.support.lifetime import CRASH, DAY
from tests.support.system import housetick

pytestmark = pytest.mark.filterwarnings("ignore::housetick.HousetickWarning")


@given(where=lifetime.filters, stress=st.sampled_from(["", CRASH]))
def test_each_year_agrees_with_pandas(book, peer, where, stress):
    lifetime.assert_cash_flows_agree(book.cash_flows(where, scenario=stress), *peer[stress], where=where)


@pytest.mark.parametrize("stress", ["", "mortality -20%", "prepayment +50%", "rates +1"])
def test_the_years_add_up_to_the_prices_within_a_penny_a_loan(stress):
    rows = (
        "A,300000,2020-01-15,90000,6,55,male,58,female,roll-up,5000,42000\n"
        "B,200000,2020-01-15,150000,4,80,female,,,index-linked,1000,3000\n"
        "C,250000,2020-01-15,0,7,119,male,,,roll-up,,\n"
    )
    book = priced(rows, prepayment_pct=3, sale_delay_years=0.75, improvement_pct=1.5)
    totals = {stressed.name: stressed for stressed in book.totals.stresses}.get(stress, book.totals)
    flows = book.cash_flows((), stress=stress)
    years = pd.DataFrame(flows.years)
    assert (flows.loan_value, flows.guarantee_cost) == (totals.loan_value, totals.guarantee_cost)
    assert years.present_value.sum() == pytest.approx(totals.loan_value, abs=0.03)
    assert years.guarantee_cost.sum() == pytest.approx(totals.guarantee_cost, abs=0.03)
    assert years.loans_ending.sum() == pytest.approx(3, abs=1e-9)


def test_the_command_writes_the_years_and_counts_loans_with_no_price(files, peer, tmp_path):
    where = ["Broker = 007"]
    ran = housetick("nneg", "cash-flows", *files, "--on", DAY, "--where", *where, "--out", tmp_path / "years.csv")
    lifetime.assert_cash_flows_agree(pd.read_csv(tmp_path / "years.csv"), *peer[""], where=where)
    unpriced = lifetime.passing(peer[""][0], [*where, "unpriced is not missing"])
    assert f"{len(unpriced)} loans of £{unpriced.balance.sum():,.2f} have no price, and so no cash flows." in ran.out
    assert "no price" not in ran.err


@pytest.mark.parametrize(("where", "note"), [("age > 200", "No loan passes"), ("unpriced is not missing", "no price")])
def test_no_figure_is_not_shown_as_zero(files, tmp_path, where, note):
    options = ("--on", DAY, "--where", where, "--out", tmp_path / "years.csv", "--json")
    flows = housetick("nneg", "cash-flows", *files, *options).json
    assert (flows["years"], flows["loan_value"], flows["guarantee_cost"]) == ([], None, None)
    assert note in flows["footing"]["notes"][-1]
