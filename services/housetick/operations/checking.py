"""Telling what kind of file something is, and reading it as the command for that kind would."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

import polars as pl

from housetick.contracts.choices import FileKind
from housetick.contracts.errors import InputError
from housetick.contracts.periods import today
from housetick.contracts.records import to_json_fields
from housetick.market.guard import doubts_about
from housetick.market.market import Market
from housetick.market.releases import compare
from housetick.operations.definitions import read_definitions
from housetick.processors.nneg.readers.life_table_file import read_life_table
from housetick.processors.ownership.readers.tables import read_cohorts
from housetick.processors.viability.readers.matrix_file import read_cells
from housetick.readers.indices.layouts import Hints, holds_a_lookup, offer_from, recognised
from housetick.readers.indices.plain_header import PERIOD_HEADINGS
from housetick.readers.indices.plain_table import UnnamedSeriesError
from housetick.readers.sales.layouts import HEADINGS as SALES_HEADINGS
from housetick.readers.sales.layouts import find_sales
from housetick.readers.sales.pieces import pieces
from housetick.readers.sales.price_paid import read_sales
from housetick.readers.tables import Document, ReadOptions, Table, open_file, plain
from housetick.readers.tapes.equity_tape import HEADINGS as EQUITY_HEADINGS
from housetick.readers.tapes.equity_tape import EquityTerms
from housetick.readers.tapes.headings import HEADINGS
from housetick.readers.tapes.regulatory import regulatory_table
from housetick.readers.tapes.tape import mortgage_terms, read_tape

_MOST_COLUMNS_SHOWN = 60
_PROBLEMS_SHOWN = 100
_AGE_HEADINGS = ("age", "x", "age x")
_MORTALITY_HEADINGS = (
    *("male", "males", "men", "male qx", "qx male", "female", "females", "women", "female qx", "qx female", "qy"),
    *("death", "p_death_healthy", "mortality", "mortality rate"),
)


@dataclass(frozen=True, slots=True)
class CheckedColumn:
    heading: str
    field: str
    reading: str


@dataclass(slots=True)
class Checked:
    file: str
    kind: FileKind
    layout: str = ""
    columns: list[CheckedColumn] = field(default_factory=list)
    totals: dict[str, int | float | str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)

    def describe(self, table: Table) -> None:
        used = dict.fromkeys(table.readings, "figures") | table.fields
        headings = list(filter(None, table.headings))[:_MOST_COLUMNS_SHOWN]
        self.columns = [CheckedColumn(each, used.get(each, ""), table.readings.get(each, "")) for each in headings]


def checked(path: Path, options: ReadOptions, kind: FileKind | None, series: str | None) -> Checked:
    if kind is FileKind.DEFINITIONS or (kind is None and path.suffix.lower() == ".toml"):
        notes: list[str] = []
        kinds = Counter(kind for kind, _ in read_definitions(path, notes.append))
        return Checked(path.name, FileKind.DEFINITIONS, "TOML", totals=dict(kinds), notes=notes)
    start = next(pieces(path, options, 2**22))
    found = Checked(path.name, kind or kind_of(start))
    if found.kind is FileKind.SALES:
        found.layout = _form_of(start, "Price Paid")
        found.describe(find_sales(start.sheets)[0])
        _sales(found, path, options)
        return found
    document = open_file(path, options) if path.stat().st_size else start
    found.layout = _form_of(document, found.kind)
    if found.kind in (FileKind.BOOK, FileKind.EQUITY_RELEASE):
        _tape(found, document)
    elif found.kind is FileKind.MATRIX:
        targets = read_cells(document, found.notes.append).values()
        found.totals = {"cells": len(targets), "lowest_target_pct": min(targets), "highest_target_pct": max(targets)}
    elif found.kind is FileKind.REGISTER:
        cohorts = pl.DataFrame(read_cohorts(document, found.notes.append))
        found.totals = {"cohorts": cohorts.height, **cohorts.drop("area", "quarter").sum().row(0, named=True)}
    elif found.kind is FileKind.LIFE_TABLE:
        found.totals = {
            key: each
            for key, each in to_json_fields(read_life_table(document, "", found.notes.append)).items()
            if isinstance(each, str | int)
        }
    else:
        _index(found, document, series, asked=kind)
    return found


def kind_of(document: Document) -> FileKind:
    """Tell a file's kind from its headings. Look-ups count as indices here, since their readers tell them apart."""

    def has(*fields: Sequence[str]) -> bool:
        aliases = {names[0]: names for names in fields}
        return any(sheet.header_row(aliases, aliases) is not None for sheet in document.sheets)

    ages = (*EQUITY_HEADINGS["born_1"], *EQUITY_HEADINGS["age_1"])
    if (
        has(HEADINGS["balance"], [*HEADINGS["loan_id"], *HEADINGS["valuation"], *HEADINGS["postcode"]])
        or has(HEADINGS["loan_id"], HEADINGS["valuation"], [*HEADINGS["valuation_date"], *HEADINGS["postcode"]])
        or (has(HEADINGS["loan_id"], HEADINGS["valuation"]) and not has(PERIOD_HEADINGS))
        or has(HEADINGS["valuation"], HEADINGS["valuation_date"], HEADINGS["postcode"])
        or regulatory_table(document.sheets)
    ):
        return FileKind.EQUITY_RELEASE if has(ages, EQUITY_HEADINGS["rate"]) else FileKind.BOOK
    if has(("qx",)) or has(_AGE_HEADINGS, _MORTALITY_HEADINGS):
        return FileKind.LIFE_TABLE
    if has(
        ("retained_value", "initial value", "retained equity", "share_pct", "share sold"),
        ("area", "region", "area code"),
    ):
        return FileKind.REGISTER
    for kind, read in (
        (FileKind.SALES, lambda: find_sales(document.sheets)),
        (FileKind.MATRIX, lambda: read_cells(document, say=lambda note: None)),
    ):
        with suppress(InputError):
            read()
            return kind
    return FileKind.MATRIX if has(("target_pct", "target")) else FileKind.INDEX


