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
from housetick.streaming.journal.checkpoints import Checkpoint, CheckpointPart
from housetick.streaming.journal.entries import ENTRY_KINDS
from housetick.streaming.journal.ticks import Tick
from housetick.streaming.kafka.avro import SCHEMA_FOLDER, schemas
from housetick.streaming.runtime.dead_letters import DeadLetter
from housetick.streaming.runtime.heartbeats import Heartbeat
from housetick.streaming.runtime.outputs import Progress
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
    CheckpointPart,
    Failure,
    Heartbeat,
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


def avro_schema(kind: Any, defined: set[type]) -> Any:
    if kind in _PRIMITIVES:
        return _PRIMITIVES[kind]
    if typing.get_origin(kind) in (types.UnionType, typing.Union):
        return ["null", avro_schema(typing.get_args(kind)[0], defined)]
    if typing.get_origin(kind) is tuple:
        return {"type": "array", "items": avro_schema(typing.get_args(kind)[0], defined)}
    if issubclass(kind, StrEnum):
        return "string"  # Not an Avro enum, so that a later release can add a member.
    if kind in defined:
        return avro_name(kind)
    defined.add(kind)
    hints = typing.get_type_hints(kind)
    fields = []
    for field in dataclasses.fields(kind):
        described = {"name": field.name, "type": avro_schema(hints[field.name], defined)}
        if inspect.isclass(hints[field.name]) and issubclass(hints[field.name], StrEnum):
            described["doc"] = f"One of: {', '.join(hints[field.name])}."
        if field.default is not dataclasses.MISSING:
            described["default"] = field.default.decode() if isinstance(field.default, bytes) else field.default
        fields.append(described)
    written = not kind.__doc__.startswith(f"{kind.__name__}(")
    doc = {"doc": " ".join(kind.__doc__.split())} if written else {}
    return {"type": "record", "name": avro_name(kind), "namespace": NAMESPACE, **doc, "fields": fields}


def _shape(schema: Any) -> Any:
    if isinstance(schema, dict):
        return {key: _shape(value) for key, value in schema.items() if key != "doc"}
    return [_shape(each) for each in schema] if isinstance(schema, list | tuple) else schema


def missing_schemas() -> list[dict[str, Any]]:
    latest = {schema["name"]: _shape(schema) for _, schema in sorted(schemas().items())}
    wanted = (avro_schema(kind, set()) for kind in RECORDS)
    return [schema for schema in wanted if _shape(schema) != latest.get(schema["name"])]


def grpc_code() -> dict[str, str]:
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
