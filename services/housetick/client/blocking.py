"""The connection of the client that waits for each answer."""

import time
from collections.abc import Iterator
from functools import cache
from os import PathLike
from typing import Self, TypeVar, cast

import grpc

from housetick.client.calls import Call, Steps, Stream
from housetick.client.channel import Destination
from housetick.client.retries import Retries
from housetick.contracts.errors import HousetickError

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
        for a call and for the first connection of a watch. Those seconds are counted afresh whenever the gateway
        answers that it is still reading its logs.

        `tls` is true, or the path of a CA's certificate. It and `token` come by default from the environment.
        """
        destination = Destination.of(address, token, tls)
        self.address = destination.address
        self._timeout = timeout
        self._patience = patience
        self._channel = destination.channel(grpc)
        self._metadata = destination.metadata
        self._stub = cache(lambda stub_class: stub_class(self._channel))
        self._closed = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Close the connection. This also ends any watch, and may be called from any thread."""
        self._closed = True
        self._channel.close()

    def carry_out(self, steps: Steps[T]) -> T:
        """Take the steps of a call. This is for housetick's own commands, and is not part of the public API."""
        try:
            step = next(steps)
            while True:
                try:
                    result = self._call(step) if isinstance(step, Call) else step()
                except HousetickError as error:
                    step = steps.throw(error)
                else:
                    step = steps.send(result)
        except StopIteration as end:
            return cast(T, end.value)

    def _stream_from(self, steps: Steps[Stream[T]]) -> Iterator[T]:
        yield from self._stream(self.carry_out(steps))

    def _call(self, call: Call[T]) -> T:
        method = getattr(self._stub(call.stub), call.method)
        retries = Retries(self.address, timeout=self._timeout, patience=self._patience)
        while True:
            try:
                reply = method(
                    call.request,
                    timeout=retries.time_left,
                    metadata=self._metadata,
                    wait_for_ready=retries.waits_to_write(call),
                )
                return call.read(reply)
            except grpc.RpcError as error:
                time.sleep(retries.pause_after(error, repeatable=call.repeatable))

    def _stream(self, stream: Stream[T]) -> Iterator[T]:
        method = getattr(self._stub(stream.stub), stream.method)
        is_a_watch = stream.advance is not None
        retries = Retries(self.address, timeout=None if is_a_watch else self._timeout, patience=self._patience)
        repeatable = True
        while not self._closed:
            replies = method(stream.request, metadata=self._metadata)
            try:
                for reply in replies:
                    repeatable = retries.heard(stream, reply)
                    yield from stream.read(reply)
                if not is_a_watch:
                    return
            except grpc.RpcError as error:
                if not self._closed:
                    time.sleep(retries.pause_after(error, repeatable=repeatable))
            finally:
                replies.cancel()
