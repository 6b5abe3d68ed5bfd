"""Records are stored as Avro in Confluent framing: a zero byte, the schema's id in four bytes, then the record.

The schemas are files that ship with housetick, so no schema registry is needed.
"""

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
"""The schemas are inside the package once it is installed, and at the top of the repository in a checkout."""

_MAGIC_BYTE = b"\0"
_SCHEMA_ID_BYTES = 4
FRAMING_BYTES = len(_MAGIC_BYTE) + _SCHEMA_ID_BYTES


@cache
def schemas() -> dict[int, dict[str, Any]]:
    """Return every schema by its id, which is the number that starts its file's name."""
    by_id = {}
    for path in sorted(SCHEMA_FOLDER.glob("*.avsc")):
        number, _, _ = path.name.partition("-")
        by_id[int(number)] = json.loads(path.read_text(encoding="utf-8"))
    return by_id


@cache
def _parsed_schema(schema_id: int) -> Any:
    return fastavro.parse_schema(schemas()[schema_id])


@cache
def _latest_schema_id(name: str) -> int:
    return max(schema_id for schema_id, schema in schemas().items() if schema["name"] == name)


def encode(record: object) -> bytes:
    """Return a record's bytes, written with the latest schema of its kind."""
    return encode_fields(type(record), to_fields(record))


def encode_fields(kind: type, fields: dict[str, Any], *, schema_id: int | None = None) -> bytes:
    """Return the bytes of a record that is given as plain fields, which saves building the record first.

    An earlier `schema_id` of its kind leaves out the fields that were added since.
    """
    schema_id = schema_id or _latest_schema_id(avro_name(kind))
    buffer = io.BytesIO()
    buffer.write(_MAGIC_BYTE + schema_id.to_bytes(_SCHEMA_ID_BYTES))
    fastavro.schemaless_writer(buffer, _parsed_schema(schema_id), fields)
    return buffer.getvalue()


def decode(data: bytes | None, *kinds: type[T]) -> T:
    """Return the record in these bytes, which must be of one of the given kinds."""
    name, fields = decode_fields(data)
    return record_of(name, fields, *kinds)


def is_a(kind: type, data: bytes) -> bool:
    """Tell whether some bytes are a record of a kind, without decoding them."""
    schema = schemas().get(int.from_bytes(data[len(_MAGIC_BYTE) : FRAMING_BYTES]))
    return schema is not None and schema["name"] == avro_name(kind)


def decode_inbound(data: bytes | None, kind: type[T]) -> T:
    """Return a record that another program has written, as Avro or as a JSON object with the same fields."""
    if data and data.lstrip().startswith(b"{"):
        return from_json(kind, data)
    return decode(data, kind)


def decode_fields(data: bytes | None) -> tuple[str, dict[str, Any]]:
    """Return a record's Avro name and its plain fields, read with the schema that it was written with."""
    if not data or len(data) < FRAMING_BYTES or not data.startswith(_MAGIC_BYTE):
        raise InputError("It is not Avro in Confluent framing: a zero byte and a four-byte schema id must come first.")
    schema_id = int.from_bytes(data[len(_MAGIC_BYTE) : FRAMING_BYTES])
    if schema_id not in schemas():
        raise InputError(f"Its schema id, {schema_id}, is not one that this version of housetick has.")
    name = schemas()[schema_id]["name"]
    body = io.BytesIO(data[FRAMING_BYTES:])
    try:
        fields: Any = fastavro.schemaless_reader(body, _parsed_schema(schema_id))
    except Exception as error:  # Arbitrary bytes fail in arbitrary ways: EOFError, IndexError, OverflowError...
        raise InputError(f"Its bytes do not fit schema {schema_id}, {name} ({type(error).__name__}).") from None
    if body.read(1):
        raise InputError(f"Bytes are left over after a record of schema {schema_id}, {name}.")
    return name, fields


def record_of(name: str, fields: dict[str, Any], *kinds: type[T]) -> T:
    """Build the record of whichever kind has this Avro name.

    A field that has been added to the kind since the record was written takes its default.
    """
    for kind in kinds:
        if avro_name(kind) == name:
            return from_fields(kind, fields)
    expected = " or ".join(avro_name(kind) for kind in kinds)
    raise InputError(f"It is a {name}, where {expected} belongs.")
