"""The staircasing surplus against the paper's Figure 31, in proportion.

The paper's cohorts, by region and quarter, are not printed. These are made from its national totals for each year.
"""

from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from housetick.ownership import staircasing
from tests.support import real

pytestmark = pytest.mark.filterwarnings("ignore::housetick.HousetickWarning")

PUBLISHED = Path(__file__).parent / "published"
FIGURE_30 = pd.read_csv(PUBLISHED / "grant_figures29_30.csv")
FIGURE_31 = pd.read_csv(PUBLISHED / "staircasing_figure31.csv").set_index("staircasing_rate_pct")
QUARTERS = pd.period_range("1999Q2", "2005Q1", freq="Q").astype(str)
ENGLAND = "E92000001"

# These are from Figure 15, for each year from 1999-00 to 2004-05.
HOMEBUY_GRANT = np.array([19_872_486, 35_288_481, 34_508_844, 41_603_541, 93_879_500, 74_083_573])
STARTER_HOMES_GRANT = np.array([0, 0, 2_173_275, 66_951_444, 172_281_518, 7_884_761])
KEY_WORKER_HOMEBUY_GRANT = np.array([0, 0, 0, 0, 0, 136_079_185])
KEY_WORKER_SHARED_HOMES = np.array([0, 0, 0, 0, 0, 534])


def register():
    """Spread each year's sales evenly over its quarters."""
    shared_homes = FIGURE_30.units + KEY_WORKER_SHARED_HOMES
    # Half of a shared home is retained (Figure 28), and an equity loan is worth its grant (Figure 26).
    equity_loans = HOMEBUY_GRANT + STARTER_HOMES_GRANT + KEY_WORKER_HOMEBUY_GRANT
    retained = shared_homes * FIGURE_30.market_value / 2 + equity_loans
    construction_surplus = shared_homes * (FIGURE_30.market_value - FIGURE_30.total_cost)
    return pd.DataFrame(
        {
            "area": ENGLAND,
            "quarter": QUARTERS,
            "retained_value": np.repeat(retained.to_numpy() / 4, 4),
            "construction_surplus": np.repeat(construction_surplus.to_numpy() / 4, 4),
        }
    )


def assert_in_the_papers_proportions(by_rate):
    """Compare each surplus as a percentage of the whole surplus with no staircasing, which is 720m in the paper."""
    whole = by_rate[0].total_surplus
    realised_pct = {rate: 100 * surplus.realised_surplus / whole for rate, surplus in by_rate.items()}
    unrealised_pct = {rate: 100 * surplus.unrealised_surplus / whole for rate, surplus in by_rate.items()}
    printed_pct = 100 * FIGURE_31 / 720
    assert realised_pct[0] == 0
    assert (realised_pct[3], realised_pct[6]) == approx((4.17, 7.78), abs=0.15)
    assert realised_pct == approx(printed_pct.realised_surplus_gbp_m.to_dict(), abs=0.2)
    assert unrealised_pct == approx(printed_pct.unrealised_surplus_gbp_m.to_dict(), abs=2.5)
    for slower, faster in pairwise(by_rate.values()):
        assert faster.total_surplus < slower.total_surplus


def test_with_the_papers_own_values_as_prices():
    prices = pd.DataFrame({"period": QUARTERS, "area": ENGLAND, "value": FIGURE_30.market_value.repeat(4).to_numpy()})
    assert_in_the_papers_proportions(
        {rate: staircasing(register(), prices, staircasing_pct=rate, price_series="{area}") for rate in FIGURE_31.index}
    )


def test_with_englands_real_prices_as_at_march_2005(data):
    prices = pd.read_csv(data / real.INDEX_2023[0]).query("Area_Code == @ENGLAND")
    assert_in_the_papers_proportions(
        {rate: staircasing(register(), prices, staircasing_pct=rate, as_at="2005-03") for rate in FIGURE_31.index}
    )
