"""The month-end workbook. Text is always written as text, so that no id is taken for a number or a formula."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import astuple, dataclass, fields
from datetime import date
from functools import cache, partial
from importlib import metadata
from pathlib import Path
from typing import Any

import xlsxwriter

from housetick.contracts.errors import InputError
from housetick.contracts.portfolio import Movement, Source, Valuation
from housetick.contracts.risk import BreakingPoint, Risk, StressedYear
from housetick.reports.writing import replacing

_MOST_ROWS = 1_048_000
_REFERRAL_COLUMNS = "loan_id postcode property_type balance secured valuation valuation_date indexed_value ltv_pct"
_REFERRAL_COLUMNS += " calibrated_value low_95 low_68 high_68 high_95 bands_doubtful due"
Rows = Iterable[Sequence[object]]


@dataclass(frozen=True, slots=True)
class MonthEnd:
    valuation: Valuation
    risk: Risk
    breaking_points: Sequence[BreakingPoint]
    movement: Movement | None
    referrals: Iterable[Mapping[str, object]]
    rejects: Rows
    """After a row of headings."""
    sources: Sequence[Source]


def write_month_end(path: Path, report: MonthEnd) -> None:
    if path.suffix.lower() != ".xlsx":
        raise InputError(f"{path}: end the workbook's name with .xlsx.")
    valuation, risk = report.valuation, report.risk
    hidden = ("sequence", "bands", *(() if valuation.version else ("version", "from_version")))
    with replacing(path) as scratch, xlsxwriter.Workbook(scratch, {"constant_memory": True}) as book:
        sheet = partial(_Sheet, book, f"{valuation.portfolio}, as at {valuation.as_at}")
        summary = sheet("Summary", 34)
        for record in filter(None, (valuation, risk, risk.bands)):
            summary.figures(record, hidden)
        summary.notes(risk.notes)
        bands = sheet("Bands", 28)
        for name in ("ltv_bands", "regions", "property_types", "index_levels", "unvalued"):
            bands.records(name, getattr(valuation, name))
        movement = sheet("Movement", 22)
        if report.movement:
            movement.figures(report.movement, hidden)
            movement.records("before", report.movement.migrations)
        else:
            movement.notes(["There is nothing earlier to compare with."])
        _stress(sheet("Stress", 22), report)
        referrals, columns = sheet("Referrals", 18), _REFERRAL_COLUMNS.split()
        referrals.notes([] if risk.bands else ["Referrals need a calibration, and this portfolio has none."])
        referrals.table(columns, ([loan[name] for name in columns] for loan in report.referrals), frozen=True)
        rejects, rows = sheet("Rejects", 10), iter(report.rejects)
        if headings := next(rows, None):
            rejects.table(list(map(str, headings)), rows, frozen=True, as_written=True)
        else:
            rejects.notes(["No row of the tape was rejected."])
        sources = sheet("Sources", 10)
        sources.sheet.set_column(2, 2, 40)
        sources.sheet.set_column(3, 3, 68)
        sources.records("version", report.sources)
        sources.notes([f"housetick {metadata.version('housetick')}, model revision {valuation.model_revision}."])


def _stress(sheet: "_Sheet", report: MonthEnd) -> None:
    risk = report.risk
    years = (
        (each.name, each.weight_pct, year == each.worst, *astuple(year))
        for each in risk.scenarios
        for year in each.years
    )
    sheet.table(["scenario", "weight_pct", "worst_year", *(each.name for each in fields(StressedYear))], years)
    falls = {each.name: astuple(each)[1:] for each in report.breaking_points}
    limits = ((*astuple(each)[:-1], *falls[each.name], each.note) for each in risk.limits)
    sheet.table(
        ["limit", "status", "value_pct", "amber_pct", "red_pct", "amber_fall_pct", "red_fall_pct", "note"], limits
    )


class _Sheet:
    def __init__(self, book: Any, subject: str, name: str, first_width: int) -> None:
        self.sheet, self._row = book.add_worksheet(name), 2
        self._format = cache(lambda **style: book.add_format(style))
        self._written: set[str] = set()
        for column in range(30):
            self.sheet.set_column(column, column, 21 if column else first_width)
        self.sheet.write_string(0, 0, f"{name}: {subject}", self._format(bold=True, font_size=13))

    def notes(self, notes: Iterable[str]) -> None:
        for note in notes:
            self._line([note], [""])

    def figures(self, record: Any, hidden: Sequence[str]) -> None:
        for name in (each.name for each in fields(record) if each.name not in (*hidden, *self._written)):
            if not isinstance(value := getattr(record, name), tuple):
                self._line([_heading(name), value], ["", name], align="right")
                self._written.add(name)
        self._row += 1

    def records(self, first_heading: str, records: Sequence[Any]) -> None:
        if records:
            self.table([first_heading, *(each.name for each in fields(records[0])[1:])], map(astuple, records))

    def table(self, names: Sequence[str], rows: Rows, frozen: bool = False, as_written: bool = False) -> None:
        style = self._format(bold=True, bottom=1, bg_color="#E8EEF7", text_wrap=True)
        for at, name in enumerate(names):
            self.sheet.write_string(self._row, at, name if as_written else _heading(name), style)
        self._row += 1
        if frozen:
            self.sheet.freeze_panes(self._row, 1)
        for row in rows:
            if self._row >= _MOST_ROWS:
                self.notes(["A sheet holds no more rows. Export the rest as CSV or Parquet."])
                break
            self._line(row, names)
        self._row += 1

    def _line(self, cells: Sequence[object], names: Sequence[str], align: str = "left") -> None:
        for at, (cell, name) in enumerate(zip(cells, names, strict=True)):
            if isinstance(cell, bool):
                self.sheet.write_string(self._row, at, "yes" if cell else "no")
            elif isinstance(cell, int | float):
                form = '0.00"%"' if name.endswith("_pct") else "#,##0" if isinstance(cell, int) else "#,##0.00"
                self.sheet.write_number(self._row, at, cell, self._format(num_format=form))
            elif isinstance(cell, date):
                self.sheet.write_datetime(self._row, at, cell, self._format(num_format="yyyy-mm-dd"))
            elif cell is not None:
                self.sheet.write_string(
                    self._row, at, str(cell), self._format(num_format="@", align=align if at else "left")
                )
        self._row += 1


def _heading(field: str) -> str:
    return field.removesuffix("_pct").replace("_", " ").capitalize().replace("ltv", "LTV").replace("Ltv", "LTV")
