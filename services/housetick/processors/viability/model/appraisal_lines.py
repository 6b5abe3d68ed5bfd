"""Setting out a benchmark site's appraisal line by line, in whole pounds that add up."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

from housetick.contracts.viability import Appraisal, BenchmarkSite, IndexInput, SiteValuation
from housetick.processors.viability.model.appraisal import FloatOrArray, Valuer
from housetick.processors.viability.model.policy import Policy


@dataclass(frozen=True, slots=True, kw_only=True)
class _Changes:
    """Each index's change from its base, in percent."""

    price: float = 0
    cost: float = 0
    land: float = 0


def appraise_at_base(policy: Policy) -> Appraisal | None:
    """Return the part of a policy's appraisal that needs no figures, or None if it has no benchmark site."""
    if policy.site is None:
        return None
    return _appraisal_at_base(policy.site, policy.matrix.target(policy.matrix.base_cell))


def appraise(policy: Policy, *, inputs: Sequence[IndexInput], target_pct: int) -> Appraisal | None:
    """Return the whole appraisal for a target and its working, or None if the policy has no benchmark site."""
    at_base = appraise_at_base(policy)
    if at_base is None:
        return None
    steps = {}
    changes = {}
    for figure in inputs:
        # There is a target, so no index is missing.
        assert figure.step_pct is not None
        assert figure.change_pct is not None
        steps[figure.name] = figure.step_pct
        changes[figure.name] = figure.change_pct
    valuer = Valuer(at_base.site)
    price_scale = valuer.price_scale(at_base.scaled.affordable_pct / 100)
    return replace(
        at_base,
        at_cell=_valuation(valuer, affordable_pct=target_pct, price_scale=price_scale, changes=_Changes(**steps)),
        at_figures=_valuation(valuer, affordable_pct=target_pct, price_scale=price_scale, changes=_Changes(**changes)),
    )


@lru_cache(maxsize=256)
def _appraisal_at_base(site: BenchmarkSite, base_target_pct: int) -> Appraisal:
    valuer = Valuer(site)
    price_scale = valuer.price_scale(base_target_pct / 100)
    return Appraisal(
        site=site,
        price_scaling_pct=(price_scale - 1) * 100,
        as_stated=_valuation(valuer, affordable_pct=base_target_pct, price_scale=1, changes=_Changes()),
        scaled=_valuation(valuer, affordable_pct=base_target_pct, price_scale=price_scale, changes=_Changes()),
    )


def _valuation(valuer: Valuer, *, affordable_pct: int, price_scale: float, changes: _Changes) -> SiteValuation:
    price = 1 + changes.price / 100
    cost = 1 + changes.cost / 100
    land = 1 + changes.land / 100
    development = valuer.development(share=affordable_pct / 100, price=price, cost=cost, price_scale=price_scale)
    residual = valuer.residual_land_value(float(development.surplus))
    land_price = max(residual, 0)

    market_sales = _whole_pounds(development.market_sales)
    affordable_sales = _whole_pounds(development.affordable_sales)
    gross_development_value = market_sales + affordable_sales
    costs = {
        "build_costs": development.build_costs,
        "fees": development.fees,
        "contributions": development.contributions,
        "interest_on_outlay": development.interest_on_outlay,
        "selling_costs": development.selling_costs,
        "market_profit": development.market_profit,
        "affordable_profit": development.affordable_profit,
        "land_purchase_costs": land_price * valuer.land_purchase_costs_per_pound,
        "interest_on_land": land_price * valuer.interest_on_land_per_pound,
    }
    cost_lines = {name: _whole_pounds(-amount) for name, amount in costs.items()}

    alternative_use_value = valuer.alternative_use_value(land)
    landowner_premium = valuer.landowner_premium(land)
    whole_threshold = _whole_pounds(alternative_use_value) + _whole_pounds(landowner_premium)
    # The headroom is rounded, and not the residual, so that a site which is just viable never seems a pound short.
    headroom = _whole_pounds(residual - alternative_use_value - landowner_premium)
    whole_residual = whole_threshold + headroom
    return SiteValuation(
        affordable_pct=affordable_pct,
        price_change_pct=changes.price,
        cost_change_pct=changes.cost,
        land_change_pct=changes.land,
        sale_price_per_m2=valuer.site.sale_price_per_m2 * price_scale * price,
        market_sales=market_sales,
        affordable_sales=affordable_sales,
        gross_development_value=gross_development_value,
        **cost_lines,
        rounding=whole_residual - gross_development_value - sum(cost_lines.values()),
        residual_land_value=whole_residual,
        alternative_use_value=_whole_pounds(alternative_use_value),
        landowner_premium=_whole_pounds(landowner_premium),
        threshold_land_value=whole_threshold,
        headroom=headroom,
        tipping_point_pct=_tipping_point_pct(valuer, price=price, cost=cost, land=land, price_scale=price_scale),
    )


def _tipping_point_pct(valuer: Valuer, *, price: float, cost: float, land: float, price_scale: float) -> float | None:
    with_none_affordable = valuer.development(share=0, price=price, cost=cost, price_scale=price_scale)
    if _whole_pounds(with_none_affordable.surplus - valuer.surplus_needed(land)) < 0:
        return None
    share = valuer.tipping_point(price=price, cost=cost, land=land, price_scale=price_scale)
    return float(share.clip(min=0, max=1)) * 100


def _whole_pounds(amount: FloatOrArray) -> float:
    """Round as a spreadsheet does, with a half going away from zero."""
    size = (abs(float(amount)) + 0.5) // 1
    # Adding zero turns -0.0 into 0.0.
    return math.copysign(size, amount) + 0.0
