"""Consuming in a group, with an embedded Faust app. Faust shares out the partitions and keeps our place."""

import asyncio
import tempfile
from collections.abc import Awaitable, Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

import faust
from mode import CrashingSupervisor

from housetick.contracts.errors import UnavailableError
from housetick.contracts.settings import Settings
from housetick.streaming.kafka.connection import CONSUMER_METADATA_MILLISECONDS, IDLE_FETCHER_SECONDS
from housetick.streaming.kafka.security import ssl_context
from housetick.streaming.kafka.topics import Topic
from housetick.streaming.runtime.service import Service

_SECONDS_BETWEEN_HEALTH_CHECKS = 2
_SECONDS_BETWEEN_REBALANCE_CHECKS = 0.02
_SECONDS_TO_STOP = 3
_LONG_POLL_MILLISECONDS = 3000
_HEARTBEATS_A_SESSION = 3
_MOST_SECONDS_BETWEEN_HEARTBEATS = 2
_SECONDS_BETWEEN_COMMITS = 3
_SHORTEST_REQUEST_TIMEOUT_SECONDS = 10


@dataclass(frozen=True, slots=True)
class Delivery:
    """A message that Faust has delivered."""

    partition: int
    offset: int
    value: bytes | None


Handler = Callable[[Delivery], Awaitable[None]]


async def consume(
    service: Service,
    group: str,
    handlers: Mapping[Topic, Handler],
    on_assigned: Callable[[set[int]], None] = lambda partitions: None,
) -> None:
    """Hand each message to its topic's handler, in order, and acknowledge it when that returns.

    It runs until a handler or Faust fails, and then raises. A message can come twice, even on a clean rebalance, so
    a handler must be harmless to repeat. `on_assigned` is given this process's partitions after each rebalance.
    """
    mark_joined = service.waiting_for(f"a place in the {group} group")
    await service.bus.ensure(*handlers)
    with tempfile.TemporaryDirectory(prefix="housetick-") as scratch:
        app = _faust_app(service.bus.settings, group, scratch)
        _rewind_even_without_a_commit(app)
        handler_fault: asyncio.Future[None] = asyncio.get_running_loop().create_future()
        for topic, handler in handlers.items():
            register_agent = app.agent(app.topic(service.bus.name(topic)), name=topic.name)
            register_agent(_agent(handler, handler_fault))
        resuming: asyncio.Task[None] | None = None

        async def after_rebalance(_app: object, assigned: set[Any], **_: object) -> None:
            nonlocal resuming
            _quieten_when_idle(app)
            on_assigned({topic_partition.partition for topic_partition in assigned})
            resuming = asyncio.create_task(_until_reading(app, app.rebalancing_count, mark_joined))

        app.on_partitions_assigned.connect(after_rebalance)
        starting = asyncio.create_task(app.start())
        try:
            while not handler_fault.done():
                await asyncio.wait([handler_fault], timeout=_SECONDS_BETWEEN_HEALTH_CHECKS)
                if resuming and resuming.done():
                    resuming.result()  # This raises if Faust never began to read.
                if cause := _why_dead(app, starting):
                    raise UnavailableError(f"The Kafka consumer for {group} has stopped: {cause!r}")
            handler_fault.result()
        finally:
            # A clean stop leaves the group at once. With the broker away it would take a minute.
            with suppress(Exception):
                await asyncio.wait([asyncio.create_task(app.stop())], timeout=_SECONDS_TO_STOP)


def _faust_app(settings: Settings, group: str, scratch: str) -> Any:
    """Return an app that only consumes raw bytes. It has no tables, serves nothing and creates no topics."""
    return faust.App(
        f"{settings.prefix}.{group}",
        broker=[f"kafka://{address}" for address in settings.brokers.split(",")],
        broker_credentials=_credentials(settings),
        datadir=scratch,
        store="memory://",
        web_enabled=False,
        key_serializer="raw",
        value_serializer="raw",
        topic_allow_declare=False,
        topic_disable_leader=True,
        # An agent that fails must stop the app, and a rebalance must not wait for what it has not acknowledged.
        agent_supervisor=CrashingSupervisor,
        stream_wait_empty=False,
        # Faust's own limit is 4,096 messages, however large they are.
        stream_buffer_maxsize=256,
        stream_recovery_delay=0,
        consumer_auto_offset_reset="earliest",
        consumer_metadata_max_age_ms=CONSUMER_METADATA_MILLISECONDS,
        # The session's time-out is how long a standby takes to replace a dead copy, so it is short. That of a
        # rebalance is long, or two busy workers could evict each other for ever.
        broker_session_timeout=settings.session_timeout,
        broker_heartbeat_interval=min(
            settings.session_timeout / _HEARTBEATS_A_SESSION, _MOST_SECONDS_BETWEEN_HEARTBEATS
        ),
        broker_rebalance_timeout=60,
        broker_request_timeout=max(settings.session_timeout, _SHORTEST_REQUEST_TIMEOUT_SECONDS),
        broker_commit_interval=_SECONDS_BETWEEN_COMMITS,
        loop=asyncio.get_running_loop(),
    )


