"""Consuming in a group, through a rebalance and on a broker that is frozen."""

import asyncio
import gc
import multiprocessing
import os
import signal
from concurrent.futures import ThreadPoolExecutor

import faust
from faust.types import TP

from housetick.contracts.errors import UnavailableError
from housetick.contracts.settings import Settings
from housetick.streaming.kafka import topics
from housetick.streaming.kafka.connection import Message, connect
from housetick.streaming.kafka.session import with_bus
from housetick.streaming.runtime.agents import consume
from housetick.streaming.runtime.service import Service
from tests.support.kafka import embedded
from tests.support.system import eventually


def freeze_the_broker_on_joining(address, pid, outcome):
    def freeze_the_broker(_partitions):
        os.kill(pid, signal.SIGSTOP)

    async def run():
        async with connect(Settings(brokers=address)) as bus:
            service = Service("worker", bus)
            handlers = {topics.JOURNAL: asyncio.Queue().put}
            try:
                await consume(service, group="stalled", handlers=handlers, on_assigned=freeze_the_broker)
            except UnavailableError as error:
                outcome.put((str(error), service.awaited))

    asyncio.run(run())


def test_a_consumer_that_cannot_begin_to_read_its_partitions_stops_and_was_never_ready(tmp_path):
    processes = multiprocessing.get_context("spawn")  # Faust's thread outlives a fault, so it gets its own process.
    outcome = processes.Queue()
    with embedded(tmp_path) as broker:
        consumer = processes.Process(
            target=freeze_the_broker_on_joining, args=(broker.address, broker.child.pid, outcome)
        )
        consumer.start()
        try:
            error, awaited = outcome.get(timeout=90)
        finally:
            consumer.kill()
            consumer.join()
            broker.child.signal(signal.SIGKILL)
    assert "stalled was given partitions, and has not begun to read them" in error
    assert awaited == {"worker: a place in the stalled group"}


def send_to_every_partition_during_a_rebalance(settings, delivered):
    """Have a second consumer join a first, and hold up that rebalance until the first has fetched a message."""
    topic = topics.tickets("portfolio")
    messages = [Message(b"first", partition=partition) for partition in range(settings.shards)]

    def send_once_the_partitions_are_shared(partitions):
        if len(partitions) == settings.shards:
            return
        with ThreadPoolExecutor() as thread:
            thread.submit(with_bus, lambda bus: bus.send(topic, messages), settings).result()
        consumers = [app.consumer for app in gc.get_objects() if type(app) is faust.App]
        kept = TP(f"{settings.prefix}.{topic.name}", min(partitions))
        eventually(lambda: any(kept in consumer.assignment() and consumer.highwater(kept) for consumer in consumers))

    async def note(delivery):
        delivered.append(delivery.partition)

    async def run():
        async with connect(settings) as bus, asyncio.TaskGroup() as tasks:
            first = Service("first", bus)
            tasks.create_task(consume(first, "shared", {topic: note}, on_assigned=send_once_the_partitions_are_shared))
            await asyncio.sleep(0)  # This lets it say what it is waiting for.
            await asyncio.to_thread(eventually, lambda: not first.awaited)
            tasks.create_task(consume(Service("second", bus), "shared", {topic: note}))

    asyncio.run(run())


def test_messages_that_come_during_a_rebalance_are_delivered_though_nothing_was_ever_committed(system):
    # A rebalance starts on a heartbeat. With this time-out, that is early in one of Faust's one-second fetches.
    settings = system.settings.model_copy(update={"session_timeout": 3.45})
    processes = multiprocessing.get_context("spawn")
    with processes.Manager() as shared:
        delivered = shared.list()
        consumers = processes.Process(target=send_to_every_partition_during_a_rebalance, args=(settings, delivered))
        consumers.start()
        try:
            assert eventually(lambda: set(delivered) == {0, 1, 2, 3})
        finally:
            consumers.kill()
            consumers.join()
