"""Making calls with asyncio."""

import asyncio
from collections.abc import AsyncIterator
from functools import cache
from os import PathLike
from typing import Self, TypeVar

import grpc

from housetick.client import calls
from housetick.client.channel import Destination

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
        destination = Destination.of(address, token, tls)
        self.address, self._timeout, self._patience = destination.address, timeout, patience
        self._channel, self._metadata = destination.channel(grpc.aio), destination.metadata
        self._stub = cache(lambda kind: kind(self._channel))
        self._closed = False

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()

    async def close(self) -> None:
        self._closed = True
        await self._channel.close()

    async def _call(self, call: calls.Call[T]) -> T:
        method, retries = (
            getattr(self._stub(call.stub), call.method),
            calls.Retries(self.address, self._timeout, self._patience),
        )
        while True:
            try:
                return call.read(
                    await method(
                        call.request,
                        timeout=retries.time_left,
                        metadata=self._metadata,
                        wait_for_ready=retries.waits_to_write(call),
                    )
                )
            except grpc.RpcError as error:
                await asyncio.sleep(retries.pause_after(error, call.repeatable))

    async def _stream(self, stream: calls.Stream[T]) -> AsyncIterator[T]:
        method = getattr(self._stub(stream.stub), stream.method)
        retries = calls.Retries(self.address, None if stream.advance else self._timeout, self._patience)
        repeatable = True
        while not self._closed:
            replies = method(stream.request, metadata=self._metadata)
            try:
                async for reply in replies:
                    repeatable = retries.heard(stream, reply)
                    for item in stream.read(reply):
                        yield item
                if not stream.advance:
                    return
            except grpc.RpcError as error:
                if not self._closed:
                    await asyncio.sleep(retries.pause_after(error, repeatable))
            except asyncio.CancelledError:
                if not self._closed:  # Closing the channel cancels its calls, which only ends the watch.
                    raise
            finally:
                replies.cancel()
