"""What `apply` checks before it writes the portfolio's definitions.

Each year of each scenario is a pass over the loans, so a portfolio can have only so many scenarios and limits.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

from housetick.contracts.choices import BookKind, Feed
from housetick.contracts.errors import InputError
from housetick.contracts.portfolio import CALIBRATION, FIVE_AREAS, KIND, LIMIT, SCENARIO, PortfolioSettings
from housetick.contracts.risk import Limit, Scenario
from housetick.market.market import Market
from housetick.processors.portfolio.model.filtered_limits import problem_with_limit
from housetick.processors.portfolio.model.inputs import ValuationInputs
from housetick.processors.portfolio.model.stress import scenario_notes
from housetick.processors.portfolio.questions import valuation_inputs_in
from housetick.streaming.journal.definitions import waits_for
from housetick.streaming.journal.state import State

MOST_SCENARIO_YEARS = 1000
MOST_LIMITS = 500


def check_settings(applied: Mapping[str, PortfolioSettings], state: State) -> Iterator[str]:
    """Yield a note for each book, calibration or series of rates that the settings name, and that is not there yet."""
    for name, settings in applied.items():
        yield from _books_awaited(f'{KIND} "{name}"', [name], state)
        if settings.calibration:
            known = [FIVE_AREAS, *state.names(CALIBRATION)]
            wanted = [settings.calibration]
            yield from waits_for(f'{KIND} "{name}"', noun=CALIBRATION, wanted=wanted, known=known, verb="applied")
        if settings.method.needs_sales and state.market.sales_index.last_month is None:
            yield f'{KIND} "{name}" waits for sales. Until they are published and fitted, it follows the UK HPI.'
        if settings.credit:
            wanted = settings.credit.series_named
            known = [series.name for series in state.market.series.values() if series.feed is Feed.RATES]
            yield from waits_for(f'{KIND} "{name}"', noun="interest rate", wanted=wanted, known=known, verb="published")


def check_scenarios(applied: Mapping[str, Scenario], state: State) -> Iterator[str]:
    """Refuse too many years, and yield a note for each book that a scenario names, and that is not there yet."""
    _refuse_too_many_years(state.all(SCENARIO, Scenario))
    for name, scenario in applied.items():
        yield from _books_awaited(f'{SCENARIO} "{name}"', scenario.portfolios, state)
        if scenario.columns_named:
            for portfolio, inputs in _books_under(scenario.portfolios, state):
                yield from (f"{portfolio}: {note}" for note in scenario_notes(name, scenario, inputs))


def check_limits(applied: Mapping[str, Limit], state: State) -> Iterator[str]:
    """Refuse too many limits, and yield a note for each book or scenario that one names, and that is not there yet."""
    _refuse_too_many_limits(state.all(LIMIT, Limit))
    for name, limit in applied.items():
        yield from _books_awaited(f'{LIMIT} "{name}"', limit.portfolios, state)
        if limit.is_summed_by_loan:
            for portfolio, inputs in _books_under(limit.portfolios, state):
                if problem := problem_with_limit(limit, inputs):
                    yield f'{portfolio}: the limit "{name}" cannot be measured. {problem}'
        if limit.scenario:
            known = state.names(SCENARIO)
            yield from waits_for(
                f'{LIMIT} "{name}"', noun=SCENARIO, wanted=[limit.scenario], known=known, verb="applied"
            )


def _books_under(named: Sequence[str], state: State) -> Iterator[tuple[str, ValuationInputs]]:
    """Yield each loaded book of mortgages that a definition is for, with what its filters are checked against."""
    for portfolio in state.portfolios(BookKind.MORTGAGE):
        if not named or portfolio in named:
            yield portfolio, valuation_inputs_in(replace(state, market=Market()), portfolio)


def _books_awaited(definition: str, portfolios: Iterable[str], state: State) -> list[str]:
    return waits_for(definition, noun="portfolio", wanted=portfolios, known=state.books, verb="loaded")


def _refuse_too_many_years(scenarios: Mapping[str, Scenario]) -> None:
    years = _most_for_one_portfolio([(scenario.portfolios, len(scenario.years)) for scenario in scenarios.values()])
    if years > MOST_SCENARIO_YEARS:
        raise InputError(
            f"A portfolio's scenarios would have {years:,} years in all, and the limit is {MOST_SCENARIO_YEARS:,}. "
            "Remove some, shorten their paths, or give them `portfolios`. Nothing was applied."
        )


def _refuse_too_many_limits(limits: Mapping[str, Limit]) -> None:
    count = _most_for_one_portfolio([(limit.portfolios, 1) for limit in limits.values()])
    if count > MOST_LIMITS:
        raise InputError(
            f"A portfolio would have {count:,} limits, and can have {MOST_LIMITS:,}. "
            "Remove some, or give them `portfolios`. Nothing was applied."
        )


def _most_for_one_portfolio(sizes: list[tuple[tuple[str, ...], int]]) -> int:
    """Return the largest total for any portfolio. A size counts for those named beside it, or for all if none is."""
    for_all = 0
    by_portfolio: Counter[str] = Counter()
    for portfolios, size in sizes:
        if not portfolios:
            for_all += size
        for portfolio in set(portfolios):
            by_portfolio[portfolio] += size
    return for_all + max(by_portfolio.values(), default=0)
