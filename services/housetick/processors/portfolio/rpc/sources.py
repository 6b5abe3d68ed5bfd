"""Which entries of the journal a portfolio's figures rest on, for both kinds of book."""

import hashlib
from collections.abc import Callable
from datetime import date

from housetick.contracts.balance_sheet import BALANCE_SHEET, SavedBalanceSheet, name_in_force
from housetick.contracts.choices import Feed, IndexMethod
from housetick.contracts.credit_settings import CreditSettings
from housetick.contracts.nneg import DEFINITION as BASIS
from housetick.contracts.portfolio import CALIBRATION, KIND, LIMIT, SCENARIO, PortfolioSettings, Source
from housetick.market.curves import curve_on
from housetick.streaming.journal.curve_releases import curve_named_by, releases_of
from housetick.streaming.journal.entries import Book, Definition, Entry, Release
from housetick.streaming.journal.journal import Journal
from housetick.streaming.journal.loan_changes import last_cut_of
from housetick.streaming.journal.sales_indexes import index_release_at, names_sales_index
from housetick.streaming.journal.state import State
from housetick.streaming.journal.stored_sales import sales_releases


async def sources_of(book: Book, journal: Journal, state: State, *, with_rates: bool) -> list[Source]:
    """List what a book of mortgages rests on: its loans, the house prices, the definitions in force and any rates."""
    at = state.version

    def applies(definition: Definition, version: int) -> bool:
        if definition.kind == KIND:
            return definition.name in (book.name_at(version), book.portfolio)
        return definition.kind in (SCENARIO, LIMIT, CALIBRATION)

    rates = await _rates(book, journal, state) if with_rates else []
    sources = [*await _loans_and_prices(book, journal, at), *_definitions(journal, at, applies), *rates]
    settings = state.definition(KIND, book.portfolio, PortfolioSettings) or PortfolioSettings()
    calibration = state.definitions.get((CALIBRATION, settings.calibration), "")
    if settings.method is not IndexMethod.UKHPI or names_sales_index(calibration):
        sources += _sales_and_their_index(journal, at)
    return _in_order(sources)


def _sales_and_their_index(journal: Journal, at: int) -> list[Source]:
    """List the sales index that stands, and the files of sales that stood when it was released."""
    release = index_release_at(journal.ledger, at)
    if release is None:
        return []
    version = journal.ledger.versions[release.id]
    releases = sales_releases(journal.ledger, version) | {version: release}
    return [_release(its_version, its_release) for its_version, its_release in releases.items()]


async def _rates(book: Book, journal: Journal, state: State) -> list[Source]:
    """List the releases that gave the rates in force today, and on the day of the tape."""
    settings = state.definition(KIND, book.portfolio, PortfolioSettings) or PortfolioSettings()
    day_of_tape = book.summary.cut_off if book.summary else None
    releases: dict[int, Release] = {}
    for name in (settings.credit or CreditSettings()).series_named:
        series = state.market.series.get(name)
        if series is None or series.feed is not Feed.RATES:
            continue
        for day in {state.market.day, day_of_tape or state.market.day}:
            if len(periods := series.up_to(day).periods):
                in_force_from = series.frequency.first_day(int(periods[-1]))
                releases |= await releases_of([name], in_force_from, journal, at=state.version)
    return [_release(version, release) for version, release in releases.items()]


async def equity_release_sources_of(
    book: Book, journal: Journal, state: State, *, basis: str | None, day: date | None
) -> list[Source]:
    """List what an equity-release book rests on: its loans, the house prices, a basis, its curve and any balance sheet.

    Of the releases of rates, only those that gave the curve for the day are listed.
    """
    at = state.version
    day = day or state.market.day
    balance_sheet = name_in_force(state.all(BALANCE_SHEET, SavedBalanceSheet), book.portfolio, day)
    in_use = {(BASIS, basis), (BALANCE_SHEET, balance_sheet)}
    sources = await _loans_and_prices(book, journal, at)
    sources += _definitions(journal, at, lambda definition, _version: (definition.kind, definition.name) in in_use)

    if names_sales_index(state.definitions.get((BASIS, basis or ""), "")):
        sources += _sales_and_their_index(journal, at)

    curve_name = curve_named_by(basis, state) if basis else None
    curve = curve_on(state.market, curve_name, day) if curve_name and day else None
    if curve and curve.day:
        releases = await releases_of(curve.series, curve.day, journal, at=at)
        sources += [_release(version, release) for version, release in releases.items()]
    return _in_order(sources)


async def _loans_and_prices(book: Book, journal: Journal, at: int) -> list[Source]:
    """List the book, its last loan changes, and every release of prices or geography."""
    sources = []
    if last := await last_cut_of(journal, book, after=0, up_to=at):
        sources.append(_source(last.version, last.cut, kind="loan changes", name=f"up to offset {last.cut.end}"))
    for version, entry in journal.ledger.standing_at(at):
        if entry.id == book.id:
            sources.append(_source(version, entry, kind="book", name=book.source, sha256=book.sha256))
        elif isinstance(entry, Release) and _moves_prices_or_places(entry):
            sources.append(_release(version, entry))
    return sources


def _definitions(journal: Journal, at: int, applies: Callable[[Definition, int], bool]) -> list[Source]:
    """List the definitions in force that apply. `applies` is given each with its version."""
    sources: dict[tuple[str, str], Source] = {}
    for version, entry in journal.ledger.standing_at(at):
        if isinstance(entry, Definition) and applies(entry, version):
            sources.pop((entry.kind, entry.name), None)
            if entry.body:  # An empty body removes the definition.
                sha256 = hashlib.sha256(entry.body.encode()).hexdigest()
                source = _source(version, entry, kind=entry.kind, name=entry.name, sha256=sha256)
                sources[entry.kind, entry.name] = source
    return list(sources.values())


def _in_order(sources: list[Source]) -> list[Source]:
    return sorted(sources, key=lambda source: source.version)


def _release(version: int, release: Release) -> Source:
    return _source(version, release, kind=release.feed, name=release.origin.source, sha256=release.origin.sha256)


def _source(version: int, entry: Entry, *, kind: str, name: str, sha256: str = "") -> Source:
    written_at = entry.written_at.isoformat(timespec="seconds")
    return Source(version=version, kind=kind, name=name, sha256=sha256, written_at=written_at)


def _moves_prices_or_places(release: Release) -> bool:
    return release.feed in (Feed.HPI, Feed.GEOGRAPHY) and release.ticks.count > 0
