"""Write the Avro schemas from the record classes, and the gRPC code from the proto files: `make generate`.

A schema file is never changed, because stored data names it. A record whose shape has changed gets a new id.
"""

import dataclasses
import inspect
import json
import os
import sys
import tempfile
import types
import typing
from datetime import date, datetime
from enum import StrEnum
from pathlib import Path
from typing import Any

from grpc_tools import protoc

from housetick import registry
from housetick.contracts.avro_names import NAMESPACE, avro_name
from housetick.contracts.loans import LoanChange
from housetick.contracts.market import Submission
from housetick.contracts.status import Failure
from housetick.market.areas import Lookup
from housetick.streaming.journal.books import Chunk
from housetick.streaming.journal.checkpoints import Checkpoint
from housetick.streaming.journal.contents import SeriesPart
from housetick.streaming.journal.entries import ENTRY_KINDS
from housetick.streaming.journal.folds import Fold
from housetick.streaming.journal.snapshots import Snapshot
from housetick.streaming.journal.stored_sales import StoredSales
from housetick.streaming.journal.ticks import Tick
from housetick.streaming.kafka.avro import SCHEMA_FOLDER, schemas
from housetick.streaming.runtime.dead_letters import DeadLetter
from housetick.streaming.runtime.heartbeats import Heartbeat
from housetick.streaming.runtime.outputs import Progress
from housetick.streaming.runtime.standing import ResultIndex
from housetick.streaming.runtime.tickets import Reply, Ticket

ROOT = Path(__file__).resolve().parents[1]
RECORDS: tuple[type, ...] = (
    Tick,
    Lookup,
    Submission,
    LoanChange,
    DeadLetter,
    *ENTRY_KINDS,
    Chunk,
    Ticket,
    Reply,
    Progress,
    Checkpoint,
    SeriesPart,
    Failure,
    Heartbeat,
    Snapshot,
    Fold,
    ResultIndex,
    StoredSales,
    *(record for processor in registry.declarations() for record in processor.stored_records),
)
_PRIMITIVES: dict[Any, Any] = {
    str: "string",
    int: "long",
    float: "double",
    bool: "boolean",
    bytes: "bytes",
    date: {"type": "int", "logicalType": "date"},
    datetime: {"type": "long", "logicalType": "timestamp-millis"},
}


def avro_schema(annotation: Any, defined: set[type]) -> Any:
    """Return the Avro type of a field's annotation. `defined` holds the records that this schema already spells out."""
    if annotation in _PRIMITIVES:
        return _PRIMITIVES[annotation]
    if typing.get_origin(annotation) in (types.UnionType, typing.Union):
        value_type, _none = typing.get_args(annotation)
        return ["null", avro_schema(value_type, defined)]
    if typing.get_origin(annotation) is tuple:
        item_type, _ellipsis = typing.get_args(annotation)
        return {"type": "array", "items": avro_schema(item_type, defined)}
    if issubclass(annotation, StrEnum):
        return "string"  # An Avro enum could not gain a member later.
    if annotation in defined:
        return avro_name(annotation)
    defined.add(annotation)
    return _record_schema(annotation, defined)


def _record_schema(record: Any, defined: set[type]) -> dict[str, Any]:
    schema = {"type": "record", "name": avro_name(record), "namespace": NAMESPACE}
    # A dataclass with no docstring is given its own signature as one.
    if not record.__doc__.startswith(f"{record.__name__}("):
        schema["doc"] = " ".join(record.__doc__.split())
    annotations = typing.get_type_hints(record)
    schema["fields"] = [_field_schema(field, annotations[field.name], defined) for field in dataclasses.fields(record)]
    return schema


def _field_schema(field: dataclasses.Field[Any], annotation: Any, defined: set[type]) -> dict[str, Any]:
    schema = {"name": field.name, "type": avro_schema(annotation, defined)}
    if inspect.isclass(annotation) and issubclass(annotation, StrEnum):
        schema["doc"] = f"One of: {', '.join(annotation)}."
    if field.default is not dataclasses.MISSING:
        schema["default"] = field.default.decode() if isinstance(field.default, bytes) else field.default
    return schema


def _without_docs(schema: Any) -> Any:
    """Return a schema's shape. A change of wording alone needs no new schema."""
    if isinstance(schema, dict):
        return {key: _without_docs(value) for key, value in schema.items() if key != "doc"}
    if isinstance(schema, list | tuple):
        return [_without_docs(part) for part in schema]
    return schema


def missing_schemas() -> list[dict[str, Any]]:
    """Return the schema of each record that has none, or whose latest one has another shape."""
    latest = {schema["name"]: _without_docs(schema) for _, schema in sorted(schemas().items())}
    wanted = [avro_schema(record, defined=set()) for record in dict.fromkeys(RECORDS)]
    return [schema for schema in wanted if _without_docs(schema) != latest.get(schema["name"])]


def grpc_code() -> dict[str, str]:
    """Return the text of each generated file, by its name."""
    os.environ["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    with tempfile.TemporaryDirectory() as out:
        targets = [f"--{plugin}_out={out}" for plugin in ("python", "grpc_python")]
        targets += [f"--{plugin}_out=quiet:{out}" for plugin in ("mypy", "mypy_grpc")]
        protos = sorted(map(str, (ROOT / "proto").rglob("*.proto")))
        if protoc.main(["protoc", f"-I{ROOT / 'proto'}", *targets, *protos]):
            raise SystemExit("protoc failed")
        return {path.name: path.read_text() for path in Path(out).rglob("*.py*")}


if __name__ == "__main__":
    for schema_id, schema in enumerate(missing_schemas(), start=max(schemas(), default=0) + 1):
        (SCHEMA_FOLDER / f"{schema_id:03}-{schema['name']}.avsc").write_text(json.dumps(schema, indent=2) + "\n")
    for name, code in grpc_code().items():
        (ROOT / "services/housetick/v1" / name).write_text(code)
