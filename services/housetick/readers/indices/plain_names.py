"""Chooses which of a plain table's columns of words tell its series apart, and names each row's series."""

import re

import polars as pl

from housetick.contracts.names import slug
from housetick.market.areas import Tier, tier_of
from housetick.readers.indices.plain_columns import holds_area_codes, holds_codes
from housetick.readers.indices.statuses import holds_statuses
from housetick.readers.tables import Column, plain

_QUALIFIER = re.compile(
    r"type|kind|category|tenure|buyer|dwelling|bedroom|season|adjust|measure|metric|variable|indicator|statistic"
    r"|currency|^(n?sa|units?|uom|basis|base(year|period)?|reference(year|period))$"
)
_WIDE_AREA = re.compile(r"region|rgn|county|country|nation")


def is_qualifier(column: Column) -> bool:
    """Tell whether a column says what is measured, such as the type of home or the unit, and not where."""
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
        tells_rows_apart = _distinct_rows([*chosen, column], periods) > _distinct_rows(chosen, periods)
        changes_within_a_series = _distinct_rows([*chosen, column]) > _distinct_rows(chosen)
        if tells_rows_apart or (changes_within_a_series and is_qualifier(column) and not holds_statuses(column)):
            chosen.append(column)
    return chosen


def row_names(columns: list[Column]) -> pl.Series:
    """Name each row by the first column's text and then a slug of each other's, as in `London/semi-detached`."""
    first, *rest = columns
    first.reject(first.labels.is_null(), "names no series")
    names = first.labels
    for column in rest:
        endings = {text: f"/{slug(text) or text}" for text in column.labels.drop_nulls().unique()}
        names = names + column.labels.replace_strict(endings, default="", return_dtype=pl.String)
    return names


def _first_column(label: Column | None, words: list[Column], periods: pl.Series) -> Column | None:
    """Choose a column of names, if that alone names each row's series; otherwise the most detailed column of codes."""
    code_columns = [column for column in words if holds_codes(column) and not is_qualifier(column)]
    codes = max(code_columns, key=lambda column: column.labels.n_unique(), default=None)
    codes_vary = codes is not None and codes.labels.n_unique() > 1
    names = label
    if names is None and periods.is_duplicated().any():
        names = next((column for column in words if plain(column.heading) not in ("unit", "units")), None)
    if names is None:
        return codes if codes_vary else None

    # A district's figures must not go under the name of its region, or under a type of home.
    if codes is not None and _holds_districts(codes) and _WIDE_AREA.search(plain(names.heading)):
        return codes
    if codes_vary and is_qualifier(names):
        return codes
    names_are_enough = _distinct_rows([names], periods) == _distinct_rows([names, *words], periods)
    if names_are_enough:
        return names
    if codes is not None and (label is None or codes.labels.n_unique() >= label.labels.n_unique()):
        return codes
    return label


def _holds_districts(column: Column) -> bool:
    codes = column.text.drop_nulls().unique().str.to_uppercase()
    return holds_area_codes(column) and all(tier_of(code) is Tier.DISTRICT for code in codes)


def _repeats(column: Column) -> bool:
    return bool(column.labels.is_duplicated().any())


def _place_in_name(column: Column) -> tuple[bool, int, str]:
    """Return a sort key that puts places first, most detailed first, and then qualifiers.

    The order of the file's columns plays no part, so moving them does not rename a series.
    """
    if is_qualifier(column):
        return True, 0, plain(column.heading)
    return False, -column.labels.n_unique(), plain(column.heading)


def _distinct_rows(columns: list[Column], periods: pl.Series | None = None) -> int:
    """Count the different rows that these columns have, together with the periods if they are given."""
    parts = [column.labels for column in columns]
    if periods is not None:
        parts.append(periods)
    if not parts:
        return 1
    return pl.DataFrame({str(position): part for position, part in enumerate(parts)}).n_unique()
