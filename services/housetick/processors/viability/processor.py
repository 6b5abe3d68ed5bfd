"""The viability processor, which keeps each policy's targets current as the journal grows."""

from housetick.contracts.choices import FIGURE_FEEDS
from housetick.contracts.viability import DEFINITION
from housetick.processors.viability.declaration import DECLARATION, TARGETS
from housetick.processors.viability.model.policy import Policy
from housetick.processors.viability.model.targets import advance
from housetick.streaming.runtime.events import Event
from housetick.streaming.runtime.failures import Subject
from housetick.streaming.runtime.processor import Processor
from housetick.streaming.runtime.steps import Output, Step


def _policies_to_reassess(step: Step) -> list[Subject]:
    """Return the policies that a journal entry may have moved. A release of any figures may move them all."""
    return step.definitions_moved(DEFINITION, all_moved=step.is_release_of(*FIGURE_FEEDS))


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
    target, changes = advance(name=name, policy=policy, before=before, market=step.state.market, redefined=redefined)
    events = [Event(subject=name, record=change) for change in changes]
    return Output(results={TARGETS.key(name): target}, events=events)


PROCESSOR = Processor(
    declaration=DECLARATION,
    feeds=FIGURE_FEEDS,
    moved=_policies_to_reassess,
    work_out=_reassess,
)
