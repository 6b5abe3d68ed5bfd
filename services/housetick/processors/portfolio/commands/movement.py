"""The command `housetick movement`, which explains a move in value, and writes the month-end workbook, from files."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from housetick.contracts.choices import LoanFilter
from housetick.contracts.errors import InputError
from housetick.contracts.risk import View
from housetick.options.general import FromAsAt, Json
from housetick.processors.portfolio.commands.options import Report
from housetick.processors.portfolio.commands.valuing import ValuingOptions
from housetick.processors.portfolio.operations import movement as operation
from housetick.processors.portfolio.reports.month_end import MonthEnd
from housetick.processors.portfolio.reports.valuations import show_movement
from housetick.reports.terminal import say
from housetick.reports.writing import check_not_an_input


def movement(
    book: Path,
    valuing: ValuingOptions,
    release: Annotated[list[Path] | None, typer.Option(help="An index file published since. Repeatable.")] = None,
    earlier_book: Annotated[Path | None, typer.Option(help="The book as it was. [default: the same]")] = None,
    from_as_at: FromAsAt = "",
    report: Report = None,
    as_json: Json = False,
) -> None:
    releases = release or []
    opening_book = earlier_book or book
    check_not_an_input([report, valuing.tape.rejects], [book, opening_book, *valuing.prices.paths, *releases])
    valuation = valuing.request(book)
    request = operation.MovementRequest(
        valuation=valuation,
        releases=releases,
        earlier_tape=replace(valuation.tape, book=earlier_book) if earlier_book else None,
        from_as_at=from_as_at,
    )
    if not request.compares_anything and not report:
        raise InputError("Give something to compare: --release, --earlier-book or --from-as-at.")

    moved = operation.movement(
        request,
        say,
        on_rejects=partial(valuing.tape.write_rejects, book),
        on_earlier_rejects=partial(valuing.tape.write_earlier_rejects, opening_book),
    )
    if moved.movement:
        show_movement(moved.movement, as_json=as_json, live=False)
    if report:
        _month_end(moved).write(report)
        say(f"Wrote {report}.")


def _month_end(moved: operation.MovedBook) -> MonthEnd:
    valued = moved.closing.book
    referrals: Iterable[Mapping[str, object]] = ()
    if valued.risk.bands:
        referrals = valued.loans(View(only=LoanFilter.REFERRED)).iter_rows(named=True)
    rejects = moved.closing.tape.rejects
    return MonthEnd(
        valuation=valued.totals,
        risk=valued.risk,
        breaking_points=valued.breaking_points(),
        movement=moved.movement,
        referrals=referrals,
        rejects=[rejects.columns, *rejects.rows()] if rejects.height else [],
        sources=moved.sources(),
    )
