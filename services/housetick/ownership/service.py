"""The ownership service: every scheme, and every register of retained shares."""

import asyncio

from housetick.bus.processor import Output, Processor, Step
from housetick.choices import Feed
from housetick.ownership.indexed_scheme import Scheme
from housetick.ownership.records import KIND, REGISTER, SCHEME, SchemeFigures, Surplus
from housetick.ownership.register import Register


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


_HEADLINES = {SchemeFigures: ("value", "first_year_cost", "grant_requirement"), Surplus: ("total_surplus",)}
PROCESSOR = Processor(KIND, [SCHEME, REGISTER], tuple(Feed), _advance, _HEADLINES)
main = PROCESSOR.main
