"""What can be done with a policy and no running system: assess one set of figures, or play history through it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from typing import NamedTuple

from housetick.contracts.errors import InputError, warn
from housetick.contracts.periods import parse_month
from housetick.contracts.viability import DEFINITION, AssessedTarget, IndexInput, Target, TargetChange
from housetick.market.market import Market
from housetick.market.releases import Offer
from housetick.market.replay import month_by_month
from housetick.market.series import News
from housetick.processors.viability.model.figures import latest_figure
from housetick.processors.viability.model.policy import Index, Policy
from housetick.processors.viability.model.rule import Assessment, assess
from housetick.processors.viability.model.targets import advance
from housetick.processors.viability.readers.policy_file import YORK, read_policy
from housetick.readers.indices.market_files import MarketRequest
from housetick.readers.toml import DefinitionRequest

BUILT_IN_POLICY = Path("york")
"""This stands for York's policy, unless there is a file of that name."""

_SMALLEST_TYPED_FIGURE = 1e-12
_LARGEST_TYPED_FIGURE = 1e15


class NamedPolicy(NamedTuple):
    name: str
    policy: Policy


def load_policy(request: DefinitionRequest, say: Callable[[str], None]) -> NamedPolicy:
    """Read a policy, and import or generate its matrix."""
    if request.definition == BUILT_IN_POLICY and not BUILT_IN_POLICY.is_file():
        request = replace(request, definition=YORK)
    name, section, path = request.section(DEFINITION)
    return NamedPolicy(name=name, policy=read_policy(name=name, section=section, path=path, say=say))


def policy_in(path: Path | None, name: str | None, say: Callable[[str], None] = warn) -> NamedPolicy:
    """Read the policy in a file or, with no file, York's. A name is needed only if the file has several."""
    return load_policy(DefinitionRequest(definition=path or BUILT_IN_POLICY, name=name), say)


@dataclass(frozen=True, slots=True, kw_only=True)
class TypedFigures:
    """The figures that a user has typed. An index that has none takes the latest figure in its series."""

    price: float | None = None
    cost: float | None = None
    land: float | None = None

    def by_index(self) -> dict[str, float | None]:
        return {"price": self.price, "cost": self.cost, "land": self.land}

    def is_empty(self) -> bool:
        return self.price is None and self.cost is None and self.land is None


@dataclass(frozen=True, slots=True, kw_only=True)
class TargetRequest:
    """A request for the target that a policy gives for typed figures, the latest figures in files, or a mixture."""

    policy: DefinitionRequest
    typed: TypedFigures
    market: MarketRequest
    site_homes: int | None
    """The size of a site, if the homes that it owes are wanted."""


@dataclass(frozen=True, slots=True, kw_only=True)
class TargetResult:
    """A target, and the policy that gave it."""

    policy: Policy
    target: AssessedTarget


def assess_target(request: TargetRequest, say: Callable[[str], None]) -> TargetResult:
    """Work out a policy's target for one set of figures."""
    name, policy = load_policy(request.policy, say)
    assessment = assess_figures(policy, typed=request.typed, market=request.market.read(say))
    # `assess_figures` refuses a missing index, so there is always a cell.
    assert assessment.target_pct is not None
    assert assessment.cell_source is not None
    target = AssessedTarget(
        policy=name,
        title=policy.title,
        target_pct=assessment.target_pct,
        outside_matrix=assessment.outside_matrix,
        cell_source=assessment.cell_source,
        flags=assessment.flags,
        inputs=assessment.inputs,
        appraisal=assessment.appraisal,
        matrix_note=assessment.matrix_note,
        homes_owed=policy.homes_owed(site_homes=request.site_homes, target_pct=assessment.target_pct),
    )
    return TargetResult(policy=policy, target=target)


def assess_figures(policy: Policy, *, typed: TypedFigures, market: Market) -> Assessment:
    """Apply a policy's rule to the typed figures, and to the market's latest for any index that has none typed."""
    figures = []
    for index_name, index in policy.indices.items():
        figure = latest_figure(index_name, index, market)
        typed_value = typed.by_index()[index_name]
        if typed_value is not None:
            figure = _typed_figure(typed_value, index=index, in_place_of=figure)
        if figure.missing:
            # Typing a figure is no way out if the base, too, has to come from the series.
            way_out = f"Pass --{index_name}, or its file with --index." if index.base else "Pass its file with --index."
            raise InputError(f"The {index_name} index: {figure.missing} {way_out}")
        figures.append(figure)
    return assess(policy, figures)


def _typed_figure(value: float, *, index: Index, in_place_of: IndexInput) -> IndexInput:
    """Pair a typed figure with the base as the policy writes it or, failing that, with the base from the series.

    If there is neither, the index stays missing.
    """
    if not _SMALLEST_TYPED_FIGURE < value < _LARGEST_TYPED_FIGURE:
        raise InputError(f"--{in_place_of.name} {value:g}: an index must be above zero, and finite.")
    base = index.base or in_place_of.base
    if base is None:
        return in_place_of
    return IndexInput(name=in_place_of.name, series=index.series, value=float(value), base=base)


@dataclass(frozen=True, slots=True, kw_only=True)
class HistoryRequest:
    """A request to play the figures in index files through a policy, month by month."""

    policy: DefinitionRequest
    market: MarketRequest
    first_month: str
    """The month in which to start, written as 2014-01. Earlier figures are known from the start."""


@dataclass(frozen=True, slots=True, kw_only=True)
class PlayedHistory:
    """How a policy would have behaved. The play ends on the first day of the month after the last figure."""

    policy: Policy
    final_target: Target
    changes: list[TargetChange]
    target_by_month: dict[date, Target]
    """The target as it last stood in each month, by the month's first day."""


def play_history(request: HistoryRequest, say: Callable[[str], None]) -> PlayedHistory:
    """Play history through a policy, in the same steps as a running system takes in a replay."""
    name, policy = load_policy(request.policy, say)
    whole_history = request.market.read(say)
    first_month = parse_month(request.first_month)
    for series_name in sorted(index.series for index in policy.indices.values()):
        whole_history.named(series_name)  # This refuses a series that is absent.

    target, changes = advance(name=name, policy=policy, before=None, market=Market(), redefined=True)
    target_by_month = {}
    for market in _replayed_markets(policy, whole_history, first_month=first_month):
        target, new_changes = advance(name=name, policy=policy, before=target, market=market)
        changes += new_changes
        if market.day is not None:
            target_by_month[market.day.replace(day=1)] = target
    return PlayedHistory(policy=policy, final_target=target, changes=changes, target_by_month=target_by_month)


def _replayed_markets(policy: Policy, whole_history: Market, *, first_month: int) -> Iterator[Market]:
    """Yield the market after each step of a replay of a policy's series. A step is a new day or a release."""
    series = filter(None, map(whole_history.find, sorted(set(policy.series))))
    market = Market()
    for step in month_by_month(series, first_month):
        market = _after_step(market, step)
        yield market


def _after_step(market: Market, step: date | Offer) -> Market:
    if isinstance(step, date):
        return replace(market, day=step)
    return market.with_release(map(News, step.series))
