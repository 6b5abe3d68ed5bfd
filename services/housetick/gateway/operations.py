"""OperationsService."""

from collections import Counter
from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import Any

from housetick.affordability.records import Crossing
from housetick.bus.entries import now
from housetick.choices import Feed
from housetick.gateway.calls import Context
from housetick.gateway.gauges import Gauges, gauge
from housetick.gateway.logs import Logs
from housetick.gateway.permissions import CALLER
from housetick.gateway.subscriptions import Subscriptions
from housetick.gateway.versions import journal_version
from housetick.operations.records import FeedStatus, ServiceStatus, SystemStatus
from housetick.portfolio.risk_records import LimitChange
from housetick.protobuf import to_message
from housetick.records import to_json_fields
from housetick.v1 import operations_pb2 as pb
from housetick.v1.operations_pb2_grpc import OperationsServiceServicer
from housetick.viability.records import TargetChange

_DUE_DAYS = {Feed.HPI: 40, Feed.BUILD_COST: 100, Feed.RATES: 40, Feed.ECONOMY: 100, Feed.LAND_VALUE: 1100}
_BEHIND_SECONDS = 60


def status_of(logs: Logs) -> SystemStatus:
    ledger, time_now = logs.journal.ledger, now()
    due_days, held = (
        _DUE_DAYS | logs.journal.bus.settings.feed_due_days,
        Counter(hold.feed for hold in ledger.held.values()),
    )
    feeds = []
    for feed, release in sorted(ledger.last_news.items()):
        due = release.written_at + timedelta(days=due_days[feed]) if feed in due_days else None
        times = release.written_at.isoformat(timespec="seconds"), due.isoformat(timespec="seconds") if due else None
        feeds.append(
            FeedStatus(
                feed,
                ledger.versions[release.id],
                release.origin.source,
                *times,
                bool(due and due < time_now),
                held[feed],
            )
        )
    services = []
    for name, results in sorted(logs.results.items()):
        waiting = ledger.entries[results.version].written_at if results.version < ledger.version else time_now
        services.append(ServiceStatus(name, results.version, max((time_now - waiting).total_seconds(), 0)))
    problems = [f"The {each.feed} feed is overdue." for each in feeds if each.overdue]
    problems += [
        f"The {each.name} service is behind, at version {each.version}."
        for each in services
        if each.behind_seconds > _BEHIND_SECONDS
    ]
    counts = {"Releases held": len(ledger.held), "Dead letters": len(logs.dead_letters.waiting)}
    problems += [f"{what}: {count:,}." for what, count in counts.items() if count]
    return SystemStatus(
        ledger.version,
        ledger.day,
        tuple(feeds),
        tuple(services),
        len(ledger.held),
        len(logs.dead_letters.waiting),
        tuple(problems),
    )


class OperationsService(OperationsServiceServicer):
    def __init__(self, logs: Logs) -> None:
        self._logs = logs
        self._targets = Subscriptions(logs, "viability", TargetChange)
        self._limits = Subscriptions(logs, "portfolio", LimitChange)
        self._crossings = Subscriptions(logs, "affordability", Crossing)

    def gauges(self) -> Gauges:
        status = status_of(self._logs)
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

    async def GetStatus(self, request: pb.GetStatusRequest, context: Context) -> pb.GetStatusResponse:
        await journal_version(self._logs.journal)
        return pb.GetStatusResponse(status=to_message(pb.SystemStatus, status_of(self._logs)))

    async def ListEvents(self, request: pb.ListEventsRequest, context: Context) -> pb.ListEventsResponse:
        found: dict[str, Sequence[object]] = {
            "targets": await self._targets.latest(),
            "limits": await self._limits.latest(CALLER.get().portfolios),
            "crossings": await self._crossings.latest(),
        }
        events: dict[str, Any] = {kind: list(map(to_json_fields, some)) for kind, some in found.items()}
        return pb.ListEventsResponse(**events)
