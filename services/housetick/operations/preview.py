"""What releases would do to every result. The services' own code runs here, on a market that is never published."""

import asyncio
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pkgutil import resolve_name
from typing import Any, cast

from housetick import registry
from housetick.books.sums import Sums
from housetick.contracts.declarations import ProcessorDeclaration
from housetick.contracts.status import Failure
from housetick.market.releases import Offer, compare
from housetick.operations.effects import Effect, Preview
from housetick.streaming.journal.entries import Batch, Book, Origin, Release
from housetick.streaming.journal.journal import Journal
from housetick.streaming.journal.session import with_journal
from housetick.streaming.journal.shards import ShardStore
from housetick.streaming.journal.state import State
from housetick.streaming.journal.timeline import Timeline
from housetick.streaming.runtime.outputs import ResultLog
from housetick.streaming.runtime.processor import Processor
from housetick.streaming.runtime.steps import Step
from housetick.streaming.runtime.tickets import Ticket
from housetick.streaming.runtime.worker import Question

_SECONDS_TO_WAIT_FOR_RESULTS = 5.0
_BETWEEN_PARTS_OF_A_KEY = "\t"
_NO_ORIGIN = Origin(source="", layout="", series=0)
_UNWRITTEN_TICKS = Batch(id="", count=1, sha256="", start=0, end=0)
"""A stand-in for a release's ticks. It has a count, because a processor ignores a release with none."""


@dataclass(frozen=True, slots=True, kw_only=True)
class _SupposedRelease:
    """A release that is never written, with the states on either side of it."""

    entry: Release
    before: State
    after: State


def preview(offers: Sequence[Offer], say: Callable[[str], None]) -> Preview:
    """Work out what offers would do if each were released in turn, even one that would be held."""
    return with_journal(lambda journal: _preview(journal, offers, say))


async def _preview(journal: Journal, offers: Sequence[Offer], say: Callable[[str], None]) -> Preview:
    real_state = await Timeline(journal).latest()
    releases = list(_supposed_releases(real_state, offers))
    if not releases:
        return Preview(effects=[], events=[])

    effects: list[Effect] = []
    events: list[Any] = []
    for declaration in registry.declarations():
        rehearsal = _Rehearsal(journal, declaration, real_version=real_state.version)
        changes = await rehearsal.play(releases, say)
        effects += changes.effects
        events += changes.events
    return Preview(effects=effects, events=events)


def _supposed_releases(state: State, offers: Sequence[Offer]) -> Iterator[_SupposedRelease]:
    """Yield the release that each offer would make, leaving out any that would change nothing."""
    for offer in offers:
        settled = offer.settled(state.market)
        comparison = compare(state.market, settled)
        if not comparison.changes:
            continue
        market = replace(state.market.with_release(comparison.changes), version=state.market.version + 1)
        entry = Release(
            feed=settled.feed,
            previous="",
            origin=_NO_ORIGIN,
            ticks=_UNWRITTEN_TICKS,
            new_observations=comparison.new_observations,
            revised_observations=comparison.revised_observations,
        )
        release = _SupposedRelease(entry=entry, before=state, after=replace(state, market=market))
        yield release
        state = release.after


class _Rehearsal:
    """One processor, run in this process from the results that its service has published."""

    def __init__(self, journal: Journal, declaration: ProcessorDeclaration, *, real_version: int) -> None:
        self._journal = journal
        self._declaration = declaration
        self._processor: Processor = resolve_name(declaration.processor)
        self._real_version = real_version

    async def play(self, releases: Sequence[_SupposedRelease], say: Callable[[str], None]) -> Preview:
        """Take the processor through the releases, and return how its results would end up different."""
        published = await self._published_results(say)
        results = published
        events = []
        for release in releases:
            step = Step(
                entry=release.entry,
                earlier=release.before,
                state=release.after,
                results=results,
                total=partial(self._total, release.after),
            )
            output = await self._processor.advance(step)
            results = results | output.results
            events += [event.record for event in output.events]
        return Preview(effects=list(self._effects(before=published, after=results)), events=events)

    async def _published_results(self, say: Callable[[str], None]) -> dict[str, Any]:
        """Return the service's latest results. If it has ever run, it is given a moment to catch up."""
        service = self._processor.kind
        log = ResultLog(self._journal.bus, service)
        await self._journal.bus.ensure(log.topic)
        await log.catch_up()
        if log.version:
            try:
                async with asyncio.timeout(_SECONDS_TO_WAIT_FOR_RESULTS):
                    await log.reach(self._real_version)
            except TimeoutError:
                say(f"The {service} service is behind: the figures now are those of version {log.version}.")
        return self._processor.decoded(log)

    async def _total(self, state: State, ticket: Ticket, book: Book) -> Sums:
        """Do the workers' job, one shard at a time, so that a large book need not fit in memory."""
        assert self._processor.answers
        answer = self._processor.answers()[ticket.question]
        store = ShardStore(self._journal)
        sums_of_shards = []
        for shard_number in range(len(book.shards)):
            question = Question(ticket, state, await store.at(book, shard_number, self._real_version))
            encoded = await asyncio.to_thread(answer, question)
            sums_of_shards.append(Sums.from_bytes(cast(bytes, encoded)))
            store.keep_only(lambda _shard: False)
        return Sums.total(sums_of_shards)

    def _effects(self, *, before: Mapping[str, Any], after: Mapping[str, Any]) -> Iterator[Effect]:
        for key in sorted(after):
            old_figures = self._compared_figures(before.get(key))
            new_figures = self._compared_figures(after[key])
            result_name = "/".join(part for part in key.split(_BETWEEN_PARTS_OF_A_KEY) if part)
            for figure in old_figures | new_figures:
                old = old_figures.get(figure)
                new = new_figures.get(figure)
                if old != new:
                    yield Effect(
                        service=self._declaration.name, result=result_name, figure=figure, before=old, after=new
                    )

    def _compared_figures(self, result: object) -> dict[str, Any]:
        """Return, by name, the figures of a result that its declaration lists as worth comparing."""
        paths_by_record = {kind.record: kind.compared for kind in self._declaration.results} | {Failure: ("reason",)}
        figures: dict[str, Any] = {}
        for path in paths_by_record.get(type(result), ()):
            figures.update(_figures_at(result, path))
        return figures


def _figures_at(record: object, path: str, label: str = "") -> Iterator[tuple[str, Any]]:
    """Yield the name and value of each figure to which a dotted path leads.

    A dot leads into the record that a field holds. If it holds several, the dot leads into each, whose name is then
    added to the `label` of its figures.
    """
    if record is None:
        return
    field, _, rest_of_path = path.partition(".")
    value = getattr(record, field)
    if not rest_of_path:
        yield label + field, value
    elif isinstance(value, tuple):
        for member in value:
            yield from _figures_at(member, rest_of_path, label=f"{label}{member.name}: ")
    else:
        yield from _figures_at(value, rest_of_path, label=label)
