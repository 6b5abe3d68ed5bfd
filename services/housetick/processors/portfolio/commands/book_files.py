"""What the portfolio's file commands share: their options, and reading a book with its index and definitions."""

import hashlib
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from housetick.contracts.choices import LoanFilter
from housetick.contracts.errors import InputError
from housetick.options.tapes import TapeReading
from housetick.reports.terminal import say

if TYPE_CHECKING:
    from housetick.contracts.portfolio import Source
    from housetick.market.releases import Offer
    from housetick.processors.portfolio.operations import ValuedBook

Bands = Annotated[str | None, typer.Option(help="Upper edges of the LTV bands, such as 60,80,100.")]
DefinitionFiles = Annotated[
    list[Path] | None,
    typer.Option("--definitions", help='Settings, scenarios, limits or a calibration; or "boe". Repeatable.'),
]
PortfolioName = Annotated[str | None, typer.Option("--portfolio", help="Which of the definitions' portfolios this is.")]
ScenarioName = Annotated[str, typer.Option("--scenario", show_default=False, help="One that has been defined.")]
Only = Annotated[LoanFilter | None, typer.Option(help="Write only these loans.")]


def band_edges(bands: str | None) -> tuple[float, ...] | None:
    from housetick.contracts.portfolio import PortfolioSettings

    try:
        return PortfolioSettings(tuple(map(float, bands.split(",")))).ltv_bands_pct if bands else None
    except ValueError as error:
        cause = error if isinstance(error, InputError) else "Write numbers with commas between, such as 60,80,100."
        raise InputError(f"--bands {bands}: {cause}") from None


class BookFiles:
    """It keeps the name and hash of each file that it reads."""

    def __init__(
        self,
        book: Path,
        definitions: list[Path] | None,
        portfolio: str | None,
        reading: TapeReading,
        accept_doubtful: bool,
        **settings: object,
    ) -> None:
        from housetick.processors.portfolio.readers.definitions import Defined

        defined = Defined.read(definitions or [])
        self._name = defined.portfolio(portfolio, book.name)
        self._defined = defined.with_settings(self._name, **settings)
        self._reading, self._accept_doubtful = reading, accept_doubtful
        self._offers: dict[Path, Offer] = {}
        self._definitions = [path for path in definitions or [] if path.is_file()]
        self._book, self.tape = book, reading.read(book)
        self._tapes = {book: self.tape}

    def valued(
        self, files: list[Path], as_at: str, shock_pct: float = 0, on: str | None = None, book: Path | None = None
    ) -> "ValuedBook":
        """Only the first call warns."""
        from housetick.contracts.periods import parse_day
        from housetick.processors.portfolio.operations import value_book
        from housetick.readers.indices.layouts import read_path
        from housetick.readers.indices.market_files import market_from

        if book and book not in self._tapes:
            self._tapes[book] = replace(self._reading, rejects=Path(f"{book.stem}.earlier.rejects.csv")).read(book)
        first = not self._offers
        self._offers |= {path: read_path(path) for path in files if path not in self._offers}
        market = market_from(
            (self._offers[path] for path in files), say if first else lambda _: None, self._accept_doubtful
        )
        loans = self._tapes[book or self._book].loans
        valued = value_book(self._name, loans, market, as_at, shock_pct, self._defined, parse_day(on) if on else None)
        for warning in valued.warnings() if first else ():
            say(warning)
        return valued

    def sources(self) -> list["Source"]:
        from housetick.contracts.portfolio import Source

        found = [("book", tape.source, tape.sha256) for tape in self._tapes.values()]
        found += [(offer.feed, offer.source, offer.sha256) for offer in self._offers.values()]
        found += [
            ("definitions", path.name, hashlib.sha256(path.read_bytes()).hexdigest()) for path in self._definitions
        ]
        return [Source(0, *each) for each in found]
