"""Numbers as people write them. The decimal mark is settled for a whole column."""

import polars as pl

from housetick.contracts.choices import DecimalMark
from housetick.contracts.errors import InputError
from housetick.readers.tables.sheet import scale_in
from housetick.readers.tables.table import Column

_DECORATION = r"(?i)\[[^\]]*\]|\((?:p|r|f)\)|gbp|usd|[£$€%\s'\u2019]"
_PROVES = {
    DecimalMark.POINT: r"^-?(?:\d*\.(?:\d{1,2}|\d{4,})|(?:0|\d{4,})\.\d+|[\d,]+,\d{3}\.\d+|\d+(?:,\d{3}){2,})$",
    DecimalMark.COMMA: r"^-?(?:\d*,(?:\d{1,2}|\d{4,})|(?:0|\d{4,}),\d+|[\d.]+\.\d{3},\d+|\d+(?:\.\d{3}){2,})$",
}
_WELL_FORMED = {
    DecimalMark.POINT: r"^[-+]?(?:\d+|[1-9]\d{0,2}(?:,\d{3})+)?(?:\.\d*)?(?:[eE][-+]?\d+)?$",
    DecimalMark.COMMA: r"^[-+]?(?:\d+|[1-9]\d{0,2}(?:\.\d{3})+)?(?:,\d*)?(?:[eE][-+]?\d+)?$",
}
_WIDE = [chr(ord(each) + 0xFEE0) for each in "0123456789.,-"], list("0123456789.,-")
"""Full-width forms. Normalising all of Unicode would make 10 and a raised footnote 2 into 102."""
_EITHER_WAY = r"^-?[1-9]\d{0,2}[.,]\d{3}$"
_SAMPLE = 2000
_SCALES = {"pence": 0.01, "thousands": 1e3, "millions": 1e6}


def numbers(column: Column, *, money: bool = False) -> pl.Series:
    """Floats, null where missing. Cells that are not numbers are null too, and recorded as problems."""
    found = _as_written(column, money)
    if not money or (unit := column.unit or scale_in(column.heading) or "pounds") == "pounds":
        return found
    if unit not in _SCALES:
        raise InputError(f"{column.place}: money cannot be in {unit}. Correct the mapping.")
    column.note(f"read as {unit}.")
    column.read_as(unit)
    return found * _SCALES[unit]


def _as_written(column: Column, money: bool) -> pl.Series:
    sheet = column.table.sheet
    column.read_as("pounds" if money else "numbers")
    if not _has(column.cells.head(_SAMPLE), "."):
        whole = column.cells.cast(pl.Int64, strict=False)
        if whole.null_count() == column.cells.null_count():
            return whole.cast(pl.Float64)
    quick = column.cells.cast(pl.Float64, strict=False)
    if quick.null_count() == column.cells.null_count() and quick.is_finite().all():
        undoubted = column.cells.head(_SAMPLE).str.contains(_PROVES[DecimalMark.POINT]).any()
        if sheet.typed or (undoubted and sheet.options.decimal_mark is not DecimalMark.COMMA):
            return quick

    text = _bare(column.text)
    mark = _decimal_mark(column, text, money)
    if mark is DecimalMark.COMMA:
        column.read_as(f"{'pounds' if money else 'numbers'}, with a decimal comma")
    thousands, decimal = (",", ".") if mark is DecimalMark.POINT else (".", ",")
    standard = text.str.replace_all(thousands, "", literal=True).str.replace(decimal, ".", literal=True)
    parsed = standard.cast(pl.Float64, strict=False)
    sound = (text.str.contains(_WELL_FORMED[mark]) & parsed.is_finite()).fill_null(False)
    # Spaces may part thousands, but "12 34" is two numbers.
    sound &= ~column.text.str.contains(r"\d\s+(?:\d{1,2}|\d{4,})(?:\D|$)")
    if money:
        sound &= ~column.text.str.contains("%", literal=True)
    column.reject(column.text.is_not_null() & ~sound, "is not a number")
    return parsed.set(~sound.fill_null(False), None)


def _has(cells: pl.Series, character: str) -> bool:
    return bool(cells.str.contains(character, literal=True).any())


def _bare(text: pl.Series) -> pl.Series:
    text = text.str.replace_many(*_WIDE).str.replace_all(_DECORATION, "").str.replace("\u2212", "-", literal=True)
    return text.str.replace(r"^\((.*)\)$|^([\d.,]+)-$", "-${1}${2}")


def _proven(text: pl.Series) -> DecimalMark | None:
    counts = {mark: text.str.contains(pattern).sum() for mark, pattern in _PROVES.items()}
    return max(counts, key=lambda mark: counts[mark]) if any(counts.values()) else None


def _decimal_mark(column: Column, text: pl.Series, money: bool) -> DecimalMark:
    sheet = column.table.sheet
    if mark := sheet.options.decimal_mark or _proven(text):
        return mark
    doubtful = text.filter(text.str.contains(_EITHER_WAY))
    if not len(doubtful):
        return DecimalMark.POINT
    commas = _has(doubtful, ",")
    if money and commas:  # Nobody keeps pounds to three places.
        return DecimalMark.POINT
    rest = _bare(pl.concat(column.table.cells.head(_SAMPLE).get_columns()))
    if mark := _proven(rest):
        return mark
    if sheet.typed or not (money or sheet.separator == ";"):
        return DecimalMark.POINT
    raise InputError(
        f'{column.place}: in "{doubtful[0]}" the mark may part thousands or decimals, and nothing in the file '
        "settles which. Pass --decimal-mark point or --decimal-mark comma."
    )
