"""The target that a policy would give at other figures than the market's."""

from housetick.contracts.viability import IndexInput, SupposedTarget, TargetSupposing
from housetick.market.market import Market
from housetick.processors.viability.model.figures import latest_figure
from housetick.processors.viability.model.policy import Index, Policy
from housetick.processors.viability.model.rule import MODEL_REVISION, assess


def supposed_target(*, name: str, policy: Policy, market: Market, supposing: TargetSupposing) -> SupposedTarget:
    own_figures = {"price": supposing.price, "cost": supposing.cost, "land": supposing.land}
    changes_pct = {
        "price": supposing.price_change_pct,
        "cost": supposing.cost_change_pct,
        "land": supposing.land_change_pct,
    }
    figures = [
        _supposed_figure(
            latest_figure(index_name, index, market),
            index=index,
            own_figure=own_figures[index_name],
            change_pct=changes_pct[index_name],
        )
        for index_name, index in policy.indices.items()
    ]
    assessment = assess(policy, figures)
    return SupposedTarget(
        policy=name,
        version=market.version,
        model_revision=MODEL_REVISION,
        target_pct=assessment.target_pct,
        outside_matrix=assessment.outside_matrix,
        cell_source=assessment.cell_source,
        flags=assessment.flags,
        inputs=assessment.inputs,
        appraisal=assessment.appraisal,
    )


def _supposed_figure(latest: IndexInput, *, index: Index, own_figure: float | None, change_pct: float) -> IndexInput:
    """An index that has not been published can be given a figure only if the policy states its base."""
    value = latest.value if own_figure is None else own_figure
    base = latest.base or index.base
    is_untouched = own_figure is None and change_pct == 0
    if is_untouched or value is None or base is None:
        return latest
    return IndexInput(name=latest.name, series=latest.series, value=value * (1 + change_pct / 100), base=base)
