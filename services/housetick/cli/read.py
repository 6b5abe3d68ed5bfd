"""The command `read`, which prints the figures in an index file and publishes nothing."""

import sys
from pathlib import Path

from housetick.cli.offer_csv import as_csv
from housetick.cli.release_options import FeedName, RateUnit, SeriesName
from housetick.contracts.errors import InputError
from housetick.market.market import Market
from housetick.options.files import Conventions
from housetick.readers.indices.layouts import Hints, read_document
from housetick.readers.sales.layouts import holds_sales
from housetick.readers.tables import open_file
from housetick.reports.terminal import say


def read(
    file: Path, *, series: SeriesName = None, feed: FeedName = None, unit: RateUnit = None, conventions: Conventions
) -> None:
    document = open_file(file, conventions.read_options())
    if holds_sales(document.sheets):
        raise InputError(f"{file.name} holds sales, and no figures. Run `housetick index` to make prices from them.")
    offer = read_document(document, Hints(series=series, feed=feed, unit=unit))
    if offer.doubts:
        raise InputError(" ".join(offer.doubts) + " Fetch the file again.")
    # Settling it against an empty market adds the note on a feed that was only guessed.
    for note in offer.settled(Market()).notes:
        say(note)
    sys.stdout.write(as_csv(offer))
