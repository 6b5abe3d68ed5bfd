"""Reading HM Land Registry's Price Paid files. Rows read = sales kept + rows rejected, replaced or removed."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

import numpy as np
import polars as pl
from xxhash import xxh3_64_intdigest

from housetick.books.loans import UNKNOWN_TYPE
from housetick.contracts.choices import PropertyType
from housetick.contracts.errors import InputError
from housetick.contracts.loan_columns import COLUMN_NAMED
from housetick.market.postcodes import tidy_postcodes
from housetick.readers.sales.layouts import HEADINGS, find_sales, note_other_columns, table_with_headings
from housetick.readers.sales.pieces import pieces
from housetick.readers.tables import Column, Document, ReadOptions, Table
from housetick.readers.tapes import cells
from housetick.sales.rows import ROW_COLUMNS, RowStatus, outcodes_of, standing_sales

T = TypeVar("T")

_PRICE_LIMITS = COLUMN_NAMED["valuation"].limits
"""A price is indexed as a valuation is, so it has the same range."""

_TYPE_CODES = cells.type_codes(
    {
        PropertyType.DETACHED: "d detached",
        PropertyType.SEMI_DETACHED: "s semidetached",
        PropertyType.TERRACED: "t terraced",
        PropertyType.FLAT: "f flat flatmaisonette flatsmaisonettes",
        PropertyType.UNKNOWN: "o other",
    }
)
_IS_NEW = {
    **dict.fromkeys(("y", "yes", "true", "1"), True),
    **dict.fromkeys(("n", "no", "false", "0"), False),
}
_IS_FREEHOLD = {"f": True, "freehold": True, "l": False, "leasehold": False}
_IS_STANDARD = {"a": True, "b": False}
_STATUSES = {"a": RowStatus.ADDED.value, "c": RowStatus.CHANGED.value, "d": RowStatus.DELETED.value}
_CATEGORY_OR_STATUS = {letter: letter for letter in (*_IS_STANDARD, *_STATUSES)}
_AS_TYPED = {"\N{RIGHT SINGLE QUOTATION MARK}": "'", "\N{EN DASH}": "-", "\N{EM DASH}": "-"}
"""The marks in an address that a word processor changes."""


@dataclass(frozen=True, slots=True)
class Sales:
    """The sales in some Price Paid files, and notes on how they were read."""

    frame: pl.DataFrame
    """A row for each sale that stands, with SALE_COLUMNS."""
    notes: tuple[str, ...]
    first_year_by_outcode: dict[str, int]
    """The first year of the earliest file that has each outcode."""


def read_sales(
    sources: Iterable[Path | Document], options: ReadOptions = ReadOptions(), skip_bad_rows: bool = False
) -> Sales:
    """Read files of sales in order. A later row with a sale's id corrects that sale, or with status D removes it."""
    rows_by_file = []
    file_names = []
    notes: list[str] = []
    for file in sources:
        file_names.append(file.name)
        rows_by_file.append(read_rows(file, options, skip_bad_rows=skip_bad_rows, say=notes.append))

    sales = standing_sales(rows_by_file)
    if not sales.height:
        raise no_sales_error(file_names)
    notes += _notes_on_unpaired_rows(sales, rows_read=sum(rows.height for rows in rows_by_file))
    return Sales(frame=sales, notes=tuple(dict.fromkeys(notes)), first_year_by_outcode=_first_years(rows_by_file))


def _first_years(rows_by_file: Iterable[pl.DataFrame]) -> dict[str, int]:
    first_years: dict[str, int] = {}
    for rows in rows_by_file:
        first_year = rows.select(pl.col("day").min().dt.year()).item()
        if first_year is not None:
            for outcode in outcodes_of(rows["postcode"].unique()).unique():
                first_years[outcode] = min(first_year, first_years.get(outcode, first_year))
    return first_years


def no_sales_error(file_names: Sequence[str]) -> InputError:
    return InputError(f"There are no sales in {', '.join(file_names) or 'no files'}. Give a Price Paid file with some.")


def read_rows(
    file: Path | Document, options: ReadOptions, *, skip_bad_rows: bool | None, say: Callable[[str], None]
) -> pl.DataFrame:
    """Return one file's rows, with ROW_COLUMNS. `skip_bad_rows` is None if the user has no such option."""
    rows_by_table = []
    for table in _tables(file, options):
        rows = _read_rows(table)
        if skip_bad_rows:
            rows = _without_bad_rows(table, rows, say=say)
        elif skip_bad_rows is None:
            table.raise_problems()
        else:
            table.raise_problems("Correct the file, or pass --skip-bad-rows.")
        rows_by_table.append(rows)
        for note in table.notes:
            say(note)
    return pl.concat(rows_by_table, rechunk=False)


def _without_bad_rows(table: Table, rows: pl.DataFrame, say: Callable[[str], None]) -> pl.DataFrame:
    """Return the rows that have no problems, and say how many others there are."""
    problems = table.problems()
    if not problems.height:
        return rows
    bad_rows = problems["row"].unique()
    first = problems.row(0, named=True)
    say(f"{len(bad_rows):,} rows are left out. The first is {table.sheet.place(first['line'])}{first['cause']}.")
    return rows.filter(~pl.int_range(pl.len()).is_in(bad_rows.implode()))


def _notes_on_unpaired_rows(sales: pl.DataFrame, *, rows_read: int) -> list[str]:
    """Count the rows that will never be one of a home's pair of sales, by the reason."""
    notes = []
    if superseded := rows_read - sales.height:
        notes.append(f"{superseded:,} rows are deletions, or give way to a later row with their id.")
    if of_category_b := sales.height - int(sales["standard"].sum()):
        notes.append(f"{of_category_b:,} sales are of category B, such as repossessions, and are not paired.")
    if without_address := sales["home"].null_count():
        notes.append(f"{without_address:,} sales have no postcode or no address, and cannot be paired.")
    return notes


