"""A benchmark site's appraisal, against sums done by hand, in each form in which it is shown."""

import json

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from housetick import viability
from housetick.contracts.records import from_json, to_json
from housetick.market.market import Market
from housetick.processors.viability.model.policy import Policy
from housetick.processors.viability.operations import TypedFigures, assess_figures, policy_in
from tests.support.paths import EXAMPLES

pytestmark = pytest.mark.filterwarnings("ignore::housetick.HousetickWarning")

EXAMPLE = EXAMPLES / "benchmark-site.toml"
EXAMPLE_POLICY = policy_in(EXAMPLE, name=None).policy
SMALL_SITE = {
    "hectares": 0.5,
    "homes": 10,
    "floor_area_m2": 100,
    "sale_price_per_m2": 3000,
    "affordable_price_per_m2": 1000,
    "build_cost_per_m2": 1000,
    "fees_pct": 10,
    "contributions_per_home": 10_000,
    "selling_costs_pct": 5,
    "profit_pct": 15,
    "affordable_profit_pct": 5,
    "finance_rate_pct": 10,
    "build_years": 2,
    "land_purchase_costs_pct": 25,
    "alternative_use_value_per_ha": 500_000,
    "landowner_premium_pct": 20,
    "landowner_premium_per_ha": 200_000,
}
SMALL_POLICY = {
    "price": {"series": "a", "base": 100},
    "cost": {"series": "b", "base": 100},
    "land": {"series": "c", "base": 100},
    "matrix": {"base_target_pct": 20, "site": SMALL_SITE},
}
FIGURES = {"price": 120.8, "cost": 110, "land": 150}

# A pound of land takes 1.25 x 1.1 x 1.1 = 1.5125 of surplus: 0.25 to buy it, and 0.2625 of interest.
# As stated, the surplus is 790,000, which buys 522,314.05 of land.
# To be just viable it must be 400,000 x 1.5125 = 605,000. That is 185,000 less, and the developer keeps 80% of market
# sales, so they fall by 231,250, to 2,168,750.
# The figures' cell is prices +20%, costs +10% and land +40%, where the axis ends. With no affordable homes the surplus
# is 2,602,500 - 1,441,000, and the threshold takes 520,000 x 1.5125 = 786,500. That leaves 375,000, and making every
# home affordable would cost 2,602,500 - 950,000. So the tipping point is 22.69%, and the target is 23%.
# At 23%, the cell has a surplus of 781,425, which buys 516,644.63 of land.
# The figures themselves have 2,017,284.50 + 218,500 - 1,441,000 = 794,784.50, which buys 525,477.36.
BY_HAND = {
    "market_sales": (2_400_000, 2_168_750, 2_504_906, 2_521_606),
    "affordable_sales": (200_000, 200_000, 230_000, 230_000),
    "gross_development_value": (2_600_000, 2_368_750, 2_734_906, 2_751_606),
    "build_costs": (-1_000_000, -1_000_000, -1_100_000, -1_100_000),
    "fees": (-100_000, -100_000, -110_000, -110_000),
    "contributions": (-100_000, -100_000, -100_000, -100_000),
    "interest_on_outlay": (-120_000, -120_000, -131_000, -131_000),
    "selling_costs": (-120_000, -108_438, -125_245, -126_080),
    "market_profit": (-360_000, -325_313, -375_736, -378_241),
    "affordable_profit": (-10_000, -10_000, -11_500, -11_500),
    "land_purchase_costs": (-130_579, -100_000, -129_161, -131_369),
    "interest_on_land": (-137_107, -105_000, -135_619, -137_938),
    "rounding": (0, 1, 0, -1),
    "residual_land_value": (522_314, 400_000, 516_645, 525_477),
    "alternative_use_value": (250_000, 250_000, 350_000, 375_000),
    "landowner_premium": (150_000, 150_000, 170_000, 175_000),
    "threshold_land_value": (400_000, 400_000, 520_000, 550_000),
    "headroom": (122_314, 0, -3_355, -24_523),
}


def valuations(appraisal):
    return [appraisal.as_stated, appraisal.scaled, appraisal.at_cell, appraisal.at_figures]


