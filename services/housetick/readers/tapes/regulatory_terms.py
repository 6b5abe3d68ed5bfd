"""A mortgage's terms on the Bank of England's and ESMA's tapes. docs/tapes.md says what the codes rest on."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial

import polars as pl

from housetick.readers.tables import Column, Table
from housetick.readers.tapes import cells
from housetick.readers.tapes.regulatory_columns import used_column
from housetick.readers.tapes.regulatory_layouts import BANK, ESMA, ESMA_OCCUPANCY, Layout, code_in
from housetick.readers.tapes.units import read_as

_Reader = Callable[[str, Table], pl.Series | None]
"""Gives the stored values of the term that is named, or None if the tape does not have its column."""


def _words_by_code(**codes_by_word: str) -> dict[str, str | None]:
    """Return the word that a plain tape has for each code. The codes are given with spaces between them."""
    return {code: word for word, codes in codes_by_word.items() for code in codes.split()}


def _as_written(code: str, name: str, table: Table) -> pl.Series | None:
    column = used_column(table, code, name)
    return read_as(name, column) if column else None


def _in_words(column: Column, words: Mapping[str, str | None]) -> Column:
    """Return a column with words for its codes. A code that is not listed stays, and is then refused as a word."""
    return replace(column, cells=cells.translated(column, lambda text: words.get(code_in(text), text)))


def _coded(code: str, words: Mapping[str, str | None], name: str, table: Table) -> pl.Series | None:
    column = used_column(table, code, name)
    return read_as(name, _in_words(column, words)) if column else None


def _rate_types(
    name: str, table: Table, *, code: str, words: Mapping[str, str | None], index_code: str, bank_rate: str
) -> pl.Series | None:
    """A loan whose rate floats is a tracker if its index is Bank Rate, and is otherwise variable."""
    column = used_column(table, code, name)
    if column is None:
        return None
    kinds = _in_words(column, words).cells
    if index := used_column(table, index_code, name):
        follows_bank_rate = cells.rows_where(index, lambda text: code_in(text) == bank_rate)
        kinds = kinds.set(follows_bank_rate & kinds.eq_missing("variable"), "tracker")
    return read_as(name, replace(column, cells=kinds))


def _incomes(primary_code: str, secondary_code: str, name: str, table: Table) -> pl.Series | None:
    primary = _as_written(primary_code, name, table)
    secondary = _as_written(secondary_code, name, table)
    if primary is None or secondary is None:
        return primary
    return primary + secondary.fill_null(0)


def _esma_incomes(name: str, table: Table) -> pl.Series | None:
    incomes = _incomes("RREL16", "RREL20", name, table)
    kind = used_column(table, "RREL17", name)
    if incomes is None or kind is None:
        return incomes
    is_not_gross = cells.rows_where(kind, lambda text: code_in(text) != "GRAN")
    kind.note_rows(is_not_gross, "the income is not gross", "It is left out.")
    return incomes.set(is_not_gross, None)


def _stages(status_code: str, in_default: tuple[str, ...], name: str, table: Table) -> pl.Series | None:
    """Neither layout has a stage. A loan whose status is default is in stage 3, and the others are left to the rule."""
    status = table.column([status_code])
    if status is None:
        return None
    stages = cells.translated(status, lambda text: "3" if code_in(text) in in_default else None)
    return stages if stages.count() else None


_BANK_READERS: dict[str, _Reader] = {
    "mortgage_rate": partial(_as_written, "AR109"),
    "rate_type": partial(
        _rate_types,
        code="AR107",
        words=_words_by_code(fixed="3 4 5", variable="1 2 6 7") | {"8": None},
        index_code="AR108",
        bank_rate="9",
    ),
    "fixed_until": partial(_as_written, "AR113"),
    "maturity_date": partial(_as_written, "AR56"),
    "repayment": partial(_coded, "AR69", _words_by_code(repayment="2", io="1 3 4 5", part="7", other="6 8 9")),
    "occupancy": partial(_coded, "AR130", _words_by_code(owner="1 2 4", let="3") | {"5": None}),
    "income": partial(_incomes, "AR26", "AR28"),
    "stage": partial(_stages, "AR166", ("3",)),
}
_ESMA_READERS: dict[str, _Reader] = {
    "mortgage_rate": partial(_as_written, "RREL43"),
    "rate_type": partial(
        _rate_types,
        code="RREL42",
        words=_words_by_code(fixed="FXRL FXPR FLCF", variable="FLIF FINX FLFL CAPP FLCA DISC")
        | dict.fromkeys(("SWIC", "OBLS", "MODE", "OTHR")),
        index_code="RREL44",
        bank_rate="BOER",
    ),
    "fixed_until": partial(_as_written, "RREL51"),
    "maturity_date": partial(_as_written, "RREL24"),
    "repayment": partial(_coded, "RREL35", _words_by_code(repayment="FRXX", io="BLLT", other="DEXX FIXE OTHR")),
    "occupancy": partial(_coded, ESMA_OCCUPANCY, _words_by_code(owner="FOWN POWN HOLD", let="TLET") | {"OTHR": None}),
    "income": _esma_incomes,
    "days_past_due": partial(_as_written, "RREL68"),
    "stage": partial(_stages, "RREL69", ("DFLT", "DTCR", "DADB", "NDFT")),
}
_READERS_BY_LAYOUT = {BANK.name: _BANK_READERS, ESMA.name: _ESMA_READERS}


def coded_term(name: str, table: Table, layout: Layout) -> pl.Series | None:
    """Return the stored values of the term of this name, or None if the layout or the tape does not have it."""
    read = _READERS_BY_LAYOUT[layout.name].get(name)
    return read(name, table) if read else None
