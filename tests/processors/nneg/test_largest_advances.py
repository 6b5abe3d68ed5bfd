"""The largest advance on rate cards and in quotes, against the paper's grids and the pricing kernel."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from housetick import InputError, nneg
from tests.support.guarantees import BASIS, DAY
from tests.support.markets import write
from tests.support.system import housetick as run

GRIDS = pd.read_csv(Path(__file__).with_name("published") / "breakeven_grids.csv")
PAPERS_HOUSES = {"growth_pct": 6.33, "drift_pct": 0.4, "volatility_pct": 7.68}
COUPLE = {"value": 300_000, "age": [72, 67], "sex": ["male", "female"], "on": DAY}
FRICTIONS = {"prepayment_pct": 2, "sale_costs_pct": 3, "dilapidation_pct": 0.4, "improvement_pct": 1}
ON_A_CURVE = {"rate_pct": None, "curve": "boe/curve/nominal"}


@pytest.fixture
def rising_curve(tmp_path):
    return write(tmp_path, "curve.csv", "UK nominal spot curve\n\nMaturity\nyears:,1,10,40\n2020-01-31,1,3,5\n")


@pytest.mark.parametrize(("case", "years"), [("base", 25.9961), ("alternative", 15.7392)])
@pytest.mark.parametrize("rate", [0.015, 0.045, 0.075])
def test_on_the_papers_basis_the_card_gives_the_papers_breakevens(case, years, rate):
    papers = {"rate_pct": 100 * np.log1p(rate), "ends_at_first_death": case == "alternative"}
    advances = nneg.largest_advances(BASIS | papers | {"index_linked": PAPERS_HOUSES, "card": {"ages": [65]}})
    assert list(advances["advance"]) == ["lump", "instalments"]
    for ours in advances.itertuples():
        printed = GRIDS[(GRIDS["case"] == case) & (GRIDS["advance"] == ours.advance) & (GRIDS["r"] == rate)]
        slope, level = np.polyfit(printed["c"], printed["net_pv"], 1)
        assert ours.breakeven_premium_bp == pytest.approx(-level / slope * 1e4, abs=6)
        by_hand = (1.032 + ours.breakeven_premium_bp / 1e4) ** -years
        assert ours.largest_advance_pct == pytest.approx(100 * by_hand, rel=1e-5)


def test_a_quote_for_the_largest_lump_sum_has_its_premium(rising_curve):
    """The kernel prices the quote, and shares no code with the search for the largest advance."""
    noisy = {"index_linked": PAPERS_HOUSES | {"noise_pct": 10}, "sale_delay_years": 0.75}
    basis = BASIS | FRICTIONS | ON_A_CURVE | noisy
    linked = COUPLE | {"product": "index-linked", "rate_pct": 2.5}
    lump, _ = nneg.quote(basis, rising_curve, advance=1, **linked).largest_advances
    quote = nneg.quote(basis, rising_curve, advance=lump.amount, **linked)
    assert quote.breakeven_premium_bp == pytest.approx(lump.breakeven_premium_bp, abs=0.01)
    grown = lump.amount * (1.025 + quote.breakeven_premium_bp / 1e4) ** quote.expected_exit_years
    assert grown == pytest.approx(300_000, rel=1e-5)


def test_a_quote_that_draws_the_instalments_has_their_premium(rising_curve):
    basis = BASIS | FRICTIONS | ON_A_CURVE
    linked = COUPLE | {"product": "index-linked", "rate_pct": 2.5}
    lump, instalments = nneg.quote(basis, rising_curve, advance=1, **linked).largest_advances
    drawn = nneg.quote(
        basis, rising_curve, advance=1, drawdown=instalments.amount / 10, undrawn=instalments.amount, **linked
    )
    # The paper's loan also lends the instalment of the year in which it ends, and a drawdown does not.
    assert drawn.breakeven_premium_bp == pytest.approx(instalments.breakeven_premium_bp, abs=0.05)
    assert instalments.amount > lump.amount


def test_a_roll_up_quote_compares_at_the_cards_charge():
    basis = BASIS | {"card": {"index_linked_rate_pct": 2.5}}
    roll_up = nneg.quote(basis, advance=90_000, rate_pct=6, **COUPLE)
    linked = nneg.quote(BASIS, advance=90_000, rate_pct=2.5, product="index-linked", **COUPLE)
    assert roll_up.largest_advances == linked.largest_advances
    assert [(largest.ages, largest.charge_pct) for largest in roll_up.largest_advances] == [((72, 67), 2.5)] * 2


def test_where_no_premium_is_enough_there_is_no_advance(tmp_path):
    text = '[basis.b]\napproach = "real-world"\ngrowth_pct = 3\nvolatility_pct = 13\nrate_pct = 4\n'
    text += 'life_table = "paper"\ncard = {ages = [65, 65], sex = ["male"]}\n'
    text += "index_linked = {growth_pct = 3, drift_pct = 0, volatility_pct = 90}\n"
    command = ("nneg", "card", "--basis", write(tmp_path, "basis.toml", text))
    advances = run(*command, "--json").json["largest_advances"]
    assert [(largest["ages"], largest["largest_advance_pct"]) for largest in advances] == [([65], None)] * 2
    assert run(*command).out.split()[-5:] == ["none", "up", "to", "5%", "-"]


def test_a_basis_with_no_index_linked_section_has_none():
    basis = BASIS | {"index_linked": None}
    assert nneg.quote(basis, advance=90_000, rate_pct=6, **COUPLE).largest_advances == ()
    with pytest.raises(InputError, match="Give it an index_linked section"):
        nneg.largest_advances(basis)
