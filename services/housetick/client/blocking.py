"""Making calls, and waiting for them."""

import time
from collections.abc import Iterator
from functools import cache
from os import PathLike
from typing import Self, TypeVar

import grpc

from housetick.client import calls
from housetick.client.channel import Destination

T = TypeVar("T")


class Blocking:
    def __init__(
        self,
        address: str | None = None,
        *,
        timeout: float = 120.0,
        patience: float | None = None,
        token: str | None = None,
        tls: bool | str | PathLike[str] | None = None,
    ) -> None:
        """`address` is host:port, by default HOUSETICK_GATEWAY. A call may take `timeout` seconds.

        With the gateway away, a call keeps trying for its timeout and a watch for ever. `patience` limits that,
        for a call and for the first connection of a watch.

        `tls` is true, or the path of a CA's certificate. It and `token` come by default from the environment.
        """
        destination = Destination.of(address, token, tls)
        self.address, self._timeout, self._patience = destination.address, timeout, patience
        self._channel, self._metadata = destination.channel(grpc), destination.metadata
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
                    method(
                        call.request,
                        timeout=retries.time_left,
                        metadata=self._metadata,
                        wait_for_ready=retries.waits_to_write(call),
                    )
                )
            except grpc.RpcError as error:
                time.sleep(retries.pause_after(error, call.repeatable))

    def _stream(self, stream: calls.Stream[T]) -> Iterator[T]:
        method = getattr(self._stub(stream.stub), stream.method)
        retries = calls.Retries(self.address, None if stream.advance else self._timeout, self._patience)
        repeatable = True
        while not self._closed:
            replies = method(stream.request, metadata=self._metadata)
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
