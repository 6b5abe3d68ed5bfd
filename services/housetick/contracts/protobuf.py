"""Records to and from protobuf messages, by field name."""

from typing import Any, TypeVar

from google.protobuf.message import Message

from housetick.contracts.records import from_fields, to_json_fields

T = TypeVar("T")
M = TypeVar("M", bound=Message)


def to_message(kind: type[M], record: object) -> M:
    return kind(**to_json_fields(record))


def from_message(kind: type[T], message: Message) -> T:
    """For what housetick has sent, where every field was filled in."""
    return from_fields(kind, all_fields(message))


def from_request(kind: type[T], message: Message) -> T:
    """For what a client has sent, where a field left unset takes the record's default."""
    return from_fields(kind, _set_fields(message))


def _set_fields(message: Message) -> dict[str, Any]:
    return {field.name: _plain(field, value, _set_fields) for field, value in message.ListFields()}


def all_fields(message: Message) -> dict[str, Any]:
    return {
        field.name: None
        if field.has_presence and not message.HasField(field.name)
        else _plain(field, getattr(message, field.name), all_fields)
        for field in message.DESCRIPTOR.fields
    }


def _plain(field: Any, value: Any, nested: Any) -> Any:
    if field.message_type is None:
        return list(value) if field.is_repeated else value
    return [nested(each) for each in value] if field.is_repeated else nested(value)
