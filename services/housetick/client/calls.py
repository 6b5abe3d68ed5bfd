"""How a call is described, with no I/O, and when it is tried again."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from housetick.contracts.protobuf import from_message

T = TypeVar("T")


@dataclass(frozen=True, slots=True)
class Call(Generic[T]):
    stub: Callable[[Any], Any]
    method: str
    request: Any
    read: Callable[[Any], T]
    repeatable: bool = True
    """Whether to make it again when the gateway is away. A write is not: it may have been made already."""


@dataclass(frozen=True, slots=True)
class Stream(Generic[T]):
    stub: Callable[[Any], Any]
    method: str
    request: Any
    read: Callable[[Any], Iterable[T]]
    advance: Callable[[Any, Any], None] | None = None
    """Given a response, moves the request on, so that making it again resumes. Without this, a break is an error."""


def one(record: type[T], field: str = "") -> Callable[[Any], T]:
    """Reads a record from a field of a reply, or from the whole of it."""
    return lambda reply: from_message(record, getattr(reply, field) if field else reply)


def each(record: type[T], field: str) -> Callable[[Any], list[T]]:
    return lambda reply: [from_message(record, message) for message in getattr(reply, field)]


def results(stub: Callable[[Any], Any], method: str, request: Any, record: type[T], field: str) -> Stream[T]:
    """A watch that resumes by `after_version`."""

    def advance(request: Any, reply: Any) -> None:
        request.after_version = getattr(reply, field).version

    return Stream(stub, method, request, lambda reply: [one(record, field)(reply)], advance)


def events(stub: Callable[[Any], Any], method: str, request: Any, record: type[T], field: str) -> Stream[T]:
    """A watch that resumes by cursor. Its first reply has no event."""

    def read(reply: Any) -> list[T]:
        return [one(record, field)(reply)] if reply.HasField(field) else []

    def advance(request: Any, reply: Any) -> None:
        request.after = reply.cursor

    return Stream(stub, method, request, read, advance)


def names(listed: Iterable[str]) -> list[str]:
    """One name alone is that name, and not its letters."""
    return [listed] if isinstance(listed, str) else list(listed)
