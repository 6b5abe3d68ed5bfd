"""The growth that index-linked loans follow. A basis either assumes it, or has it measured from the index's history."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from housetick.contracts.choices import Feed
from housetick.contracts.errors import suggestion
from housetick.contracts.market import Freshness, Measure, stale_notes
from housetick.contracts.nneg import IndexGrowth
from housetick.market.freshness import freshness_by_name
from housetick.market.market import Market
from housetick.market.series import Series
from housetick.processors.nneg.model.basis import FEWEST_GROWTH_YEARS, IndexLinked


@dataclass(frozen=True, slots=True, kw_only=True)
class LinkedGrowth:
    """The yearly growth of the index, and what it rests on. If `growth_pct` is None, no linked loan has a price."""

    growth_pct: float | None
    measured: IndexGrowth | None = None
    freshness: tuple[Freshness, ...] = ()
    """How old the series is, if the growth was measured."""
    notes: tuple[str, ...] = ()
    problem: str = ""
    """Why the series that the basis names cannot be measured, if it cannot."""


def linked_growth(section: IndexLinked | None, market: Market) -> LinkedGrowth:
    """Return the growth that a basis's `index_linked` section asks for, on the market's day."""
    if section is None or market.day is None:
        return LinkedGrowth(growth_pct=None)
    if section.growth_series is None:
        return LinkedGrowth(growth_pct=section.growth_pct)

    name = section.growth_series
    series = market.find(name)
    if series is None or not _is_house_prices(series):
        known = [series.name for series in market.series.values() if _is_house_prices(series)]
        return _no_growth(f'there is no house price series "{name}".{suggestion(name, known)}')
    measured = _measure(series.priced(), years=section.growth_years, day=market.day)
    if measured is None:
        return _no_growth(f'"{name}" has under {FEWEST_GROWTH_YEARS} years of figures by {market.day}.')

    freshness = (freshness_by_name(name, measured.last_period, market),)
    notes = stale_notes(freshness)
    if measured.years < section.growth_years:
        notes.append(
            f"The index's growth is measured over {measured.years:.1f} years, not {section.growth_years}, "
            f'because "{name}" has no figure in that time before {measured.first_period}.'
        )
    return LinkedGrowth(growth_pct=measured.growth_pct, measured=measured, freshness=freshness, notes=tuple(notes))


def _is_house_prices(series: Series) -> bool:
    return series.feed in (Feed.HPI, Feed.SALES_INDEX) and series.measure is Measure.LEVEL


def _no_growth(cause: str) -> LinkedGrowth:
    problem = f"Index-linked loans have no price, because {cause}"
    return LinkedGrowth(growth_pct=None, notes=(problem,), problem=problem)


def _measure(series: Series, *, years: int, day: date) -> IndexGrowth | None:
    """Return the compound yearly growth over the `years` up to the latest figure that is not after `day`.

    A series that is shorter gives the growth over all that it has, or None if that is too little.
    """
    frequency = series.frequency
    known = series.take(series.periods <= frequency.ordinal(day))
    if not len(known.periods):
        return None
    last_period = int(known.periods[-1])
    first_row = np.searchsorted(known.periods, last_period - years * frequency.per_year)
    first_period = int(known.periods[first_row])
    years_covered = (last_period - first_period) / frequency.per_year
    if years_covered < FEWEST_GROWTH_YEARS:
        return None
    rise = float(known.values[-1] / known.values[first_row])
    return IndexGrowth(
        growth_pct=100 * (rise ** (1 / years_covered) - 1),
        series=series.name,
        first_period=frequency.label(first_period),
        last_period=frequency.label(last_period),
        years=years_covered,
    )
