"""The Bank of England's rates: the history of Bank Rate, exports from its database, and its spot curves."""

import re

import polars as pl

from housetick.contracts.choices import Feed
from housetick.contracts.periods import Frequency
from housetick.market.series import Series
from housetick.readers.indices.leftovers import listed, note_other_columns, note_rows_left_out
from housetick.readers.indices.observations import Reading, periods, series_in, without_notes
from housetick.readers.tables import Column, Document, Table
from housetick.readers.tables.table import find_table

_BANK_RATE = {"period": ("Date Changed",), "rate": ("Rate",)}
_DATES = {"period": ("Date", "Period", "observation_date")}
_VALUES = ("Value", "Rate", "Rate %", "Obs value", "Observation")
_DESCRIPTIONS = "description|title"
_CODE = re.compile(r"\b(?:IU[DMQA]|CF[MQ])[A-Z0-9]{3,5}\b")
"""Its third letter is the series' frequency."""
_LOWER_CASE_CODE = re.compile(_CODE.pattern, re.I)
_FREQUENCIES = {"D": Frequency.DAILY, "M": Frequency.MONTHLY, "Q": Frequency.QUARTERLY, "A": Frequency.YEARLY}


def read_bank_rate(document: Document) -> Reading | None:
    for table in find_table(document.sheets, _BANK_RATE, list(_BANK_RATE)):
        found = table.columns(_BANK_RATE)
        when = periods(found["period"], Frequency.DAILY)
        series = series_in(table, Feed.RATES, when, "boe/bank-rate", found["rate"], titles="Bank Rate")
        note_other_columns(table)
        return Reading("Bank Rate history", Feed.RATES, [table], series)
    return None


def read_database(document: Document) -> Reading | None:
    """An export has a column for each series, headed by its code; or else one column of codes and one of values."""
    for sheet in document.sheets:
        row = sheet.header_row(_DATES, _DATES)
        if row is None or not any(series_code(cell) for cells in sheet.head[row:] for cell in cells):
            continue
        table = Table(sheet, row)
        dates = table.columns(_DATES)["period"]
        series = _wide_export(table, dates) if any(map(series_code, table.headings)) else _long_export(table, dates)
        if series is not None:
            note_other_columns(table, harmless=_DESCRIPTIONS)
            return Reading("Bank of England database", Feed.RATES, [table], series)
    return None


def series_code(text: str) -> str | None:
    """Find the code of one of the Bank's interest rates, such as IUMBV34, alone or in a title."""
    match = _CODE.search(text) or _LOWER_CASE_CODE.fullmatch(text)
    return match[0].upper() if match else None


def _frequency(code: str) -> Frequency:
    return _FREQUENCIES[code[2]]


def _wide_export(table: Table, dates: Column) -> list[Series]:
    series = []
    for position, heading in enumerate(table.headings):
        if code := series_code(heading):
            title = without_notes(heading.replace(code, ""))
            when = periods(dates, _frequency(code))
            series += series_in(table, Feed.RATES, when, f"boe/{code}", table.at(position), titles=title)
    return series


def _long_export(table: Table, dates: Column) -> list[Series] | None:
    """None if the table does not have one column of codes and one of values."""
    columns = [table.at(position) for position in range(len(table.headings))]
    labels = next((column for column in columns if any(map(series_code, column.text.drop_nulls().unique()))), None)
    if labels is None:
        return None
    rest = [column for column in columns if column.heading not in ("", dates.heading, labels.heading)]
    values = table.column(_VALUES) or (rest[0] if len(rest) == 1 else None)
    if values is None:
        return None
    table.fields[labels.heading] = "series"
    code_by_label = {label: code for label in labels.text.drop_nulls().unique() if (code := series_code(label))}
    codes = labels.text.replace_strict(code_by_label, default=None, return_dtype=pl.String)
    others = sorted(labels.text.filter(codes.is_null()).fill_null("an empty cell").unique())
    note_rows_left_out(table, codes.is_null(), because=f"no interest rate has the code: {listed(others)}")
    series = []
    for frequency in dict.fromkeys(map(_frequency, sorted(code_by_label.values()))):
        wanted = [code for code in code_by_label.values() if _frequency(code) is frequency]
        names = ("boe/" + codes).set(~codes.is_in(wanted).fill_null(False), None)
        series += series_in(table, Feed.RATES, periods(dates, frequency), names, values)
    return series


def read_curves(document: Document) -> Reading | None:
    """Each maturity of a spot curve is a daily series. Forward curves and the short-end sheets follow from them."""
    tables, series, curves = [], [], set()
    for sheet in document.sheets:
        title = sheet.mentions(r"(?m)^UK (?:implied )?(nominal|real|inflation|OIS) spot curve$", 2)
        row = sheet.header_row({"years": ("years:",)}, ["years"])
        if not title or row is None or "short end" in sheet.title:
            continue
        curve = title[1].lower()
        curves.add(f"{curve} curve to {max(map(_years, sheet.head[row])):g} years")
        # The row under the maturities is a leftover of the Bank's macros: empty, "Refresh", or a stray figure.
        spare = len(sheet.head) > row + 1 and not re.search(r"\d", sheet.head[row + 1][0])
        tables.append(table := Table(sheet, row + spare, sheet.head[row]))
        when = periods(table.at(0), Frequency.DAILY)
        for at, heading in enumerate(table.headings):
            if _years(heading):
                years = f"{_years(heading):g}"
                about = f"{title[0]}, {years} years, continuously compounded"
                series += series_in(table, Feed.RATES, when, f"boe/curve/{curve}/{years}y", table.at(at), titles=about)
        note_other_columns(table)
    if not tables:
        return None
    layout = f"Bank of England {', '.join(sorted(curves))}"
    return Reading(layout, Feed.RATES, tables, series, harmless_sheets="forward|short end")


def _years(heading: str) -> float:
    return round(float(heading), 3) if re.fullmatch(r"\d+(\.\d+)?", heading) else 0
