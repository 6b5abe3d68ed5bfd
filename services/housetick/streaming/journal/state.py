"""Everything that a model may read at one version."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import TypeVar, cast

from housetick.contracts.choices import BookKind
from housetick.contracts.errors import CorruptLogError, InputError, NotFoundError
from housetick.contracts.records import from_json
from housetick.market.market import Market
from housetick.streaming.journal.entries import Book

T = TypeVar("T")


@dataclass(frozen=True, slots=True, eq=False)
class State:
    market: Market = field(default_factory=Market)
    books: Mapping[str, Book] = field(default_factory=dict)
    definitions: Mapping[tuple[str, str], str] = field(default_factory=dict)
    """JSON, by kind and name."""

    @property
    def version(self) -> int:
        return self.market.version

    def portfolios(self, kind: BookKind) -> list[str]:
        return sorted(name for name, book in self.books.items() if book.kind is kind)

    def names(self, kind: str) -> list[str]:
        """In the order in which they were first applied."""
        return [name for of_kind, name in self.definitions if of_kind == kind]

    def all(self, kind: str, record: type[T]) -> dict[str, T]:
        return {name: self.named(kind, name, record) for name in self.names(kind)}

    def definition(self, kind: str, name: str, record: type[T]) -> T | None:
        return self.named(kind, name, record) if (kind, name) in self.definitions else None

    def named(self, kind: str, name: str, record: type[T]) -> T:
        if (kind, name) not in self.definitions:
            raise NotFoundError.among(kind, name, self.names(kind))
        try:
            return cast(T, _parsed(cast(type, record), self.definitions[kind, name]))
        except InputError as error:
            raise CorruptLogError(f'The {kind} "{name}" in the journal cannot be read. {error}') from None


@lru_cache(maxsize=4096)
def _parsed(record: type, body: str) -> object:
    return from_json(record, body)
