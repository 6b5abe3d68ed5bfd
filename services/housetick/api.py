"""The models as Python functions, for pandas users. They run the same code as the commands and the services."""

import warnings
from collections.abc import Sequence
from dataclasses import asdict
from functools import cached_property
from os import PathLike
from pathlib import Path

import pandas as pd
import polars as pl

from housetick.books.tape import Tape, read_tape
from housetick.choices import DateOrder, DecimalMark
from housetick.errors import HousetickWarning, InputError
from housetick.files import Document, ReadOptions, open_file, open_frame
from housetick.portfolio.offline import ValuedBook, value_book
from housetick.portfolio.records import ExplainedLoan, PortfolioSettings, Valuation
from housetick.publishers.layouts import read_document
from housetick.publishers.offline import market_from
from housetick.records import from_fields

Source = str | PathLike[str] | pd.DataFrame
_SPLITS = ("ltv_bands", "regions", "property_types", "index_levels", "unvalued")


class ValuedPortfolio:
    """What `value` gives."""

    def __init__(self, valued: ValuedBook, tape: Tape) -> None:
        self._valued, self._tape = valued, tape

    @property
    def totals(self) -> Valuation:
        return self._valued.totals

    @cached_property
    def loans(self) -> pd.DataFrame:
        """A row for each loan, in the book's order, with the columns of `housetick value --out`."""
        return _to_pandas(self._valued.loans())

    @cached_property
    def rejects(self) -> pd.DataFrame:
        """The rows that `skip_bad_rows` left out, with their problems."""
        return _to_pandas(self._tape.rejects)

    def split(self, by: str) -> pd.DataFrame:
        """`by` is ltv_bands, regions, property_types, index_levels or unvalued."""
        if by not in _SPLITS:
            raise InputError(f'There is no split "{by}". There are: {", ".join(_SPLITS)}.')
        splits = getattr(self.totals, by)
        return pd.DataFrame(map(asdict, splits), index=[split.name for split in splits]).drop(
            columns="name", errors="ignore"
        )

    def explain(self, loan_id: str) -> ExplainedLoan:
        return self._valued.explain(str(loan_id))

    def __repr__(self) -> str:
        totals = self.totals
        return (
            f"<ValuedPortfolio: {totals.loans:,} loans, indexed value {totals.indexed_value:,.2f} as at {totals.as_at}>"
        )


def value(
    book: Source,
    index: Source | Sequence[Source],
    geography: Source | Sequence[Source] = (),
    *,
    as_at: str | None = None,
    shock_pct: float = 0.0,
    ltv_bands_pct: Sequence[float] | None = None,
    skip_bad_rows: bool = False,
    accept_doubtful: bool = False,
    date_order: DateOrder | str | None = None,
    decimal_mark: DecimalMark | str | None = None,
) -> ValuedPortfolio:
    """Value a book. Each input is a path or a data frame; index files apply in order, as successive releases.

    Bad input raises InputError. What the command would say on standard error comes as a HousetickWarning.
    """
    remarks: list[str] = []
    options = from_fields(ReadOptions, {"date_order": date_order, "decimal_mark": decimal_mark})
    settings = PortfolioSettings() if ltv_bands_pct is None else PortfolioSettings(tuple(ltv_bands_pct))
    tape = read_tape(_open(book, "book", options), skip_bad_rows)
    documents = (
        _open(source, name) for name, given in (("index", index), ("geography", geography)) for source in _each(given)
    )
    market = market_from(map(read_document, documents), remarks.append, accept_doubtful)
    valued = value_book(tape.source, tape.loans, market, as_at and str(as_at), shock_pct, settings)
    if tape.rejects.height:
        remarks.append(f"{tape.rejects.height:,} rows were rejected. They are in `.rejects`.")
    for remark in (*tape.notes, *remarks, *valued.warnings()):
        warnings.warn(remark, HousetickWarning, stacklevel=2)
    return ValuedPortfolio(valued, tape)


def _each(given: Source | Sequence[Source]) -> Sequence[Source]:
    return [given] if isinstance(given, str | PathLike | pd.DataFrame) else given


def _open(source: Source, name: str, options: ReadOptions = ReadOptions()) -> Document:
    return open_frame(source, name, options) if isinstance(source, pd.DataFrame) else open_file(Path(source), options)


def _to_pandas(frame: pl.DataFrame) -> pd.DataFrame:
    """Column by column, which needs no PyArrow."""
    return pd.DataFrame({column.name: column.to_numpy() for column in frame})
