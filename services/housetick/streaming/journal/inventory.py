"""The books and definitions at one version, and what each entry does to them.

An undo applies these same rules again, from the start, to every entry that has not been undone. Stored logs depend on
the rules, so they can never change.
"""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any, NamedTuple

from housetick.contracts.errors import InputError
from housetick.contracts.portfolio import KIND as PORTFOLIO_SETTINGS
from housetick.streaming.journal.entries import Book, Definition, Entry, OldTape, Removal, Rename

DefinitionKey = tuple[str, str]
"""A definition's kind and name."""

InventoryEntry = Book | Definition | Removal | Rename
"""The entries that change an inventory."""


class FormerName(NamedTuple):
    name: str
    until_version: int


@dataclass(frozen=True, slots=True, kw_only=True)
class RenamedBook(Book):
    """A book under a later name than it was loaded with. It is worked out from the journal, and is never stored."""

    former_names: tuple[FormerName, ...]
    """The oldest is first."""

    @property
    def names(self) -> tuple[str, ...]:
        return (*(former.name for former in self.former_names), self.portfolio)

    def name_at(self, version: int) -> str:
        for former in self.former_names:
            if version < former.until_version:
                return former.name
        return self.portfolio


@dataclass(frozen=True, slots=True, kw_only=True)
class Inventory:
    """It never changes. An entry gives a new one, which shares whichever of these two it leaves alone."""

    books: Mapping[str, Book] = field(default_factory=dict)
    definitions: Mapping[DefinitionKey, str] = field(default_factory=dict)
    """The JSON of each definition, in the order in which they were first applied."""

    def after(self, entry: Entry, version: int) -> "Inventory":
        """Return the inventory after the entry of a version, or raise InputError if that entry does not fit it."""
        match entry:
            case OldTape():
                return self
            case Book():
                return self._with_book(entry)
            case Removal():
                return replace(self, books=self._books_without(entry.portfolio))
            case Rename():
                return self._renamed(entry, version)
            case Definition(body=None):
                removed = (entry.kind, entry.name)
                return replace(
                    self, definitions={key: body for key, body in self.definitions.items() if key != removed}
                )
            case Definition(body=str(body)):
                return replace(self, definitions={**self.definitions, (entry.kind, entry.name): body})
        return self

    def books_changed_from(self, earlier: "Inventory") -> set[str]:
        """Return the portfolios that have gained, lost or changed a book."""
        if self.books is earlier.books:
            return set()
        names = self.books.keys() | earlier.books.keys()
        return {name for name in names if self.books.get(name) != earlier.books.get(name)}

    def definitions_changed_from(self, earlier: "Inventory") -> set[DefinitionKey]:
        if self.definitions is earlier.definitions:
            return set()
        keys = self.definitions.keys() | earlier.definitions.keys()
        return {key for key in keys if self.definitions.get(key) != earlier.definitions.get(key)}

    def _books_without(self, portfolio: str) -> dict[str, Book]:
        return {name: book for name, book in self.books.items() if name != portfolio}

    def _with_book(self, book: Book) -> "Inventory":
        current = self.books.get(book.portfolio)
        if current is not None and current.kind is not book.kind:
            raise InputError(f'"{book.portfolio}" is a book of {current.kind} loans, and these are {book.kind}.')
        definitions = self.definitions
        if book.ltv_bands_pct:
            key = (PORTFOLIO_SETTINGS, book.portfolio)
            settings = json.loads(definitions.get(key, "{}")) | {"ltv_bands_pct": book.ltv_bands_pct}
            definitions = {**definitions, key: _compact_json(settings)}
        return Inventory(books={**self.books, book.portfolio: book}, definitions=definitions)

    def _renamed(self, rename: Rename, version: int) -> "Inventory":
        book = self.books.get(rename.portfolio)
        if book is None:
            raise InputError(f'There is no book "{rename.portfolio}" to rename.')
        if rename.new_name in self.books:
            raise InputError(f'There is already a book "{rename.new_name}".')
        books = self._books_without(rename.portfolio) | {rename.new_name: _under_new_name(book, rename, version)}
        definitions = {key: _with_new_name(body, rename) for key, body in self.definitions.items()}
        # Settings that are already waiting under the new name win, and the old name then keeps its own.
        old_key = (PORTFOLIO_SETTINGS, rename.portfolio)
        new_key = (PORTFOLIO_SETTINGS, rename.new_name)
        if old_key in definitions and new_key not in definitions:
            definitions[new_key] = definitions.pop(old_key)
        return Inventory(books=books, definitions=definitions)


def portfolios_named_in(body: str) -> list[str] | None:
    """Return a definition's list of `portfolios`, which is empty if it is for all, or None if it has no such key."""
    if '"portfolios"' not in body:  # Some definitions are large, and this saves parsing them.
        return None
    named: list[str] | None = json.loads(body).get("portfolios")
    return named


def _under_new_name(book: Book, rename: Rename, version: int) -> RenamedBook:
    earlier_names = book.former_names if isinstance(book, RenamedBook) else ()
    as_loaded: dict[str, Any] = {book_field.name: getattr(book, book_field.name) for book_field in fields(Book)}
    as_loaded["portfolio"] = rename.new_name
    return RenamedBook(
        **as_loaded,
        former_names=(*earlier_names, FormerName(name=rename.portfolio, until_version=version)),
    )


def _with_new_name(body: str, rename: Rename) -> str:
    named = portfolios_named_in(body)
    if not named or rename.portfolio not in named:
        return body
    renamed = dict.fromkeys(rename.new_name if name == rename.portfolio else name for name in named)
    return _compact_json(json.loads(body) | {"portfolios": list(renamed)})


def _compact_json(keys: object) -> str:
    return json.dumps(keys, separators=(",", ":"), ensure_ascii=False)
