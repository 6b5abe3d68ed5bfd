"""Reading a mortgage's terms from a tape.

Only the credit figures need them, and a heading such as "Stage" or "Rate" may mean something else to its lender. So
unless the reading is strict, a term that cannot be read is left out with a note, and its loan is still valued.
"""

import polars as pl

from housetick.books.loans import MORTGAGE_COLUMNS
from housetick.contracts.choices import Repayment, Unit
from housetick.contracts.errors import InputError
from housetick.contracts.loan_columns import Group, LoanColumn, columns_in
from housetick.contracts.loan_headings import one_of
from housetick.contracts.loan_units import MEMBERS, ColumnUnit
from housetick.readers.tables import Column, Table
from housetick.readers.tables.numbers import numbers
from housetick.readers.tables.sheet import mapping_key
from housetick.readers.tapes.headings import find_column
from housetick.readers.tapes.regulatory_layouts import Layout
from housetick.readers.tapes.regulatory_terms import coded_term
from housetick.readers.tapes.units import read_as

_REPAYMENTS = MEMBERS[ColumnUnit.REPAYMENT]
_DAYS_A_MONTH = 30
_MOST_MONTHS_IN_ARREARS = 1200


def _monthly_rents(yearly_rents: Column) -> pl.Series:
    return (read_as("monthly_rent", yearly_rents) / 12).round()


def _days_past_due(months_in_arrears: Column) -> pl.Series:
    months = numbers(months_in_arrears)
    months_in_arrears.reject(~months.is_between(0, _MOST_MONTHS_IN_ARREARS), "is not a number of months in arrears")
    months_in_arrears.read_as(f"months, of {_DAYS_A_MONTH} days each")
    return (months * _DAYS_A_MONTH).floor()


_IN_OTHER_UNITS = {
    "monthly_rent": (
        one_of("annual_rent, yearly rent, annual rental income, gross annual rent, AR154"),
        _monthly_rents,
    ),
    "days_past_due": (one_of("months_in_arrears, arrears months, mia, AR170"), _days_past_due),
}
"""The terms that a tape may give in another unit, with the headings that it then has, and how they are converted."""


def read_loan_terms(table: Table, layout: Layout | None, *, strict: bool) -> list[pl.Series]:
    """Read those terms that the tape has. If it is `strict`, or a mapping names the column, a bad cell is a problem."""
    terms = {}
    for term in columns_in(Group.LOAN_TERMS):
        read = _read if strict or _is_mapped(term, table) else _read_leniently
        values = read(term, table, layout)
        if values is not None:
            terms[term.name] = values.cast(MORTGAGE_COLUMNS[term.name], strict=False).alias(term.name)
    if "repayment" in terms and "interest_only_balance" in terms:
        _note_contradictions(table, repayments=terms["repayment"], interest_only=terms["interest_only_balance"])
    return list(terms.values())


def _is_mapped(term: LoanColumn, table: Table) -> bool:
    return mapping_key(term.tape_field, term.headings, table.sheet.options.columns) is not None


def _read(term: LoanColumn, table: Table, layout: Layout | None) -> pl.Series | None:
    if column := find_column(table, term.name):
        table.fields[column.heading] = term.name
        values = read_as(term.name, column)
        if term.name == "origination_default":
            _refuse_unlike_probabilities(column)
        return values
    if _is_mapped(term, table):
        return None
    if term.name in _IN_OTHER_UNITS:
        headings, convert = _IN_OTHER_UNITS[term.name]
        if column := table.columns({headings[0]: headings}).get(headings[0]):
            return convert(column)
    return coded_term(term.name, table, layout) if layout else None


def _refuse_unlike_probabilities(at_origination: Column) -> None:
    """Small percentages look like fractions. Were only one of the two misread, the stages would be wrong."""
    table = at_origination.table
    today = find_column(table, "default")
    if today is None:
        return
    for first, second in ((today, at_origination), (at_origination, today)):
        units = (table.readings.get(first.heading), table.readings.get(second.heading))
        if units == (Unit.PERCENT, Unit.FRACTION) and second.unit is None and (numbers(second) > 0).any():
            raise InputError(
                f'{first.place}: it is in percent, but "{second.heading}" looks like fractions. If that is in percent '
                'too, end its heading with "_pct". If not, say so under [units] in a file for --mapping.'
            )


def _read_leniently(term: LoanColumn, table: Table, layout: Layout | None) -> pl.Series | None:
    way_out = f'Correct the file, or say what is meant in a file for --mapping, where the field is "{term.field}".'
    trial = table.for_a_trial()
    trial.readings |= table.readings
    try:
        values = _read(term, trial, layout)
    except InputError as error:
        _leave_to_the_lender(term, table)
        table.notes.append(f"{error} The credit figures do without the column. {way_out}")
        return None
    table.notes += trial.notes
    table.readings |= trial.readings
    problems = trial.problems()
    if values is None or problems.is_empty():
        return values

    _leave_to_the_lender(term, table)
    rows = problems["row"].unique()
    first = problems.row(0, named=True)
    which = "this cell" if len(rows) == 1 else f"{len(rows):,} such cells"
    table.notes.append(
        f"{table.sheet.place(first['line'])}{first['cause']}. The credit figures do without {which}. {way_out}"
    )
    # A way of repayment that is not known has been read as such. Empty would mean a repayment loan.
    return values if term.unit is ColumnUnit.REPAYMENT else values.scatter(rows, None)


def _leave_to_the_lender(term: LoanColumn, table: Table) -> None:
    """Stop counting a column as the term, so that it can be kept as the lender's own with all that it holds."""
    table.fields = {heading: field for heading, field in table.fields.items() if field != term.name}


def _note_contradictions(table: Table, *, repayments: pl.Series, interest_only: pl.Series) -> None:
    if column := find_column(table, "interest_only_balance"):
        column.note_rows(
            (repayments == _REPAYMENTS.index(Repayment.REPAYMENT)) & (interest_only > 0),
            "a repayment loan has an interest-only balance",
            "It is taken to be part and part.",
        )
