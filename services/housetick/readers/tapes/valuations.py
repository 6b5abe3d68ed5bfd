"""The valuation that each home on a tape is indexed from."""

from dataclasses import replace

import polars as pl

from housetick.contracts.errors import InputError
from housetick.readers.tables import Column, Table, plain
from housetick.readers.tables.sheet import mapping_key
from housetick.readers.tapes import cells
from housetick.readers.tapes.headings import (
    HEADINGS,
    METHOD_HEADINGS,
    ORIGINAL_VALUATION_DATE_HEADINGS,
    ORIGINAL_VALUATION_HEADINGS,
)
from housetick.readers.tapes.units import read_as

_INDEXED_WORDS = ("index", "idxd", "hpi")
_NEGATIONS = ("un", "no")
"""A method that starts in one of these ways, such as "unindexed" or "not indexed", says the opposite."""
_STARTS_OF_ORIGINAL = ("orig", "initial", "purchase")
_STARTS_OF_LATEST = ("la", "current", "most")
"""How the headings of the two valuations start. "la" is for both "last" and "latest"."""
_INDEXED_WARNING = (
    "It is indexed again from its date, and counts as a real valuation. "
    "If that date is the survey's, the growth is counted twice: give the surveyed figure."
)


def is_mapped(table: Table, field: str) -> bool:
    """Tell whether a mapping chooses the column for one of the fields that every book has."""
    return mapping_key(field, HEADINGS[field], table.mapping) is not None


def _pair_is_mapped(table: Table) -> bool:
    """Tell whether a mapping chooses the valuation or its date, in which case the user's choice stands."""
    return is_mapped(table, "valuation") or is_mapped(table, "valuation_date")


def says_indexed(text: str) -> bool:
    """Tell whether a method or a heading says that a valuation came from an index."""
    # `plain` drops whatever is in square brackets, which is where "Valuation [indexed]" says so.
    words = plain(text.replace("[", "("))
    return any(word in words for word in _INDEXED_WORDS) and not words.startswith(_NEGATIONS)


def check_valuation_pair(amount: Column, day: Column) -> None:
    """Refuse a tape whose valuation is the latest and whose date is the original's, or the other way round.

    Indexing the latest valuation from the date of the original one would count the growth twice.
    """
    if _pair_is_mapped(amount.table):
        return
    if {_which_valuation(amount), _which_valuation(day)} == {"original", "latest"}:
        raise InputError(
            f'{amount.place}: this does not go with the date in "{day.heading}". '
            'Head the pair to index from "valuation" and "valuation_date".'
        )


def _which_valuation(column: Column) -> str | None:
    """Tell whether a heading names the "original" valuation, the "latest" one, or neither."""
    heading = plain(column.heading).removeprefix("dateof")
    if heading.startswith(_STARTS_OF_ORIGINAL):
        return "original"
    if heading.startswith(_STARTS_OF_LATEST):
        return "latest"
    return None


def read_valuations(amount: Column, day: Column) -> dict[str, pl.Series]:
    """Return each row's `valuation` in pence, and its `valuation_date`.

    Where the latest valuation is missing or itself indexed, the original one stands in, if the tape has it.
    """
    pence = read_as("valuation", amount)
    days = read_as("valuation_date", day)
    if says_indexed(amount.heading):
        amount.note(f"the heading says that the valuation is itself indexed. {_INDEXED_WARNING}")
    method = amount.table.columns(METHOD_HEADINGS).get("valuation_method")
    indexed = cells.rows_where(method, says_indexed) if method else cells.no_rows(amount.table)

    needs_original = indexed | pence.is_null() | days.is_null()
    original_columns = _original_columns(amount, day) if needs_original.any() else None
    if original_columns:
        original_amount, original_day = original_columns
        original_pence = read_as("valuation", _only_rows(original_amount, needs_original))
        original_days = read_as("valuation_date", _only_rows(original_day, needs_original))
        replaced = original_pence.is_not_null() & original_days.is_not_null()
        amount.note_rows(
            replaced,
            "the valuation is missing, undated or itself indexed",
            f'The one in "{original_amount.heading}" is used.',
        )
        pence = original_pence.zip_with(replaced, pence)
        days = original_days.zip_with(replaced, days)
        indexed &= ~replaced
    if method:
        method.note_rows(indexed, "the valuation is itself indexed, and the tape has no other", _INDEXED_WARNING)
    return {"valuation": pence, "valuation_date": days}


def _only_rows(column: Column, rows: pl.Series) -> Column:
    """Empty the cells of all other rows, so that a fault in a cell that is not needed rejects nothing."""
    return replace(column, cells=column.cells.set(~rows, None))


def _original_columns(amount: Column, day: Column) -> tuple[Column, Column] | None:
    """Find the original valuation and its date, unless they are the pair in use or a mapping chose that pair."""
    table = amount.table
    if _pair_is_mapped(table):
        return None
    original_amount = table.column(ORIGINAL_VALUATION_HEADINGS)
    original_day = table.column(ORIGINAL_VALUATION_DATE_HEADINGS)
    if original_amount is None or original_day is None:
        return None
    if original_amount.heading == amount.heading or original_day.heading == day.heading:
        return None
    return replace(original_amount, unit=amount.unit), original_day
