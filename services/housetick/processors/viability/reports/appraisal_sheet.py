"""The workbook's sheet that has a benchmark site's appraisal. Its figures are numbers, so a reader can add them up."""

from collections.abc import Callable
from typing import Any

from housetick.contracts.viability import Appraisal
from housetick.processors.viability.reports import appraisal_table
from housetick.processors.viability.reports.appraisal_table import Form

# These are Excel's own codes.
_NUMBER_FORMATS = {
    Form.SHARE: '0"%"',
    Form.EXACT_SHARE: '0.00"%"',
    Form.CHANGE: '+0.00"%";-0.00"%"',
    Form.PRICE: "#,##0.00",
    Form.POUNDS: "#,##0",
}
_HEADING_ROW = 2


def write_appraisal(
    sheet: Any, appraisal: Appraisal, *, cell_source: str | None, matrix_note: str | None, format_of: Callable[..., Any]
) -> None:
    """Write the table and its explanation under a sheet's title. `format_of` makes a format from its properties."""
    sheet.set_column("A:A", width=46)
    sheet.set_column("B:E", width=16)
    if matrix_note:
        sheet.write_string("A2", matrix_note)
    label_heading, *figure_headings = appraisal_table.headings(appraisal)
    sheet.write_string(row=_HEADING_ROW, col=0, string=label_heading, cell_format=format_of(bold=True, bottom=True))
    figure_heading_format = format_of(bold=True, bottom=True, align="right")
    sheet.write_row(row=_HEADING_ROW, col=1, data=figure_headings, cell_format=figure_heading_format)

    lines = appraisal_table.rows(appraisal)
    for row, line in enumerate(lines, start=_HEADING_ROW + 1):
        emphasis = {"bold": line.is_total, "top": line.is_total}
        sheet.write_string(row=row, col=0, string=line.label, cell_format=format_of(**emphasis))
        figures = ["none" if figure is None else figure for figure in line.figures]
        figure_format = format_of(num_format=_NUMBER_FORMATS[line.form], align="right", **emphasis)
        sheet.write_row(row=row, col=1, data=figures, cell_format=figure_format)

    sentences = appraisal_table.explanation(appraisal, cell_source=cell_source)
    sheet.write_column(row=_HEADING_ROW + len(lines) + 2, col=0, data=sentences)
