"""The viability processor, which keeps each policy's targets current as the journal grows."""

from housetick.contracts.choices import FIGURE_FEEDS, Feed
from housetick.contracts.viability import DEFINITION, Target
from housetick.processors.viability.declaration import DECLARATION, TARGETS
from housetick.processors.viability.model.policy import Policy
from housetick.processors.viability.model.targets import Correction, advance
from housetick.processors.viability.model.withdrawals import Markets, rested_on_the_release
from housetick.processors.viability.questions import answers
from housetick.streaming.journal.entries import Definition, Release
from housetick.streaming.journal.state import State
from housetick.streaming.runtime.events import Event
from housetick.streaming.runtime.failures import Subject
from housetick.streaming.runtime.mistakes import Mistake
from housetick.streaming.runtime.processor import Processor
from housetick.streaming.runtime.steps import Output, Step

_FEEDS = (*FIGURE_FEEDS, Feed.GEOGRAPHY, Feed.SALES_INDEX)
"""A local series needs the look-ups, to find the UK HPI series under it."""


def _policies_to_reassess(step: Step) -> list[Subject]:
    """Return the policies that a journal entry may have moved. A release of any figures may move them all."""
    return step.definitions_moved(DEFINITION, all_moved=step.is_release_of(*_FEEDS))


async def _reassess(step: Step, subject: Subject) -> Output:
    """Bring one policy's targets up to the step's version, with an event for each change."""
    name = subject.name
    policy = step.state.definition(DEFINITION, name, Policy)
    before = step.results.get(TARGETS.key(name))
    has_no_target_to_withdraw = before is None or before.removed
    if policy is None and has_no_target_to_withdraw:
        return Output()
    # If the policy failed last time, it may have been redefined at that version, and its calendar not read since.
    redefined = step.defines(DEFINITION) or step.has_failed(subject)
    correction = await _correction(step, step.mistake, name) if step.mistake else Correction()
    target, changes = advance(
        name=name, policy=policy, before=before, market=step.state.market, redefined=redefined, correction=correction
    )
    events = [Event(subject=name, record=change) for change in changes]
    return Output(results={TARGETS.key(name): target}, events=events)


async def _correction(step: Step, mistake: Mistake, name: str) -> Correction:
    """Look through a policy's targets since a mistake, for adoptions that rested on it."""
    key = TARGETS.key(name)
    previous: Target | None = await mistake.result_at(key, mistake.version - 1)
    last_standing = previous
    withdrawn = []
    withdrawn_in_force = None
    async for version, target in mistake.results_since(key):
        if target.removed:
            withdrawn_in_force = None
        else:
            last_standing = target
            if previous is None or _adoption_in(previous) != _adoption_in(target):
                rested_on_it = await _rested_on(mistake, target, now=step.state)
                withdrawn_in_force = target if rested_on_it else None
                if rested_on_it:
                    withdrawn.append(version)
        previous = target
    return Correction(
        withdrawn_adoptions=tuple(withdrawn),
        withdrawn_in_force=withdrawn_in_force,
        put_back=last_standing if last_standing and not last_standing.removed else None,
    )


def _adoption_in(target: Target) -> tuple[object, ...]:
    return target.adopted_pct, target.adopted_on, target.last_review


async def _rested_on(mistake: Mistake, adopted: Target, *, now: State) -> bool:
    """Say whether a target, as it was at the version of an adoption, rested on the policy or release that is undone."""
    then = await mistake.state_at(adopted.version)
    entry = mistake.entry
    if isinstance(entry, Definition):
        key = (DEFINITION, adopted.policy)
        return then.definitions.get(key) == entry.body and now.definitions.get(key) != entry.body
    was_a_review = adopted.last_review is not None and adopted.last_review == then.market.day
    if not (isinstance(entry, Release) and was_a_review):
        return False
    markets = Markets(
        before_the_release=(await mistake.state_at(mistake.version - 1)).market,
        after_the_release=(await mistake.state_at(mistake.version)).market,
        at_the_review=then.market,
        after_the_undo=now.market,
    )
    return rested_on_the_release(then.named(DEFINITION, adopted.policy, Policy), adopted, markets)


PROCESSOR = Processor(
    declaration=DECLARATION,
    feeds=_FEEDS,
    moved=_policies_to_reassess,
    work_out=_reassess,
    answers=answers,
)
