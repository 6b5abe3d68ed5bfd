"""A backtest as one page with charts. The charts are inside it, so it needs no other file."""

import base64
import math
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from housetick.processors.portfolio.model.backtest import Backtest, Score
from housetick.reports.charts import BLUE, GREY, ORANGE, drawn
from housetick.reports.pages import render_page

_Breakdowns = Mapping[str, Mapping[str, list[Score]]]
"""For each rule, the result of `Backtest.breakdowns`."""

_CHART_INCHES = (9, 3.2)
_LARGEST_ERROR_PCT = 60
_BAR_WIDTH_PCT = 2
_MOST_OUTCODES = 12
_FEWEST_PAIRS_DRAWN = 30
_COLOURS = {"plain": BLUE, "calibrated": ORANGE, "local_index": GREY, "local": ORANGE}
_LABELS = {"total_error_pct": "Total error (%)", "median_error_pct": "Median error (%)"}


def write_backtest(path: Path, backtest: Backtest, file_names: Sequence[str]) -> None:
    """Write the page. `file_names` are those of the sales and the index, for its footer."""
    breakdowns = {rule: backtest.breakdowns(rule) for rule in backtest.values}
    charts = {
        "How far each value was from the price": partial(_draw_errors, backtest),
        "Errors and bands by years held": partial(_draw_by_years_held, breakdowns),
        "Total error by year of resale": partial(_draw_by_resale_year, breakdowns, "total_error_pct"),
    }
    if backtest.is_local:
        charts["Median error by year of resale"] = partial(_draw_by_resale_year, breakdowns, "median_error_pct")
        charts["Median error in the outcodes with most resales"] = partial(_draw_by_outcode, breakdowns)
    render_page(
        path,
        Path(__file__).with_name("backtest.html"),
        backtest=backtest,
        file_names=file_names,
        totals=backtest.scores(),
        breakdowns=breakdowns,
        charts={title: _as_base64(draw) for title, draw in charts.items()},
        exp=math.exp,
    )


def _as_base64(draw: Callable[[Figure], None]) -> str:
    return base64.b64encode(drawn(draw, size=_CHART_INCHES)).decode()


def _draw_errors(backtest: Backtest, figure: Figure) -> None:
    axes = figure.subplots()
    prices = backtest.pairs["price"].to_numpy()
    bar_edges = range(-_LARGEST_ERROR_PCT, _LARGEST_ERROR_PCT + 1, _BAR_WIDTH_PCT)
    for rule, banded in backtest.values.items():
        errors_pct = np.clip(100 * (banded.value / prices - 1), -_LARGEST_ERROR_PCT, _LARGEST_ERROR_PCT)
        axes.hist(errors_pct, bins=bar_edges, histtype="step", linewidth=1.5, color=_COLOURS[rule], label=rule)
    axes.set(xlabel="Value over price, less one (%). The end bars hold all beyond them.", ylabel="Homes")
    axes.legend()


def _draw_by_years_held(breakdowns: _Breakdowns, figure: Figure) -> None:
    error_axes, coverage_axes = figure.subplots(nrows=1, ncols=2)
    for rule, breakdown in breakdowns.items():
        colour = _COLOURS[rule]
        scores = breakdown["years_held"]
        names = [score.name.replace(" to ", "-").replace(" or more", "+") for score in scores]
        error_axes.plot(names, [score.median_error_pct for score in scores], marker="o", color=colour, label=rule)
        coverage_axes.plot(names, [score.coverage_68_pct for score in scores], marker="o", color=colour)
        coverage_axes.plot(names, [score.coverage_95_pct for score in scores], marker="o", color=colour)
    for aim_pct in (68, 95):
        coverage_axes.axhline(aim_pct, color=GREY, linestyle="--", linewidth=1)
    error_axes.set(xlabel="Years held", ylabel="Median error (%)", ylim=(0, None))
    coverage_axes.set(xlabel="Years held", ylabel="Inside the two bands (%)")
    error_axes.legend()


def _draw_by_resale_year(breakdowns: _Breakdowns, measure: str, figure: Figure) -> None:
    axes = figure.subplots()
    for rule, breakdown in breakdowns.items():
        scores = breakdown["resale_year"]
        years = [int(score.name) for score in scores]
        axes.plot(years, [getattr(score, measure) for score in scores], marker="o", color=_COLOURS[rule], label=rule)
    axes.axhline(0, color="black", linewidth=0.8)
    axes.locator_params(axis="x", integer=True)
    axes.set(ylabel=_LABELS[measure])
    axes.legend()


def _draw_by_outcode(breakdowns: _Breakdowns, figure: Figure) -> None:
    axes = figure.subplots()
    largest_first = sorted(breakdowns["plain"]["outcode"], key=lambda score: -score.pairs)
    outcodes = [score.name for score in largest_first[:_MOST_OUTCODES] if score.pairs >= _FEWEST_PAIRS_DRAWN]
    positions = np.arange(len(outcodes))
    bar_width = 1 / (len(breakdowns) + 1)
    for number, (rule, breakdown) in enumerate(breakdowns.items()):
        errors = {score.name: score.median_error_pct for score in breakdown["outcode"]}
        heights = [errors[outcode] for outcode in outcodes]
        axes.bar(positions + (number - 1) * bar_width, heights, bar_width, color=_COLOURS[rule], label=rule)
    axes.set_xticks(positions, outcodes, parse_math=False)
    axes.set(ylabel=_LABELS["median_error_pct"])
    axes.legend()