def _tables(file: Path | Document, options: ReadOptions) -> Iterator[Table]:
    """Yield a file's tables of sales. The later pieces of a large file take the headings of its first."""
    documents = iter([file]) if isinstance(file, Document) else pieces(file, options)
    tables = find_sales(next(documents).sheets)
    headings = tables[0].headings
    yield from tables
    for document in documents:
        yield table_with_headings(document.sheets[0], headings)


def _read_rows(table: Table) -> pl.DataFrame:
    """Return every row of the table, with ROW_COLUMNS. Problems are recorded on the table."""
    table.refuse_cut_off()
    columns = table.columns(HEADINGS)

    def coded(field: str, meanings: Mapping[str, T], *, expected: str, otherwise: T) -> pl.Series:
        """Read a column of codes, none of which may be empty. If the file lacks it, every row is `otherwise`."""
        column = columns.get(field)
        if column is None:
            return pl.Series([otherwise]).new_from_index(0, len(table))
        column.reject(column.text.is_null(), f"is not {expected}")
        return cells.coded(column, meanings, expected).fill_null(otherwise)

    if "category or status" in columns:
        letters = coded("category or status", _CATEGORY_OR_STATUS, expected="A, B, C or D", otherwise="a")
        standard = letters != "b"
        statuses = letters.replace_strict(_STATUSES, default=RowStatus.ADDED.value)
    else:
        standard = coded("category", _IS_STANDARD, expected="A or B", otherwise=True)
        statuses = coded("status", _STATUSES, expected="A, C or D", otherwise=RowStatus.ADDED.value)
    deleted = statuses == RowStatus.DELETED.value
    _note_missing_columns(table, columns)
    note_other_columns(table)
    prices = cells.money_within(columns["price"], _PRICE_LIMITS)
    days = cells.dates(columns["date"])
    for field in ("price", "date"):
        columns[field].reject(columns[field].text.is_null() & ~deleted, f"gives no {field}")
    postcodes = tidy_postcodes(columns["postcode"].text)
    return pl.DataFrame(
        {
            "home": _homes(columns, postcodes),
            "postcode": postcodes,
            "property_type": coded("type", _TYPE_CODES, expected="D, S, T, F or O", otherwise=UNKNOWN_TYPE),
            "new_build": coded("new build", _IS_NEW, expected="Y or N", otherwise=False),
            "freehold": _are_freehold(columns["tenure"]) if "tenure" in columns else None,
            "price": prices,
            "day": days,
            "standard": standard,
            "id": _ids(columns["id"]) if "id" in columns else None,
            "status": statuses,
        }
    ).cast(ROW_COLUMNS)


def _note_missing_columns(table: Table, columns: Mapping[str, Column]) -> None:
    """Say what is assumed in place of each column that the file does not have."""
    assumptions = []
    if "new build" not in columns:
        assumptions.append("it does not say which homes were new, so none is taken to be")
    if "type" not in columns:
        assumptions.append("it gives no property types, so every home follows the index of all types")
    # The sales that are matched to energy certificates are all of category A.
    if columns.keys().isdisjoint({"category", "category or status", "certificate"}):
        assumptions.append("it gives no categories, so every sale is taken to be a standard one")
    has_status = "status" in columns or "category or status" in columns
    if has_status and ("id" not in columns or columns["id"].text.null_count()):
        assumptions.append("where a row has no id, its correction or deletion cannot reach the sale that it means")
    table.notes += [f"{table.sheet.name}: {assumption}." for assumption in assumptions]


def _are_freehold(tenures: Column) -> pl.Series:
    """Sales are only counted by tenure, and Price Paid has a U for unknown, so no tenure is a reason to reject one."""
    return tenures.text.str.to_lowercase().replace_strict(_IS_FREEHOLD, default=None, return_dtype=pl.Boolean)


def _ids(column: Column) -> pl.Series:
    """Return hashes of the transactions' ids, which some files put in braces and others do not."""
    return _hashed(column.text.str.strip_chars("{}").str.to_uppercase())


def _homes(columns: Mapping[str, Column], postcodes: pl.Series) -> pl.Series:
    """Return a hash that tells each home from the others, with null where the postcode or the address is missing."""
    if "PAON" not in columns:
        columns["certificate"].note("with no addresses, sales that share an energy certificate are taken for one home.")
        addresses = _address_part(columns["certificate"]) + "|"
    elif "SAON" not in columns:
        columns["PAON"].note("with no SAON beside it, the flats of one building cannot be told apart.")
        addresses = _address_part(columns["PAON"]) + "|"
    else:
        addresses = _address_part(columns["PAON"]) + "|" + _address_part(columns["SAON"])
    # An address that is only the separator is missing.
    return _hashed(postcodes + "|" + addresses.replace("|", None))


def _address_part(column: Column) -> pl.Series:
    return column.cells.fill_null("").str.strip_chars().str.to_uppercase().str.replace_many(_AS_TYPED)


def _hashed(text: pl.Series) -> pl.Series:
    """Return hashes, which take a sixth of the text's memory. Among 30 million, the odds of a clash are 1 in 40,000.

    They are stored, so the function, which is XXH3 of the text as UTF-8, can never change.
    """
    hashes = map(xxh3_64_intdigest, text.fill_null("").cast(pl.Binary).to_list())
    return pl.Series(np.fromiter(hashes, dtype=np.uint64, count=len(text))).set(text.is_null(), None)
