"""Reading a loan tape. Rows read = rows accepted + rows rejected, and so do their balances."""

from collections.abc import Callable
from dataclasses import dataclass

import polars as pl

from housetick.books import tape_cells as cells
from housetick.books.loans import (
    COLUMNS,
    SMALLEST_SHARE_PCT,
    SMALLEST_VALUATION,
)
from housetick.errors import InputError
from housetick.files import Column, Document, Table, plain
from housetick.files.rates import SHARE
from housetick.files.table import only_table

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
_TERM_HEADINGS = {
    "home_id": "home_id, property id, property ref, property reference, collateral id, security id",
    "prior_charges": "prior_charges, prior charge, prior balances, prior balance, senior balance",
    "share": "share, share_pct, share owned, share owned pct, ownership share, owned share",
}
_REQUIRED = ("loan_id", "balance", "valuation", "valuation_date")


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


Terms = Callable[[Table], list[pl.Series]]


def mortgage_terms(table: Table) -> list[pl.Series]:
    readers: dict[str, Callable[[Column], pl.Series]] = {
        "home_id": lambda column: column.text,
        "prior_charges": lambda column: cells.money(column, 0),
        "share": lambda column: cells.fractions(column, SHARE, SMALLEST_SHARE_PCT / 100, 1),
    }
    found = table.columns({field: names.split(", ") for field, names in _TERM_HEADINGS.items()})
    return [readers[name](column).alias(name) for name, column in found.items()]


def read_tape(document: Document, skip_bad_rows: bool = False, terms: Terms = mortgage_terms) -> Tape:
    """`terms` reads the columns that are particular to the kind of book."""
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
            "loan_id": cells.ids(found["loan_id"]),
            "postcode": cells.postcodes(found["postcode"]) if "postcode" in found else nothing,
            "area_code": cells.area_codes(found["area_code"]) if "area_code" in found else nothing,
            "property_type": cells.types(found["property_type"]) if "property_type" in found else [0] * len(table),
            "valuation": cells.money(found["valuation"], SMALLEST_VALUATION),
            "valuation_date": cells.dates(found["valuation_date"]),
            "balance": cells.money(found["balance"], 0),
        },
        schema=COLUMNS,
    ).hstack(terms(table))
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


def _rejects(table: Table) -> tuple[pl.DataFrame, pl.Series]:
    problems = (
        table.problems()
        .group_by("row", "line", maintain_order=True)
        .agg(problems=pl.col("cause").str.strip_chars_start(",: ").str.join("; "))
    )
    rejects = problems.select("line", "problems")
    for position, written in enumerate(table.cells):
        heading = table.headings[position] or f"field {position + 1}"
        name = f"{heading} ({position + 1})" if heading in rejects.columns else heading
        rejects = rejects.with_columns(written.gather(problems["row"]).alias(name))
    return rejects, problems["row"]
