"""What is said about series: the figures that are offered, what became of them, and how old they are."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from enum import StrEnum
from pkgutil import resolve_name
from types import MethodType
from typing import Annotated, Any, Protocol

from pydantic import Field

from housetick.contracts.avro_names import stored_as
from housetick.contracts.choices import Feed, Linking, Status
from housetick.contracts.effects import Effect
from housetick.contracts.periods import Frequency
from housetick.contracts.records import Closed, Given


class Measure(StrEnum):
    """What the values of a series are."""

    LEVEL = "level"
    """They are an index or a price. They are above zero and only their ratios matter, so they can be re-referenced."""
    RATE = "rate"
    """They are in percent a year."""


@stored_as("Observation")
@dataclass(frozen=True, slots=True)
class Observation(Closed):
    """The figure for one period of a series. A value or volume that is left out keeps what was known."""

    period: str
    value: float | None = None
    volume: float | None = None
    status: Status = Status.FIRM


@stored_as("Link")
@dataclass(frozen=True, slots=True)
class Link:
    """A change of reference. What was known before is multiplied by `factor`, which was found at `period`.

    `known_until` is the last period that was known on the old reference.
    """

    period: str
    factor: float
    known_until: str


@stored_as("Figures")
@dataclass(frozen=True, slots=True)
class Figures(Closed):
    """The observations that a submission gives for one series."""

    name: str
    observations: tuple[Observation, ...]
    title: str = ""


class _MethodFrom:
    """A published method that needs NumPy, and so cannot be written here. Its function is loaded on first use.

    This is only for users' programs. housetick's own code calls the function itself.
    """

    def __init__(self, function_path: str) -> None:
        self._function_path = function_path

    def __get__(self, record: object, record_class: type) -> Any:
        function = resolve_name(self._function_path)
        return function if record is None else MethodType(function, record)


@stored_as("Submission")
@dataclass(frozen=True, slots=True)
class Submission(Closed):
    """Figures that are offered as one release. `feed` is needed only for a new series."""

    series: tuple[Figures, ...]
    feed: Feed | None = None
    source: str = ""
    linking: Linking = Linking.AUTO

    offer = _MethodFrom("housetick.market.submissions:offer_of")


class _Summarisable(Protocol):
    def summary(self) -> "SeriesSummary": ...


@dataclass(frozen=True, slots=True)
class SeriesSummary:
    """A series without its figures. `observations` is how many it has."""

    name: str
    title: str
    feed: Feed
    frequency: Frequency
    measure: Measure
    observations: int
    first_period: str
    last_period: str
    last_value: float | None
    links: tuple[Link, ...]

    @classmethod
    def of(cls, series: _Summarisable) -> "SeriesSummary":
        return series.summary()


class Verdict(StrEnum):
    """What became of a change. Figures are released, and any other change is applied."""

    RELEASED = "released"
    APPLIED = "applied"
    UNCHANGED = "unchanged"
    HELD = "held"
    DROPPED = "dropped"


@dataclass(frozen=True, slots=True)
class Outcome:
    """The verdict on figures that were offered, with what they changed. `id` names the release or the hold.

    Only a dry run has `effects`.
    """

    verdict: Verdict
    version: int
    feed: Feed
    source: str
    id: str = ""
    changed_series: int = 0
    new_observations: int = 0
    revised_observations: int = 0
    linked_series: int = 0
    notes: tuple[str, ...] = ()
    reasons: tuple[str, ...] = ()
    effects: tuple[Effect, ...] = ()


@dataclass(frozen=True, slots=True)
class Lag(Given):
    """How many days after the end of a period its figure becomes late."""

    days: Annotated[int, Field(ge=0, le=36_500)]


@stored_as("Freshness")
@dataclass(frozen=True, slots=True)
class Freshness:
    """A series that a result rests on. `period` is its latest, and the next was or is due by `due_on`.

    It is `stale` once that day has passed, and `note` then says so in words.
    """

    series: str
    feed: Feed
    period: str
    due_on: date
    stale: bool
    note: str = ""


def stale_notes(judged: Iterable[Freshness]) -> list[str]:
    """Return the sentence about each of these series that is stale."""
    return [freshness.note for freshness in judged if freshness.stale]
