"""The one conversion between records (frozen dataclasses) and the plain values of Avro, protobuf and JSON."""

import dataclasses
import re
from functools import cache
from typing import Annotated, Any, ClassVar, TypeVar, cast, get_args, get_type_hints

from pydantic import ConfigDict, Field, TypeAdapter, ValidationError

from housetick.contracts.errors import InputError, suggestion

T = TypeVar("T")
_MOST_PROBLEMS = 100


class Closed:
    """A record that a user writes, in which a stray key is a mistake."""

    __slots__ = ()
    __pydantic_config__: ClassVar[ConfigDict] = {"extra": "forbid"}


class Given(Closed):
    """One in which a number that is not finite is a mistake too."""

    __slots__ = ()
    __pydantic_config__: ClassVar[ConfigDict] = {"extra": "forbid", "allow_inf_nan": False}


Share = Annotated[float, Field(ge=0, le=100)]
Rate = Annotated[float, Field(ge=-20, le=40)]
Change = Annotated[float, Field(gt=-100, le=1000)]
Money = Annotated[float, Field(ge=0, le=1e12)]
Price = Annotated[float, Field(ge=1, le=1e12)]
"""The ranges of what users give. The first three are in percent."""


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


def from_options(kind: type[T], *in_order: object, **given: object) -> T:
    """From a command's options, which a problem names as they were typed. One that is None takes its default."""
    if in_order:
        given = dict(zip((field.name for field in dataclasses.fields(cast(Any, kind))), in_order, strict=True))
    try:
        return from_fields(kind, {name: value for name, value in given.items() if value is not None})
    except InputError as error:
        flags = re.sub(r"(?m)^(\w+?)(?:_pct)?(?:\.\d+)?:", lambda key: f"--{key[1].replace('_', '-')}:", str(error))
        raise InputError(flags) from None


def from_json(kind: type[T], text: str | bytes) -> T:
    try:
        return _adapter(kind).validate_json(text)
    except ValidationError as error:
        raise _named_problems(kind, error, "") from None


def _named_problems(kind: type, error: ValidationError, place: str) -> InputError:
    problems = []
    for each in error.errors()[:_MOST_PROBLEMS]:
        key, cause = ".".join(map(str, each["loc"])), each["msg"].removeprefix("Value error, ").rstrip(".") + "."
        if each["type"].startswith("unexpected"):
            cause = "there is no such field." + suggestion(str(each["loc"][-1]), _field_names(kind))
        problems.append(": ".join(filter(None, (place, key, cause))))
    if error.error_count() > _MOST_PROBLEMS:
        problems.append(f"... and {error.error_count() - _MOST_PROBLEMS:,} more problems.")
    return InputError("\n".join(problems))


def _field_names(kind: Any) -> set[str]:
    """Its own, and those of the records inside it."""
    hints = get_type_hints(kind) if dataclasses.is_dataclass(kind) else {}
    return set(hints).union(*map(_field_names, (*hints.values(), *get_args(kind))))
