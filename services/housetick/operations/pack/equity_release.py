"""The sections of a pack that are particular to an equity-release book."""

from collections.abc import Sequence

from housetick.client import Client
from housetick.contracts.cash_flows import CashFlows
from housetick.contracts.effective_value import EffectiveValue
from housetick.contracts.errors import NotFoundError
from housetick.contracts.nneg import Guarantees
from housetick.contracts.slices import MeasureUnit
from housetick.operations.pack.ends import End, Ends, PackRequest
from housetick.operations.pack.shared_sections import OfItsKind, SummaryFigures, change_between
from housetick.processors.nneg.reports import cash_flows, effective_value
from housetick.reports.pack.contents import Cell, Chart, ChartKind, Figure, Section, Table

_STATEMENT_TOTALS = ("Economic value", "Effective value", "Headroom")


def of_equity_release(client: Client, request: PackRequest, ends: Ends) -> OfItsKind:
    this = ends.this
    totals = [client.guarantees(end.portfolio, end.version, basis=end.basis, on=end.on) for end in ends.both]
    findings = [_on_footing(end.label, at_an_end) for end, at_an_end in zip(ends.both, totals, strict=True)]
    notes_by_end = [_notes_on(end, at_an_end) for end, at_an_end in zip(ends.both, totals, strict=True)]
    sections = []
    if _has_prices(totals[-1]):
        sections.append(_stresses(totals[-1]))
        sections.append(_cash_flows(client.cash_flows(this.portfolio, this.version, basis=this.basis, on=this.on)))
        try:
            statement = client.effective_value(this.portfolio, this.version, basis=this.basis, on=this.on)
        except NotFoundError:
            missing = "No balance-sheet figures had been saved for this book, so there is no statement."
            sections.append(Section(title="Effective value", introduction=(missing,)))
        else:
            findings.append(f"Effective value. {effective_value.verdict_on(statement)}")
            sections.append(_statement(statement, said_already=totals[-1].footing.notes))
            notes_by_end[-1] += statement.footing.notes
    else:
        findings.append("No loan has a price, so there are no stresses, cash flows or effective-value statement.")
    return OfItsKind(
        headlines=[_headlines(at_an_end) for at_an_end in totals],
        findings=findings,
        sections=[*sections, _top_loans(client, request, this)],
        notes_by_end=notes_by_end,
    )


def _notes_on(end: End, totals: Guarantees) -> list[str]:
    notes = list(totals.footing.notes)
    if end.on:
        notes.append("It has been priced again, for a chosen day. The trend and any saved slices are as published.")
    elif end.day and totals.footing.day not in (None, end.day):
        notes.append(f"It reports to {end.day}, but is priced on {totals.footing.day}.")
    return notes


def _has_prices(totals: Guarantees) -> bool:
    return totals.unpriced_loans < totals.loans


def _on_footing(label: str, totals: Guarantees) -> str:
    footing = totals.footing
    day = f" on {footing.day}" if footing.day else ""
    curve = f", with the yield curve of {footing.curve_date}" if footing.curve_date else ""
    return f'{label} is priced{day} on the basis "{footing.basis}"{curve}.'


def _headlines(totals: Guarantees) -> SummaryFigures:
    def if_priced(amount: float) -> Figure:
        return Figure.pounds(amount if _has_prices(totals) else None)

    return {
        "Loans": Figure(totals.loans, MeasureUnit.COUNT),
        "Balance, with interest to date": Figure.pounds(totals.balance),
        "Indexed value of the homes": if_priced(totals.indexed_value),
        "Cost of the no-negative-equity guarantee": if_priced(totals.guarantee_cost),
        "Value of the loans, after that cost": if_priced(totals.loan_value),
        "Loans that could not be priced": Figure(totals.unpriced_loans, MeasureUnit.COUNT),
    }


def _stresses(totals: Guarantees) -> Section:
    rows: list[list[Cell]] = [
        [
            stress.name,
            Figure.pounds(stress.guarantee_cost),
            change_between(Figure.pounds(totals.guarantee_cost), Figure.pounds(stress.guarantee_cost)),
            Figure.pounds(stress.loan_value),
            change_between(Figure.pounds(totals.loan_value), Figure.pounds(stress.loan_value)),
        ]
        for stress in totals.stresses
    ]
    if not rows:
        return Section(title="Stresses", introduction=("The basis has no stress.",))
    headings = ("Stress", "Cost of the guarantee", "Change", "Value of the loans", "Change")
    return Section(title="Stresses", tables=(Table(headings=headings, rows=rows),))


def _cash_flows(flows: CashFlows) -> Section:
    def figure(name: str, amount: float) -> Figure:
        return Figure(amount, MeasureUnit.NUMBER if name == "loans_ending" else MeasureUnit.POUNDS)

    rows: list[list[Cell]] = [
        [str(year.year), *(figure(name, getattr(year, name)) for name in cash_flows.LABELS)] for year in flows.years
    ]
    column = 1 + list(cash_flows.LABELS).index("net_cash_flow")
    chart = Chart(kind=ChartKind.COLUMNS, title="Net cash flow, by year", column=column, rows=range(len(rows)))
    return Section(
        title="Expected cash flows",
        introduction=("Years are counted from the day of pricing. Only the last two columns are discounted.",),
        tables=(Table(headings=("Year", *cash_flows.LABELS.values()), rows=rows, charts=(chart,) if rows else ()),),
    )


def _statement(statement: EffectiveValue, *, said_already: Sequence[str]) -> Section:
    lines = effective_value.lines_of(statement)
    amounts = Table(
        headings=("", "Amount"),
        rows=[[label.strip(), Figure.pounds(amount)] for label, amount in lines],
        strong_rows=tuple(position for position, (label, _) in enumerate(lines) if label in _STATEMENT_TOTALS),
        notes=(
            f'The balance sheet\'s figures are "{statement.balance_sheet_name}", of {statement.balance_sheet_day}.',
        ),
    )
    break_evens = Table(
        title="What would use up the headroom",
        headings=("Changed alone", "Assumed", "Headroom is gone at"),
        rows=[
            [
                effective_value.ASSUMPTION_LABELS[break_even.assumption],
                Figure(break_even.assumed_pct, MeasureUnit.PERCENT),
                effective_value.break_even_in_words(break_even),
            ]
            for break_even in statement.break_evens
        ],
        notes=(*(note for note in statement.footing.notes if note not in said_already), effective_value.NO_COMPLIANCE),
    )
    introduction = (effective_value.verdict_on(statement),)
    return Section(title="Effective value", introduction=introduction, tables=(amounts, break_evens))


def _top_loans(client: Client, request: PackRequest, this: End) -> Section:
    rows: list[list[Cell]] = [
        [
            loan.loan_id,
            loan.region,
            Figure(loan.age, MeasureUnit.COUNT),
            Figure.pounds(loan.balance),
            Figure.pounds(loan.indexed_value),
            Figure(loan.ltv_pct, MeasureUnit.PERCENT),
            Figure.pounds(loan.guarantee_cost),
        ]
        for loan in client.priced_loans(this.portfolio, this.version, basis=this.basis, on=this.on, top=request.top)
    ]
    headings = ("Loan", "Region", "Youngest age", "Balance", "Indexed value", "LTV", "Cost of the guarantee")
    return Section(title="Largest loans", tables=(Table(headings=headings, rows=rows),))
