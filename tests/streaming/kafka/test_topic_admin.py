"""Checking the settings of a topic that already exists."""

import pytest
from aiokafka.admin import NewTopic

from housetick.contracts.errors import InputError
from housetick.streaming.kafka import topics


@pytest.mark.parametrize(("partitions", "cause"), [(1, "retention.ms=604800000"), (2, "needs exactly one")])
async def test_a_topic_that_would_lose_or_reorder_entries_is_refused(bus, partitions, cause):
    await bus._admin.create_topics(
        [NewTopic(bus.name(topics.JOURNAL), num_partitions=partitions, replication_factor=1)]
    )
    with pytest.raises(InputError, match=cause):
        await bus.ensure(topics.JOURNAL)
