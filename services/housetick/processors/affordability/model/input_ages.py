"""Judging whether the inputs behind an area's indices are too old."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import date

from housetick.contracts.affordability import Affordability, AgedInput
from housetick.contracts.market import Freshness, stale_notes
from housetick.contracts.periods import Frequency, parse_period
from housetick.market.freshness import freshness_by_name, middle_of, oldest
from housetick.market.market import Market
from housetick.processors.affordability.model.definition import Study
from housetick.processors.affordability.model.tax_tables import tax_year_in

_STALE_AFTER_DAYS = {Frequency.DAILY: 45, Frequency.MONTHLY: 122, Frequency.QUARTERLY: 183, Frequency.YEARLY: 730}


def with_staleness(figures: Affordability, study: Study, today: date | None) -> Affordability:
    """Return an area's figures with `stale` filled in.

    Ages run to `today`, which is given for the current period. Without it, they run to the end of the figures' period.
    """
    stale = [used.name for used in figures.inputs if _is_stale(used, study, today)]
    if _uses_an_earlier_years_tax(figures, study):
        stale.append("tax_years")
    return replace(figures, stale=tuple(stale))


def _is_stale(used: AgedInput, study: Study, today: date | None) -> bool:
    if used.period is None or used.age_days is None:
        return False
    period = parse_period(used.period)
    age_days = used.age_days if today is None else (today - period.last_day).days
    return age_days > study.stale_after_days.get(used.name, _STALE_AFTER_DAYS[period.frequency])


def _uses_an_earlier_years_tax(figures: Affordability, study: Study) -> bool:
    if study.tax_mode != "itemising" or not figures.period:
        return False
    year = parse_period(figures.period).first_day.year
    rules = tax_year_in(year, study.tax_years)
    return rules is not None and rules.year < year


def notes_on_old_prices(areas: Iterable[Affordability], market: Market) -> list[str]:
    """Name the oldest stale price behind some areas' latest figures.

    A market that is read from files has no clock, so the areas' own `stale` cannot tell of it.
    """
    prices = []
    for area in areas:
        for used in area.inputs:
            if used.name == "price" and (freshness := _freshness_of(used, market)):
                prices.append(freshness)
    return stale_notes(oldest(prices))


def judge_inputs(areas: Iterable[Affordability], market: Market) -> Iterator[Freshness]:
    """Yield how old each input of each study is, for the system's status.

    An input is judged by its median area, because the series of some areas have ended for good.
    """
    by_study_and_input: defaultdict[tuple[str, str], list[Freshness]] = defaultdict(list)
    for area in areas:
        for used in area.inputs:
            freshness = _freshness_of(used, market)
            if freshness is None:
                continue
            # With stale_after_days, a study can allow an input to be older than is usual.
            is_excused = freshness.stale and used.name not in area.stale
            if not is_excused:
                by_study_and_input[area.name, used.name].append(freshness)
    for freshness_in_each_area in by_study_and_input.values():
        yield from middle_of(freshness_in_each_area)


def _freshness_of(used: AgedInput, market: Market) -> Freshness | None:
    """Return how old an input is, or None if it is not a figure of one published series."""
    if not used.period or not market.find(used.series):
        return None
    return freshness_by_name(used.series, used.period, market)