def _rewind_even_without_a_commit(app: Any) -> None:
    """Have an app go back to the start of any partition for which its group has yet to commit an offset.

    Faust throws away what it fetches during a rebalance, and seeks to the committed offsets to fetch it again. Where
    there is none it stays where it is, and those messages would never be delivered.
    """
    thread = app.consumer._thread

    async def rewind() -> Any:
        consumer = thread._consumer
        committed = await consumer.seek_to_committed()
        # Another rebalance may have begun meanwhile, and taken some of the partitions.
        ours = consumer.assignment()
        without_a_commit = [partition for partition, offset in committed.items() if partition in ours and not offset]
        if without_a_commit:
            await consumer.seek_to_beginning(*without_a_commit)
        return committed

    thread.seek_to_committed = partial(thread.call_thread, rewind)


def _quieten_when_idle(app: Any) -> None:
    """Have an idle app wake, and ask Kafka for messages, less often. Faust has no settings for these."""
    fetcher = app.consumer._thread._consumer._fetcher
    fetcher._fetcher_timeout = IDLE_FETCHER_SECONDS
    fetcher._fetch_max_wait_ms = _LONG_POLL_MILLISECONDS


def _credentials(settings: Settings) -> Any:
    """Return the TLS and SASL settings as credentials, which is the only form in which Faust heeds them."""
    context = ssl_context(settings)
    if settings.kafka_password is None:
        return None if context is None else faust.SSLCredentials(context)
    password = settings.kafka_password.get_secret_value()
    return faust.SASLCredentials(
        username=settings.kafka_user, password=password, ssl_context=context, mechanism=settings.kafka_mechanism
    )


def _agent(handler: Handler, fault: asyncio.Future[None]) -> Callable[[Any], Awaitable[None]]:
    """Return a Faust agent that runs a handler, and puts the first exception that it raises into `fault`."""

    async def agent(stream: Any) -> None:
        # Left to itself, Faust acknowledges an event even when its agent raises.
        async for event in stream.noack().events():
            message = event.message
            try:
                await handler(Delivery(partition=message.partition, offset=message.offset, value=message.value))
            except Exception as error:
                if not fault.done():
                    fault.set_exception(error)
                await asyncio.Event().wait()  # Take nothing more: the process is about to stop.
            await stream.ack(event)

    return agent


async def _until_reading(app: Any, rebalance: int, mark_joined: Callable[[], None]) -> None:
    """Wait for Faust to begin reading after the rebalance of this number, and raise if it does not.

    If Kafka is slow to say where the group left off, Faust gives up for good, and still keeps the partitions.
    """
    try:
        async with asyncio.timeout(app.conf.broker_request_timeout + 1):
            while app.rebalancing:
                if app.rebalancing_count != rebalance:
                    return  # The next assignment is watched in its turn.
                await asyncio.sleep(_SECONDS_BETWEEN_REBALANCE_CHECKS)
    except TimeoutError:
        raise UnavailableError(f"{app.conf.name} was given partitions, and has not begun to read them.") from None
    mark_joined()


def _why_dead(app: Any, starting: asyncio.Task[None]) -> object:
    """Return the reason that an app has stopped, or None if it has not.

    When its consumer thread dies, a Faust app lives on and looks healthy, so the thread has to be asked too.
    """
    if not starting.done():
        return app.crash_reason
    thread = app.consumer._thread
    if error := starting.exception() or app.crash_reason or thread.crash_reason:
        return error
    return "thread ended" if thread.should_stop else None
