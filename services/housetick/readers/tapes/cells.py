"""Reading the cells of a column as values. A cell that is wrong is recorded as a problem in its row."""

from collections.abc import Callable, Mapping
from datetime import date
from typing import TypeVar

import numpy as np
import polars as pl

from housetick.books.loans import UNKNOWN_TYPE, to_pence
from housetick.contracts.choices import PropertyType
from housetick.contracts.loan_units import FIRST_YEAR, LARGEST_AMOUNT, LAST_YEAR, LONGEST_TEXT, Limits
from housetick.contracts.regions import AREA_CODE
from housetick.market.house_prices import PROPERTY_TYPES
from housetick.market.postcodes import tidy_postcodes
from housetick.readers.tables import Column, Table, plain
from housetick.readers.tables.dates import days
from housetick.readers.tables.numbers import numbers
from housetick.readers.tables.rates import Believable, rates

T = TypeVar("T")

YES_OR_NO = {
    **dict.fromkeys(("y", "yes", "true", "t", "1"), True),
    **dict.fromkeys(("n", "no", "false", "f", "0"), False),
}
_LONGEST_OUTCODE = 4
_ROUNDED_BY_A_SPREADSHEET = r"^\d\.\d+E\+\d\d$"
_IDS_SAMPLED = 1000


def type_codes(words_by_type: Mapping[PropertyType, str]) -> dict[str, int]:
    """Return the stored code for each word that names a type of home. The words are given with spaces between them."""
    codes: dict[str, int] = {}
    for property_type, words in words_by_type.items():
        codes |= dict.fromkeys(words.split(), PROPERTY_TYPES.index(property_type))
    return codes


_TYPE_CODES = type_codes(
    {
        PropertyType.DETACHED: (
            "d det detached detachedhouse detachedbungalow housedetached bungalowdetached linkdetached"
        ),
        PropertyType.SEMI_DETACHED: (
            "s sd semi semidet semidetached semidetachedhouse semidetachedbungalow housesemidetached"
        ),
        PropertyType.TERRACED: (
            "t terrace terraced terracedhouse midterrace midterraced endterrace endterraced "
            "endofterrace houseterraced terracedbungalow midterracedhouse endterracedhouse townhouse"
        ),
        PropertyType.FLAT: (
            "f flat flats apartment maisonette flatmaisonette flatormaisonette studio studioflat "
            "purposebuiltflat convertedflat flatapartment"
        ),
        PropertyType.UNKNOWN: "o other unknown all house bungalow",
    }
)


def ids(column: Column) -> pl.Series:
    """Return the loan ids. Every row needs one of its own."""
    loan_ids = column.cells.str.strip_chars()
    lengths = loan_ids.str.len_bytes().fill_null(0)
    column.reject(lengths == 0, "gives no loan id")
    column.reject(lengths > LONGEST_TEXT, f"is over {LONGEST_TEXT} characters")
    # Distinct hashes prove distinct ids, and are far quicker to count.
    hashes = np.sort(loan_ids.hash().to_numpy())
    if (hashes[1:] == hashes[:-1]).any():
        column.reject(loan_ids.is_duplicated() & (lengths > 0), "is on more than one row")
    if loan_ids.head(_IDS_SAMPLED).str.contains(_ROUNDED_BY_A_SPREADSHEET).any():
        column.note("some look like long numbers that a spreadsheet has rounded. Export the column as text.")
    return loan_ids


def money(column: Column, least: float) -> pl.Series:
    """Return amounts in pence. An amount of less than `least` pounds, or more than LARGEST_AMOUNT, is rejected."""
    return money_within(column, Limits(lowest=least, highest=LARGEST_AMOUNT))


def money_within(column: Column, limits: Limits) -> pl.Series:
    """Return amounts in pence. An amount outside the limits, which are in pounds, is rejected."""
    pounds = numbers(column, money=True)
    column.reject((pounds < limits.lowest) | (pounds > limits.highest), f"is not {limits}")
    return to_pence(pounds)


