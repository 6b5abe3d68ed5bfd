"""Saved slices: the definition of one, and the results that the processor of each kind of book publishes for it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Annotated

from pydantic import BeforeValidator, Field

from housetick.contracts.choices import SLICE, BookKind
from housetick.contracts.declarations import ResultKind
from housetick.contracts.filters import Where
from housetick.contracts.names import checked_name
from housetick.contracts.records import Given
from housetick.contracts.risk import View
from housetick.contracts.slices import Grouping, Slice, SliceQuery

MOST_SAVED_SLICES = 20
"""A book can have this many. Each is a pass over its loans at every release."""
MOST_SAVED_GROUPS = 1000
"""A saved slice with more groups than this fails. Its whole table is published again after every loan change."""

_LONGEST_TEXT = 200


def _one_or_several(given: object) -> object:
    return [given] if isinstance(given, str) else given


def _groupings_in(given: object) -> object:
    """Read any grouping that is text. One that is a table of a grouping's fields is left for pydantic."""
    several = _one_or_several(given)
    if not isinstance(several, list | tuple):
        return several
    return [Grouping.written(grouping) if isinstance(grouping, str) else grouping for grouping in several]


_Text = Annotated[str, Field(max_length=_LONGEST_TEXT)]
_Names = Annotated[tuple[_Text, ...], BeforeValidator(_one_or_several)]


@dataclass(frozen=True, slots=True, kw_only=True)
class SliceDefinition(Given):
    """A slice that is kept current. In a file, `by`, `measures` and `where` are written as they are for the command.

    With no `portfolios`, it is for every mortgage book or, if it names a `basis`, for every equity-release book.
    For equity release, `scenario` names one of the basis's stresses.
    """

    title: _Text = ""
    by: Annotated[tuple[Grouping, ...], BeforeValidator(_groupings_in)] = ()
    measures: _Names = ()
    where: Where = ()
    scenario: _Text = ""
    basis: _Text = ""
    portfolios: _Names = ()

    def __post_init__(self) -> None:
        _ = self.query  # Making the query checks it.
        if not self.title.isprintable():
            raise ValueError("title: write it as one line of printable text")
        if not all(0 < len(grouping.column) <= _LONGEST_TEXT for grouping in self.by):
            raise ValueError(f"by: a column's name has 1 to {_LONGEST_TEXT} characters")
        for portfolio in self.portfolios:
            checked_name(portfolio, "portfolio")

    @property
    def query(self) -> SliceQuery:
        return SliceQuery(by=self.by, measures=self.measures, where=self.where)

    @property
    def view(self) -> View:
        """How it sees a book of mortgages."""
        return View(scenario=self.scenario, slice=self.query)

    @property
    def book_kinds(self) -> tuple[BookKind, ...]:
        """The kinds of book that it may be meant for. The name of a portfolio does not tell its kind."""
        if self.basis:
            return (BookKind.EQUITY_RELEASE,)
        return tuple(BookKind) if self.portfolios else (BookKind.MORTGAGE,)

    def is_for(self, portfolio: str, kind: BookKind) -> bool:
        """Say whether a book has this slice. One that is named has it even if it is of the wrong kind, and fails."""
        return portfolio in self.portfolios if self.portfolios else kind in self.book_kinds

    def title_or(self, name: str) -> str:
        return self.title or name

    def labelled(self, sliced: Slice, name: str) -> Slice:
        """Return its result with its name and its title."""
        return replace(sliced, name=name, title=self.title_or(name))


def slices_for(portfolio: str, kind: BookKind, among: Mapping[str, SliceDefinition]) -> dict[str, SliceDefinition]:
    """Return the saved slices that a book has, by name, in the order in which they were first applied."""
    return {name: definition for name, definition in among.items() if definition.is_for(portfolio, kind)}


@dataclass(frozen=True, slots=True, kw_only=True)
class SavedSlice:
    """One of a book's saved slices at one version. If it has no figures, `slice` is None and `problem` says why."""

    name: str
    title: str
    slice: Slice | None
    problem: str = ""
    query: SliceQuery | None = None
    """What its definition asks for."""


SAVED_SLICES = {
    kind: ResultKind(
        record=Slice,
        book=kind,
        definition=SLICE,
        definition_suits_other_books=True,
        noun="saved slice",
        key_prefix="slice/",
        compared=("headlines",),
    )
    for kind in BookKind
}
"""The results of saved slices, for each kind of book."""
