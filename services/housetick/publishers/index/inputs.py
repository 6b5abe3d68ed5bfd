"""What a build of the sales index rests on."""

import hashlib
from dataclasses import dataclass
from typing import Self

from housetick.contracts.choices import Feed
from housetick.sales.building import MODEL_REVISION
from housetick.streaming.journal.ledger import Ledger
from housetick.streaming.journal.stored_sales import sales_releases

_NOUNS = {Feed.SALES: "the sales", Feed.HPI: "the UK HPI", Feed.GEOGRAPHY: "the look-ups"}
_MOST_FILES_NAMED = 12


@dataclass(frozen=True, slots=True, kw_only=True)
class BuildInputs:
    """The sales, the house prices and the look-ups, as they stand at a version."""

    version: int
    sales_id: str
    """The id of the last release or undo of sales."""
    fingerprint: str
    """A hash that is the same for as long as a build would be."""
    source: str
    """The version at which each of the three last moved, in words."""
    files_note: str

    @classmethod
    def latest(cls, ledger: Ledger) -> Self:
        ids = [str(MODEL_REVISION), *map(ledger.latest_id, _NOUNS)]
        sources = [
            f"{noun} of version {ledger.versions[ledger.latest_id(feed)]}"
            for feed, noun in _NOUNS.items()
            if feed in ledger.latest
        ]
        return cls(
            version=ledger.version,
            sales_id=ledger.latest_id(Feed.SALES),
            fingerprint=hashlib.sha256(" ".join(ids).encode()).hexdigest(),
            source=", ".join(sources),
            files_note=_files_note(ledger),
        )


def _files_note(ledger: Ledger) -> str:
    releases = sales_releases(ledger, ledger.version)
    names = [f"{release.origin.source} (version {version})" for version, release in releases.items()]
    if len(names) > _MOST_FILES_NAMED:
        names = [names[0], f"{len(names) - _MOST_FILES_NAMED:,} more", *names[1 - _MOST_FILES_NAMED :]]
    return f"Model revision {MODEL_REVISION}, on these files of sales: {', '.join(names) or 'none'}."
