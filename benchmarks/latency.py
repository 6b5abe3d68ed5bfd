"""From publishing one tick to its event at a gRPC subscriber, beside a bare Kafka send and receive.

The whole of `housetick up` runs. Each tick goes in through the Publish RPC and moves York's target. The bare round trip
is on the same broker, with the same delivery guarantee. The two take turns, so that they meet the same conditions.
"""

import argparse
import asyncio
import tempfile
import time
from pathlib import Path

import numpy as np
from aiokafka import AIOKafkaConsumer, AIOKafkaProducer, TopicPartition

from housetick.bus.connection import connect
from housetick.bus.definitions import define
from housetick.bus.journal import Journal
from housetick.bus.topics import Topic
from housetick.client import AsyncClient, Figures, Observation, Submission
from housetick.definitions import read_definitions
from housetick.local.stack import running
from housetick.records import to_json

BARE = Topic("bare")
QUIET = 0.03
"""Seconds between trials, for what the last one set off to finish."""


def tick(series, value):
    return Submission((Figures(series, (Observation("2025-01", value),)),))


async def timed(send, receive):
    await asyncio.sleep(QUIET)
    start = time.perf_counter()
    sending = asyncio.ensure_future(send)
    received = await receive
    elapsed = time.perf_counter() - start
    await sending
    return elapsed * 1000, received


async def measure(settings, ticks):
    async with connect(settings) as bus, AsyncClient(settings.gateway) as client:
        await define(Journal(bus), {key: to_json(record) for key, record in read_definitions(Path("york")).items()})
        for series, value in (("halifax", 542), ("bcis", 287.3), ("land", 600_000)):
            await client.publish(tick(series, value))
        changes = client.watch_targets(after=(await client.targets()).cursor)
        await bus.ensure(BARE)
        consumer = AIOKafkaConsumer(bootstrap_servers=settings.brokers, auto_offset_reset="earliest")
        async with AIOKafkaProducer(bootstrap_servers=settings.brokers, enable_idempotence=True) as producer, consumer:
            consumer.assign([TopicPartition(bus.name(BARE), 0)])
            ours, bare = [], []
            for trial in range(2 * ticks):
                price, target = (542, 25) if trial % 2 else (552.84, 28)
                elapsed, change = await timed(client.publish(tick("halifax", price)), anext(changes))
                assert change.new_target_pct == target
                ours.append(elapsed)
                bare.append((await timed(producer.send_and_wait(bus.name(BARE), bytes(100)), consumer.getone()))[0])
    # The first half warms up Kafka's just-in-time compiler.
    ours, bare = (np.percentile(times[ticks:], [50, 99]) for times in (ours, bare))
    print(f"{f'{ticks} ticks':<34}{'median':>10}{'99th':>10}")
    print(f"{'tick to event, ms':<34}{ours[0]:10.2f}{ours[1]:10.2f}")
    print(f"{'bare send and receive, ms':<34}{bare[0]:10.2f}{bare[1]:10.2f}")
    print(f"{'ratio':<34}{ours[0] / bare[0]:10.2f}{ours[1] / bare[1]:10.2f}")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--ticks", type=int, default=500)
    parser.add_argument("--port-base", type=int, default=7500)
    given = parser.parse_args()
    alone = {"prefix": f"bench-{time.time_ns()}", "clock": "manual"}
    with tempfile.TemporaryDirectory() as folder, running(Path(folder), given.port_base, print, **alone) as stack:
        asyncio.run(measure(stack.settings, given.ticks))


if __name__ == "__main__":
    main()
