"""The affordability service."""

import asyncio

from housetick.contracts.affordability import KIND, AboutArea, Affordability, AreaHistory
from housetick.contracts.choices import FIGURE_FEEDS
from housetick.processors.affordability.declaration import DECLARATION
from housetick.processors.affordability.model.area import StudiedArea, area_named
from housetick.processors.affordability.model.crossings import advance
from housetick.processors.affordability.model.definition import Study
from housetick.streaming.runtime.events import Event
from housetick.streaming.runtime.failures import Subject
from housetick.streaming.runtime.outputs import member_key
from housetick.streaming.runtime.processor import Processor
from housetick.streaming.runtime.steps import Output, Step
from housetick.streaming.runtime.worker import Question


def _moved(step: Step) -> list[Subject]:
    return step.definitions_moved(KIND, all_moved=step.releases(*FIGURE_FEEDS))


async def _work_out(step: Step, subject: Subject) -> Output:
    name = subject.name
    before = step.members(name)
    output = Output(dict.fromkeys(member_key(name, area) for area in before))
    if study := step.state.definition(KIND, name, Study):
        # After a failure the last results are older than the earlier market, so no area can be left as it was.
        earlier = None if step.defines(KIND) or step.has_failed(subject) else step.earlier.market
        results, crossings = await asyncio.to_thread(advance, name, study, before, earlier, step.state.market)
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
PROCESSOR = Processor(
    declaration=DECLARATION,
    feeds=FIGURE_FEEDS,
    moved=_moved,
    work_out=_work_out,
    answers=_ANSWERS.copy,
)
