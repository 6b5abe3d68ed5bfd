"""Requests to a broker that is slow to answer."""

import signal

from aiokafka.errors import RequestTimedOutError

from housetick.contracts.settings import Settings
from housetick.streaming.kafka import topics
from housetick.streaming.kafka.connection import connect
from tests.support.kafka import embedded


async def test_a_lone_broker_that_misses_one_request_is_asked_again(tmp_path, monkeypatch):
    with embedded(tmp_path) as broker:
        async with connect(Settings(brokers=broker.address)) as bus:
            await bus.ensure(topics.JOURNAL)
            list_topics = bus._admin.list_topics
            time_outs = []

            async def thaw_the_broker_after_a_time_out():
                try:
                    return await list_topics()
                except RequestTimedOutError as time_out:
                    time_outs.append(time_out)
                    raise
                finally:
                    broker.child.signal(signal.SIGCONT)

            monkeypatch.setattr(bus._admin, "list_topics", thaw_the_broker_after_a_time_out)
            broker.child.signal(signal.SIGSTOP)
            assert await bus.topic_names() == ["journal"]
            assert len(time_outs) == 1
