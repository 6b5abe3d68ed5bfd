"""A review as a printable page: the target, its working, its history, the summary matrix and any appraisal.

The page is a single file, and loads nothing else when it is opened.
"""

import base64
import math
from collections.abc import Sequence
from datetime import date, timedelta
from functools import partial
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MultipleLocator, PercentFormatter

from housetick.contracts.choices import TargetKind
from housetick.contracts.viability import TargetChange
from housetick.processors.viability.reports import appraisal_table, tables
from housetick.processors.viability.reports.page_content import PageContent
from housetick.reports.charts import ORANGE, drawn
from housetick.reports.pages import render_page

# These two are chosen so that a typical review's working and history print on one sheet of A4.
_MOST_ADOPTIONS_LISTED = 12
_CHART_INCHES = (9, 2.65)

_ADOPTED_COLOUR = "#1b1b1b"
"""This is not the blue of other charts, which on this page means a low target."""
_GRID_STEP_PCT = 10
_MOST_YEARS_LABELLED = 14
# The chart runs on past the last change, so that the latest target shows as a line.
_OVERRUN_AS_FRACTION_OF_HISTORY = 0.03
_SHORTEST_OVERRUN = timedelta(days=1)


def write_page(path: Path, content: PageContent) -> None:
    adoptions = _of_kind(content.history, TargetKind.ADOPTED)
    render_page(
        path,
        Path(__file__).with_name("review.html"),
        page=content,
        tables=tables,
        appraisal_table=appraisal_table,
        chart_base64=_chart_base64(content.history),
        latest_adoptions=adoptions[-_MOST_ADOPTIONS_LISTED:],
    )


def _chart_base64(history: Sequence[TargetChange]) -> str | None:
    """Draw the history as an SVG image, encoded so that it can sit inside the page."""
    if not any(change.day for change in history):
        return None
    image = drawn(partial(_draw_history, history), size=_CHART_INCHES)
    return base64.b64encode(image).decode()


def _draw_history(history: Sequence[TargetChange], figure: Figure) -> None:
    """Draw each kind of target as a line that stays level between its changes, with a dot at each adoption."""
    known_days = [change.day for change in history if change.day]
    first_day = min(known_days)
    last_day = max(known_days)
    end = last_day + max((last_day - first_day) * _OVERRUN_AS_FRACTION_OF_HISTORY, _SHORTEST_OVERRUN)
    axes = figure.subplots()

    days, targets = _line_points(_of_kind(history, TargetKind.ADOPTED), start=first_day, end=end)
    axes.step(days, targets, where="post", label="Adopted", color=_ADOPTED_COLOUR, linewidth=2.2)
    # The last point only ends the line, and is not an adoption.
    axes.plot(days[:-1], targets[:-1], linestyle="none", marker="o", color=_ADOPTED_COLOUR, zorder=3)

    days, targets = _line_points(_of_kind(history, TargetKind.INDICATIVE), start=first_day, end=end)
    axes.step(days, targets, where="post", label="Indicative", color=ORANGE, linewidth=1)

    axes.set(xlim=(first_day, end))
    _label_dates(axes, first_day, last_day)
    _label_percentages(axes, highest_pct=max(change.new_target_pct or 0 for change in history))
    _uncover_edges(axes)
    figure.legend(loc="outside lower center", ncols=2)


def _of_kind(history: Sequence[TargetChange], kind: TargetKind) -> list[TargetChange]:
    return [change for change in history if change.kind is kind]


def _line_points(changes: Sequence[TargetChange], *, start: date, end: date) -> tuple[np.ndarray, np.ndarray]:
    """Return the day and the new target of each change, and then one more point to carry the last target to `end`.

    A change with no day is placed at `start`. A missing target becomes NaN, which leaves a gap in the line.
    """
    days = [change.day or start for change in changes]
    targets = [change.new_target_pct for change in changes]
    last_target = targets[-1] if targets else None
    return np.array([*days, end], dtype="datetime64[D]"), np.array([*targets, last_target], dtype=float)


def _label_dates(axes: Axes, first_day: date, last_day: date) -> None:
    """Label the years or, if the history lies within one year, its first and last days."""
    if first_day.year == last_day.year:
        labels = {day: day.isoformat() for day in (first_day, last_day)}
    else:
        years_between_labels = math.ceil((last_day.year - first_day.year) / _MOST_YEARS_LABELLED)
        years = range(first_day.year + 1, last_day.year + 1, years_between_labels)
        labels = {date(year, 1, 1): str(year) for year in years}
    axes.set_xticks(np.array(list(labels), dtype="datetime64[D]"), labels.values())
    axes.xaxis.grid(visible=False)


def _label_percentages(axes: Axes, highest_pct: int) -> None:
    """Run the axis from zero to the first grid line that is at or above the highest target."""
    grid_steps = max(1, math.ceil(highest_pct / _GRID_STEP_PCT))
    axes.set_ylim(0, grid_steps * _GRID_STEP_PCT)
    axes.yaxis.set_major_locator(MultipleLocator(_GRID_STEP_PCT))
    axes.yaxis.set_major_formatter(PercentFormatter(decimals=0))


def _uncover_edges(axes: Axes) -> None:
    """Keep a target of 0%, or any other line or dot on the chart's edge, from being hidden or cut in half."""
    axes.spines[:].set_visible(False)
    for line in axes.lines:
        line.set(clip_on=False, in_layout=False)
