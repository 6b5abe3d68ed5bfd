"""Keeping the sales index up to date. Every copy of the service is a worker, and one of them also leads.

The leader is whichever has the first partition of the tickets. It keeps nothing of its own: the journal says what the
last release was made from, so after a crash the build is simply done again. If two lead at once, the ledger ignores
the second of their releases.
"""

import asyncio
import time

from prometheus_client import Gauge

from housetick.contracts.choices import Feed
from housetick.contracts.errors import FailedError
from housetick.market.sales_index import SalesIndex
from housetick.publishers.index.inputs import BuildInputs
from housetick.publishers.index.worker import TICKETS, IndexWorker, shards_in
from housetick.sales.building import joined, notes_on
from housetick.sales.local_index import one_blas_thread
from housetick.sales.revisions import changes_between
from housetick.sales.rows import SHARDS
from housetick.streaming.journal.batches import unwritten_batch, write_batch
from housetick.streaming.journal.entries import Batch, Origin, Release
from housetick.streaming.journal.journal import Journal
from housetick.streaming.journal.releasing import Releaser
from housetick.streaming.journal.sales_indexes import SalesIndexes, encode_index, index_release_at
from housetick.streaming.journal.signatures import Signature
from housetick.streaming.journal.timeline import Timeline
from housetick.streaming.kafka import topics
from housetick.streaming.runtime.agents import consume
from housetick.streaming.runtime.service import Service
from housetick.streaming.runtime.tickets import Dispatcher, Ticket

_LAYOUT = "sales index"
_LEADERS_PARTITION = 0
_SECONDS_BETWEEN_LOOKS = 1.0
"""Files often come several together, and one build then serves them all. It also keeps an idle service quiet."""
_BUILD_SECONDS = Gauge("housetick_index_last_build_seconds", "The time that the last build of the sales index took.")


async def main(service: Service) -> None:
    journal = Journal(service.bus, Signature.of_service(service.name))
    timeline = Timeline(journal, feeds=(Feed.HPI, Feed.GEOGRAPHY))
    leader = _Leader(service, timeline)
    with one_blas_thread():
        async with asyncio.TaskGroup() as tasks:
            tasks.create_task(leader.keep_index_current())
            worker = IndexWorker(service, timeline, tasks)

            def on_assigned(partitions: set[int]) -> None:
                worker.keep_only(partitions)
                leader.note_partitions(partitions)

            await consume(service, group="index-workers", handlers={TICKETS: worker.take}, on_assigned=on_assigned)


class _Leader:
    def __init__(self, service: Service, timeline: Timeline) -> None:
        self._service = service
        self._timeline = timeline
        self._journal = timeline.journal
        self._ledger = timeline.journal.ledger
        self._workers = Dispatcher(service.bus, TICKETS)
        self._is_leading = asyncio.Event()
        self._failed_fingerprint = ""
        self._last_release_id = ""
        self._last_index: SalesIndex | None = None
        """The index of the last release that this copy made, which saves reading it to count the next one's changes."""

    def note_partitions(self, partitions: set[int]) -> None:
        if _LEADERS_PARTITION in partitions:
            self._is_leading.set()
        else:
            self._is_leading.clear()

    async def keep_index_current(self) -> None:
        """Build the index whenever the sales, the house prices or the look-ups have moved. It runs for ever."""
        while True:
            await self._is_leading.wait()
            await self._journal.catch_up()
            if inputs := self._inputs_due():
                await self._build_or_hold(inputs)
                continue
            await self._journal.reach(self._ledger.version + 1)
            await asyncio.sleep(_SECONDS_BETWEEN_LOOKS)

    def _inputs_due(self) -> BuildInputs | None:
        if Feed.SALES not in self._ledger.latest:
            return None
        inputs = BuildInputs.latest(self._ledger)
        last = index_release_at(self._ledger, inputs.version)
        already_done = (self._failed_fingerprint, last.origin.fingerprint if last else "")
        return None if inputs.fingerprint in already_done else inputs

    async def _build_or_hold(self, inputs: BuildInputs) -> None:
        """A build that fails leaves the last index standing, and tells the operator as an unreadable file would."""
        try:
            await self._build(inputs)
        except FailedError as error:
            self._failed_fingerprint = inputs.fingerprint
            await Releaser(self._timeline).hold_unreadable(
                feed=Feed.SALES_INDEX,
                source=inputs.source,
                sha256=inputs.fingerprint,
                reason=f"The index could not be built, and the last one stands. {error}",
            )

    async def _build(self, inputs: BuildInputs) -> None:
        started = time.monotonic()
        self._service.log.info("building", source=inputs.source)
        last = index_release_at(self._ledger, inputs.version)
        market = (await self._timeline.at(inputs.version)).market
        ticket = Ticket(version=inputs.version, question="build", argument=inputs.fingerprint)
        answers = await self._workers.ask(ticket, range(SHARDS))
        sales_index = await asyncio.to_thread(joined, await shards_in(self._service.bus, answers), market)
        last_index = self._last_index if last and last.id == self._last_release_id else None
        last_index = last_index or await SalesIndexes(self._journal).at(inputs.version)
        changes = await asyncio.to_thread(changes_between, last_index, sales_index)
        release = Release(
            feed=Feed.SALES_INDEX,
            previous=last.id if last else "",
            origin=Origin(
                source=inputs.source, layout=_LAYOUT, series=len(sales_index.series), fingerprint=inputs.fingerprint
            ),
            ticks=await self._written(sales_index, last),
            new_observations=changes.new,
            revised_observations=changes.revised,
            notes=(inputs.files_note, *await asyncio.to_thread(notes_on, sales_index, market)),
        )
        await self._journal.catch_up()
        if self._ledger.latest_id(Feed.SALES) != inputs.sales_id:
            return  # The sales that it rests on may have been undone.
        if version := await self._journal.append(release):
            self._last_release_id = release.id
            self._last_index = SalesIndex(series=sales_index.series)
            _BUILD_SECONDS.set(time.monotonic() - started)
            self._service.log.info("released", version=version, series=release.origin.series, source=inputs.source)

    async def _written(self, sales_index: SalesIndex, last: Release | None) -> Batch:
        """Write the index's records, unless they are those of the last release, which can then be named again."""
        records = await asyncio.to_thread(encode_index, sales_index)
        unwritten, _messages = await asyncio.to_thread(unwritten_batch, records)
        if last and last.ticks.sha256 == unwritten.sha256:
            return last.ticks
        return await write_batch(self._service.bus, topics.ticks(Feed.SALES_INDEX), records)
