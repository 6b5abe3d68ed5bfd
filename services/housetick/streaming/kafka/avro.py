"""Records as Avro in Confluent framing: a zero byte, the schema's id in four bytes, then the record."""

import io
import json
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import fastavro

from housetick.contracts.avro_names import avro_name
from housetick.contracts.errors import InputError
from housetick.contracts.records import from_fields, from_json, to_fields

T = TypeVar("T")

_PACKAGE = Path(__file__).resolve().parents[2]
SCHEMA_FOLDER = _PACKAGE / "schemas" if (_PACKAGE / "schemas").is_dir() else _PACKAGE.parents[1] / "schemas"
"""Inside the package once installed; at the top of a checkout."""


@cache
def schemas() -> dict[int, dict[str, Any]]:
    """By id, which is the number that starts the file's name."""
    paths = sorted(SCHEMA_FOLDER.glob("*.avsc"))
    return {int(path.name.partition("-")[0]): json.loads(path.read_text(encoding="utf-8")) for path in paths}


@cache
def _parsed(schema_id: int) -> Any:
    return fastavro.parse_schema(schemas()[schema_id])


@cache
def _latest_id(name: str) -> int:
    return max(schema_id for schema_id, schema in schemas().items() if schema["name"] == name)


def encode(record: object) -> bytes:
    return encode_fields(type(record), to_fields(record))


def encode_fields(kind: type, fields: dict[str, Any]) -> bytes:
    schema_id = _latest_id(avro_name(kind))
    out = io.BytesIO()
    out.write(b"\0" + schema_id.to_bytes(4))
    fastavro.schemaless_writer(out, _parsed(schema_id), fields)
    return out.getvalue()


def decode_fields(data: bytes | None) -> tuple[str, dict[str, Any]]:
    """The record's name and fields, as the schema it was written with has them."""
    if not data or len(data) < 5 or data[0] != 0:
        raise InputError("It is not Avro in Confluent framing: a zero byte and a four-byte schema id must come first.")
    schema_id = int.from_bytes(data[1:5])
    if schema_id not in schemas():
        raise InputError(f"Its schema id, {schema_id}, is not one that this release of housetick has.")
    name, body = schemas()[schema_id]["name"], io.BytesIO(data[5:])
    try:
        fields: Any = fastavro.schemaless_reader(body, _parsed(schema_id))
    except Exception as error:  # Arbitrary bytes fail in arbitrary ways: EOFError, IndexError, OverflowError...
        raise InputError(f"Its bytes do not fit schema {schema_id}, {name} ({type(error).__name__}).") from None
    if body.read(1):
        raise InputError(f"Bytes are left over after a record of schema {schema_id}, {name}.")
    return name, fields


def decode(data: bytes | None, *kinds: type[T]) -> T:
    return record_of(*decode_fields(data), *kinds)


def record_of(name: str, fields: dict[str, Any], *kinds: type[T]) -> T:
    """A field added since the record was written takes its default."""
    for kind in kinds:
        if avro_name(kind) == name:
            return from_fields(kind, fields)
    raise InputError(f"It is a {name}, where {' or '.join(avro_name(kind) for kind in kinds)} belongs.")


def decode_inbound(data: bytes | None, kind: type[T]) -> T:
    """What another program has written, which may be Avro or a JSON object with the same fields."""
    return from_json(kind, data) if data and data.lstrip().startswith(b"{") else decode(data, kind)
