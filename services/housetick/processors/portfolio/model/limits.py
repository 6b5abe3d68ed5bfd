"""Limits: where each stands, and the events when that changes."""

from dataclasses import replace

from housetick.books.places import REGION_CODES, REGION_NAMES
from housetick.books.sums import Sums
from housetick.contracts.choices import Cause
from housetick.contracts.risk import Exposure, Light, Limit, LimitChange, Risk, region_code
from housetick.market.house_prices import PROPERTY_TYPES
from housetick.processors.portfolio.model import kernel
from housetick.processors.portfolio.model.inputs import ValuationInputs
from housetick.processors.portfolio.model.valuation import MODEL_REVISION, percent_of

NOTHING_TO_MEASURE = "There are no loans with a value to measure."

COMPARED_DECIMALS = 10
"""A share is compared with a level to this many decimals, so that binary rounding cannot cause a breach."""


def share_of(limit: Limit, sums: Sums, inputs: ValuationInputs) -> tuple[float | None, str]:
    """Return the share of the book that a limit measures, in percent, and a note to show beside it."""
    measure = kernel.LOANS if limit.by == "loans" else kernel.BALANCE
    by_region = sums["regions"][:, measure]
    whole = by_region.sum()
    note = ""
    if limit.kind is Exposure.DUE:
        part = sums["totals"][kernel.DUE if limit.by == "loans" else kernel.DUE_BALANCE]
    elif limit.kind in (Exposure.ABOVE_LTV, Exposure.NEGATIVE_EQUITY):
        part = sums["above"][inputs.thresholds_bp(limit.scenario).index(limit.edge_bp), measure]
        # Only the loans that have a value have an LTV.
        whole = sums["bands"][:, measure].sum()
    elif limit.property_type:
        part = sums["types"][PROPERTY_TYPES.index(limit.property_type), measure]
    else:
        region = REGION_CODES.index(region_code(limit.region)) if limit.region else int(by_region.argmax())
        part = by_region[region]
        note = REGION_NAMES[region]
    if not whole:
        return None, NOTHING_TO_MEASURE
    return percent_of(part, whole), note


def light_of(limit: Limit, value_pct: float | None, before: Light) -> Light:
    """Return a limit's status. A breach of a level lasts until the share is back under it by the hysteresis."""
    if value_pct is None:
        return before

    def breaches(level_pct: float, *, already: bool) -> bool:
        margin = limit.margin if already else 0
        return round(value_pct - level_pct + margin, COMPARED_DECIMALS) > 0

    if breaches(limit.red_pct, already=before is Light.RED):
        return Light.RED
    if breaches(limit.amber_pct, already=before is not Light.GREEN):
        return Light.AMBER
    return Light.GREEN


def lights_in(risk: Risk | None) -> dict[str, Light]:
    """Return the status of each limit, by name."""
    return {limit.name: limit.status for limit in risk.limits} if risk else {}


def limit_changes(before: Risk | None, now: Risk, cause: Cause) -> list[LimitChange]:
    """Return an event for each limit whose status has changed, in order of name. The runtime fills in the cursors."""
    old_limits = {limit.name: limit for limit in before.limits} if before else {}
    new_limits = {limit.name: limit for limit in now.limits}
    for removed in old_limits.keys() - new_limits.keys():
        # A subscriber takes a limit to be green until it hears otherwise, so only a breach needs to be ended.
        if old_limits[removed].status is not Light.GREEN:
            new_limits[removed] = replace(old_limits[removed], status=Light.REMOVED, value_pct=None)

    changes: list[LimitChange] = []
    for name in sorted(new_limits):
        limit = new_limits[name]
        old_status = old_limits[name].status if name in old_limits else Light.GREEN
        if limit.status is old_status:
            continue
        change = LimitChange(
            cursor="",
            portfolio=now.portfolio,
            limit=name,
            sequence=now.sequence + len(changes) + 1,
            version=now.version,
            model_revision=MODEL_REVISION,
            cause=cause,
            old_status=old_status,
            new_status=limit.status,
            value_pct=limit.value_pct,
            amber_pct=limit.amber_pct,
            red_pct=limit.red_pct,
            as_at=now.as_at,
        )
        changes.append(change)
    return changes
