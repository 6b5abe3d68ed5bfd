"""A policy with no broker: from typed figures, or played month by month through index files."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path

from housetick.contracts.errors import InputError, NotFoundError, warn
from housetick.contracts.viability import DEFINITION, IndexInput, Target, TargetChange
from housetick.market.market import Market
from housetick.market.replay import month_by_month
from housetick.market.series import News
from housetick.processors.viability.model.figures import latest_figure
from housetick.processors.viability.model.policy import INDICES, Policy
from housetick.processors.viability.model.rule import Assessment, assess
from housetick.processors.viability.model.targets import advance
from housetick.processors.viability.readers.policy_file import YORK, read_policy
from housetick.readers.toml import section_in


def policy_in(path: Path | None, name: str | None, say: Callable[[str], None] = warn) -> tuple[str, Policy]:
    """York's by default. A name is needed only for a file of several."""
    path = YORK if path is None or (str(path) == "york" and not path.is_file()) else path
    name, section = section_in(path, DEFINITION, name)
    return name, read_policy(name, section, path, say)


def assess_figures(policy: Policy, typed: Sequence[float | None], market: Market) -> Assessment:
    """A typed figure stands in for the series' latest, and is compared with the base as the policy writes it."""
    figures = []
    for name, index, value in zip(INDICES, policy.indices, typed, strict=True):
        figure = latest_figure(name, index, market)
        if value is not None:
            if not 1e-12 < value < 1e15:
                raise InputError(f"--{name} {value:g}: an index must be above zero, and finite.")
            if (base := index.base or figure.base) is not None:
                figure = IndexInput(name, index.series, value=float(value), base=base)
        if figure.missing:
            way_out = f"Pass --{name}, or its file with --index." if index.base else "Pass its file with --index."
            raise InputError(f"The {name} index: {figure.missing} {way_out}")
        figures.append(figure)
    return assess(policy, figures)


def play(name: str, policy: Policy, known: Market, first: int) -> tuple[Target, list[TargetChange]]:
    """The same steps as the live service takes in a replay."""
    if absent := sorted({index.series for index in policy.indices} - known.series.keys()):
        raise NotFoundError.among("series", absent[0], known.series)
    market = Market()
    target, history = advance(name, policy, None, market, redefined=True)
    for step in month_by_month(
        (known.series[each] for each in sorted(set(policy.series) & known.series.keys())), first
    ):
        market = replace(market, day=step) if isinstance(step, date) else market.with_release(map(News, step.series))
        target, changes = advance(name, policy, target, market)
        history += changes
    return target, history
