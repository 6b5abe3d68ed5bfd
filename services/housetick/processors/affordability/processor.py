"""The affordability service, which keeps every area of every study up to date, and publishes their crossings."""

import asyncio

from housetick.contracts.affordability import KIND
from housetick.contracts.choices import Feed
from housetick.processors.affordability.declaration import DECLARATION
from housetick.processors.affordability.model.crossings import advance
from housetick.processors.affordability.model.definition import Study
from housetick.processors.affordability.questions import answers
from housetick.streaming.runtime.events import Event
from housetick.streaming.runtime.failures import Subject
from housetick.streaming.runtime.outputs import member_key
from housetick.streaming.runtime.processor import Processor
from housetick.streaming.runtime.steps import Output, Step


def _subjects_moved(step: Step) -> list[Subject]:
    """Return the studies to work out again. A study may follow any series, and look-ups group its areas."""
    return step.definitions_moved(KIND, all_moved=step.is_release_of(*Feed))


async def _work_out(step: Step, subject: Subject) -> Output:
    """Return the new result of each of one study's areas, and any crossings."""
    name = subject.name
    last_results = step.members(name)
    # A result of None removes an area. Each that is still studied is given its new result below.
    output = Output(results={member_key(name, area): None for area in last_results})
    study = step.state.definition(KIND, name, Study)
    if study is None:
        return output

    # After a failure the last results are older than the earlier market, so no area can be left as it was.
    must_start_afresh = step.defines(KIND) or step.has_failed(subject)
    advanced = await asyncio.to_thread(
        advance,
        name=name,
        study=study,
        last_results=last_results,
        earlier_market=None if must_start_afresh else step.earlier.market,
        market=step.state.market,
    )
    for area, result in advanced.results.items():
        output.results[member_key(name, area)] = result
    output.events.extend(Event(name, crossing) for crossing in advanced.crossings)
    return output


PROCESSOR = Processor(
    declaration=DECLARATION,
    feeds=tuple(Feed),
    moved=_subjects_moved,
    work_out=_work_out,
    answers=answers,
)
