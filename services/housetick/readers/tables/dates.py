"""Dates and periods as people write them. Day or month first is settled for a whole column."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, timedelta

import polars as pl

from housetick.contracts.choices import DateOrder
from housetick.contracts.periods import Frequency
from housetick.readers.tables.table import Column

_MONTH_NAMES = "january february march april may june july august september october november december"
MONTHS = {
    spelling: number
    for number, name in enumerate(_MONTH_NAMES.split(), start=1)
    for spelling in (name, name[:3], name[:4] if name == "september" else name)
}
_MARKS = re.compile(r"\[[^\]]*\]|\([a-z]\)|\*+$")
_TIME = re.compile(r"[ t]+\d{1,2}:\d\d(:\d\d(\.\d+)?)? ?([ap]m)? ?(z|utc|gmt|[+-]\d\d(:?\d\d)?)?$")
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,? ")
_WIDE = {ord(each) + 0xFEE0: each for each in "0123456789./-"} | dict.fromkeys((0x2010, 0x2011, 0x2013, 0x2212), "-")
_EXCEL_DAY_ZERO = date(1899, 12, 30)
_CENTURY_TURNS_AT = 50
"""A two-digit year below this is in the 2000s."""

_YEAR, _GAP = r"(?P<y>\d{4}|\d\d)", r"[-/., ']+"
_FORMS = [
    re.compile(form, re.ASCII)
    for form in (
        rf"(?:q|quarter )(?P<q>[1-4]){_GAP}{_YEAR}",
        rf"(?P<y>\d{{4}}){_GAP}(?P<m>\d\d?|[a-z]+)(?:{_GAP}(?P<d>\d\d?))?",
        rf"(?P<a>\d\d?){_GAP}(?P<b>\d\d?){_GAP}{_YEAR}",
        rf"(?P<d>\d\d?)(?:st|nd|rd|th)?[-/., ]*(?P<m>[a-z]{{3,}})[-/., ]*{_YEAR}",
        rf"(?P<m>[a-z]{{3,}}){_GAP}(?P<d>\d\d?)(?:st|nd|rd|th)?{_GAP}{_YEAR}",
        rf"(?P<m>[a-z]{{3,}})[-/., ']*{_YEAR}",
        rf"(?P<m>\d\d?){_GAP}(?P<y>\d{{4}})",
        rf"(?P<q>[1-4])q[-/ ]?{_YEAR}",
        r"(?P<y>\d{4})[-/: ]?q(?P<q>[1-4])",
        r"(?P<y>\d{4})[- ]?m(?P<m>\d\d?)",
        r"(?P<y>\d{4})(?:(?P<m>\d\d)(?P<d>\d\d)?)?",
    )
]


@dataclass(frozen=True, slots=True)
class Stamp:
    """The first day of what a cell names, and how fine a period that is."""

    day: date
    frequency: Frequency


def read_stamp(text: str, order: DateOrder = DateOrder.DAY_FIRST) -> Stamp | None:
    text = " ".join(_MARKS.sub("", text.translate(_WIDE).lower()).split())
    text = _WEEKDAY.sub("", _TIME.sub("", text))
    if re.fullmatch(r"[1-7]\d{4}([.,]\d+)?", text, re.ASCII):
        return Stamp(_EXCEL_DAY_ZERO + timedelta(days=int(text[:5])), Frequency.DAILY)
    text = re.sub(r"^(\d{6}|\d{8})\.0$", r"\1", text)
    parts = next((match.groupdict() for form in _FORMS if (match := form.fullmatch(text))), None)
    if parts is None:
        return None
    year = int(parts["y"])
    if len(parts["y"]) == 2:
        year += 2000 if year < _CENTURY_TURNS_AT else 1900
    if "a" in parts:
        parts["d"], parts["m"] = (parts["a"], parts["b"])[:: 1 if order is DateOrder.DAY_FIRST else -1]
    if quarter := parts.get("q"):
        month, frequency = int(quarter) * 3 - 2, Frequency.QUARTERLY
    elif name := parts.get("m"):
        month = int(name) if name.isdigit() else MONTHS.get(name, 0)
        frequency = Frequency.DAILY if parts.get("d") else Frequency.MONTHLY
    else:
        month, frequency = 1, Frequency.YEARLY
    try:
        return Stamp(date(year, month, int(parts.get("d") or 1)), frequency) if 1600 <= year < 2200 else None
    except ValueError:
        return None


def stamps(column: Column, *, regular: bool = False) -> dict[str, Stamp]:
    """What each distinct cell means. Cells that are not dates are recorded as problems.

    In a `regular` column, such as a series' periods, a part that is always 1 is the day.
    """
    distinct = column.text.unique().drop_nulls().to_list()
    if regular and len(distinct) > 1 and all(map(_spans_two_years, distinct)):
        column.reject(column.text.is_not_null(), "may be a financial year. Write the month in which it ends instead")
        return {}
    readings = {text: read_stamp(text) for text in distinct}
    numeric = [text for text in distinct if re.search(r"(?<!\d)\d\d?\D+\d\d?\D+\d\d", text[:12]) and text[2:4] != ""]
    swapped = {
        text: other
        for text in numeric
        if not text[:4].isdigit() and (other := read_stamp(text, DateOrder.MONTH_FIRST)) != readings[text]
    }
    order = _order(column, readings, swapped, regular) if swapped else DateOrder.DAY_FIRST
    column.read_as(f"dates, {order.replace('-', ' ')}" if swapped else "dates")
    chosen = readings | swapped if order is DateOrder.MONTH_FIRST else readings
    if unread := [text for text, stamp in chosen.items() if stamp is None]:
        column.reject(column.text.is_in([text for text in unread if text not in swapped]), "is not a date")
        column.reject(
            column.text.is_in([text for text in unread if text in swapped]),
            f"is not a date in a column that is {order}",
        )
    return {text: stamp for text, stamp in chosen.items() if stamp}


def _spans_two_years(text: str) -> bool:
    """Whether it is like 2010-11, which could also be November 2010."""
    match = re.fullmatch(r"(\d{4})[-/](\d\d)", text, re.ASCII)
    return match is not None and (int(match[1]) + 1) % 100 == int(match[2])


def _order(
    column: Column, day_first: dict[str, Stamp | None], month_first: dict[str, Stamp | None], regular: bool
) -> DateOrder:
    if given := column.table.sheet.options.date_order:
        return given
    only_day = column.text.is_in([text for text, stamp in month_first.items() if stamp is None]).sum()
    only_month = column.text.is_in([text for text in month_first if day_first[text] is None]).sum()
    if only_day or only_month:
        order = DateOrder.DAY_FIRST if only_day >= only_month else DateOrder.MONTH_FIRST
    elif regular and _all_firsts(day_first[text] for text in month_first):
        order = DateOrder.DAY_FIRST
    elif regular and _all_firsts(month_first.values()):
        order = DateOrder.MONTH_FIRST
    else:
        column.note(
            f'nothing settles whether dates such as "{min(month_first)}" are day or month first, so they are '
            "read day first. Pass --date-order month-first if that is wrong."
        )
        return DateOrder.DAY_FIRST
    if order is DateOrder.MONTH_FIRST:
        column.note("dates are read month first, as the column shows.")
    return order


def _all_firsts(readings: Iterable[Stamp | None]) -> bool:
    return all(stamp is not None and stamp.day.day == 1 for stamp in readings)


def days(column: Column) -> pl.Series:
    """Dates, for a column that must be exact to the month. A quarter gives its middle month."""
    if column.cells.head(100).str.contains(r"^\d{4}-\d\d-\d\d$").all():
        quick = column.cells.str.to_date("%Y-%m-%d", strict=False, cache=False)
        whole = quick.null_count() == column.cells.null_count() and (column.cells.str.len_bytes() == 10).all()
        if whole and quick.is_between(date(1600, 1, 1), date(2199, 12, 31)).all():
            column.read_as("dates")
            return quick
    found = stamps(column)
    coarse = {
        frequency: [text for text, stamp in found.items() if stamp.frequency is frequency]
        for frequency in (Frequency.YEARLY, Frequency.QUARTERLY)
    }
    if coarse[Frequency.YEARLY]:
        column.reject(column.text.is_in(coarse[Frequency.YEARLY]), "has no month")
    meant = {text: stamp.day for text, stamp in found.items()}
    for text in coarse[Frequency.QUARTERLY]:
        meant[text] = meant[text].replace(month=meant[text].month + 1)
    if coarse[Frequency.QUARTERLY]:
        column.note("a quarter is taken to mean its middle month.")
    return column.text.replace_strict(meant, default=None, return_dtype=pl.Date)
