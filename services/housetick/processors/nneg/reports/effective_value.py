"""Printing an effective-value statement. This module is light, because `get` imports it."""

from housetick.contracts.break_evens import Assumption, BreakEven, SearchOutcome
from housetick.contracts.effective_value import EffectiveValue
from housetick.processors.nneg.reports.tables import book_at, show_heading
from housetick.reports.records import show_record
from housetick.reports.terminal import pounds, show, show_table

ASSUMPTION_LABELS = {
    Assumption.DEFERMENT_RATE: "Deferment rate",
    Assumption.GROWTH_RATE: "Growth of house prices",
    Assumption.VOLATILITY: "Volatility",
    Assumption.FALL_IN_PRICES: "Fall in house prices",
}
NO_COMPLIANCE = "This has the shape of the Effective Value Test in the PRA's SS3/17. It claims no compliance with it."


def show_effective_value(statement: EffectiveValue, *, as_json: bool, live: bool) -> None:
    if as_json:
        show_record(statement, live=live)
        return
    subject = book_at(statement.portfolio, statement.as_at)
    show_heading(subject, statement.footing, version=statement.version if live else None)
    if statement.balance_sheet_name:
        show(f'The balance sheet\'s figures are "{statement.balance_sheet_name}", of {statement.balance_sheet_day}.\n')
    show_table(headings=None, rows=[(label, pounds(amount)) for label, amount in lines_of(statement)])
    show(f"{verdict_on(statement)}\n")
    rows = [
        (ASSUMPTION_LABELS[break_even.assumption], f"{break_even.assumed_pct:.2f}%", break_even_in_words(break_even))
        for break_even in statement.break_evens
    ]
    show_table(("Changed alone", "Assumed", "Headroom is gone at"), rows)
    show(NO_COMPLIANCE)


def lines_of(statement: EffectiveValue) -> list[tuple[str, float]]:
    """Return each line of the statement, as a label and an amount."""
    return [
        ("Risk-free present value", statement.risk_free_value),
        ("  less expenses", statement.expenses),
        ("  less the cost of the guarantee", statement.guarantee_cost),
        ("  less other risks", statement.other_risks),
        ("Economic value", statement.economic_value),
        ("Balance-sheet value", statement.balance_sheet_value),
        ("  plus the matching-adjustment benefit", statement.matching_adjustment_benefit),
        ("Effective value", statement.effective_value),
        ("Headroom", statement.headroom),
    ]


def verdict_on(statement: EffectiveValue) -> str:
    if statement.met is None:
        return "Whether the test is met cannot be told: there is no headroom without the loans that have no price."
    if statement.met:
        return "The test is met: the effective value is below the economic value."
    return "The test is not met: the effective value is not below the economic value."


def break_even_in_words(break_even: BreakEven) -> str:
    match break_even.outcome:
        case SearchOutcome.FOUND:
            return f"{break_even.break_even_pct:.2f}%"
        case SearchOutcome.NONE:
            return f"no level as far as {break_even.furthest_pct:g}%"
        case SearchOutcome.ALREADY_GONE:
            return "already gone"
