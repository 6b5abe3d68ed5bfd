"""An operator's decision on a release that the guard has held."""

from collections.abc import Callable

from housetick.contracts.market import Outcome
from housetick.market.releases import Offer
from housetick.operations.effects import Publication, preview_of
from housetick.streaming.journal.journal import Journal
from housetick.streaming.journal.releasing import Releaser
from housetick.streaming.journal.session import with_journal
from housetick.streaming.journal.timeline import Timeline


def accept_held(hold_id: str) -> Publication:
    """Compare a held release again with what is known now, and release it."""
    outcome = with_journal(lambda journal: _releaser(journal).accept(hold_id))
    return Publication(outcomes=[outcome])


def preview_accepting(hold_id: str, say: Callable[[str], None]) -> Publication:
    """Work out what accepting a held release would do, and write nothing."""

    async def try_accepting(journal: Journal) -> tuple[Offer, Outcome]:
        releaser = _releaser(journal)
        offer = await releaser.held_offer(hold_id)
        return offer, await releaser.accept(hold_id, dry_run=True)

    offer, outcome = with_journal(try_accepting)
    return Publication(outcomes=[outcome], preview=preview_of([offer], say))


def drop_held(hold_id: str) -> Publication:
    """Refuse a held release."""
    outcome = with_journal(lambda journal: _releaser(journal).drop(hold_id))
    return Publication(outcomes=[outcome])


def _releaser(journal: Journal) -> Releaser:
    return Releaser(Timeline(journal))
