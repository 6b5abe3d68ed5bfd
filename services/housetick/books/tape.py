"""Reading a loan tape. Rows read = rows accepted + rows rejected, and so do their balances."""

from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import dataclass
from functools import partial

import polars as pl

from housetick.books import tape_cells as cells
from housetick.books.loans import (
    COLUMNS,
    SMALLEST_SHARE_PCT,
    SMALLEST_VALUATION,
)
from housetick.books.regulatory import add_plain_columns, regulatory_table
from housetick.books.tape_headings import CUT_OFF, HEADINGS, TERM_HEADINGS
from housetick.books.threads import thread_count
from housetick.errors import InputError
from housetick.files import Column, Document, Table, plain
from housetick.files.rates import PROBABILITY, SHARE
from housetick.files.sheet import mapped
from housetick.files.table import only_table
from housetick.progress import progress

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
    layout: str
    columns: tuple[tuple[str, str, str], ...]
    """Each one's heading, its field if it has one, and how it was read."""


Terms = Callable[[Table], list[pl.Series]]


def mortgage_terms(table: Table) -> list[pl.Series]:
    readers: dict[str, Callable[[Column], pl.Series]] = {
        "home_id": lambda column: column.text,
        "prior_charges": lambda column: cells.money(column, 0),
        "share": lambda column: cells.fractions(column, SHARE, SMALLEST_SHARE_PCT / 100, 1),
        "new_build": cells.flags,
        "default": lambda column: cells.fractions(column, PROBABILITY, 0, 1),
        "possession": lambda column: cells.fractions(column, PROBABILITY, 0, 1),
    }
    found = table.columns(TERM_HEADINGS)
    return [readers[name](column).alias(name) for name, column in found.items()]


def read_tape(document: Document, skip_bad_rows: bool = False, terms: Terms = mortgage_terms) -> Tape:
    """`terms` reads the columns that are particular to the kind of book."""
    regulatory = regulatory_table(document.sheets)
    layout, table = regulatory or ("loan tape", only_table(document.sheets, HEADINGS, _REQUIRED, "a loan book"))
    table.refuse_cut_off()
    _keep_latest_cut_off(table)
    if regulatory:
        add_plain_columns(layout, table)
    found = table.columns(HEADINGS)
    _check_valuation_pair(found)
    readers: dict[str, Callable[[Column], pl.Series]] = {
        "loan_id": cells.ids,
        "postcode": cells.postcodes,
        "area_code": cells.area_codes,
        "property_type": cells.types,
        "valuation": partial(cells.money, least=SMALLEST_VALUATION),
        "valuation_date": cells.dates,
        "balance": partial(cells.money, least=0),
    }
    with progress(f"Checking {document.name}", len(found)) as advance, ThreadPoolExecutor(thread_count()) as pool:
        read = {name: pool.submit(readers[name], column) for name, column in found.items()}
        for _ in as_completed(read.values()):
            advance(1)
    absent = {name: pl.lit(0 if name == "property_type" else None) for name in COLUMNS if name not in found}
    loans = pl.DataFrame({name: column.result() for name, column in read.items()}).with_columns(**absent)
    loans = loans.select(COLUMNS.names()).cast(COLUMNS).hstack(terms(table))
    table.check_mapping()
    if loans["balance"].null_count():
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
    columns = tuple((each, table.fields.get(each, ""), table.readings.get(each, "")) for each in table.headings if each)
    notes = tuple(sorted({*table.notes, *_rivals(table, found)}))
    return Tape(document.name, document.sha256, accepted, rejects, rejected_balance, notes, layout, columns)


def _keep_latest_cut_off(table: Table) -> None:
    """Where loans come again under another date, the tape is several, and adding them up would count them twice."""
    found = table.columns({**CUT_OFF, "loan_id": HEADINGS["loan_id"]})
    if "cut_off" not in found or found["cut_off"].cells.n_unique() < 2:
        return
    rows = pl.DataFrame({"id": found["loan_id"].cells.str.strip_chars(), "day": cells.dates(found["cut_off"])})
    dated = rows.drop_nulls().unique()
    if dated["id"].n_unique() < dated.height:
        latest = (rows["day"] == rows["day"].max()).fill_null(True)
        gone = rows["id"].n_unique() - rows["id"].filter(latest).n_unique()
        found["cut_off"].note(
            f"the tape has {dated['day'].n_unique()} cut-off dates, and only the latest, "
            f"{rows['day'].max()!s}, is used. "
            f"{(~latest).sum():,} earlier rows are left out, with {gone:,} loans that have no later one."
        )
        table.keep(latest)


def _rivals(table: Table, found: Mapping[str, Column]) -> Iterator[str]:
    for name in ("balance", "valuation", "valuation_date"):
        names = set(map(plain, mapped(HEADINGS, table.mapping)[name]))
        if others := [each for each in table.headings if plain(each) in names and each != found[name].heading]:
            yield f'{found[name].place}: this is read as the {name}, and not "{others[0]}". --mapping can choose.'


def _check_valuation_pair(found: dict[str, Column]) -> None:
    """Indexing the latest valuation from the date of the original one would count the growth twice."""
    value, when = found["valuation"], found["valuation_date"]
    ages = [
        next(
            (
                age
                for age, words in {"old": ("orig", "initial", "purchase"), "new": ("la", "current", "most")}.items()
                if plain(column.heading).removeprefix("dateof").startswith(words)
            ),
            None,
        )
        for column in (value, when)
    ]
    if None not in ages and ages[0] != ages[1] and not value.table.mapping:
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
