"""What is sent to change the system, and what is said of changes afterwards. Times are ISO 8601, in UTC."""

import re
from dataclasses import dataclass
from datetime import date
from enum import StrEnum
from typing import Annotated

from pydantic import Field

from housetick.contracts.avro_names import stored_as
from housetick.contracts.choices import AuthorKind, BookKind, EntryKind, Feed, Linking
from housetick.contracts.effects import Effect, SupposedEvent
from housetick.contracts.market import Outcome, Verdict
from housetick.contracts.own_columns import OwnColumn
from housetick.contracts.periods import parse_period
from housetick.contracts.records import Given

_MONTH = re.compile(r"[12]\d{3}-(0[1-9]|1[0-2])", re.ASCII)

FileName = Annotated[str, Field(max_length=1000)]
FileHash = Annotated[str, Field(pattern=r"^([0-9a-f]{64})?$")]
"""The SHA-256 of a file, or empty text if there was no file."""


@dataclass(frozen=True, slots=True, kw_only=True)
class SourceFile(Given):
    """The file from which a change was read, as whoever read it describes it."""

    name: FileName = ""
    sha256: FileHash = ""


@dataclass(frozen=True, slots=True, kw_only=True)
class OfferHeader(Given):
    """Everything about an offer but its figures, which follow it in an upload."""

    file: SourceFile
    feed: Feed
    layout: FileName = ""
    linking: Linking = Linking.AUTO
    notes: tuple[str, ...] = ()
    doubts: tuple[str, ...] = ()
    feed_guessed: bool = False


@dataclass(frozen=True, slots=True, kw_only=True)
class LoadOrder(Given):
    """What a user says about a book that is to be loaded."""

    portfolio: str
    cut_off: date | None = None
    """The day at which the tape was taken. It takes the place of any on the tape."""
    expected_loans: Annotated[int, Field(ge=0, le=10**12)] | None = None
    expected_balance: Annotated[float, Field(ge=0)] | None = None
    """These two are control totals. The book is refused unless it has exactly this many loans and this balance."""
    ltv_bands_pct: tuple[float, ...] = ()
    """If there are any, these replace the bands in the portfolio's settings."""
    for_close: str = ""
    """If this names a close, the book is an old tape for it, and the live book is left alone."""

    @property
    def month_end_of_close(self) -> date | None:
        """The last day of the month for which the close is named, if its name is such as 2024-12."""
        return parse_period(self.for_close).last_day if _MONTH.fullmatch(self.for_close) else None

    @property
    def old_tapes_day(self) -> date | None:
        """The day of an old tape: its cut-off date, or else the end of the month for which its close is named."""
        return self.cut_off or self.month_end_of_close

    @property
    def has_control_totals(self) -> bool:
        return self.expected_loans is not None or self.expected_balance is not None


@stored_as("BookSummary")
@dataclass(frozen=True, slots=True, kw_only=True)
class BookSummary:
    """The figures by which one book is compared with another.

    `ltv_pct` is weighted by balance, and uses the valuations on the tape, with no indexing.
    """

    loans: int
    balance: float
    ltv_pct: float | None
    cut_off: date | None
    latest_valuation: date | None


@dataclass(frozen=True, slots=True, kw_only=True)
class DefinitionOutcome:
    """What became of one definition. If it is held, `id` names the hold."""

    kind: str
    name: str
    verdict: Verdict
    version: int
    id: str = ""


@dataclass(frozen=True, slots=True, kw_only=True)
class ListedOldTape:
    """A tape that was loaded for a close of the past. Its figures are those of `portfolio` at `version`."""

    portfolio: str
    version: int
    day: date
    source: str


@dataclass(frozen=True, slots=True, kw_only=True)
class ListedClose:
    """A name for a version, and the day to which it reports. With only old tapes, the version is the last one's."""

    name: str
    version: int
    day: date
    old_tapes: tuple[ListedOldTape, ...] = ()

    def version_for(self, portfolio: str) -> int:
        """Return the version that has a portfolio's figures at this close."""
        versions = {tape.portfolio: tape.version for tape in self.old_tapes}
        return versions.get(portfolio, self.version)


