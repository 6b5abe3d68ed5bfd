"""The affordability service."""

import asyncio

from housetick.affordability.area import StudiedArea, area_named
from housetick.affordability.crossings import advance
from housetick.affordability.definition import Study
from housetick.affordability.records import KIND, AboutArea, Affordability, AreaHistory
from housetick.bus.events import Event
from housetick.bus.outputs import member_key
from housetick.bus.processor import Output, Processor, Step
from housetick.bus.worker import Question
from housetick.choices import FIGURE_FEEDS


async def _advance_in_a_thread(step: Step) -> Output:
    return await asyncio.to_thread(_advance, step)


def _advance(step: Step) -> Output:
    output = Output()
    for name in step.definitions_moved(KIND, step.is_a_day or step.releases(*FIGURE_FEEDS)):
        before = step.members(name)
        output.results.update(dict.fromkeys(member_key(name, area) for area in before))
        if study := step.state.definition(KIND, name, Study):
            earlier = None if step.defines(KIND) else step.earlier.market
            results, crossings = advance(name, study, before, earlier, step.state.market)
            output.results.update({member_key(name, area): result for area, result in results.items()})
            output.events.extend(Event(name, crossing) for crossing in crossings)
    return output


def _area(question: Question) -> StudiedArea:
    name, state = question.ticket.subject, question.state
    return area_named(name, state.named(KIND, name, Study), state.market, question.argument(AboutArea).area)


def _period(question: Question) -> Affordability:
    area, asked = _area(question), question.argument(AboutArea)
    return area.at(area.period_named(asked.period), asked.supposing)


def _history(question: Question) -> AreaHistory:
    return AreaHistory(tuple(_area(question).history()))


_ANSWERS = {"period": _period, "history": _history}
PROCESSOR = Processor(KIND, [KIND], FIGURE_FEEDS, _advance_in_a_thread, {Affordability: ("dhai",)}, _ANSWERS.copy)
main = PROCESSOR.main
