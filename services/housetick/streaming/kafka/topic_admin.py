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

NO_ERROR = 0
"""The error code with which Kafka reports success."""

_AN_HOUR_MS = "3600000"
_KEEP_FOR_EVER = {"retention.ms": "-1", "retention.bytes": "-1", "cleanup.policy": "delete"}
_KEEP_FOR_AN_HOUR = {"retention.ms": _AN_HOUR_MS}
_SETTING_IS_FORBIDDEN = (InvalidConfigurationError.errno, PolicyViolationError.errno)
_USUAL_REPLICAS = 3
_SECONDS_BETWEEN_LOOKS = 0.05


@dataclass(frozen=True, slots=True)
class TopicLayout:
    """A topic as the cluster has it."""

    name: str
    partitions: int
    settings: Mapping[str, str]

    def check_suits(self, topic: Topic) -> None:
        """Refuse a layout that could reorder the topic's messages, or delete any that are read again."""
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
    """Creates topics through aiokafka's admin client, and remembers which settings this cluster forbids."""

    def __init__(self, client: Any, *, journal_name: str, replication: int | None, warn: Callable[[str], None]) -> None:
        self._client = client
        self._journal_name = journal_name
        self._replication = replication
        self._warn = warn
        self._forbidden_settings: set[str] = set()

    async def create_missing(
        self, wanted: Mapping[str, Topic], *, shards: int, preferred: Mapping[str, str]
    ) -> list[TopicLayout]:
        """Create those of the wanted topics that are missing, and return the layout of every one.

        `wanted` is keyed by the names on the cluster. A new topic gets the `preferred` settings, if the cluster allows.
        """
        existing = set(await self._client.list_topics())
        missing = {name: topic for name, topic in sorted(wanted.items()) if name not in existing}
        if missing:
            replicas = await self._replicas(journal_exists=self._journal_name in existing)
            await self._create(missing, shards=shards, replicas=replicas, preferred=preferred)
        while (layouts := await self._describe(list(wanted))) is None:
            await asyncio.sleep(_SECONDS_BETWEEN_LOOKS)  # A new topic takes a moment to reach every broker.
        return layouts

    async def _replicas(self, *, journal_exists: bool) -> int:
        """Return how many copies a new topic should have."""
        if self._replication:
            return self._replication
        # The journal is a better guide than a count of brokers: one that is away today would cost a copy for good.
        if journal_exists:
            (journal,) = await self._client.describe_topics([self._journal_name])
            if journal["partitions"]:
                return len(journal["partitions"][0]["replicas"])
        cluster = await self._client.describe_cluster()
        return min(_USUAL_REPLICAS, len(cluster["brokers"]))

    async def _create(
        self, topics: Mapping[str, Topic], *, shards: int, replicas: int, preferred: Mapping[str, str]
    ) -> None:
        """Create topics. Any that is refused for an optional setting is tried again without that setting."""
        optional = {name: self._optional_and_allowed(topic, replicas, preferred) for name, topic in topics.items()}
        requests = [
            NewTopic(
                name=name,
                num_partitions=shards if topic.sharded else 1,
                replication_factor=replicas,
                topic_configs=optional[name] | _required_settings(topic),
            )
            for name, topic in topics.items()
        ]
        reply = await self._client.create_topics(requests)
        to_try_again = {}
        # aiokafka puts these errors in its reply, and raises nothing. The oldest form of reply has no explanation.
        for name, code, *explanation in reply.topic_errors:
            if code in (NO_ERROR, TopicAlreadyExistsError.errno):
                continue
            cause = explanation[0] if explanation and explanation[0] else for_code(code).__name__
            tried = set(optional[name])
            if code not in _SETTING_IS_FORBIDDEN or not tried:
                raise KafkaRefusedError(f"Kafka refuses to create {name}: {cause}")
            # Some clusters do not say which setting they refuse, and then all of them are given up.
            blamed = {key for key in tried if key in cause}
            self._go_on_without(blamed or tried, cause)
            to_try_again[name] = topics[name]
        if to_try_again:
            await self._create(to_try_again, shards=shards, replicas=replicas, preferred=preferred)

    def _optional_and_allowed(self, topic: Topic, replicas: int, preferred: Mapping[str, str]) -> dict[str, str]:
        """Return a topic's optional settings, without those that the cluster has already refused."""
        optional = {**optional_settings(topic, replicas), **preferred}
        return {key: value for key, value in optional.items() if key not in self._forbidden_settings}

    def _go_on_without(self, settings: set[str], cause: str) -> None:
        """Stop asking for these settings, and warn once of each."""
        newly_forbidden = sorted(settings - self._forbidden_settings)
        if newly_forbidden:
            self._forbidden_settings.update(newly_forbidden)
            names = " or ".join(newly_forbidden)
            self._warn(f"Kafka refuses to set {names}, so new topics take the cluster's own. It says: {cause}")

    async def _describe(self, names: list[str]) -> list[TopicLayout] | None:
        """Return the layouts of these topics, or None while any of them is not ready."""
        descriptions = await self._client.describe_topics(names)
        for description in descriptions:
            _check_permitted(description["error_code"], permission="Describe", topic_name=description["topic"])
            lacks_a_leader = any(partition["leader"] < 0 for partition in description["partitions"])
            if description["error_code"] or lacks_a_leader:
                return None
        settings = await self._settings_of(names)
        if settings is None:
            return None
        return [
            TopicLayout(name=topic["topic"], partitions=len(topic["partitions"]), settings=settings[topic["topic"]])
            for topic in descriptions
        ]

    async def _settings_of(self, names: list[str]) -> dict[str, dict[str, str]] | None:
        """Return each topic's settings by its name, or None while any of the topics is not ready."""
        resources = [ConfigResource(ConfigResourceType.TOPIC, name) for name in names]
        settings = {}
        for reply in await self._client.describe_configs(resources):
            for code, _message, _kind, name, entries in reply.resources:
                _check_permitted(code, permission="DescribeConfigs", topic_name=name)
                if code != NO_ERROR:
                    return None
                settings[name] = {key: value for key, value, *_ in entries}
        return settings


def _required_settings(topic: Topic) -> dict[str, str]:
    return _KEEP_FOR_EVER if topic.replayed else _KEEP_FOR_AN_HOUR


def optional_settings(topic: Topic, replicas: int) -> dict[str, str]:
    """Return the settings that housetick asks for, and can do without. Some managed clusters forbid them."""
    # A write must reach a majority of the copies. Of two, that would be both, and losing either would stop all writes.
    in_sync = replicas // 2 + 1 if replicas > 2 else 1
    settings = {"min.insync.replicas": str(in_sync)}
    if not topic.replayed:
        settings["segment.ms"] = _AN_HOUR_MS  # Kafka deletes old messages only a whole segment at a time.
    return settings


def _check_permitted(error_code: int, *, permission: str, topic_name: str) -> None:
    if error_code == TopicAuthorizationFailedError.errno:
        raise KafkaRefusedError(
            f"Kafka refuses this user the {permission} permission on {topic_name}. housetick needs it to check that "
            "the topic keeps its data. Grant it on every topic that starts with HOUSETICK_PREFIX."
        )
