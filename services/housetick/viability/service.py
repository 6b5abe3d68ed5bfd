"""The viability service."""

from housetick.bus.events import Event
from housetick.bus.failures import Subject
from housetick.bus.processor import Processor
from housetick.bus.steps import Output, Step
from housetick.contracts.choices import FIGURE_FEEDS
from housetick.contracts.viability import DEFINITION, KIND, Target
from housetick.viability.policy import Policy
from housetick.viability.targets import advance


def _moved(step: Step) -> list[Subject]:
    return step.definitions_moved(DEFINITION, all_moved=step.releases(*FIGURE_FEEDS))


async def _reassess(step: Step, subject: Subject) -> Output:
    name = subject.name
    policy = step.state.definition(DEFINITION, name, Policy)
    before = step.results.get(name)
    if policy is None and (before is None or before.removed):
        return Output()
    # A policy that failed may have been redefined at that version, and its calendar has not been read since.
    redefined = step.defines(DEFINITION) or step.has_failed(subject)
    target, changes = advance(name, policy, before, step.state.market, redefined)
    return Output({name: target}, [Event(name, change) for change in changes])


PROCESSOR = Processor(
    kind=KIND,
    kinds_served=[DEFINITION],
    feeds=FIGURE_FEEDS,
    moved=_moved,
    work_out=_reassess,
    records={Target: ("target_pct", "adopted_pct")},
)
main = PROCESSOR.main
