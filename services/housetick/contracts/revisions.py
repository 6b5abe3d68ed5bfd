"""How a series came to have its figures, release by release."""

from dataclasses import dataclass

USUAL_RELEASES = 24
MOST_RELEASES = 1000


@dataclass(frozen=True, slots=True, kw_only=True)
class RevisedFigure:
    """A figure that was known, and then changed. `before` is on the same reference as `after`."""

    period: str
    before: float
    after: float | None
    """This is None if the figure was withdrawn."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Revision:
    """What one version did to the values of a series."""

    version: int
    written_at: str
    summary: str
    """The release, or the undoing of one, in words."""
    new_figures: int
    first_new_period: str | None
    last_new_period: str | None
    link_factor: float | None
    """If the series moved to a new reference, what was known before was multiplied by this."""
    revised: tuple[RevisedFigure, ...]


@dataclass(frozen=True, slots=True, kw_only=True)
class Revisions:
    """A series' revisions up to a version, oldest first."""

    version: int
    revisions: tuple[Revision, ...]
    earlier_releases: int
    """How many earlier releases and undos of the series' feed were not looked through."""
