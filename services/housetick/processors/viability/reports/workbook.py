"""A policy's matrix as a coloured workbook: a key, any appraisal, a summary, and a sheet for each change in land value.

A policy can import the workbook again as it is. XlsxWriter counts rows and columns from 0.
"""

from functools import cache
from pathlib import Path
from typing import Any

import xlsxwriter

from housetick.processors.viability.model.appraisal_lines import appraise_at_base
from housetick.processors.viability.model.matrix import Cell, positions_in_summary
from housetick.processors.viability.model.policy import Policy
from housetick.processors.viability.reports import appraisal_table
from housetick.processors.viability.reports.appraisal_sheet import write_appraisal
from housetick.processors.viability.reports.colours import Band, band_of, key_of
from housetick.processors.viability.reports.tables import WORKING_HEADINGS, Working, remarks, working_rows
from housetick.reports.writing import replacing

_KEEP_TEXT_AS_TEXT = {"strings_to_formulas": False, "strings_to_urls": False}

# These are Excel's own codes.
_SIGNED_PERCENT = '+General"%";-General"%";0"%"'
_NO_BORDER = 0
_THIN_BORDER = 1
_THICK_BORDER = 5
_A4_PAPER = 9

_BLACK = "#000000"
_GREY_TEXT = "#505050"
_HEADING_GREY = "#E7E6E6"

# Every sheet has its title in row 0. These rows are on the sheets of targets,
_HEADING_ROW = 2
_FIRST_TARGET_ROW = 3
# and these are on the key.
_FIRST_LEGEND_ROW = 3
_WORKING_HEADING_ROW = 9


def write_workbook(path: Path, policy: Policy, working: Working | None) -> None:
    """Write the workbook. If there is a target's working, the key shows it, and the target's cell is boxed."""
    current_cell = policy.matrix.cell_of(working.inputs) if working else None
    with replacing(path) as scratch, xlsxwriter.Workbook(scratch, _KEEP_TEXT_AS_TEXT) as workbook:
        writer = _MatrixWriter(workbook, policy=policy, current_cell=current_cell)
        writer.add_key(working)
        writer.add_appraisal(working)
        writer.add_summary()
        writer.add_full_matrix()


