"""The journal's entries. Everything that can change a result is one of these."""

from dataclasses import dataclass, field
from datetime import UTC, date, datetime
from uuid import uuid4

from housetick.contracts.avro_names import stored_as
from housetick.contracts.choices import BookKind, Feed, Linking

_ID_LENGTH = 16


def new_id() -> str:
    """Return a random id for an entry, a batch or a ticket."""
    return uuid4().hex[:_ID_LENGTH]


def now() -> datetime:
    return datetime.now(UTC)


@dataclass(frozen=True, slots=True, kw_only=True)
class Entry:
    """What every entry has. An entry whose id is already in the journal is a repeat, and is ignored."""

    id: str = field(default_factory=new_id)
    written_at: datetime = field(default_factory=now)
    """The time at which we learnt it. No figure depends on this."""


@stored_as("Batch")
@dataclass(frozen=True, slots=True)
class Batch:
    """Names records on another topic, which were written before the entry that holds this.

    They lie from offset `start` and before `end`. That is only a hint, since a copy of the topic has other offsets.
    """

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
    """The name of the file, or of whatever else gave the figures."""
    layout: str
    series: int
    """The number of series that were offered, whether or not they had changed."""
    sha256: str = ""
    fingerprint: str = ""
    """What tells this file when it is offered again. It is empty for figures that came in no file."""
    submission: int | None = None
    """The offset of the submission, if the figures came on a feed's topic of submissions."""


@stored_as("Release")
@dataclass(frozen=True, slots=True, kw_only=True)
class Release(Entry):
    """A set of ticks that apply together. It is ignored unless `previous` is still its feed's latest release."""

    feed: Feed
    previous: str
    """The id of the release that this one was compared with. It is empty for a feed's first."""
    origin: Origin
    ticks: Batch
    new_observations: int
    revised_observations: int
    notes: tuple[str, ...] = ()
    accepts: str = ""
    """The id of the hold that this release accepts, if any. The release is ignored unless that hold is still open."""


@stored_as("Hold")
@dataclass(frozen=True, slots=True, kw_only=True)
class Hold(Entry):
    """A doubtful release, with all its observations, that changes nothing until it is accepted."""

    feed: Feed
    origin: Origin
    contents: Batch
    """It has no records if nothing could be read from the file."""
    reasons: tuple[str, ...]
    linking: Linking = Linking.AUTO


@stored_as("Drop")
@dataclass(frozen=True, slots=True, kw_only=True)
class Drop(Entry):
    """An operator's refusal of a held release."""

    hold: str
    """The id of the hold."""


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
    """The portfolios whose loans it changes."""
    rejected: tuple[int, ...] = ()
    """The offsets of the rejected changes."""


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
    """Moves the day on, and is the models' only clock. It is ignored unless it is later than the last."""

    day: date


@stored_as("Prune")
@dataclass(frozen=True, slots=True, kw_only=True)
class Prune(Entry):
    """Gives up the loans of books that have been replaced, by id. Their results remain."""

    books: tuple[str, ...]


ENTRY_KINDS: tuple[type[Entry], ...] = (Release, Hold, Drop, Book, Cut, Definition, Day, Prune)
