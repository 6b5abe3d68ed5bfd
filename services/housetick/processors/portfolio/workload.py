"""How many scenarios and limits a portfolio can have. Each year of each scenario is a pass over its loans."""

from collections import Counter
from collections.abc import Mapping

from housetick.contracts.errors import InputError
from housetick.contracts.portfolio import LIMIT, SCENARIO
from housetick.contracts.risk import Limit, Scenario
from housetick.streaming.journal.state import State

MOST_SCENARIO_YEARS = 1000
MOST_LIMITS = 500


def check_workload(applied: Mapping[tuple[str, str], object], state: State) -> None:
    """Refuse definitions, given by kind and name, that would take any portfolio past a limit."""
    new_scenarios = {name: record for (_, name), record in applied.items() if isinstance(record, Scenario)}
    if new_scenarios:
        _check_scenarios(state.all(SCENARIO, Scenario) | new_scenarios)
    new_limits = {name: record for (_, name), record in applied.items() if isinstance(record, Limit)}
    if new_limits:
        _check_limits(state.all(LIMIT, Limit) | new_limits)


def _check_scenarios(scenarios: Mapping[str, Scenario]) -> None:
    years = _most_for_one_portfolio([(scenario.portfolios, len(scenario.years)) for scenario in scenarios.values()])
    if years > MOST_SCENARIO_YEARS:
        raise InputError(
            f"A portfolio's scenarios would have {years:,} years in all, and the limit is {MOST_SCENARIO_YEARS:,}. "
            "Remove some, shorten their paths, or give them `portfolios`. Nothing was applied."
        )


def _check_limits(limits: Mapping[str, Limit]) -> None:
    count = _most_for_one_portfolio([(limit.portfolios, 1) for limit in limits.values()])
    if count > MOST_LIMITS:
        raise InputError(
            f"A portfolio would have {count:,} limits, and can have {MOST_LIMITS:,}. "
            "Remove some, or give them `portfolios`. Nothing was applied."
        )


def _most_for_one_portfolio(sizes: list[tuple[tuple[str, ...], int]]) -> int:
    """Each size counts for the portfolios named beside it, or for all if none is."""
    for_all = 0
    by_portfolio: Counter[str] = Counter()
    for portfolios, size in sizes:
        if not portfolios:
            for_all += size
        for portfolio in set(portfolios):
            by_portfolio[portfolio] += size
    return for_all + max(by_portfolio.values(), default=0)
