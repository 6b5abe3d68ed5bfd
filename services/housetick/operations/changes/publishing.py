"""Publishing offers that have been uploaded, each as one release."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from housetick.contracts.changes import OfferHeader, Receipt
from housetick.contracts.choices import Feed
from housetick.contracts.errors import InputError
from housetick.contracts.market import Outcome, Verdict
from housetick.contracts.names import checked_name
from housetick.market.releases import Offer
from housetick.market.series import STATUSES, Series
from housetick.operations.changes.occasion import Occasion
from housetick.sales.rows import are_sound
from housetick.streaming.journal.books import Chunk, rows_in
from housetick.streaming.journal.contents import decode_contents
from housetick.streaming.journal.releasing import Releaser
from housetick.streaming.kafka import avro
from housetick.streaming.serving.previews import Supposition

_VERDICTS_MOST_TELLING_FIRST = (Verdict.HELD, Verdict.RELEASED, Verdict.DROPPED, Verdict.UNCHANGED)
_OBSERVED_TYPES = ("int64", "float64", "float64", "uint8")


async def publish_offers(occasion: Occasion, offers: Sequence[Offer]) -> Receipt:
    """Release or hold each offer in turn."""
    # Only the offers' own feeds need be read, unless a feed is a guess and the series may be known in another.
    any_guessed = any(offer.feed_guessed for offer in offers)
    releaser = Releaser(occasion.timeline_for(tuple(Feed) if any_guessed else {offer.feed for offer in offers}))
    outcomes = []
    with_news = []
    for offer in offers:
        outcome = await releaser.publish(offer, dry_run=occasion.dry_run, signature=occasion.signature)
        outcomes.append(outcome)
        if outcome.verdict is not Verdict.UNCHANGED:
            with_news.append(Supposition(offer=offer))
    return await occasion.with_effects(receipt_for(outcomes, dry_run=occasion.dry_run), with_news)


def receipt_for(outcomes: Sequence[Outcome], *, dry_run: bool) -> Receipt:
    """Return one receipt for some releases. It is held if any of them is."""
    verdict = min((outcome.verdict for outcome in outcomes), key=_VERDICTS_MOST_TELLING_FIRST.index)
    held = [outcome for outcome in outcomes if outcome.verdict is Verdict.HELD]
    return Receipt(
        verdict=verdict,
        version=max(outcome.version for outcome in outcomes),
        summary=f"the figures from {', '.join(outcome.source for outcome in outcomes)}",
        dry_run=dry_run,
        id=held[0].id if held else "",
        reasons=tuple(reason for outcome in held for reason in outcome.reasons),
        notes=(note_on_sales(dry_run=dry_run),) if any(map(_moves_the_sales, outcomes)) else (),
        releases=tuple(outcomes),
    )


def _moves_the_sales(outcome: Outcome) -> bool:
    return outcome.feed is Feed.SALES and outcome.verdict is Verdict.RELEASED


def note_on_sales(*, dry_run: bool) -> str:
    if dry_run:
        return "Sales move results only through the index that is then built from them, which a dry run does not build."
    return "The index service now builds the index again. `housetick releases list` shows when that is released."


def uploaded_offer(header: OfferHeader, parts: Sequence[bytes]) -> Offer:
    """Put together an offer that another process has read, and refuse one that no reader could have made."""
    damaged = InputError(f"{header.file.name}: the upload is damaged. Use the gateway's version of housetick.")
    sales = None
    try:
        if header.feed is Feed.SALES and parts and avro.is_a(Chunk, parts[0]):
            sales = rows_in(list(parts))
            parts = []
        contents = decode_contents(parts, header.feed)
    except (ValueError, pl.exceptions.PolarsError, OSError):
        raise damaged from None
    names = {checked_name(series.name, "series") for series in contents.series}
    if len(names) < len(contents.series) or not all(map(_is_sound, contents.series)):
        raise damaged
    if sales is not None and not are_sound(sales):
        raise damaged
    return Offer(
        feed=header.feed,
        source=header.file.name,
        layout=header.layout,
        series=contents.series,
        lookup=contents.lookup,
        sha256=header.file.sha256,
        linking=header.linking,
        notes=header.notes,
        doubts=header.doubts,
        feed_guessed=header.feed_guessed,
        sales=sales,
    )


def _is_sound(series: Series) -> bool:
    columns = (series.periods, series.values, series.volumes, series.statuses)
    if tuple(column.dtype.name for column in columns) != _OBSERVED_TYPES or series.links or not len(series.periods):
        return False
    return bool((np.diff(series.periods) > 0).all() and (series.statuses < len(STATUSES)).all())
