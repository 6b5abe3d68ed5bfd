"""Showing a portfolio's credit figures, or one loan's, in the terminal or as JSON.

`live` means that the result is from the running system. One from files has no version to show.
"""

from collections.abc import Container, Sequence

from housetick.contracts.credit import Credit, ExplainedCredit
from housetick.contracts.records import to_json_fields
from housetick.reports.records import show_record
from housetick.reports.terminal import pounds, say, show, show_json, show_table, whole_number


def _percent(figure_pct: float | None) -> str:
    return "-" if figure_pct is None else f"{figure_pct:,.2f}%"


def _show_if_any(headings: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    if rows:
        show_table(headings, rows)


def show_credit(credit: Credit, *, as_json: bool, live: bool, said_already: Container[str] = ()) -> None:
    """Show the totals, and then their tables. The notes say what each total leaves out."""
    for note in credit.notes:
        if note not in said_already:
            say(note)
    if as_json:
        show_record(credit, live=live)
        return

    prices = f"house prices of {credit.as_at}" if credit.as_at else "no house prices"
    show(f"{credit.portfolio}, on {credit.day}, with {prices}" + (f" (version {credit.version})\n" if live else "\n"))
    totals = (
        ("Loans", whole_number(credit.loans)),
        ("Balance", pounds(credit.balance)),
        ("Reference rate", _percent(credit.reference_rate_pct)),
        ("Weighted interest rate", _percent(credit.weighted_rate_pct)),
        ("Monthly payments", pounds(credit.monthly_payments)),
        ("Monthly shock when fixes end", pounds(credit.payment_shock)),
        ("  as a share of income", _percent(credit.shock_to_income_pct)),
        ("Interest cover of let loans", _percent(credit.interest_cover_pct)),
        ("  loans that are short", whole_number(credit.short_cover_loans)),
        ("Expected credit loss", pounds(credit.expected_credit_loss)),
        ("  as a share of balance", _percent(credit.loss_coverage_pct)),
        ("Risk-weighted assets", pounds(credit.risk_weighted_assets)),
        ("  average weight", _percent(credit.risk_weight_pct)),
        ("  under the rule before 2027", pounds(credit.risk_weighted_assets_before_2027)),
        ("Capital", pounds(credit.capital)),
        ("Regulatory value", pounds(credit.regulatory_value)),
        ("  homes valued by the index", whole_number(credit.stepped_homes)),
    )
    show_table(None, totals)
    _show_payments(credit)
    _show_losses(credit)
    _show_values(credit)


def _show_payments(credit: Credit) -> None:
    rows = [
        (
            fixes.quarter,
            whole_number(fixes.loans),
            whole_number(fixes.balance),
            whole_number(fixes.monthly_payments),
            whole_number(fixes.payment_shock),
            _percent(fixes.shock_to_income_pct),
        )
        for fixes in credit.fixes_ending
    ]
    _show_if_any(("Fixes end", "Loans", "Balance", "Payments now", "Shock", "Of income"), rows)


def _show_losses(credit: Credit) -> None:
    stages = [
        (
            stage.stage,
            whole_number(stage.loans),
            whole_number(stage.balance),
            whole_number(stage.expected_credit_loss),
            _percent(stage.loss_coverage_pct),
        )
        for stage in credit.stages
    ]
    _show_if_any(("Stage", "Loans", "Balance", "Credit loss", "Coverage"), stages)
    scenarios = [
        (
            scenario.name,
            f"{scenario.weight_pct:g}%",
            f"{scenario.rate_change_points:+g}",
            whole_number(scenario.monthly_payments),
            whole_number(scenario.payment_shock),
            whole_number(scenario.short_cover_loans),
            whole_number(scenario.expected_credit_loss),
        )
        for scenario in credit.scenarios
    ]
    _show_if_any(("Scenario", "Weight", "Rates", "Payments", "Shock", "Short of cover", "Credit loss"), scenarios)


def _show_values(credit: Credit) -> None:
    falls = [
        (
            f"{fall.fall_pct:g}%",
            whole_number(fall.homes),
            whole_number(fall.balance),
            whole_number(fall.added_risk_weighted_assets),
            whole_number(fall.added_capital),
        )
        for fall in credit.further_falls
    ]
    _show_if_any(("Further fall", "Homes triggered", "Balance", "Added assets", "Added capital"), falls)
    due = [(values.quarter, whole_number(values.homes), whole_number(values.balance)) for values in credit.values_due]
    _show_if_any(("New value due", "Homes", "Balance"), due)


def show_loan_credit(explained: ExplainedCredit, *, as_json: bool, live: bool) -> None:
    """Show one loan's figures, then its working, and then its loss year by year."""
    loan = explained.loan
    if as_json:
        fields = to_json_fields(explained)
        if not live:
            del fields["version"]
        show_json(fields.pop("loan") | fields)
        return

    rows: list[tuple[str, object]] = [
        ("Loan", loan.loan_id),
        ("Balance", pounds(loan.balance)),
        ("Interest rate", _percent(loan.current_rate_pct)),
        ("Monthly payment", pounds(loan.monthly_payment)),
        ("Stage", loan.stage),
        ("Expected credit loss", pounds(loan.expected_credit_loss)),
        ("Regulatory value", pounds(loan.regulatory_value)),
        ("Risk weight", _percent(loan.risk_weight_pct)),
    ]
    if live:
        rows.append(("Version", explained.version))
    show_table(None, rows)
    show("\n".join(explained.steps) + "\n")
    years = [
        (
            year.scenario,
            year.year,
            whole_number(year.exposure),
            whole_number(year.sale_price),
            pounds(year.loss),
            f"{year.chance_of_default_pct:.4f}%",
            f"{year.discount_factor:.4f}",
            pounds(year.expected_loss),
        )
        for year in explained.years
    ]
    _show_if_any(("Scenario", "Year", "Owed", "Sale", "Loss", "Chance", "Discount", "Expected"), years)
