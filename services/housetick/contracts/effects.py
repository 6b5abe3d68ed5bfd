"""What a dry run says that a change would do."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True, kw_only=True)
class Effect:
    """One figure, in one result of one processor's service, that would change.

    A figure that is a number is in `before` and `after`. One that is a word, such as a limit's status, is in
    `before_text` and `after_text`. A figure that is missing is None.
    """

    service: str
    result: str
    figure: str
    before: float | None = None
    after: float | None = None
    before_text: str | None = None
    after_text: str | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class SupposedEvent:
    """An event that would be sent. `kind` is the name of its record, such as LimitChange, and `body` is its JSON."""

    kind: str
    body: str


@dataclass(frozen=True, slots=True, kw_only=True)
class Preview:
    """The figures that some changes would move, and the events that they would send."""

    effects: tuple[Effect, ...] = ()
    events: tuple[SupposedEvent, ...] = ()
    notes: tuple[str, ...] = ()
