"""Books, quotes and rate cards: from files under `housetick nneg`, and live under `get` and `watch`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from housetick.contracts.choices import Product, Sex
from housetick.options.general import After, AlwaysJson, Dates, Decimals, Json, OneLoan, Timeout, Version
from housetick.options.live import connected
from housetick.options.tapes import AcceptDoubtful, Geography, Index, MappingFile, Rejects, SkipBadRows, TapeReading
from housetick.reports.records import show_record
from housetick.reports.terminal import say

if TYPE_CHECKING:
    from housetick.contracts.nneg import QuoteTerms
    from housetick.market.market import Market
    from housetick.processors.nneg.model.pricing import Pricer

BasisFile = Annotated[Path, typer.Option("--basis", help="A TOML file with a [basis.NAME] section.")]
BasisInFile = Annotated[str | None, typer.Option("--name", help="Which of its bases. [default: the first]")]
BasisName = Annotated[str, typer.Option("--basis", show_default=False, help="[default: the first that was applied]")]
Curves = Annotated[list[Path] | None, typer.Option("--curve", help="A Bank of England yield curve file. Repeatable.")]
On = Annotated[str | None, typer.Option(metavar="YYYY-MM-DD", help="The day to price on. [default: today]")]
HomeValue = Annotated[float, typer.Option(help="Of the home.")]
Lent = Annotated[float, typer.Option(help="Lent today.")]
LoanRate = Annotated[float, typer.Option(metavar="PCT", help="The yearly roll-up rate, or the charge over the index.")]
Ages = Annotated[list[int], typer.Option(help="Give it twice for a couple.")]
Sexes = Annotated[list[Sex], typer.Option(help="One for each age.")]
Kind = Annotated[Product, typer.Option(help="How the balance grows.")]
Drawdown = Annotated[float, typer.Option(help="Lent at the end of each year to come.")]
Undrawn = Annotated[float, typer.Option(help="The most that those drawings come to.")]


def nneg_price(
    book: Path,
    basis: BasisFile,
    index: Index,
    curve: Curves = None,
    geography: Geography = None,
    name: BasisInFile = None,
    on: On = None,
    out: Annotated[Path | None, typer.Option(help="Write each loan's price, as .csv or .parquet.")] = None,
    loan: OneLoan = None,
    skip_bad_rows: SkipBadRows = False,
    rejects: Rejects = None,
    mapping: MappingFile = None,
    accept_doubtful: AcceptDoubtful = False,
    date_order: Dates = None,
    decimal_mark: Decimals = None,
    as_json: Json = False,
) -> None:
    from housetick.contracts.periods import parse_day
    from housetick.processors.nneg.operations import PricedTape
    from housetick.processors.nneg.reports.tables import show_explained, show_guarantees
    from housetick.readers.tapes.equity_tape import EquityTerms
    from housetick.reports.writing import check_not_an_input, write_table

    sources = [*index, *(geography or []), *(curve or [])]
    check_not_an_input([out, rejects], [book, basis, *sources])
    tape = TapeReading(skip_bad_rows, rejects, mapping, date_order, decimal_mark).read(book, EquityTerms(parse_day(on)))
    priced = PricedTape(book.name, tape.loans, *_from_files(basis, name, sources, on, accept_doubtful))
    for warning in priced.warnings():
        say(warning)
    if out:
        write_table(priced.loans(), out)
    if loan is not None:
        show_explained(priced.explain(loan), as_json, live=False)
    else:
        rejected = {"rejected_rows": tape.rejects.height, "rejected_balance": tape.rejected_balance}
        show_guarantees(priced.totals, as_json, False, **rejected)


def nneg_quote(
    basis: BasisFile,
    value: HomeValue,
    advance: Lent,
    rate: LoanRate,
    age: Ages,
    sex: Sexes,
    product: Kind = Product.ROLL_UP,
    drawdown: Drawdown = 0,
    undrawn: Undrawn = 0,
    curve: Curves = None,
    name: BasisInFile = None,
    on: On = None,
    as_json: Json = False,
) -> None:
    from housetick.processors.nneg.model.quotes import quote
    from housetick.processors.nneg.reports.tables import show_quote

    terms = _terms(value, advance, rate, age, sex, product, drawdown, undrawn)
    show_quote(quote(terms, _from_files(basis, name, curve or [], on)[1]), as_json, live=False)


def nneg_card(
    basis: BasisFile, curve: Curves = None, name: BasisInFile = None, on: On = None, as_json: Json = False
) -> None:
    from housetick.processors.nneg.model.quotes import rate_card
    from housetick.processors.nneg.reports.tables import show_card

    show_card(rate_card(_from_files(basis, name, curve or [], on)[1]), as_json, live=False)


def get_nneg(
    portfolio: str,
    basis: BasisName = "",
    loan: OneLoan = None,
    version: Version = None,
    timeout: Timeout = 120,
    as_json: Json = False,
) -> None:
    from housetick.processors.nneg.reports.tables import show_explained, show_guarantees

    with connected(timeout) as client:
        if loan is None:
            show_guarantees(client.guarantees(portfolio, version, basis=basis), as_json)
        else:
            show_explained(client.guarantee(portfolio, loan, version, basis=basis), as_json)


def get_quote(
    value: HomeValue,
    advance: Lent,
    rate: LoanRate,
    age: Ages,
    sex: Sexes,
    product: Kind = Product.ROLL_UP,
    drawdown: Drawdown = 0,
    undrawn: Undrawn = 0,
    basis: BasisName = "",
    version: Version = None,
    timeout: Timeout = 120,
    as_json: Json = False,
) -> None:
    from housetick.processors.nneg.reports.tables import show_quote

    terms = _terms(value, advance, rate, age, sex, product, drawdown, undrawn)
    with connected(timeout) as client:
        show_quote(client.quote(terms, version, basis=basis), as_json)


def get_card(basis: BasisName = "", version: Version = None, timeout: Timeout = 120, as_json: Json = False) -> None:
    from housetick.processors.nneg.reports.tables import show_card

    with connected(timeout) as client:
        show_card(client.rate_card(version, basis=basis), as_json)


def watch_nneg(portfolio: str, basis: BasisName = "", after: After = None, as_json: AlwaysJson = True) -> None:

    with connected() as client:
        for guarantees in client.watch_guarantees(portfolio, after, basis=basis):
            show_record(guarantees)


def watch_card(basis: BasisName = "", after: After = None, as_json: AlwaysJson = True) -> None:

    with connected() as client:
        for card in client.watch_rate_card(after, basis=basis):
            show_record(card)


def _terms(*given: object) -> "QuoteTerms":
    from housetick.contracts.nneg import QuoteTerms
    from housetick.contracts.records import from_options

    return from_options(QuoteTerms, *given)


def _from_files(
    basis: Path, name: str | None, sources: list[Path], on: str | None, accept_doubtful: bool = False
) -> tuple["Market", "Pricer"]:
    from housetick.contracts.periods import parse_day
    from housetick.processors.nneg.operations import pricer_for
    from housetick.processors.nneg.readers.basis_file import basis_in
    from housetick.readers.indices.market_files import market_in

    named, day = basis_in(basis, name, say), parse_day(on)
    market = market_in(sources, say, accept_doubtful)
    return market, pricer_for(*named, market, day)
