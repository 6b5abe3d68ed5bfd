"""Bridges of equity-release books. Every loan here that is worked by hand ends after a year, and so is one put."""

import io
import math
from datetime import date
from statistics import NormalDist

import numpy as np
import pandas as pd
import pytest

from housetick import nneg, value
from housetick.contracts.bridges import BridgeQuery
from housetick.contracts.choices import Feed
from housetick.contracts.errors import InputError
from housetick.contracts.market import Figures, Observation
from housetick.processors.nneg.operations.bridge import bridge_between
from tests.support import real
from tests.support.bridges import assert_nothing_is_left_over, moves
from tests.support.guarantees import UK, priced
from tests.support.markets import BOOK_CSV, INDEX_CSV, market, offer, prices
from tests.support.paths import ROOT
from tests.support.system import housetick

pytestmark = pytest.mark.filterwarnings("ignore::housetick.HousetickWarning")

HEADER = "loan_id,valuation,valuation_date,balance,balance_date,rate_pct,born_1,sex_1,product\n"
START, END = date(2020, 2, 14), date(2020, 8, 14)
CURVES = offer(Figures("boe/curve/nominal/1y", (Observation(str(START), 3), Observation(str(END), 2))), feed=Feed.RATES)
BEFORE = market(offer(prices(UK, [100, 100])), CURVES)
AFTER = market(offer(prices(UK, [100, 100, 90])), CURVES)
ON_THE_CURVE = {"rate_pct": None, "curve": "boe/curve/nominal"}


def loan(name, valuation, balance, *, day=START, born="1945-01-01", product="roll-up"):
    return f"{name},{valuation},2020-01-15,{balance},{day},5,{born},F,{product}\n"


def bridge(opening, closing, **query):
    bridged = bridge_between(opening, closing, BridgeQuery.written(**query))
    assert_nothing_is_left_over(bridged)
    for end, book in (("opening", opening), ("closing", closing)):
        for name in ("guarantee_cost", "loan_value", "balance"):
            assert getattr(bridged.of(name), end) == getattr(book.totals, name)
    return bridged


def put(home, balance, rate, volatility):
    """Black's formula for a year, on a balance that rolls up at 5%, with a deferment rate of 1%."""
    forward = home * math.exp(rate - 0.01)
    strike = balance * 1.05
    d1 = math.log(forward / strike) / volatility + volatility / 2
    return math.exp(-rate) * (strike * NormalDist().cdf(volatility - d1) - forward * NormalDist().cdf(-d1))


def test_each_step_by_hand():
    # B ends, C draws more, and D is new. The curve goes from 3% to 2%, prices fall 10%, and volatility goes to 20%.
    before = loan("A", 100_000, 90_000) + loan("B", 50_000, 48_000) + loan("C", 200_000, 170_000)
    after = loan("A", 100_000, 90_000) + loan("C", 200_000, 185_000, day=END) + loan("D", 80_000, 60_000, day=END)
    basis = {"header": HEADER, "prepayment_pct": 100, **ON_THE_CURVE}
    opening = priced(before, in_market=BEFORE, day=START, **basis)
    closing = priced(after, in_market=AFTER, day=END, volatility_pct=20, **basis)
    bridged = bridge(opening, closing, by="loan_id")

    a, c = (balance * 1.05 ** (182 / 365.25) for balance in (90_000, 170_000))
    loans_rate_and_volatility = {
        "opening": ([(100_000, 90_000), (50_000, 48_000), (200_000, 170_000)], 0.03, 0.13),
        "ended_loans": ([(100_000, 90_000), (200_000, 170_000)], 0.03, 0.13),
        "time": ([(100_000, a), (200_000, c)], 0.03, 0.13),
        "curve": ([(100_000, a), (200_000, c)], 0.02, 0.13),
        "index": ([(90_000, a), (180_000, c)], 0.02, 0.13),
        "basis": ([(90_000, a), (180_000, c)], 0.02, 0.2),
        "changed_loans": ([(90_000, a), (180_000, 185_000)], 0.02, 0.2),
        "new_loans": ([(90_000, a), (180_000, 185_000), (72_000, 60_000)], 0.02, 0.2),
    }
    costs = []
    values = []
    for loans, rate, volatility in loans_rate_and_volatility.values():
        costs.append(sum(put(home, balance, rate, volatility) for home, balance in loans))
        values.append(sum(balance * 1.05 * math.exp(-rate) for _, balance in loans) - costs[-1])
    names = [*loans_rate_and_volatility, "closing"]
    for measure, levels in (("guarantee_cost", costs), ("loan_value", values)):
        expected = dict(zip(names, [levels[0], *np.diff(levels), levels[-1]], strict=True))
        assert moves(bridged.of(measure)) == pytest.approx(expected, abs=0.03)
    balances = {"opening": 170_000, "time": c - 170_000, "changed_loans": 185_000 - c, "closing": 185_000}
    assert moves(bridged.of("balance", "C")) == pytest.approx(balances, abs=0.01)


