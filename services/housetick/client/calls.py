"""How a call is described, with no I/O, and when it is tried again."""

import math
import re
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import grpc

from housetick.contracts.errors import (
    AccessError,
    FailedError,
    HousetickError,
    InputError,
    NotFoundError,
    UnavailableError,
)
from housetick.contracts.protobuf import from_message

T = TypeVar("T")

CHANNEL_OPTIONS = (
    ("grpc.max_receive_message_length", 64 * 2**20),
    ("grpc.initial_reconnect_backoff_ms", 100),
    ("grpc.max_reconnect_backoff_ms", 2000),
    # Pings find a gateway that has frozen or gone without closing the connection.
    ("grpc.keepalive_time_ms", 20_000),
    ("grpc.keepalive_timeout_ms", 10_000),
    ("grpc.http2.max_pings_without_data", 0),
)
_RETRY_SECONDS = 0.2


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


class Retries:
    """When to try again, and when to give up."""

    def __init__(self, address: str, timeout: float | None, patience: float | None) -> None:
        self._address, now = address, time.monotonic()
        self._deadline = now + (math.inf if timeout is None else timeout)
        self._gives_up = min(self._deadline, now + (math.inf if patience is None else patience))

    @property
    def time_left(self) -> float:
        return max(self._deadline - time.monotonic(), 0.001)

    def waits_to_write(self, call: Call[T]) -> bool:
        """A write is made once, so it waits for a connection instead."""
        return not call.repeatable and self._gives_up == self._deadline

    def heard(self, stream: Stream[T], reply: object) -> bool:
        """Note a stream's progress, and say whether it can now be made again."""
        if stream.advance:
            stream.advance(stream.request, reply)
            self._gives_up = math.inf
        return stream.advance is not None

    def pause_after(self, error: grpc.RpcError, repeatable: bool) -> float:
        if not (repeatable and _is_passing(error) and time.monotonic() + _RETRY_SECONDS < self._gives_up):
            raise _failure(error, self._address) from None
        return _RETRY_SECONDS


def _is_passing(error: grpc.RpcError) -> bool:
    """A gateway that is stopping cancels its streams, or resets them."""
    return error.code() in (grpc.StatusCode.UNAVAILABLE, grpc.StatusCode.CANCELLED, grpc.StatusCode.INTERNAL)


def _failure(error: grpc.RpcError, address: str) -> HousetickError:
    code, details = error.code(), error.details() or ""
    if code is grpc.StatusCode.DEADLINE_EXCEEDED:
        return UnavailableError(
            f"The gateway at {address} did not answer in time. The version may not exist yet, or a service may be "
            "down. If this was a write, it may still take effect."
        )
    if code is grpc.StatusCode.FAILED_PRECONDITION:
        return FailedError(details)
    if re.search(r"(?i)ssl|tls|certificate", details) and not details.endswith((".", "?")):
        return UnavailableError(f"TLS with the gateway at {address} failed. Check HOUSETICK_TLS_CA, and its name.")
    if _is_passing(error) and not details.endswith((".", "?")):
        return UnavailableError(
            f"The gateway at {address} is not answering. Start it with `housetick up`, or set HOUSETICK_GATEWAY."
        )
    kinds = {
        grpc.StatusCode.UNAUTHENTICATED: AccessError,
        grpc.StatusCode.PERMISSION_DENIED: AccessError,
        grpc.StatusCode.NOT_FOUND: NotFoundError,
        grpc.StatusCode.INVALID_ARGUMENT: InputError,
        grpc.StatusCode.UNAVAILABLE: UnavailableError,
    }
    return kinds.get(code, HousetickError)(details)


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
