"""What changes would do to every result. The services' own code runs here, on states that are never published.

This is a program, which `streaming/serving/previews.py` starts.
"""

import asyncio
import re
from collections.abc import AsyncIterator, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pkgutil import resolve_name
from typing import Any, cast

import polars as pl

from housetick import registry
from housetick.books.shard import Shard
from housetick.books.sums import Sums
from housetick.contracts.avro_names import avro_name
from housetick.contracts.declarations import ProcessorDeclaration
from housetick.contracts.effects import Effect, Preview, SupposedEvent
from housetick.contracts.records import to_json
from housetick.contracts.status import Failure
from housetick.market.releases import Offer, compare
from housetick.streaming.journal.contents import corrected_market
from housetick.streaming.journal.entries import Batch, Book, Change, Origin, Release
from housetick.streaming.journal.journal import Journal
from housetick.streaming.journal.ledger import Ledger
from housetick.streaming.journal.sales_indexes import uses_sales_index
from housetick.streaming.journal.shards import ShardStore
from housetick.streaming.journal.state import State
from housetick.streaming.journal.timeline import Timeline
from housetick.streaming.kafka.connection import connect
from housetick.streaming.runtime.processor import Processor
from housetick.streaming.runtime.result_log import ResultLog
from housetick.streaming.runtime.steps import Step
from housetick.streaming.runtime.tickets import Ticket
from housetick.streaming.runtime.tokens import Grant
from housetick.streaming.runtime.worker import Question
from housetick.streaming.serving.previews import PreviewRequest, Supposition
from housetick.streaming.serving.programs import answer_with

_SECONDS_TO_WAIT_FOR_RESULTS = 5.0
_PART_OF_A_KEY = re.compile(r"[^\t\n]+")
_NO_ORIGIN = Origin(source="", layout="", series=0)
_UNWRITTEN_TICKS = Batch(id="", count=1, sha256="", start=0, end=0)
"""A stand-in for a release's ticks. It has a count, because a processor ignores a release with none."""


@dataclass(frozen=True, slots=True, kw_only=True)
class _SupposedVersion:
    """An entry that is never written, with the states on either side of it."""

    entry: Change
    before: State
    after: State
    loans: pl.DataFrame | None = None
    """The loans of a book that is not on Kafka."""


async def _preview(request: PreviewRequest) -> Preview:
    async with connect(request.settings) as bus:
        timeline = Timeline(Journal(bus))
        state = await timeline.at(request.version)
        if any(supposed.change and uses_sales_index(supposed.change) for supposed in request.suppositions):
            state = await timeline.with_sales_index(state)
        ledger = Ledger()
        real = timeline.journal.ledger
        ledger.skip_to(
            request.version,
            non_cuts=real.non_cuts,
            next_change_offset=real.next_change_offset,
            last_cut_of=real.cuts.last_of,
        )
        versions = [
            _only_what_is_covered(version, request.grant)
            for version in _supposed_versions(state, ledger, request.suppositions)
        ]
        previews = []
        for declaration in registry.declarations():
            previews.append(await _Rehearsal(timeline, declaration, real_version=request.version).play(versions))
    return Preview(
        effects=tuple(effect for preview in previews for effect in preview.effects),
        events=tuple(event for preview in previews for event in preview.events),
        notes=tuple(note for preview in previews for note in preview.notes),
    )


def _supposed_versions(state: State, ledger: Ledger, suppositions: Sequence[Supposition]) -> Iterator[_SupposedVersion]:
    """Yield the version that each change would make. `ledger` is a spare copy, which is given the changes."""
    for supposition in suppositions:
        market = replace(state.market, version=state.version + 1)
        if supposition.offer:
            version = _supposed_release(state, supposition.offer)
        else:
            assert supposition.change
            ledger.take(supposition.change)
            if supposition.corrected:
                market = corrected_market(market, supposition.corrected)
            after = state.moved_on(market, ledger.inventory)
            version = _SupposedVersion(entry=supposition.change, before=state, after=after, loans=supposition.loans)
        yield version
        state = version.after


def _supposed_release(state: State, offer: Offer) -> _SupposedVersion:
    settled = offer.settled(state.market)
    comparison = compare(state.market, settled)
    market = replace(state.market.with_release(comparison.changes), version=state.version + 1)
    entry = Release(
        feed=settled.feed,
        previous="",
        origin=_NO_ORIGIN,
        ticks=_UNWRITTEN_TICKS,
        new_observations=comparison.new_observations,
        revised_observations=comparison.revised_observations,
    )
    return _SupposedVersion(entry=entry, before=state, after=replace(state, market=market))


def _only_what_is_covered(version: _SupposedVersion, grant: Grant) -> _SupposedVersion:
    """Leave out the books that a limited token may not see, so that none of them is worked out."""

    def covered(state: State) -> State:
        return replace(state, books={name: book for name, book in state.books.items() if grant.covers(name)})

    return replace(version, before=covered(version.before), after=covered(version.after))


