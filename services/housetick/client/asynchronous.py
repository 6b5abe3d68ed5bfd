"""The asyncio client. Its methods are those of the blocking one."""

import asyncio
from collections.abc import AsyncIterator, Iterable
from datetime import date
from functools import cache
from typing import Self, TypeVar

import grpc

from housetick.books.loans import Loan, LoanChange
from housetick.client import calls
from housetick.market.releases import Outcome
from housetick.market.series import Observation
from housetick.market.submissions import SeriesSummary, Submission
from housetick.portfolio.records import ExplainedLoan, LoanValue, Valuation
from housetick.settings import load_settings
from housetick.viability.records import Target, TargetChange, TargetSnapshot

T = TypeVar("T")


class AsyncClient:
    def __init__(self, address: str | None = None, *, timeout: float = 120.0, patience: float | None = None) -> None:
        self.address, self._timeout, self._patience = address or load_settings().gateway, timeout, patience
        self._channel = grpc.aio.insecure_channel(self.address, calls.CHANNEL_OPTIONS)
        self._stub = cache(lambda kind: kind(self._channel))
        self._closed = False

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()

    async def close(self) -> None:
        self._closed = True
        await self._channel.close()

    async def portfolios(self) -> list[str]:
        return await self._call(calls.portfolios())

    async def valuation(self, portfolio: str, version: int | None = None) -> Valuation:
        return await self._call(calls.valuation(portfolio, version))

    def watch_valuation(self, portfolio: str, after_version: int | None = None) -> AsyncIterator[Valuation]:
        return self._stream(calls.watch_valuation(portfolio, after_version))

    async def loan(self, portfolio: str, loan_id: str, version: int | None = None) -> ExplainedLoan:
        return await self._call(calls.loan(portfolio, loan_id, version))

    def loans(self, portfolio: str, version: int | None = None) -> AsyncIterator[LoanValue]:
        return self._stream(calls.loans(portfolio, version))

    async def change_loans(self, changes: Iterable[LoanChange]) -> int:
        return await self._call(calls.change_loans(changes))

    async def load_book(self, portfolio: str, loans: Iterable[Loan]) -> int:
        return await self._call(calls.load_book(portfolio, loans))

    async def series(self, prefix: str = "", version: int | None = None) -> list[SeriesSummary]:
        return await self._call(calls.list_series(prefix, version))

    async def observations(self, series: str, version: int | None = None) -> list[Observation]:
        return await self._call(calls.observations(series, version))

    async def publish(self, submission: Submission, *, dry_run: bool = False) -> Outcome:
        return await self._call(calls.publish(submission, dry_run))

    async def definition(self, kind: str, name: str, version: int | None = None) -> str:
        return await self._call(calls.definition(kind, name, version))

    async def target(self, policy: str, version: int | None = None) -> Target:
        return await self._call(calls.target(policy, version))

    async def targets(self, policies: Iterable[str] = ()) -> TargetSnapshot:
        return await self._call(calls.targets(policies))

    async def target_history(self, policy: str, version: int | None = None) -> list[TargetChange]:
        return await self._call(calls.target_history(policy, version))

    async def target_in_force(self, policy: str, day: date, version: int | None = None) -> TargetChange:
        return await self._call(calls.target_in_force(policy, day, version))

    def watch_targets(
        self, policies: Iterable[str] = (), kinds: Iterable[str] = (), after: str | None = None
    ) -> AsyncIterator[TargetChange]:
        return self._stream(calls.watch_targets(policies, kinds, after))

    async def _call(self, call: calls.Call[T]) -> T:
        method, retries = (
            getattr(self._stub(call.stub), call.method),
            calls.Retries(self.address, self._timeout, self._patience),
        )
        while True:
            try:
                return call.read(
                    await method(call.request, timeout=retries.time_left, wait_for_ready=retries.waits_to_write(call))
                )
            except grpc.RpcError as error:
                await asyncio.sleep(retries.pause_after(error, call.repeatable))

    async def _stream(self, stream: calls.Stream[T]) -> AsyncIterator[T]:
        method = getattr(self._stub(stream.stub), stream.method)
        retries = calls.Retries(self.address, None if stream.advance else self._timeout, self._patience)
        repeatable = True
        while not self._closed:
            replies = method(stream.request)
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
