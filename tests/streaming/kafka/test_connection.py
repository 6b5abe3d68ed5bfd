import asyncio

from housetick.streaming.kafka.connection import Message
from housetick.streaming.kafka.reader import Reader
from housetick.streaming.kafka.topics import Topic


async def test_writers_that_crowd_each_other_out_all_deliver_once_and_in_order(bus):
    await bus.ensure(topic := Topic("crowded"))
    # This is how long a message waits for room, and so every wait runs out.
    bus._producer._client._request_timeout_ms = 0.01
    keys = [[f"{writer}-{at}".encode() for at in range(10)] for writer in range(4)]
    offsets = await asyncio.gather(*(bus.send(topic, [Message(bytes(200_000), key) for key in own]) for own in keys))
    async with Reader(bus, topic) as reader:
        stored = [record.key async for batch in reader.range(0, await reader.end()) for record in batch]
    assert len(stored) == 40
    assert [[stored[offset] for offset in sorted(own)] for own in offsets] == keys
