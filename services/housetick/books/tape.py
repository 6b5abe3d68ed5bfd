"""Reading a loan tape. Rows read = rows accepted + rows rejected, and so do their balances."""

from dataclasses import dataclass

import polars as pl

from housetick.books.loans import (
    COLUMNS,
    LARGEST_AMOUNT,
    LONGEST_ID,
    SMALLEST_VALUATION,
    VALUATION_YEARS,
    to_pence,
)
from housetick.errors import InputError
from housetick.files import Column, Document, Table, plain
from housetick.files.dates import days
from housetick.files.numbers import numbers
from housetick.files.table import only_table
from housetick.market.house_prices import PROPERTY_TYPES, PropertyType
from housetick.market.postcodes import in_doubt, tidy_postcodes
from housetick.market.regions import AREA_CODE

_HEADINGS = {
    "loan_id": "loan_id, loan no, loan number, loan ref, loan reference, loan identifier, account no, account number, "
    "account id, account ref, mortgage id, mortgage no, mortgage number, loan, account, id, ref, reference",
    "balance": "balance, current balance, outstanding balance, loan balance, mortgage balance, balance outstanding, "
    "current principal balance, principal balance, capital balance, current bal",
    "valuation": "valuation, valuation amount, latest valuation, last valuation, current valuation, property value, "
    "property valuation, original valuation, value, purchase price",
    "valuation_date": "valuation_date, val date, date of valuation, latest valuation date, last valuation date, "
    "current valuation date, valued on, original valuation date, purchase date",
    "postcode": "postcode, property postcode, security postcode, postal code, outcode",
    "area_code": "area_code, local authority code, district code, lad code, la code, gss code, ons code",
    "property_type": "property_type, prop type, dwelling type, house type, home type, type",
}
HEADINGS = {field: names.split(", ") for field, names in _HEADINGS.items()}
_REQUIRED = ("loan_id", "balance", "valuation", "valuation_date")
_TYPE_WORDS = {
    PropertyType.DETACHED: "d det detached detachedhouse detachedbungalow",
    PropertyType.SEMI_DETACHED: "s sd semi semidet semidetached semidetachedhouse semidetachedbungalow",
    PropertyType.TERRACED: "t terrace terraced terracedhouse midterrace midterraced endterrace endterraced "
    "endofterrace",
    PropertyType.FLAT: "f flat flats apartment maisonette flatmaisonette flatormaisonette studio",
    PropertyType.UNKNOWN: "o other unknown all house bungalow",
}
_TYPE_CODES = {word: PROPERTY_TYPES.index(kind) for kind, words in _TYPE_WORDS.items() for word in words.split()}


@dataclass(frozen=True, slots=True)
class Tape:
    source: str
    sha256: str
    loans: pl.DataFrame
    rejects: pl.DataFrame
    """The rows as written, after their `line` and `problems`."""
    rejected_balance: float
    """Of the rejected rows whose balance could be read."""
    notes: tuple[str, ...]


def read_tape(document: Document, skip_bad_rows: bool = False) -> Tape:
    table = only_table(document.sheets, HEADINGS, _REQUIRED, "a loan book")
    if table.cut_off_at:
        raise InputError(
            f"{table.sheet.place(table.cut_off_at)}: the file ends in the middle of this row, so loans may be "
            "missing. Export it again."
        )
    found = table.columns(HEADINGS)
    _check_valuation_pair(found)
    nothing = pl.repeat(None, len(table), dtype=pl.String, eager=True)
    loans = pl.DataFrame(
        {
            "loan_id": _ids(found["loan_id"]),
            "postcode": _postcodes(found["postcode"]) if "postcode" in found else nothing,
            "area_code": _area_codes(found["area_code"]) if "area_code" in found else nothing,
            "property_type": _types(found["property_type"]) if "property_type" in found else [0] * len(table),
            "valuation": _money(found["valuation"], SMALLEST_VALUATION),
            "valuation_date": _dates(found["valuation_date"]),
            "balance": _money(found["balance"], 0),
        },
        schema=COLUMNS,
    )
    found["balance"].reject(found["balance"].text.is_null(), "gives no balance")
    if not found.keys() & {"postcode", "area_code"}:
        table.notes.append(f"{table.sheet.name}: with no postcode or area code, homes follow England and Wales.")
    if not skip_bad_rows:
        table.raise_problems("Correct the file, or pass --skip-bad-rows.")

    rejects, rows = _rejects(table)
    accepted = loans.filter(~pl.int_range(pl.len()).is_in(rows.implode())) if len(rows) else loans
    if not accepted.height:
        table.raise_problems("No row can be loaded: correct the file.")
        raise InputError(f"{table.sheet.name}: there are no loans under the header.")
    rejected_balance = int(loans["balance"].gather(rows).sum()) / 100
    return Tape(document.name, document.sha256, accepted, rejects, rejected_balance, tuple(table.notes))


