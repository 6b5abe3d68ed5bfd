"""A backtest as one page with charts. It loads nothing else."""

import base64
import math
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from housetick.processors.portfolio.model.backtest import Backtest, Score
from housetick.reports.charts import BLUE, GREY, ORANGE, drawn
from housetick.reports.pages import render_page

_Splits = Mapping[str, Mapping[str, list[Score]]]


def write_backtest(path: Path, test: Backtest, sources: Sequence[str]) -> None:
    splits = {rule: test.splits(rule) for rule in test.values}
    charts = {
        "How far each value was from the price": partial(_errors, test),
        "Errors and bands by years held": partial(_by_years, splits),
        "Total error by year of resale": partial(_by_resale, splits),
    }
    render_page(
        path,
        Path(__file__).with_name("backtest.html"),
        test=test,
        sources=sources,
        totals=[test.score(rule) for rule in test.values],
        splits=splits,
        charts={title: base64.b64encode(drawn(draw, size=(9, 3.2))).decode() for title, draw in charts.items()},
        exp=math.exp,
    )


def _errors(test: Backtest, figure: Figure) -> None:
    axes = figure.subplots()
    for rule, values in test.values.items():
        errors = 100 * (values[0] / test.pairs["price"].to_numpy() - 1)
        axes.hist(np.clip(errors, -60, 60), range(-60, 62, 2), histtype="step", linewidth=1.5, label=rule)
    axes.set(xlabel="Value over price, less one (%). The end bars hold all beyond them.", ylabel="Homes")
    axes.legend()


def _by_years(splits: _Splits, figure: Figure) -> None:
    errors, bands = figure.subplots(1, 2)
    for (rule, split), colour in zip(splits.items(), (BLUE, ORANGE), strict=False):
        scores = split["years_held"]
        names = [score.name.replace(" to ", "-").replace(" or more", "+") for score in scores]
        errors.plot(names, [score.median_error_pct for score in scores], marker="o", color=colour, label=rule)
        for band in ("coverage_68_pct", "coverage_95_pct"):
            bands.plot(names, [getattr(score, band) for score in scores], marker="o", color=colour)
    for aim in (68, 95):
        bands.axhline(aim, color=GREY, linestyle="--", linewidth=1)
    errors.set(xlabel="Years held", ylabel="Median error (%)", ylim=(0, None))
    bands.set(xlabel="Years held", ylabel="Inside the two bands (%)")
    errors.legend()


def _by_resale(splits: _Splits, figure: Figure) -> None:
    axes = figure.subplots()
    for rule, split in splits.items():
        scores = split["resale_year"]
        axes.plot(
            [int(each.name) for each in scores], [each.total_error_pct for each in scores], marker="o", label=rule
        )
    axes.axhline(0, color="black", linewidth=0.8)
    axes.locator_params(axis="x", integer=True)
    axes.set(ylabel="Total error (%)")
    axes.legend()
