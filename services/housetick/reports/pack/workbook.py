"""Writing a committee pack as a workbook, with a sheet for each section. Text is always written as text."""

import textwrap
from collections.abc import Sequence
from functools import cache, partial
from pathlib import Path
from typing import Any

import xlsxwriter

from housetick.contracts.slices import MeasureUnit
from housetick.reports.charts import BLUE, ORANGE
from housetick.reports.pack.contents import Cell, Chart, ChartKind, Figure, Pack, Section, Status, Table
from housetick.reports.writing import replacing

_NUMBER_FORMATS = {
    MeasureUnit.COUNT: "#,##0",
    MeasureUnit.POUNDS: '"£"#,##0',
    MeasureUnit.PERCENT: '0.00"%"',
    MeasureUnit.NUMBER: "#,##0.00##",
}
_STATUS_COLOURS = {"red": "#FBD5D5", "amber": "#FDE9C4", "green": "#D9F0E1"}
_FOR_TEXT = {"align": "left", "indent": 1}
_FOR_FIGURES = {"align": "right"}
_CHART_TYPES = {ChartKind.STEPS: "bar", ChartKind.LINE: "line", ChartKind.COLUMNS: "column"}
_CHART_ROWS = 15
_ROWS_OF_HEADINGS = 4
"""This much is allowed for a table's title and its wrapped headings."""
_CHART_PIXELS = {"width": 720, "height": 280}
_NARROWEST = 18
_WIDEST = 66
_LINE_POINTS = 15
_TITLE_POINTS = 19
_A4 = 9
_PAGE_WIDTH_POINTS = 741
_PAGE_HEIGHT_POINTS = 480
"""These are of A4 on its side, within the margins."""
_POINTS_A_CHARACTER = 5.25
_CHARACTERS_OF_PADDING = 3
_ROOM_FOR_A_LABEL = 0.25
"""The share of the span of a chart's bars that is left free on each side of them."""


def write_workbook(path: Path, pack: Pack) -> None:
    with replacing(path) as scratch, xlsxwriter.Workbook(scratch) as workbook:
        for section in pack.sections:
            _SectionSheet(workbook, pack, section).write()


def _number_format(figure: Figure) -> str:
    if not figure.is_a_change:
        return _NUMBER_FORMATS[figure.unit]
    size = '0.00" pts"' if figure.unit is MeasureUnit.PERCENT else _NUMBER_FORMATS[figure.unit]
    return f"+{size};-{size};{size}"