def test_a_linked_balance_moves_with_the_index():
    rows = loan("A", 100_000, 40_000, product="index-linked")
    opening = priced(rows, header=HEADER, in_market=BEFORE, day=START)
    closing = priced(rows, header=HEADER, in_market=AFTER, day=START)
    assert moves(bridge(opening, closing).of("balance")) == {"opening": 40_000, "index": -4000, "closing": 36_000}


def test_a_curve_that_only_the_opening_basis_has_changes_with_the_basis():
    rows = loan("A", 100_000, 70_000)
    opening = priced(rows, header=HEADER, in_market=BEFORE, day=START, **ON_THE_CURVE)
    closing = priced(rows, header=HEADER, day=START, rate_pct=1)
    assert moves(bridge(opening, closing).of("guarantee_cost")).keys() == {"opening", "basis", "closing"}


@pytest.mark.parametrize("seed", range(6))
def test_nothing_is_left_over_on_a_random_changed_tape(seed):
    random = np.random.default_rng(seed)

    def some_loan(number):
        terms = {"born": f"{random.integers(1930, 1960)}-05-01", "product": random.choice(["roll-up", "index-linked"])}
        return loan(number, random.choice(["", 150_000, 400_000]), random.integers(10_000, 140_000), **terms)

    before = [some_loan(number) for number in range(60)]
    after = [row if random.random() < 0.7 else some_loan(number) for number, row in enumerate(before)][10:]
    after += [some_loan(number) for number in range(60, 70)]
    opening = priced("".join(before), header=HEADER, in_market=BEFORE, day=START, **ON_THE_CURVE)
    closing = priced("".join(after), header=HEADER, in_market=AFTER, day=END, deferment_pct=2, **ON_THE_CURVE)
    if seed % 2:
        opening, closing = closing, opening
    bridged = bridge(opening, closing, by=["age:70,80", "product", "ltv_pct"][seed // 2])
    assert all(step.change for step in bridged.of("guarantee_cost").steps[:-1])
    assert any(group.measures[0].figures()["regrouped"] for group in bridged.groups)


def test_the_command_and_the_pandas_method_agree_across_the_real_releases(data, tmp_path):
    homes = pd.read_csv(data / real.BOOK)[::20]
    tape = homes.assign(balance_date="2023-01-31", rate_pct=5.5, born_1="1948-06-01", sex_1="F")
    later = pd.concat([tape[100:], tape[:40].assign(loan_id=lambda loans: "N" + loans.loan_id.astype(str))])
    later.loc[later.index[::9], "balance"] += 10_000
    tape.to_csv(tmp_path / "before.csv", index=False)
    later.to_csv(tmp_path / "after.csv", index=False)
    basis = ROOT / "examples/basis.toml"
    earlier_basis = tmp_path / "earlier.toml"
    earlier_basis.write_text(basis.read_text().replace("growth_pct = 3", "growth_pct = 4"))
    index = [data / name for name in real.MARKET_2023]

    opening = nneg.price(tape, earlier_basis, index, name="real-world", on="2023-01-31")
    closing = nneg.price(later, basis, [*index, data / real.INDEX_2025], name="real-world", on="2025-10-31")
    rows = closing.bridge(opening).set_index("measure")
    cost = rows.loc["guarantee_cost"]
    assert (cost.opening, cost.closing) == (opening.totals.guarantee_cost, closing.totals.guarantee_cost)
    assert round(cost.drop("closing").sum(), 2) == cost.closing
    assert list(cost[cost == 0].index) == ["curve"]

    shown = housetick(
        *("bridge", tmp_path / "after.csv", "--basis", basis, "--name", "real-world", "--on", "2025-10-31"),
        *(word for path in index for word in ("--index", path)),
        *("--release", data / real.INDEX_2025, "--earlier-book", tmp_path / "before.csv"),
        *("--earlier-basis", earlier_basis, "--from-on", "2023-01-31", "--out", tmp_path / "rows.csv"),
    )
    assert 'house prices as at 2023-01, on the basis "real-world" on 2023-01-31' in shown.out
    pd.testing.assert_frame_equal(pd.read_csv(tmp_path / "rows.csv", index_col="measure"), rows)


@pytest.mark.filterwarnings("ignore::housetick.HousetickWarning")
def test_books_of_different_kinds_cannot_be_bridged():
    index = pd.read_csv(io.StringIO(INDEX_CSV))
    tape = pd.read_csv(io.StringIO(BOOK_CSV))
    basis = {
        "deferment_pct": 1,
        "deferment_date": "2020-01-31",
        "volatility_pct": 13,
        "rate_pct": 3,
        "life_table": "paper",
    }
    lifetime_tape = tape.assign(balance_date="2020-03-31", rate_pct=5, age_1=75, sex_1="female")
    lifetime = nneg.price(lifetime_tape, basis=basis, index=index, on="2020-03-31")
    mortgages = value(tape, index)
    with pytest.raises(InputError, match="Both books must be of equity release"):
        lifetime.bridge(mortgages)
    with pytest.raises(InputError, match="Both books must be of mortgages"):
        mortgages.bridge(lifetime)
