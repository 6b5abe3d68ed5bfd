"""Asking what some changes would do to every result.

A preview runs the processors' own code. It does so in a process of its own, so that the gateway never holds the
calculations or their memory.
"""

import asyncio
import pickle
import sys
from collections.abc import Sequence
from dataclasses import dataclass

import polars as pl

from housetick.contracts.effects import Preview
from housetick.contracts.errors import FailedError, HousetickError
from housetick.contracts.settings import Settings
from housetick.market.releases import Offer
from housetick.streaming.journal.contents import Contents
from housetick.streaming.journal.entries import Change
from housetick.streaming.journal.journal import Journal
from housetick.streaming.runtime.tokens import Grant

_PROGRAM = "housetick.operations.preview"
_LONGEST_CAUSE = 500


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
    """What the preview's process is sent. It answers with a `Preview`, or with the error that stopped it."""

    settings: Settings
    version: int
    suppositions: Sequence[Supposition]
    grant: Grant


async def preview_of(journal: Journal, suppositions: Sequence[Supposition], grant: Grant) -> Preview:
    """Work out what changes would do if each were applied in turn, to the results that a grant covers."""
    if not suppositions:
        return Preview()
    request = PreviewRequest(
        settings=journal.bus.settings, version=journal.ledger.version, suppositions=suppositions, grant=grant
    )
    pickled_request = await asyncio.to_thread(pickle.dumps, request)
    pipe = asyncio.subprocess.PIPE
    # -P keeps the current folder off the import path, where a user's file could hide one of Python's own modules.
    process = await asyncio.create_subprocess_exec(
        sys.executable, "-P", "-m", _PROGRAM, stdin=pipe, stdout=pipe, stderr=pipe
    )
    try:
        pickled_answer, errors = await process.communicate(pickled_request)
    finally:
        if process.returncode is None:  # The caller has gone.
            process.kill()
    if process.returncode:
        cause = errors.decode(errors="replace").strip()[-_LONGEST_CAUSE:] or "It may have run out of memory."
        raise FailedError(f"The dry run could not be finished, and nothing was changed. {cause}")
    answer: Preview | HousetickError = pickle.loads(pickled_answer)
    if isinstance(answer, HousetickError):
        raise answer
    return answer
