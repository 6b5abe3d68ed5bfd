"""value, load, and the portfolio's get and watch commands."""

from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from housetick.contracts.choices import BookKind, IndexMethod
from housetick.contracts.errors import InputError
from housetick.options.general import After, AlwaysJson, AsAt, Dates, Decimals, Json, KnownAt, OneLoan, Timeout, Version
from housetick.options.live import connected, version_known
from housetick.options.tapes import AcceptDoubtful, Geography, Index, MappingFile, Rejects, SkipBadRows, TapeReading
from housetick.processors.portfolio.commands.book_files import (
    Bands,
    BookFiles,
    DefinitionFiles,
    Only,
    PortfolioName,
    ScenarioName,
    band_edges,
)
from housetick.reports.records import show_record
from housetick.reports.terminal import pounds, show, show_json

if TYPE_CHECKING:
    from housetick.streaming.journal.journal import Journal


def value(
    book: Path,
    index: Index,
    geography: Geography = None,
    as_at: AsAt = "",
    out: Annotated[Path | None, typer.Option(help="Write each loan's value, as .csv or .parquet.")] = None,
    shock: Annotated[float, typer.Option(metavar="PCT", help="Move every value: -20 is a fall of a fifth.")] = 0.0,
    loan: OneLoan = None,
    bands: Bands = None,
    method: Annotated[IndexMethod | None, typer.Option(help="With arac, Nationwide is used as ARAC uses it.")] = None,
    definitions: DefinitionFiles = None,
    portfolio: PortfolioName = None,
    skip_bad_rows: SkipBadRows = False,
    rejects: Rejects = None,
    mapping: MappingFile = None,
    accept_doubtful: AcceptDoubtful = False,
    date_order: Dates = None,
    decimal_mark: Decimals = None,
    as_json: Json = False,
) -> None:
    from housetick.processors.portfolio.reports.tables import show_loan, show_valuation
    from housetick.reports.writing import check_not_an_input, write_table

    sources = [*index, *(geography or [])]
    check_not_an_input([out, rejects], [book, *sources])
    reading = TapeReading(skip_bad_rows, rejects, mapping, date_order, decimal_mark)
    files = BookFiles(
        book, definitions, portfolio, reading, accept_doubtful, ltv_bands_pct=band_edges(bands), method=method
    )
    valued = files.valued(sources, as_at, shock)
    if out:
        write_table(valued.loans(), out)
    if loan is not None:
        show_loan(valued.explain(loan), as_json, live=False)
    else:
        rejected = {"rejected_rows": files.tape.rejects.height, "rejected_balance": files.tape.rejected_balance}
        show_valuation(valued.totals, as_json, live=False, more={"shock_pct": shock, **rejected})


def load(
    book: Path,
    portfolio: Annotated[str, typer.Option(help="Its name. A book of that name is replaced.")],
    equity_release: Annotated[bool, typer.Option("--equity-release", help="Price its guarantees.")] = False,
    bands: Bands = None,
    skip_bad_rows: SkipBadRows = False,
    rejects: Rejects = None,
    mapping: MappingFile = None,
    date_order: Dates = None,
    decimal_mark: Decimals = None,
    as_json: Json = False,
) -> None:
    from housetick.contracts.names import checked_name
    from housetick.contracts.periods import today
    from housetick.contracts.portfolio import KIND, PortfolioSettings
    from housetick.contracts.records import from_json, to_json
    from housetick.readers.tapes.equity_tape import EquityTerms
    from housetick.reports.writing import check_not_an_input
    from housetick.streaming.journal.books import changes_so_far, check_kind, write_book
    from housetick.streaming.journal.definitions import define
    from housetick.streaming.journal.session import with_journal

    checked_name(portfolio, "portfolio")
    check_not_an_input([rejects], [book])
    edges = band_edges(bands)
    if bands and equity_release:
        raise InputError("--bands is for mortgage books. Leave it out.")

    async def begin(journal: "Journal") -> tuple[int, date]:
        # Noted before the file is read, so that no change made meanwhile is wiped out by the older tape.
        changes_from = await changes_so_far(journal)
        check_kind(journal, portfolio, BookKind.EQUITY_RELEASE if equity_release else BookKind.MORTGAGE)
        return changes_from, journal.ledger.day or today()

    changes_from, day = with_journal(begin)
    terms = EquityTerms(day) if equity_release else None
    tape = TapeReading(skip_bad_rows, rejects, mapping, date_order, decimal_mark).read(book, terms)

    async def write(journal: "Journal") -> int:
        if edges:
            settings = from_json(PortfolioSettings, journal.ledger.definitions.get((KIND, portfolio), "{}"))
            settings = replace(settings, ltv_bands_pct=edges)
            await define(journal, {(KIND, portfolio): to_json(settings)})
        return await write_book(journal, portfolio, tape.loans, changes_from, tape.source, tape.sha256, tape.rejects)

    version = with_journal(write)
    loans, balance = tape.loans.height, int(tape.loans["balance"].sum()) / 100
    if as_json:
        rejected = {"rejected_rows": tape.rejects.height, "rejected_balance": tape.rejected_balance}
        show_json({"portfolio": portfolio, "version": version, "loans": loans, "balance": balance, **rejected})
    else:
        show(f"{portfolio}: loaded {loans:,} loans with a balance of {pounds(balance)} (version {version}).")


def get_valuation(
    portfolio: str,
    as_at: AsAt = "",
    known_at: KnownAt = None,
    version: Version = None,
    timeout: Timeout = 120,
    as_json: Json = False,
) -> None:
    from housetick.processors.portfolio.reports.tables import show_valuation

    with connected(timeout) as client:
        show_valuation(client.valuation(portfolio, version_known(client, version, known_at), as_at=as_at), as_json)


def get_loan(
    portfolio: str,
    loan_id: str,
    as_at: AsAt = "",
    known_at: KnownAt = None,
    version: Version = None,
    timeout: Timeout = 120,
    as_json: Json = False,
) -> None:
    from housetick.processors.portfolio.reports.tables import show_loan

    with connected(timeout) as client:
        show_loan(client.loan(portfolio, loan_id, version_known(client, version, known_at), as_at=as_at), as_json)


def get_loans(
    portfolio: str,
    out: Annotated[Path | None, typer.Option(help="A .csv or .parquet file. [default: CSV on standard output]")] = None,
    only: Only = None,
    scenario: ScenarioName = "",
    as_at: AsAt = "",
    known_at: KnownAt = None,
    version: Version = None,
) -> None:
    from housetick.processors.portfolio.reports.tables import write_loans

    with connected() as client:
        version = version_known(client, version, known_at)
        write_loans(client.loans(portfolio, version, as_at=as_at, scenario=scenario, only=only or ""), out)


def watch_valuation(
    portfolio: str,
    after: After = None,
    as_json: AlwaysJson = True,
) -> None:

    with connected() as client:
        for valuation in client.watch_valuation(portfolio, after):
            show_record(valuation)
