"""What every change is given besides its own request."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace

from housetick.contracts.changes import Receipt
from housetick.contracts.choices import Feed
from housetick.streaming.journal.journal import Journal
from housetick.streaming.journal.ledger import Ledger
from housetick.streaming.journal.signatures import Signature
from housetick.streaming.journal.timeline import Timeline
from housetick.streaming.runtime.tokens import Grant
from housetick.streaming.serving.previews import Supposition, preview_of

TimelineFor = Callable[[Collection[Feed]], Timeline]
"""Gives a timeline that has at least some feeds. A command reads only those, and the gateway already has them all."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Occasion:
    """The system that is changed, who changes it and why, and whether it is only a dry run."""

    journal: Journal
    """It has been read to its end."""
    timeline_for: TimelineFor
    grant: Grant
    signature: Signature
    dry_run: bool

    @property
    def ledger(self) -> Ledger:
        return self.journal.ledger

    async def with_effects(self, receipt: Receipt, suppositions: Sequence[Supposition]) -> Receipt:
        """Add to a dry run's receipt what the changes would do. Any other receipt is returned as it is."""
        if not self.dry_run:
            return receipt
        preview = await preview_of(self.journal, suppositions, self.grant)
        return replace(receipt, effects=preview.effects, events=preview.events, notes=(*receipt.notes, *preview.notes))