def _column_widths(section: Section) -> list[int]:
    """Return a width for each column that fits its cells in every table. Headings wrap."""
    widths = [_WIDEST // 2, *[_NARROWEST] * max([4, *(len(table.headings) - 1 for table in section.tables)])]
    for row in (row for table in section.tables for row in table.rows):
        for column, cell in enumerate(row):
            widths[column] = min(max(widths[column], len(str(cell)) + _CHARACTERS_OF_PADDING), _WIDEST)
    return widths


def _height_for(cells: Sequence[Cell], widths: Sequence[int]) -> int:
    """Return the points that a row needs for its wrapped text. Not every spreadsheet works that out for itself."""
    wrapped = (
        textwrap.wrap(str(cell), width - _CHARACTERS_OF_PADDING) for cell, width in zip(cells, widths, strict=False)
    )
    return _LINE_POINTS * max(1, *map(len, wrapped))


def _axis_for_steps(figures: Sequence[Figure]) -> dict[str, Any]:
    """Return a hidden axis that is long enough to keep each bar's figure clear of the names of the steps."""
    ends = [0, *(figure.value or 0 for figure in figures)]
    room = (max(ends) - min(ends)) * _ROOM_FOR_A_LABEL or 1
    return {"visible": False, "major_gridlines": {"visible": False}, "min": min(ends) - room, "max": max(ends) + room}


class _SectionSheet:
    """One section, written from top to bottom. A table's charts go under it, so that the sheet prints as it looks."""

    def __init__(self, workbook: Any, pack: Pack, section: Section) -> None:
        self._workbook = workbook
        self._sheet = workbook.add_worksheet(section.title)
        self._format = cache(lambda **style: workbook.add_format(style))
        self._pack = pack
        self._section = section
        self._widths = _column_widths(section)
        self._row = 0
        self._page_breaks: list[int] = []
        self._points_on_page = 0

    def write(self) -> None:
        self._sheet.hide_gridlines(2)
        self._sheet.set_landscape()
        self._sheet.set_paper(_A4)
        self._sheet.fit_to_pages(1, 0)
        for column, width in enumerate(self._widths):
            self._sheet.set_column(column, column, width)
        self._write_title(f"{self._section.title}: {self._pack.title}", font_size=14)
        for sentence in (self._pack.subtitle, *self._section.introduction):
            self._write_paragraph(sentence)
        for table in self._section.tables:
            self._end_row()
            self._write_table(table)
        self._sheet.set_h_pagebreaks(self._page_breaks)

    def _end_row(self, points: int = _LINE_POINTS) -> None:
        self._keep_together(points)
        self._sheet.set_row(self._row, points)
        self._points_on_page += points
        self._row += 1

    def _keep_together(self, points: int) -> None:
        """Start a printed page here if the next rows will not fit on this one, and would on that."""
        # A wide sheet is shrunk to the page's width, and so has more rows on a page.
        page = _PAGE_HEIGHT_POINTS * max(1, sum(self._widths) * _POINTS_A_CHARACTER / _PAGE_WIDTH_POINTS)
        if points <= page < self._points_on_page + points:
            self._page_breaks.append(self._row)
            self._points_on_page = 0

    def _write_title(self, title: str, *, font_size: int) -> None:
        self._sheet.write_string(self._row, 0, title, self._format(bold=True, font_size=font_size))
        self._end_row(_TITLE_POINTS)

    def _write_paragraph(self, text: str) -> None:
        style = self._format(text_wrap=True, valign="top")
        self._sheet.merge_range(self._row, 0, self._row, len(self._widths) - 1, "", style)
        self._sheet.write_string(self._row, 0, text, style)
        self._end_row(_height_for([text], [sum(self._widths)]))

    def _write_table(self, table: Table) -> None:
        rows_with_first_chart = len(table.rows) + len(table.notes) + _ROWS_OF_HEADINGS
        if table.charts:
            rows_with_first_chart += _CHART_ROWS
        if table is not self._section.tables[0]:
            self._keep_together(rows_with_first_chart * _LINE_POINTS)
        if table.title:
            self._write_title(table.title, font_size=12)
        for column, heading in enumerate(table.headings):
            alignment = _FOR_FIGURES if table.holds_figures(column) else _FOR_TEXT
            style = self._format(bold=True, bottom=1, bg_color="#E8EEF7", text_wrap=True, **alignment)
            self._sheet.write_string(self._row, column, heading, style)
        self._end_row(_height_for(table.headings, self._widths))
        first_row = self._row
        for position, row in enumerate(table.rows):
            for column, cell in enumerate(row):
                self._write_cell(self._row, column, cell, bold=position in table.strong_rows)
            self._end_row(_height_for(row, self._widths))
        for note in table.notes:
            self._write_paragraph(note)
        for chart in table.charts:
            self._end_row()
            self._keep_together(_CHART_ROWS * _LINE_POINTS)
            self._sheet.insert_chart(self._row, 0, self._chart(chart, table, first_row=first_row))
            for _ in range(_CHART_ROWS):
                self._end_row()

    def _write_cell(self, row: int, column: int, cell: Cell, *, bold: bool) -> None:
        style = partial(self._format, bold=bold, valign="top")
        if isinstance(cell, Status):
            self._sheet.write_string(row, column, str(cell), style(bg_color=_STATUS_COLOURS[cell.colour], **_FOR_TEXT))
        elif not isinstance(cell, Figure):
            self._sheet.write_string(row, column, cell, style(num_format="@", text_wrap=True, **_FOR_TEXT))
        elif cell.value is not None:
            self._sheet.write_number(row, column, cell.value, style(num_format=_number_format(cell), **_FOR_FIGURES))
        # A missing figure is left empty, because a chart would draw text as zero.

    def _chart(self, chart: Chart, table: Table, *, first_row: int) -> Any:
        """Return a chart of the spreadsheet's own, which reads the table's cells."""
        top = first_row + chart.rows[0]
        bottom = first_row + chart.rows[-1]
        figures = [figure for _, figure in table.points_of(chart)]
        series: dict[str, Any] = {
            "categories": [self._section.title, top, 0, bottom, 0],
            "values": [self._section.title, top, chart.column, bottom, chart.column],
        }
        drawing = self._workbook.add_chart({"type": _CHART_TYPES[chart.kind]})
        if chart.kind is ChartKind.STEPS:
            series["points"] = [{"fill": {"color": BLUE if (figure.value or 0) > 0 else ORANGE}} for figure in figures]
            series["data_labels"] = {"value": True}
            drawing.set_y_axis({"reverse": True, "label_position": "low"})
            drawing.set_x_axis(_axis_for_steps(figures))
        else:
            gridlines = {"visible": True, "line": {"color": "#D9D9D9"}}
            drawing.set_y_axis({"num_format": _NUMBER_FORMATS[figures[0].unit], "major_gridlines": gridlines})
            drawing.set_x_axis({"label_position": "low"})
        if chart.kind is ChartKind.LINE:
            series["marker"] = {"type": "circle"}
        drawing.add_series(series)
        drawing.set_title({"name": chart.title, "name_font": {"size": 11}})
        drawing.set_legend({"none": True})
        drawing.set_size(_CHART_PIXELS)
        return drawing
