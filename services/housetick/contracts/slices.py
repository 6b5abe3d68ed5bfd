"""Slices, which are a book's measures by group, and the choice and order of its loans. They suit both kinds of book."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from enum import StrEnum
from itertools import pairwise
from typing import Any

from housetick.contracts.avro_names import stored_as
from housetick.contracts.choices import BookKind
from housetick.contracts.errors import InputError
from housetick.contracts.filters import Filters, Where, conditions_in, unquoted
from housetick.contracts.own_columns import ColumnType, OwnColumn
from housetick.contracts.records import Closed, Given

MOST_GROUPS = 5000
"""A slice with more groups than this is refused."""

# These are the names of the questions that the workers of both kinds of book answer.
SLICE_QUESTION = "slice"
COLUMNS_QUESTION = "columns"
PAGE_QUESTION = "page"

_MOST_GROUPINGS = 3
_MOST_MEASURES = 30
_MOST_EDGES = 100
_MOST_SORTS = 5


class DatePeriod(StrEnum):
    """The periods into which dates can be grouped."""

    YEAR = "year"
    QUARTER = "quarter"
    MONTH = "month"


@dataclass(frozen=True, slots=True)
class Grouping(Given):
    """A column to group loans by. Numbers may be put in bands with these upper `edges`, and dates in periods.

    An edge belongs to the band below it.
    """

    column: str
    edges: tuple[float, ...] = ()
    period: DatePeriod | None = None

    def __post_init__(self) -> None:
        rising = all(lower < higher for lower, higher in pairwise(self.edges))
        if not (rising and len(self.edges) <= _MOST_EDGES and all(map(math.isfinite, self.edges))):
            raise InputError(f'The bands of "{self.column}" need up to {_MOST_EDGES} rising edges, such as 60,75,90.')

    @classmethod
    def written(cls, text: str) -> "Grouping":
        """Read COLUMN, COLUMN:60,75,90 or COLUMN:year. Anything else after a colon is part of the column's name."""
        column, colon, ending = text.rpartition(":")
        ending = ending.strip().lower()
        if colon and ending.removesuffix("s") in tuple(DatePeriod):
            return cls(column=unquoted(column), period=DatePeriod(ending.removesuffix("s")))
        try:
            edges = tuple(float(edge) for edge in ending.split(",")) if colon else ()
        except ValueError:
            edges = ()
        return cls(column=unquoted(column if edges else text), edges=edges)


Groupings = str | Grouping | Iterable[str | Grouping]
"""One grouping or several, as records or as text such as "ltv_pct:60,75,90" or "Completed:year"."""


@dataclass(frozen=True, slots=True)
class SliceQuery(Closed):
    """What a slice measures, of which loans, and by what. With no `measures`, it has the usual ones for its book."""

    by: tuple[Grouping, ...] = ()
    measures: tuple[str, ...] = ()
    where: Where = ()

    def __post_init__(self) -> None:
        if len(self.by) > _MOST_GROUPINGS:
            raise InputError(f"A slice can be by up to {_MOST_GROUPINGS} columns, and this is by {len(self.by):,}.")
        if len(self.measures) > _MOST_MEASURES:
            raise InputError(f"A slice can have {_MOST_MEASURES} measures, and this has {len(self.measures):,}.")

    @classmethod
    def written(cls, *, by: Groupings = (), measures: str | Iterable[str] = (), where: Filters = ()) -> "SliceQuery":
        """Make a query from what a user writes."""
        groupings = [by] if isinstance(by, str | Grouping) else by
        return cls(
            by=tuple(Grouping.written(given) if isinstance(given, str) else given for given in groupings),
            measures=(measures,) if isinstance(measures, str) else tuple(measures),
            where=conditions_in(where),
        )

    @property
    def columns_named(self) -> list[str]:
        """Every name in it that may be a heading of the tape."""
        summarised = [parts[1] for measure in self.measures if (parts := summary_and_column(measure))]
        return [*(grouping.column for grouping in self.by), *(test.column for test in self.where), *summarised]


class Summary(StrEnum):
    """How a measure such as `mean:Rate` sums up a column of numbers. A weighted mean is weighted by balance."""

    SUM = "sum"
    MEAN = "mean"
    WEIGHTED = "weighted"


def summary_and_column(measure: str) -> tuple[Summary, str] | None:
    """Take apart the name of a measure such as `mean:Rate`. Return None for any other name."""
    summary, _, column = measure.partition(":")
    return (Summary(summary), unquoted(column)) if column and summary in tuple(Summary) else None


@dataclass(frozen=True, slots=True)
class Sort(Closed):
    """A column to put loans in order by. Unless `descending` says, numbers go largest first, and the rest smallest."""

    column: str
    descending: bool | None = None

    @classmethod
    def written(cls, text: str) -> "Sort":
        """Read COLUMN, COLUMN:asc or COLUMN:desc."""
        if text.startswith("-"):
            raise InputError(f'The sort "{text}": for the largest or latest first, write "{text[1:]}:desc".')
        column, colon, direction = text.rpartition(":")
        direction = direction.strip().lower()
        if colon and direction in ("asc", "desc"):
            return cls(column=unquoted(column), descending=direction == "desc")
        return cls(column=unquoted(text))


Sorts = str | Sort | Iterable[str | Sort]
"""One sort or several, as records or as text such as "ltv_pct" or "Completed:desc"."""


