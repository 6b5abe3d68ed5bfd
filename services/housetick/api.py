"""The models as Python functions, for pandas users. They run the same code as the commands and the services."""

from collections.abc import Sequence
from dataclasses import asdict
from functools import cached_property

import pandas as pd

from housetick.books.tape import Tape, read_tape
from housetick.choices import DateOrder, DecimalMark
from housetick.errors import InputError
from housetick.files import ReadOptions
from housetick.frames import Source, Sources, market_of, opened, to_pandas, warn
from housetick.portfolio.offline import ValuedBook, value_book
from housetick.portfolio.records import ExplainedLoan, PortfolioSettings, Valuation
from housetick.records import from_fields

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

    def __repr__(self) -> str:
        totals = self.totals
        return (
            f"<ValuedPortfolio: {totals.loans:,} loans, indexed value {totals.indexed_value:,.2f} as at {totals.as_at}>"
        )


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
) -> ValuedPortfolio:
    """Value a book. Each input is a path or a data frame; index files apply in order, as successive releases.

    Bad input raises InputError. What the command would say on standard error comes as a HousetickWarning.
    """
    remarks: list[str] = []
    options = from_fields(ReadOptions, {"date_order": date_order, "decimal_mark": decimal_mark})
    settings = PortfolioSettings() if ltv_bands_pct is None else PortfolioSettings(tuple(ltv_bands_pct))
    tape = read_tape(opened(book, "book", options), skip_bad_rows)
    market = market_of(remarks, accept_doubtful, index=index, geography=geography)
    valued = value_book(tape.source, tape.loans, market, as_at and str(as_at), shock_pct, settings)
    if tape.rejects.height:
        remarks.append(f"{tape.rejects.height:,} rows were rejected. They are in `.rejects`.")
    warn((*tape.notes, *remarks, *valued.warnings()))
    return ValuedPortfolio(valued, tape)
