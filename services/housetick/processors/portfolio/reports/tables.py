"""How valuations are shown."""

import sys
from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import astuple
from datetime import date
from itertools import islice
from operator import attrgetter
from pathlib import Path
from typing import get_args, get_type_hints

import polars as pl

from housetick.contracts.portfolio import MOVEMENT_PARTS, ExplainedLoan, LoanValue, Movement, Valuation
from housetick.contracts.records import to_json_fields
from housetick.contracts.risk import BreakingPoint, Risk, StressedYear, WhatIf
from housetick.reports.records import show_figures, show_record, show_records
from housetick.reports.terminal import percent, pounds, say, show, show_json, show_table
from housetick.reports.writing import defused, write_table

_KINDS = {float: pl.Float64, bool: pl.Boolean, date: pl.Date, str: pl.String}
_LOAN_COLUMNS = {name: _KINDS[next(iter(get_args(kind)), kind)] for name, kind in get_type_hints(LoanValue).items()}
_OPTIONAL = list(_LOAN_COLUMNS)[list(_LOAN_COLUMNS).index("calibrated_value") :]


def show_valuation(
    valuation: Valuation, as_json: bool, live: bool = True, more: Mapping[str, float] | None = None
) -> None:
    # A file command has said these already, among its warnings.
    if live:
        for note in valuation.notes:
            say(note)
    if as_json:
        show_record(valuation, live, **(more or {}))
        return
    shock = f", with a shock of {more['shock_pct']:+g}%" if more and more.get("shock_pct") else ""
    when = f"as at {valuation.as_at}" if valuation.as_at else "with no house prices published"
    show(f"{valuation.portfolio}, {when}{shock}{f' (version {valuation.version})' if live else ''}\n")
    totals = (
        ("Loans", f"{valuation.loans:,}"),
        ("Balance", pounds(valuation.balance)),
        ("Indexed value", pounds(valuation.indexed_value)),
        ("Weighted LTV", percent(valuation.weighted_ltv_pct)),
        ("Loans in negative equity", f"{valuation.negative_equity_loans:,}"),
        ("Their shortfall", pounds(valuation.shortfall)),
        ("Loans with no value", f"{valuation.unvalued_loans:,}"),
        ("Their balance", pounds(valuation.unvalued_balance)),
    )
    show_table(None, totals)
    for title, splits in (
        ("LTV", valuation.ltv_bands),
        ("Region", valuation.regions),
        ("Type", valuation.property_types),
        ("Index used", [split for split in valuation.index_levels if split.loans]),
        ("No value", valuation.unvalued),
    ):
        if splits:
            show_table(
                (title, "Loans", "Balance", "Indexed value", "LTV", "Shortfall"),
                (
                    (
                        s.name,
                        f"{s.loans:,}",
                        f"{s.balance:,.0f}",
                        f"{s.indexed_value:,.0f}",
                        percent(s.weighted_ltv_pct),
                        f"{s.shortfall:,.0f}",
                    )
                    for s in splits
                ),
            )


def show_loan(explained: ExplainedLoan, as_json: bool, live: bool = True) -> None:
    loan = explained.loan
    if as_json:
        version = {"version": explained.version} if live else {}
        show_json({**to_json_fields(loan), "working": to_json_fields(explained.working), **version})
        return
    rows = (
        ("Loan", loan.loan_id),
        ("Home", f"{loan.property_type}, {loan.postcode or 'no postcode'}"),
        ("Valuation", pounds(loan.valuation)),
        ("Valued on", loan.valuation_date or "-"),
        ("Indexed value", pounds(loan.indexed_value)),
        ("Balance", pounds(loan.balance)),
        ("LTV", percent(loan.ltv_pct)),
        ("Revaluation due", loan.due),
        *([("68% band", f"{pounds(loan.low_68)} to {pounds(loan.high_68)}")] if loan.low_68 else []),
        *([("95% band", f"{pounds(loan.low_95)} to {pounds(loan.high_95)}")] if loan.low_95 else []),
        *([("Version", explained.version)] if live else []),
    )
    show_table(None, rows)
    show("\n".join(explained.working.steps))


def write_loans(loans: Iterable[LoanValue], out: Path | None) -> None:
    rows = map(attrgetter(*_LOAN_COLUMNS), loans)
    parts = [pl.DataFrame(schema=_LOAN_COLUMNS)]
    while some := list(islice(rows, 100_000)):
        parts.append(pl.DataFrame(some, schema=_LOAN_COLUMNS, orient="row"))
    frame = pl.concat(parts).sort("loan_id")
    frame = frame.drop(name for name in _OPTIONAL if not frame[name].count())
    if out:
        write_table(frame, out)
    else:
        sys.stdout.write(defused(frame).write_csv())


def show_risk(
    risk: Risk,
    points: Sequence[BreakingPoint] | None,
    as_json: bool,
    live: bool = True,
    said_already: Container[str] = (),
) -> None:
    for note in risk.notes:
        if note not in said_already:
            say(note)
    if as_json:
        show_record(risk, live, **({} if points is None else {"breaking_points": list(map(to_json_fields, points))}))
        return
    show_figures(risk, False, live)
    if risk.bands:
        show_figures(risk.bands, False)
    if risk.scenarios:
        _show_years([(each.name, each.worst) for each in risk.scenarios])
    if risk.limits:
        rows = ((each.name, each.status, each.note, *map(_two_places, astuple(each)[2:5])) for each in risk.limits)
        show_table(("Limit", "Status", "", "Share", "Amber", "Red"), rows, 3)
    if points:
        show_table(
            ("Limit", "Fall to amber", "Fall to red"),
            ((each.name, *map(_two_places, astuple(each)[1:])) for each in points),
        )


def _two_places(percent: float | None) -> str:
    return "-" if percent is None else f"{percent:.2f}%"


def _show_years(years: Iterable[tuple[str, StressedYear]]) -> None:
    rows = (
        (
            name,
            each.year or "",
            f"{each.indexed_value:,.0f}",
            percent(each.weighted_ltv_pct),
            f"{each.negative_equity_loans:,}",
            f"{each.sale_shortfall:,.0f}",
            f"{each.expected_loss:,.0f}",
        )
        for name, each in years
    )
    show_table(("Scenario", "Year", "Value", "LTV", "Negative equity", "Sale shortfall", "Expected loss"), rows)


def show_what_if(found: WhatIf, as_json: bool, live: bool = True) -> None:
    if as_json:
        show_json(to_json_fields(found) | ({"version": found.valuation.version} if live else {}))
        return
    _show_years((found.result.name or "what if", year) for year in found.result.years)
    show_valuation(found.valuation, False, live)


def show_movement(moved: Movement, as_json: bool, live: bool = True) -> None:
    if as_json:
        show_json({key: value for key, value in to_json_fields(moved).items() if live or not key.endswith("version")})
        return
    ends = ((moved.from_as_at, moved.from_version), (moved.as_at, moved.version))
    opening, closing = (
        f"As at {month or 'no month'}{f' (version {version})' if live else ''}" for month, version in ends
    )
    parts = [
        (f"  {name.replace('re_r', 're-r').replace('_', ' ')}", f"{getattr(moved, name):+,.2f}")
        for name in MOVEMENT_PARTS
    ]
    show_table(None, [(opening, pounds(moved.opening_value)), *parts, (closing, pounds(moved.closing_value))])
    show_records([each for each in moved.migrations if each.before != each.after], 2)
