"""What a pack says of the payments, credit losses and capital of a book that has loan terms."""

from housetick.client import Client
from housetick.contracts.bridges import Bridge
from housetick.contracts.credit import EXPECTED_CREDIT_LOSS, Credit
from housetick.contracts.headlines import OF_CREDIT
from housetick.contracts.slices import MeasureUnit
from housetick.operations.pack.ends import Ends
from housetick.operations.pack.shared_sections import SummaryFigures
from housetick.reports.pack.contents import Cell, Chart, ChartKind, Figure, Section, Table

_INTRODUCTION = (
    "These figures have the shape of IFRS 9 and of the PRA's standardised approach from 2027, and claim no compliance "
    "with either. The cautions at the end count the loans that a figure leaves out."
)


def _count(count: int | None) -> Figure:
    return Figure(count, MeasureUnit.COUNT)


def _percent(figure_pct: float | None) -> Figure:
    return Figure(figure_pct, MeasureUnit.PERCENT)


def credit_headlines(credit: Credit) -> SummaryFigures:
    return {
        "Monthly payments": Figure.pounds(credit.monthly_payments),
        "Monthly payment shock when fixes end": Figure.pounds(credit.payment_shock),
        "Balance of let loans short of interest cover": Figure.pounds(credit.short_cover_balance),
        "Expected credit loss, weighted over scenarios": Figure.pounds(credit.expected_credit_loss),
        "Risk-weighted assets": Figure.pounds(credit.risk_weighted_assets),
        "Average risk weight": _percent(credit.risk_weight_pct),
        "Risk-weighted assets under the rule before 2027": Figure.pounds(credit.risk_weighted_assets_before_2027),
    }


def credit_bridge(client: Client, ends: Ends, credit: Credit) -> Bridge | None:
    """Explain the move in each of the three credit figures. A book with no weighted scenario has no loss to follow."""
    if ends.last is None:
        return None
    has_a_loss = credit.expected_credit_loss is not None
    measures = [measure.name for measure in OF_CREDIT if has_a_loss or measure.name != EXPECTED_CREDIT_LOSS]
    return client.bridge(ends.this.portfolio, ends.last.version, ends.this.version, measures=measures)


def credit_section(credit: Credit) -> Section:
    tables = (_fixes_ending(credit), _stages(credit), _scenarios(credit), _further_falls(credit), _values_due(credit))
    return Section(title="Credit", introduction=(_INTRODUCTION,), tables=tuple(table for table in tables if table.rows))


def _fixes_ending(credit: Credit) -> Table:
    rows: list[list[Cell]] = [
        [
            fixes.quarter,
            _count(fixes.loans),
            Figure.pounds(fixes.balance),
            Figure.pounds(fixes.monthly_payments),
            Figure.pounds(fixes.payment_shock),
            _percent(fixes.shock_to_income_pct),
        ]
        for fixes in credit.fixes_ending
    ]
    return Table(
        title="Fixes that end",
        headings=("Quarter", "Loans", "Balance", "Monthly payments now", "Monthly shock", "Shock as a share of income"),
        rows=rows,
        charts=(Chart(kind=ChartKind.COLUMNS, title="Balance whose fix ends", column=2, rows=range(len(rows))),),
    )


def _stages(credit: Credit) -> Table:
    rows: list[list[Cell]] = [
        [
            f"Stage {stage.stage}",
            _count(stage.loans),
            Figure.pounds(stage.balance),
            Figure.pounds(stage.expected_credit_loss),
            _percent(stage.loss_coverage_pct),
        ]
        for stage in credit.stages
    ]
    return Table(title="Stages", headings=("Stage", "Loans", "Balance", "Expected credit loss", "Coverage"), rows=rows)


def _scenarios(credit: Credit) -> Table:
    rows: list[list[Cell]] = [
        [
            scenario.name,
            _percent(scenario.weight_pct),
            Figure(scenario.rate_change_points, MeasureUnit.PERCENT, is_a_change=True),
            Figure.pounds(scenario.monthly_payments),
            _count(scenario.short_cover_loans),
            Figure.pounds(scenario.expected_credit_loss),
        ]
        for scenario in credit.scenarios
    ]
    headings = ("Scenario", "Weight", "Rates", "Monthly payments", "Let loans short of cover", "Expected credit loss")
    return Table(title="Under each scenario", headings=headings, rows=rows)


def _further_falls(credit: Credit) -> Table:
    rows: list[list[Cell]] = [
        [
            f"{fall.fall_pct:g}%",
            _count(fall.homes),
            Figure.pounds(fall.balance),
            Figure.pounds(fall.added_risk_weighted_assets),
            Figure.pounds(fall.added_capital),
        ]
        for fall in credit.further_falls
    ]
    headings = ("Further fall", "Homes given a new value", "Balance", "Added risk-weighted assets", "Added capital")
    return Table(title="What a fall in prices would cost", headings=headings, rows=rows)


def _values_due(credit: Credit) -> Table:
    rows: list[list[Cell]] = [[due.quarter, _count(due.homes), Figure.pounds(due.balance)] for due in credit.values_due]
    return Table(title="Homes due a new regulatory value", headings=("Quarter", "Homes", "Balance"), rows=rows)
