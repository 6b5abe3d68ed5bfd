"""The ownership service: every scheme, and every register of retained shares."""

import asyncio

from housetick.contracts.choices import Feed
from housetick.contracts.ownership import REGISTER, SCHEME
from housetick.processors.ownership.declaration import DECLARATION, SCHEMES, SURPLUSES
from housetick.processors.ownership.model.indexed_scheme import Scheme
from housetick.processors.ownership.model.register import Register
from housetick.streaming.runtime.failures import Subject
from housetick.streaming.runtime.processor import Processor
from housetick.streaming.runtime.steps import Output, Step


def _moved(step: Step) -> list[Subject]:
    released = step.releases(*Feed)
    return [
        *step.definitions_moved(SCHEME, all_moved=released),
        *step.definitions_moved(REGISTER, all_moved=released and not step.releases(Feed.RATES)),
    ]


async def _work_out(step: Step, subject: Subject) -> Output:
    state, name = step.state, subject.name
    if subject.kind == SCHEME:
        scheme = state.definition(SCHEME, name, Scheme)
        return Output({SCHEMES.key(name): scheme and scheme.figures(name, state.market)})
    register = state.definition(REGISTER, name, Register)
    return Output({SURPLUSES.key(name): register and await asyncio.to_thread(register.surplus, name, state.market)})


PROCESSOR = Processor(
    declaration=DECLARATION,
    feeds=tuple(Feed),
    moved=_moved,
    work_out=_work_out,
)