class _Rehearsal:
    """One processor, run in this process from the results that its service has published."""

    def __init__(self, timeline: Timeline, declaration: ProcessorDeclaration, *, real_version: int) -> None:
        self._timeline = timeline
        self._declaration = declaration
        self._processor: Processor = resolve_name(declaration.processor)
        self._real_version = real_version
        self._log = ResultLog(timeline.journal.bus, declaration.name)

    async def play(self, versions: Sequence[_SupposedVersion]) -> Preview:
        """Take the processor through the versions, and return how its results would end up different."""
        notes = await self._read_published_results()
        published = self._processor.decoded(self._log)
        results = published
        events = []
        for version in versions:
            mistake = self._processor.mistake_in(
                version.entry, until=self._real_version, timeline=self._timeline, published=self._log
            )
            step = Step(
                entry=version.entry,
                earlier=version.before,
                state=version.after,
                results=results,
                total=partial(self._total, version),
                mistake=mistake,
            )
            output = await self._processor.advance(step)
            results = results | output.results
            events += [event.record for event in output.events]
        return Preview(
            effects=tuple(self._effects(before=published, after=results)),
            events=tuple(SupposedEvent(kind=avro_name(type(event)), body=to_json(event)) for event in events),
            notes=notes,
        )

    async def _read_published_results(self) -> tuple[str, ...]:
        """Read the service's latest results, and return any note on them. If it has ever run, it may catch up first."""
        log = self._log
        await log.bus.ensure(log.topic)
        await log.catch_up()
        if log.version:
            try:
                async with asyncio.timeout(_SECONDS_TO_WAIT_FOR_RESULTS):
                    await log.reach(self._real_version)
            except TimeoutError:
                service = self._declaration.name
                return (f"The {service} service is behind: the figures now are those of version {log.version}.",)
        return ()

    async def _total(self, version: _SupposedVersion, ticket: Ticket, book: Book) -> Sums:
        """Do the workers' job, one shard at a time, so that a large book need not fit in memory."""
        assert self._processor.answers
        answer = self._processor.answers()[ticket.question]
        sums_of_shards = []
        async for shard in self._shards(book, unwritten_loans=version.loans if book.id == version.entry.id else None):
            encoded = await asyncio.to_thread(answer, Question(ticket, version.after, shard))
            sums_of_shards.append(Sums.from_bytes(cast(bytes, encoded)))
        return Sums.total(sums_of_shards)

    async def _shards(self, book: Book, *, unwritten_loans: pl.DataFrame | None) -> AsyncIterator[Shard]:
        if unwritten_loans is not None:
            yield Shard.of(unwritten_loans)
            return
        store = ShardStore(self._timeline.journal)
        for shard_number in range(len(book.shards)):
            yield await store.at(book, shard_number, self._real_version)
            store.keep_only(lambda _shard: False)

    def _effects(self, *, before: Mapping[str, Any], after: Mapping[str, Any]) -> Iterator[Effect]:
        for key in sorted(after):
            old_figures = self._compared_figures(before.get(key), before)
            new_figures = self._compared_figures(after[key], after)
            result_name = "/".join(_PART_OF_A_KEY.findall(key))
            for figure in old_figures | new_figures:
                old = old_figures.get(figure)
                new = new_figures.get(figure)
                if old != new:
                    yield Effect(
                        service=self._declaration.name,
                        result=result_name,
                        figure=figure,
                        before=None if isinstance(old, str) else old,
                        after=None if isinstance(new, str) else new,
                        before_text=str(old) if isinstance(old, str) else None,
                        after_text=str(new) if isinstance(new, str) else None,
                    )

    def _compared_figures(self, result: object, all_results: Mapping[str, Any]) -> dict[str, Any]:
        """Return, by name, the known figures of a result that its declaration lists as worth comparing."""
        if isinstance(result, Failure):
            return {"reason": result.reason}
        kind = next((kind for kind in self._declaration.results if kind.record is type(result)), None)
        if kind is None:
            return {}
        unknown = set(kind.unknown_fields(result, all_results))
        figures: dict[str, Any] = {}
        for path in kind.compared:
            if path not in unknown:
                figures.update(_figures_at(result, path))
        return figures


def _figures_at(record: object, path: str, label: str = "") -> Iterator[tuple[str, Any]]:
    """Yield the name and value of each figure to which a dotted path leads.

    A dot leads into the record that a field holds. If it holds several, the dot leads into each, whose name is then
    added to the `label` of its figures. A field that holds a dictionary has several figures, each under its key.
    """
    if record is None:
        return
    field, _, rest_of_path = path.partition(".")
    value = getattr(record, field)
    if isinstance(value, Mapping):
        yield from ((label + name, figure) for name, figure in value.items())
    elif not rest_of_path:
        yield label + field, value
    elif isinstance(value, tuple):
        for member in value:
            yield from _figures_at(member, rest_of_path, label=f"{label}{member.name}: ")
    else:
        yield from _figures_at(value, rest_of_path, label=label)


if __name__ == "__main__":
    answer_with(_preview)
