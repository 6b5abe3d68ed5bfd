"""Dates and periods as people write them. Whether the day or the month comes first is settled for a whole column."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, timedelta

import polars as pl

from housetick.contracts.choices import DateOrder
from housetick.contracts.periods import Frequency
from housetick.readers.tables.cells import FULL_WIDTH_OFFSET
from housetick.readers.tables.table import Column

_MONTH_NAMES = "january february march april may june july august september october november december"
MONTHS = {
    **{name: number for number, name in enumerate(_MONTH_NAMES.split(), start=1)},
    **{name[:3]: number for number, name in enumerate(_MONTH_NAMES.split(), start=1)},
    "sept": 9,
}
"""The number of each month, by its name or its short name in lower case."""

_FOOTNOTE_MARKS = re.compile(r"\[[^\]]*\]|\([a-z]\)|\*+$")
_TIME_OF_DAY = re.compile(r"[ t]+\d{1,2}:\d\d(:\d\d(\.\d+)?)? ?([ap]m)? ?(z|utc|gmt|[+-]\d\d(:?\d\d)?)?$")
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,? ")
_TO_ASCII = {
    **{ord(character) + FULL_WIDTH_OFFSET: character for character in "0123456789./-"},
    **{ord(dash): "-" for dash in "\u2010\u2011\u2013\u2212"},
}
_EXCEL_DATE = re.compile(r"(?P<days>[1-7]\d{4})([.,]\d+)?", re.ASCII)
"""Excel counts days, and the fraction is the time of day. These are the years from 1927 to 2119."""
_EXCEL_DAY_ZERO = date(1899, 12, 30)
_DIGITS_SAVED_AS_A_FLOAT = re.compile(r"^(\d{6}|\d{8})\.0$")
_THREE_NUMBERS = re.compile(r"(?<!\d)\d\d?\D+\d\d?\D+\d\d")
_CENTURY_TURNS_AT = 50
"""A two-digit year below this is in the 2000s."""
_EARLIEST = date(1600, 1, 1)
_LATEST = date(2199, 12, 31)
_ISO_DATE = r"^\d{4}-\d\d-\d\d$"
_SAMPLE_ROWS = 100

_YEAR = r"(?P<year>\d{4}|\d\d)"
_FULL_YEAR = r"(?P<year>\d{4})"
_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th)?"
_MONTH_NAME = r"(?P<month>[a-z]{3,})"
_QUARTER = r"(?P<quarter>[1-4])"
_GAP = r"[-/., ']+"
_FORMS = [
    re.compile(form, re.ASCII)
    for form in (
        rf"(?:q|quarter ){_QUARTER}{_GAP}{_YEAR}",  # Q1 2019
        rf"{_FULL_YEAR}{_GAP}(?P<month>\d\d?|[a-z]+)(?:{_GAP}(?P<day>\d\d?))?",  # 2019-03-04, 2019 Mar
        rf"(?P<first>\d\d?){_GAP}(?P<second>\d\d?){_GAP}{_YEAR}",  # 04/03/2019, 03/04/19
        rf"{_DAY}[-/., ]*{_MONTH_NAME}[-/., ]*{_YEAR}",  # 4 Mar 19
        rf"{_MONTH_NAME}{_GAP}{_DAY}{_GAP}{_YEAR}",  # March 4, 2019
        rf"{_MONTH_NAME}[-/., ']*{_YEAR}",  # Mar-19
        rf"(?P<month>\d\d?){_GAP}{_FULL_YEAR}",  # 03/2019
        rf"{_QUARTER}q[-/ ]?{_YEAR}",  # 1Q19
        rf"{_FULL_YEAR}[-/: ]?q{_QUARTER}",  # 2019Q1
        rf"{_FULL_YEAR}[- ]?m(?P<month>\d\d?)",  # 2019M03
        rf"{_FULL_YEAR}(?:(?P<month>\d\d)(?P<day>\d\d)?)?",  # 2019, 201903, 20190304
    )
]


@dataclass(frozen=True, slots=True)
class Stamp:
    """The period that a cell names: its first day, and whether it is a day, a month, a quarter or a year."""

    day: date
    frequency: Frequency


_Readings = dict[str, Stamp | None]
"""What each text means, or None if it is not a date."""


def read_stamp(text: str, order: DateOrder = DateOrder.DAY_FIRST) -> Stamp | None:
    """Return the period that the text names, or None if it names none."""
    text = _tidied(text)
    if excel_date := _EXCEL_DATE.fullmatch(text):
        return Stamp(_EXCEL_DAY_ZERO + timedelta(days=int(excel_date["days"])), Frequency.DAILY)
    for form in _FORMS:
        if match := form.fullmatch(text):
            return _stamp_from(match.groupdict(), order)
    return None


def _tidied(text: str) -> str:
    """Put the text in lower case, without footnote marks, spare spaces, a weekday or a time."""
    text = _FOOTNOTE_MARKS.sub("", text.translate(_TO_ASCII).lower())
    text = " ".join(text.split())
    text = _WEEKDAY.sub("", _TIME_OF_DAY.sub("", text))
    return _DIGITS_SAVED_AS_A_FLOAT.sub(r"\1", text)


def _stamp_from(parts: dict[str, str], order: DateOrder) -> Stamp | None:
    """Make a stamp from the groups that one of the forms has matched. Return None if there is no such date."""
    year = int(parts["year"])
    if len(parts["year"]) == 2:
        year += 2000 if year < _CENTURY_TURNS_AT else 1900
    if not _EARLIEST.year <= year <= _LATEST.year:
        return None

    if "first" in parts and order is DateOrder.DAY_FIRST:
        parts = {"day": parts["first"], "month": parts["second"]}
    elif "first" in parts:
        parts = {"month": parts["first"], "day": parts["second"]}

    if quarter := parts.get("quarter"):
        return Stamp(date(year, int(quarter) * 3 - 2, 1), Frequency.QUARTERLY)
    month = parts.get("month")
    if not month:
        return Stamp(date(year, 1, 1), Frequency.YEARLY)
    try:
        month_number = int(month) if month.isdigit() else MONTHS[month]
        if day := parts.get("day"):
            return Stamp(date(year, month_number, int(day)), Frequency.DAILY)
        return Stamp(date(year, month_number, 1), Frequency.MONTHLY)
    except (KeyError, ValueError):
        return None


def stamps(column: Column, *, regular: bool = False) -> dict[str, Stamp]:
    """Return what each distinct cell means. Cells that are not dates are recorded as problems.

    In a `regular` column, such as a series' periods, a part that is always 1 is the day.
    """
    texts = column.text.unique().drop_nulls().to_list()
    if regular and len(texts) > 1 and all(map(spans_two_years, texts)):
        column.reject(column.text.is_not_null(), "may be a financial year. Write the month in which it ends instead")
        return {}

    readings = {text: read_stamp(text) for text in texts}
    month_first = _that_differ_month_first(readings)
    order = _recorded_order(column, day_first=readings, month_first=month_first, regular=regular)
    if order is DateOrder.MONTH_FIRST:
        readings |= month_first

    if unread := [text for text, stamp in readings.items() if stamp is None]:
        never_dates = [text for text in unread if text not in month_first]
        dates_in_the_other_order = [text for text in unread if text in month_first]
        column.reject(column.text.is_in(never_dates), "is not a date")
        column.reject(column.text.is_in(dates_in_the_other_order), f"is not a date in a column that is {order}")
    return {text: stamp for text, stamp in readings.items() if stamp}


def days_where_readable(column: Column) -> pl.Series:
    """Return the dates in a column, and null for a cell that is not one. Such a cell does not reject its row."""
    texts = column.text.unique().drop_nulls().to_list()
    day_first = {text: read_stamp(text) for text in texts}
    month_first = _that_differ_month_first(day_first)
    order = _recorded_order(column, day_first=day_first, month_first=month_first, regular=False)
    readings = {text: read_stamp(text, order) for text in texts}
    day_by_text = {text: stamp.day for text, stamp in readings.items() if stamp}
    return column.text.replace_strict(day_by_text, default=None, return_dtype=pl.Date)


def _recorded_order(column: Column, *, day_first: _Readings, month_first: _Readings, regular: bool) -> DateOrder:
    """Settle the order, and record how the column is read. The record names the order only if it matters."""
    if not month_first:
        column.read_as("dates")
        return column.table.sheet.options.date_order or DateOrder.DAY_FIRST
    order = _settled_order(column, day_first=day_first, month_first=month_first, regular=regular)
    column.read_as(f"dates, {order.replace('-', ' ')}")
    return order


def spans_two_years(text: str) -> bool:
    """Tell whether the text is like 2010-11, which could also be November 2010."""
    match = re.fullmatch(r"(?P<year>\d{4})[-/](?P<ending>\d\d)", text, re.ASCII)
    return match is not None and (int(match["year"]) + 1) % 100 == int(match["ending"])


def _that_differ_month_first(day_first: _Readings) -> _Readings:
    """Read again with the month first, and return only the readings that change."""
    month_first = {}
    for text, stamp in day_first.items():
        tidied = _tidied(text)
        starts_with_year = tidied[:4].isdigit()
        if starts_with_year or not _THREE_NUMBERS.search(tidied):
            continue
        other = read_stamp(text, DateOrder.MONTH_FIRST)
        if other != stamp:
            month_first[text] = other
    return month_first


def _settled_order(column: Column, *, day_first: _Readings, month_first: _Readings, regular: bool) -> DateOrder:
    """Take the user's word for the order, or else the order in which more of the rows are dates."""
    if stated := column.table.sheet.options.date_order:
        return stated
    rows_only_day_first = column.text.is_in([text for text in month_first if month_first[text] is None]).sum()
    rows_only_month_first = column.text.is_in([text for text in month_first if day_first[text] is None]).sum()
    if rows_only_day_first or rows_only_month_first:
        order = DateOrder.DAY_FIRST if rows_only_day_first >= rows_only_month_first else DateOrder.MONTH_FIRST
    elif regular and _all_start_a_month(day_first[text] for text in month_first):
        order = DateOrder.DAY_FIRST
    elif regular and _all_start_a_month(month_first.values()):
        order = DateOrder.MONTH_FIRST
    else:
        way_out = column.table.sheet.options.way_out(
            by_flag="Pass --date-order month-first", in_the_file="Write them as 2019-03-04"
        )
        column.note(
            f'nothing settles whether dates such as "{min(month_first)}" are day or month first, so they are '
            f"read day first. {way_out} if that is wrong."
        )
        return DateOrder.DAY_FIRST
    if order is DateOrder.MONTH_FIRST:
        column.note("dates are read month first, as the column shows.")
    return order


