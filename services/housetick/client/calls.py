"""Descriptions of calls to the gateway. They do no I/O, so the blocking client and the asyncio one share them."""

from collections.abc import Callable, Generator, Iterable
from dataclasses import dataclass
from datetime import date
from typing import Any, Generic, TypeVar

from housetick.contracts.periods import parse_day
from housetick.contracts.protobuf import from_message

T = TypeVar("T")

Version = int | str | None
"""A version's number, or the name of a close. None stands for the latest."""

StubClass = Callable[[Any], Any]
"""The generated class that makes a service's stub from a channel."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Call(Generic[T]):
    """An RPC that has one reply."""

    stub: StubClass
    method: str
    request: Any
    read: Callable[[Any], T]
    """Turns the reply into what the caller gets."""
    repeatable: bool = True
    """Whether to make it again when the gateway is away. A write is not, since it may have been made already."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Stream(Generic[T]):
    """An RPC that has many replies."""

    stub: StubClass
    method: str
    request: Any
    read: Callable[[Any], Iterable[T]]
    """Turns one reply into the items that the caller gets."""
    advance: Callable[[Any, Any], None] | None = None
    """Moves the request on past a reply, so that making it again resumes there. Without this, a break is an error."""


Steps = Generator[Call[Any] | Callable[[], Any], Any, T]
"""Work that takes more than one RPC, or that must read a file first.

The generator yields each `Call`, or function that blocks, and is sent its result or thrown its error.
"""


def numbered(version: Version) -> int | None:
    """Return a version's number. A close has been looked up before the call is described."""
    assert not isinstance(version, str)
    return version


def day_in_words(day: date | str | None) -> str | None:
    """Return a day as a request holds it, or None if none was given."""
    return parse_day(day).isoformat() if day else None


def whole_reply(record: type[T]) -> Callable[[Any], T]:
    """Read a reply that has the same fields as a record."""
    return lambda reply: from_message(record, reply)


def record_in(record: type[T], field: str) -> Callable[[Any], T]:
    """Read the record in one field of a reply."""
    return lambda reply: from_message(record, getattr(reply, field))


def records_in(record: type[T], field: str) -> Callable[[Any], list[T]]:
    """Read the records in a repeated field of a reply."""
    return lambda reply: [from_message(record, message) for message in getattr(reply, field)]


def result_watch(*, stub: StubClass, method: str, request: Any, record: type[T], field: str) -> Stream[T]:
    """Describe a watch of one result, which resumes after the last version that it gave."""

    def read(reply: Any) -> list[T]:
        return [from_message(record, getattr(reply, field))]

    def advance(request: Any, reply: Any) -> None:
        request.after_version = getattr(reply, field).version

    return Stream(stub=stub, method=method, request=request, read=read, advance=advance)


def event_watch(*, stub: StubClass, method: str, request: Any, record: type[T], field: str) -> Stream[T]:
    """Describe a watch of events, which resumes after the last cursor. Its first reply has a cursor and no event."""

    def read(reply: Any) -> list[T]:
        return [from_message(record, getattr(reply, field))] if reply.HasField(field) else []

    def advance(request: Any, reply: Any) -> None:
        request.after = reply.cursor

    return Stream(stub=stub, method=method, request=request, read=read, advance=advance)


def list_of_names(names: Iterable[str]) -> list[str]:
    """Take one name alone as that name, and not as its letters."""
    return [names] if isinstance(names, str) else list(names)
