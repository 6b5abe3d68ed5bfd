"""Taking a backup while the system runs.

Each topic's end is measured before that of whatever it rests on: the results, then the journal, then the data. So
nothing in a backup names something that the backup lacks.
"""

import os
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

import fastavro

from housetick.contracts.errors import CorruptLogError, InputError, UnavailableError
from housetick.contracts.progress import progress
from housetick.operations.backup.folder import (
    FORMAT,
    RECORD_SCHEMA,
    Manifest,
    SavedTopic,
    file_of,
    sha256_of,
    write_manifest,
)
from housetick.operations.backup.topic_kinds import (
    MADE_FROM_THE_JOURNAL,
    NAMED_BY_THE_JOURNAL,
    RESULTS,
    publisher_group_of,
    topic_named,
)
from housetick.streaming.journal.entries import Book, now
from housetick.streaming.journal.journal import Journal
from housetick.streaming.journal.ledger import Ledger
from housetick.streaming.kafka import topics
from housetick.streaming.kafka.connection import Bus
from housetick.streaming.kafka.reader import Reader, Record

_OWNER_ONLY = 0o700


async def back_up(bus: Bus, folder: Path) -> Manifest:
    """Copy the logs to a new folder."""
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(f"{folder} is not empty. Back up to a new folder.")
    names = await bus.topic_names()
    read_to = await _publishers_offsets(bus, names)

    # Thinning deletes the start of a topic of results, once it has copied what is spared. So starts come first.
    starts = {name: await bus.start_offset(topic_named(name)) for name in names if name.startswith(RESULTS)}
    names = await bus.topic_names()
    ends: dict[str, tuple[int, ...]] = {}
    for start in MADE_FROM_THE_JOURNAL:
        ends |= await _measure(bus, [name for name in names if name.startswith(start)])
    journal = Journal(bus)
    await journal.catch_up()
    ends[topics.JOURNAL.name] = (journal.offset,)
    ends |= await _measure(bus, await _data_topics(bus, journal.ledger))

    try:
        folder.mkdir(parents=True, exist_ok=True, mode=_OWNER_ONLY)
        saved = []
        records_in_all = sum(sum(topic_ends) for topic_ends in ends.values()) - sum(starts.values())
        with progress("Backing up", records_in_all) as advance:
            for name in sorted(ends):
                path = file_of(folder, name)
                first = starts.get(name, 0)
                await _save_topic(bus, name, start=first, ends=ends[name], path=path, advance=advance)
                saved_ends = tuple(end - first for end in ends[name])
                saved.append(SavedTopic(name=name, ends=saved_ends, sha256=sha256_of(path), read_to=read_to.get(name)))
        manifest = Manifest(format=FORMAT, version=journal.ledger.version, written_at=now(), topics=tuple(saved))
        write_manifest(folder, manifest)
    except OSError as error:
        raise InputError(f"{folder}: cannot be written ({error.strerror}).") from None
    return manifest


async def _publishers_offsets(bus: Bus, names: Iterable[str]) -> dict[str, int | None]:
    """Return the offset that its publisher has reached in each topic of submissions."""
    offsets: dict[str, int | None] = {}
    for name in names:
        if group := publisher_group_of(name):
            offsets[name] = await bus.group_offset(group, topic_named(name))
    return offsets


async def _measure(bus: Bus, names: Iterable[str]) -> dict[str, tuple[int, ...]]:
    """Return the end offset of each partition of each topic."""
    ends = {}
    for name in names:
        topic = topic_named(name)
        await bus.ensure(topic)
        ends[name] = tuple([await bus.end_offset(topic, partition) for partition in range(bus.partitions(topic))])
    return ends


async def _data_topics(bus: Bus, ledger: Ledger) -> list[str]:
    """Name the topics on which the journal's entries rest."""
    held = [proposal.proposed() for proposal in ledger.proposals.values()]
    books = {
        topics.chunks(entry.id).name
        for entry in (*ledger.non_cuts.values(), *held)
        if isinstance(entry, Book) and entry.id not in ledger.pruned
    }
    # The topics are listed afresh, since the journal may name one that was made after the backup began.
    names = await bus.topic_names()
    if missing := books - set(names):
        raise UnavailableError(f"{min(missing)} is missing. If it has just been pruned or dropped, back up again.")
    return [name for name in names if name in books or name.startswith(NAMED_BY_THE_JOURNAL)]


async def _save_topic(
    bus: Bus, name: str, *, start: int, ends: Sequence[int], path: Path, advance: Callable[[int], None]
) -> None:
    """Save a topic's records from an offset on, numbered from zero. Only its index names a result by offset."""
    topic = topic_named(name)
    # A book's chunks, the only sharded records that are saved, are compressed already.
    codec = "null" if topic.sharded else "deflate"
    with path.open("wb") as file:
        writer = fastavro.write.Writer(file, RECORD_SCHEMA, codec=codec)
        for partition, end in enumerate(ends):
            async with Reader(bus, topic, partition) as reader:
                try:
                    async for records in reader.range(start, end):
                        for record in records:
                            writer.write(_stored_form(record, partition=partition, offset=record.offset - start))
                        advance(len(records))
                except CorruptLogError:
                    if name.startswith(RESULTS) and await bus.start_offset(topic) > start:
                        raise UnavailableError(f"{name} has just been thinned. Back up again.") from None
                    raise
        writer.flush()
        os.fsync(file.fileno())


def _stored_form(record: Record, *, partition: int, offset: int) -> dict[str, Any]:
    return {
        "partition": partition,
        "offset": offset,
        "key": record.key,
        "value": record.value,
        "header_names": [name for name, _value in record.headers],
        "header_values": [value for _name, value in record.headers],
    }
