"""The blocking client."""

import time
from collections.abc import Iterable, Iterator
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


class Client:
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

    def portfolios(self) -> list[str]:
        return self._call(calls.portfolios())

    def valuation(self, portfolio: str, version: int | None = None) -> Valuation:
        """The latest, or as at exactly `version`, which it waits for."""
        return self._call(calls.valuation(portfolio, version))

    def watch_valuation(self, portfolio: str, after_version: int | None = None) -> Iterator[Valuation]:
        """The current valuation and every later one; or every one after a version."""
        return self._stream(calls.watch_valuation(portfolio, after_version))

    def loan(self, portfolio: str, loan_id: str, version: int | None = None) -> ExplainedLoan:
        return self._call(calls.loan(portfolio, loan_id, version))

    def loans(self, portfolio: str, version: int | None = None) -> Iterator[LoanValue]:
        return self._stream(calls.loans(portfolio, version))

    def change_loans(self, changes: Iterable[LoanChange]) -> int:
        """Gives the version that shows the changes."""
        return self._call(calls.change_loans(changes))

    def load_book(self, portfolio: str, loans: Iterable[Loan]) -> int:
        """Gives the version that shows the book."""
        return self._call(calls.load_book(portfolio, loans))

    def series(self, prefix: str = "", version: int | None = None) -> list[SeriesSummary]:
        return self._call(calls.list_series(prefix, version))

    def observations(self, series: str, version: int | None = None) -> list[Observation]:
        return self._call(calls.observations(series, version))

    def publish(self, submission: Submission, *, dry_run: bool = False) -> Outcome:
        return self._call(calls.publish(submission, dry_run))

    def definition(self, kind: str, name: str, version: int | None = None) -> str:
        """As JSON."""
        return self._call(calls.definition(kind, name, version))

    def target(self, policy: str, version: int | None = None) -> Target:
        return self._call(calls.target(policy, version))

    def targets(self, policies: Iterable[str] = ()) -> TargetSnapshot:
        """The targets as they stand, and the cursor from which a watch misses nothing since."""
        return self._call(calls.targets(policies))

    def target_history(self, policy: str, version: int | None = None) -> list[TargetChange]:
        return self._call(calls.target_history(policy, version))

    def target_in_force(self, policy: str, day: date, version: int | None = None) -> TargetChange:
        return self._call(calls.target_in_force(policy, day, version))

    def watch_targets(
        self, policies: Iterable[str] = (), kinds: Iterable[str] = (), after: str | None = None
    ) -> Iterator[TargetChange]:
        """Each change after a cursor, once and in order. "0" is everything; with none, from when it is first read."""
        return self._stream(calls.watch_targets(policies, kinds, after))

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
