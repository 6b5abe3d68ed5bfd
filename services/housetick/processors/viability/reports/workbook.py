"""The summary and full matrices as a coloured workbook. The full one can be imported again as it is."""

from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any

import xlsxwriter

from housetick.contracts.viability import IndexInput
from housetick.processors.viability.model.policy import Cell, Policy
from housetick.processors.viability.reports.tables import WORKING_HEADINGS, Worked, remarks, working_rows
from housetick.reports.writing import replacing

_SUMMARY_STEP = 10
_SIGNED = '+General"%";-General"%";0"%"'
_LOW, _HIGH = "#F4B6AD", "#9CC3E6"


def write_workbook(path: Path, policy: Policy, worked: Worked | None) -> None:
    with (
        replacing(path) as scratch,
        xlsxwriter.Workbook(scratch, {"strings_to_formulas": False, "strings_to_urls": False}) as book,
    ):
        writer = _Writer(book, policy, _cell(policy, worked.inputs) if worked else None)
        writer.key(worked)
        writer.summary()
        for land in range(len(policy.matrix.axes[2])):
            writer.grid(land)


def _cell(policy: Policy, inputs: Sequence[IndexInput]) -> Cell | None:
    found = [
        axis.index(each.step_pct)
        for axis, each in zip(policy.matrix.axes, inputs, strict=False)
        if each.step_pct in axis
    ]
    return (found[0], found[1], found[2]) if len(found) == 3 else None


class _Writer:
    def __init__(self, book: Any, policy: Policy, current: Cell | None) -> None:
        self._book, self._policy, self._matrix, self._current = book, policy, policy.matrix, current
        self._format = cache(lambda **style: book.add_format(style))
        self._title = self._format(bold=True, font_size=13)
        self._heading = self._format(bold=True, bg_color="#E7E6E6", num_format=_SIGNED, align="center")

    def _colour(self, target: int) -> str:
        low, high = self._policy.low_below_pct, self._policy.high_from_pct
        if not low <= target < high:
            return _LOW if target < low else _HIGH
        depth = (target - low) / (high - low)
        return "#" + "".join(
            f"{round(pale + (deep - pale) * depth):02X}" for pale, deep in ((255, 99), (250, 190), (205, 123))
        )

    def _put(self, sheet: Any, row: int, column: int, cell: Cell) -> None:
        target = self._matrix.target(cell)
        style = self._format(
            bg_color=self._colour(target),
            align="center",
            bold=cell == self._current,
            border=5 if cell == self._current else 0,
            italic=self._matrix.source(cell) == "fitted",
            font_color="#505050" if self._matrix.source(cell) == "fitted" else "#000000",
            underline=int(cell == self._matrix.base_cell),
        )
        sheet.write_number(row, column, target, style)

    def _sheet(self, name: str, title: str) -> Any:
        sheet = self._book.add_worksheet(name)
        sheet.write_string(0, 0, title, self._title)
        sheet.set_landscape()
        sheet.set_paper(9)
        sheet.fit_to_pages(1, 1)
        return sheet

    def key(self, worked: Worked | None) -> None:
        policy, sheet = self._policy, self._sheet("Key", self._policy.title)
        sheet.set_column(0, 2, 26)
        sheet.set_column(3, 6, 14)
        sheet.write_string(1, 0, "Affordable-housing targets in percent, by each index's change from its base.")
        legend = [
            (f"Under {policy.low_below_pct}%", "Probably not worth seeking", self._format(bg_color=_LOW)),
            (f"{policy.high_from_pct}% and over", "Near the cap", self._format(bg_color=_HIGH)),
            ("Underlined", "The base cell", self._format(underline=1)),
            ("Boxed", "The current cell", self._format(bold=True, border=5)),
            (
                "Grey italic",
                "From a fitted formula, not the council's own matrix",
                self._format(italic=True, font_color="#505050"),
            ),
        ]
        for row, (sample, meaning, style) in enumerate(legend, start=3):
            sheet.write_string(row, 0, sample, style)
            sheet.write_string(row, 1, meaning)
        if worked and worked.inputs:
            sheet.write_row(9, 0, WORKING_HEADINGS, self._format(bold=True, bottom=1))
            for row, cells in enumerate(
                [*working_rows(worked.inputs), (), *((each,) for each in remarks(worked))], start=10
            ):
                sheet.write_row(row, 0, cells)

    def summary(self) -> None:
        """Price and cost in steps of ten, each cell holding every land value."""
        axes, sheet = self._matrix.axes, self._sheet("Summary", "Summary matrix: house prices across")
        prices, costs = ([at for at, step in enumerate(axis) if step % _SUMMARY_STEP == 0] for axis in axes[:2])
        sheet.set_portrait()
        sheet.set_column(0, 1, 12)
        sheet.write_row(2, 0, ["Build costs", "Land value", *(axes[0][at] for at in prices)], self._heading)
        sheet.freeze_panes(3, 2)
        row = 3
        for cost in costs:
            for land, step in enumerate(axes[2]):
                sheet.write_row(row, 0, [axes[1][cost], step], self._heading)
                for column, price in enumerate(prices, start=2):
                    self._put(sheet, row, column, (price, cost, land))
                row += 1
            sheet.set_row(row, 5)
            row += 1

    def grid(self, land: int) -> None:
        prices, costs, lands = self._matrix.axes
        sheet = self._sheet(f"Land {lands[land]:+g}%", f"Full matrix: land value {lands[land]:+g}%")
        sheet.set_column(0, 0, 12)
        sheet.set_column(1, len(prices), 6)
        sheet.write_row(2, 0, ["cost \\ price", *prices], self._heading)
        sheet.write_column(3, 0, costs, self._heading)
        sheet.freeze_panes(3, 1)
        for cost in range(len(costs)):
            for price in range(len(prices)):
                self._put(sheet, cost + 3, price + 1, (price, cost, land))
