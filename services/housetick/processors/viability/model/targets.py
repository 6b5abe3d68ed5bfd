"""How a policy's indicative and adopted targets move from one version to the next, and the events that say so."""

from dataclasses import replace
from datetime import date, timedelta

from housetick.contracts.choices import Cause, TargetKind
from housetick.contracts.viability import Target, TargetChange
from housetick.market.freshness import freshness_by_name
from housetick.market.market import Market
from housetick.processors.viability.model.figures import latest_figure
from housetick.processors.viability.model.policy import INDICES, Policy
from housetick.processors.viability.model.rule import MODEL_REVISION, Assessment, assess

_NO_WORKING = Assessment(None, False, None, (), ())


def advance(
    name: str, policy: Policy | None, before: Target | None, market: Market, redefined: bool = False
) -> tuple[Target, list[TargetChange]]:
    """`policy` is None when it has just been removed. The events' cursors are left for the caller."""
    before = before or Target(name, "", 0, MODEL_REVISION, 0, None, False, None, (), (), None, None, None, None, True)
    now = _NO_WORKING
    if policy:
        now = assess(policy, [latest_figure(*each, market) for each in zip(INDICES, policy.indices, strict=True)])
    step = _Step(before, now, market, policy)
    if policy is None:
        step.adopt(None, Cause.POLICY_CHANGE, market.day)
    elif before.removed:
        _open(step, policy, market.day)
    if now.target_pct != before.target_pct:
        cause = Cause.POLICY_CHANGE if redefined else _market_cause(before, now)
        step.emit(TargetKind.INDICATIVE, cause, market.day, before.target_pct, now.target_pct, now)
    if policy and market.day:
        _review(step, policy, now, market.day, redefined)
    return step.target, step.events


class _Step:
    def __init__(self, before: Target, now: Assessment, market: Market, policy: Policy | None) -> None:
        self.events: list[TargetChange] = []
        self.target = replace(
            before,
            title=policy.title if policy else before.title,
            version=market.version,
            model_revision=MODEL_REVISION,
            target_pct=now.target_pct,
            outside_matrix=now.outside_matrix,
            cell_source=now.cell_source,
            flags=now.flags,
            inputs=now.inputs,
            next_review=before.next_review if policy else None,
            removed=policy is None,
            freshness=tuple(
                freshness_by_name(figure.series, figure.period, market) for figure in now.inputs if figure.period
            ),
        )

    def emit(
        self, kind: TargetKind, cause: Cause, day: date | None, old: int | None, new: int | None, working: Assessment
    ) -> None:
        target = self.target = replace(self.target, sequence=self.target.sequence + 1)
        heading = ("", target.policy, target.sequence, target.version, MODEL_REVISION, kind, cause, day, old, new)
        self.events.append(
            TargetChange(*heading, working.outside_matrix, working.cell_source, working.flags, working.inputs)
        )

    def adopt(self, percent: int | None, cause: Cause, day: date | None, working: Assessment = _NO_WORKING) -> None:
        self.emit(TargetKind.ADOPTED, cause, day, self.target.adopted_pct, percent, working)
        self.target = replace(self.target, adopted_pct=percent, adopted_on=day)


def _open(step: _Step, policy: Policy, today: date | None) -> None:
    """Reviews from before now are not made up: nobody knows what figures they would have seen."""
    for adoption in policy.adopted:
        step.adopt(adoption.target_pct, Cause.POLICY_CHANGE, adoption.on)
        step.target = replace(step.target, last_review=max(adoption.on, step.target.last_review or date.min))
    if not policy.adopted:
        step.adopt(policy.matrix.target(policy.matrix.base_cell), Cause.POLICY_CHANGE, today)


def _market_cause(before: Target, now: Assessment) -> Cause:
    """Judged by the indices that moved the cell, so that a new figure elsewhere does not hide a revision."""
    moved = [(old, new) for old, new in zip(before.inputs, now.inputs, strict=True) if old.step_pct != new.step_pct]
    newer = any(
        new.period and (not old.period or new.series != old.series or new.period > old.period) for old, new in moved
    )
    return Cause.NEW_FIGURE if newer else Cause.REVISION


def _review(step: _Step, policy: Policy, now: Assessment, today: date, redefined: bool) -> None:
    """A review is held on the first day that it is due and has all three indices. It is never backdated."""
    due, last = step.target.next_review, step.target.last_review
    if due is None or redefined:
        start = min(today, due or today)
        due = _review_after(policy, last) if last and last >= start else policy.review.on_or_after(start)
    if due and due <= today and now.target_pct is not None:
        step.adopt(now.target_pct, Cause.REVIEW, today, now)
        due, last = _review_after(policy, today), today
    overdue = ("review_overdue",) if due and due <= today else ()
    step.target = replace(step.target, last_review=last, next_review=due, flags=(*now.flags, *overdue))


def _review_after(policy: Policy, day: date) -> date | None:
    return None if day == date.max else policy.review.on_or_after(day + timedelta(days=1))
