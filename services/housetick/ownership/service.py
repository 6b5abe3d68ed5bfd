"""The ownership service: every scheme, and every register of retained shares."""

import asyncio

from housetick.bus.journal import Journal
from housetick.bus.processor import Output, Step, process
from housetick.bus.service import Service
from housetick.bus.timeline import Timeline
from housetick.choices import Feed
from housetick.ownership.indexed_scheme import Scheme
from housetick.ownership.records import KIND, REGISTER, SCHEME, SchemeFigures, Surplus
from housetick.ownership.register import Register


async def main(service: Service) -> None:
    await process(service, KIND, [SchemeFigures, Surplus], _advance, Timeline(Journal(service.bus)))


async def _advance(step: Step) -> Output:
    output, state, moved = Output(), step.state, step.releases(*Feed)
    for name in step.definitions_moved(SCHEME, moved):
        scheme = state.definition(SCHEME, name, Scheme)
        output.results[f"{SCHEME}/{name}"] = scheme and scheme.figures(name, state.market)
    for name in step.definitions_moved(REGISTER, moved and not step.releases(Feed.RATES)):
        register = state.definition(REGISTER, name, Register)
        output.results[f"{REGISTER}/{name}"] = register and await asyncio.to_thread(
            register.surplus, name, state.market
        )
    return output
