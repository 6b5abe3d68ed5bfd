"""Converting records to and from protobuf messages. A field has the same name in both."""

from collections.abc import Callable
from typing import Any, TypeVar

from google.protobuf.message import Message

from housetick.contracts.records import from_fields, to_json_fields

T = TypeVar("T")
M = TypeVar("M", bound=Message)


def to_message(message_class: type[M], record: object) -> M:
    return message_class(**to_json_fields(record))


def from_message(record_class: type[T], message: Message) -> T:
    """Read a message that housetick has sent, in which every field was filled in, so a zero is a zero."""
    return from_fields(record_class, all_fields(message))


def from_request(record_class: type[T], message: Message) -> T:
    """Read a message that a client has sent, in which a field left unset takes the record's default."""
    return from_fields(record_class, _fields_that_are_set(message))


def all_fields(message: Message) -> dict[str, Any]:
    """Return every field of a message as a plain value. An optional field that is unset is None."""
    fields: dict[str, Any] = {}
    for field in message.DESCRIPTOR.fields:
        if field.has_presence and not message.HasField(field.name):
            fields[field.name] = None
        else:
            fields[field.name] = _plain_value(field, getattr(message, field.name), all_fields)
    return fields


def _fields_that_are_set(message: Message) -> dict[str, Any]:
    return {field.name: _plain_value(field, value, _fields_that_are_set) for field, value in message.ListFields()}


def _plain_value(field: Any, value: Any, read_inner: Callable[[Message], dict[str, Any]]) -> Any:
    """Turn protobuf's containers into lists, and its inner messages into dictionaries."""
    if field.message_type is None:
        return list(value) if field.is_repeated else value
    if field.is_repeated:
        return [read_inner(message) for message in value]
    return read_inner(value)