class _MatrixWriter:
    """Adds the sheets for one policy to a workbook."""

    def __init__(self, workbook: Any, *, policy: Policy, current_cell: Cell | None) -> None:
        self._workbook = workbook
        self._policy = policy
        self._price_steps, self._cost_steps, self._land_steps = policy.matrix.axes
        self._current_cell = current_cell
        # Thousands of cells share a few dozen formats, so each is added to the workbook only once.
        self._format = cache(lambda **properties: workbook.add_format(properties))
        self._title_format = self._format(bold=True, font_size=13)
        self._step_format = self._format(bold=True, bg_color=_HEADING_GREY, num_format=_SIGNED_PERCENT, align="center")

    def add_key(self, working: Working | None) -> None:
        """Add the sheet that says what the colours and marks mean, and shows any working."""
        sheet = self._add_sheet(name="Key", title=self._policy.title)
        sheet.set_column("A:C", width=26)
        sheet.set_column("D:G", width=14)
        sheet.write_string("A2", "Affordable-housing targets in percent, by each index's change from its base.")
        self._write_legend(sheet)
        if working and working.inputs:
            self._write_working(sheet, working)
        else:
            sheet.write_column(row=_WORKING_HEADING_ROW, col=0, data=self._remarks_on_the_matrix())

    def add_appraisal(self, working: Working | None) -> None:
        """Add the sheet that has the target's appraisal or, with no working, the site at base, if there is either."""
        if working and working.inputs:
            appraisal = working.appraisal
            cell_source = working.cell_source
            matrix_note = working.matrix_note
        else:
            appraisal = appraise_at_base(self._policy)
            cell_source = None
            matrix_note = self._policy.matrix_note
        if appraisal is not None:
            sheet = self._add_sheet(name="Appraisal", title=appraisal_table.TITLE)
            write_appraisal(sheet, appraisal, cell_source=cell_source, matrix_note=matrix_note, format_of=self._format)

    def add_summary(self) -> None:
        """Add the sheet that has prices and costs in steps of ten, with a block of land values for each cost."""
        price_positions = positions_in_summary(self._price_steps)
        row_headings = ["Build costs", "Land value"]
        first_target_column = len(row_headings)

        sheet = self._add_sheet(name="Summary", title="Summary matrix: house prices across")
        sheet.set_portrait()
        sheet.set_column("A:B", width=12)
        headings = [*row_headings, *(self._price_steps[position] for position in price_positions)]
        sheet.write_row(row=_HEADING_ROW, col=0, data=headings, cell_format=self._step_format)
        sheet.freeze_panes(_FIRST_TARGET_ROW, first_target_column)

        row = _FIRST_TARGET_ROW
        for cost_position in positions_in_summary(self._cost_steps):
            for land_position, land_step in enumerate(self._land_steps):
                steps = [self._cost_steps[cost_position], land_step]
                sheet.write_row(row=row, col=0, data=steps, cell_format=self._step_format)
                for column, price_position in enumerate(price_positions, start=first_target_column):
                    cell = Cell(price=price_position, cost=cost_position, land=land_position)
                    self._write_target(sheet, cell, row=row, column=column)
                row += 1
            # A thin empty row parts one block from the next.
            sheet.set_row(row, height=5)
            row += 1

    def add_full_matrix(self) -> None:
        """Add a sheet for each change in land value, with every price across and every cost down."""
        for land_position, land_step in enumerate(self._land_steps):
            sheet = self._add_sheet(name=f"Land {land_step:+g}%", title=f"Full matrix: land value {land_step:+g}%")
            self._write_grid(sheet, land_position)

    def _add_sheet(self, *, name: str, title: str) -> Any:
        """Add a sheet that has a title, and prints on one page."""
        sheet = self._workbook.add_worksheet(name)
        sheet.write_string("A1", title, self._title_format)
        sheet.set_landscape()
        sheet.set_paper(_A4_PAPER)
        sheet.fit_to_pages(width=1, height=1)
        return sheet

    def _write_legend(self, sheet: Any) -> None:
        fitted_format = self._format(italic=True, font_color=_GREY_TEXT)
        legend = [
            *((band.label, self._format(**_marks_of(band)), band.meaning) for band in key_of(self._policy)),
            ("Boxed", self._format(bold=True, border=_THICK_BORDER), "The current cell"),
            ("Grey italic", fitted_format, "From a fitted formula, not the council's own matrix"),
        ]
        for row, (sample, sample_format, meaning) in enumerate(legend, start=_FIRST_LEGEND_ROW):
            sheet.write_string(row=row, col=0, string=sample, cell_format=sample_format)
            sheet.write_string(row=row, col=1, string=meaning)

    def _remarks_on_the_matrix(self) -> list[str]:
        sentences = [self._policy.matrix_note] if self._policy.matrix_note else []
        if self._policy.site is None:
            matrix = self._policy.matrix
            sentences.append(appraisal_table.why_there_is_none(matrix.generated_as or matrix.file_is))
        return sentences

    def _write_working(self, sheet: Any, working: Working) -> None:
        heading_format = self._format(bold=True, bottom=_THIN_BORDER)
        sheet.write_row(row=_WORKING_HEADING_ROW, col=0, data=WORKING_HEADINGS, cell_format=heading_format)
        empty_row = ()
        remark_rows = [(remark,) for remark in remarks(working)]
        rows = [*working_rows(working.inputs), empty_row, *remark_rows]
        for row, cells in enumerate(rows, start=_WORKING_HEADING_ROW + 1):
            sheet.write_row(row=row, col=0, data=cells)

    def _write_grid(self, sheet: Any, land_position: int) -> None:
        first_target_column = 1
        sheet.set_column("A:A", width=12)
        sheet.set_column(first_col=first_target_column, last_col=len(self._price_steps), width=6)
        headings = ["cost \\ price", *self._price_steps]
        sheet.write_row(row=_HEADING_ROW, col=0, data=headings, cell_format=self._step_format)
        sheet.write_column(row=_FIRST_TARGET_ROW, col=0, data=self._cost_steps, cell_format=self._step_format)
        sheet.freeze_panes(_FIRST_TARGET_ROW, first_target_column)
        for cost_position in range(len(self._cost_steps)):
            row = _FIRST_TARGET_ROW + cost_position
            for price_position in range(len(self._price_steps)):
                cell = Cell(price=price_position, cost=cost_position, land=land_position)
                self._write_target(sheet, cell, row=row, column=first_target_column + price_position)

    def _write_target(self, sheet: Any, cell: Cell, *, row: int, column: int) -> None:
        target_pct = self._policy.matrix.target(cell)
        is_current = cell == self._current_cell
        is_fitted = self._policy.matrix.source(cell) == "fitted"
        cell_format = self._format(
            align="center",
            bold=is_current,
            border=_THICK_BORDER if is_current else _NO_BORDER,
            italic=is_fitted,
            font_color=_GREY_TEXT if is_fitted else _BLACK,
            **_marks_of(band_of(self._policy, cell)),
        )
        sheet.write_number(row=row, col=column, number=target_pct, cell_format=cell_format)


def _marks_of(band: Band | None) -> dict[str, object]:
    """Return the properties of a format that show a band."""
    if band is None:
        return {}
    return {"bg_color": band.colour, "underline": int(band.is_underlined)}
