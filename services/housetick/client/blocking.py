"""Making calls, and waiting for them."""

import time
from collections.abc import Iterator
from functools import cache
from typing import Self, TypeVar

import grpc

from housetick.client import calls
from housetick.settings import load_settings

T = TypeVar("T")


class Blocking:
    def __init__(self, address: str | None = None, *, timeout: float = 120.0, patience: float | None = None) -> None:
        """`address` is host:port, by default HOUSETICK_GATEWAY. A call may take `timeout` seconds.

        With the gateway away, a call keeps trying for its timeout and a watch for ever. `patience` limits that,
        for a call and for the first connection of a watch.
        """
        self.address, self._timeout, self._patience = address or load_settings().gateway, timeout, patience
        self._channel = grpc.insecure_channel(self.address, calls.CHANNEL_OPTIONS)
        self._stub = cache(lambda kind: kind(self._channel))
        self._closed = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Also ends any watch, from any thread."""
        self._closed = True
        self._channel.close()

    def _call(self, call: calls.Call[T]) -> T:
        method, retries = (
            getattr(self._stub(call.stub), call.method),
            calls.Retries(self.address, self._timeout, self._patience),
        )
        while True:
            try:
                return call.read(
                    method(call.request, timeout=retries.time_left, wait_for_ready=retries.waits_to_write(call))
                )
            except grpc.RpcError as error:
                time.sleep(retries.pause_after(error, call.repeatable))

    def _stream(self, stream: calls.Stream[T]) -> Iterator[T]:
        method = getattr(self._stub(stream.stub), stream.method)
        retries = calls.Retries(self.address, None if stream.advance else self._timeout, self._patience)
        repeatable = True
        while not self._closed:
            replies = method(stream.request)
            try:
                for reply in replies:
                    repeatable = retries.heard(stream, reply)
                    yield from stream.read(reply)
                if not stream.advance:
                    return
            except grpc.RpcError as error:
                if not self._closed:
                    time.sleep(retries.pause_after(error, repeatable))
            finally:
                replies.cancel()
