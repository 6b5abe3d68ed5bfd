"""The models as Python functions, for pandas users. They run the same code as the commands and the services."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from datetime import date
from functools import cached_property
from os import PathLike
from pathlib import Path

import pandas as pd

from housetick.books.tables import table_for
from housetick.contracts.choices import DateOrder, DecimalMark, IndexMethod
from housetick.contracts.errors import InputError
from housetick.contracts.periods import parse_day
from housetick.contracts.portfolio import ExplainedLoan, Movement, Valuation
from housetick.contracts.records import from_fields
from housetick.contracts.risk import Risk, Scenario, View, WhatIf
from housetick.processors.portfolio.model.backtest import Backtest
from housetick.processors.portfolio.operations import ValuedBook, value_book
from housetick.processors.portfolio.readers.definitions import Defined
from housetick.readers.frames import (
    DefinitionSource,
    Source,
    Sources,
    market_of,
    opened,
    paths_or_opened,
    to_pandas,
    warn,
)
from housetick.readers.sales.price_paid import read_sales
from housetick.readers.tables.mapping import options_from
from housetick.readers.tapes.tape import Tape, read_tape

__all__ = ["ValuedPortfolio", "backtest", "value"]
__path__: list[str] = []
"""This lets the import paths that were published under this module be found. See contracts/old_paths.py."""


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
        return to_pandas(self._valued.loans())

    @cached_property
    def rejects(self) -> pd.DataFrame:
        """The rows that `skip_bad_rows` left out, with their problems."""
        return to_pandas(self._tape.rejects)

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

    @property
    def risk(self) -> Risk:
        """The scenarios, limits and bands of the `definitions`, and the revaluations that are due."""
        return self._valued.risk

    def what_if(self, scenario: str = "", **keys: object) -> WhatIf:
        """Name a scenario of the `definitions`, or give the keys of one."""
        return self._valued.what_if(_view(scenario, keys))

    def stressed_loans(self, scenario: str = "", **keys: object) -> pd.DataFrame:
        """As `loans`, in a scenario's worst year."""
        return to_pandas(self._valued.loans(_view(scenario, keys)))

    def breaking_points(self) -> pd.DataFrame:
        return pd.DataFrame(self._valued.breaking_points())

    def since(self, earlier: "ValuedPortfolio") -> Movement:
        """Why the value has moved from an earlier one."""
        return self._valued.since(earlier._valued)

    def __repr__(self) -> str:
        totals = self.totals
        return (
            f"<ValuedPortfolio: {totals.loans:,} loans, indexed value {totals.indexed_value:,.2f} as at {totals.as_at}>"
        )


def _view(scenario: str, keys: Mapping[str, object]) -> View:
    if scenario and keys:
        raise InputError("Name a scenario or give the keys of one, not both.")
    return View(scenario=scenario, supposing=from_fields(Scenario, keys))


def value(
    book: Source,
    index: Sources,
    geography: Sources = (),
    *,
    as_at: str | None = None,
    shock_pct: float = 0.0,
    ltv_bands_pct: Sequence[float] | None = None,
    skip_bad_rows: bool = False,
    accept_doubtful: bool = False,
    date_order: DateOrder | str | None = None,
    decimal_mark: DecimalMark | str | None = None,
    mapping: DefinitionSource | None = None,
    method: IndexMethod | str | None = None,
    definitions: DefinitionSource | Sequence[DefinitionSource] = (),
    portfolio: str | None = None,
    on: date | str | None = None,
) -> ValuedPortfolio:
    """Value a book. Each input is a path or a data frame; index files apply in order, as successive releases.

    `definitions` are TOML files, or dictionaries of what they would hold. Valuations are aged to the day `on`, or else
    to the as-at month.

    Bad input raises InputError. What the command would say on standard error comes as a HousetickWarning.
    """
    remarks: list[str] = []
    options = options_from(mapping, date_order, decimal_mark)
    given = [definitions] if isinstance(definitions, str | PathLike | Mapping) else definitions
    defined = Defined.read(one if isinstance(one, Mapping) else Path(one) for one in given)
    tape = read_tape(opened(book, "book", options), skip_bad_rows)
    market = market_of(remarks, accept_doubtful, index=index, geography=geography)
    name, edges = defined.portfolio(portfolio, tape.source), None if ltv_bands_pct is None else tuple(ltv_bands_pct)
    defined = defined.with_settings(
        name, ltv_bands_pct=edges, method=from_fields(IndexMethod, method, "method") if method else None
    )
    valued = value_book(
        name, tape.loans, market, as_at and str(as_at), shock_pct, defined, parse_day(on) if on else None
    )
    if tape.rejects.height:
        remarks.append(f"{tape.rejects.height:,} rows were rejected. They are in `.rejects`.")
    warn((*tape.notes, *remarks, *valued.warnings()))
    return ValuedPortfolio(valued, tape)


def backtest(sales: Sources, index: Sources, geography: Sources = (), *, split: str | None = None) -> pd.DataFrame:
    """A row of scores for the plain rule; and with `split`, one for a calibration fitted before that month."""
    remarks: list[str] = []
    read = read_sales(paths_or_opened(sales, "sales"))
    test = Backtest.of(read.frame, table_for(market_of(remarks, index=index, geography=geography)), split)
    warn((*read.notes, *remarks))
    return pd.DataFrame([test.score(rule) for rule in test.values]).set_index("name")
