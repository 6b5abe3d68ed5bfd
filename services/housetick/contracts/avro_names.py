"""The name under which each record is stored.

Schemas, the logs on Kafka and the types of events all hold that name, so it must never change. It is written out
beside the class, and not taken from it, so that the class can be renamed safely.
"""

from collections.abc import Callable
from typing import TypeVar

T = TypeVar("T")

NAMESPACE = "housetick.v1"
_NAMES: dict[type, str] = {}


def stored_as(name: str) -> Callable[[type[T]], type[T]]:
    """Give a record class its name in Avro. Put this above `@dataclass`."""

    def name_the_class(record_class: type[T]) -> type[T]:
        _NAMES[record_class] = name
        return record_class

    return name_the_class


def avro_name(record_class: type) -> str:
    if record_class not in _NAMES:
        raise TypeError(f"{record_class.__qualname__} has no name in Avro. Give it one with @stored_as.")
    return _NAMES[record_class]


def event_type(record_class: type) -> str:
    """Return the CloudEvents type of an event, which is its record's full name in Avro."""
    return f"{NAMESPACE}.{avro_name(record_class)}"
