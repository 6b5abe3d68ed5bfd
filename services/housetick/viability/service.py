"""The viability service."""

from housetick.bus.events import Event
from housetick.bus.processor import Output, Processor, Step
from housetick.choices import FIGURE_FEEDS
from housetick.viability.policy import Policy
from housetick.viability.records import DEFINITION, KIND, Target
from housetick.viability.targets import advance


async def _advance(step: Step) -> Output:
    output = Output()
    for name in step.definitions_moved(DEFINITION, step.is_a_day or step.releases(*FIGURE_FEEDS)):
        policy, before = step.state.definition(DEFINITION, name, Policy), step.results.get(name)
        if policy or (before and not before.removed):
            output.results[name], changes = advance(name, policy, before, step.state.market, step.defines(DEFINITION))
            output.events.extend(Event(name, change) for change in changes)
    return output


PROCESSOR = Processor(KIND, [DEFINITION], FIGURE_FEEDS, _advance, {Target: ("target_pct", "adopted_pct")})
main = PROCESSOR.main