def _form_of(document: Document, layout: str) -> str:
    sheet = document.sheets[0]
    marks = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars"}
    return (
        f"{layout}, in "
        f"{'a workbook' if sheet.workbook else f'text with {marks[sheet.separator]}' if sheet.separator else 'Parquet'}"
    )


def _tape(found: Checked, document: Document) -> None:
    tape = read_tape(document, True, mortgage_terms if found.kind is FileKind.BOOK else EquityTerms(today()))
    loans, rejects = tape.loans, tape.rejects
    found.layout, found.notes = _form_of(document, tape.layout), list(tape.notes)
    found.columns = [CheckedColumn(*each) for each in tape.columns]
    found.totals = {
        "rows": tape.rows_read,
        "loans": loans.height,
        "balance": int(loans["balance"].sum()) / 100,
        "valuation": int(loans["valuation"].sum()) / 100,
        "first_valuation": str(loans["valuation_date"].min() or "-"),
        "last_valuation": str(loans["valuation_date"].max() or "-"),
        "rejected_rows": rejects.height,
        "rejected_balance": tape.rejected_balance,
        "left_out_rows": tape.left_out,
    }
    found.problems = [f"{tape.source}, line {line}, {cause}." for line, cause in rejects[:_PROBLEMS_SHOWN, :2].rows()]


def _sales(found: Checked, path: Path, options: ReadOptions) -> None:
    read = read_sales([path], options)
    sales, found.notes = read.frame, list(read.notes)
    found.columns = [
        replace(
            each,
            field=each.heading
            if any(plain(each.heading) in map(plain, names) for names in SALES_HEADINGS.values())
            else "",
        )
        for each in found.columns
    ]
    days = {"first_sale": str(sales["day"].min()), "last_sale": str(sales["day"].max())}
    found.totals = {
        "sales": sales.height,
        "standard_sales": int(sales["standard"].sum()),
        "prices": int(sales["price"].sum()) / 100,
        **days,
    }


def _index(found: Checked, document: Document, name: str | None, *, asked: FileKind | None) -> None:
    """Figures and look-ups share their readers, so a file of one that is `asked` to be the other is refused here."""
    if asked is FileKind.GEOGRAPHY and not holds_a_lookup(document):
        raise InputError(
            f"{document.name}: it is not a look-up, which has a column of district codes and one of postcodes, "
            "counties, regions or successors. Correct its headings, or leave out --as."
        )
    try:
        reading, picked = recognised(document, Hints(name))
    except UnnamedSeriesError:
        found.notes.append("Nothing in it names its series, so publish it with --series NAME.")
        reading, picked = recognised(document, Hints(document.name.partition(".")[0] or "series"))
    if asked is FileKind.INDEX and reading.lookup:
        raise InputError(
            f"{document.name}: it is laid out as {reading.layout}, and not as an index of periods and figures. "
            "Pass --as geography, or leave out --as."
        )
    found.layout = _form_of(document, reading.layout)
    found.describe(reading.tables[0])
    try:
        offer = offer_from(document, reading, picked)
        found.notes += offer.settled(Market()).notes
        found.problems = doubts_about(Market(), offer, compare(Market(), offer))
    except InputError as error:
        found.problems = str(error).splitlines()
    if reading.lookup:
        found.kind, found.columns = FileKind.GEOGRAPHY, []
        found.totals = {
            "districts": len(reading.lookup.areas),
            "sectors": len({each.sector for each in reading.lookup.sectors}),
        }
    elif reading.series:
        summaries = [series.summary() for series in reading.series]
        found.totals = {
            "feed": reading.feed,
            "series": len(summaries),
            "first_series": summaries[0].name,
            "measure": " and ".join(sorted({summary.measure for summary in summaries})),
            "figures": sum(each.observations for each in summaries),
            "first_period": min(each.first_period for each in summaries),
            "last_period": max(each.last_period for each in summaries),
        }
