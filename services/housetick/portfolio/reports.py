"""How valuations are shown."""

import sys
from collections.abc import Iterable, Mapping
from dataclasses import fields
from itertools import islice
from operator import attrgetter
from pathlib import Path

import polars as pl

from housetick.files.writing import defused, write_table
from housetick.portfolio.records import ExplainedLoan, LoanValue, Valuation
from housetick.records import to_json_fields
from housetick.terminal import percent, pounds, show, show_json, show_record, show_table

_NUMBERS = ("indexed_value", "ltv_pct", "balance", "valuation", "secured", "share_pct")
_LOAN_COLUMNS = {
    field.name: pl.Float64 if field.name in _NUMBERS else pl.Date if field.name == "valuation_date" else pl.String
    for field in fields(LoanValue)
}


def show_valuation(
    valuation: Valuation, as_json: bool, live: bool = True, more: Mapping[str, float] | None = None
) -> None:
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
    if out:
        write_table(frame, out)
    else:
        sys.stdout.write(defused(frame).write_csv())
