"""What releases would do to every result. The services' own code runs here, on a market that is never published."""

import asyncio
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import astuple, dataclass, replace
from functools import partial
from itertools import islice, pairwise
from pkgutil import resolve_name
from typing import Any, cast

from housetick import registry
from housetick.books.sums import Sums
from housetick.contracts.avro_names import avro_name
from housetick.contracts.status import Failure
from housetick.market.releases import Offer, compare
from housetick.reports.terminal import pounds, say, show, show_table
from housetick.streaming.journal.entries import Batch, Book, Origin, Release
from housetick.streaming.journal.journal import Journal
from housetick.streaming.journal.shards import ShardStore
from housetick.streaming.journal.state import State
from housetick.streaming.journal.timeline import Timeline
from housetick.streaming.runtime.outputs import ResultLog
from housetick.streaming.runtime.processor import Processor
from housetick.streaming.runtime.steps import Step
from housetick.streaming.runtime.tickets import Ticket
from housetick.streaming.runtime.worker import Question

_WAIT_FOR_RESULTS = 5.0
_ROWS_SHOWN = 60


@dataclass(frozen=True, slots=True)
class Effect:
    service: str
    result: str
    figure: str
    before: int | float | str | None
    after: int | float | str | None


@dataclass(frozen=True, slots=True)
class Preview:
    effects: list[Effect]
    events: list[Any]

    def show(self) -> None:
        if not self.effects:
            show("No result would change.")
            return
        cells = (
            [pounds(cell) if isinstance(cell, float | None) else cell for cell in astuple(each)]
            for each in self.effects
        )
        show_table(("Service", "Result", "Figure", "Now", "Would be"), islice(cells, _ROWS_SHOWN), 3)
        if len(self.effects) > _ROWS_SHOWN:
            show(f"And {len(self.effects) - _ROWS_SHOWN:,} more, which --json lists.")
        for kind, count in Counter(avro_name(type(event)) for event in self.events).items():
            show(f"{kind} events that it would send: {count:,}.")


async def preview(journal: Journal, offers: Sequence[Offer]) -> Preview:
    """As if each were released in turn, even one that would be held."""
    states, entries, found = [await Timeline(journal).latest()], [], Preview([], [])
    unwritten = Batch("", 1, "", 0, 0)
    for offered in offers:
        market = states[-1].market
        comparison = compare(market, offer := offered.settled(market))
        if comparison.changes:
            market = replace(market.with_release(comparison.changes), version=market.version + 1)
            states.append(replace(states[-1], market=market))
            counts = {name: getattr(comparison, name) for name in ("new_observations", "revised_observations")}
            entries.append(Release(feed=offer.feed, previous="", origin=Origin("", "", 0), ticks=unwritten, **counts))
    for declaration in registry.declarations() if entries else ():
        name = declaration.name
        processor: Processor = resolve_name(declaration.processor)
        before = results = await _published(journal, processor, states[0].version)
        for entry, (earlier, state) in zip(entries, pairwise(states), strict=True):
            total = partial(_total, journal, processor, states[0].version, state)
            output = await processor.advance(Step(entry, earlier, state, results, total))
            results = results | output.results
            found.events.extend(event.record for event in output.events)
        compared = {kind.record: kind.compared for kind in declaration.results} | {Failure: ("reason",)}
        for key, result in sorted(results.items()):
            old, new = (dict(_figures(each, compared.get(type(each), ()))) for each in (before.get(key), result))
            changed = (figure for figure in old | new if old.get(figure) != new.get(figure))
            shown = "/".join(filter(None, key.split("\t")))
            found.effects.extend(Effect(name, shown, figure, old.get(figure), new.get(figure)) for figure in changed)
    return found


async def _published(journal: Journal, processor: Processor, version: int) -> dict[str, Any]:
    published = ResultLog(journal.bus, processor.kind)
    await journal.bus.ensure(published.topic)
    await published.catch_up()
    if published.version:
        try:
            async with asyncio.timeout(_WAIT_FOR_RESULTS):
                await published.reach(version)
        except TimeoutError:
            say(f"The {processor.kind} service is behind: the figures now are those of version {published.version}.")
    return processor.decoded(published)


async def _total(
    journal: Journal, processor: Processor, version: int, state: State, ticket: Ticket, book: Book
) -> Sums:
    """One shard at a time, so that a large book need not fit in memory."""
    assert processor.answers
    store, answer, parts = ShardStore(journal), processor.answers()[ticket.question], []
    for number in range(len(book.shards)):
        question = Question(ticket, state, await store.at(book, number, version))
        parts.append(Sums.from_bytes(cast(bytes, await asyncio.to_thread(answer, question))))
        store.keep_only(lambda _: False)
    return Sums.total(parts)


def _figures(record: Any, paths: Iterable[str], start: str = "") -> Iterator[tuple[str, Any]]:
    """A path's dots lead into the records within, and to each of a list by its name."""
    for name, _, rest in (path.partition(".") for path in paths if record is not None):
        inner = getattr(record, name)
        if not rest:
            yield start + name, inner
        elif isinstance(inner, tuple):
            for each in inner:
                yield from _figures(each, [rest], f"{start}{each.name}: ")
        else:
            yield from _figures(inner, [rest], start)
