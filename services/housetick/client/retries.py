"""When a call that has failed is made again, and which error is raised when it is not."""

import math
import re
import time
from collections.abc import Iterable
from typing import Any, TypeVar

import grpc

from housetick.client.calls import Call, Stream
from housetick.contracts.errors import (
    GATEWAY_ERROR_MARK,
    GATEWAY_IS_STARTING,
    AccessError,
    BusyError,
    FailedError,
    HousetickError,
    InputError,
    NotFoundError,
    UnavailableError,
)

T = TypeVar("T")

_SECONDS_BETWEEN_TRIES = 0.2
_GATEWAY_IS_AWAY = (grpc.StatusCode.UNAVAILABLE, grpc.StatusCode.CANCELLED, grpc.StatusCode.INTERNAL)
"""A gateway that is stopping cancels its streams or resets them, which gives the last two of these."""
_ERRORS: dict[grpc.StatusCode, type[HousetickError]] = {
    grpc.StatusCode.UNAUTHENTICATED: AccessError,
    grpc.StatusCode.PERMISSION_DENIED: AccessError,
    grpc.StatusCode.NOT_FOUND: NotFoundError,
    grpc.StatusCode.INVALID_ARGUMENT: InputError,
    grpc.StatusCode.FAILED_PRECONDITION: FailedError,
    grpc.StatusCode.UNAVAILABLE: UnavailableError,
}


class Retries:
    """The time that is left for one call or one watch, over all its tries."""

    def __init__(self, address: str, *, timeout: float | None, patience: float | None) -> None:
        """`timeout` limits the whole call, and `patience` the wait for a gateway that is away. None is no limit."""
        self._address = address
        self._deadline = math.inf if timeout is None else time.monotonic() + timeout
        self._patience = math.inf if patience is None else patience
        self._renew_patience()

    def _renew_patience(self) -> None:
        self._gives_up_at = min(self._deadline, time.monotonic() + self._patience)

    @property
    def time_left(self) -> float:
        return max(self._deadline - time.monotonic(), 0.001)

    def waits_to_write(self, call: Call[T]) -> bool:
        """Tell whether gRPC should hold a call until it has a connection.

        A write is made only once, so it waits instead of trying again, unless the caller has limited its patience.
        """
        return not call.repeatable and self._gives_up_at == self._deadline

    def heard(self, stream: Stream[T], reply: object) -> bool:
        """Note a stream's progress, and tell whether the stream can be made again if it now breaks."""
        if stream.advance is None:
            return False
        stream.advance(stream.request, reply)
        # A watch that has once been answered waits for the gateway however long it is away.
        self._patience = math.inf
        self._renew_patience()
        return True

    def pause_after(self, error: grpc.RpcError, *, repeatable: bool) -> float:
        """Return the seconds to wait before the next try, or raise the user's error if there is to be none."""
        if error.details() == GATEWAY_IS_STARTING:
            # Such a gateway is not away, and the larger its store, the longer it needs.
            self._renew_patience()
        has_time = time.monotonic() + _SECONDS_BETWEEN_TRIES < self._gives_up_at
        if repeatable and has_time and error.code() in _GATEWAY_IS_AWAY:
            return _SECONDS_BETWEEN_TRIES
        raise _error_for_the_user(error, self._address) from None


def _error_for_the_user(error: grpc.RpcError, address: str) -> HousetickError:
    code = error.code()
    details = error.details() or ""
    if code is grpc.StatusCode.DEADLINE_EXCEEDED:
        return UnavailableError(
            f"The gateway at {address} did not answer in time. The version may not exist yet, or a service may be "
            "down. If this was a write, it may still take effect."
        )
    if code in _GATEWAY_IS_AWAY and not _is_from_the_gateway(error):
        # gRPC has no status code for a failed handshake. It says so only in its details.
        if re.search(r"(?i)ssl|tls|certificate", details):
            return UnavailableError(f"TLS with the gateway at {address} failed. Check HOUSETICK_TLS_CA, and its name.")
        return UnavailableError(
            f"The gateway at {address} is not answering. Start it with `housetick up`, or set HOUSETICK_GATEWAY."
        )
    # gRPC gives this code itself too, for a message that is too large.
    if code is grpc.StatusCode.RESOURCE_EXHAUSTED and _is_from_the_gateway(error):
        return BusyError(details)
    return _ERRORS.get(code, HousetickError)(details)


def _is_from_the_gateway(error: grpc.RpcError) -> bool:
    metadata: Iterable[Any] = error.trailing_metadata() or ()
    return any((key, value) == GATEWAY_ERROR_MARK for key, value in metadata)
