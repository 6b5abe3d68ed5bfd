"""Printing a book's expected cash flows, and writing them. This module is light, because `get` imports it."""

import math
from dataclasses import asdict, fields
from pathlib import Path
from pkgutil import resolve_name

from housetick.contracts.cash_flows import CashFlows, CashFlowYear
from housetick.processors.nneg.reports.tables import book_at, show_heading
from housetick.reports.records import show_record
from housetick.reports.terminal import pounds, show, show_table

LABELS = {
    "loans_ending": "Loans ending",
    "balance_due": "Balance due",
    "guarantee_shortfall": "Lost to the guarantee",
    "net_receipts": "Net receipts",
    "drawdowns": "Drawdowns",
    "net_cash_flow": "Net cash flow",
    "present_value": "Present value",
    "guarantee_cost": "Cost of the guarantee",
}
"""What a reader calls each figure of a year."""


def show_cash_flows(flows: CashFlows, *, as_json: bool, live: bool, out: Path | None) -> None:
    """Print the cash flows. With `out`, write their years there too."""
    if out:
        names = [field.name for field in fields(CashFlowYear)]
        resolve_name("housetick.reports.writing:write_rows")([asdict(year) for year in flows.years], names, out)
    if as_json:
        show_record(flows, live=live)
        return
    subject = book_at(flows.portfolio, flows.as_at)
    if flows.where:
        subject += f" loans with {' and '.join(flows.where)},"
    if flows.scenario:
        subject += f' under "{flows.scenario}",'
    show_heading(subject, flows.footing, version=flows.version if live else None)
    if not flows.years:
        show("No loan has a price, so there are no cash flows.")
        return
    rows = [[year.year, *(f"{getattr(year, name):,.2f}" for name in LABELS)] for year in flows.years]
    totals = [f"{math.fsum(getattr(year, name) for year in flows.years):,.2f}" for name in LABELS]
    show_table(("Year", *LABELS.values()), [*rows, ["Total", *totals]], text_columns=0)
    show(
        f"Only the last two columns are discounted. Priced one by one, the loans are worth {pounds(flows.loan_value)}, "
        f"and their guarantees cost {pounds(flows.guarantee_cost)}."
    )
    if flows.sale_delay_years:
        show(f"Receipts come {flows.sale_delay_years:g} years after the end of their year, when the homes are sold.")
