"""Finding the figure at which a policy's index stands, and the base with which to compare it.

This is where a policy meets real series, whose figures have statuses, and which get discontinued or re-referenced.
"""

import math
from dataclasses import dataclass

import numpy as np

from housetick.contracts.choices import Status
from housetick.contracts.market import Measure, Observation, stale_notes
from housetick.contracts.periods import Period, parse_period
from housetick.contracts.viability import IndexInput
from housetick.market.freshness import freshness_of
from housetick.market.market import Market
from housetick.market.series import STATUSES, Series
from housetick.processors.viability.model.policy import Index


class _MissingFigureError(Exception):
    """A figure that the index needs is not in the market. The message becomes the working's `missing`."""


@dataclass(frozen=True, slots=True, kw_only=True)
class _AcceptedFigures:
    """The figures of one series that a policy accepts."""

    name: str
    series: Series | None
    """The series with only those figures left in it, or None if it has none."""

    def reaches(self, period: str) -> bool:
        """Return whether there is a figure for this period or a later one."""
        if self.series is None:
            return False
        last_day_covered = self.series.frequency.last_day(self.series.periods[-1])
        return last_day_covered >= parse_period(period).first_day

    def figure_for(self, period: str) -> float | None:
        if self.series is None:
            return None
        return self.series.mean_in(parse_period(period))

    def required_figure_for(self, period: str, *, needed_by: str) -> float:
        figure = self.figure_for(period)
        if figure is None:
            raise _MissingFigureError(f'"{self.name}" has no accepted figure for {period}, which {needed_by} needs.')
        return figure


def latest_figure(index_name: str, index: Index, market: Market) -> IndexInput:
    """Return an index's latest accepted figure, with its base restated to the same series and scale.

    If either is not known, the result's `missing` says why.
    """
    try:
        return _latest_figure(index_name, index, market)
    except _MissingFigureError as error:
        return IndexInput(name=index_name, series=index.series, missing=str(error))


def _latest_figure(index_name: str, index: Index, market: Market) -> IndexInput:
    chain = [_accepted_figures(series_name, index, market) for series_name in index.chain]
    splices_in_use = _count_splices_in_use(index, chain)
    series = chain[splices_in_use].series
    if series is None:
        raise _MissingFigureError(_why_there_is_no_figure(index, market))

    base, notes = _base_on_first_series(index, chain[0])
    for position, splice in enumerate(index.splices[:splices_in_use]):
        old_figure = chain[position].required_figure_for(splice.at, needed_by="the splice")
        new_figure = chain[position + 1].required_figure_for(splice.at, needed_by="the splice")
        base *= new_figure / old_figure
        notes.append(
            f'"{splice.series}" is spliced on at {splice.at}, where {old_figure:.10g} became {new_figure:.10g}.'
        )
    for splice in index.splices[splices_in_use:]:
        notes.append(f'"{splice.series}" has no figure from {splice.at} yet, so is not spliced on.')

    unused = _newest_unaccepted_figure(series, market)
    if unused is not None:
        notes.append(f"{unused.value:.10g} for {unused.period} is {unused.status}, and is not used.")
    latest_period = Period(series.frequency, int(series.periods[-1]))
    notes += stale_notes([freshness_of(series, latest_period, market)])

    latest = _last_observation(series)
    return IndexInput(
        name=index_name,
        series=series.name,
        period=latest.period,
        status=latest.status,
        value=latest.value,
        base=base,
        notes=tuple(notes),
    )


def _accepted_figures(series_name: str, index: Index, market: Market) -> _AcceptedFigures:
    series = market.find(series_name)
    if series is None or series.measure is not Measure.LEVEL:
        return _AcceptedFigures(name=series_name, series=None)
    # A series holds each figure's status as a position in STATUSES.
    accepts_status = np.array([status in index.statuses for status in STATUSES])
    is_accepted = accepts_status[series.statuses] & ~np.isnan(series.values)
    if market.day:
        # A forecast counts only once its period has begun.
        is_forecast = series.statuses == STATUSES.index(Status.FORECAST)
        is_in_the_future = series.periods > series.frequency.ordinal(market.day)
        is_accepted &= ~(is_forecast & is_in_the_future)
    return _AcceptedFigures(name=series_name, series=series.take(is_accepted) if is_accepted.any() else None)


def _count_splices_in_use(index: Index, chain: list[_AcceptedFigures]) -> int:
    """Return how far along its chain of series an index has got, which is 0 while it is on its own series.

    A successor takes over once it has an accepted figure for the period of its splice, or for a later one.
    """
    splices_in_use = 0
    for position_in_chain, splice in enumerate(index.splices, start=1):
        if chain[position_in_chain].reaches(splice.at):
            splices_in_use = position_in_chain
    return splices_in_use


def _why_there_is_no_figure(index: Index, market: Market) -> str:
    published = market.find(index.series)
    if not published:
        return f'"{index.series}" has not been published.'
    if published.measure is Measure.RATE:
        return f'"{index.series}" is not an index.'
    return f'"{index.series}" has no {" or ".join(index.statuses)} figure.'


def _base_on_first_series(index: Index, figures: _AcceptedFigures) -> tuple[float, list[str]]:
    """Return the base on the present scale of the index's own series, and any notes on how it was found."""
    if index.base is None:
        assert index.base_period is not None
        return figures.required_figure_for(index.base_period, needed_by="the base"), []
    factor = _factor_to_present_scale(index.base, base_period=index.base_period, figures=figures)
    if factor == 1:
        return index.base, []
    note = f"The series has been re-referenced, so the base of {index.base:.10g} is multiplied by {factor:.8g}."
    return index.base * factor, [note]


def _factor_to_present_scale(typed_base: float, *, base_period: str | None, figures: _AcceptedFigures) -> float:
    """Return what a typed base must be multiplied by, to allow for the times that its series was re-referenced.

    The base was typed on one of the scales that the series has had, and the series' own figure for the base period
    shows which. Without that figure, the base is taken to be on the first scale.
    """
    if figures.series is None or not figures.series.links:
        return 1
    link_factors = [link.factor for link in figures.series.links]
    factor_from_each_scale = [math.prod(link_factors[scale:]) for scale in range(len(link_factors) + 1)]
    figure_at_base = figures.figure_for(base_period) if base_period else None
    if figure_at_base is None:
        return factor_from_each_scale[0]
    implied_factor = figure_at_base / typed_base
    return min(factor_from_each_scale, key=lambda factor: abs(math.log(factor / implied_factor)))


def _newest_unaccepted_figure(accepted: Series, market: Market) -> Observation | None:
    """Return the newest published figure of a series, if it is later than every figure that the policy accepts."""
    published = market.named(accepted.name).priced()
    if published.periods[-1] > accepted.periods[-1]:
        return _last_observation(published)
    return None


def _last_observation(series: Series) -> Observation:
    (observation,) = series.take(slice(-1, None)).observations()
    return observation
