"""The summary matrix as the review page shows it: prices and costs in steps of ten, at one change in land value."""

from dataclasses import dataclass

from housetick.processors.viability.model.matrix import Cell, positions_in_summary
from housetick.processors.viability.model.policy import Policy
from housetick.processors.viability.reports.colours import Band, Key, band_of, key_of


@dataclass(frozen=True, slots=True, kw_only=True)
class ShownCell:
    target_pct: int
    band: Band | None
    is_current: bool
    is_fitted: bool


@dataclass(frozen=True, slots=True, kw_only=True)
class SummaryMatrix:
    land_step: float
    price_steps: list[float]
    rows_by_cost_step: dict[float, list[ShownCell]]
    key: Key
    has_fitted_cells: bool


def summary_around(policy: Policy, current: Cell) -> SummaryMatrix:
    """Return the summary at a cell's land value. The cell's own row and column are added, if the summary lacks them."""
    matrix = policy.matrix
    price_steps, cost_steps, land_steps = matrix.axes
    price_positions = sorted({*positions_in_summary(price_steps), current.price})
    cost_positions = sorted({*positions_in_summary(cost_steps), current.cost})

    def shown(cell: Cell) -> ShownCell:
        return ShownCell(
            target_pct=matrix.target(cell),
            band=band_of(policy, cell),
            is_current=cell == current,
            is_fitted=matrix.source(cell) == "fitted",
        )

    return SummaryMatrix(
        land_step=land_steps[current.land],
        price_steps=[price_steps[price] for price in price_positions],
        rows_by_cost_step={
            cost_steps[cost]: [shown(Cell(price=price, cost=cost, land=current.land)) for price in price_positions]
            for cost in cost_positions
        },
        key=key_of(policy),
        has_fitted_cells=matrix.generated_as == "fitted",
    )
