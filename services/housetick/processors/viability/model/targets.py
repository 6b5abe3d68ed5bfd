"""How a policy's indicative and adopted targets move from one version to the next, and the events that say so."""

from dataclasses import dataclass, replace
from datetime import date

from housetick.contracts.choices import Cause, TargetKind
from housetick.contracts.market import Freshness
from housetick.contracts.viability import FIGURES_WITHDRAWN, REVIEW_OVERDUE, IndexInput, Target, TargetChange
from housetick.market.freshness import freshness_by_name
from housetick.market.market import Market
from housetick.processors.viability.model.appraisal_lines import appraise_at_base
from housetick.processors.viability.model.figures import latest_figure
from housetick.processors.viability.model.policy import Policy
from housetick.processors.viability.model.rule import MODEL_REVISION, Assessment, assess

_NO_WORKING = Assessment(target_pct=None, outside_matrix=False, cell_source=None, flags=(), inputs=())
"""This goes with a target that was not read from the matrix, such as an earlier adoption that a policy lists."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Correction:
    """What an undo means for a policy's adoptions, none of which is ever rewritten."""

    withdrawn_adoptions: tuple[int, ...] = ()
    """The versions of the adoptions that rested on what is undone."""
    withdrawn_in_force: Target | None = None
    """If the adoption in force is one of them, the target as it was then."""
    put_back: Target | None = None
    """If the policy's removal is undone, its last target before that."""


def advance(
    *,
    name: str,
    policy: Policy | None,
    before: Target | None,
    market: Market,
    redefined: bool = False,
    correction: Correction = Correction(),
) -> tuple[Target, list[TargetChange]]:
    """Return a policy's targets at the market's version, and the events that lead to them from `before`.

    `before` is None if the policy is new, and `policy` is None if it has just been removed. `redefined` says that it
    has just been applied or removed. The events' cursors are left for the caller to fill in.
    """
    if before is None:
        before = _target_before_first_applied(name)
    assessment = _NO_WORKING
    if policy is not None:
        figures = [latest_figure(index_name, index, market) for index_name, index in policy.indices.items()]
        assessment = assess(policy, figures)
    update = _Update(_reassessed(before, assessment, policy=policy, market=market))

    if policy is None:
        update.adopt(target_pct=None, cause=Cause.POLICY_CHANGE, day=market.day)
    elif before.removed and correction.put_back:
        _put_back(update, correction.put_back)
    elif before.removed:
        _adopt_opening_targets(update, policy, today=market.day)
    _flag_withdrawn_adoptions(update, correction, policy_stands=policy is not None)

    if assessment.target_pct != before.target_pct:
        update.announce(
            kind=TargetKind.INDICATIVE,
            cause=Cause.POLICY_CHANGE if redefined else _cause_in_the_market(before, assessment),
            day=market.day,
            old_target_pct=before.target_pct,
            new_target_pct=assessment.target_pct,
            working=assessment,
        )

    if policy is not None and market.day is not None:
        # The next review is otherwise carried over, which saves walking through the calendar at every version.
        if redefined or update.target.next_review is None:
            _schedule_next_review(update, policy, today=market.day)
        _hold_review_if_due(update, policy, assessment, today=market.day)
    if update.target.adoption_withdrawn:
        update.target = replace(update.target, flags=(*update.target.flags, FIGURES_WITHDRAWN))
    return update.target, update.events


class _Update:
    """A policy's target while it is being brought up to date, and the events that this has made so far."""

    def __init__(self, target: Target) -> None:
        self.target = target
        self.events: list[TargetChange] = []

    def announce(
        self,
        *,
        kind: TargetKind,
        cause: Cause,
        day: date | None,
        old_target_pct: int | None,
        new_target_pct: int | None,
        working: Assessment,
    ) -> None:
        """Add an event, with the policy's next sequence number."""
        self.target = replace(self.target, sequence=self.target.sequence + 1)
        event = TargetChange(
            cursor="",
            policy=self.target.policy,
            sequence=self.target.sequence,
            version=self.target.version,
            model_revision=MODEL_REVISION,
            kind=kind,
            cause=cause,
            day=day,
            old_target_pct=old_target_pct,
            new_target_pct=new_target_pct,
            outside_matrix=working.outside_matrix,
            cell_source=working.cell_source,
            flags=working.flags,
            inputs=working.inputs,
            appraisal=working.appraisal,
            matrix_note=working.matrix_note,
        )
        self.events.append(event)

    def adopt(
        self, *, target_pct: int | None, cause: Cause, day: date | None, working: Assessment = _NO_WORKING
    ) -> None:
        """Put a target in force. This is announced even if the target is the same as before."""
        self.announce(
            kind=TargetKind.ADOPTED,
            cause=cause,
            day=day,
            old_target_pct=self.target.adopted_pct,
            new_target_pct=target_pct,
            working=working,
        )
        self.target = replace(self.target, adopted_pct=target_pct, adopted_on=day, adoption_withdrawn=False)


def _target_before_first_applied(name: str) -> Target:
    """Return an empty target. It is marked as removed, so that a new policy starts in the same way as one put back."""
    return Target(
        policy=name,
        title="",
        version=0,
        model_revision=MODEL_REVISION,
        sequence=0,
        target_pct=None,
        outside_matrix=False,
        cell_source=None,
        flags=(),
        inputs=(),
        adopted_pct=None,
        adopted_on=None,
        last_review=None,
        next_review=None,
        removed=True,
    )


