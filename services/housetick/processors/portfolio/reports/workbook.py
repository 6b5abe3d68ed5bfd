"""The sheets of the month-end workbook."""

from collections.abc import Container, Iterator
from importlib import metadata
from pathlib import Path

import xlsxwriter

from housetick.contracts.errors import InputError
from housetick.contracts.portfolio import SPLITS
from housetick.contracts.risk import Risk
from housetick.processors.portfolio.reports.month_end import MonthEnd
from housetick.processors.portfolio.reports.sheets import Sheet, cells_of
from housetick.reports.writing import replacing

_SPLIT_FIELDS = ("name", "loans", "balance", "indexed_value", "weighted_ltv_pct", "negative_equity_loans", "shortfall")
_MIGRATION_FIELDS = ("before", "after", "loans", "balance")
_SOURCE_FIELDS = ("version", "kind", "name", "sha256", "written_at")
_YEAR_FIELDS = (
    "year",
    "indexed_value",
    "weighted_ltv_pct",
    "negative_equity_loans",
    "negative_equity_balance",
    "loans_short",
    "sale_shortfall",
    "expected_loss",
    "balance_without_default",
)
_REFERRAL_FIELDS = (
    "loan_id",
    "postcode",
    "property_type",
    "balance",
    "secured",
    "valuation",
    "valuation_date",
    "indexed_value",
    "ltv_pct",
    "calibrated_value",
    "low_95",
    "low_68",
    "high_68",
    "high_95",
    "bands_doubtful",
    "due",
)
_LIMIT_COLUMNS = ("limit", "status", "value_pct", "amber_pct", "red_pct", "amber_fall_pct", "red_fall_pct", "note")


def write_workbook(path: Path, report: MonthEnd) -> None:
    """Write the seven sheets. Rows go to the disk as they are written, so many referrals take no memory."""
    if path.suffix.lower() != ".xlsx":
        raise InputError(f"{path}: end the workbook's name with .xlsx.")
    hidden_fields = {"sequence", "bands"}
    if not report.valuation.version:  # It comes from files.
        hidden_fields |= {"version", "from_version"}
    subject = f"{report.valuation.portfolio}, as at {report.valuation.as_at}"

    with replacing(path) as scratch, xlsxwriter.Workbook(scratch, {"constant_memory": True}) as workbook:

        def new_sheet(name: str, *, first_width: int) -> Sheet:
            return Sheet(workbook, name=name, subject=subject, first_width=first_width)

        _write_summary(new_sheet("Summary", first_width=40), report, hidden_fields)
        _write_splits(new_sheet("Bands", first_width=28), report)
        _write_movement(new_sheet("Movement", first_width=22), report, hidden_fields)
        _write_stress(new_sheet("Stress", first_width=22), report)
        _write_referrals(new_sheet("Referrals", first_width=18), report)
        _write_rejects(new_sheet("Rejects", first_width=10), report)
        _write_sources(new_sheet("Sources", first_width=10), report)


def _write_summary(sheet: Sheet, report: MonthEnd, hidden_fields: Container[str]) -> None:
    sheet.write_figures(report.valuation, hidden=hidden_fields)
    sheet.write_figures(report.risk, hidden=hidden_fields)
    if report.risk.bands:
        sheet.write_figures(report.risk.bands, hidden=hidden_fields)
    for note in report.risk.notes:
        sheet.write_note(note)


def _write_splits(sheet: Sheet, report: MonthEnd) -> None:
    for split_by in SPLITS:
        sheet.write_records(getattr(report.valuation, split_by), _SPLIT_FIELDS, renamed={"name": split_by})


def _write_movement(sheet: Sheet, report: MonthEnd, hidden_fields: Container[str]) -> None:
    if report.movement:
        sheet.write_figures(report.movement, hidden=hidden_fields)
        sheet.write_records(report.movement.migrations, _MIGRATION_FIELDS)
    else:
        sheet.write_note("There is nothing earlier to compare with.")


def _write_stress(sheet: Sheet, report: MonthEnd) -> None:
    sheet.write_table(("scenario", "weight_pct", "worst_year", *_YEAR_FIELDS), _year_rows(report.risk))
    sheet.write_table(_LIMIT_COLUMNS, _limit_rows(report))


def _year_rows(risk: Risk) -> Iterator[tuple[object, ...]]:
    for scenario in risk.scenarios:
        for year in scenario.years:
            is_worst = year == scenario.worst
            yield (scenario.name, scenario.weight_pct, is_worst, *cells_of(year, _YEAR_FIELDS))


def _limit_rows(report: MonthEnd) -> Iterator[tuple[object, ...]]:
    points = {point.name: point for point in report.breaking_points}
    for limit in report.risk.limits:
        point = points[limit.name]
        yield (
            limit.name,
            "not measured" if limit.is_unknown else limit.status,
            limit.value_pct,
            limit.amber_pct,
            limit.red_pct,
            point.amber_fall_pct,
            point.red_fall_pct,
            " ".join(dict.fromkeys(filter(None, (limit.note, point.note)))),
        )


def _write_referrals(sheet: Sheet, report: MonthEnd) -> None:
    if not report.risk.bands:
        sheet.write_note("Referrals need a calibration, and this portfolio has none.")
    rows = ([loan[field] for field in _REFERRAL_FIELDS] for loan in report.referrals)
    sheet.write_table(_REFERRAL_FIELDS, rows, freeze_headings=True)


def _write_rejects(sheet: Sheet, report: MonthEnd) -> None:
    rows = iter(report.rejects)
    headings = next(rows, None)
    if headings:
        sheet.write_table([str(heading) for heading in headings], rows, freeze_headings=True, headings_as_written=True)
    else:
        sheet.write_note("No row of the tape was rejected.")


def _write_sources(sheet: Sheet, report: MonthEnd) -> None:
    sheet.set_width(column=_SOURCE_FIELDS.index("name"), width=40)
    sheet.set_width(column=_SOURCE_FIELDS.index("sha256"), width=68)
    sheet.write_records(report.sources, _SOURCE_FIELDS)
    sheet.write_note(f"housetick {metadata.version('housetick')}, model revision {report.valuation.model_revision}.")
