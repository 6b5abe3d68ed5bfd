"""Publishing files, or a typed figure, straight to the journal."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from housetick.contracts.choices import Feed
from housetick.contracts.market import Figures, Outcome, Submission, Verdict
from housetick.market.releases import Offer
from housetick.market.submissions import offer_of
from housetick.operations.effects import Publication, preview_of
from housetick.publishers.fetching import read_source
from housetick.readers.indices.layouts import Hints
from housetick.readers.tables import ReadOptions
from housetick.streaming.journal.journal import Journal
from housetick.streaming.journal.releasing import Releaser
from housetick.streaming.journal.session import with_journal
from housetick.streaming.journal.timeline import Timeline


@dataclass(frozen=True, slots=True, kw_only=True)
class PublishRequest:
    """What to publish, and what its user says about it."""

    content: Sequence[str] | Figures
    """The paths or URLs of files, each of which is one release; or else a figure that was typed."""
    hints: Hints
    options: ReadOptions = ReadOptions()
    dry_run: bool = False


def publish_offers(request: PublishRequest, say: Callable[[str], None]) -> Publication:
    """Release or hold each offer in turn. A dry run writes nothing, and previews the effects."""
    # Every file is read before any is published, so that a bad one leaves everything as it was.
    offers = _read_offers(request)
    outcomes = with_journal(lambda journal: _release(journal, offers, dry_run=request.dry_run))
    if not request.dry_run:
        return Publication(outcomes=outcomes)
    with_news = [
        offer for offer, outcome in zip(offers, outcomes, strict=True) if outcome.verdict is not Verdict.UNCHANGED
    ]
    return Publication(outcomes=outcomes, preview=preview_of(with_news, say))


def _read_offers(request: PublishRequest) -> list[Offer]:
    hints = request.hints
    if isinstance(request.content, Figures):
        typed = Submission(series=(request.content,), feed=hints.feed, source="a typed figure", linking=hints.linking)
        return [offer_of(typed)]
    return [read_source(source, hints, request.options) for source in request.content]


async def _release(journal: Journal, offers: Sequence[Offer], *, dry_run: bool) -> list[Outcome]:
    # Only the offers' own feeds need be read, unless a feed is a guess and the series may be known in another.
    any_guessed = any(offer.feed_guessed for offer in offers)
    feeds = tuple(Feed) if any_guessed else {offer.feed for offer in offers}
    releaser = Releaser(Timeline(journal, feeds))
    return [await releaser.publish(offer, dry_run=dry_run) for offer in offers]
