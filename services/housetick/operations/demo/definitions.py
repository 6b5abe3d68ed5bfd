"""The demo's definitions. Every figure in them is made up."""

from dataclasses import replace
from functools import partial
from itertools import product

from housetick.contracts import affordability, nneg, ownership, portfolio, regions, viability
from housetick.contracts.choices import SLICE
from housetick.contracts.credit_settings import CreditSettings
from housetick.contracts.periods import month_label
from housetick.contracts.records import to_json
from housetick.contracts.risk import Exposure, Limit, Scenario
from housetick.contracts.saved_slices import SliceDefinition
from housetick.contracts.slices import Grouping
from housetick.market.house_prices import price_series
from housetick.operations.demo.synthetic import BANK_RATE, BOOK_MONTH, BUILD_COSTS, CURVE, LAND, synthetic_basis
from housetick.processors.affordability.model.definition import Study
from housetick.processors.ownership.model.indexed_scheme import Scheme
from housetick.processors.ownership.model.register import Cohort, Register
from housetick.processors.portfolio.model.calibration import Calibration
from housetick.processors.viability.model.policy import Index, Policy
from housetick.processors.viability.operations import policy_in

NAME = "synthetic"
"""The name of the demo's mortgage portfolio, and of its one definition of most kinds."""

_BASE_MONTH = month_label(BOOK_MONTH)
_TEN_YEAR_RATE = f"{CURVE}/10y"


def demo_definitions() -> dict[tuple[str, str], str]:
    """Return the JSON of each definition, by its kind and name."""
    records: dict[tuple[str, str], object] = {
        (viability.DEFINITION, NAME): _policy(),
        (nneg.DEFINITION, NAME): synthetic_basis(),
        (affordability.KIND, NAME): _study(),
        (ownership.SCHEME, NAME): _scheme(),
        (ownership.REGISTER, NAME): _register(),
    }
    for name, scenario in _scenarios().items():
        records[portfolio.SCENARIO, name] = scenario
    for name, limit in _limits().items():
        records[portfolio.LIMIT, name] = limit
    records[portfolio.CALIBRATION, NAME] = _calibration()
    credit = CreditSettings(reference_series=BANK_RATE, revert_pass_on_pct=100)
    records[portfolio.KIND, NAME] = portfolio.PortfolioSettings(calibration=NAME, credit=credit)
    for name, saved in _slices().items():
        records[SLICE, name] = saved
    return {key: to_json(record) for key, record in records.items()}


def _policy() -> Policy:
    """Return York's policy, on the synthetic indices."""
    _name, york = policy_in(path=None, name=None)
    return replace(
        york,
        title="A synthetic council",
        price=Index(price_series(regions.UNITED_KINGDOM), base_period=_BASE_MONTH),
        cost=Index(BUILD_COSTS, base_period=_BASE_MONTH),
        land=Index(LAND, base_period=_BASE_MONTH),
    )


def _study() -> Study:
    return Study(
        profile="uk",
        areas=(regions.UNITED_KINGDOM, *regions.REGIONS),
        income=62_000,
        rate_pct=_TEN_YEAR_RATE,
        expected_growth_pct=3,
        council_tax=2000,
    )


def _scheme() -> Scheme:
    return Scheme(
        value=240_000,
        value_date=_BASE_MONTH,
        cost=210_000,
        share_pct=40,
        rent_rate_pct=2.75,
        mortgage_rate_pct=_TEN_YEAR_RATE,
        borrowing_rate_pct=_TEN_YEAR_RATE,
        area=regions.UNITED_KINGDOM,
        build_series=BUILD_COSTS,
        build_pct=60,
        land_series=LAND,
        land_pct=30,
        mortgage_margin_pct=1,
        borrowing_margin_pct=1.5,
    )


def _register() -> Register:
    """Return a register with one cohort for each region in each year of the 2020s."""
    cohorts = (
        Cohort(area=region, quarter=f"{year}-Q1", retained_value=2e6, construction_surplus=2e5)
        for region, year in product(regions.REGIONS, range(2020, 2030))
    )
    return Register(cohorts=tuple(cohorts), staircasing_pct=3)


def _scenarios() -> dict[str, Scenario]:
    scenario = partial(
        Scenario,
        sale_discount_pct=15,
        sale_costs_pct=3,
        default_pct=1.5,
        possession_pct=40,
        prepayment_pct=8,
        sale_spread_from_bands=True,
    )
    return {
        "steady": scenario(weight_pct=70),
        "downturn": scenario(path_pct=(-12, -10, 3), default_multiple=2, rate_change_points=1, weight_pct=25),
        "severe": scenario(shock_pct=-31, default_multiple=4, rate_change_points=3, weight_pct=5),
    }


def _limits() -> dict[str, Limit]:
    return {
        "above 90% LTV": Limit(kind=Exposure.ABOVE_LTV, ltv_pct=90, amber_pct=5, red_pct=15),
        "negative equity": Limit(kind=Exposure.NEGATIVE_EQUITY, amber_pct=1, red_pct=5),
        "largest region": Limit(kind=Exposure.CONCENTRATION, amber_pct=20, red_pct=30),
        "risk weight": Limit(kind=Exposure.MEASURE, measure="risk_weight_pct", amber_pct=35, red_pct=40),
    }


def _slices() -> dict[str, SliceDefinition]:
    return {
        "by type": SliceDefinition(title="The book by type of home", by=(Grouping(column="property_type"),)),
        "severe by region": SliceDefinition(
            title="Losses in the severe scenario, by region",
            by=(Grouping(column="region"),),
            measures=("balance", "weighted_ltv_pct", "sale_shortfall", "expected_loss"),
            scenario="severe",
        ),
    }


def _calibration() -> Calibration:
    """Return a calibration that leaves values as they are indexed, and only gives them bands."""
    return Calibration(pairs=0, level=1, new_build=1, widening=0.25, quantiles=(-0.24, -0.08, 0.08, 0.24))
