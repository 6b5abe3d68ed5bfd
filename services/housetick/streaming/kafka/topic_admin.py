"""Creating topics, and checking that their settings cannot lose or reorder what housetick stores."""

import asyncio
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from aiokafka.admin import NewTopic
from aiokafka.admin.config_resource import ConfigResource, ConfigResourceType
from aiokafka.errors import (
    InvalidConfigurationError,
    PolicyViolationError,
    TopicAlreadyExistsError,
    TopicAuthorizationFailedError,
    for_code,
)

from housetick.contracts.errors import InputError, KafkaRefusedError
from housetick.streaming.kafka.topics import Topic

_KEEP_FOR_EVER = {"retention.ms": "-1", "retention.bytes": "-1", "cleanup.policy": "delete"}
_KEEP_FOR_AN_HOUR = {"retention.ms": "3600000"}
_SETTING_IS_FORBIDDEN = (InvalidConfigurationError.errno, PolicyViolationError.errno)


@dataclass(frozen=True, slots=True)
class TopicLayout:
    """A topic as the cluster has it."""

    name: str
    partitions: int
    settings: Mapping[str, str]

    def check_suits(self, topic: Topic) -> None:
        if not topic.sharded and self.partitions != 1:
            raise InputError(
                f"Topic {self.name} has {self.partitions} partitions. It needs exactly one, to keep its order."
            )
        if not topic.replayed:
            return
        for key, value in _KEEP_FOR_EVER.items():
            if self.settings.get(key) != value:
                raise InputError(
                    f"Topic {self.name} has {key}={self.settings.get(key)}, so Kafka would delete data that "
                    f"housetick reads again. Set {key}={value}."
                )


class TopicAdmin:
    def __init__(self, client: Any, journal_name: str, replication: int | None, warn: Callable[[str], None]) -> None:
        """`client` is aiokafka's admin client."""
        self._client = client
        self._journal_name = journal_name
        self._replication = replication
        self._warn = warn
        self._forbidden_settings: set[str] = set()

    async def create_missing(
        self, wanted: Mapping[str, Topic], shards: int, preferred: Mapping[str, str]
    ) -> list[TopicLayout]:
        """Give the layout of every wanted topic. A new one gets the `preferred` settings, if the cluster allows."""
        existing = set(await self._client.list_topics())
        if missing := {name: topic for name, topic in sorted(wanted.items()) if name not in existing}:
            replicas = await self._replicas(journal_exists=self._journal_name in existing)
            await self._create(missing, shards, replicas, preferred)
        while (layouts := await self._describe(list(wanted))) is None:
            await asyncio.sleep(0.05)  # A new topic takes a moment to reach every broker.
        return layouts

    async def _replicas(self, journal_exists: bool) -> int:
        if self._replication:
            return self._replication
        if journal_exists:  # A broker that is away today must not cost a topic a copy for good.
            (journal,) = await self._client.describe_topics([self._journal_name])
            if journal["partitions"]:
                return len(journal["partitions"][0]["replicas"])
        return min(3, len((await self._client.describe_cluster())["brokers"]))

    async def _create(
        self, topics: Mapping[str, Topic], shards: int, replicas: int, preferred: Mapping[str, str]
    ) -> None:
        def settings_of(topic: Topic) -> dict[str, str]:
            optional = {**optional_settings(topic, replicas), **preferred}
            allowed = {key: value for key, value in optional.items() if key not in self._forbidden_settings}
            return allowed | (_KEEP_FOR_EVER if topic.replayed else _KEEP_FOR_AN_HOUR)

        requests = [
            NewTopic(
                name=name,
                num_partitions=shards if topic.sharded else 1,
                replication_factor=replicas,
                topic_configs=settings_of(topic),
            )
            for name, topic in topics.items()
        ]
        forbidden_before = set(self._forbidden_settings)
        to_try_again = {}
        # aiokafka puts these errors in its reply, and raises nothing.
        for name, code, *message in (await self._client.create_topics(requests)).topic_errors:
            if code in (0, TopicAlreadyExistsError.errno):
                continue
            cause = (message and message[0]) or for_code(code).__name__
            tried = {*optional_settings(topics[name], replicas), *preferred} - forbidden_before
            if code not in _SETTING_IS_FORBIDDEN or not tried:
                raise KafkaRefusedError(f"Kafka refuses to create {name}: {cause}")
            # Some clusters do not say which setting they refuse.
            self._go_on_without({key for key in tried if key in cause} or tried, cause)
            to_try_again[name] = topics[name]
        if to_try_again:
            await self._create(to_try_again, shards, replicas, preferred)

    def _go_on_without(self, settings: set[str], cause: str) -> None:
        if new := sorted(settings - self._forbidden_settings):
            self._forbidden_settings.update(new)
            self._warn(
                f"Kafka refuses to set {' or '.join(new)}, so new topics take the cluster's own. It says: {cause}"
            )

    async def _describe(self, names: list[str]) -> list[TopicLayout] | None:
        """Give None while any of the topics is not ready."""
        descriptions = await self._client.describe_topics(names)
        for description in descriptions:
            _check_permitted(description["error_code"], "Describe", description["topic"])
            if description["error_code"] or any(partition["leader"] < 0 for partition in description["partitions"]):
                return None
        replies = await self._client.describe_configs(
            [ConfigResource(ConfigResourceType.TOPIC, name) for name in names]
        )
        settings = {}
        for code, _message, _kind, name, entries in (resource for reply in replies for resource in reply.resources):
            _check_permitted(code, "DescribeConfigs", name)
            if code:
                return None
            settings[name] = {key: value for key, value, *_ in entries}
        return [
            TopicLayout(name=topic["topic"], partitions=len(topic["partitions"]), settings=settings[topic["topic"]])
            for topic in descriptions
        ]


def optional_settings(topic: Topic, replicas: int) -> dict[str, str]:
    """The settings that housetick asks for, and can do without. Some managed clusters keep them to themselves."""
    settings = {"min.insync.replicas": str(replicas // 2 + 1 if replicas > 2 else 1)}
    if not topic.replayed:
        settings["segment.ms"] = "3600000"
    return settings


def _check_permitted(error_code: int, permission: str, topic_name: str) -> None:
    if error_code == TopicAuthorizationFailedError.errno:
        raise KafkaRefusedError(
            f"Kafka refuses this user the {permission} permission on {topic_name}. housetick needs it to check that "
            "the topic keeps its data. Grant it on every topic that starts with HOUSETICK_PREFIX."
        )
