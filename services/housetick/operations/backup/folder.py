"""A backup's folder: an Avro file for each topic, and a manifest that lists them."""

import hashlib
import json
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field

from housetick.contracts.errors import InputError
from housetick.contracts.records import from_json, to_json_fields

FORMAT = 1
"""The format in which this version of housetick writes a backup. It cannot read a later one."""
_MANIFEST = "manifest.json"

RECORD_SCHEMA: Any = {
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
"""How one Kafka record is held in its topic's file."""


@dataclass(frozen=True, slots=True)
class SavedTopic:
    """One topic in a backup."""

    name: Annotated[str, Field(pattern=r"^[\w.-]+$")]
    ends: tuple[int, ...]
    """For each partition, the offset after the last that was saved."""
    sha256: str
    """The hash of its file."""
    read_to: int | None = None
    """For a topic of submissions, the offset that its publisher had reached."""


@dataclass(frozen=True, slots=True)
class Manifest:
    """What a backup holds. It is written last, so a backup that was cut short has none."""

    format: int
    version: int
    """The journal's last version in the backup."""
    written_at: datetime
    topics: tuple[SavedTopic, ...]


def file_of(folder: Path, topic_name: str) -> Path:
    return folder / f"{topic_name}.avro"


def sha256_of(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def write_manifest(folder: Path, manifest: Manifest) -> None:
    (folder / _MANIFEST).write_text(json.dumps(to_json_fields(manifest), indent=1) + "\n")


def read_checked_manifest(folder: Path) -> Manifest:
    """Read a backup's manifest, and check that every file that it lists is there and undamaged."""
    try:
        manifest = from_json(Manifest, (folder / _MANIFEST).read_bytes())
        damaged = [saved for saved in manifest.topics if sha256_of(file_of(folder, saved.name)) != saved.sha256]
    except OSError as error:
        raise InputError(f"{error.filename}: cannot be read ({error.strerror}), so the backup is not whole.") from None
    if manifest.format > FORMAT:
        raise InputError(f"{folder} was written by a later version of housetick. Upgrade this one.")
    if damaged:
        path = file_of(folder, damaged[0].name)
        raise InputError(f"{path} is damaged: its SHA-256 is not the manifest's. Use another backup.")
    return manifest
