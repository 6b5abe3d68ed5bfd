"""The columns and measures of one book, and how a name that a user writes is matched to one of them."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Generic

from housetick.books.own_columns import name_among
from housetick.books.slicing.columns import Column, Loans, own_column
from housetick.books.slicing.measures import OF_EVERY_BOOK, Measure, summary_of
from housetick.contracts.choices import BookKind
from housetick.contracts.errors import InputError, suggestion
from housetick.contracts.loan_columns import LOAN_COLUMNS
from housetick.contracts.names import slug
from housetick.contracts.own_columns import TAPE_PREFIX, ColumnType, OwnColumn
from housetick.contracts.slices import BookColumns, summary_and_column


class NoSuchColumnError(InputError):
    """A slice or a filter names a column that the book does not have."""

    def __init__(self, column: str, *, book: str, headings: Sequence[str], results: Sequence[str], advice: str) -> None:
        """`headings` are the lender's columns that could have been named, and `results` are housetick's."""
        sentences = [f'{book} has no column "{column}".{suggestion(column, [*headings, *results])}']
        if ":" in column:
            sentences.append("After a colon, write the edges of bands, such as 60,75,90, or year, quarter or month.")
        if headings:
            sentences.append(f"Its own columns are {', '.join(map(_quoted, headings))}.")
        sentences.append(f"housetick's are {', '.join(results)}. {advice}".strip())
        super().__init__(" ".join(sentences))
        self.column = column
        self.book = book
        self.results = results


@contextmanager
def suggesting(headings: Sequence[str]) -> Iterator[None]:
    """Word an unknown column for a book that is read from a file, where any of these headings could be named."""
    try:
        yield
    except NoSuchColumnError as error:
        raise NoSuchColumnError(
            error.column, book=error.book, headings=headings, results=error.results, advice=""
        ) from None


class Catalogue(Generic[Loans]):
    """What one book's loans can be grouped, filtered, sorted and measured by."""

    def __init__(
        self,
        portfolio: str,
        *,
        columns: Sequence[Column[Loans]],
        own_columns: Sequence[OwnColumn],
        measures: Sequence[Measure[Loans]],
        usual_measures: Sequence[str],
        unavailable: Mapping[str, str],
    ) -> None:
        """`unavailable` says, for each column or measure that cannot be had here, what it needs."""
        self._portfolio = portfolio
        self._results = {column.name: column for column in columns}
        self._own_columns = tuple(own_columns)
        self._own: dict[str, Column[Loans]] = {
            column.name: own_column(column, name=name_among(column.name, {*self._results, *unavailable}))
            for column in own_columns
        }
        """The lender's own columns, by heading."""
        self._measures: dict[str, Measure[Loans]] = {measure.name: measure for measure in (*OF_EVERY_BOOK, *measures)}
        self._unavailable = unavailable
        self.usual_measures = tuple(usual_measures)

    def column(self, name: str) -> Column[Loans]:
        """Find a column. An exact name comes before a loose one, and the exact name of a result before a heading."""
        if name in self._results:
            return self._results[name]
        if name in self._unavailable:
            raise InputError(f"{name} needs {self._unavailable[name]}.")
        if own := self._own_called(name):
            return own
        for column in self._results.values():
            if _loosely(name) in map(_loosely, (column.name, *_usual_headings(column.name))):
                return column
        raise NoSuchColumnError(
            name,
            book=self._portfolio,
            headings=[column.name for column in self._own.values()],
            results=list(self._results),
            advice="A live book has only those columns of its tape that were loaded with --keep.",
        )

    def is_reserved(self, name: str) -> bool:
        """Say whether a name means one of housetick's columns, whatever columns the lender has."""
        return name in self._results or name in self._unavailable

    def _own_called(self, name: str) -> Column[Loans] | None:
        name = name.removeprefix(TAPE_PREFIX) if name.removeprefix(TAPE_PREFIX) in self._own else name
        if name in self._own:
            return self._own[name]
        loose_names = (_loosely(name), _loosely(name.removeprefix(TAPE_PREFIX)))
        alike = [heading for heading in self._own if _loosely(heading) in loose_names]
        if len(alike) > 1:
            raise InputError(f'"{name}" could be {" or ".join(map(_quoted, alike))}. Write one of them exactly.')
        return self._own[alike[0]] if alike else None

    def measure(self, name: str) -> Measure[Loans]:
        """Find a measure by its name, or make one such as `mean:Rate`."""
        if name in self._measures:
            return self._measures[name]
        if name in self._unavailable:
            raise InputError(f"{name} needs {self._unavailable[name]}.")
        parts = summary_and_column(name)
        if parts is None:
            raise InputError(
                f'There is no measure "{name}".{suggestion(name, self._measures)} There are '
                f"{', '.join(self._measures)}, and sum:COLUMN, mean:COLUMN and weighted:COLUMN for a column of numbers."
            )
        summary, column_name = parts
        column = self.column(column_name)
        if column.type is not ColumnType.NUMBER:
            raise InputError(f'The measure "{name}" needs a column of numbers, and this holds {column.type.plural}.')
        return summary_of(column, summary, name=name)

    def notes_on(self, names: Iterable[str]) -> list[str]:
        """Say where a name means one of housetick's columns, though the lender has one that is called the same."""
        notes = []
        for name in dict.fromkeys(names):
            for heading in self._own:
                if name in self._results and _loosely(heading) == _loosely(name):
                    notes.append(f'"{name}" is housetick\'s own. For the tape\'s, write "{TAPE_PREFIX}{heading}".')
        return notes

    def listing(self, *, kind: BookKind, version: int) -> BookColumns:
        return BookColumns(
            kind=kind,
            version=version,
            columns=tuple(column.heading for column in (*self._results.values(), *self._own.values())),
            own_columns=self._own_columns,
            measures=tuple(measure.heading for measure in self._measures.values()),
        )


def _loosely(name: str) -> str:
    """Return a name without its case, spacing or punctuation."""
    return slug(name).replace("-", "") or name


def _usual_headings(field: str) -> tuple[str, ...]:
    return next((column.headings for column in LOAN_COLUMNS if column.field == field), ())


def _quoted(name: str) -> str:
    return f'"{name}"'
