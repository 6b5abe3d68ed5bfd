"""Reads the Bank of England's rates: the history of Bank Rate, exports from its database, and its spot curves."""

import re
from collections.abc import Iterable

import polars as pl

from housetick.contracts.choices import Feed
from housetick.contracts.periods import Frequency
from housetick.market.series import Series
from housetick.readers.indices.leftovers import listed, note_other_columns, note_rows_left_out
from housetick.readers.indices.observations import Reading, series_in, without_notes
from housetick.readers.indices.periods import (
    read_periods,
)
from housetick.readers.tables import Column, Document, Sheet, Table
from housetick.readers.tables.table import find_tables

_BANK_RATE = {"period": ("Date Changed",), "rate": ("Rate",)}
_DATES = {"period": ("Date", "Period", "observation_date")}
_VALUES = ("Value", "Rate", "Rate %", "Obs value", "Observation")
_DESCRIPTIONS = "description|title"
_CODE = re.compile(r"\b(?:IU[DMQA]|CF[MQ])[A-Z0-9]{3,5}\b")
"""The third letter of a code gives the series' frequency."""
_CODE_IN_ANY_CASE = re.compile(_CODE.pattern, re.I)
_FREQUENCIES = {"D": Frequency.DAILY, "M": Frequency.MONTHLY, "Q": Frequency.QUARTERLY, "A": Frequency.YEARLY}
_CURVE_TITLE = r"(?m)^UK (?:implied )?(?P<curve>nominal|real|inflation|OIS) spot curve$"
_MATURITIES = {"years": ("years:",)}


def read_bank_rate(document: Document) -> Reading | None:
    """Read the history of Bank Rate, which has a row for each change."""
    tables = find_tables(document.sheets, _BANK_RATE, list(_BANK_RATE))
    if not tables:
        return None
    table = tables[0]
    columns = table.columns(_BANK_RATE)
    periods = read_periods(columns["period"], Frequency.DAILY)
    series = series_in(
        table, feed=Feed.RATES, periods=periods, names="boe/bank-rate", values=columns["rate"], titles="Bank Rate"
    )
    note_other_columns(table)
    return Reading(layout="Bank Rate history", feed=Feed.RATES, tables=[table], series=series)


def read_database(document: Document) -> Reading | None:
    """Read an export from the database.

    A wide export has a column for each series, headed by its code. A long one has a column of codes and one of values.
    """
    for sheet in document.sheets:
        row = sheet.header_row(_DATES, ["period"])
        if row is None or not any(map(_has_a_code, sheet.head[row:])):
            continue
        table = Table(sheet, row)
        dates = table.columns(_DATES)["period"]
        series = _wide_export(table, dates) if _has_a_code(table.headings) else _long_export(table, dates)
        if series is not None:
            note_other_columns(table, harmless=_DESCRIPTIONS)
            return Reading(layout="Bank of England database", feed=Feed.RATES, tables=[table], series=series)
    return None


def series_code(text: str) -> str | None:
    """Find the code of one of the Bank's interest rates, such as IUMBV34, alone or in a title."""
    match = _CODE.search(text) or _CODE_IN_ANY_CASE.fullmatch(text)
    return match[0].upper() if match else None


def _has_a_code(cells: Iterable[str]) -> bool:
    return any(map(series_code, cells))


def _frequency(code: str) -> Frequency:
    return _FREQUENCIES[code[2]]


def _wide_export(table: Table, dates: Column) -> list[Series]:
    series = []
    for position, heading in enumerate(table.headings):
        if code := series_code(heading):
            title = without_notes(heading.replace(code, ""))
            periods = read_periods(dates, _frequency(code))
            series += series_in(
                table,
                feed=Feed.RATES,
                periods=periods,
                names=f"boe/{code}",
                values=table.column_at(position),
                titles=title,
            )
    return series


def _long_export(table: Table, dates: Column) -> list[Series] | None:
    """Return None if the table does not have one column of codes and one of values."""
    columns = [table.column_at(position) for position in range(len(table.headings))]
    labels = next((column for column in columns if _has_a_code(column.text.drop_nulls().unique())), None)
    if labels is None:
        return None
    values = table.column(_VALUES)
    if values is None:
        others = [column for column in columns if column.heading not in ("", dates.heading, labels.heading)]
        if len(others) != 1:
            return None
        values = others[0]
    table.fields[labels.heading] = "series"

    code_by_label = {}
    for label in labels.text.drop_nulls().unique():
        if code := series_code(label):
            code_by_label[label] = code
    codes = labels.text.replace_strict(code_by_label, default=None, return_dtype=pl.String)
    unknown = sorted(labels.text.filter(codes.is_null()).fill_null("an empty cell").unique())
    note_rows_left_out(table, codes.is_null(), because=f"no interest rate has the code: {listed(unknown)}")

    codes_by_frequency: dict[Frequency, list[str]] = {}
    for code in sorted(code_by_label.values()):
        codes_by_frequency.setdefault(_frequency(code), []).append(code)
    series = []
    for frequency, wanted in codes_by_frequency.items():
        other_rows = ~codes.is_in(wanted).fill_null(False)
        names = ("boe/" + codes).set(other_rows, None)
        series += series_in(table, feed=Feed.RATES, periods=read_periods(dates, frequency), names=names, values=values)
    return series


def read_curves(document: Document) -> Reading | None:
    """Read each maturity of a spot curve as a daily series. The forward and short-end sheets follow from these."""
    tables = []
    series = []
    descriptions = set()
    for sheet in document.sheets:
        title = sheet.mentions(_CURVE_TITLE, rows=2)
        row = sheet.header_row(_MATURITIES, ["years"])
        if not title or row is None or "short end" in sheet.title:
            continue
        curve = title["curve"].lower()
        longest = max(map(_years, sheet.head[row]))
        descriptions.add(f"{curve} curve to {longest:g} years")
        table = _curve_table(sheet, row)
        tables.append(table)
        series += _maturities(table, curve=curve, title=title[0])
    if not tables:
        return None
    layout = f"Bank of England {', '.join(sorted(descriptions))}"
    return Reading(layout=layout, feed=Feed.RATES, tables=tables, series=series, harmless_sheets="forward|short end")


def _curve_table(sheet: Sheet, header_row: int) -> Table:
    """Skip the row under the maturities if it has no date. The Bank's macros leave "Refresh" or a figure there."""
    headings = sheet.head[header_row]
    next_row = header_row + 1
    if next_row < len(sheet.head) and not re.search(r"\d", sheet.head[next_row][0]):
        return Table(sheet, next_row, headings)
    return Table(sheet, header_row, headings)


def _maturities(table: Table, *, curve: str, title: str) -> list[Series]:
    periods = read_periods(table.column_at(0), Frequency.DAILY)
    series = []
    for position, heading in enumerate(table.headings):
        if years := _years(heading):
            series += series_in(
                table,
                feed=Feed.RATES,
                periods=periods,
                names=f"boe/curve/{curve}/{years:g}y",
                values=table.column_at(position),
                titles=f"{title}, {years:g} years, continuously compounded",
            )
    note_other_columns(table)
    return series


def _years(heading: str) -> float:
    """Return the maturity that a heading gives, or 0 if it gives none."""
    return round(float(heading), 3) if re.fullmatch(r"\d+(\.\d+)?", heading) else 0
