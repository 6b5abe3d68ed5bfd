"""Loading a tape into the running system, as a portfolio's book."""

from dataclasses import dataclass, replace
from datetime import date
from functools import partial

from housetick.contracts.choices import BookKind
from housetick.contracts.periods import today
from housetick.contracts.portfolio import KIND, PortfolioSettings
from housetick.contracts.records import from_json, to_json
from housetick.readers.tapes.equity_tape import EquityTerms
from housetick.readers.tapes.reading import RejectsHandler, Say, read_book
from housetick.readers.tapes.request import TapeRequest
from housetick.readers.tapes.tape import Tape, mortgage_terms
from housetick.streaming.journal.books import changes_so_far, check_kind, write_book
from housetick.streaming.journal.definitions import define
from housetick.streaming.journal.journal import Journal
from housetick.streaming.journal.session import with_journal


@dataclass(frozen=True, slots=True, kw_only=True)
class LoadRequest:
    """A tape, and the portfolio whose book it is to be."""

    tape: TapeRequest
    portfolio: str
    kind: BookKind = BookKind.MORTGAGE
    ltv_bands_pct: tuple[float, ...] | None = None
    """These replace the bands in the portfolio's settings. Its other settings stay."""


@dataclass(frozen=True, slots=True, kw_only=True)
class LoadedBook:
    """A tape, and the version at which it became the portfolio's book."""

    tape: Tape
    version: int


@dataclass(frozen=True, slots=True, kw_only=True)
class _Start:
    """Where the system stood when a load began."""

    changes_from: int
    day: date


def load(request: LoadRequest, say: Say, *, on_rejects: RejectsHandler) -> LoadedBook:
    """Replace a portfolio's book. No connection to Kafka is held while the tape is read, which can take minutes."""
    start = with_journal(partial(_begin, request))
    terms = EquityTerms(start.day) if request.kind is BookKind.EQUITY_RELEASE else mortgage_terms
    tape = read_book(request.tape, say, on_rejects=on_rejects, terms=terms)
    version = with_journal(partial(_write, request, tape, start))
    return LoadedBook(tape=tape, version=version)


async def _begin(request: LoadRequest, journal: Journal) -> _Start:
    # This is noted before the file is read, so that no change made meanwhile is wiped out by the older tape.
    changes_from = await changes_so_far(journal)
    check_kind(journal, request.portfolio, request.kind)
    return _Start(changes_from=changes_from, day=journal.ledger.day or today())


async def _write(request: LoadRequest, tape: Tape, start: _Start, journal: Journal) -> int:
    if request.ltv_bands_pct:
        await _define_bands(journal, request.portfolio, request.ltv_bands_pct)
    return await write_book(
        journal,
        request.portfolio,
        loans=tape.loans,
        changes_from=start.changes_from,
        source=tape.source,
        sha256=tape.sha256,
        rejects=tape.rejects,
    )


async def _define_bands(journal: Journal, portfolio: str, ltv_bands_pct: tuple[float, ...]) -> None:
    settings = from_json(PortfolioSettings, journal.ledger.definitions.get((KIND, portfolio), "{}"))
    settings = replace(settings, ltv_bands_pct=ltv_bands_pct)
    await define(journal, {(KIND, portfolio): to_json(settings)})
