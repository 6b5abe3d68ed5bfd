"""Limits: where each stands, the events when one changes, and the fall in prices that would break it."""

from dataclasses import replace

import numpy as np

from housetick.books.block import REGION_CODES, REGION_NAMES, Block
from housetick.books.sums import Sums, sums_by
from housetick.contracts.choices import Cause
from housetick.contracts.risk import (
    BreakingPoint,
    Exposure,
    Light,
    Limit,
    LimitChange,
    ReverseStress,
    Risk,
    region_code,
)
from housetick.market.house_prices import PROPERTY_TYPES
from housetick.processors.portfolio.model import kernel
from housetick.processors.portfolio.model.settings import Desk
from housetick.processors.portfolio.model.valuation import MODEL_REVISION

_STEPS = 10_000
"""A breaking point is found to a hundredth of a percent."""


def share_of(limit: Limit, sums: Sums, desk: Desk) -> tuple[float | None, str]:
    """In percent, with a note. An LTV's share is of the loans that have a value."""
    measure = kernel.LOANS if limit.by == "loans" else kernel.BALANCE
    by_region, note = sums["regions"][:, measure], ""
    whole = by_region.sum()
    if limit.kind is Exposure.DUE:
        part = sums["totals"][kernel.DUE if limit.by == "loans" else kernel.DUE_BALANCE]
    elif limit.kind is not Exposure.CONCENTRATION:
        part, whole = sums["above"][desk.thresholds_bp.index(limit.edge_bp), measure], sums["bands"][:, measure].sum()
    elif limit.property_type:
        part = sums["types"][PROPERTY_TYPES.index(limit.property_type), measure]
    else:
        region = REGION_CODES.index(region_code(limit.region)) if limit.region else int(by_region.argmax())
        part, note = by_region[region], REGION_NAMES[region]
    return (100 * int(part) / int(whole), note) if whole else (None, "There are no loans with a value to measure.")


def light_of(limit: Limit, value_pct: float | None, before: Light) -> Light:
    """A level is breached above it, and stays so until the share is back under it by the hysteresis."""
    if value_pct is None:
        return before
    for light, level, held in (
        (Light.RED, limit.red_pct, before is Light.RED),
        (Light.AMBER, limit.amber_pct, before is not Light.GREEN),
    ):
        if round(value_pct - level + held * limit.margin, 10) > 0:
            return light
    return Light.GREEN


def limit_changes(before: Risk | None, now: Risk, cause: Cause) -> list[LimitChange]:
    """Their cursors are left for the caller."""
    old = {each.name: each for each in before.limits} if before else {}
    gone = {name: replace(each, status=Light.GREEN, value_pct=None) for name, each in old.items()}
    changes: list[LimitChange] = []
    for name, new in sorted((gone | {each.name: each for each in now.limits}).items()):
        if (was := old[name].status if name in old else Light.GREEN) is not new.status:
            heading = ("", now.portfolio, name, now.sequence + len(changes) + 1, now.version, MODEL_REVISION, cause)
            levels = (new.value_pct, new.amber_pct, new.red_pct)
            changes.append(LimitChange(*heading, was, new.status, *levels, now.as_at))
    return changes


def fall_sums(block: Block, desk: Desk) -> Sums:
    """For each limit, how much of the book first counts against it at each step of fall. The last is never."""
    homes = block.homes
    indexed, balance, sums = homes.indexed(desk.table), homes.column("balance"), Sums()
    ltvs = homes.ltvs_bp(indexed)
    for name, limit in desk.limits.items():
        sizes = homes.optional("parts", 1) if limit.by == "loans" else balance
        if limit.kind is Exposure.DUE:
            falls = np.where(indexed.valued, 1 - desk.due.factor / np.maximum(indexed.factors, 1e-12), 1)
            falls[homes.column("month") <= desk.due.month] = -1
        elif limit.kind is not Exposure.CONCENTRATION:
            falls, sizes = 1 - ltvs / limit.edge_bp, sizes * indexed.valued
        else:
            continue
        steps = np.clip(np.floor((falls * _STEPS).round(6)) + 1, 0, _STEPS).astype(np.int64)
        sums[name] = sums_by(steps, _STEPS + 1, sizes)[:, 0]
    return sums


def breaking_points(sums: Sums, desk: Desk) -> ReverseStress:
    def fall(name: str, level_pct: float) -> float | None:
        if name not in sums or not sums[name].sum():
            return None
        past = np.flatnonzero((100 * (np.cumsum(sums[name][:-1]) / sums[name].sum()) - level_pct).round(10) > 0)
        return 100 * int(past[0]) / _STEPS if len(past) else None

    limits = desk.limits.items()
    return ReverseStress(
        tuple(BreakingPoint(name, fall(name, each.amber_pct), fall(name, each.red_pct)) for name, each in limits)
    )
