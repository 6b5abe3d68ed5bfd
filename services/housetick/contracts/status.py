"""The system's status. Times are ISO 8601, in UTC."""

from dataclasses import dataclass
from datetime import date
from enum import StrEnum

from housetick.contracts.avro_names import stored_as
from housetick.contracts.choices import SLICE, Feed
from housetick.contracts.market import Freshness


@dataclass(frozen=True, slots=True)
class FeedStatus:
    """How up to date a feed is. `released_at` is when it last had anything new.

    It is due when the oldest of its series in use is due. That series ends at `last_period`.
    """

    feed: Feed
    version: int
    source: str
    released_at: str
    due_at: str | None
    overdue: bool
    held: int
    last_period: str | None = None


@dataclass(frozen=True, slots=True)
class ServiceStatus:
    """How far a processor has got. `behind_seconds` is the age of the oldest entry that it has not finished with."""

    name: str
    version: int
    behind_seconds: float
    queued_questions: int = 0
    """The users' questions that this gateway has put to the processor's workers, and that are not yet answered."""


@stored_as("Failure")
@dataclass(frozen=True, slots=True)
class Failure:
    """A portfolio, a definition or a portfolio on a definition that has had no result from `version` on.

    `kind` and `name` are the definition's.
    """

    service: str
    portfolio: str
    kind: str
    name: str
    version: int
    reason: str

    @property
    def message(self) -> str:
        portfolio = f'portfolio "{self.portfolio}"' if self.portfolio else ""
        definition = f'{self.kind} "{self.name}"' if self.kind else ""
        subject = " on the ".join(part for part in (portfolio, definition) if part)
        if self.kind == SLICE:
            subject = f"{definition} of the {portfolio}"  # The portfolio itself has not failed.
        return f"The {subject} failed at version {self.version}, because: {self.reason}"


class Health(StrEnum):
    RUNNING = "running"
    STARTING = "starting"
    NOT_READY = "not-ready"
    RESTARTING = "restarting"
    DOWN = "down"


@dataclass(frozen=True, slots=True)
class ServiceHealth:
    """What a service's heartbeats show. It is running if any copy of it is."""

    name: str
    health: Health
    waiting_for: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True)
class Backlog:
    """The messages on a public topic that no service has taken, and how long the first has been seen to wait."""

    topic: str
    messages: int
    seconds: float


@dataclass(frozen=True, slots=True)
class SystemStatus:
    """What `housetick status` prints. `problems` is empty when all is well.

    `services` holds only the processors, and `health` covers every service.
    """

    version: int
    day: date | None
    feeds: tuple[FeedStatus, ...]
    services: tuple[ServiceStatus, ...]
    held_releases: int
    dead_letters: int
    problems: tuple[str, ...]
    series: tuple[Freshness, ...] = ()
    failures: tuple[Failure, ...] = ()
    health: tuple[ServiceHealth, ...] = ()
    backlogs: tuple[Backlog, ...] = ()
    held_changes: int = 0
    """The books, definitions and other changes that are held. Releases are counted apart."""


@dataclass(frozen=True, slots=True, kw_only=True)
class VersionTime:
    """When a version was written."""

    version: int
    written_at: str
