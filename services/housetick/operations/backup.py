"""The logs as files, and back again with every offset as it was. A backup can be taken while the system runs."""

import hashlib
import json
import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Annotated, Any

import fastavro
from pydantic import Field

from housetick.contracts.errors import InputError, UnavailableError
from housetick.contracts.progress import progress
from housetick.contracts.records import from_json, to_json_fields
from housetick.streaming.journal.entries import Book, now
from housetick.streaming.journal.journal import Journal
from housetick.streaming.kafka import topics
from housetick.streaming.kafka.connection import Bus, Message
from housetick.streaming.kafka.reader import FILLER, Reader
from housetick.streaming.kafka.topics import Topic

_FORMAT, _MANIFEST = 1, "manifest.json"
_FIRST = ("results.", "events.", "dead-letters", "checkpoints", "journal")
"""Each is measured before whatever it rests on, so nothing in a backup names something that is not."""
_BYTES_A_SEND = 2**24
_RECORD: Any = {
    "type": "record",
    "name": "Stored",
    "fields": [
        {"name": "partition", "type": "int"},
        {"name": "offset", "type": "long"},
        {"name": "key", "type": ["null", "bytes"]},
        {"name": "value", "type": ["null", "bytes"]},
        {"name": "header_names", "type": {"type": "array", "items": "string"}},
        {"name": "header_values", "type": {"type": "array", "items": ["null", "bytes"]}},
    ],
}


@dataclass(frozen=True, slots=True)
class SavedTopic:
    """`read_to` is where its publisher stood in a topic of submissions."""

    name: Annotated[str, Field(pattern=r"^[\w.-]+$")]
    ends: tuple[int, ...]
    sha256: str
    read_to: int | None = None


@dataclass(frozen=True, slots=True)
class Manifest:
    format: int
    version: int
    written_at: datetime
    topics: tuple[SavedTopic, ...]


def _topic(name: str) -> Topic:
    return Topic(name, sharded=name.startswith("book."))


def _group(name: str) -> str | None:
    return topics.publisher_group(name.removeprefix("submissions.")) if name.startswith("submissions.") else None


def _is_public(name: str) -> bool:
    """Other programs write to these, and are not bound by housetick's limit on the size of a message."""
    return name.startswith(("submissions.", topics.LOAN_CHANGES.name))


def _sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


async def back_up(bus: Bus, folder: Path) -> Manifest:
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(f"{folder} is not empty. Back up to a new folder.")
    names, ends = await bus.topic_names(), dict[str, tuple[int, ...]]()
    places = {name: await bus.group_offset(group, _topic(name)) for name in names if (group := _group(name))}

    async def measure(name: str) -> None:
        await bus.ensure(topic := _topic(name))
        ends[name] = tuple([await bus.end_offset(topic, part) for part in range(bus.partitions(topic))])

    for name in (name for start in _FIRST[:-1] for name in names if name.startswith(start)):
        await measure(name)
    await (journal := Journal(bus)).catch_up()
    ends[topics.JOURNAL.name] = (journal.offset,)
    books = {
        topics.chunks(entry.id).name
        for entry in journal.ledger.entries
        if isinstance(entry, Book) and entry.id not in journal.ledger.pruned
    }
    names = await bus.topic_names()
    if gone := books - set(names):
        raise UnavailableError(f"{min(gone)} is missing. If it has just been pruned, back up again.")
    for name in names:
        if name in books or name.startswith(("ticks.", "submissions.", topics.HELD.name, topics.LOAN_CHANGES.name)):
            await measure(name)
    saved = []
    try:
        folder.mkdir(parents=True, exist_ok=True, mode=0o700)
        with progress("Backing up", sum(map(sum, ends.values()))) as advance:
            for name in sorted(ends):
                await _write(bus, _topic(name), ends[name], path := folder / f"{name}.avro", advance)
                saved.append(SavedTopic(name, ends[name], _sha256(path), places.get(name)))
        manifest = Manifest(_FORMAT, journal.ledger.version, now(), tuple(saved))
        (folder / _MANIFEST).write_text(json.dumps(to_json_fields(manifest), indent=1) + "\n")
    except OSError as error:
        raise InputError(f"{folder}: cannot be written ({error.strerror}).") from None
    return manifest


