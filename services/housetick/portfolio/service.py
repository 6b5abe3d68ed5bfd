"""The portfolio service: a processor that hands out tickets and adds up the replies, and a worker that takes them."""

import asyncio
from dataclasses import replace

from housetick.bus.events import Event
from housetick.bus.processor import Output, Processor, Step
from housetick.bus.tickets import Ticket
from housetick.choices import BookKind, Feed
from housetick.portfolio.limits import limit_changes
from housetick.portfolio.questions import answers, desk_in
from housetick.portfolio.records import CALIBRATION, KIND, LIMIT, SCENARIO, Valuation
from housetick.portfolio.risk import risk_from
from housetick.portfolio.risk_records import Risk

_FEEDS = (Feed.HPI, Feed.GEOGRAPHY)


async def _revalue(step: Step) -> Output:
    state = step.state
    months = {day and (day.year, day.month) for day in (step.earlier.market.day, state.market.day)}

    async def value(name: str) -> Output:
        sums = await step.total(Ticket(state.version, "sums", name), state.books[name])
        desk, before = await asyncio.to_thread(desk_in, state, name), step.results.get(f"risk/{name}")
        risk = risk_from(sums, desk, state.version, before)
        changes = limit_changes(before, risk, step.cause)
        risk = replace(risk, sequence=risk.sequence + len(changes))
        results = {f"valuation/{name}": desk.valuation(sums, state.version), f"risk/{name}": risk}
        return Output(results, [Event(name, change) for change in changes])

    all_moved = step.releases(*_FEEDS) or step.defines(KIND, SCENARIO, LIMIT, CALIBRATION) or len(months) > 1
    outputs = await asyncio.gather(*map(value, step.books(BookKind.MORTGAGE, all_moved)))
    results = {key: result for each in outputs for key, result in each.results.items()}
    return Output(results, [event for each in outputs for event in each.events])


_HEADLINES = {
    Valuation: ("as_at", "indexed_value", "weighted_ltv_pct", "negative_equity_loans", "unvalued_loans"),
    Risk: ("due_loans", "expected_loss", "scenarios.worst.sale_shortfall", "limits.value_pct", "bands.referred_loans"),
}
PROCESSOR = Processor(KIND, [BookKind.MORTGAGE], _FEEDS, _revalue, _HEADLINES, answers)
main = PROCESSOR.main
