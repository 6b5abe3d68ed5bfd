"""The one conversion between records (frozen dataclasses) and the plain values of Avro, protobuf and JSON."""

import dataclasses
import re
from collections.abc import Iterable
from functools import cache
from typing import Annotated, Any, ClassVar, TypeVar, cast, get_args, get_type_hints

from pydantic import ConfigDict, Field, TypeAdapter, ValidationError

from housetick.contracts.errors import InputError, suggestion

T = TypeVar("T")
_MOST_PROBLEMS = 100
_FIELD_STARTING_A_LINE = re.compile(r"(?m)^(?P<name>\w+?)(?:_pct)?(?:\.\d+)?:")
"""This matches a field's name in a problem, with any position in a list after it, such as `rate_pct.0:`."""


class Closed:
    """The base of a record that a user writes, in which a key that is not known is refused."""

    __slots__ = ()
    __pydantic_config__: ClassVar[ConfigDict] = {"extra": "forbid"}


class Given(Closed):
    """The base of a record that a user writes, in which a number that is not finite is refused too."""

    __slots__ = ()
    __pydantic_config__: ClassVar[ConfigDict] = {"extra": "forbid", "allow_inf_nan": False}


# These are the ranges of the numbers that users give. The first three are in percent.
Share = Annotated[float, Field(ge=0, le=100)]
Rate = Annotated[float, Field(ge=-20, le=40)]
Change = Annotated[float, Field(gt=-100, le=1000)]
Money = Annotated[float, Field(ge=0, le=1e12)]
Price = Annotated[float, Field(ge=1, le=1e12)]

STORED_ONLY_IF_SET = Field(exclude_if=lambda value: not value)
"""This marks a key whose default is empty or zero. A definition that does not use it is stored without it."""


@cache
def _cached_adapter(kind: type) -> TypeAdapter[Any]:
    return TypeAdapter(kind)


def _adapter(kind: type[T]) -> TypeAdapter[T]:
    """Return pydantic's converter for a record. The cache hides its type, and this gives it back."""
    return _cached_adapter(cast(type, kind))


def to_fields(record: object) -> dict[str, Any]:
    """Return a record's fields as a dictionary, and those of the records inside it likewise."""
    fields: dict[str, Any] = _adapter(type(record)).dump_python(record)
    return fields


def to_json_fields(record: object) -> dict[str, Any]:
    """Return what `to_fields` does, but with only the types that JSON has, so dates are text."""
    fields: dict[str, Any] = _adapter(type(record)).dump_python(record, mode="json")
    return fields


def to_request_fields(kind: type[T], records: Iterable[T]) -> list[Any]:
    """Return what `to_json_fields` does for each of many records, but without the fields that are at their defaults."""
    list_of_them: Any = list[kind]  # type: ignore[valid-type]
    fields: list[Any] = _adapter(list_of_them).dump_python(list(records), mode="json", exclude_defaults=True)
    return fields


def to_json(record: object) -> str:
    return _adapter(type(record)).dump_json(record).decode()


def from_fields(kind: type[T], fields: object, place: str = "") -> T:
    """Check plain values and make a record of them. `place`, such as a file's name, goes before each problem."""
    try:
        return _adapter(kind).validate_python(fields)
    except ValidationError as error:
        raise _named_problems(kind, error, place) from None


def from_options(kind: type[T], **options: object) -> T:
    """Make a record from a command's options. One that is None takes the record's default.

    A problem names the option as it was typed, so the field `rent_rate_pct` is called `--rent-rate`.
    """
    try:
        return from_fields(kind, {name: value for name, value in options.items() if value is not None})
    except InputError as error:
        raise InputError(_FIELD_STARTING_A_LINE.sub(_as_a_flag, str(error))) from None


def _as_a_flag(field: re.Match[str]) -> str:
    return f"--{field['name'].replace('_', '-')}:"


def from_json(kind: type[T], text: str | bytes) -> T:
    try:
        return _adapter(kind).validate_json(text)
    except ValidationError as error:
        raise _named_problems(kind, error, "") from None


def _named_problems(kind: type, error: ValidationError, place: str) -> InputError:
    """Reword pydantic's errors as one line for each problem: its place, its key and its cause."""
    lines = []
    for problem in error.errors()[:_MOST_PROBLEMS]:
        key = ".".join(str(part) for part in problem["loc"])
        if problem["type"] == "unexpected_keyword_argument":
            cause = "there is no such field." + suggestion(str(problem["loc"][-1]), _field_names(kind))
        else:
            cause = problem["msg"].removeprefix("Value error, ").rstrip(".")
            if not cause.endswith("?"):
                cause += "."
        lines.append(": ".join(part for part in (place, key, cause) if part))
    if error.error_count() > _MOST_PROBLEMS:
        lines.append(f"... and {error.error_count() - _MOST_PROBLEMS:,} more problems.")
    return InputError("\n".join(lines))


def _field_names(annotation: Any) -> set[str]:
    """Return the names of a record's fields, and of the fields of every record inside it."""
    hints = get_type_hints(annotation) if dataclasses.is_dataclass(annotation) else {}
    names = set(hints)
    for inner in (*hints.values(), *get_args(annotation)):
        names |= _field_names(inner)
    return names
