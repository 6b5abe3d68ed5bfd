"""What `check` and `apply` look for in a saved slice.

A mistake that no book could put right is refused. Whatever a later load or definition may bring is only warned of.
"""

from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

from housetick.books.slicing.catalogue import Catalogue
from housetick.books.slicing.slicer import Slicer
from housetick.contracts.choices import SLICE, BookKind
from housetick.contracts.errors import InputError
from housetick.contracts.records import from_fields
from housetick.contracts.risk import WorstYears
from housetick.contracts.saved_slices import MOST_SAVED_SLICES, SliceDefinition, slices_for
from housetick.contracts.slices import SliceQuery
from housetick.streaming.journal.definitions import waits_for
from housetick.streaming.journal.state import State
from housetick.streaming.runtime.saved_slices import plan_or_refusal

# These are named as text, so that a system with only mortgages never loads the pricing of guarantees to check a slice.
_PLANNERS = {
    BookKind.MORTGAGE: "housetick.processors.portfolio.questions:plan_saved_slice",
    BookKind.EQUITY_RELEASE: "housetick.processors.nneg.questions:plan_saved_slice",
}
_CATALOGUES = {
    BookKind.MORTGAGE: "housetick.processors.portfolio.operations.widest_catalogue:widest_catalogue",
    BookKind.EQUITY_RELEASE: "housetick.processors.nneg.model.catalogue:catalogue_of",
}
_A_BOOK_NOT_NAMED = ""
"""This stands for any book that no saved slice names."""


def read_slice(name: str, section: object, path: Path, *, say: Callable[[str], None]) -> SliceDefinition:
    """Read a [slice.NAME] section, and refuse it if it could work for no book."""
    place = f"{path.name}, {SLICE}.{name}"
    definition = from_fields(SliceDefinition, section, place)
    _refuse_if_it_never_works(definition, kinds=definition.book_kinds, place=place)
    return definition


def check_slices(applied: Mapping[str, SliceDefinition], state: State) -> Iterator[str]:
    """Refuse too many slices, and any that can never work. Yield a note for each book that one does not suit yet."""
    _refuse_too_many(state)
    for name, definition in applied.items():
        called = f'{SLICE} "{name}"'
        _refuse_if_it_never_works(definition, kinds=definition.book_kinds, place=called)
        yield from waits_for(called, noun="portfolio", wanted=definition.portfolios, known=state.books, verb="loaded")
        books = {portfolio: book for portfolio, book in state.books.items() if definition.is_for(portfolio, book.kind)}
        if not books and not definition.portfolios:
            yield f"{called} is for every {definition.book_kinds[0]} book, and none has been loaded."
        for portfolio, book in books.items():
            if book.kind not in definition.book_kinds:
                raise InputError(f'{called}: "{portfolio}" is a book of mortgages. A basis is for equity release.')
            _refuse_if_it_never_works(definition, kinds=(book.kind,), place=f'{called}, for "{portfolio}"')
            try:
                plan_or_refusal(resolve_name(_PLANNERS[book.kind]), state, portfolio, definition, WorstYears())
            except InputError as error:
                yield f'{called} will fail for "{portfolio}" until this is put right. {error}'


def _refuse_too_many(state: State) -> None:
    """A book that is not loaded yet may turn out to be of either kind, so it is counted as each."""
    definitions = state.all(SLICE, SliceDefinition)
    named = {portfolio for definition in definitions.values() for portfolio in definition.portfolios}
    for portfolio in (_A_BOOK_NOT_NAMED, *sorted(named)):
        kinds = [state.books[portfolio].kind] if portfolio in state.books else list(BookKind)
        count = max(len(slices_for(portfolio, kind, definitions)) for kind in kinds)
        if count > MOST_SAVED_SLICES:
            book = f'"{portfolio}"' if portfolio else "A book"
            raise InputError(
                f"{book} would have {count:,} saved slices, and can have {MOST_SAVED_SLICES}. "
                "Remove some, or give them `portfolios`. Nothing was applied."
            )


def _refuse_if_it_never_works(definition: SliceDefinition, *, kinds: tuple[BookKind, ...], place: str) -> None:
    mistakes = {}
    for kind in kinds:
        mistakes[kind] = _mistake_in(definition.query, _widest_catalogue(definition, kind))
        if not mistakes[kind]:
            return
    if len(set(mistakes.values())) == 1:
        raise InputError(f"{place}: {mistakes[kinds[0]]}")
    raise InputError("\n".join(f"{place}, as a slice of {kind} loans: {mistake}" for kind, mistake in mistakes.items()))


def _widest_catalogue(definition: SliceDefinition, kind: BookKind) -> Catalogue[Any]:
    catalogue_of: Callable[..., Catalogue[Any]] = resolve_name(_CATALOGUES[kind])
    if kind is BookKind.MORTGAGE:
        return catalogue_of(stressed=bool(definition.scenario))
    return catalogue_of("the book", own_columns=())


def _mistake_in(query: SliceQuery, catalogue: Catalogue[Any]) -> str:
    """Return the first mistake in a query, or empty text. Any name but one of housetick's may be a tape's heading."""
    pieces = [
        *(SliceQuery(by=(grouping,)) for grouping in query.by),
        *(SliceQuery(where=(condition,)) for condition in query.where),
        *(SliceQuery(measures=(measure,)) for measure in query.measures),
    ]
    for piece in pieces:
        if all(map(catalogue.is_reserved, piece.columns_named)):
            try:
                Slicer(piece, catalogue)
            except InputError as error:
                return str(error)
    return ""
