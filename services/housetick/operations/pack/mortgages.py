"""The sections of a pack that are particular to a book of mortgages."""

from collections.abc import Sequence

from housetick.client import Client
from housetick.contracts.headlines import loss_if_known, weighted_loss_if_known
from housetick.contracts.portfolio import Valuation
from housetick.contracts.risk import Light, LimitStatus, Risk
from housetick.contracts.slices import MeasureUnit
from housetick.operations.pack.credit import credit_bridge, credit_headlines, credit_section
from housetick.operations.pack.ends import Ends, PackRequest
from housetick.operations.pack.shared_sections import OfItsKind, SummaryFigures
from housetick.reports.pack.contents import Cell, Figure, Section, Status, Table


def of_mortgages(client: Client, request: PackRequest, ends: Ends) -> OfItsKind:
    valuations = [client.valuation(end.portfolio, end.version) for end in ends.both]
    risks = [client.risk(end.portfolio, end.version) for end in ends.both]
    pairs = list(zip(valuations, risks, strict=True))
    headlines = [dict(_headlines(valuation, risk)) for valuation, risk in pairs]
    notes_by_end = [[*valuation.notes, *risk.notes] for valuation, risk in pairs]
    sections = [_limits(ends, risks), _scenarios(valuations[-1], risks[-1])]
    further_bridge = None

    credit = client.credit(ends.this.portfolio, ends.this.version)
    if credit.loans_with_terms:
        credits = [client.credit(ends.last.portfolio, ends.last.version), credit] if ends.last else [credit]
        for its_headlines, its_notes, its_credit in zip(headlines, notes_by_end, credits, strict=True):
            its_headlines.update(credit_headlines(its_credit))
            its_notes.extend(its_credit.notes)
        sections.append(credit_section(credit))
        further_bridge = credit_bridge(client, ends, credit)

    return OfItsKind(
        headlines=headlines,
        findings=[_on_limits(risks[-1].limits)],
        sections=[*sections, _top_loans(client, request, ends)],
        notes_by_end=notes_by_end,
        further_bridge=further_bridge,
    )


def _headlines(valuation: Valuation, risk: Risk) -> SummaryFigures:
    def if_valued(figure: float, unit: MeasureUnit) -> Figure:
        return Figure(figure if valuation.unvalued_loans < valuation.loans else None, unit)

    return {
        "Loans": Figure(valuation.loans, MeasureUnit.COUNT),
        "Balance": Figure(valuation.balance, MeasureUnit.POUNDS),
        "Indexed value of the homes": if_valued(valuation.indexed_value, MeasureUnit.POUNDS),
        "Loan to value (LTV), weighted by balance": Figure(valuation.weighted_ltv_pct, MeasureUnit.PERCENT),
        "Loans in negative equity": if_valued(valuation.negative_equity_loans, MeasureUnit.COUNT),
        "Balance in negative equity": if_valued(valuation.negative_equity_balance, MeasureUnit.POUNDS),
        "Expected loss, weighted over scenarios": Figure(weighted_loss_if_known(risk, valuation), MeasureUnit.POUNDS),
        "Loans due a revaluation": Figure(risk.due_loans, MeasureUnit.COUNT),
        "Loans that could not be valued": Figure(valuation.unvalued_loans, MeasureUnit.COUNT),
    }


def _on_limits(limits: Sequence[LimitStatus]) -> str:
    if not limits:
        return "No limit has been set."
    names_by_state = {
        "Red": [limit.name for limit in limits if limit.status is Light.RED],
        "Amber": [limit.name for limit in limits if limit.status is Light.AMBER],
        "Not measured": [limit.name for limit in limits if limit.value_pct is None],
    }
    sentences = [f"{state}: {', '.join(names)}." for state, names in names_by_state.items() if names]
    return " ".join(["Limits that need attention.", *sentences]) if sentences else "Every limit is green."


def _limits(ends: Ends, risks: Sequence[Risk]) -> Section:
    limits = risks[-1].limits
    if not limits:
        return Section(title="Limits", introduction=("No limit has been set.",))
    shares_by_end = [{limit.name: limit.value_pct for limit in risk.limits} for risk in risks]
    rows: list[list[Cell]] = []
    for limit in limits:
        shares = [*(shares.get(limit.name) for shares in shares_by_end), limit.amber_pct, limit.red_pct]
        status: Cell = "Not measured" if limit.is_unknown else Status(limit.status)
        rows.append([limit.name, limit.meaning, status, *(Figure(share, MeasureUnit.PERCENT) for share in shares)])
    headings = ("Limit", "What it measures", "Status", *(end.label for end in ends.both), "Amber above", "Red above")
    notes = tuple(f"{limit.name}: {limit.note}" for limit in limits if limit.note)
    return Section(title="Limits", tables=(Table(headings=headings, rows=rows, notes=notes),))


def _scenarios(valuation: Valuation, risk: Risk) -> Section:
    if not risk.scenarios:
        return Section(title="Scenarios", introduction=("No scenario has been set.",))
    rows: list[list[Cell]] = []
    for result in risk.scenarios:
        worst = result.worst
        row: list[Cell] = [
            f"{result.name}, year {worst.year}" if worst.year else result.name,
            Figure(result.weight_pct, MeasureUnit.PERCENT),
            Figure(worst.weighted_ltv_pct, MeasureUnit.PERCENT),
            Figure(worst.negative_equity_loans, MeasureUnit.COUNT),
            Figure(worst.loans_short, MeasureUnit.COUNT),
            Figure(worst.sale_shortfall, MeasureUnit.POUNDS),
            Figure(loss_if_known(worst, valuation), MeasureUnit.POUNDS),
            Figure(worst.balance_without_default, MeasureUnit.POUNDS),
        ]
        rows.append(row)
    headings = (
        "Scenario",
        "Weight",
        "Weighted LTV",
        "Loans in negative equity",
        "Loans that a forced sale would not repay",
        "Shortfall if every home were sold",
        "Expected loss",
        "Balance with no probability of default",
    )
    introduction = ("This is the book if house prices moved as each scenario says, in its worst year.",)
    return Section(title="Scenarios", introduction=introduction, tables=(Table(headings=headings, rows=rows),))


def _top_loans(client: Client, request: PackRequest, ends: Ends) -> Section:
    rows: list[list[Cell]] = [
        [
            loan.loan_id,
            loan.region,
            loan.property_type.capitalize(),
            str(loan.valuation_date or "none"),
            Figure(loan.balance, MeasureUnit.POUNDS),
            Figure(loan.secured, MeasureUnit.POUNDS),
            Figure(loan.indexed_value, MeasureUnit.POUNDS),
            Figure(loan.ltv_pct, MeasureUnit.PERCENT),
        ]
        for loan in client.loans(ends.this.portfolio, ends.this.version, top=request.top)
    ]
    headings = ("Loan", "Region", "Type", "Last valued", "Balance", "All lending on the home", "Indexed value", "LTV")
    return Section(title="Largest loans", tables=(Table(headings=headings, rows=rows),))
