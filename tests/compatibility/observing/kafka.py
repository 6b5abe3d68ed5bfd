"""Observe the topics and consumer groups that a running system has on its broker."""

import asyncio
import re

from aiokafka.admin import AIOKafkaAdminClient

from tests.compatibility.surface import Surface


def observe_kafka(settings):
    prefix = settings.prefix
    partitions_by_topic, groups = asyncio.run(_ask_broker(settings.brokers, prefix))
    surface = Surface()
    for topic, partitions in partitions_by_topic.items():
        name = re.sub(r"^book\.\w+$", "book.ID", topic.removeprefix(f"{prefix}."))
        layout = "a partition for each shard" if partitions == settings.shards else f"partitions {partitions}"
        surface.add(f"topic PREFIX.{name}", facts=[layout])
    for group in groups:
        surface.add(f"group PREFIX.{group.removeprefix(f'{prefix}.')}")
    return surface


async def _ask_broker(brokers, prefix):
    admin = AIOKafkaAdminClient(bootstrap_servers=brokers)
    await admin.start()
    try:
        topics = [topic for topic in await admin.list_topics() if topic.startswith(f"{prefix}.")]
        descriptions = await admin.describe_topics(topics)
        groups = [group for group, *_ in await admin.list_consumer_groups() if group.startswith(f"{prefix}.")]
    finally:
        await admin.close()
    return {description["topic"]: len(description["partitions"]) for description in descriptions}, groups
