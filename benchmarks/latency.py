"""From publishing one tick to its event at a gRPC subscriber, beside a bare Kafka send and receive.

The whole of `housetick up` runs. Each tick is a new figure that moves York's target. It goes in either as a publisher
service sends it, or through the gateway's Publish RPC. The bare round trip is on the same broker, with the same
delivery guarantee. The three take turns, so that they meet the same conditions.
"""

import argparse
import asyncio
import time
from pathlib import Path

import numpy as np
from aiokafka import AIOKafkaConsumer, AIOKafkaProducer, TopicPartition
from live import a_stack, visiting

from housetick.client import Figures, Observation, Submission
from housetick.contracts.periods import month_label
from housetick.contracts.records import to_json
from housetick.operations.definitions import read_definitions
from housetick.streaming.journal.definitions import define
from housetick.streaming.kafka.topics import Topic

BARE = Topic("bare")
BY_PUBLISHER = "from a publisher to the event"
BY_RPC = "from the RPC to the event"
BARE_TRIP = "bare send and receive"
QUIET = 0.04
"""This many seconds pass between trials, so that whatever the last one set off can finish."""


def tick(series, value, month=0):
    return Submission((Figures(series, (Observation(month_label(2000 * 12 + month), value),)),))


async def timed(send, receive):
    await asyncio.sleep(QUIET)
    start = time.perf_counter()
    sending = asyncio.ensure_future(send)
    received = await receive
    elapsed = time.perf_counter() - start
    await sending
    return elapsed * 1000, received


async def apply_york(journal, client):
    await define(journal, {key: to_json(record) for key, record in read_definitions(Path("york")).items()})
    for series, value in (("halifax", 542), ("bcis", 287.3), ("land", 600_000)):
        await client.publish(tick(series, value))


async def measure(stack, ticks):
    async with visiting(stack) as (journal, releaser, client):
        bus = journal.bus
        settings = stack.settings
        await apply_york(journal, client)
        changes = client.watch_targets(after=(await client.targets()).cursor)
        await bus.ensure(BARE)
        consumer = AIOKafkaConsumer(bootstrap_servers=settings.brokers, auto_offset_reset="earliest")
        async with AIOKafkaProducer(bootstrap_servers=settings.brokers, enable_idempotence=True) as producer, consumer:
            consumer.assign([TopicPartition(bus.name(BARE), 0)])
            times = {BY_PUBLISHER: [], BY_RPC: [], BARE_TRIP: []}
            for trial in range(2 * ticks):
                await journal.catch_up()
                up, down = tick("halifax", 552.84, 2 * trial + 1), tick("halifax", 542, 2 * trial + 2)
                for route, send, target in (
                    (BY_PUBLISHER, releaser.publish(up.offer()), 28),
                    (BY_RPC, client.publish(down), 25),
                ):
                    elapsed, change = await timed(send, anext(changes))
                    assert change.new_target_pct == target
                    times[route].append(elapsed)
                elapsed, _ = await timed(producer.send_and_wait(bus.name(BARE), bytes(100)), consumer.getone())
                times[BARE_TRIP].append(elapsed)
    # The first half warms up Kafka's just-in-time compiler.
    percentiles = {route: np.percentile(trials[ticks:], [50, 99]) for route, trials in times.items()}
    print(f"{f'{ticks} ticks':<32}{'median ms':>10}{'x bare':>8}{'99th ms':>10}{'x bare':>8}")
    bare_median, bare_tail = percentiles[BARE_TRIP]
    for route, (median, tail) in percentiles.items():
        print(f"{route:<32}{median:10.2f}{median / bare_median:8.2f}{tail:10.2f}{tail / bare_tail:8.2f}")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--ticks", type=int, default=300)
    ticks = parser.parse_args().ticks
    with a_stack() as stack:
        asyncio.run(measure(stack, ticks))


if __name__ == "__main__":
    main()
