"""Writing a committee pack as one HTML page that prints on A4. It needs no other file, and runs no script."""

import base64
import math
from collections.abc import Sequence
from functools import partial
from itertools import accumulate
from pathlib import Path
from typing import Any

from housetick.reports.charts import BLUE, GREY, ORANGE, drawn
from housetick.reports.pack.contents import Chart, ChartKind, Figure, Pack, Status, Table
from housetick.reports.pages import render_page

_TEMPLATE = Path(__file__).with_name("pack.html")
_MOST_ROWS = 80
"""A longer table is cut short on the page, with a note. The workbook has all of it."""
_MOST_LABELS_ON_AN_AXIS = 8
_ROOM_FOR_LABELS = 0.3

_Points = Sequence[tuple[str, Figure]]


def write_page(path: Path, pack: Pack) -> None:
    render_page(path, _TEMPLATE, pack=pack, image_of=_image_of, colour_of=_colour_of, most_rows=_MOST_ROWS)


def _colour_of(cell: object) -> str:
    return cell.colour if isinstance(cell, Status) else ""


def _image_of(table: Table, chart: Chart) -> str:
    """Return a chart as an SVG image in base 64."""
    points = table.points_of(chart)
    draw, inches = {
        ChartKind.STEPS: (_draw_steps, (8.5, 0.7 + 0.27 * (len(points) + 1))),
        ChartKind.LINE: (_draw_line, (4.2, 2.5)),
        ChartKind.COLUMNS: (_draw_columns, (8.5, 2.8)),
    }[chart.kind]
    return base64.b64encode(drawn(partial(draw, points), size=inches)).decode()


def _draw_steps(points: _Points, drawing: Any) -> None:
    """Each step starts where the last ended. The axis is the change alone, because the level would dwarf the steps."""
    changes = [figure.value or 0 for _, figure in points]
    net = Figure(math.fsum(changes), points[0][1].unit, is_a_change=True)
    ends = list(accumulate(changes, initial=0))
    axes = drawing.subplots()
    bars = axes.barh(
        range(len(points) + 1),
        [*changes, net.value],
        left=[*ends[:-1], 0],
        color=[*(BLUE if change > 0 else ORANGE for change in changes), GREY],
        tick_label=[*(label for label, _ in points), "Net change"],
    )
    axes.bar_label(bars, [*(figure.briefly for _, figure in points), net.briefly], padding=4)
    room = (max(ends) - min(ends) or 1) * _ROOM_FOR_LABELS
    axes.set(xlim=(min(ends) - room, max(ends) + room), xticks=[])
    axes.axvline(0, color=GREY, linewidth=0.8)
    axes.spines[["bottom", "left"]].set_visible(False)
    axes.invert_yaxis()


def _draw_line(points: _Points, drawing: Any) -> None:
    axes = _axes_for(points, drawing)
    axes.plot(_values(points), marker="o")
    axes.margins(x=0.08, y=0.2)


def _draw_columns(points: _Points, drawing: Any) -> None:
    _axes_for(points, drawing).bar(range(len(points)), _values(points))


def _values(points: _Points) -> list[float]:
    """A missing figure leaves a gap."""
    return [math.nan if figure.value is None else figure.value for _, figure in points]


def _axes_for(points: _Points, drawing: Any) -> Any:
    axes = drawing.subplots()
    labelled = range(len(points) - 1, -1, -math.ceil(len(points) / _MOST_LABELS_ON_AN_AXIS))
    axes.set_xticks(labelled, [points[position][0] for position in labelled], rotation=30, ha="right")
    axes.yaxis.set_major_formatter(lambda value, _position: Figure(value, points[0][1].unit).briefly)
    axes.locator_params(axis="y", nbins=4)
    return axes
