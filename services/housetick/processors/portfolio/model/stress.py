"""Scenarios: what a fall in prices does to a book, and what forced sales would then lose."""

import math

import numpy as np

from housetick.books.block import REGION_CODES, Block
from housetick.books.sums import Sums
from housetick.contracts.risk import Scenario, StressedYear, StressResult, WhatIf, region_code
from housetick.market.house_prices import PROPERTY_TYPES
from housetick.processors.portfolio.model import kernel
from housetick.processors.portfolio.model.kernel import Sale, Stress
from housetick.processors.portfolio.model.settings import Desk
from housetick.processors.portfolio.model.valuation import NEGATIVE_BALANCE, split_of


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


def headline_sums(block: Block, desk: Desk, scenario: Scenario, with_thresholds: bool) -> Sums:
    """Give only what `stress_result` and the limits read. The splits of a thousand years would not fit in a message."""
    headlines = Sums()
    for year in scenario.years:
        sums = desk.sums(block, stress_in(scenario, year))
        kept = Sums(regions=sums["regions"].sum(axis=0, keepdims=True), totals=sums["totals"])
        if with_thresholds:
            loans_and_balance = slice(kernel.BALANCE + 1)
            kept["bands"] = sums["bands"].sum(axis=0, keepdims=True)[:, loans_and_balance]
            kept["above"] = sums["above"][:, loans_and_balance]
        headlines |= kept.within(str(year))
    return headlines


def stress_result(sums: Sums, name: str, scenario: Scenario) -> StressResult:
    years = [_stressed_year(sums.part(str(year)), year) for year in scenario.years]
    worst = max(years, key=lambda year: (year.sale_shortfall, -year.indexed_value))
    return StressResult(name=name, weight_pct=scenario.weight_pct, worst=worst, years=tuple(years))


def _stressed_year(sums: Sums, year: int) -> StressedYear:
    row, totals = sums["regions"].sum(axis=0), sums["totals"].tolist()
    whole_book = split_of("", row)
    return StressedYear(
        year=year,
        indexed_value=whole_book.indexed_value,
        weighted_ltv_pct=whole_book.weighted_ltv_pct,
        negative_equity_loans=whole_book.negative_equity_loans,
        negative_equity_balance=int(row[NEGATIVE_BALANCE]) / 100,
        loans_short=totals[kernel.LOANS_SHORT],
        sale_shortfall=totals[kernel.SALE_SHORTFALL] / 100,
        expected_loss=totals[kernel.EXPECTED_LOSS] / 100,
        balance_without_default=totals[kernel.WITHOUT_DEFAULT] / 100,
    )


def what_if(sums: Sums, desk: Desk, name: str, scenario: Scenario, version: int) -> WhatIf:
    result = stress_result(sums, name, scenario)
    return WhatIf(result, desk.valuation(sums.part(str(result.worst.year)), version))
