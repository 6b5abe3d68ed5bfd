"""value, load, and the portfolio's get and watch commands."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from housetick.errors import InputError
from housetick.terminal import PATIENCE, Dates, Decimals, Json, Timeout, Version, pounds, say, show, show_json

if TYPE_CHECKING:
    from housetick.books.tape import Tape
    from housetick.bus.journal import Journal
    from housetick.files import ReadOptions
    from housetick.portfolio.records import PortfolioSettings

SkipBadRows = Annotated[bool, typer.Option("--skip-bad-rows", help="Use the good rows, and write the rest to a file.")]
Rejects = Annotated[Path | None, typer.Option(help="That file. [default: BOOK.rejects.csv, in this folder]")]
Bands = Annotated[str | None, typer.Option(help="Upper edges of the LTV bands, such as 60,80,100.")]


def value(
    book: Path,
    index: Annotated[list[Path], typer.Option(help="A UK HPI file. Repeat it for successive releases.")],
    geography: Annotated[list[Path] | None, typer.Option(help="A postcode or authority look-up. Repeatable.")] = None,
    as_at: Annotated[str | None, typer.Option(metavar="YYYY-MM", help="[default: the index's latest month]")] = None,
    out: Annotated[Path | None, typer.Option(help="Write each loan's value, as .csv or .parquet.")] = None,
    shock: Annotated[float, typer.Option(metavar="PCT", help="Move every value: -20 is a fall of a fifth.")] = 0.0,
    loan: Annotated[str | None, typer.Option(metavar="ID", help="Show one loan's working, not the totals.")] = None,
    bands: Bands = None,
    skip_bad_rows: SkipBadRows = False,
    rejects: Rejects = None,
    accept_doubtful: Annotated[bool, typer.Option("--accept-doubtful", help="Use an index that looks wrong.")] = False,
    date_order: Dates = None,
    decimal_mark: Decimals = None,
    as_json: Json = False,
) -> None:
    """Value a book from files, with no broker."""
    from housetick.files import ReadOptions
    from housetick.files.writing import check_not_an_input, write_table
    from housetick.portfolio.offline import value_book
    from housetick.portfolio.reports import show_loan, show_valuation
    from housetick.publishers.layouts import read_path
    from housetick.publishers.offline import market_from

    sources = [*index, *(geography or [])]
    check_not_an_input([out, rejects], [book, *sources])
    settings, options = _settings(bands), ReadOptions(date_order, decimal_mark)
    tape = _read_tape(book, options, skip_bad_rows, rejects)
    # The options are the book's: a publisher's file speaks for itself.
    market = market_from((read_path(path) for path in sources), say, accept_doubtful)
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
    bands: Bands = None,
    skip_bad_rows: SkipBadRows = False,
    rejects: Rejects = None,
    date_order: Dates = None,
    decimal_mark: Decimals = None,
    as_json: Json = False,
) -> None:
    """Load or replace a book."""
    from housetick.bus.books import changes_so_far, write_book
    from housetick.bus.definitions import define
    from housetick.bus.session import with_journal
    from housetick.files import ReadOptions
    from housetick.files.writing import check_not_an_input
    from housetick.market.series import checked_name
    from housetick.portfolio.records import KIND
    from housetick.records import to_json

    checked_name(portfolio, "portfolio")
    check_not_an_input([rejects], [book])
    settings = _settings(bands)
    # Noted before the file is read, so that no change made meanwhile is wiped out by the older tape.
    changes_from = with_journal(changes_so_far)
    tape = _read_tape(book, ReadOptions(date_order, decimal_mark), skip_bad_rows, rejects)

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
    from housetick.client import Client
    from housetick.portfolio.reports import show_valuation

    with Client(timeout=timeout, patience=PATIENCE) as client:
        show_valuation(client.valuation(portfolio, version), as_json)


def get_loan(
    portfolio: str, loan_id: str, version: Version = None, timeout: Timeout = 120, as_json: Json = False
) -> None:
    """One loan, with its working."""
    from housetick.client import Client
    from housetick.portfolio.reports import show_loan

    with Client(timeout=timeout, patience=PATIENCE) as client:
        show_loan(client.loan(portfolio, loan_id, version), as_json)


def get_loans(
    portfolio: str,
    out: Annotated[Path | None, typer.Option(help="A .csv or .parquet file. [default: CSV on standard output]")] = None,
    version: Version = None,
) -> None:
    """Every loan, at one version."""
    from housetick.client import Client
    from housetick.portfolio.reports import write_loans

    with Client(patience=PATIENCE) as client:
        write_loans(client.loans(portfolio, version), out)


def watch_valuation(
    portfolio: str,
    after: Annotated[int | None, typer.Option("--from", min=0, max=2**62, help="Resume after this version.")] = None,
    as_json: Annotated[bool, typer.Option("--json", hidden=True)] = True,
) -> None:
    """A portfolio's valuation now, and each time it changes."""
    from housetick.client import Client
    from housetick.records import to_json_fields

    with Client(patience=PATIENCE) as client:
        for valuation in client.watch_valuation(portfolio, after):
            show_json(to_json_fields(valuation))


def _settings(bands: str | None) -> "PortfolioSettings":
    from housetick.portfolio.records import PortfolioSettings

    try:
        return PortfolioSettings(tuple(map(float, bands.split(",")))) if bands else PortfolioSettings()
    except ValueError as error:
        cause = error if isinstance(error, InputError) else "Write numbers with commas between, such as 60,80,100."
        raise InputError(f"--bands {bands}: {cause}") from None


def _read_tape(book: Path, options: "ReadOptions", skip_bad_rows: bool, rejects: Path | None) -> "Tape":
    from housetick.books.tape import read_tape
    from housetick.files import open_file
    from housetick.files.writing import write_table

    tape = read_tape(open_file(book, options), skip_bad_rows)
    for note in tape.notes:
        say(note)
    if tape.rejects.height:
        rejects = rejects or Path(f"{book.stem}.rejects.csv")
        write_table(tape.rejects, rejects)
        say(
            f"{book.name}: {tape.loans.height + tape.rejects.height:,} rows read, {tape.loans.height:,} accepted, and "
            f"{tape.rejects.height:,} with a balance of {pounds(tape.rejected_balance)} rejected. See {rejects}."
        )
    return tape
