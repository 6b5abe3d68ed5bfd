"""Reading HM Land Registry's Price Paid files. Rows read = sales kept + rows rejected, replaced or removed."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

import polars as pl

from housetick.contracts.choices import PropertyType
from housetick.contracts.errors import InputError
from housetick.contracts.loan_columns import COLUMN_NAMED
from housetick.market.house_prices import PROPERTY_TYPES
from housetick.market.postcodes import tidy_postcodes
from housetick.readers.sales.layouts import HEADINGS, find_sales, headed, note_other_columns
from housetick.readers.sales.pieces import pieces
from housetick.readers.tables import Column, Document, ReadOptions, Table
from housetick.readers.tapes import cells as cells

T = TypeVar("T")

COLUMNS = pl.Schema(
    {
        "home": pl.UInt64,  # a hash of postcode, PAON and SAON; null where the address is missing
        "postcode": pl.String,
        "property_type": pl.UInt8,  # a position in PROPERTY_TYPES
        "new_build": pl.Boolean,
        "price": pl.Int64,  # pence
        "day": pl.Date,
        "standard": pl.Boolean,  # category A: not a repossession, a known buy-to-let or a sale to a company
    }
)
_ROWS = pl.Schema([*COLUMNS.items(), ("id", pl.UInt64), ("deleted", pl.Boolean)])
_TYPES = {
    word: PROPERTY_TYPES.index(kind)
    for kind, words in {
        PropertyType.DETACHED: "d detached",
        PropertyType.SEMI_DETACHED: "s semidetached",
        PropertyType.TERRACED: "t terraced",
        PropertyType.FLAT: "f flat flatmaisonette flatsmaisonettes",
        PropertyType.UNKNOWN: "o other",
    }.items()
    for word in words.split()
}
_YES = dict.fromkeys(("y", "yes", "true", "1"), True) | dict.fromkeys(("n", "no", "false", "0"), False)


@dataclass(frozen=True, slots=True)
class Sales:
    frame: pl.DataFrame
    """A row for each sale that stands, with COLUMNS."""
    notes: tuple[str, ...]


def read_sales(
    sources: Iterable[Path | Document], options: ReadOptions = ReadOptions(), skip_bad_rows: bool = False
) -> Sales:
    """Files apply in order: a later row with a sale's id corrects that sale, or with status D removes it."""
    parts, names, notes = [pl.DataFrame(schema=_ROWS)], [], []
    for source in sources:
        names.append(source.name)
        for table in _tables(source, options):
            rows = _rows(table)
            problems = table.problems()
            bad = problems["row"].unique()
            if not skip_bad_rows:
                table.raise_problems("Correct the file, or pass --skip-bad-rows.")
            elif len(bad):
                _, cause, line = problems.row(0)
                notes.append(f"{len(bad):,} rows are left out. The first is {table.sheet.place(line)}{cause}.")
                rows = rows.filter(~pl.int_range(pl.len()).is_in(bad.implode()))
            parts.append(rows)
            notes += table.notes
    rows = pl.concat(parts, rechunk=False)
    stands = (pl.col("id").is_null() | pl.col("id").is_last_distinct()) & ~pl.col("deleted")
    sales = rows.filter(stands).select(COLUMNS.names())
    if not sales.height:
        raise InputError(f"There are no sales in {', '.join(names) or 'no files'}. Give a Price Paid file with some.")
    if sales.height < rows.height:
        notes.append(f"{rows.height - sales.height:,} rows are deletions, or give way to a later row with their id.")
    if additional := sales.height - int(sales["standard"].sum()):
        notes.append(f"{additional:,} sales are of category B, such as repossessions, and are not paired.")
    if homeless := sales["home"].null_count():
        notes.append(f"{homeless:,} sales have no postcode or no address, and cannot be paired.")
    return Sales(sales, tuple(dict.fromkeys(notes)))


def _tables(source: Path | Document, options: ReadOptions) -> Iterator[Table]:
    documents = iter([source]) if isinstance(source, Document) else pieces(source, options)
    tables = find_sales(next(documents).sheets)
    headings = tables[0].headings
    yield from tables
    for document in documents:
        yield headed(document.sheets[0], headings)


def _rows(table: Table) -> pl.DataFrame:
    table.refuse_cut_off()
    found = table.columns(HEADINGS)

    def coded(field: str, meanings: Mapping[str, T], expected: str, otherwise: T) -> pl.Series:
        if field not in found:
            return pl.Series([otherwise]).new_from_index(0, len(table))
        found[field].reject(found[field].text.is_null(), f"is not {expected}")
        return cells.coded(found[field], meanings, expected).fill_null(otherwise)

    if "category or status" in found:
        letter = coded("category or status", {each: each for each in "abcd"}, "A, B, C or D", "a")
        standard, deleted = letter != "b", letter == "d"
    else:
        standard = coded("category", {"a": True, "b": False}, "A or B", True)
        deleted = coded("status", {"a": False, "c": False, "d": True}, "A, C or D", False)
    _note_missing_columns(table, found)
    note_other_columns(table)
    price, day = cells.money_within(found["price"], COLUMN_NAMED["valuation"].limits), cells.dates(found["date"])
    for name in ("price", "date"):
        found[name].reject(found[name].text.is_null() & ~deleted, f"gives no {name}")
    postcodes = tidy_postcodes(found["postcode"].text)
    return pl.DataFrame(
        {
            "home": _homes(found, postcodes),
            "postcode": postcodes,
            "property_type": coded("type", _TYPES, "D, S, T, F or O", 0),
            "new_build": coded("new build", _YES, "Y or N", False),
            "price": price,
            "day": day,
            "standard": standard,
            "id": _hashed(found["id"].text.str.strip_chars("{}").str.to_uppercase()) if "id" in found else None,
            "deleted": deleted,
        }
    ).cast(_ROWS)


def _note_missing_columns(table: Table, columns: Mapping[str, Column]) -> None:
    """Say what is assumed in place of each column that the file does not have."""
    assumptions = []
    if "new build" not in columns:
        assumptions.append("it does not say which homes were new, so none is taken to be")
    if "type" not in columns:
        assumptions.append("it gives no property types, so every home follows the index of all types")
    # The sales that are matched to energy certificates are all of category A.
    if not columns.keys() & {"category", "category or status", "certificate"}:
        assumptions.append("it gives no categories, so every sale is taken to be a standard one")
    if columns.keys() & {"status", "category or status"} and ("id" not in columns or columns["id"].text.null_count()):
        assumptions.append("where a row has no id, its correction or deletion cannot reach the sale that it means")
    table.notes += [f"{table.sheet.name}: {assumption}." for assumption in assumptions]


def _homes(found: Mapping[str, Column], postcodes: pl.Series) -> pl.Series:
    if "PAON" not in found:
        found["certificate"].note("with no addresses, sales that share an energy certificate are taken for one home.")
    elif "SAON" not in found:
        found["PAON"].note("with no SAON beside it, the flats of one building cannot be told apart.")
    fields = [name for name in ("PAON", "SAON") if name in found] if "PAON" in found else ["certificate"]
    first, *rest = (found[name].cells.fill_null("").str.strip_chars().str.to_uppercase() for name in fields)
    address = first + "|" + (rest[0] if rest else "")
    return _hashed(postcodes + "|" + address.replace("|", None))


def _hashed(text: pl.Series) -> pl.Series:
    """A sixth of the memory of the text. Among 30 million, the odds of even one clash are 1 in 40,000."""
    return text.hash().set(text.is_null(), None)
