"""Consuming in a group, with an embedded Faust app. Faust shares out the partitions and keeps our place."""

import asyncio
import tempfile
from collections.abc import Awaitable, Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import faust
from mode import CrashingSupervisor

from housetick.contracts.errors import UnavailableError
from housetick.contracts.settings import Settings
from housetick.streaming.kafka.security import ssl_context
from housetick.streaming.kafka.topics import Topic
from housetick.streaming.runtime.service import Service


@dataclass(frozen=True, slots=True)
class Delivery:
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
    """Hand each message to its topic's handler, in order, and acknowledge it when that returns. Runs until a fault.

    A message can come twice, even on a clean rebalance, so handlers must be harmless to repeat.
    """
    joined = service.waiting_for(f"a place in the {group} group")
    await service.bus.ensure(*handlers)
    with tempfile.TemporaryDirectory(prefix="housetick-") as scratch:
        app = _app(service, group, scratch)
        fault: asyncio.Future[None] = asyncio.get_running_loop().create_future()
        for topic, handler in handlers.items():
            app.agent(app.topic(service.bus.name(topic)), name=topic.name)(_agent(handler, fault))
        resuming: asyncio.Task[None] | None = None

        async def assigned(_: object, partitions: set[Any], **__: object) -> None:
            nonlocal resuming
            on_assigned({each.partition for each in partitions})
            resuming = asyncio.create_task(_until_reading(app, app.rebalancing_count, joined))

        app.on_partitions_assigned.connect(assigned)
        starting = asyncio.create_task(app.start())
        try:
            while not fault.done():
                await asyncio.wait([fault], timeout=0.5)
                if resuming and resuming.done():
                    resuming.result()
                if cause := _why_dead(app, starting):
                    raise UnavailableError(f"The Kafka consumer for {group} has stopped: {cause!r}")
            fault.result()
        finally:
            # A clean stop leaves the group at once. With the broker away it would take a minute.
            with suppress(Exception):
                await asyncio.wait([asyncio.create_task(app.stop())], timeout=3)


def _app(service: Service, group: str, scratch: str) -> Any:
    settings = service.bus.settings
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
        agent_supervisor=CrashingSupervisor,
        stream_wait_empty=False,
        stream_buffer_maxsize=256,
        stream_recovery_delay=0,
        consumer_auto_offset_reset="earliest",
        consumer_metadata_max_age_ms=5000,
        broker_session_timeout=settings.session_timeout,
        broker_heartbeat_interval=min(settings.session_timeout / 4, 1),
        broker_rebalance_timeout=60,
        broker_request_timeout=max(settings.session_timeout, 10),
        broker_commit_interval=1,
        loop=asyncio.get_running_loop(),
    )


def _credentials(settings: Settings) -> Any:
    context = ssl_context(settings)
    if settings.kafka_password is None:
        return context and faust.SSLCredentials(context)
    password = settings.kafka_password.get_secret_value()
    return faust.SASLCredentials(
        username=settings.kafka_user, password=password, ssl_context=context, mechanism=settings.kafka_mechanism
    )


def _agent(handler: Handler, fault: asyncio.Future[None]) -> Callable[[Any], Awaitable[None]]:
    async def agent(stream: Any) -> None:
        # Left to itself, Faust acknowledges an event even when its agent raises.
        async for event in stream.noack().events():
            message = event.message
            try:
                await handler(Delivery(message.partition, message.offset, message.value))
            except Exception as error:
                if not fault.done():
                    fault.set_exception(error)
                await asyncio.Event().wait()  # Take nothing more: the process is about to stop.
            await stream.ack(event)

    return agent


async def _until_reading(app: Any, rebalance: int, joined: Callable[[], None]) -> None:
    """If Kafka is slow to say where the group left off, Faust gives up for good, and still keeps the partitions."""
    try:
        async with asyncio.timeout(app.conf.broker_request_timeout + 1):
            while app.rebalancing:
                if app.rebalancing_count != rebalance:
                    return  # The next assignment is watched in its turn.
                await asyncio.sleep(0.02)
    except TimeoutError:
        raise UnavailableError(f"{app.conf.name} was given partitions, and has not begun to read them.") from None
    joined()


def _why_dead(app: Any, starting: asyncio.Task[None]) -> object:
    """When its consumer thread dies, a Faust app lives on and looks healthy."""
    if not starting.done():
        return app.crash_reason
    thread = app.consumer._thread
    return starting.exception() or app.crash_reason or thread.crash_reason or (thread.should_stop and "thread ended")
