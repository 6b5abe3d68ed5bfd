"""Many tasks sending through one producer."""

import asyncio

from housetick.streaming.kafka.connection import Message
from housetick.streaming.kafka.reader import Reader
from housetick.streaming.kafka.topics import Topic


async def test_writers_that_crowd_each_other_out_all_deliver_once_and_in_order(bus):
    topic = Topic("crowded")
    await bus.ensure(topic)
    # This is how long a message waits for room, and so every wait runs out.
    bus._producer._client._request_timeout_ms = 0.01
    keys_by_writer = [[f"{writer}-{number}".encode() for number in range(10)] for writer in range(4)]

    async def write(keys):
        return await bus.send(topic, [Message(bytes(200_000), key=key) for key in keys])

    offsets_by_writer = await asyncio.gather(*map(write, keys_by_writer))
    stored_keys = []
    async with Reader(bus, topic) as reader:
        async for records in reader.range(0, await reader.end()):
            stored_keys += [record.key for record in records]
    assert len(stored_keys) == 40
    for keys, offsets in zip(keys_by_writer, offsets_by_writer, strict=True):
        assert [stored_keys[offset] for offset in sorted(offsets)] == keys
