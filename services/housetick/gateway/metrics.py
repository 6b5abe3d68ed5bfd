"""The gauges that the gateway gives Prometheus: the system's status, and those that the processors declare."""

from collections.abc import Iterator
from datetime import datetime

from prometheus_client.registry import Collector

from housetick import registry
from housetick.contracts.gauges import Gauge, GaugeTable, Row, figure_in, start_of
from housetick.contracts.status import Health, SystemStatus
from housetick.gateway.saved_slices import saved_slice_results
from housetick.gateway.slice_metrics import slice_gauges
from housetick.gateway.status import status_of
from housetick.streaming.runtime.tokens import EVERYTHING
from housetick.streaming.serving.gauges import Gauges, gauges_in
from housetick.streaming.serving.logs import Logs
from housetick.streaming.serving.results import Results


class GatewayMetrics(Collector):
    def __init__(self, logs: Logs) -> None:
        self._logs = logs

    def collect(self) -> Gauges:
        status = status_of(self._logs, EVERYTHING)
        for table in _STATUS_TABLES:
            yield from gauges_in(table, [status])
        yield from gauges_in(_BOOKS, list(self._logs.journal.ledger.books.values()))
        for processor in registry.declarations():
            for kind in processor.results:
                latest = Results(self._logs, processor.name, kind).latest() if kind.gauges else []
                for table in kind.gauges:
                    yield from gauges_in(table, latest)
        of_each_kind_of_book = saved_slice_results(self._logs).values()
        yield from slice_gauges([sliced for results in of_each_kind_of_book for sliced in results.latest()])


def _unix_time(iso_time: str | None) -> float | None:
    return datetime.fromisoformat(iso_time).timestamp() if iso_time else None


def _failure_counts(status: SystemStatus) -> Iterator[Row]:
    for service in status.services:
        yield [service.name], sum(failure.service == service.name for failure in status.failures)


def _failures(status: SystemStatus) -> Iterator[Row]:
    for failure in status.failures:
        yield [failure.service, failure.portfolio, failure.kind, failure.name], failure


_BOOKS = GaugeTable(
    labels=("portfolio",),
    rows=lambda book: [([book.portfolio], book)],
    gauges=(
        Gauge(
            name="book_rejected_rows",
            read=figure_in("rejected_rows"),
            meaning="Rows of a book's tape that were left out.",
        ),
    ),
)

_STATUS_TABLES = (
    GaugeTable(
        labels=(),
        rows=lambda status: [([], status)],
        gauges=(
            Gauge(name="journal_version", read=figure_in("version"), meaning="The journal's latest version."),
            Gauge(name="held_releases", read=figure_in("held_releases"), meaning="Releases waiting for an operator."),
            Gauge(
                name="held_changes",
                read=figure_in("held_changes"),
                meaning="Books and other changes waiting to be accepted or dropped.",
            ),
            Gauge(
                name="dead_letters_waiting",
                read=figure_in("dead_letters"),
                meaning="Dead letters neither replayed nor dropped.",
            ),
        ),
    ),
    GaugeTable(
        labels=("kind",),
        rows=lambda status: [([service.name], service) for service in status.services],
        gauges=(
            Gauge(
                name="results_version",
                read=figure_in("version"),
                meaning="The last version whose results are published.",
            ),
            Gauge(
                name="results_behind_seconds",
                read=figure_in("behind_seconds"),
                meaning="The age of the oldest entry that has no results yet.",
            ),
            Gauge(
                name="questions_queued",
                read=figure_in("queued_questions"),
                meaning="Users' questions that the workers have yet to answer.",
            ),
        ),
    ),
    GaugeTable(
        labels=("feed",),
        rows=lambda status: [([feed.feed], feed) for feed in status.feeds],
        gauges=(
            Gauge(
                name="feed_last_release_timestamp_seconds",
                read=lambda feed: _unix_time(feed.released_at),
                meaning="When a feed last had anything new.",
            ),
            Gauge(
                name="feed_next_due_timestamp_seconds",
                read=lambda feed: _unix_time(feed.due_at),
                meaning="When a feed is next due.",
            ),
        ),
    ),
    GaugeTable(
        labels=("feed", "series"),
        rows=lambda status: [([series.feed, series.series], series) for series in status.series],
        gauges=(
            Gauge(
                name="series_stale",
                read=figure_in("stale"),
                meaning="Whether a series that results rest on has missed its usual lag.",
            ),
            Gauge(
                name="series_last_period_timestamp_seconds",
                read=lambda series: start_of(series.period),
                meaning="The start of such a series' last period.",
            ),
        ),
    ),
    GaugeTable(
        labels=("service",),
        rows=_failure_counts,
        gauges=(
            Gauge(
                name="failures", read=float, meaning="Books and definitions that have no result, because they failed."
            ),
        ),
    ),
    GaugeTable(
        labels=("service", "portfolio", "kind", "name"),
        rows=_failures,
        gauges=(
            Gauge(
                name="failed_at_version",
                read=figure_in("version"),
                meaning="The version at which a book or definition failed.",
            ),
        ),
    ),
    GaugeTable(
        labels=("service",),
        rows=lambda status: [([service.name], service) for service in status.health],
        gauges=(
            Gauge(
                name="service_healthy",
                read=lambda service: service.health in (Health.RUNNING, Health.STARTING),
                meaning="Whether a service's heartbeats show it running or starting.",
            ),
        ),
    ),
    GaugeTable(
        labels=("topic",),
        rows=lambda status: [([backlog.topic], backlog) for backlog in status.backlogs],
        gauges=(
            Gauge(
                name="backlog_messages",
                read=figure_in("messages"),
                meaning="Messages on a public topic that no service has taken.",
            ),
            Gauge(name="backlog_seconds", read=figure_in("seconds"), meaning="How long the first of those has waited."),
        ),
    ),
)
