"""value, load, and the portfolio's get and watch commands."""

from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from housetick.books.options import AcceptDoubtful, Geography, Index, OneLoan, Rejects, SkipBadRows, tape_in
from housetick.choices import BookKind
from housetick.errors import InputError
from housetick.terminal import (
    After,
    AlwaysJson,
    Dates,
    Decimals,
    Json,
    Timeout,
    Version,
    connected,
    pounds,
    say,
    show,
    show_json,
    show_record,
)

if TYPE_CHECKING:
    from housetick.bus.journal import Journal
    from housetick.portfolio.records import PortfolioSettings

Bands = Annotated[str | None, typer.Option(help="Upper edges of the LTV bands, such as 60,80,100.")]


def value(
    book: Path,
    index: Index,
    geography: Geography = None,
    as_at: Annotated[str | None, typer.Option(metavar="YYYY-MM", help="[default: the index's latest month]")] = None,
    out: Annotated[Path | None, typer.Option(help="Write each loan's value, as .csv or .parquet.")] = None,
    shock: Annotated[float, typer.Option(metavar="PCT", help="Move every value: -20 is a fall of a fifth.")] = 0.0,
    loan: OneLoan = None,
    bands: Bands = None,
    skip_bad_rows: SkipBadRows = False,
    rejects: Rejects = None,
    accept_doubtful: AcceptDoubtful = False,
    date_order: Dates = None,
    decimal_mark: Decimals = None,
    as_json: Json = False,
) -> None:
    """Value a book from files, with no broker."""
    from housetick.files import ReadOptions
    from housetick.files.writing import check_not_an_input, write_table
    from housetick.portfolio.offline import value_book
    from housetick.portfolio.reports import show_loan, show_valuation
    from housetick.publishers.offline import market_in

    sources = [*index, *(geography or [])]
    check_not_an_input([out, rejects], [book, *sources])
    settings, options = _settings(bands), ReadOptions(date_order, decimal_mark)
    tape = tape_in(book, options, skip_bad_rows, rejects)
    market = market_in(sources, say, accept_doubtful)
    valued = value_book(book.name, tape.loans, market, as_at, shock, settings)
    for warning in valued.warnings():
        say(warning)
    if out:
        write_table(valued.loans(), out)
    if loan is not None:
        show_loan(valued.explain(loan), as_json, live=False)
    else:
        rejected = {"rejected_rows": tape.rejects.height, "rejected_balance": tape.rejected_balance}
        show_valuation(valued.totals, as_json, live=False, more={"shock_pct": shock, **rejected})


def load(
    book: Path,
    portfolio: Annotated[str, typer.Option(help="Its name. A book of that name is replaced.")],
    equity_release: Annotated[bool, typer.Option("--equity-release", help="Price its guarantees.")] = False,
    bands: Bands = None,
    skip_bad_rows: SkipBadRows = False,
    rejects: Rejects = None,
    date_order: Dates = None,
    decimal_mark: Decimals = None,
    as_json: Json = False,
) -> None:
    """Load or replace a book."""
    from housetick.books.equity_tape import EquityTerms
    from housetick.bus.books import changes_so_far, check_kind, write_book
    from housetick.bus.definitions import define
    from housetick.bus.session import with_journal
    from housetick.files import ReadOptions
    from housetick.files.writing import check_not_an_input
    from housetick.market.periods import today
    from housetick.market.series import checked_name
    from housetick.portfolio.records import KIND
    from housetick.records import to_json

    checked_name(portfolio, "portfolio")
    check_not_an_input([rejects], [book])
    settings = _settings(bands)
    if bands and equity_release:
        raise InputError("--bands is for mortgage books. Leave it out.")

    async def begin(journal: "Journal") -> tuple[int, date]:
        # Noted before the file is read, so that no change made meanwhile is wiped out by the older tape.
        changes_from = await changes_so_far(journal)
        check_kind(journal, portfolio, BookKind.EQUITY_RELEASE if equity_release else BookKind.MORTGAGE)
        return changes_from, journal.ledger.day or today()

    changes_from, day = with_journal(begin)
    terms = EquityTerms(day) if equity_release else None
    tape = tape_in(book, ReadOptions(date_order, decimal_mark), skip_bad_rows, rejects, terms)

    async def write(journal: "Journal") -> int:
        if bands:
            await define(journal, {(KIND, portfolio): to_json(settings)})
        return await write_book(journal, portfolio, tape.loans, changes_from, tape.source, tape.sha256)

    version = with_journal(write)
    loans, balance = tape.loans.height, int(tape.loans["balance"].sum()) / 100
    if as_json:
        rejected = {"rejected_rows": tape.rejects.height, "rejected_balance": tape.rejected_balance}
        show_json({"portfolio": portfolio, "version": version, "loans": loans, "balance": balance, **rejected})
    else:
        show(f"{portfolio}: loaded {loans:,} loans with a balance of {pounds(balance)} (version {version}).")


def get_valuation(portfolio: str, version: Version = None, timeout: Timeout = 120, as_json: Json = False) -> None:
    """A portfolio's totals, bands and splits."""
    from housetick.portfolio.reports import show_valuation

    with connected(timeout) as client:
        show_valuation(client.valuation(portfolio, version), as_json)


def get_loan(
    portfolio: str, loan_id: str, version: Version = None, timeout: Timeout = 120, as_json: Json = False
) -> None:
    """One loan, with its working."""
    from housetick.portfolio.reports import show_loan

    with connected(timeout) as client:
        show_loan(client.loan(portfolio, loan_id, version), as_json)


def get_loans(
    portfolio: str,
    out: Annotated[Path | None, typer.Option(help="A .csv or .parquet file. [default: CSV on standard output]")] = None,
    version: Version = None,
) -> None:
    """Every loan, at one version."""
    from housetick.portfolio.reports import write_loans

    with connected() as client:
        write_loans(client.loans(portfolio, version), out)


def watch_valuation(
    portfolio: str,
    after: After = None,
    as_json: AlwaysJson = True,
) -> None:
    """A portfolio's valuation now, and each time it changes."""

    with connected() as client:
        for valuation in client.watch_valuation(portfolio, after):
            show_record(valuation)


def _settings(bands: str | None) -> "PortfolioSettings":
    from housetick.portfolio.records import PortfolioSettings

    try:
        return PortfolioSettings(tuple(map(float, bands.split(",")))) if bands else PortfolioSettings()
    except ValueError as error:
        cause = error if isinstance(error, InputError) else "Write numbers with commas between, such as 60,80,100."
        raise InputError(f"--bands {bands}: {cause}") from None
