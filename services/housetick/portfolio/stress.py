"""Scenarios: what a fall in prices does to a book, and what forced sales would then lose."""

import math

import numpy as np

from housetick.books.block import REGION_CODES, Block
from housetick.books.sums import Sums
from housetick.market.house_prices import PROPERTY_TYPES
from housetick.portfolio import kernel
from housetick.portfolio.desk import Desk
from housetick.portfolio.kernel import Sale, Stress
from housetick.portfolio.risk_records import Scenario, StressedYear, StressResult, WhatIf, region_code


def stress_in(scenario: Scenario, year: int) -> Stress:
    """A shock comes at once, and a path that has ended stays where it is."""
    shocks = np.ones((len(REGION_CODES), len(PROPERTY_TYPES)))
    for each in scenario.all_shocks:
        region = REGION_CODES.index(region_code(each.region)) if each.region else slice(None)
        kind = PROPERTY_TYPES.index(each.property_type) if each.property_type else slice(None)
        changes = each.path_pct[:year] if each.shock_pct is None else (each.shock_pct,)
        shocks[region, kind] = math.prod(1 + change / 100 for change in changes)
    kept = (1 - scenario.sale_discount_pct / 100) * (1 - scenario.sale_costs_pct / 100)
    default = np.nan if scenario.default_pct is None else scenario.default_pct / 100
    chances = default, float(scenario.default_multiple), scenario.possession_pct / 100
    return Stress(shocks, Sale(kept, float(round(scenario.sale_costs * 100)), *chances))


def scenario_sums(block: Block, desk: Desk, scenario: Scenario) -> Sums:
    years = (desk.sums(block, stress_in(scenario, year)).within(str(year)) for year in scenario.years)
    return Sums(pair for sums in years for pair in sums.items())


def what_if(sums: Sums, desk: Desk, name: str, scenario: Scenario, version: int) -> WhatIf:
    valuations, years = {year: desk.valuation(sums.part(str(year)), version) for year in scenario.years}, []
    for year, found in valuations.items():
        totals = sums[f"{year}/totals"].tolist()
        negative = found.negative_equity_loans, found.negative_equity_balance
        losses = (pence / 100 for pence in totals[kernel.SALE_SHORTFALL :])
        years.append(
            StressedYear(
                year, found.indexed_value, found.weighted_ltv_pct, *negative, totals[kernel.LOANS_SHORT], *losses
            )
        )
    worst = max(years, key=lambda each: (each.sale_shortfall, -each.indexed_value))
    return WhatIf(StressResult(name, scenario.weight_pct, worst, tuple(years)), valuations[worst.year])
