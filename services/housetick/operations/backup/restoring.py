"""Putting a backup on an empty cluster, with every record at the offset that it had."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import fastavro

from housetick.contracts.errors import InputError
from housetick.contracts.progress import progress
from housetick.contracts.settings import Settings
from housetick.operations.backup.folder import Manifest, SavedTopic, file_of, read_checked_manifest
from housetick.operations.backup.topic_kinds import (
    MADE_FROM_THE_JOURNAL,
    PUBLIC,
    TRANSIENT,
    publisher_group_of,
    topic_named,
)
from housetick.streaming.kafka import topics
from housetick.streaming.kafka.connection import Bus, Message
from housetick.streaming.kafka.reader import FILLER
from housetick.streaming.kafka.session import with_bus

_RESTORED_AFTER_THE_DATA = (topics.JOURNAL.name, *reversed(MADE_FROM_THE_JOURNAL))
"""The journal goes after its data and before its results, so that a restore that is cut short misleads nobody."""
_BYTES_A_SEND = 2**24
_BYTES_AROUND_A_VALUE = 100
"""A rough allowance for a message's key and headers."""


def restore_backup(folder: Path, settings: Settings | None = None) -> Manifest:
    """Restore a backup to the cluster that `settings` name. By default, the environment names it."""
    return with_bus(lambda bus: _restore(bus, folder), settings)


async def _restore(bus: Bus, folder: Path) -> Manifest:
    manifest = read_checked_manifest(folder)
    await _check_empty(bus)
    with progress("Restoring", len(manifest.topics)) as advance:
        for saved in sorted(manifest.topics, key=_turn_to_be_restored):
            await _restore_topic(bus, saved, file_of(folder, saved.name))
            advance(1)
    return manifest


async def _check_empty(bus: Bus) -> None:
    for name in await bus.topic_names():
        topic = topic_named(name)
        if not name.startswith(TRANSIENT) and await bus.end_offset(topic):
            raise InputError(
                f"{bus.name(topic)} is not empty. Restore before any service has run, to a new cluster or under "
                "another HOUSETICK_PREFIX."
            )


def _turn_to_be_restored(saved: SavedTopic) -> tuple[int, bool]:
    """Spared results go before the others, which would look whole without them."""
    for turn, start in enumerate(_RESTORED_AFTER_THE_DATA, start=1):
        if saved.name.startswith(start):
            return turn, not saved.name.endswith(topics.SPARED)
    return 0, False


async def _restore_topic(bus: Bus, saved: SavedTopic, path: Path) -> None:
    topic = topic_named(saved.name)
    # A record that Kafka took compressed, from another program, may be far larger than the cluster's usual limit.
    largest_message = _bytes_in_largest_record(path) if saved.name.startswith(PUBLIC) else 0
    await bus.ensure(topic, partitions=len(saved.ends), largest_message=largest_message)

    expected_offsets = [0] * len(saved.ends)
    for messages in _batches_of_messages(path, saved.ends):
        offsets = await bus.send(topic, messages, copying=True)
        for message, offset in zip(messages, offsets, strict=True):
            if offset != expected_offsets[message.partition]:
                raise InputError(f"Something else is writing to {bus.name(topic)}. Stop it, and start again.")
            expected_offsets[message.partition] += 1

    group = publisher_group_of(saved.name)
    if group and saved.read_to:
        await bus.group_offset(group, topic, commit=saved.read_to)


def _stored_records(path: Path) -> Iterator[Any]:
    with path.open("rb") as file:
        yield from fastavro.reader(file)


def _bytes_in_largest_record(path: Path) -> int:
    largest = 0
    for record in _stored_records(path):
        parts = (record["key"], record["value"], *record["header_names"], *record["header_values"])
        largest = max(largest, sum(len(part) for part in parts if part))
    return largest


def _batches_of_messages(path: Path, ends: Sequence[int]) -> Iterator[list[Message]]:
    """Yield a topic's messages, as many at a time as can be sent together.

    Another program's transactions leave gaps in the offsets. These are filled with messages that readers skip.
    """
    next_offsets = [0] * len(ends)
    batch: list[Message] = []
    batch_bytes = 0
    for record in _stored_records(path):
        partition = record["partition"]
        batch += _fillers(partition, count=record["offset"] - next_offsets[partition])
        headers = list(zip(record["header_names"], record["header_values"], strict=True))
        batch.append(Message(value=record["value"], key=record["key"], partition=partition, headers=headers))
        next_offsets[partition] = record["offset"] + 1
        batch_bytes += len(record["value"] or b"") + _BYTES_AROUND_A_VALUE
        if batch_bytes > _BYTES_A_SEND:
            yield batch
            batch = []
            batch_bytes = 0
    for partition, end in enumerate(ends):
        batch += _fillers(partition, count=end - next_offsets[partition])
    yield batch


def _fillers(partition: int, *, count: int) -> list[Message]:
    return [Message(value=None, partition=partition, headers=[FILLER])] * count
