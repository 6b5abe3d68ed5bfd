"""A book's expected cash flows: sums by year in whole pence, which add up across shards, and the result."""

from collections.abc import Sequence

import numpy as np

from housetick.books.block import Block
from housetick.books.slicing.filtering import Filter
from housetick.books.sums import Calculation, Sums
from housetick.contracts.cash_flows import CashFlows, CashFlowYear
from housetick.contracts.filters import NONE_PASSES, Condition
from housetick.market.series import Ints
from housetick.processors.nneg.model.kernel import (
    FLOW_BALANCE_DUE,
    FLOW_COST,
    FLOW_DRAWDOWNS,
    FLOW_LOANS_ENDING,
    FLOW_SHORTFALL,
    FLOW_VALUE,
    PARTS_OF_A_LOAN,
)
from housetick.processors.nneg.model.value_sums import ValueSums
from housetick.processors.nneg.model.views import BookView


def cash_flows(view: BookView, where: Sequence[Condition]) -> Calculation[CashFlows]:
    """Work out the cash flows of the loans that pass a filter. Under a stress, the filter goes by stressed values."""
    view.check_can_price()
    catalogue = view.catalogue
    loan_filter = Filter(where, catalogue)

    def sums_of(block: Block) -> Sums:
        loans = view.priced(block)
        chosen = loan_filter.passes(loans)
        values = ValueSums.of(loans, chosen).as_array()
        flows = loans.in_force.cash_flows(view.stress, chosen=chosen)
        undecided = np.array([loan_filter.count_undecided(loans)])
        return Sums(values=values, flows=flows, undecided=undecided).plus(view.footing_sums(block))

    def result_from(sums: Sums) -> CashFlows:
        values = ValueSums.from_array(sums["values"])
        notes = catalogue.notes_on(condition.column for condition in where)
        notes += loan_filter.notes_on_undecided(int(sums["undecided"][0]))
        if where and not values.loans:
            notes.append(NONE_PASSES)
        if values.unpriced_loans:
            notes.append(f"{values.on_unpriced}, and so no cash flows.")
        return CashFlows(
            portfolio=view.portfolio,
            version=view.market.version,
            as_at=view.as_at,
            footing=view.footing_from(sums, *notes),
            where=tuple(map(str, where)),
            scenario=view.stress_name,
            sale_delay_years=view.pricer.basis.sale_delay_years,
            loans=values.loans,
            unpriced_loans=values.unpriced_loans,
            unpriced_balance=values.unpriced_balance / 100,
            loan_value=values.loan_value / 100 if values.any_has_a_price else None,
            guarantee_cost=values.guarantee_cost / 100 if values.any_has_a_price else None,
            years=_years_in(sums["flows"]),
        )

    return Calculation(sums_of=sums_of, result_from=result_from)


def _years_in(flows: Ints) -> tuple[CashFlowYear, ...]:
    """Return every year up to the last in which anything is expected."""
    year_count = np.flatnonzero(flows.any(axis=1)).max(initial=-1) + 1
    return tuple(_year(year, row) for year, row in enumerate(flows[:year_count].tolist(), start=1))


def _year(year: int, row: list[int]) -> CashFlowYear:
    net_receipts = row[FLOW_BALANCE_DUE] - row[FLOW_SHORTFALL]
    return CashFlowYear(
        year=year,
        loans_ending=row[FLOW_LOANS_ENDING] / PARTS_OF_A_LOAN,
        balance_due=row[FLOW_BALANCE_DUE] / 100,
        guarantee_shortfall=row[FLOW_SHORTFALL] / 100,
        net_receipts=net_receipts / 100,
        drawdowns=row[FLOW_DRAWDOWNS] / 100,
        net_cash_flow=(net_receipts - row[FLOW_DRAWDOWNS]) / 100,
        present_value=row[FLOW_VALUE] / 100,
        guarantee_cost=row[FLOW_COST] / 100,
    )
