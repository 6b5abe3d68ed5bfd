"""The demo's definitions. Every figure in them is made up."""

from dataclasses import replace
from typing import Any

from housetick.contracts import affordability as affordability
from housetick.contracts import nneg as nneg
from housetick.contracts import ownership as ownership
from housetick.contracts import portfolio as portfolio
from housetick.contracts import regions
from housetick.contracts import viability as viability
from housetick.contracts.periods import month_label
from housetick.contracts.portfolio import CALIBRATION, LIMIT, SCENARIO
from housetick.contracts.records import to_json
from housetick.contracts.regions import UNITED_KINGDOM
from housetick.contracts.risk import Exposure, Limit, Scenario
from housetick.market.house_prices import price_series
from housetick.operations.demo.synthetic import BOOK_MONTH, BUILD_COSTS, CURVE, LAND, synthetic_basis
from housetick.processors.affordability.model.definition import Study
from housetick.processors.ownership.model.indexed_scheme import Scheme
from housetick.processors.ownership.model.register import Cohort, Register
from housetick.processors.portfolio.model.calibration import Calibration
from housetick.processors.viability.model.policy import Index
from housetick.processors.viability.operations import policy_in

NAME = "synthetic"


def demo_definitions() -> dict[tuple[str, str], str]:
    base, prices, rate = month_label(BOOK_MONTH), price_series(UNITED_KINGDOM), f"{CURVE}/10y"
    price, cost, land = (Index(name, base_period=base) for name in (prices, BUILD_COSTS, LAND))
    costs: dict[str, Any] = {"build_series": BUILD_COSTS, "build_pct": 60, "land_series": LAND, "land_pct": 30}
    cohorts = (Cohort(region, f"{year}-Q1", 2e6, 2e5) for region in regions.REGIONS for year in range(2020, 2030))
    records = {
        # York's matrix, on the synthetic indices.
        viability.DEFINITION: replace(
            policy_in(None, None)[1], title="A synthetic council", price=price, cost=cost, land=land
        ),
        nneg.DEFINITION: synthetic_basis(),
        affordability.KIND: Study(
            profile="uk",
            areas=(UNITED_KINGDOM, *regions.REGIONS),
            income=62_000,
            rate_pct=rate,
            expected_growth_pct=3,
            council_tax=2000,
        ),
        ownership.SCHEME: Scheme(
            240_000,
            base,
            210_000,
            40,
            2.75,
            rate,
            rate,
            UNITED_KINGDOM,
            mortgage_margin_pct=1,
            borrowing_margin_pct=1.5,
            **costs,
        ),
        ownership.REGISTER: Register(tuple(cohorts), staircasing_pct=3),
    }
    named: dict[tuple[str, str], object] = {(kind, NAME): record for kind, record in records.items()}
    sale: dict[str, Any] = {"sale_discount_pct": 15, "sale_costs_pct": 3, "default_pct": 1.5, "possession_pct": 40}
    named |= {
        (SCENARIO, "steady"): Scenario(weight_pct=70, **sale),
        (SCENARIO, "downturn"): Scenario(path_pct=(-12, -10, 3), default_multiple=2, weight_pct=25, **sale),
        (SCENARIO, "severe"): Scenario(-31, default_multiple=4, weight_pct=5, **sale),
        (LIMIT, "above 90% LTV"): Limit(Exposure.ABOVE_LTV, 5, 15, ltv_pct=90),
        (LIMIT, "negative equity"): Limit(Exposure.NEGATIVE_EQUITY, 1, 5),
        (LIMIT, "largest region"): Limit(Exposure.CONCENTRATION, 20, 30),
        (CALIBRATION, NAME): Calibration(0, 1, 1, 0.25, (-0.24, -0.08, 0.08, 0.24)),
        (portfolio.KIND, NAME): portfolio.PortfolioSettings(calibration=NAME),
    }
    return {key: to_json(record) for key, record in named.items()}
