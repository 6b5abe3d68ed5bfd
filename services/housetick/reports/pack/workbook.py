"""Writing a committee pack as a workbook, with a sheet for each section. Text is always written as text."""

import math
from functools import cache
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
_CHART_TYPES = {ChartKind.STEPS: "bar", ChartKind.LINE: "line", ChartKind.COLUMNS: "column"}
_CHART_ROWS = 15
_CHART_PIXELS = {"width": 720, "height": 280}
_NARROWEST = 16
_WIDEST = 66
_LINE_POINTS = 15
_A4 = 9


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
            widths[column] = min(max(widths[column], len(str(cell)) + 2), _WIDEST)
    return widths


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
            self._row += 1
            self._write_table(table)

    def _write_title(self, title: str, *, font_size: int) -> None:
        self._sheet.write_string(self._row, 0, title, self._format(bold=True, font_size=font_size))
        self._row += 1

    def _write_paragraph(self, text: str) -> None:
        style = self._format(text_wrap=True, valign="top")
        self._sheet.merge_range(self._row, 0, self._row, len(self._widths) - 1, "", style)
        self._sheet.write_string(self._row, 0, text, style)
        # A spreadsheet does not fit a row to merged cells by itself.
        self._sheet.set_row(self._row, _LINE_POINTS * math.ceil(len(text) / sum(self._widths)))
        self._row += 1

    def _write_table(self, table: Table) -> None:
        if table.title:
            self._write_title(table.title, font_size=12)
        for column, heading in enumerate(table.headings):
            align = "right" if table.holds_figures(column) else "left"
            style = self._format(bold=True, bottom=1, bg_color="#E8EEF7", text_wrap=True, align=align)
            self._sheet.write_string(self._row, column, heading, style)
        first_row = self._row + 1
        for position, row in enumerate(table.rows):
            for column, cell in enumerate(row):
                self._write_cell(first_row + position, column, cell, bold=position in table.strong_rows)
        self._row = first_row + len(table.rows)
        for note in table.notes:
            self._write_paragraph(note)
        for chart in table.charts:
            self._sheet.insert_chart(self._row + 1, 0, self._chart(chart, table, first_row=first_row))
            self._row += _CHART_ROWS + 1

    def _write_cell(self, row: int, column: int, cell: Cell, *, bold: bool) -> None:
        if isinstance(cell, Status):
            self._sheet.write_string(row, column, str(cell), self._format(bg_color=_STATUS_COLOURS[cell.colour]))
        elif not isinstance(cell, Figure):
            self._sheet.write_string(row, column, cell, self._format(num_format="@", bold=bold, text_wrap=True))
        elif cell.value is not None:
            self._sheet.write_number(row, column, cell.value, self._format(num_format=_number_format(cell), bold=bold))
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
            drawing.set_x_axis({"visible": False, "major_gridlines": {"visible": False}})
        elif chart.kind is ChartKind.LINE:
            series["marker"] = {"type": "circle"}
        drawing.add_series(series)
        drawing.set_title({"name": chart.title, "name_font": {"size": 11}})
        drawing.set_legend({"none": True})
        drawing.set_size(_CHART_PIXELS)
        return drawing
