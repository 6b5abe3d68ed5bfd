"""The valuation that each home on a tape is indexed from."""

from dataclasses import replace

import polars as pl

from housetick.contracts.errors import InputError
from housetick.contracts.loans import SMALLEST_VALUATION
from housetick.readers.tables import Column, Table, plain
from housetick.readers.tables.sheet import mapping_key
from housetick.readers.tapes import cells as cells
from housetick.readers.tapes.headings import HEADINGS, METHOD_HEADINGS, ORIGINAL_VALUATION_HEADINGS
from housetick.readers.tapes.money import amounts

_INDEXED_WORDS = ("index", "idxd", "hpi")
_INDEXED_WARNING = (
    "It is indexed again from its date, and counts as a real valuation. "
    "If that date is the survey's, the growth is counted twice: give the surveyed figure."
)


def is_mapped(table: Table, field: str) -> bool:
    """Tell whether a mapping chooses the column for one of the fields that every book has."""
    return mapping_key(field, HEADINGS[field], table.mapping) is not None


def says_indexed(text: str) -> bool:
    """Tell whether a method or a heading says that a valuation came from an index."""
    words = plain(text.replace("[", "("))
    return any(word in words for word in _INDEXED_WORDS) and not words.startswith(("un", "no"))


def check_valuation_pair(amount: Column, day: Column) -> None:
    """Indexing the latest valuation from the date of the original one would count the growth twice."""
    if is_mapped(amount.table, "valuation") or is_mapped(amount.table, "valuation_date"):
        return
    if {_which_valuation(amount), _which_valuation(day)} == {"original", "latest"}:
        raise InputError(
            f'{amount.place}: this does not go with the date in "{day.heading}". '
            'Head the pair to index from "valuation" and "valuation_date".'
        )


def _which_valuation(column: Column) -> str | None:
    heading = plain(column.heading).removeprefix("dateof")
    if heading.startswith(("orig", "initial", "purchase")):
        return "original"
    if heading.startswith(("la", "current", "most")):
        return "latest"
    return None


def read_valuations(amount: Column, day: Column) -> dict[str, pl.Series]:
    """Give each row's `valuation` in pence, and its `valuation_date`.

    Where the latest valuation is missing or itself indexed, the original one stands in, if the tape has it.
    """
    pence = amounts(amount, least=SMALLEST_VALUATION)
    days = cells.dates(day)
    if says_indexed(amount.heading):
        amount.note(f"the heading says that the valuation is itself indexed. {_INDEXED_WARNING}")
    method = amount.table.columns(METHOD_HEADINGS).get("valuation_method")
    indexed = cells.no_rows(amount.table)
    if method:
        indexed = cells.translated(method, lambda text: text if says_indexed(text) else None).is_not_null()

    wanting = indexed | pence.is_null() | days.is_null()
    if wanting.any() and (original := _original_columns(amount, day)):
        # Only the rows that need it are read, so that a fault in an unneeded cell rejects nothing.
        original_amount, original_day = (replace(column, cells=column.cells.set(~wanting, None)) for column in original)
        original_pence = amounts(original_amount, least=SMALLEST_VALUATION)
        original_days = cells.dates(original_day)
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


def _original_columns(amount: Column, day: Column) -> tuple[Column, Column] | None:
    """Find the original valuation and its date, unless they are the pair in use or a mapping chose that pair."""
    table = amount.table
    if is_mapped(table, "valuation") or is_mapped(table, "valuation_date"):
        return None
    original_amount = table.column(ORIGINAL_VALUATION_HEADINGS["original_amount"])
    original_day = table.column(ORIGINAL_VALUATION_HEADINGS["original_date"])
    if original_amount is None or original_day is None:
        return None
    if original_amount.heading == amount.heading or original_day.heading == day.heading:
        return None
    return replace(original_amount, unit=amount.unit), original_day
