"""The one conversion between records (frozen dataclasses) and the plain values of Avro, protobuf and JSON."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any, TypeVar, cast

from pydantic import TypeAdapter, ValidationError

from housetick.errors import InputError

T = TypeVar("T")


@cache
def _cached_adapter(kind: type) -> TypeAdapter[Any]:
    return TypeAdapter(kind)


def _adapter(kind: type[T]) -> TypeAdapter[T]:
    return _cached_adapter(cast(type, kind))


def to_fields(record: object) -> dict[str, Any]:
    fields: dict[str, Any] = _adapter(type(record)).dump_python(record)
    return fields


def to_json_fields(record: object) -> dict[str, Any]:
    """As `to_fields`, with dates as text."""
    fields: dict[str, Any] = _adapter(type(record)).dump_python(record, mode="json")
    return fields


def to_json(record: object) -> str:
    return _adapter(type(record)).dump_json(record).decode()


def from_fields(kind: type[T], fields: object) -> T:
    with _problems_named():
        return _adapter(kind).validate_python(fields)


def from_json(kind: type[T], text: str | bytes) -> T:
    with _problems_named():
        return _adapter(kind).validate_json(text)


@contextmanager
def _problems_named() -> Iterator[None]:
    try:
        yield
    except ValidationError as error:
        problems = []
        for each in error.errors()[:20]:
            place = ".".join(map(str, each["loc"]))
            cause = "there is no such field" if each["type"].startswith("unexpected") else each["msg"]
            problems.append(f"{place}{': ' if place else ''}{cause.removeprefix('Value error, ').rstrip('.')}.")
        raise InputError("\n".join(problems)) from None
