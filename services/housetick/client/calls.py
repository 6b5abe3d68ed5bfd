"""Each call, described once and with no I/O, for the blocking client and the asyncio one to make."""

import math
import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from itertools import islice
from typing import Any, Generic, TypeVar

import grpc

from housetick.books.loans import Loan, LoanChange
from housetick.books.working import Working
from housetick.errors import HousetickError, InputError, NotFoundError, UnavailableError
from housetick.market.releases import Outcome
from housetick.market.series import Observation
from housetick.market.submissions import SeriesSummary, Submission
from housetick.portfolio.records import ExplainedLoan, LoanValue, Valuation
from housetick.protobuf import from_message, to_message
from housetick.v1 import market_pb2, portfolio_pb2, viability_pb2
from housetick.v1.market_pb2_grpc import MarketServiceStub
from housetick.v1.portfolio_pb2_grpc import PortfolioServiceStub
from housetick.v1.viability_pb2_grpc import ViabilityServiceStub
from housetick.viability.records import Target, TargetChange, TargetSnapshot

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
_LOANS_A_MESSAGE = 10_000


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
    if _is_passing(error) and not details.endswith((".", "?")):
        return UnavailableError(
            f"The gateway at {address} is not answering. Start it with `housetick up`, or set HOUSETICK_GATEWAY."
        )
    kinds = {
        grpc.StatusCode.NOT_FOUND: NotFoundError,
        grpc.StatusCode.INVALID_ARGUMENT: InputError,
        grpc.StatusCode.UNAVAILABLE: UnavailableError,
    }
    return kinds.get(code, HousetickError)(details)


def portfolios() -> Call[list[str]]:
    request = portfolio_pb2.ListPortfoliosRequest()
    return Call(PortfolioServiceStub, "ListPortfolios", request, lambda reply: list(reply.portfolios))


def _valuation(reply: Any) -> Valuation:
    return from_message(Valuation, reply.valuation)


def valuation(portfolio: str, version: int | None) -> Call[Valuation]:
    request = portfolio_pb2.GetValuationRequest(portfolio=portfolio, version=version)
    return Call(PortfolioServiceStub, "GetValuation", request, _valuation)


def watch_valuation(portfolio: str, after_version: int | None) -> Stream[Valuation]:
    def advance(request: Any, reply: Any) -> None:
        request.after_version = reply.valuation.version

    request = portfolio_pb2.WatchValuationRequest(portfolio=portfolio, after_version=after_version)
    return Stream(PortfolioServiceStub, "WatchValuation", request, lambda reply: [_valuation(reply)], advance)


def loan(portfolio: str, loan_id: str, version: int | None) -> Call[ExplainedLoan]:
    def read(reply: Any) -> ExplainedLoan:
        return ExplainedLoan(from_message(LoanValue, reply.loan), from_message(Working, reply.working), reply.version)

    request = portfolio_pb2.GetLoanRequest(portfolio=portfolio, loan_id=loan_id, version=version)
    return Call(PortfolioServiceStub, "GetLoan", request, read)


def loans(portfolio: str, version: int | None) -> Stream[LoanValue]:
    request = portfolio_pb2.StreamLoansRequest(portfolio=portfolio, version=version)
    return Stream(
        PortfolioServiceStub,
        "StreamLoans",
        request,
        lambda reply: [from_message(LoanValue, each) for each in reply.loans],
    )


def change_loans(changes: Iterable[LoanChange]) -> Call[int]:
    request = portfolio_pb2.ChangeLoansRequest(changes=[to_message(portfolio_pb2.LoanChange, each) for each in changes])
    return Call(PortfolioServiceStub, "ChangeLoans", request, lambda reply: int(reply.version), repeatable=False)


def load_book(portfolio: str, book: Iterable[Loan]) -> Call[int]:
    def requests() -> Iterator[portfolio_pb2.LoadBookRequest]:
        rest = iter(book)
        while some := [to_message(portfolio_pb2.Loan, each) for each in islice(rest, _LOANS_A_MESSAGE)]:
            yield portfolio_pb2.LoadBookRequest(portfolio=portfolio, loans=some)
        yield portfolio_pb2.LoadBookRequest(portfolio=portfolio, last=True)

    return Call(PortfolioServiceStub, "LoadBook", requests(), lambda reply: int(reply.version), repeatable=False)


def list_series(prefix: str, version: int | None) -> Call[list[SeriesSummary]]:
    request = market_pb2.ListSeriesRequest(prefix=prefix, version=version)
    return Call(
        MarketServiceStub,
        "ListSeries",
        request,
        lambda reply: [from_message(SeriesSummary, each) for each in reply.series],
    )


def observations(name: str, version: int | None) -> Call[list[Observation]]:
    request = market_pb2.GetSeriesRequest(name=name, version=version)
    return Call(
        MarketServiceStub,
        "GetSeries",
        request,
        lambda reply: [from_message(Observation, each) for each in reply.observations],
    )


def publish(submission: Submission, dry_run: bool) -> Call[Outcome]:
    request = market_pb2.PublishRequest(submission=to_message(market_pb2.Submission, submission), dry_run=dry_run)
    return Call(
        MarketServiceStub,
        "Publish",
        request,
        lambda reply: from_message(Outcome, reply.outcome),
        repeatable=False,
    )


def definition(kind: str, name: str, version: int | None) -> Call[str]:
    request = market_pb2.GetDefinitionRequest(kind=kind, name=name, version=version)
    return Call(MarketServiceStub, "GetDefinition", request, lambda reply: str(reply.body))


def target(policy: str, version: int | None) -> Call[Target]:
    request = viability_pb2.GetTargetRequest(policy=policy, version=version)
    return Call(ViabilityServiceStub, "GetTarget", request, lambda reply: from_message(Target, reply.target))


def targets(policies: Iterable[str]) -> Call[TargetSnapshot]:
    request = viability_pb2.ListTargetsRequest(policies=_names(policies))
    return Call(
        ViabilityServiceStub, "ListTargets", request, lambda reply: from_message(TargetSnapshot, reply.snapshot)
    )


def target_history(policy: str, version: int | None) -> Call[list[TargetChange]]:
    def read(reply: Any) -> list[TargetChange]:
        return [from_message(TargetChange, change) for change in reply.changes]

    request = viability_pb2.GetTargetHistoryRequest(policy=policy, version=version)
    return Call(ViabilityServiceStub, "GetTargetHistory", request, read)


def target_in_force(policy: str, day: date, version: int | None) -> Call[TargetChange]:
    request = viability_pb2.GetTargetInForceRequest(policy=policy, day=day.isoformat()[:10], version=version)
    return Call(
        ViabilityServiceStub, "GetTargetInForce", request, lambda reply: from_message(TargetChange, reply.adoption)
    )


def watch_targets(policies: Iterable[str], kinds: Iterable[str], after: str | None) -> Stream[TargetChange]:
    def read(reply: Any) -> list[TargetChange]:
        return [from_message(TargetChange, reply.change)] if reply.HasField("change") else []

    def advance(request: Any, reply: Any) -> None:
        request.after = reply.cursor

    request = viability_pb2.WatchTargetsRequest(policies=_names(policies), kinds=_names(kinds), after=after)
    return Stream(ViabilityServiceStub, "WatchTargets", request, read, advance)


def _names(given: Iterable[str]) -> list[str]:
    """One name alone is that name, and not its letters."""
    return [given] if isinstance(given, str) else list(given)
