"""Consuming in a group, on a broker of its own that can be frozen."""

import asyncio
import multiprocessing
import os
import signal

from housetick.contracts.errors import UnavailableError
from housetick.contracts.settings import Settings
from housetick.streaming.kafka import topics
from housetick.streaming.kafka.connection import connect
from housetick.streaming.runtime.agents import consume
from housetick.streaming.runtime.service import Service
from tests.support.kafka import embedded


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