def dates(column: Column) -> pl.Series:
    """Return dates. One outside the years that housetick allows is rejected."""
    values = days(column)
    too_early = values < date(FIRST_YEAR, 1, 1)
    too_late = values > date(LAST_YEAR, 12, 31)
    column.reject(too_early | too_late, f"is not from {FIRST_YEAR} to {LAST_YEAR}")
    return values


def postcodes(column: Column) -> pl.Series:
    """Return tidy postcodes. Whether they are valid is not checked here."""
    if (column.cells.str.len_bytes() <= _LONGEST_OUTCODE).all():
        # There are few outcodes, so each is tidied once.
        distinct, positions = column.distinct()
        return tidy_postcodes(distinct.text).gather(positions)
    return tidy_postcodes(column.text)


def area_codes(column: Column) -> pl.Series:
    """Return area codes in upper case. A cell that does not have the form of one is rejected."""
    distinct, positions = column.distinct()
    codes = distinct.text.str.to_uppercase()
    malformed = ~codes.str.contains(f"^{AREA_CODE.pattern}$")
    column.reject(malformed.gather(positions), "is not an area code such as E09000024")
    return codes.gather(positions)


def types(column: Column) -> pl.Series:
    """Return the stored codes of property types. A type that is not recognised is noted, and is taken as unknown."""
    distinct, positions = column.distinct()
    codes = {}
    unrecognised = []
    for text in distinct.text.drop_nulls():
        if plain(text) in _TYPE_CODES:
            codes[text] = _TYPE_CODES[plain(text)]
        else:
            unrecognised.append(text)
    if unrecognised:
        column.note(
            f'{column.text.is_in(unrecognised).sum():,} homes are of a type such as "{min(unrecognised)[:30]}" that is '
            "not detached, semi-detached, terraced or flat. They follow the all-types index."
        )
    distinct_codes = distinct.text.replace_strict(codes, default=UNKNOWN_TYPE, return_dtype=pl.UInt8)
    return distinct_codes.gather(positions).fill_null(UNKNOWN_TYPE)


def flags(column: Column) -> pl.Series:
    """Return true for a yes, false for a no, and null for an empty cell."""
    return coded(column, YES_OR_NO, "yes or no")


def coded(column: Column, meanings: Mapping[str, T], expected: str) -> pl.Series:
    """Return each cell's meaning, or null where it is empty. Any other cell is rejected as not what is `expected`."""
    written = column.text.unique().drop_nulls()
    known = {text: meanings[plain(text)] for text in written if plain(text) in meanings}
    dtype = pl.Series(list(meanings.values())).dtype
    values = column.text.replace_strict(known, default=None, return_dtype=dtype)
    column.reject(values.is_null() & column.text.is_not_null(), f"is not {expected}")
    return values


def fractions(column: Column, believable: Believable, least: float, most: float) -> pl.Series:
    """Return fractions, whether they are written as such or in percent. One outside `least` to `most` is rejected."""
    values = rates(column, believable)
    column.reject(~values.is_between(least, most), f"is not from {least:.0%} to {most:.0%}")
    return values


def translated(column: Column, meaning: Callable[[str], str | None]) -> pl.Series:
    """Return each cell's meaning, or null where it is empty. `meaning` is called once for each distinct cell."""
    distinct, positions = column.distinct()
    meanings = [None if text is None else meaning(text) for text in distinct.text]
    return pl.Series(meanings, dtype=pl.String).gather(positions)


def rows_where(column: Column, test: Callable[[str], bool]) -> pl.Series:
    """Mark the rows whose cell passes a test. The test is run once for each distinct cell that is not empty."""
    distinct, positions = column.distinct()
    passes = [text is not None and test(text) for text in distinct.text]
    return pl.Series(passes, dtype=pl.Boolean).gather(positions).fill_null(False)


def no_text(table: Table) -> pl.Series:
    """Return the cells of a column that the tape does not have."""
    return pl.repeat(None, len(table), dtype=pl.String, eager=True)


def no_rows(table: Table) -> pl.Series:
    """Return a mask in which no row is marked."""
    return pl.repeat(False, len(table), eager=True)
