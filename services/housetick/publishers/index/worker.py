"""Building one shard for each ticket. Faust's consumer group spreads the shards over the copies of the service.

A shard's series are too large for a reply. So they go on a topic of their own, and the reply says where.
"""

import asyncio
import zlib
from dataclasses import dataclass

from cachetools import TTLCache
from prometheus_client import Counter

from housetick.contracts.choices import Feed
from housetick.contracts.errors import FailedError, InputError
from housetick.contracts.records import from_json, to_json
from housetick.sales.building import BuiltShard, build_shard, shards_at_once
from housetick.sales.rows import SHARDS
from housetick.streaming.journal.batches import read_batch, write_batch
from housetick.streaming.journal.contents import Contents, decode_contents, encode_contents
from housetick.streaming.journal.entries import Batch, now
from housetick.streaming.journal.stored_sales import SalesShard, read_frame, write_frame
from housetick.streaming.journal.timeline import Timeline
from housetick.streaming.kafka import avro, topics
from housetick.streaming.kafka.connection import Bus, Message
from housetick.streaming.kafka.reader import Reader
from housetick.streaming.runtime.agents import Delivery
from housetick.streaming.runtime.failures import NOT_THE_SUBJECTS_FAULT, reason_for
from housetick.streaming.runtime.service import Service
from housetick.streaming.runtime.tickets import Reply, Ticket, partition_of, refusal_of

TICKETS = topics.tickets("index")
_BUILT_SHARDS = topics.Topic(f"{TICKETS.name}.shards", replayed=False)
_SECONDS_AN_ANSWER_IS_KEPT = 900
"""This is well within the hour for which Kafka keeps what an answer names."""
_SHARDS_BUILT = Counter("housetick_index_shards_built", "Shards of the sales index that this worker has built.")


@dataclass(frozen=True, slots=True, kw_only=True)
class _Answer:
    """Where each part of a BuiltShard has been written."""

    series: Batch
    postcodes: Batch
    totals: Batch


class IndexWorker:
    """Answers tickets from the shards of sales that it holds.

    A ticket is acknowledged as soon as it is queued. If the worker then dies, the leader sends it again.
    """

    def __init__(self, service: Service, timeline: Timeline, tasks: asyncio.TaskGroup) -> None:
        self._service = service
        self._timeline = timeline
        self._tasks = tasks
        self._lane = asyncio.Semaphore(shards_at_once())
        self._shards: dict[int, SalesShard] = {}
        self._queued: dict[str, Ticket] = {}
        """The tickets that are queued or in hand, by id, as each was last sent."""
        self._answers: TTLCache[tuple[str, int], bytes] = TTLCache(maxsize=SHARDS, ttl=_SECONDS_AN_ANSWER_IS_KEPT)
        """The last answers, by the inputs' fingerprint and the shard. A new leader asks for the same again."""

    def keep_only(self, our_partitions: set[int]) -> None:
        """Forget the shards that a rebalance has given to other workers."""
        partitions = self._service.bus.partitions(TICKETS)
        self._shards = {
            number: shard
            for number, shard in self._shards.items()
            if partition_of("", number, partitions=partitions) in our_partitions
        }

    async def take(self, delivery: Delivery) -> None:
        try:
            ticket = avro.decode(delivery.value, Ticket)
        except InputError as error:  # Whoever needs a reply asks again, so nothing is lost.
            self._service.log.warning("skipped an unreadable ticket", cause=str(error))
            return
        if ticket.id not in self._queued:
            self._tasks.create_task(self._answer_in_turn(ticket.id))
        self._queued[ticket.id] = ticket

    async def _answer_in_turn(self, ticket_id: str) -> None:
        async with self._lane:
            ticket = self._queued[ticket_id]
            is_overdue = ticket.deadline is not None and ticket.deadline < now()
            if not ticket.withdrawn and not is_overdue:
                reply = avro.encode(await self._reply(ticket))
                await self._service.bus.send(topics.replies(TICKETS), [Message(reply, key=ticket_id)])
        del self._queued[ticket_id]

    async def _reply(self, ticket: Ticket) -> Reply:
        """A ticket that stopped the worker would come again at each restart, so a fault becomes a refusal."""
        key = (ticket.argument, ticket.shard or 0)
        try:
            if key not in self._answers:
                self._answers[key] = await self._build(ticket.shard or 0, version=ticket.version)
            return Reply(ticket=ticket.id, answer=self._answers[key])
        except NOT_THE_SUBJECTS_FAULT:
            raise
        except Exception as error:
            self._service.log.exception("a shard could not be built", shard=ticket.shard, version=ticket.version)
            return refusal_of(ticket, FailedError(reason_for(error, self._service.name)))

    async def _build(self, shard: int, *, version: int) -> bytes:
        bus = self._service.bus
        market = (await self._timeline.at(version)).market
        sales = await self._shards.setdefault(shard, SalesShard(self._timeline.journal, shard)).at(version)
        built = await asyncio.to_thread(build_shard, sales, market)
        series_parts = await asyncio.to_thread(list, encode_contents(Contents(series=built.series)))
        answer = _Answer(
            series=await write_batch(bus, _BUILT_SHARDS, (("series", part) for part in series_parts)),
            postcodes=await write_frame(bus, _BUILT_SHARDS, built.postcodes),
            totals=await write_frame(bus, _BUILT_SHARDS, built.totals),
        )
        _SHARDS_BUILT.inc()
        return zlib.compress(to_json(answer).encode())


async def shards_in(bus: Bus, answers: list[bytes]) -> list[BuiltShard]:
    """Read the shards that some workers' answers name."""
    shards = []
    async with Reader(bus, _BUILT_SHARDS) as reader:
        for answer in (from_json(_Answer, encoded) for encoded in answers):
            series_parts = await read_batch(reader, answer.series)
            contents = await asyncio.to_thread(decode_contents, series_parts, Feed.SALES_INDEX)
            postcodes = await read_frame(reader, answer.postcodes)
            totals = await read_frame(reader, answer.totals)
            shards.append(BuiltShard(series=contents.series, postcodes=postcodes, totals=totals))
    return shards
