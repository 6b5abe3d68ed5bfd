"""What loan changes do to a lender's own columns.

An upsert keeps the loan's present value in any column that it does not mention, so long as the loan stays on the same
home and has not been redeemed. A loan that stays on its home stays in its shard, so no shard needs to ask another.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import polars as pl

from housetick.books.own_columns import STORED_TYPES, own_names, stored_name
from housetick.contracts.loans import Action, Loan, LoanChange
from housetick.contracts.own_columns import OwnColumn, OwnValue

_INHERITS = "inherits:"
_PRESENT = "present:"
"""These go before a column's name in the columns that last only while values are inherited."""


class ChangeRun(NamedTuple):
    """What some consecutive changes to one loan come to. It is the same however they are split up and joined again."""

    loan: Loan | None
    """The loan after the last change, or None if that redeemed it."""
    values: tuple[OwnValue, ...] = ()
    """The own values that have been given since the loan was last redeemed or moved to another home, in order."""
    is_unbroken: bool = True
    """Whether every change is an upsert, and all are on one home."""

    @classmethod
    def of(cls, change: LoanChange) -> "ChangeRun":
        if change.action is Action.UPSERT and change.loan:
            return cls(loan=change.loan, values=change.loan.own)
        return cls(loan=None, is_unbroken=False)

    def then(self, later: "ChangeRun") -> "ChangeRun":
        """Return what this run comes to when another follows it."""
        if later.loan is None or not later.is_unbroken:
            return later
        if self.loan is None or self.loan.home_id != later.loan.home_id:
            return ChangeRun(loan=later.loan, values=later.values, is_unbroken=False)
        # A value gives way only to one of its own type, since a book passes over a value that is not of its column's.
        replaced = {(value.column, value.type) for value in later.values}
        standing = [value for value in self.values if (value.column, value.type) not in replaced]
        return ChangeRun(loan=later.loan, values=(*standing, *later.values), is_unbroken=self.is_unbroken)


def runs_of(changes: Iterable[LoanChange]) -> dict[str, ChangeRun]:
    """Return what some changes, in the order given, come to for each loan."""
    runs: dict[str, ChangeRun] = {}
    for change in changes:
        loan_id = change.subject
        run = ChangeRun.of(change)
        runs[loan_id] = runs[loan_id].then(run) if loan_id in runs else run
    return runs


def put_before(runs: dict[str, ChangeRun], earlier_runs: Mapping[str, ChangeRun]) -> None:
    """Extend each loan's run backwards, by the changes that came just before it."""
    for loan_id, earlier in earlier_runs.items():
        runs[loan_id] = earlier.then(runs[loan_id]) if loan_id in runs else earlier


def given_values(runs: Sequence[ChangeRun], columns: Sequence[OwnColumn]) -> pl.DataFrame:
    """Return a row for each run, with its value in each of a book's columns and whether it may inherit one instead.

    A value for another column, or of another type, is passed over. It was accepted for the book that was live when it
    was sent, and a load or an undo has since put it on top of a different one.
    """
    types = {column.name: column.type for column in columns}
    given = [
        {value.column: value.value for value in run.values if value.type in (None, types.get(value.column))}
        for run in runs
    ]
    series = []
    for column in columns:
        name = stored_name(column.name)
        values = [of_loan.get(column.name) for of_loan in given]
        inherits = [run.is_unbroken and column.name not in of_loan for run, of_loan in zip(runs, given, strict=True)]
        series.append(pl.Series(name, values, dtype=STORED_TYPES[column.type]))
        series.append(pl.Series(_INHERITS + name, inherits, dtype=pl.Boolean))
    return pl.DataFrame(series)


def with_values_inherited(upserts: pl.DataFrame, *, replaced: pl.DataFrame) -> pl.DataFrame:
    """Fill in upserts that have the columns of `given_values`, from the loans that they replace."""
    names = own_names(replaced)
    present = replaced.select(_id_and_home(replaced), *(pl.col(name).alias(_PRESENT + name) for name in names))
    joined = upserts.with_columns(_id_and_home(upserts)).join(present, on="key", how="left", maintain_order="left")
    settled = [pl.when(pl.col(_INHERITS + name)).then(_PRESENT + name).otherwise(name).alias(name) for name in names]
    return joined.with_columns(settled).select(name for name in upserts.columns if not name.startswith(_INHERITS))


def _id_and_home(loans: pl.DataFrame) -> pl.Expr:
    home_id = pl.col("home_id").fill_null("") if "home_id" in loans.columns else pl.lit("")
    return pl.struct("loan_id", home_id=home_id).alias("key")
