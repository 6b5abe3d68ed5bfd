"""Asking what some changes would do to every result.

A preview runs the processors' own code, in a process of its own.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import polars as pl

from housetick.contracts.effects import Preview
from housetick.contracts.settings import Settings
from housetick.market.releases import Offer
from housetick.streaming.journal.contents import Contents
from housetick.streaming.journal.entries import Change
from housetick.streaming.journal.journal import Journal
from housetick.streaming.runtime.tokens import Grant
from housetick.streaming.serving.programs import answer_from

_PROGRAM = "housetick.operations.preview"


@dataclass(frozen=True, slots=True, kw_only=True)
class Supposition:
    """A change that is not written: an offer, or else an entry with whatever it would name on Kafka."""

    offer: Offer | None = None
    change: Change | None = None
    loans: pl.DataFrame | None = None
    """The loans of a book."""
    corrected: Contents | None = None
    """The figures that the undoing of a release would put back."""


@dataclass(frozen=True, slots=True, kw_only=True)
class PreviewRequest:
    """What the preview's process is sent. It answers with a `Preview`."""

    settings: Settings
    version: int
    suppositions: Sequence[Supposition]
    grant: Grant


async def preview_of(journal: Journal, suppositions: Sequence[Supposition], grant: Grant) -> Preview:
    """Work out what changes would do if each were applied in turn, to the results that a grant covers."""
    # Sales move no result until the index service has built its next index.
    suppositions = [supposed for supposed in suppositions if not supposed.offer or supposed.offer.sales is None]
    if not suppositions:
        return Preview()
    request = PreviewRequest(
        settings=journal.bus.settings, version=journal.ledger.version, suppositions=suppositions, grant=grant
    )
    preview: Preview = await answer_from(_PROGRAM, request, doing="The dry run")
    return preview
