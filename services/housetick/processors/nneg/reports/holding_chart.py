"""The paper's Figure 2, of yearly gains over the index by the time between sales, and how well each fit follows it."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from housetick.market.series import Floats
from housetick.processors.nneg.model.basis_risk import HoldingPeriod
from housetick.processors.nneg.model.home_against_index import HomeAgainstIndex
from housetick.processors.nneg.model.resale_fits import Fits
from housetick.reports.charts import BLUE, GREY, ORANGE, write_chart

_INCHES = (11, 4.5)
_MOST_POINTS = 30_000
"""More points than this would only cover each other, so of more resales an even sample is drawn."""
_LARGEST_YEARLY_GAIN_PCT = 40
_SHORTEST_DRAWN_YEARS = 0.25
_POINTS_ON_A_CURVE = 200


def write_holding_chart(path: Path, fits: Fits, periods: Sequence[HoldingPeriod]) -> None:
    write_chart(path, partial(_draw, fits, periods), size=_INCHES)


def _draw(fits: Fits, periods: Sequence[HoldingPeriod], figure: Figure) -> None:
    gain_axes, deviation_axes = figure.subplots(nrows=1, ncols=2)
    _draw_resales(gain_axes, fits)
    _draw_observed_deviations(deviation_axes, periods)
    years = np.linspace(_SHORTEST_DRAWN_YEARS, fits.resales.years.max(), _POINTS_ON_A_CURVE)
    for home, label, colour in ((fits.with_noise, "Walk and noise", BLUE), (fits.walk_alone, "Walk alone", ORANGE)):
        if home:
            _draw_band(gain_axes, home, years, label=f"{label}, two standard deviations", colour=colour)
            deviation_axes.plot(years, 100 * home.deviation(years), color=colour, label=label)
    deviation_axes.set_ylim(bottom=0)
    gain_axes.legend()
    deviation_axes.legend()


def _draw_resales(axes: Axes, fits: Fits) -> None:
    years = fits.resales.years
    yearly_gains_pct = 100 * fits.resales.gains / years
    step = len(years) // _MOST_POINTS + 1
    axes.scatter(years[::step], yearly_gains_pct[::step], s=3, color=GREY, alpha=0.25, linewidths=0, rasterized=True)
    beyond = int((np.abs(yearly_gains_pct) > _LARGEST_YEARLY_GAIN_PCT).sum())
    axes.set(
        title=f"Yearly gain over the index ({beyond:,} of {len(years):,} are off the scale)",
        xlabel="Years between sales",
        ylabel="% a year",
        ylim=(-_LARGEST_YEARLY_GAIN_PCT, _LARGEST_YEARLY_GAIN_PCT),
    )


def _draw_band(axes: Axes, home: HomeAgainstIndex, years: Floats, *, label: str, colour: str) -> None:
    middle = 100 * home.mean_of_log(years) / years
    width = 2 * 100 * home.deviation(years) / years
    axes.plot(years, middle + width, color=colour, label=label)
    axes.plot(years, middle - width, color=colour)


def _draw_observed_deviations(axes: Axes, periods: Sequence[HoldingPeriod]) -> None:
    # A period with one resale has no deviation. That becomes NaN, and is not drawn.
    deviations = np.array([period.deviation_pct for period in periods], dtype=float)
    axes.plot([period.mean_years for period in periods], deviations, "o", color="black", label="Resales")
    axes.set(title="Standard deviation of the whole gain", xlabel="Years between sales", ylabel="%")
