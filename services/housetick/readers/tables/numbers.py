"""Numbers as people write them. The decimal mark is settled for a whole column."""

import polars as pl

from housetick.contracts.choices import DecimalMark
from housetick.contracts.errors import InputError
from housetick.readers.tables.cells import FULL_WIDTH_OFFSET
from housetick.readers.tables.sheet import scale_in
from housetick.readers.tables.table import Column

_DECORATION = r"(?i)\[[^\]]*\]|\((?:p|r|f)\)|gbp|usd|[£$€%\s'\u2019]"
"""Footnote marks, currency, percent signs, and the spaces or apostrophes that part thousands."""
_PROVES = {
    DecimalMark.POINT: r"^-?(?:\d*\.(?:\d{1,2}|\d{4,})|(?:0|\d{4,})\.\d+|[\d,]+,\d{3}\.\d+|\d+(?:,\d{3}){2,})$",
    DecimalMark.COMMA: r"^-?(?:\d*,(?:\d{1,2}|\d{4,})|(?:0|\d{4,}),\d+|[\d.]+\.\d{3},\d+|\d+(?:\.\d{3}){2,})$",
}
"""Numbers that make sense with only this decimal mark, such as 1.5, 0.125, 1,250.5 and 1,250,000 for a point."""
_WELL_FORMED = {
    DecimalMark.POINT: r"^[-+]?(?:\d+|[1-9]\d{0,2}(?:,\d{3})+)?(?:\.\d*)?(?:[eE][-+]?\d+)?$",
    DecimalMark.COMMA: r"^[-+]?(?:\d+|[1-9]\d{0,2}(?:\.\d{3})+)?(?:,\d*)?(?:[eE][-+]?\d+)?$",
}
_NUMERALS = list("0123456789.,-")
_FULL_WIDTH_NUMERALS = [chr(ord(numeral) + FULL_WIDTH_OFFSET) for numeral in _NUMERALS]
"""Only these are translated. Normalising all of Unicode would make 10 and a raised footnote 2 into 102."""
_EITHER_WAY = r"^-?[1-9]\d{0,2}[.,]\d{3}$"
"""A number such as 1.250, whose mark may part thousands or decimals."""
_TWO_NUMBERS = r"\d\s+(?:\d{1,2}|\d{4,})(?:\D|$)"
"""Spaces may part thousands, but "12 34" is two numbers."""
_ACCOUNTING_NEGATIVE = r"^\((.*)\)$|^([\d.,]+)-$"
"""Accountants write minus 12 as (12) or as 12-."""
_MINUS_SIGN = "\u2212"
_SAMPLE_ROWS = 2000
_POUNDS_PER_UNIT = {"pence": 0.01, "thousands": 1e3, "millions": 1e6}


def numbers(column: Column, *, money: bool = False) -> pl.Series:
    """Return the cells as floats, null where they are missing. Money is put in pounds.

    Cells that are not numbers are null too, and are recorded as problems.
    """
    values = _as_written(column, money=money)
    if not money:
        return values
    unit = column.unit or scale_in(column.heading) or "pounds"
    if unit == "pounds":
        return values
    if unit not in _POUNDS_PER_UNIT:
        raise InputError(f"{column.place}: money cannot be in {unit}. Correct the mapping.")
    column.note(f"read as {unit}.")
    column.read_as(unit)
    return values * _POUNDS_PER_UNIT[unit]


def _as_written(column: Column, *, money: bool) -> pl.Series:
    """Return the numbers in the column's own unit."""
    kind = "pounds" if money else "numbers"
    column.read_as(kind)
    clean = _if_clean(column)
    if clean is not None:
        return clean

    text = _undecorated(column.text)
    mark = _decimal_mark(column, text, money=money)
    if mark is DecimalMark.COMMA:
        column.read_as(f"{kind}, with a decimal comma")
        standard = text.str.replace_all(".", "", literal=True).str.replace(",", ".", literal=True)
    else:
        standard = text.str.replace_all(",", "", literal=True)
    values = standard.cast(pl.Float64, strict=False)
    sound = (text.str.contains(_WELL_FORMED[mark]) & values.is_finite()).fill_null(False)
    sound &= ~column.text.str.contains(_TWO_NUMBERS)
    if money:
        sound &= ~column.text.str.contains("%", literal=True)
    column.reject(column.text.is_not_null() & ~sound, "is not a number")
    return values.set(~sound.fill_null(False), None)


def _if_clean(column: Column) -> pl.Series | None:
    """Return the numbers if a plain cast reads them all beyond doubt, which is far faster. Otherwise return None."""
    sample = column.cells.head(_SAMPLE_ROWS)
    empty_cells = column.cells.null_count()
    if not _any_contains(sample, "."):
        whole_numbers = column.cells.cast(pl.Int64, strict=False)
        if whole_numbers.null_count() == empty_cells:
            return whole_numbers.cast(pl.Float64)

    values = column.cells.cast(pl.Float64, strict=False)
    if values.null_count() != empty_cells or not values.is_finite().all():
        return None
    sheet = column.table.sheet
    point_is_proven = sample.str.contains(_PROVES[DecimalMark.POINT]).any()
    if sheet.typed or (point_is_proven and sheet.options.decimal_mark is not DecimalMark.COMMA):
        return values
    return None


def _any_contains(cells: pl.Series, character: str) -> bool:
    return bool(cells.str.contains(character, literal=True).any())


def _undecorated(text: pl.Series) -> pl.Series:
    """Leave only the digits, the marks between them, and an ordinary minus sign in front."""
    text = text.str.replace_many(_FULL_WIDTH_NUMERALS, _NUMERALS)
    text = text.str.replace_all(_DECORATION, "")
    text = text.str.replace(_MINUS_SIGN, "-", literal=True)
    return text.str.replace(_ACCOUNTING_NEGATIVE, "-${1}${2}")


def _proven_mark(text: pl.Series) -> DecimalMark | None:
    """Return the decimal mark that more of the cells prove, or None if no cell proves either."""
    counts = {mark: text.str.contains(pattern).sum() for mark, pattern in _PROVES.items()}
    if not any(counts.values()):
        return None
    return max(counts, key=lambda mark: counts[mark])


def _decimal_mark(column: Column, text: pl.Series, *, money: bool) -> DecimalMark:
    """Settle the mark from the user's option, the column, or the rest of the table, in that order."""
    sheet = column.table.sheet
    if mark := sheet.options.decimal_mark or _proven_mark(text):
        return mark
    doubtful = text.filter(text.str.contains(_EITHER_WAY))
    if doubtful.is_empty():
        return DecimalMark.POINT
    if money and _any_contains(doubtful, ","):  # Nobody keeps pounds to three places.
        return DecimalMark.POINT
    cells_of_all_columns = pl.concat(column.table.cells.head(_SAMPLE_ROWS).get_columns())
    if mark := _proven_mark(_undecorated(cells_of_all_columns)):
        return mark
    if sheet.typed or not (money or sheet.separator == ";"):
        return DecimalMark.POINT
    way_out = sheet.options.way_out(
        by_flag="Pass --decimal-mark point or --decimal-mark comma.",
        in_the_file="Write such a number as 1250 or as 1.25.",
    )
    raise InputError(
        f'{column.place}: in "{doubtful[0]}" the mark may part thousands or decimals, and nothing in the file '
        f"settles which. {way_out}"
    )
