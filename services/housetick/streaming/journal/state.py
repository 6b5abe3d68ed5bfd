"""The state at one version, which is everything that a model may read."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import TypeVar, cast

from housetick.contracts.choices import LAG, BookKind
from housetick.contracts.errors import CorruptLogError, InputError, NotFoundError
from housetick.contracts.market import Lag
from housetick.contracts.own_columns import OwnColumn
from housetick.contracts.records import from_json
from housetick.market.freshness import days_by_source
from housetick.market.market import Market
from housetick.streaming.journal.entries import Book
from housetick.streaming.journal.inventory import Inventory

T = TypeVar("T")
_PARSED_DEFINITIONS_KEPT = 4096


@dataclass(frozen=True, slots=True, eq=False)
class State:
    """The market, books and definitions at one version. It never changes, so threads can share it."""

    market: Market = field(default_factory=Market)
    books: Mapping[str, Book] = field(default_factory=dict)
    """The entry of each portfolio's book. The loans themselves are with the workers."""
    definitions: Mapping[tuple[str, str], str] = field(default_factory=dict)
    """The JSON of each definition, by kind and name."""

    @property
    def version(self) -> int:
        return self.market.version

    @property
    def inventory(self) -> Inventory:
        return Inventory(books=self.books, definitions=self.definitions)

    def moved_on(self, market: Market, inventory: Inventory) -> "State":
        """Return the state that follows this one, with the market told of any change in the lags."""
        state = State(market=market, books=inventory.books, definitions=inventory.definitions)
        if any(kind == LAG for kind, _name in inventory.definitions_changed_from(self.inventory)):
            return replace(state, market=replace(market, lags=days_by_source(state.all(LAG, Lag))))
        return state

    def book(self, portfolio: str, kind: BookKind) -> Book | None:
        """Return a portfolio's book, or None if it has none of this kind."""
        book = self.books.get(portfolio)
        return book if book and book.kind is kind else None

    def own_columns(self, portfolio: str) -> tuple[OwnColumn, ...]:
        """Return the lender's own columns that a portfolio's book keeps."""
        return self.books[portfolio].own_columns if portfolio in self.books else ()

    def portfolios(self, kind: BookKind) -> list[str]:
        """Return the sorted names of the portfolios that have a book of this kind."""
        return sorted(name for name, book in self.books.items() if book.kind is kind)

    def names(self, kind: str) -> list[str]:
        """Return the names of the definitions of a kind, in the order in which they were first applied."""
        return [name for its_kind, name in self.definitions if its_kind == kind]

    def all(self, kind: str, record: type[T]) -> dict[str, T]:
        """Return every definition of a kind, by name, each read as a `record`."""
        return {name: self.named(kind, name, record) for name in self.names(kind)}

    def definition(self, kind: str, name: str, record: type[T]) -> T | None:
        """Return a definition read as a `record`, or None if there is no such definition."""
        if (kind, name) not in self.definitions:
            return None
        return self.named(kind, name, record)

    def named(self, kind: str, name: str, record: type[T]) -> T:
        """Return a definition read as a `record`, and raise NotFoundError if there is no such definition."""
        if (kind, name) not in self.definitions:
            raise NotFoundError.among(kind, name, self.names(kind))
        try:
            return cast(T, _parsed(cast(type, record), self.definitions[kind, name]))
        except InputError as error:
            raise CorruptLogError(f'The {kind} "{name}" in the journal cannot be read. {error}') from None


@lru_cache(maxsize=_PARSED_DEFINITIONS_KEPT)
def _parsed(record: type, body: str) -> object:
    """Parse a definition once, though every version asks for it again."""
    return from_json(record, body)
