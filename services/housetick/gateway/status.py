"""The system's status: its feeds, services and failures, and the problems among them in words."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import UTC, date, datetime, timedelta

from housetick.catalogue import expected_services
from housetick.contracts.choices import Clock, Feed
from housetick.contracts.market import Freshness, stale_notes
from housetick.contracts.periods import today
from housetick.contracts.status import Failure, FeedStatus, Health, ServiceHealth, ServiceStatus, SystemStatus
from housetick.gateway.series_ages import series_ages
from housetick.streaming.journal.entries import now
from housetick.streaming.kafka import avro
from housetick.streaming.runtime.tokens import Grant
from housetick.streaming.serving.logs import Logs
from housetick.streaming.serving.permissions import may_see

_BEHIND_SECONDS = 60
_WAITING_SECONDS = 20
_FURTHEST_DAYS = 36_500
"""A deadline is kept within a century of today, so that it is a date that a timestamp can hold."""
_HEALTH_PROBLEMS = {
    Health.DOWN: "is not running",
    Health.RESTARTING: "keeps restarting",
    Health.NOT_READY: "is not ready",
}


def status_of(logs: Logs, grant: Grant) -> SystemStatus:
    """Return the system's status, without the failures of portfolios that the grant does not cover."""
    ledger = logs.journal.ledger
    settings = logs.journal.bus.settings
    day = ledger.day if settings.clock is Clock.MANUAL and ledger.day else today()
    series = series_ages(logs, day)
    status = SystemStatus(
        version=ledger.live_version,
        day=ledger.day,
        feeds=tuple(_feed_status(logs, feed, series=series, day=day) for feed in sorted(ledger.last_news)),
        services=tuple(_service_status(logs, name) for name in sorted(logs.results)),
        held_releases=len(ledger.held),
        dead_letters=len(logs.dead_letters.waiting),
        problems=(),
        series=tuple(series),
        failures=tuple(_failures(logs, grant)),
        health=tuple(logs.heartbeats.health_of(name) for name in expected_services(settings)),
        backlogs=logs.backlogs.latest,
        held_changes=sum(may_see(grant, ledger, proposal) for proposal in ledger.proposals.values()),
    )
    return replace(status, problems=tuple(_problems(status, settings.clock)))


def _failures(logs: Logs, grant: Grant) -> Iterator[Failure]:
    for log in logs.results.values():
        for stored in log.failures.values():
            failure = avro.decode(stored, Failure)
            if not failure.portfolio or grant.covers(failure.portfolio):
                yield failure


def _feed_status(logs: Logs, feed: Feed, *, series: Sequence[Freshness], day: date) -> FeedStatus:
    """A feed is due when the oldest of its series is, or sooner if the settings give it a deadline."""
    ledger = logs.journal.ledger
    release = ledger.last_news[feed]
    oldest = next((freshness for freshness in series if freshness.feed is feed), None)
    deadlines = []
    if oldest:
        deadlines.append(_deadline_of(oldest, day))
    days_allowed = logs.journal.bus.settings.feed_due_days.get(feed)
    if days_allowed:
        deadlines.append(release.written_at + timedelta(days=days_allowed))
    due_at = min(deadlines, default=None)
    is_stale = oldest is not None and oldest.stale
    is_late = due_at is not None and due_at < now()
    return FeedStatus(
        feed=feed,
        version=ledger.versions[release.id],
        source=release.origin.source,
        released_at=release.written_at.isoformat(timespec="seconds"),
        due_at=due_at.isoformat(timespec="seconds") if due_at else None,
        overdue=is_stale or is_late,
        held=sum(hold.feed is feed for hold in ledger.held.values()),
        last_period=oldest.period if oldest else None,
    )


def _deadline_of(series: Freshness, day: date) -> datetime:
    """Return the real time at which a series becomes stale.

    On a manual clock `day` is not today, so the deadline is put as many days from today as it is from `day`.
    """
    days_left = (series.due_on - day).days + 1
    days_left = min(max(days_left, -_FURTHEST_DAYS), _FURTHEST_DAYS)
    start_of_today = datetime.combine(today(), datetime.min.time(), UTC)
    return start_of_today + timedelta(days=days_left)


def _service_status(logs: Logs, name: str) -> ServiceStatus:
    return ServiceStatus(
        name=name,
        version=logs.results[name].version,
        behind_seconds=logs.backlogs.seconds_behind(name),
        queued_questions=len(logs.questions[name]),
    )


def _problems(status: SystemStatus, clock: Clock) -> Iterator[str]:
    for failure in status.failures:
        yield failure.message
    yield from _health_problems(status.health)
    for service in status.services:
        if service.behind_seconds > _BEHIND_SECONDS:
            yield f"The {service.name} service is behind, at version {service.version}."
    for backlog in status.backlogs:
        if backlog.seconds > _WAITING_SECONDS:
            yield f"Messages waiting on {backlog.topic}: {backlog.messages:,}, for {backlog.seconds:,.0f} s."
    for feed in status.feeds:
        if feed.overdue:
            yield f"The {feed.feed} feed is overdue."
    yield from stale_notes(status.series)
    if clock is Clock.WALL and status.day and status.day > today():
        yield f"The day has been set to {status.day}, so the clock stands still until then."
    if status.held_releases:
        yield f"Releases held: {status.held_releases:,}."
    if status.held_changes:
        yield f"Books and other changes held: {status.held_changes:,}."
    if status.dead_letters:
        yield f"Dead letters: {status.dead_letters:,}."


def _health_problems(services: Sequence[ServiceHealth]) -> Iterator[str]:
    if any(service.name == "gateway" and service.health is Health.DOWN for service in services):
        yield "The gateway cannot hear its own heartbeat, so Kafka is away. It can tell nothing of the other services."
        return
    for service in services:
        if problem := _HEALTH_PROBLEMS.get(service.health):
            waiting = f" It is waiting for {', '.join(service.waiting_for)}." if service.waiting_for else ""
            yield f"The {service.name} service {problem}.{waiting}"