def _check_valuation_pair(found: dict[str, Column]) -> None:
    """Indexing the latest valuation from the date of the original one would count the growth twice."""
    value, when = found["valuation"], found["valuation_date"]
    ages = [
        next(
            (
                age
                for age, words in {"old": ("original", "purchase"), "new": ("la", "current")}.items()
                if plain(column.heading).startswith(words)
            ),
            None,
        )
        for column in (value, when)
    ]
    if None not in ages and ages[0] != ages[1]:
        raise InputError(
            f'{value.place}: this does not go with the date in "{when.heading}". '
            'Head the pair to index from "valuation" and "valuation_date".'
        )


def _ids(column: Column) -> pl.Series:
    ids = column.cells.str.strip_chars()
    lengths = ids.str.len_bytes().fill_null(0)
    column.reject(lengths == 0, "gives no loan id")
    column.reject(lengths > LONGEST_ID, f"is over {LONGEST_ID} characters")
    # Distinct hashes prove distinct ids, and are far quicker to count.
    if ids.hash().n_unique() < len(ids):
        column.reject(ids.is_duplicated() & (lengths > 0), "is on more than one row")
    return ids


def _money(column: Column, least: float) -> pl.Series:
    pounds = numbers(column, money=True)
    outside = ((pounds < least) | (pounds > LARGEST_AMOUNT)).fill_null(False)
    column.reject(outside, f"is not from {least:g} to {LARGEST_AMOUNT:,.0f}")
    return to_pence(pounds)


def _dates(column: Column) -> pl.Series:
    found = days(column)
    years = found.dt.year()
    column.reject((years < VALUATION_YEARS.start) | (years >= VALUATION_YEARS.stop), "is not from 1900 to 2099")
    return found


def _postcodes(column: Column) -> pl.Series:
    postcodes = tidy_postcodes(column.text)
    doubtful = in_doubt(postcodes).arg_true()
    if len(doubtful):
        column.note(
            f'{len(doubtful):,} are not valid postcodes, such as "{column.text[doubtful[0]][:20]}" on line '
            f"{column.table.lines[doubtful[0]]}. Each is placed by its outcode, or failing that in England and Wales."
        )
    return postcodes


def _area_codes(column: Column) -> pl.Series:
    codes = column.text.str.to_uppercase()
    column.reject(~codes.str.contains(f"^{AREA_CODE.pattern}$"), "is not an area code such as E09000024")
    return codes


def _types(column: Column) -> pl.Series:
    codes = {text: _TYPE_CODES.get(plain(text)) for text in column.text.unique().drop_nulls()}
    if strange := sorted(text for text, code in codes.items() if code is None):
        column.note(
            f'{column.text.is_in(strange).sum():,} homes are of a type such as "{strange[0][:30]}" that is not '
            "detached, semi-detached, terraced or flat. They follow the all-types index."
        )
    known = {text: code for text, code in codes.items() if code is not None}
    return column.text.replace_strict(known, default=0, return_dtype=pl.UInt8).fill_null(0)


def _rejects(table: Table) -> tuple[pl.DataFrame, pl.Series]:
    problems = (
        table.problems()
        .group_by("row", "line", maintain_order=True)
        .agg(problems=pl.col("cause").str.strip_chars_start(",: ").str.join("; "))
    )
    rejects = problems.select("line", "problems")
    for position, cells in enumerate(table.cells):
        heading = table.headings[position] or f"field {position + 1}"
        name = f"{heading} ({position + 1})" if heading in rejects.columns else heading
        rejects = rejects.with_columns(cells.gather(problems["row"]).alias(name))
    return rejects, problems["row"]
