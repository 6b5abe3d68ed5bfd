"""A tape's columns as values. A cell that is wrong is recorded as a problem in its row."""

from collections.abc import Callable, Mapping
from datetime import date
from typing import TypeVar

import numpy as np
import polars as pl

from housetick.books.loans import to_pence
from housetick.contracts.choices import PropertyType
from housetick.contracts.loans import LARGEST_AMOUNT, LONGEST_ID, VALUATION_YEARS
from housetick.contracts.regions import AREA_CODE
from housetick.market.house_prices import PROPERTY_TYPES
from housetick.market.postcodes import tidy_postcodes
from housetick.readers.tables import Column, Table, plain
from housetick.readers.tables.dates import days
from housetick.readers.tables.numbers import numbers
from housetick.readers.tables.rates import Believable, rates

_TYPE_WORDS = {
    PropertyType.DETACHED: "d det detached detachedhouse detachedbungalow housedetached bungalowdetached linkdetached",
    PropertyType.SEMI_DETACHED: "s sd semi semidet semidetached semidetachedhouse semidetachedbungalow "
    "housesemidetached",
    PropertyType.TERRACED: "t terrace terraced terracedhouse midterrace midterraced endterrace endterraced "
    "endofterrace houseterraced terracedbungalow midterracedhouse endterracedhouse townhouse",
    PropertyType.FLAT: "f flat flats apartment maisonette flatmaisonette flatormaisonette studio studioflat "
    "purposebuiltflat convertedflat flatapartment",
    PropertyType.UNKNOWN: "o other unknown all house bungalow",
}
_TYPE_CODES = {word: PROPERTY_TYPES.index(kind) for kind, words in _TYPE_WORDS.items() for word in words.split()}
YES_OR_NO = dict.fromkeys(("y", "yes", "true", "t", "1"), True) | dict.fromkeys(("n", "no", "false", "f", "0"), False)
_LONGEST_OUTCODE = 4
T = TypeVar("T")


def ids(column: Column) -> pl.Series:
    ids = column.cells.str.strip_chars()
    lengths = ids.str.len_bytes().fill_null(0)
    column.reject(lengths == 0, "gives no loan id")
    column.reject(lengths > LONGEST_ID, f"is over {LONGEST_ID} characters")
    # Distinct hashes prove distinct ids, and are far quicker to count.
    hashes = np.sort(ids.hash().to_numpy())
    if (hashes[1:] == hashes[:-1]).any():
        column.reject(ids.is_duplicated() & (lengths > 0), "is on more than one row")
    if ids.head(1000).str.contains(r"^\d\.\d+E\+\d\d$").any():
        column.note("some look like long numbers that a spreadsheet has rounded. Export the column as text.")
    return ids


def money(column: Column, least: float) -> pl.Series:
    pounds = numbers(column, money=True)
    outside = ((pounds < least) | (pounds > LARGEST_AMOUNT)).fill_null(False)
    column.reject(outside, f"is not from {least:g} to {LARGEST_AMOUNT:,.0f}")
    return to_pence(pounds)


def dates(column: Column) -> pl.Series:
    found = days(column)
    ends = date(VALUATION_YEARS.start, 1, 1), date(VALUATION_YEARS.stop, 1, 1)
    column.reject((found < ends[0]) | (found >= ends[1]), "is not from 1900 to 2099")
    return found


def postcodes(column: Column) -> pl.Series:
    if (column.cells.str.len_bytes() <= _LONGEST_OUTCODE).all():
        # There are few outcodes, so each is tidied once.
        different, positions = column.distinct()
        return tidy_postcodes(different.text).gather(positions)
    return tidy_postcodes(column.text)


def area_codes(column: Column) -> pl.Series:
    different, positions = column.distinct()
    codes = different.text.str.to_uppercase()
    unsound = ~codes.str.contains(f"^{AREA_CODE.pattern}$")
    column.reject(unsound.gather(positions), "is not an area code such as E09000024")
    return codes.gather(positions)


def types(column: Column) -> pl.Series:
    words, positions = column.distinct()
    codes = {text: _TYPE_CODES.get(plain(text)) for text in words.text.drop_nulls()}
    if strange := sorted(text for text, code in codes.items() if code is None):
        column.note(
            f'{column.text.is_in(strange).sum():,} homes are of a type such as "{strange[0][:30]}" that is not '
            "detached, semi-detached, terraced or flat. They follow the all-types index."
        )
    known = {text: code for text, code in codes.items() if code is not None}
    return words.text.replace_strict(known, default=0, return_dtype=pl.UInt8).gather(positions).fill_null(0)


def flags(column: Column) -> pl.Series:
    return coded(column, YES_OR_NO, "yes or no")


def coded(column: Column, meanings: Mapping[str, T], expected: str) -> pl.Series:
    """Null where the cell is empty."""
    known = {text: meanings[word] for text in column.text.unique().drop_nulls() if (word := plain(text)) in meanings}
    values = column.text.replace_strict(known, default=None, return_dtype=pl.Series(list(meanings.values())).dtype)
    column.reject(values.is_null() & column.text.is_not_null(), f"is not {expected}")
    return values


def fractions(column: Column, believable: Believable, least: float, most: float) -> pl.Series:
    found = rates(column, believable)
    column.reject(~found.is_between(least, most), f"is not from {least:.0%} to {most:.0%}")
    return found


def translated(column: Column, meaning: Callable[[str], str | None]) -> pl.Series:
    """Give each cell's meaning, or null where it is empty. `meaning` is called once for each different cell."""
    different, positions = column.distinct()
    meanings = [None if text is None else meaning(text) for text in different.text]
    return pl.Series(meanings, dtype=pl.String).gather(positions)


def no_text(table: Table) -> pl.Series:
    """Give the cells of a column that the tape does not have."""
    return pl.repeat(None, len(table), dtype=pl.String, eager=True)


def no_rows(table: Table) -> pl.Series:
    """Give a mask in which no row is marked."""
    return pl.repeat(False, len(table), eager=True)
