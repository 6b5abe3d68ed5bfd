"""The one conversion between records (frozen dataclasses) and the plain values of Avro, protobuf and JSON."""

from dataclasses import is_dataclass
from functools import cache
from typing import Any, TypeVar, cast, get_args, get_type_hints

from pydantic import TypeAdapter, ValidationError

from housetick.errors import InputError, suggestion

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


def from_fields(kind: type[T], fields: object, place: str = "") -> T:
    """`place`, such as a file's name, goes before each problem."""
    try:
        return _adapter(kind).validate_python(fields)
    except ValidationError as error:
        raise _named_problems(kind, error, place) from None


def from_json(kind: type[T], text: str | bytes) -> T:
    try:
        return _adapter(kind).validate_json(text)
    except ValidationError as error:
        raise _named_problems(kind, error, "") from None


def _named_problems(kind: type, error: ValidationError, place: str) -> InputError:
    problems = []
    for each in error.errors()[:20]:
        key, cause = ".".join(map(str, each["loc"])), each["msg"].removeprefix("Value error, ").rstrip(".") + "."
        if each["type"].startswith("unexpected"):
            cause = "there is no such field." + suggestion(str(each["loc"][-1]), _field_names(kind))
        problems.append(": ".join(filter(None, (place, key, cause))))
    return InputError("\n".join(problems))


def _field_names(kind: Any) -> set[str]:
    """Its own, and those of the records inside it."""
    hints = get_type_hints(kind) if is_dataclass(kind) else {}
    return set(hints).union(*map(_field_names, (*hints.values(), *get_args(kind))))