@dataclass(frozen=True, slots=True)
class LoanQuery(Closed):
    """Which loans to give, and in what order. The `top` ones are the first in that order, which is else by balance."""

    where: Where = ()
    sort: tuple[Sort, ...] = ()
    top: int | None = None

    def __post_init__(self) -> None:
        if self.top is not None and not 0 < self.top < 2**32:
            raise InputError(f"top: {self.top} is not a number of loans. Give 1 or more.")
        if len(self.sort) > _MOST_SORTS:
            raise InputError(f"Loans can be sorted by up to {_MOST_SORTS} columns.")

    @classmethod
    def written(cls, *, where: Filters = (), sort: Sorts = (), top: int | None = None) -> "LoanQuery":
        """Make a query from what a user writes."""
        sorts = [sort] if isinstance(sort, str | Sort) else sort
        return cls(
            where=conditions_in(where),
            sort=tuple(Sort.written(given) if isinstance(given, str) else given for given in sorts),
            top=top,
        )

    @property
    def order(self) -> tuple[Sort, ...]:
        """The sorts to apply. With none, the loans are in no order of the user's choosing."""
        return (Sort(column="balance"),) if self.top and not self.sort else self.sort

    @property
    def columns_named(self) -> list[str]:
        """Every name in it that may be a heading of the tape."""
        return [*(test.column for test in self.where), *(sort.column for sort in self.sort)]


class MeasureUnit(StrEnum):
    """What a measure's figures are."""

    COUNT = "count"
    POUNDS = "pounds"
    PERCENT = "percent"
    NUMBER = "number"


@stored_as("ColumnHeading")
@dataclass(frozen=True, slots=True)
class ColumnHeading:
    """A column that loans can be grouped, filtered and sorted by. `name` is for programs, and `label` for people."""

    name: str
    label: str
    type: ColumnType


@stored_as("MeasureHeading")
@dataclass(frozen=True, slots=True)
class MeasureHeading:
    """Something that can be measured of a group of loans. `name` is for programs, and `label` for people."""

    name: str
    label: str
    unit: MeasureUnit


@dataclass(frozen=True, slots=True)
class BookColumns:
    """What a book can be sliced by, and what can be measured. The `own_columns` are among the `columns` too."""

    kind: BookKind
    version: int
    columns: tuple[ColumnHeading, ...]
    own_columns: tuple[OwnColumn, ...]
    measures: tuple[MeasureHeading, ...]


@stored_as("SliceFigure")
@dataclass(frozen=True, slots=True)
class SliceFigure:
    """One measure of one group. It has no value if none of the group's loans has what the measure needs."""

    value: float | None


@stored_as("SliceRow")
@dataclass(frozen=True, slots=True)
class SliceRow:
    """One group of loans. It has text for each of the slice's `by`, and a figure for each of its `measures`.

    The text is empty for loans that have nothing in that column.
    """

    groups: tuple[str, ...]
    figures: tuple[SliceFigure, ...]


@stored_as("Slice")
@dataclass(frozen=True, slots=True, kw_only=True)
class Slice:
    """The measures of a book's loans that pass the filter `where`, by group and in `total`. Money is in pounds.

    Under a scenario, they are those of its worst `year`. An equity-release book has a `basis` and a `day`.
    Only a saved slice has a `name` and a `title`.
    """

    portfolio: str
    version: int
    model_revision: int
    as_at: str | None
    by: tuple[ColumnHeading, ...]
    measures: tuple[MeasureHeading, ...]
    where: tuple[str, ...]
    rows: tuple[SliceRow, ...]
    total: SliceRow
    notes: tuple[str, ...] = ()
    scenario: str = ""
    year: int | None = None
    basis: str = ""
    day: date | None = None
    name: str = ""
    title: str = ""

    @property
    def headlines(self) -> dict[str, float | None]:
        """The number of groups, and the total of each measure, by name."""
        return {"groups": len(self.rows)} | self.figures_in(self.total)

    def records(self) -> list[dict[str, Any]]:
        """Return each row as a dictionary of its groups and figures by name, such as `pandas.DataFrame` takes."""
        return [self._groups_in(row) | self.figures_in(row) for row in self.rows]

    def figures_in(self, row: SliceRow) -> dict[str, float | None]:
        """Return the figures of one of the `rows`, or of the `total`, by the name of each measure."""
        return figures_by_name(self.measures, row.figures)

    def _groups_in(self, row: SliceRow) -> dict[str, Any]:
        return {column.name: group_value(text, column) for column, text in zip(self.by, row.groups, strict=True)}


def figures_by_name(measures: Iterable[MeasureHeading], figures: Iterable[SliceFigure]) -> dict[str, float | None]:
    """Return a row's figures by the name of each measure. A count is an integer."""
    by_name: dict[str, float | None] = {}
    for measure, figure in zip(measures, figures, strict=True):
        value = figure.value
        by_name[measure.name] = int(value) if value is not None and measure.unit is MeasureUnit.COUNT else value
    return by_name


def group_value(text: str, column: ColumnHeading) -> str | float | None:
    """Return what a group is called as a program wants it: a number, text, or None for a missing value."""
    if not text:
        return None
    if column.type is not ColumnType.NUMBER:
        return text
    number = float(text)
    return int(number) if number.is_integer() else number
