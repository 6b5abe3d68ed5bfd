"""The journal's entries. Everything that can change a result is one of these."""

from dataclasses import dataclass, field
from datetime import UTC, date, datetime
from uuid import uuid4

from housetick.contracts.avro_names import stored_as
from housetick.contracts.choices import BookKind, Feed, Linking


def new_id() -> str:
    return uuid4().hex[:16]


def now() -> datetime:
    return datetime.now(UTC)


@dataclass(frozen=True, slots=True, kw_only=True)
class Entry:
    id: str = field(default_factory=new_id)
    written_at: datetime = field(default_factory=now)
    """When we learnt it. No figure depends on this."""


@stored_as("Batch")
@dataclass(frozen=True, slots=True)
class Batch:
    """Records on another topic, written before the entry that names them. The offsets are a hint."""

    id: str
    count: int
    sha256: str
    start: int
    end: int


@stored_as("Origin")
@dataclass(frozen=True, slots=True)
class Origin:
    """Where a release came from."""

    source: str
    layout: str
    series: int
    sha256: str = ""
    fingerprint: str = ""
    submission: int | None = None


@stored_as("Release")
@dataclass(frozen=True, slots=True, kw_only=True)
class Release(Entry):
    """Ticks that apply together. It is ignored unless `previous` is still the latest release of its feed."""

    feed: Feed
    previous: str
    origin: Origin
    ticks: Batch
    new_observations: int
    revised_observations: int
    notes: tuple[str, ...] = ()
    accepts: str = ""


@stored_as("Hold")
@dataclass(frozen=True, slots=True, kw_only=True)
class Hold(Entry):
    """A doubtful release, with all its observations, that changes nothing until it is accepted."""

    feed: Feed
    origin: Origin
    contents: Batch
    reasons: tuple[str, ...]
    linking: Linking = Linking.AUTO


@stored_as("Drop")
@dataclass(frozen=True, slots=True, kw_only=True)
class Drop(Entry):
    """An operator's refusal of a held release."""

    hold: str


@stored_as("Book")
@dataclass(frozen=True, slots=True, kw_only=True)
class Book(Entry):
    """Replaces a portfolio's loans. Loan changes from offset `changes_from` on apply on top.

    It is ignored if the portfolio is of another kind.
    """

    portfolio: str
    source: str
    sha256: str
    loans: int
    shards: tuple[Batch, ...]
    changes_from: int
    kind: BookKind = BookKind.MORTGAGE
    rejects: Batch | None = None
    """The rows of the tape that were left out."""
    rejected_rows: int = 0


@stored_as("Cut")
@dataclass(frozen=True, slots=True, kw_only=True)
class Cut(Entry):
    """Brings in the loan changes from offset `start` and before `end`, but for those `rejected` as dead letters."""

    start: int
    end: int
    portfolios: tuple[str, ...]
    rejected: tuple[int, ...] = ()


@stored_as("Definition")
@dataclass(frozen=True, slots=True, kw_only=True)
class Definition(Entry):
    """Adds or changes a policy or other setting. `body` is JSON; without one, it is removed."""

    kind: str
    name: str
    body: str | None


@stored_as("Day")
@dataclass(frozen=True, slots=True, kw_only=True)
class Day(Entry):
    """The models' only clock. It is ignored unless it is later than the last."""

    day: date


@stored_as("Prune")
@dataclass(frozen=True, slots=True, kw_only=True)
class Prune(Entry):
    """Gives up the loans of books that have been replaced, by id. Their results remain."""

    books: tuple[str, ...]


ENTRY_KINDS: tuple[type[Entry], ...] = (Release, Hold, Drop, Book, Cut, Definition, Day, Prune)
