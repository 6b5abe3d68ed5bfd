"""A chart of one area's indices over time."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from housetick.contracts.affordability import Affordability
from housetick.contracts.errors import InputError
from housetick.contracts.periods import parse_period
from housetick.reports.charts import write_chart

_JUST_AFFORDABLE = 100
_TOO_MANY_POINTS_TO_MARK = 30
_HIGHEST_ON_A_LINEAR_SCALE = 1000
"""The DHAI has no upper bound as the user cost nears zero, and one such spike would flatten the rest of its line."""


def write_history_chart(history: Sequence[Affordability], path: Path) -> None:
    if not history:
        raise InputError("There is no history to draw: none of the definition's series has figures.")
    write_chart(path, partial(_draw_history, history))


def _draw_history(history: Sequence[Affordability], figure: Figure) -> None:
    axes = figure.subplots()
    days = np.array([parse_period(result.period or "").first_day for result in history])
    marker = "." if len(history) < _TOO_MANY_POINTS_TO_MARK else ""
    # An undefined index becomes NaN, which leaves a gap in its line.
    dhai = np.array([result.dhai for result in history], dtype=float)
    hai = np.array([result.hai for result in history], dtype=float)
    axes.plot(days, dhai, label="DHAI", marker=marker)
    axes.plot(days, hai, label="HAI", marker=marker)
    axes.axhline(_JUST_AFFORDABLE, color="black", linewidth=0.8)

    _, top_of_axis = axes.get_ylim()
    if top_of_axis > _HIGHEST_ON_A_LINEAR_SCALE:
        axes.set_yscale("log")
        axes.yaxis.set_major_formatter("{x:,.0f}")
    subject = ", ".join(part for part in (history[0].name, history[0].area_name) if part)
    axes.set(title=f"Affordability: {subject}", ylabel="Index (100 is just affordable)")
    axes.legend()
