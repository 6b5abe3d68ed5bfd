"""Explaining, from files, why a book's value has moved since an earlier tape, release or month."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from housetick.contracts.portfolio import Movement, Source
from housetick.market.releases import Offer
from housetick.processors.portfolio.operations.value import ValuedTape, ValueRequest, read_portfolio, value_portfolio
from housetick.processors.portfolio.operations.valued_book import NO_VERSION, ValuedBook, value_book
from housetick.processors.portfolio.readers.definitions import DefinitionsInput
from housetick.readers.indices.market_files import MarketRequest, market_from
from housetick.readers.inputs import TableInput
from housetick.readers.tapes.reading import RejectsHandler, Say
from housetick.readers.tapes.request import TapeRequest
from housetick.readers.tapes.tape import Tape


@dataclass(frozen=True, slots=True, kw_only=True)
class MovementRequest:
    """A valuation, and how an earlier one differs from it."""

    valuation: ValueRequest
    """The book as it is now, with the index files that both valuations have."""
    releases: Sequence[TableInput] = ()
    """The index files that only the later valuation has."""
    earlier_tape: TapeRequest | None = None
    from_as_at: str | None = None
    earlier_definitions: Sequence[DefinitionsInput] | None = None
    """With none, both valuations have the same."""

    @property
    def compares_anything(self) -> bool:
        return bool(self.releases or self.earlier_tape or self.from_as_at or self.earlier_definitions)


@dataclass(frozen=True, kw_only=True)
class MovedBook:
    """The two valuations, and what was read to make them."""

    closing: ValuedTape
    opening: ValuedBook | None
    """There is none if the request compares nothing."""
    tapes: Sequence[Tape]
    offers: Sequence[Offer]
    definition_files: Sequence[Path]

    @cached_property
    def movement(self) -> Movement | None:
        return self.closing.book.since(self.opening) if self.opening else None

    def sources(self) -> list[Source]:
        """Return the name and the hash of each file that was read."""
        books = [_file_source(kind="book", name=tape.source, sha256=tape.sha256) for tape in self.tapes]
        releases = [_file_source(kind=offer.feed, name=offer.source, sha256=offer.sha256) for offer in self.offers]
        definitions = [
            _file_source(kind="definitions", name=path.name, sha256=hashlib.sha256(path.read_bytes()).hexdigest())
            for path in self.definition_files
        ]
        # An index file that was given twice is listed once.
        return [*books, *dict.fromkeys(releases), *definitions]


def movement(
    request: MovementRequest, say: Say, *, on_rejects: RejectsHandler, on_earlier_rejects: RejectsHandler
) -> MovedBook:
    """Value the book as it is and as it was. Only the later valuation's doubts are said."""
    valuation = request.valuation
    accept_doubtful = valuation.market.accept_doubtful
    portfolio = read_portfolio(valuation, say, on_rejects=on_rejects)
    # Each index file is read once, though most of them go into both markets.
    earlier_offers = list(valuation.market.offers())
    offers = [*earlier_offers, *MarketRequest(index=request.releases).offers()]
    market = market_from(offers, say, accept_doubtful=accept_doubtful)
    closing = value_portfolio(valuation, say, portfolio=portfolio, market=market)

    tapes = [portfolio.tape]
    earlier = portfolio
    earlier_valuation = replace(
        valuation,
        tape=request.earlier_tape or valuation.tape,
        definitions=request.earlier_definitions or valuation.definitions,
    )
    if earlier_valuation != valuation:
        earlier = read_portfolio(earlier_valuation, say, on_rejects=on_earlier_rejects)
        tapes.append(earlier.tape)

    opening = None
    if request.compares_anything:
        earlier_market = market_from(earlier_offers, lambda note: None, accept_doubtful=accept_doubtful)
        cut_off = earlier.tape.cut_off if request.earlier_tape else closing.book.cut_off
        opening = value_book(
            earlier.name,
            earlier.tape.loans,
            earlier_market,
            as_at=request.from_as_at,
            defined=earlier.defined,
            cut_off=cut_off,
        )
        # An earlier tape or month opens at the interest rates of its own day, and not at the latest.
        if request.earlier_tape and cut_off:
            opening = opening.with_credit_on(cut_off)
        elif request.earlier_tape or request.from_as_at:
            opening = opening.with_credit_on(opening.inputs.credit.day)
        elif valuation.on:
            opening = opening.with_credit_on(valuation.on)

    # The definitions that come with housetick are asked for by a word, which is no file of the user's.
    files = [path for path in valuation.definitions if isinstance(path, Path) and path.is_file()]
    return MovedBook(closing=closing, opening=opening, tapes=tapes, offers=offers, definition_files=files)


def _file_source(*, kind: str, name: str, sha256: str) -> Source:
    return Source(version=NO_VERSION, kind=kind, name=name, sha256=sha256)
