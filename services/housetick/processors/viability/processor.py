"""The viability service."""

from housetick.contracts.choices import FIGURE_FEEDS
from housetick.contracts.viability import DEFINITION
from housetick.processors.viability.declaration import DECLARATION, TARGETS
from housetick.processors.viability.model.policy import Policy
from housetick.processors.viability.model.targets import advance
from housetick.streaming.runtime.events import Event
from housetick.streaming.runtime.failures import Subject
from housetick.streaming.runtime.processor import Processor
from housetick.streaming.runtime.steps import Output, Step


def _moved(step: Step) -> list[Subject]:
    return step.definitions_moved(DEFINITION, all_moved=step.releases(*FIGURE_FEEDS))


async def _reassess(step: Step, subject: Subject) -> Output:
    name = subject.name
    policy = step.state.definition(DEFINITION, name, Policy)
    before = step.results.get(TARGETS.key(name))
    if policy is None and (before is None or before.removed):
        return Output()
    # A policy that failed may have been redefined at that version, and its calendar has not been read since.
    redefined = step.defines(DEFINITION) or step.has_failed(subject)
    target, changes = advance(name, policy, before, step.state.market, redefined)
    return Output({TARGETS.key(name): target}, [Event(name, change) for change in changes])


PROCESSOR = Processor(
    declaration=DECLARATION,
    feeds=FIGURE_FEEDS,
    moved=_moved,
    work_out=_reassess,
)
