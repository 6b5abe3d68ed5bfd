"""The command `read`, which prints the figures in an index file and publishes nothing."""

import sys
from pathlib import Path

from housetick.cli.offer_csv import as_csv
from housetick.cli.release_options import FeedName, RateUnit, SeriesName
from housetick.contracts.errors import InputError
from housetick.market.market import Market
from housetick.options.files import Conventions
from housetick.readers.indices.layouts import Hints, read_path
from housetick.reports.terminal import say


def read(
    file: Path, *, series: SeriesName = None, feed: FeedName = None, unit: RateUnit = None, conventions: Conventions
) -> None:
    offer = read_path(file, Hints(series=series, feed=feed, unit=unit), conventions.read_options())
    if offer.doubts:
        raise InputError(" ".join(offer.doubts) + " Fetch the file again.")
    # Settling it against an empty market adds the note on a feed that was only guessed.
    for note in offer.settled(Market()).notes:
        say(note)
    sys.stdout.write(as_csv(offer))
