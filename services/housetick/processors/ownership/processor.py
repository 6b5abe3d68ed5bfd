"""The ownership service, which keeps the figures of every scheme and every register up to date.

For each entry in the journal, the runtime asks which subjects it has moved, and then has each of those worked out.
"""

import asyncio

from housetick.contracts.choices import Feed
from housetick.contracts.ownership import REGISTER, SCHEME, SchemeFigures, Surplus
from housetick.processors.ownership.declaration import DECLARATION, SCHEMES, SURPLUSES
from housetick.processors.ownership.model.indexed_scheme import Scheme
from housetick.processors.ownership.model.register import Register
from housetick.processors.ownership.questions import answers
from housetick.streaming.journal.state import State
from housetick.streaming.runtime.failures import Subject
from housetick.streaming.runtime.processor import Processor
from housetick.streaming.runtime.steps import Output, Step


def _subjects_moved(step: Step) -> list[Subject]:
    """Return what must be worked out again. A scheme may follow any feed, and a register any but interest rates."""
    is_release = step.is_release_of(*Feed)
    is_release_of_rates = step.is_release_of(Feed.RATES)
    schemes = step.definitions_moved(SCHEME, all_moved=is_release)
    registers = step.definitions_moved(REGISTER, all_moved=is_release and not is_release_of_rates)
    return [*schemes, *registers]


async def _work_out(step: Step, subject: Subject) -> Output:
    """Return the new result of one scheme or register. A result of None removes the old one."""
    name = subject.name
    if subject.kind == SCHEME:
        return Output(results={SCHEMES.key(name): _scheme_figures(step.state, name)})
    return Output(results={SURPLUSES.key(name): await _surplus(step.state, name)})


def _scheme_figures(state: State, name: str) -> SchemeFigures | None:
    scheme = state.definition(SCHEME, name, Scheme)
    if scheme is None:
        return None
    return scheme.figures(name, state.market)


async def _surplus(state: State, name: str) -> Surplus | None:
    register = state.definition(REGISTER, name, Register)
    if register is None:
        return None
    # A large register takes a while, and the service must go on answering meanwhile.
    return await asyncio.to_thread(register.surplus, name, state.market)


PROCESSOR = Processor(
    declaration=DECLARATION,
    feeds=tuple(Feed),
    moved=_subjects_moved,
    work_out=_work_out,
    answers=answers,
)
