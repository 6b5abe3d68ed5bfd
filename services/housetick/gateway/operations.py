"""OperationsService."""

import asyncio
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime
from typing import Any

from housetick.contracts.affordability import Crossing
from housetick.contracts.protobuf import to_message
from housetick.contracts.records import to_json_fields
from housetick.contracts.risk import LimitChange
from housetick.contracts.status import Health, SystemStatus
from housetick.contracts.viability import TargetChange
from housetick.gateway.status import status_of
from housetick.streaming.runtime.tokens import EVERYTHING
from housetick.streaming.serving.calls import Context
from housetick.streaming.serving.gauges import Gauges, gauge, timestamp
from housetick.streaming.serving.logs import Logs
from housetick.streaming.serving.permissions import CALLER
from housetick.streaming.serving.subscriptions import Subscriptions
from housetick.streaming.serving.versions import journal_version
from housetick.v1 import operations_pb2 as pb
from housetick.v1.operations_pb2_grpc import OperationsServiceServicer

_WAIT_FOR_THE_MARKET = 5.0


class OperationsService(OperationsServiceServicer):
    def __init__(self, logs: Logs) -> None:
        self._logs = logs
        self._targets = Subscriptions(logs, "viability", TargetChange)
        self._limits = Subscriptions(logs, "portfolio", LimitChange)
        self._crossings = Subscriptions(logs, "affordability", Crossing)

    def gauges(self) -> Gauges:
        status = status_of(self._logs, EVERYTHING)
        yield gauge("journal_version", "The journal's latest version.", [], [([], status.version)])
        done = (([each.name], each.version) for each in status.services)
        yield gauge("results_version", "The last version whose results are published.", ["kind"], done)
        behind = (([each.name], each.behind_seconds) for each in status.services)
        yield gauge("results_behind_seconds", "The age of the oldest entry that has no results yet.", ["kind"], behind)
        for name, field, meaning in (
            ("last_release", "released_at", "last had anything new"),
            ("next_due", "due_at", "is next due"),
        ):
            times = (
                ([each.feed], datetime.fromisoformat(time).timestamp())
                for each in status.feeds
                if (time := getattr(each, field))
            )
            yield gauge(f"feed_{name}_timestamp_seconds", f"When a feed {meaning}.", ["feed"], times)
        yield gauge("held_releases", "Releases waiting for an operator.", [], [([], status.held_releases)])
        yield gauge(
            "dead_letters_waiting", "Dead letters neither replayed nor dropped.", [], [([], status.dead_letters)]
        )
        rejected = (([name], book.rejected_rows) for name, book in list(self._logs.journal.ledger.books.items()))
        yield gauge("book_rejected_rows", "Rows of a book's tape that were left out.", ["portfolio"], rejected)
        yield from _series_gauges(status)
        yield from _health_gauges(status)

    async def GetStatus(self, request: pb.GetStatusRequest, context: Context) -> pb.GetStatusResponse:
        await journal_version(self._logs.journal)
        with suppress(TimeoutError):  # The market as it last stood will do.
            await asyncio.wait_for(asyncio.shield(self._logs.timeline.latest()), _WAIT_FOR_THE_MARKET)
        return pb.GetStatusResponse(status=to_message(pb.SystemStatus, status_of(self._logs, CALLER.get())))

    async def ListEvents(self, request: pb.ListEventsRequest, context: Context) -> pb.ListEventsResponse:
        found: dict[str, Sequence[object]] = {
            "targets": await self._targets.latest(),
            "limits": await self._limits.latest(CALLER.get().portfolios),
            "crossings": await self._crossings.latest(),
        }
        events: dict[str, Any] = {kind: list(map(to_json_fields, some)) for kind, some in found.items()}
        return pb.ListEventsResponse(**events)


def _series_gauges(status: SystemStatus) -> Gauges:
    labels = ["feed", "series"]
    stale = (([series.feed, series.series], series.stale) for series in status.series)
    yield gauge("series_stale", "Whether a series that results rest on has missed its usual lag.", labels, stale)
    periods = (([series.feed, series.series], timestamp(series.period)) for series in status.series)
    yield gauge("series_last_period_timestamp_seconds", "The start of such a series' last period.", labels, periods)


def _health_gauges(status: SystemStatus) -> Gauges:
    counts = (
        ([service.name], sum(failure.service == service.name for failure in status.failures))
        for service in status.services
    )
    yield gauge("failures", "Books and definitions that have no result, because they failed.", ["service"], counts)
    versions = (
        ([failure.service, failure.portfolio, failure.kind, failure.name], failure.version)
        for failure in status.failures
    )
    labels = ["service", "portfolio", "kind", "name"]
    yield gauge("failed_at_version", "The version at which a book or definition failed.", labels, versions)
    healthy = (([service.name], service.health in (Health.RUNNING, Health.STARTING)) for service in status.health)
    yield gauge("service_healthy", "Whether a service's heartbeats show it running or starting.", ["service"], healthy)
    messages = (([backlog.topic], backlog.messages) for backlog in status.backlogs)
    yield gauge("backlog_messages", "Messages on a public topic that no service has taken.", ["topic"], messages)
    seconds = (([backlog.topic], backlog.seconds) for backlog in status.backlogs)
    yield gauge("backlog_seconds", "How long the first of those has waited.", ["topic"], seconds)
