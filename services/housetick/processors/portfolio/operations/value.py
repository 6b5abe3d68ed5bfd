"""Valuing a book from files or data frames. Its risk, its what-ifs and its breaking points are asked of the result."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

from housetick.contracts.bridges import Bridge, BridgeQuery
from housetick.contracts.choices import IndexMethod
from housetick.contracts.errors import InputError
from housetick.contracts.risk import View
from housetick.contracts.saved_slices import SliceDefinition
from housetick.market.market import Market
from housetick.processors.portfolio.operations.valued_book import ValuedBook, value_book
from housetick.processors.portfolio.readers.definitions import Defined, DefinitionsInput
from housetick.readers.indices.market_files import MarketRequest
from housetick.readers.tapes.reading import RejectsHandler, Say, read_book, with_columns_named
from housetick.readers.tapes.request import TapeRequest
from housetick.readers.tapes.tape import Tape


@dataclass(frozen=True, slots=True, kw_only=True)
class ValueRequest:
    """A book, the prices to index it by, and the definitions to measure it against."""

    tape: TapeRequest
    market: MarketRequest
    definitions: Sequence[DefinitionsInput] = ()
    portfolio: str | None = None
    """Which of the definitions' portfolios the book is. With none, it is their only one, or is named for its tape."""
    ltv_bands_pct: tuple[float, ...] | None = None
    """This, `method` and `calibration` take the place of those in the portfolio's settings."""
    method: IndexMethod | None = None
    calibration: str | None = None
    as_at: str | None = None
    """The month to value at. With none, it is the index's latest."""
    on: date | None = None
    """The day to which valuations are aged, and of the credit figures. With none, the as-at month serves."""
    cut_off: date | None = None
    """This takes the place of the tape's own cut-off date."""
    shock_pct: float = 0.0


@dataclass(frozen=True, slots=True, kw_only=True)
class Portfolio:
    """A request's tape and definitions once they have been read, and the name that they go by."""

    name: str
    tape: Tape
    defined: Defined


@dataclass(frozen=True, slots=True, kw_only=True)
class ValuedTape:
    """A valued book, with the tape that it was read from."""

    book: ValuedBook
    tape: Tape
    defined: Defined

    def saved_slice(self, name: str) -> SliceDefinition:
        """Return the definition of a saved slice, which must be one for this book."""
        portfolio = self.book.inputs.portfolio
        # A book that is named only for its tape may stand for any portfolio.
        definition = self.defined.saved_slice(name, portfolio=None if portfolio == self.tape.source else portfolio)
        if definition.basis:
            raise InputError(f'The slice "{name}" has a basis, and so is for an equity-release book.')
        return definition

    def for_view(self, view: View, say: Say) -> "ValuedTape":
        """Return it with any of the tape's own columns that a view names."""
        wider = with_columns_named(self.tape, view.columns_named, say)
        return replace(self, tape=wider, book=self.book.with_loans(wider.loans)) if wider else self

    def bridge(self, earlier: ValuedBook, query: BridgeQuery, say: Say) -> Bridge:
        """A bridge puts the earlier scenarios to these loans, which must first have the columns that those test."""
        widest = self
        for scenario in earlier.inputs.scenarios.values():
            widest = widest.for_view(View(supposing=scenario), say)
        return widest.book.bridge(earlier, query)


def value(request: ValueRequest, say: Say, *, on_rejects: RejectsHandler) -> ValuedTape:
    """Value a book, and say what is doubtful about its tape, its prices and the result."""
    portfolio = read_portfolio(request, say, on_rejects=on_rejects)
    market = request.market.read(say)
    return value_portfolio(request, say, portfolio=portfolio, market=market)


def read_portfolio(request: ValueRequest, say: Say, *, on_rejects: RejectsHandler) -> Portfolio:
    """Read the definitions and then the tape, so that a mistake in them is reported before a long read."""
    # Reading definitions loads every processor's declaration, which is wasted if there are none.
    defined = Defined.read(request.definitions) if request.definitions else Defined()
    chosen_name = request.portfolio or defined.only_portfolio()
    tape = read_book(request.tape.wanting(defined.columns_named()), say, on_rejects=on_rejects)
    name = chosen_name or tape.source
    defined = defined.with_settings(
        name, ltv_bands_pct=request.ltv_bands_pct, method=request.method, calibration=request.calibration
    )
    return Portfolio(name=name, tape=tape, defined=defined)


def value_portfolio(request: ValueRequest, say: Say, *, portfolio: Portfolio, market: Market) -> ValuedTape:
    """Value what has been read, and say what is doubtful about the result."""
    book = value_book(
        portfolio.name,
        portfolio.tape.loans,
        market,
        as_at=request.as_at,
        shock_pct=request.shock_pct,
        defined=portfolio.defined,
        day=request.on,
        cut_off=request.cut_off or portfolio.tape.cut_off,
    )
    unlisted = {column.name for column in book.inputs.own_columns} - portfolio.tape.asked_to_keep
    book = replace(book, headings=[column.heading for column in portfolio.tape.columns], unlisted=frozenset(unlisted))
    for warning in book.warnings():
        say(warning)
    return ValuedTape(book=book, tape=portfolio.tape, defined=portfolio.defined)
