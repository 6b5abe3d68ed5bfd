"""Which of a plain table's columns of words tell its series apart, and the name that they give each row."""

import re

import polars as pl

from housetick.contracts.names import slug
from housetick.market.areas import Tier, tier_of
from housetick.readers.indices.observations import holds_statuses
from housetick.readers.indices.plain_columns import holds_area_codes, holds_codes
from housetick.readers.tables import Column, plain

_QUALIFIER = re.compile(
    r"type|kind|category|tenure|buyer|dwelling|bedroom|season|adjust|measure|metric|variable|indicator|statistic"
    r"|currency|^(n?sa|units?|uom|basis|base(year|period)?|reference(year|period))$"
)
_WIDE_AREA = re.compile(r"region|rgn|county|country|nation")


def is_qualifier(column: Column) -> bool:
    """Whether a column says what is measured, such as the type of home or the unit, and not where."""
    return bool(_QUALIFIER.search(plain(column.heading)))


def naming_columns(label: Column | None, words: list[Column], periods: pl.Series) -> list[Column]:
    """Choose the columns that make up a series' name, in order. `periods` is equal in the rows of one period.

    After the first comes every column that is needed to tell the rows of one period apart. So does every qualifier
    that changes within a series, since flats in one year and houses in the next are not one series.
    """
    # A column with something new in every row, such as a row's id, names nothing.
    words = [column for column in words if periods.n_unique() == 1 or _repeats(column) or is_qualifier(column)]
    first = _first_column(label, words, periods)
    chosen = [] if first is None else [first]
    candidates = [column for column in (label, *words) if column is not None and column is not first]
    for column in sorted(candidates, key=_place_in_name):
        tells_rows_apart = _count([*chosen, column], periods) > _count(chosen, periods)
        changes = _count([*chosen, column]) > _count(chosen)
        if tells_rows_apart or (changes and is_qualifier(column) and not holds_statuses(column)):
            chosen.append(column)
    return chosen


def row_names(columns: list[Column]) -> pl.Series:
    """The first column's text as it is written, and then a slug of each other's, as in `London/semi-detached`."""
    first, *rest = columns
    first.reject(first.labels.is_null(), "names no series")
    names = first.labels
    for column in rest:
        endings = {text: f"/{slug(text) or text}" for text in column.labels.drop_nulls().unique()}
        names = names + column.labels.replace_strict(endings, default="", return_dtype=pl.String)
    return names


def _first_column(label: Column | None, words: list[Column], periods: pl.Series) -> Column | None:
    """A column of names, if that alone names each row's series; otherwise the most detailed column of codes."""
    codes = [column for column in words if holds_codes(column) and not is_qualifier(column)]
    code = max(codes, key=lambda column: column.labels.n_unique(), default=None)
    name = label
    if name is None and periods.is_duplicated().any():
        name = next((column for column in words if plain(column.heading) not in ("unit", "units")), None)
    if name is None:
        return code if code is not None and code.labels.n_unique() > 1 else None
    if code is not None and _holds_districts(code) and _WIDE_AREA.search(plain(name.heading)):
        return code
    if code is not None and is_qualifier(name) and code.labels.n_unique() > 1:
        return code
    if _count([name], periods) == _count([name, *words], periods):
        return name
    if code is not None and (label is None or code.labels.n_unique() >= label.labels.n_unique()):
        return code
    return label


def _holds_districts(column: Column) -> bool:
    codes = column.text.drop_nulls().unique().str.to_uppercase()
    return holds_area_codes(column) and all(tier_of(code) is Tier.DISTRICT for code in codes)


def _repeats(column: Column) -> bool:
    return bool(column.labels.is_duplicated().any())


def _place_in_name(column: Column) -> tuple[bool, int, str]:
    """Places come first, most detailed first, and then qualifiers. The order of the file's columns plays no part."""
    if is_qualifier(column):
        return True, 0, plain(column.heading)
    return False, -column.labels.n_unique(), plain(column.heading)


def _count(columns: list[Column], periods: pl.Series | None = None) -> int:
    """Count the different rows that these columns have, together with the periods if they are given."""
    parts = [column.labels for column in columns]
    if periods is not None:
        parts.append(periods)
    return pl.DataFrame({str(position): part for position, part in enumerate(parts)}).n_unique() if parts else 1