def _reassessed(before: Target, assessment: Assessment, *, policy: Policy | None, market: Market) -> Target:
    """Return the target with its new indicative figure and working. What has been adopted is left as it was."""
    return replace(
        before,
        title=policy.title if policy else before.title,
        version=market.version,
        model_revision=MODEL_REVISION,
        target_pct=assessment.target_pct,
        outside_matrix=assessment.outside_matrix,
        cell_source=assessment.cell_source,
        flags=assessment.flags,
        inputs=assessment.inputs,
        appraisal=assessment.appraisal,
        matrix_note=assessment.matrix_note,
        next_review=before.next_review if policy else None,
        removed=policy is None,
        freshness=_freshness(assessment, market),
    )


def _freshness(assessment: Assessment, market: Market) -> tuple[Freshness, ...]:
    """Return how old each figure in the working is. A missing figure has no period, and is left out."""
    return tuple(
        freshness_by_name(figure.series, figure.period, market) for figure in assessment.inputs if figure.period
    )


def _adopt_opening_targets(update: _Update, policy: Policy, *, today: date | None) -> None:
    """Adopt the earlier targets that a newly applied policy lists or, if it lists none, its base cell.

    Reviews from before today are not made up, because nobody knows what figures they would have seen.
    """
    if not policy.adopted:
        base_target_pct = policy.matrix.target(policy.matrix.base_cell)
        working = replace(_NO_WORKING, appraisal=appraise_at_base(policy), matrix_note=policy.matrix_note)
        update.adopt(target_pct=base_target_pct, cause=Cause.POLICY_CHANGE, day=today, working=working)
    for adoption in policy.adopted:
        update.adopt(target_pct=adoption.target_pct, cause=Cause.POLICY_CHANGE, day=adoption.on)
        # A policy that was removed and put back may have had a review since the adoptions that it lists.
        last_review = max(adoption.on, update.target.last_review or date.min)
        update.target = replace(update.target, last_review=last_review)


def _put_back(update: _Update, earlier: Target) -> None:
    """Put in force again what was when the policy was removed. A review that has been missed since is now overdue."""
    update.adopt(target_pct=earlier.adopted_pct, cause=Cause.CORRECTION, day=earlier.adopted_on)
    update.target = replace(
        update.target, next_review=earlier.next_review, adoption_withdrawn=earlier.adoption_withdrawn
    )


def _flag_withdrawn_adoptions(update: _Update, correction: Correction, *, policy_stands: bool) -> None:
    """List the adoptions. If one is in force, announce it again, unchanged but for its flag."""
    target = update.target
    if not correction.withdrawn_adoptions:
        return
    withdrawn = tuple(sorted({*target.withdrawn_adoptions, *correction.withdrawn_adoptions}))
    update.target = replace(target, withdrawn_adoptions=withdrawn)
    as_adopted = correction.withdrawn_in_force
    if as_adopted is None or not policy_stands or target.adoption_withdrawn:
        return
    working = Assessment(
        target_pct=target.adopted_pct,
        outside_matrix=as_adopted.outside_matrix,
        cell_source=as_adopted.cell_source,
        flags=(*as_adopted.flags, FIGURES_WITHDRAWN),
        inputs=as_adopted.inputs,
        appraisal=as_adopted.appraisal,
        matrix_note=as_adopted.matrix_note,
    )
    update.adopt(target_pct=target.adopted_pct, cause=Cause.CORRECTION, day=target.adopted_on, working=working)
    update.target = replace(update.target, adoption_withdrawn=True)


def _cause_in_the_market(before: Target, assessment: Assessment) -> Cause:
    """Return whether a new figure or a revision has changed the indicative target.

    Only the indices that moved to another step count, so that a new figure in another does not hide a revision.
    """
    for old, new in zip(before.inputs, assessment.inputs, strict=True):
        if old.step_pct != new.step_pct and _is_newer(new, than=old):
            return Cause.NEW_FIGURE
    return Cause.REVISION


def _is_newer(figure: IndexInput, *, than: IndexInput) -> bool:
    """Return whether a figure is the index's first, or is from another series, or is for a later period."""
    if not figure.period:
        return False
    return not than.period or figure.series != than.series or figure.period > than.period


def _schedule_next_review(update: _Update, policy: Policy, *, today: date) -> None:
    """Read the next review from the policy's calendar. An overdue review is not lost, and none is held twice."""
    scheduled = update.target.next_review
    earliest_day = today if scheduled is None else min(today, scheduled)
    last_review = update.target.last_review
    if last_review is not None and last_review >= earliest_day:
        next_review = policy.review.after(last_review)
    else:
        next_review = policy.review.on_or_after(earliest_day)
    update.target = replace(update.target, next_review=next_review)


def _hold_review_if_due(update: _Update, policy: Policy, assessment: Assessment, *, today: date) -> None:
    """Hold a review on the first day that it is due and has all three indices. It is never backdated."""
    due_on = update.target.next_review
    if due_on is None or due_on > today:
        return
    if assessment.target_pct is None:
        update.target = replace(update.target, flags=(*assessment.flags, REVIEW_OVERDUE))
        return
    update.adopt(target_pct=assessment.target_pct, cause=Cause.REVIEW, day=today, working=assessment)
    update.target = replace(update.target, last_review=today, next_review=policy.review.after(today))