def assert_adds_up(lines):
    """The lines are one column of figures, in the order of BY_HAND."""
    market, affordable, gross, *costs, residual, other_use, premium, threshold, headroom = lines
    assert (market + affordable, gross + sum(costs)) == (gross, residual)
    assert (other_use + premium, residual - threshold) == (threshold, headroom)


def test_a_small_site_appraised_by_hand():
    result = viability.target(**FIGURES, policy=SMALL_POLICY)
    columns = valuations(result.appraisal)
    assert {line: tuple(getattr(column, line) for column in columns) for line in BY_HAND} == BY_HAND
    assert [column.affordable_pct for column in columns] == [20, 20, result.target_pct, 23]
    assert result.appraisal.price_scaling_pct == pytest.approx(-100 * 231_250 / 2_400_000)
    tipping_points = [475_000 / 1_450_000, 0.2, 375_000 / 1_652_500, 346_975 / 1_669_850]
    assert [column.tipping_point_pct / 100 for column in columns] == pytest.approx(tipping_points)


@pytest.mark.parametrize(("follows", "price_per_m2"), [("price", 1200), ("cost", 1100)])
def test_the_price_of_affordable_homes_can_follow_an_index(follows, price_per_m2):
    matrix = {"base_target_pct": 20, "site": SMALL_SITE | {"affordable_price_follows": follows}}
    result = viability.target(**FIGURES, policy=SMALL_POLICY | {"matrix": matrix})
    assert result.appraisal.at_cell.affordable_sales == 10 * result.target_pct * price_per_m2


def test_a_site_that_makes_a_loss_buys_no_land_and_has_no_tipping_point():
    # Net sales are 2,168,750 x 0.8 = 1,735,000, and the outlay with its interest is 1,750,000 x 1.1.
    at_cell = viability.target(price=80, cost=150, land=100, policy=SMALL_POLICY).appraisal.at_cell
    assert (at_cell.affordable_pct, at_cell.residual_land_value, at_cell.tipping_point_pct) == (0, -190_000, None)
    assert (at_cell.land_purchase_costs, at_cell.interest_on_land) == (0, 0)


@settings(deadline=None)
@given(st.floats(300, 1200), st.floats(200, 500), st.floats(300_000, 1_000_000))
def test_the_lines_add_up_and_the_cells_tipping_point_rounds_to_the_target(price, cost, land):
    assessed = assess_figures(EXAMPLE_POLICY, typed=TypedFigures(price=price, cost=cost, land=land), market=Market())
    for column in valuations(assessed.appraisal):
        assert_adds_up([getattr(column, line) for line in BY_HAND])
        assert abs(column.rounding) <= 7  # Fourteen figures are rounded, each by up to half a pound.
    assert abs(min(assessed.appraisal.at_cell.tipping_point_pct or 0, 60) - assessed.target_pct) <= 0.5


def test_history_follows_the_residual_and_the_threshold():
    rows = [("a", "2020-01", 100), ("b", "2020-01", 100), ("c", "2020-02", 100)]
    rows += [("a", "2020-03", 120.8), ("b", "2020-03", 110), ("c", "2020-03", 150)]
    figures = pd.DataFrame(rows, columns=["series", "period", "value"])
    months = viability.history(figures, first_month="2020-01", policy=SMALL_POLICY)
    values = months[["residual_land_value", "threshold_land_value"]]
    assert values.loc["2020-01"].isna().all()
    assert values.loc["2020-02":"2020-03"].to_numpy().tolist() == [[400_000, 400_000], [525_477, 550_000]]


def test_a_policy_that_was_stored_without_its_site_keeps_its_targets():
    stored = json.loads(to_json(EXAMPLE_POLICY))
    del stored["site"], stored["matrix_note"]
    typed = TypedFigures(price=542, cost=287.3, land=600_000)
    assessed = assess_figures(from_json(Policy, json.dumps(stored)), typed=typed, market=Market())
    assert (assessed.target_pct, assessed.cell_source, assessed.appraisal) == (25, "appraised", None)
