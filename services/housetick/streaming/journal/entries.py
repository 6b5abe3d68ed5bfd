"""The journal's entries. Everything that can change a result is one of these."""

from dataclasses import dataclass, field, fields
from datetime import UTC, date, datetime
from typing import Any, Self
from uuid import uuid4

from housetick.contracts.avro_names import stored_as
from housetick.contracts.changes import BookSummary
from housetick.contracts.choices import BookKind, Feed, Linking
from housetick.contracts.own_columns import OwnColumn
from housetick.streaming.journal.signatures import Signature
from housetick.streaming.kafka import avro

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
    signature: Signature | None = None
    """Who made it, and why. An entry that housetick 0.1 wrote has none."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Change(Entry):
    """An entry that can be held before it is applied."""

    accepts: str = ""
    """The id of the hold that this accepts, if any. The entry is ignored unless that hold is still open."""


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
class Release(Change):
    """A set of ticks that apply together. It is ignored if its feed has moved since it was compared."""

    feed: Feed
    previous: str
    """The id of the feed's last release or undo when this one was compared. It is empty for a feed's first."""
    origin: Origin
    ticks: Batch
    new_observations: int
    revised_observations: int
    notes: tuple[str, ...] = ()
    linking: Linking | None = None
    """This and `offer` let the release be compared again if an earlier one is undone. housetick 0.1 kept neither."""
    offer: Batch | None = None
    """Everything that was offered. It is kept only if the ticks do not say the same."""
    small_ticks: tuple[bytes, ...] = ()
    """A small release carries its ticks' values here too. It is written beside them, so it has no offsets for them."""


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


@stored_as("Proposal")
@dataclass(frozen=True, slots=True, kw_only=True)
class Proposal(Entry):
    """A hold of any change but a release. It changes nothing until it is accepted."""

    change: bytes
    """The entry that waits, as it would be stored."""
    reasons: tuple[str, ...]

    def proposed(self) -> Change:
        return avro.decode(self.change, *_KINDS_PROPOSED)


@stored_as("Drop")
@dataclass(frozen=True, slots=True, kw_only=True)
class Drop(Entry):
    """An operator's refusal of something that is held."""

    hold: str
    """The id of the hold."""


@stored_as("Book")
@dataclass(frozen=True, slots=True, kw_only=True)
class Book(Change):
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
    summary: BookSummary | None = None
    """The book's totals as it was loaded."""
    ltv_bands_pct: tuple[float, ...] = ()
    """If there are any, these replace the bands in the portfolio's settings."""
    own_columns: tuple[OwnColumn, ...] = ()
    """The lender's own columns that its loans have."""

    @property
    def names(self) -> tuple[str, ...]:
        """Every name that it has had."""
        return (self.portfolio,)

    def name_at(self, version: int) -> str:
        """Return the name by which the loan changes of a version know this book."""
        return self.portfolio


@stored_as("OldTape")
@dataclass(frozen=True, slots=True, kw_only=True)
class OldTape(Book):
    """A portfolio's loans as they stood on a day in the past, for a close. It changes no live book.

    Only a question that is asked at its own version sees it. It is ignored if that close already has the portfolio.
    """

    close: str
    day: date

    @classmethod
    def of(cls, book: Book, *, close: str, day: date) -> Self:
        as_a_book: dict[str, Any] = {book_field.name: getattr(book, book_field.name) for book_field in fields(Book)}
        return cls(**as_a_book, close=close, day=day)

    @property
    def names(self) -> tuple[str, ...]:
        """It has none by which a loan change could reach it."""
        return ()


@stored_as("Removal")
@dataclass(frozen=True, slots=True, kw_only=True)
class Removal(Change):
    """Takes away a portfolio's book. Its definitions stay, and so do its results at earlier versions."""

    portfolio: str


@stored_as("Rename")
@dataclass(frozen=True, slots=True, kw_only=True)
class Rename(Change):
    """Gives a portfolio's book a new name, which also takes the old one's place in every definition."""

    portfolio: str
    new_name: str


@stored_as("Sender")
@dataclass(frozen=True, slots=True)
class Sender:
    """Someone who sent some of a cut's loan changes through the gateway."""

    portfolio: str
    signature: Signature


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
    checked_at: int | None = None
    """The version whose books they were checked against. The cut is ignored if a book has lost its name since."""
    senders: tuple[Sender, ...] = ()


@stored_as("Definition")
@dataclass(frozen=True, slots=True, kw_only=True)
class Definition(Change):
    """Adds or changes a policy or other setting. `body` is JSON; without one, it is removed."""

    kind: str
    name: str
    body: str | None
    source: str = ""
    sha256: str = ""
    """This and `source` describe the file that it came from."""


@stored_as("Undo")
@dataclass(frozen=True, slots=True, kw_only=True)
class Undo(Change):
    """Withdraws the entry of the version `undone`, from this version on. The other fields are for a release."""

    undone: int
    feed: Feed | None = None
    previous: str = ""
    """The id of the feed's last release or undo when this was worked out. It is ignored if the feed has moved since."""
    corrected: Batch | None = None
    """Each series that is different without the release, whole; or else the whole geography."""


@stored_as("Close")
@dataclass(frozen=True, slots=True, kw_only=True)
class Close(Entry):
    """Gives a name to an earlier version, and to the day to which it reports."""

    name: str
    closed_version: int
    day: date


@stored_as("Day")
@dataclass(frozen=True, slots=True, kw_only=True)
class Day(Entry):
    """Moves the day on, and is the models' only clock. It is ignored unless it is later than the last."""

    day: date


@stored_as("Prune")
@dataclass(frozen=True, slots=True, kw_only=True)
class Prune(Entry):
    """Gives up the loans of books that are no longer live, by id. Their results remain."""

    books: tuple[str, ...]


@stored_as("Thinning")
@dataclass(frozen=True, slots=True, kw_only=True)
class Thinning(Entry):
    """Gives up the results of most cuts before the version `up_to`. It is ignored unless it goes further than the last.

    A cut is spared if it is a close, or the entry after it is not a cut, or it is one of those `with_events`.
    """

    up_to: int
    with_events: tuple[int, ...]


_KINDS_PROPOSED: tuple[type[Change], ...] = (Book, OldTape, Definition, Removal, Rename, Undo)
ENTRY_KINDS: tuple[type[Entry], ...] = (
    Release,
    Hold,
    Proposal,
    Drop,
    Cut,
    Day,
    Prune,
    Thinning,
    Close,
    *_KINDS_PROPOSED,
)
