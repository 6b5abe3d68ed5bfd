"""The system's status. Times are ISO 8601, in UTC."""

from dataclasses import dataclass
from datetime import date

from housetick.choices import Feed


@dataclass(frozen=True, slots=True)
class FeedStatus:
    """`released_at` is when it last had anything new."""

    feed: Feed
    version: int
    source: str
    released_at: str
    due_at: str | None
    overdue: bool
    held: int


@dataclass(frozen=True, slots=True)
class ServiceStatus:
    """`behind_seconds` is the age of the oldest entry that it has not finished with."""

    name: str
    version: int
    behind_seconds: float


@dataclass(frozen=True, slots=True)
class SystemStatus:
    """`problems` is empty when all is well."""

    version: int
    day: date | None
    feeds: tuple[FeedStatus, ...]
    services: tuple[ServiceStatus, ...]
    held_releases: int
    dead_letters: int
    problems: tuple[str, ...]
