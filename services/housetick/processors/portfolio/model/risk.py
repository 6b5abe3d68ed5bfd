"""A portfolio's risk: partial sums that add up, and the scenarios, limits and bands made from them."""

import math

import numpy as np

from housetick.books.block import Block
from housetick.books.sums import Sums
from housetick.contracts.periods import month_label
from housetick.contracts.risk import Exposure, Light, LimitStatus, Risk, ValueBands
from housetick.processors.portfolio.model import kernel
from housetick.processors.portfolio.model.limits import light_of, share_of
from housetick.processors.portfolio.model.settings import BAND_FIELDS, Desk
from housetick.processors.portfolio.model.stress import headline_sums, stress_result
from housetick.processors.portfolio.model.valuation import MODEL_REVISION


def risk_sums(block: Block, desk: Desk) -> Sums:
    """They are also those of the valuation."""
    sums = desk.sums(block)
    under_a_limit = {limit.scenario for limit in desk.limits.values()}
    for number, (name, scenario) in enumerate(desk.scenarios.items()):
        sums |= headline_sums(block, desk, scenario, with_thresholds=name in under_a_limit).within(str(number))
    if bands := desk.bands(homes := block.homes):
        referred = (bands["referred"] * each for each in (homes.optional("parts", 1), homes.column("balance")))
        sums["value bands"] = np.array(
            [each.astype(np.int64).sum() for each in (*map(bands.__getitem__, BAND_FIELDS), *referred)]
        )
    return sums


def risk_from(sums: Sums, desk: Desk, version: int, before: Risk | None = None) -> Risk:
    """`before` is for the limits' hysteresis."""
    results, under, notes = [], {"": sums}, desk.notes(sums)
    for number, (name, scenario) in enumerate(desk.scenarios.items()):
        results.append(stress_result(sums.part(str(number)), name, scenario))
        under[name] = sums.part(f"{number}/{results[-1].worst.year}")
    limits, lights = [], {each.name: each.status for each in before.limits} if before else {}
    for name, limit in desk.limits.items():
        if limit.scenario not in under:
            value, note = None, f'There is no scenario "{limit.scenario}".'
        elif limit.kind is Exposure.CONCENTRATION:  # No scenario moves a loan to another region or type.
            value, note = share_of(limit, sums, desk)
        else:
            value, note = share_of(limit, under[limit.scenario], desk)
        light = light_of(limit, value, lights.get(name, Light.GREEN))
        limits.append(LimitStatus(name, light, value, limit.amber_pct, limit.red_pct, note))
    weights, weighted = math.fsum(each.weight_pct for each in results), [each for each in results if each.weight_pct]
    if weighted and abs(weights - 100) > 1e-6:
        notes.append(f"The scenarios' weights come to {weights:g}%, and are scaled to 100%.")
    if lacking := max((each.worst.balance_without_default for each in weighted), default=0):
        notes.append(f"Loans of {lacking:,.2f} have no probability of default, and add nothing to the expected loss.")
    if desk.settings.calibration and not desk.calibration:
        notes.append(f'There is no calibration "{desk.settings.calibration}", so there are no bands.')
    totals = sums["totals"].tolist()
    as_at, ages_at = (None if month is None else month_label(month) for month in (desk.table.as_at, desk.ages_at))
    return Risk(
        desk.portfolio,
        version,
        MODEL_REVISION,
        as_at,
        ages_at,
        due_loans=totals[kernel.DUE],
        due_balance=totals[kernel.DUE_BALANCE] / 100,
        due_by_age_loans=totals[kernel.DUE_BY_AGE],
        due_by_fall_loans=totals[kernel.DUE_BY_FALL],
        expected_loss=round(sum(each.weight_pct * each.worst.expected_loss for each in weighted) / weights, 2)
        if weighted
        else None,
        scenarios=tuple(results),
        limits=tuple(limits),
        bands=_value_bands(desk.settings.calibration, sums["value bands"].tolist()) if desk.calibration else None,
        notes=tuple(notes),
        sequence=before.sequence if before else 0,
    )


def _value_bands(calibration: str, sums: list[int]) -> ValueBands:
    money = {name: pence / 100 for name, pence in zip(BAND_FIELDS, sums, strict=False)}
    return ValueBands(calibration, **money, referred_loans=sums[-2], referred_balance=sums[-1] / 100)
