"""What came of publishing, or in a dry run what would."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pkgutil import resolve_name
from typing import Any

from housetick.contracts.market import Outcome
from housetick.market.releases import Offer


@dataclass(frozen=True, slots=True, kw_only=True)
class Effect:
    """One figure, in one result of one processor's service, that would change."""

    service: str
    result: str
    figure: str
    before: int | float | str | None
    after: int | float | str | None


@dataclass(frozen=True, slots=True, kw_only=True)
class Preview:
    """The figures that some releases would change, and the events that they would send."""

    effects: list[Effect]
    events: list[Any]


@dataclass(frozen=True, slots=True, kw_only=True)
class Publication:
    """What became of each offer. Only a dry run has a `preview`."""

    outcomes: list[Outcome]
    preview: Preview | None = None

    @property
    def is_dry_run(self) -> bool:
        return self.preview is not None


def preview_of(offers: Sequence[Offer], say: Callable[[str], None]) -> Preview:
    """Work out what offers would do if each were released in turn, even one that would be held."""
    # A preview runs the services' own code, which is slow to import and which only a dry run needs.
    preview: Preview = resolve_name("housetick.operations.preview:preview")(offers, say)
    return preview
