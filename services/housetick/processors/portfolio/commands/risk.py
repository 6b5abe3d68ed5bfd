"""Stress, limits, movement and month end: from files, and live under `get` and `watch`."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from housetick.contracts.choices import LoanFilter
from housetick.contracts.errors import InputError
from housetick.options.general import (
    After,
    AfterCursor,
    AlwaysJson,
    AsAt,
    Dates,
    Decimals,
    Json,
    KnownAt,
    Timeout,
    Version,
    pairs_in,
)
from housetick.options.live import connected, version_known
from housetick.options.tapes import AcceptDoubtful, Geography, Index, MappingFile, Rejects, SkipBadRows, TapeReading
from housetick.processors.portfolio.commands.book_files import (
    BookFiles,
    DefinitionFiles,
    Only,
    PortfolioName,
    ScenarioName,
)
from housetick.reports.records import show_record
from housetick.reports.terminal import say

if TYPE_CHECKING:
    from housetick.contracts.portfolio import Movement
    from housetick.contracts.risk import Scenario
    from housetick.processors.portfolio.operations import ValuedBook

Overall = Annotated[float | None, typer.Option("--shock", metavar="PCT", help="A what-if: -20 is a fall of a fifth.")]
Where = Annotated[
    list[str] | None, typer.Option(metavar="WHERE=PCT", help="Such as London=-30, flat=-25 or London/flat=-40.")
]
Discount = Annotated[float | None, typer.Option("--sale-discount", metavar="PCT", help="For a forced sale.")]
Costs = Annotated[float | None, typer.Option("--sale-costs", metavar="PCT", help="Of the sale price.")]
Reverse = Annotated[bool, typer.Option("--reverse", help="Also find the fall in prices that breaks each limit.")]
FromAsAt = Annotated[str, typer.Option(metavar="YYYY-MM", show_default=False, help="The month to compare with.")]
Report = Annotated[Path | None, typer.Option(help="Also write the month-end workbook, as .xlsx.")]


def risk(
    book: Path,
    index: Index,
    geography: Geography = None,
    definitions: DefinitionFiles = None,
    portfolio: PortfolioName = None,
    as_at: AsAt = "",
    on: Annotated[
        str | None, typer.Option(metavar="YYYY-MM-DD", help="Age valuations to this day. [default: as-at]")
    ] = None,
    reverse: Reverse = False,
    scenario: ScenarioName = "",
    shock: Overall = None,
    where: Where = None,
    sale_discount: Discount = None,
    sale_costs: Costs = None,
    out: Annotated[Path | None, typer.Option(help="Write each loan's figures, as .csv or .parquet.")] = None,
    only: Only = None,
    skip_bad_rows: SkipBadRows = False,
    rejects: Rejects = None,
    mapping: MappingFile = None,
    accept_doubtful: AcceptDoubtful = False,
    date_order: Dates = None,
    decimal_mark: Decimals = None,
    as_json: Json = False,
) -> None:
    from housetick.contracts.risk import View
    from housetick.processors.portfolio.reports.tables import show_risk, show_what_if
    from housetick.reports.writing import check_not_an_input, write_table

    sources = [*index, *(geography or [])]
    check_not_an_input([out, rejects], [book, *sources])
    view = View(scenario=scenario, supposing=_typed(scenario, shock, where, sale_discount, sale_costs), only=only)
    reading = TapeReading(skip_bad_rows, rejects, mapping, date_order, decimal_mark)
    valued = BookFiles(book, definitions, portfolio, reading, accept_doubtful).valued(sources, as_at, on=on)
    if out:
        write_table(valued.loans(view), out)
    if view.scenario or view.supposing:
        show_what_if(valued.what_if(view), as_json, live=False)
    else:
        points = valued.breaking_points() if reverse else None
        show_risk(valued.risk, points, as_json, live=False, said_already=valued.totals.notes)


def movement(
    book: Path,
    index: Index,
    release: Annotated[list[Path] | None, typer.Option(help="An index file published since. Repeatable.")] = None,
    geography: Geography = None,
    earlier_book: Annotated[Path | None, typer.Option(help="The book as it was. [default: the same]")] = None,
    from_as_at: FromAsAt = "",
    as_at: AsAt = "",
    definitions: DefinitionFiles = None,
    portfolio: PortfolioName = None,
    report: Report = None,
    skip_bad_rows: SkipBadRows = False,
    rejects: Rejects = None,
    mapping: MappingFile = None,
    accept_doubtful: AcceptDoubtful = False,
    date_order: Dates = None,
    decimal_mark: Decimals = None,
    as_json: Json = False,
) -> None:
    from housetick.processors.portfolio.reports.tables import show_movement
    from housetick.reports.writing import check_not_an_input

    before, since = [*index, *(geography or [])], release or []
    check_not_an_input([report, rejects], [book, earlier_book or book, *before, *since])
    if not (since or earlier_book or from_as_at or report):
        raise InputError("Give something to compare: --release, --earlier-book or --from-as-at.")
    files = BookFiles(
        book,
        definitions,
        portfolio,
        TapeReading(skip_bad_rows, rejects, mapping, date_order, decimal_mark),
        accept_doubtful,
    )
    valued, moved = files.valued([*before, *since], as_at), None
    if since or earlier_book or from_as_at:
        show_movement(moved := valued.since(files.valued(before, from_as_at, book=earlier_book)), as_json, live=False)
    if report:
        _write_report(report, files, valued, moved)


def _write_report(path: Path, files: BookFiles, valued: "ValuedBook", moved: "Movement | None") -> None:
    from housetick.contracts.risk import View
    from housetick.processors.portfolio.reports.workbook import MonthEnd, write_month_end

    referrals = valued.loans(View(only=LoanFilter.REFERRED)).iter_rows(named=True) if valued.risk.bands else ()
    rejects = files.tape.rejects
    rows = [rejects.columns, *rejects.rows()] if rejects.height else []
    write_month_end(
        path, MonthEnd(valued.totals, valued.risk, valued.breaking_points(), moved, referrals, rows, files.sources())
    )
    say(f"Wrote {path}.")


def get_risk(
    portfolio: str,
    reverse: Reverse = False,
    scenario: ScenarioName = "",
    shock: Overall = None,
    where: Where = None,
    sale_discount: Discount = None,
    sale_costs: Costs = None,
    as_at: AsAt = "",
    known_at: KnownAt = None,
    version: Version = None,
    timeout: Timeout = 120,
    as_json: Json = False,
) -> None:
    from housetick.processors.portfolio.reports.tables import show_risk, show_what_if

    asked = _typed(scenario, shock, where, sale_discount, sale_costs) or scenario
    with connected(timeout) as client:
        version = version_known(client, version, known_at)
        if asked:
            show_what_if(client.what_if(portfolio, asked, version, as_at=as_at), as_json)
            return
        found = client.risk(portfolio, version, as_at=as_at)
        show_risk(found, client.breaking_points(portfolio, found.version, as_at=as_at) if reverse else None, as_json)


def get_movement(
    portfolio: str,
    from_version: Annotated[
        int | None, typer.Option("--from", min=0, max=2**62, help="[default: before its last move]")
    ] = None,
    from_known_at: Annotated[str | None, typer.Option(metavar="TIME", help="Instead of --from.")] = None,
    from_as_at: FromAsAt = "",
    as_at: AsAt = "",
    known_at: KnownAt = None,
    version: Version = None,
    report: Report = None,
    timeout: Timeout = 600,
    as_json: Json = False,
) -> None:
    from housetick.processors.portfolio.reports.tables import show_movement

    with connected(timeout) as client:
        versions = version_known(client, from_version, from_known_at), version_known(client, version, known_at)
        moved = client.movement(portfolio, *versions, from_as_at=from_as_at, as_at=as_at)
        show_movement(moved, as_json)
        if report:
            from housetick.processors.portfolio.reports.workbook import MonthEnd, write_month_end

            book = portfolio, moved.version
            found = client.valuation(*book, as_at=as_at), client.risk(*book, as_at=as_at)
            referrals = (
                map(asdict, client.loans(*book, as_at=as_at, only=LoanFilter.REFERRED)) if found[1].bands else ()
            )
            points = client.breaking_points(*book, as_at=as_at)
            write_month_end(
                report, MonthEnd(*found, points, moved, referrals, client.rejects(*book), client.sources(*book))
            )
            say(f"Wrote {report}.")


def watch_risk(portfolio: str, after: After = None, as_json: AlwaysJson = True) -> None:
    with connected() as client:
        for found in client.watch_risk(portfolio, after):
            show_record(found)


def watch_limits(
    after: AfterCursor = None,
    portfolio: Annotated[list[str] | None, typer.Option(help="Only this portfolio. Repeatable.")] = None,
    as_json: AlwaysJson = True,
) -> None:
    with connected() as client:
        for change in client.watch_limits(portfolio or (), after):
            show_record(change)


def _typed(
    named: str, shock: float | None, where: list[str] | None, discount: float | None, costs: float | None
) -> "Scenario | None":
    from housetick.contracts.records import from_options
    from housetick.contracts.risk import Scenario
    from housetick.market.house_prices import PROPERTY_TYPES

    if (shock, discount, costs) == (None, None, None) and not where:
        return None
    if named:
        raise InputError("Give --scenario or the figures of one, not both.")
    shocks = []
    for place, change in pairs_in(where, "--where").items():
        region, _, kind = (f"/{place}" if place in PROPERTY_TYPES else place).partition("/")
        shocks.append({"region": region, "property_type": kind or None, "shock_pct": change})
    return from_options(Scenario, shock_pct=shock, shocks=shocks, sale_discount_pct=discount, sale_costs_pct=costs)
