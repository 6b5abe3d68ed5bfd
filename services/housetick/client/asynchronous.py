"""The connection of the client for asyncio."""

import asyncio
from collections.abc import AsyncGenerator, AsyncIterator
from contextlib import aclosing
from functools import cache
from os import PathLike
from typing import Self, TypeVar, cast

import grpc

from housetick.client.calls import Call, Steps, Stream
from housetick.client.channel import Destination
from housetick.client.retries import Retries
from housetick.contracts.errors import HousetickError

T = TypeVar("T")


class Asynchronous:
    def __init__(
        self,
        address: str | None = None,
        *,
        timeout: float = 120.0,
        patience: float | None = None,
        token: str | None = None,
        tls: bool | str | PathLike[str] | None = None,
    ) -> None:
        """The parameters are those of `Client`."""
        destination = Destination.of(address, token, tls)
        self.address = destination.address
        self._timeout = timeout
        self._patience = patience
        self._channel = destination.channel(grpc.aio)
        self._metadata = destination.metadata
        self._stub = cache(lambda stub_class: stub_class(self._channel))
        self._closed = False

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()

    async def close(self) -> None:
        """Close the connection. This also ends any watch."""
        self._closed = True
        await self._channel.close()

    async def carry_out(self, steps: Steps[T]) -> T:
        """Do what the blocking client's `carry_out` does. Work that blocks is done in a thread."""
        try:
            step = next(steps)
            while True:
                try:
                    result = await (self._call(step) if isinstance(step, Call) else asyncio.to_thread(step))
                except HousetickError as error:
                    step = steps.throw(error)
                else:
                    step = steps.send(result)
        except StopIteration as end:
            return cast(T, end.value)

    async def _stream_from(self, steps: Steps[Stream[T]]) -> AsyncIterator[T]:
        async with aclosing(self._stream(await self.carry_out(steps))) as items:
            async for item in items:
                yield item

    async def _call(self, call: Call[T]) -> T:
        method = getattr(self._stub(call.stub), call.method)
        retries = Retries(self.address, timeout=self._timeout, patience=self._patience)
        while True:
            try:
                reply = await method(
                    call.request,
                    timeout=retries.time_left,
                    metadata=self._metadata,
                    wait_for_ready=retries.waits_to_write(call),
                )
                return call.read(reply)
            except grpc.RpcError as error:
                await asyncio.sleep(retries.pause_after(error, repeatable=call.repeatable))

    async def _stream(self, stream: Stream[T]) -> AsyncGenerator[T, None]:
        method = getattr(self._stub(stream.stub), stream.method)
        is_a_watch = stream.advance is not None
        retries = Retries(self.address, timeout=None if is_a_watch else self._timeout, patience=self._patience)
        repeatable = True
        while not self._closed:
            replies = method(stream.request, metadata=self._metadata)
            try:
                async for reply in replies:
                    repeatable = retries.heard(stream, reply)
                    for item in stream.read(reply):
                        yield item
                if not is_a_watch:
                    return
            except grpc.RpcError as error:
                if not self._closed:
                    await asyncio.sleep(retries.pause_after(error, repeatable=repeatable))
            except asyncio.CancelledError:
                if not self._closed:  # Closing the channel cancels its calls, which only ends the watch.
                    raise
            finally:
                replies.cancel()