@dataclass(frozen=True, slots=True, kw_only=True)
class Receipt:
    """What became of a change or, in a dry run, what would. Results at `version` include it, unless it is held."""

    verdict: Verdict
    version: int
    summary: str
    """The change in words, such as 'the book of "main" from october.csv'."""
    dry_run: bool = False
    id: str = ""
    """If it is held, the id by which it is accepted or dropped."""
    reasons: tuple[str, ...] = ()
    """Why it is held."""
    notes: tuple[str, ...] = ()
    effects: tuple[Effect, ...] = ()
    events: tuple[SupposedEvent, ...] = ()
    """Only a dry run lists effects and events. They are as if nothing were held."""
    releases: tuple[Outcome, ...] = ()
    definitions: tuple[DefinitionOutcome, ...] = ()
    book: BookSummary | None = None
    live_book: BookSummary | None = None
    """The book that `book` replaces, with its loan changes."""
    close: ListedClose | None = None
    own_columns: tuple[OwnColumn, ...] = ()
    """The lender's own columns that `book` keeps."""


@dataclass(frozen=True, slots=True, kw_only=True)
class HistoryItem:
    """One entry of the journal. `who` is empty for an entry that was written before authors were recorded."""

    version: int
    written_at: str
    who: str
    who_kind: AuthorKind | None
    kind: EntryKind
    subject: str
    """The feed, portfolio, definition or close that it is about."""
    summary: str
    reason: str
    source: str
    sha256: str
    proposed_by: str = ""
    """If this entry accepts something that was held, who sent that."""
    undone_at: int | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class ListedBook:
    """A portfolio's live book. `version`, `loans` and `cut_off` are those of its load."""

    portfolio: str
    kind: BookKind
    version: int
    source: str
    loans: int
    cut_off: date | None
    own_columns: tuple[OwnColumn, ...] = ()


@dataclass(frozen=True, slots=True, kw_only=True)
class ListedLoad:
    """A load of a tape. The totals are those of the tapes as they were loaded, with no loan changes."""

    portfolio: str
    """The book's present name."""
    kind: BookKind
    version: int
    written_at: str
    who: str
    source: str
    loans: int
    balance: float | None
    """housetick 0.1 recorded none."""
    rejected_rows: int
    earlier_loans: int | None
    """This and `earlier_balance` are of the tape that it replaced, if there was one."""
    earlier_balance: float | None
    earlier_version: int | None
    """The last version at which the book was as it had been before this load."""
    undone_at: int | None


class ReleaseState(StrEnum):
    """What became of a release. A hold that is accepted is listed twice: as accepted, and then as released."""

    RELEASED = "released"
    HELD = "held"
    ACCEPTED = "accepted"
    DROPPED = "dropped"
    UNDONE = "undone"


@dataclass(frozen=True, slots=True, kw_only=True)
class ListedRelease:
    """A release, or anything that has been held. Only figures have a `feed`."""

    id: str
    version: int
    state: ReleaseState
    feed: Feed | None
    source: str
    sha256: str
    written_at: str
    notes: tuple[str, ...]
    reasons: tuple[str, ...]
    """Why it was held, if it was."""
    summary: str
    who: str


@dataclass(frozen=True, slots=True, kw_only=True)
class ReleaseHistory:
    """The releases and holds up to a version, oldest first."""

    version: int
    releases: tuple[ListedRelease, ...]


@dataclass(frozen=True, slots=True, kw_only=True)
class PrunedBook:
    """A book whose loans have been dropped, or in a dry run would be."""

    portfolio: str
    source: str
    version: int
    """The version at which it was loaded."""
    loans: int


@dataclass(frozen=True, slots=True, kw_only=True)
class ListedLetter:
    """A dead letter that waits for an operator."""

    id: str
    reason: str
