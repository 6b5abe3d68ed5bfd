"""Reading what is to be published, in the form in which it is sent to the system."""

from collections.abc import Sequence
from os import PathLike

from housetick.client.uploads import OfferUpload
from housetick.contracts.changes import OfferHeader, SourceFile
from housetick.contracts.errors import InputError
from housetick.contracts.records import from_fields
from housetick.market.releases import Offer
from housetick.publishers.fetching import read_source
from housetick.readers.indices.layouts import Hints
from housetick.readers.inputs import NamedFrame
from housetick.readers.sales.offers import offer_in
from housetick.readers.tables import ReadOptions
from housetick.readers.tables.mapping import options_from
from housetick.streaming.journal.books import encoded_chunks
from housetick.streaming.journal.contents import Contents, encode_contents


def upload_of(offer: Offer) -> OfferUpload:
    header = OfferHeader(
        file=SourceFile(name=offer.source, sha256=offer.sha256),
        feed=offer.feed,
        layout=offer.layout,
        linking=offer.linking,
        notes=offer.notes,
        doubts=offer.doubts,
        feed_guessed=offer.feed_guessed,
    )
    if offer.sales is not None:
        return OfferUpload(header=header, parts=list(encoded_chunks(offer.sales)))
    return OfferUpload(header=header, parts=list(encode_contents(Contents(series=offer.series, lookup=offer.lookup))))


def uploads_of(sources: Sequence[object], hints: Hints, options: ReadOptions) -> list[OfferUpload]:
    """Read paths, URLs or data frames. All are read before any is sent, so that a bad one changes nothing."""
    if not sources:
        raise InputError("Give at least one file to publish.")
    uploads = []
    for source in sources:
        if isinstance(source, str | PathLike):
            offer = read_source(str(source), hints, options)
        else:
            offer = offer_in(NamedFrame(name="a data frame", frame=source), hints, options)
        if offer.sales_index:
            raise InputError(f"{offer.source}: a running system builds its own index. Publish the Price Paid files.")
        uploads.append(upload_of(offer))
    return uploads


def uploads_from_python(
    sources: Sequence[object],
    *,
    series: str | None = None,
    feed: str | None = None,
    link: str = "auto",
    unit: str | None = None,
    date_order: str | None = None,
    decimal_mark: str | None = None,
) -> list[OfferUpload]:
    """Do the same, given the keywords of the client's `publish_files`."""
    hints = from_fields(Hints, {"series": series, "feed": feed, "linking": link, "unit": unit})
    return uploads_of(sources, hints, options_from(None, date_order, decimal_mark))