def _all_start_a_month(readings: Iterable[Stamp | None]) -> bool:
    return all(stamp is not None and stamp.day.day == 1 for stamp in readings)


def days(column: Column) -> pl.Series:
    """Return the dates of a column that must be exact to the month. A quarter gives its middle month."""
    iso_dates = _if_all_iso(column.cells)
    if iso_dates is not None:
        column.read_as("dates")
        return iso_dates

    meanings = stamps(column)
    years = [text for text, stamp in meanings.items() if stamp.frequency is Frequency.YEARLY]
    quarters = [text for text, stamp in meanings.items() if stamp.frequency is Frequency.QUARTERLY]
    if years:
        column.reject(column.text.is_in(years), "has no month")
    if quarters:
        column.note("a quarter is taken to mean its middle month.")
    day_by_text = {text: stamp.day for text, stamp in meanings.items()}
    for text in quarters:
        first_day = day_by_text[text]
        day_by_text[text] = first_day.replace(month=first_day.month + 1)
    return column.text.replace_strict(day_by_text, default=None, return_dtype=pl.Date)


def _if_all_iso(cells: pl.Series) -> pl.Series | None:
    """Return the dates if all are written as 2019-03-04, which Polars reads far faster. Otherwise return None."""
    if not cells.head(_SAMPLE_ROWS).str.contains(_ISO_DATE).all():
        return None
    dates = cells.str.to_date("%Y-%m-%d", strict=False, cache=False)
    # Polars would also take 19-3-4, as a day in the year 19.
    all_read = dates.null_count() == cells.null_count() and (cells.str.len_bytes() == len("2019-03-04")).all()
    if all_read and dates.is_between(_EARLIEST, _LATEST).all():
        return dates
    return None