async def _write(bus: Bus, topic: Topic, ends: Sequence[int], path: Path, advance: Callable[[int], None]) -> None:
    with path.open("wb") as file:
        writer = fastavro.write.Writer(file, _RECORD, codec="null" if topic.sharded else "deflate")
        for partition, end in enumerate(ends):
            async with Reader(bus, topic, partition) as reader:
                async for records in reader.range(0, end):
                    for record in records:
                        headers = {
                            "header_names": [name for name, _ in record.headers],
                            "header_values": [value for _, value in record.headers],
                        }
                        writer.write(
                            {
                                "partition": partition,
                                "offset": record.offset,
                                "key": record.key,
                                "value": record.value,
                                **headers,
                            }
                        )
                    advance(len(records))
        writer.flush()
        os.fsync(file.fileno())


def checked_backup(folder: Path) -> Manifest:
    try:
        manifest = from_json(Manifest, (folder / _MANIFEST).read_bytes())
        damaged = [each.name for each in manifest.topics if _sha256(folder / f"{each.name}.avro") != each.sha256]
    except OSError as error:
        raise InputError(f"{error.filename}: cannot be read ({error.strerror}), so the backup is not whole.") from None
    if manifest.format > _FORMAT:
        raise InputError(f"{folder} was written by a later release of housetick. Upgrade this one.")
    if damaged:
        raise InputError(
            f"{folder / damaged[0]}.avro is damaged: its SHA-256 is not the manifest's. Use another backup."
        )
    return manifest


async def restore(bus: Bus, folder: Path) -> Manifest:
    """The journal goes after its data, and before its results, so a restore that is cut short misleads nobody."""
    manifest = checked_backup(folder)
    for name in await bus.topic_names():
        if not name.startswith(("tickets.", "queries.", topics.HEARTBEATS.name)) and await bus.end_offset(_topic(name)):
            raise InputError(
                f"{bus.name(_topic(name))} is not empty. Restore before any service has run, to a new cluster or under "
                "another HOUSETICK_PREFIX."
            )
    order = sorted(
        manifest.topics,
        key=lambda each: max(
            (at for at, start in enumerate(reversed(_FIRST)) if each.name.startswith(start)), default=-1
        ),
    )
    with progress("Restoring", len(order)) as advance:
        for saved in order:
            topic, path = _topic(saved.name), folder / f"{saved.name}.avro"
            largest = _largest_record(path) if _is_public(saved.name) else 0
            await bus.ensure(topic, partitions=len(saved.ends), largest_message=largest)
            offsets = [0] * len(saved.ends)
            for messages in _messages(path, saved.ends):
                for message, offset in zip(messages, await bus.send(topic, messages, copying=True), strict=True):
                    if offset != offsets[message.partition]:
                        raise InputError(f"Something else is writing to {bus.name(topic)}. Stop it, and start again.")
                    offsets[message.partition] += 1
            if saved.read_to and (group := _group(saved.name)):
                await bus.group_offset(group, topic, commit=saved.read_to)
            advance(1)
    return manifest


def _largest_record(path: Path) -> int:
    """In bytes. A record that Kafka took compressed may be far larger than the cluster's usual limit."""
    with path.open("rb") as file:
        records: Iterator[Any] = fastavro.reader(file)
        parts = (
            (record["key"], record["value"], *record["header_names"], *record["header_values"]) for record in records
        )
        return max((sum(len(part or "") for part in record) for record in parts), default=0)


def _messages(path: Path, ends: Sequence[int]) -> Iterator[list[Message]]:
    """Another program's transactions leave gaps in the offsets, and these are filled."""
    offsets, messages, size = [0] * len(ends), list[Message](), 0
    with path.open("rb") as file:
        record: Any
        for record in fastavro.reader(file):
            partition, headers = (
                record["partition"],
                list(zip(record["header_names"], record["header_values"], strict=True)),
            )
            messages += [Message(None, None, partition, [FILLER])] * (record["offset"] - offsets[partition])
            messages.append(Message(record["value"], record["key"], partition, headers))
            offsets[partition], size = record["offset"] + 1, size + len(record["value"] or b"") + 100
            if size > _BYTES_A_SEND:
                yield messages
                messages, size = [], 0
    yield messages + [
        Message(None, None, at, [FILLER]) for at, end in enumerate(ends) for _ in range(end - offsets[at])
    ]
