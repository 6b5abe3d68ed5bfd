"""Recognises a file's layout from its content, and reads it as an offer: figures that may become a release."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from housetick.contracts.choices import Feed, Linking, Unit
from housetick.contracts.errors import InputError, suggestion
from housetick.contracts.names import checked_name
from housetick.market.releases import Offer
from housetick.market.series import Series
from housetick.readers.indices import (
    bank_of_england,
    construction,
    expectations,
    fhfa,
    fred,
    freddie_mac,
    geography,
    hpi_workbooks,
    land,
    nationwide,
    plain_table,
    uk_earnings,
    uk_hpi,
    us_incomes,
    us_prices,
)
from housetick.readers.indices.observations import Reading
from housetick.readers.indices.plain_header import no_header_error
from housetick.readers.tables import Document, ReadOptions, open_file
from housetick.readers.tables.unused_sheets import note_unused_sheets

_READERS: tuple[Callable[[Document], Reading | None], ...] = (
    hpi_workbooks.read_ons,
    hpi_workbooks.read_london_datastore,
    uk_earnings.read,
    uk_hpi.read,
    nationwide.read,
    construction.read_output_prices,
    construction.read_materials,
    land.read,
    bank_of_england.read_bank_rate,
    bank_of_england.read_database,
    bank_of_england.read_curves,
    fhfa.read,
    fred.read,
    freddie_mac.read,
    us_incomes.read_acs,
    us_incomes.read_hud,
    expectations.read_michigan,
    expectations.read_new_york_fed,
    us_prices.read_zillow,
    us_prices.read_nar,
    us_prices.read_new_homes,
    geography.read,
)
"""The readers of publishers' layouts. They are tried in this order, and the first that knows the file reads it."""
_NUMBER_OR_DATE = re.compile(r"[-\d.,:/ ]+")


@dataclass(frozen=True, slots=True)
class Hints:
    """What the user says about a file."""

    series: str | None = None
    """A name for the file's only series, or the name of the series or family to take from it."""
    feed: Feed | None = None
    linking: Linking = Linking.AUTO
    unit: Unit | None = None


def read_path(path: str | Path, hints: Hints = Hints(), options: ReadOptions = ReadOptions()) -> Offer:
    """Open a file and read it as an offer."""
    return read_document(open_file(path, options), hints)


def read_document(document: Document, hints: Hints = Hints()) -> Offer:
    """Read an opened file as an offer."""
    reading, picked = recognised(document, hints)
    return offer_from(document, reading, picked, linking=hints.linking)


def recognised(document: Document, hints: Hints) -> tuple[Reading, str | None]:
    """Read the file in a publisher's layout, or else as a plain table.

    Also return the user's name for the series to pick, unless the reader has applied it, as that of plain tables does.
    """
    reading = _in_known_layout(document)
    if reading is not None:
        notes = [*reading.notes, *_hints_overruled(document, reading, hints)]
        return replace(reading, notes=notes), hints.series
    reading = plain_table.read(document, name=hints.series, feed=hints.feed, unit=hints.unit)
    if reading is None:
        raise _unrecognised_error(document)
    return reading, None


def _unrecognised_error(document: Document) -> InputError:
    sheet = next(sheet for sheet in document.sheets if sheet.head)
    figures_in_first_row = [cell for cell in sheet.head[0] if _NUMBER_OR_DATE.fullmatch(cell)]
    if len(figures_in_first_row) > 1:
        return no_header_error(sheet, row=0)
    return InputError(
        f"{document.name}: this is in no publisher's layout that housetick knows, and has no column of periods. "
        'Head one "period", and the figures "value".'
    )


def holds_a_lookup(document: Document) -> bool:
    """Tell whether publishing the file would give geography, and not figures."""
    reading = _in_known_layout(document)
    return reading is not None and reading.lookup is not None


def _in_known_layout(document: Document) -> Reading | None:
    for read in _READERS:
        if reading := read(document):
            return reading
    return None


def _hints_overruled(document: Document, reading: Reading, hints: Hints) -> list[str]:
    """Note what the user said in vain, since a publisher's layout settles the feed and the unit."""
    notes = []
    if hints.feed not in (None, reading.feed):
        notes.append(
            f"{document.name}: it is laid out as {reading.layout}, so its feed is {reading.feed} and not {hints.feed}."
        )
    if hints.unit is Unit.FRACTION:
        notes.append(f"{document.name}: it is laid out as {reading.layout}, so --unit {hints.unit} is not applied.")
    return notes


def offer_from(document: Document, reading: Reading, picked: str | None, linking: Linking = Linking.AUTO) -> Offer:
    """Make an offer of what was read, or refuse it if it has problems. `picked` is as `recognised` returns it."""
    for table in reading.tables:
        table.raise_problems()
    series = _chosen(list(reading.series), picked, document.name)
    has_areas = reading.lookup is not None and len(reading.lookup.areas) > 0
    if not series and not has_areas:
        raise InputError(f"{document.name}: it is laid out as {reading.layout}, but has no figures.")
    _refuse_repeats(series, document.name)

    notes = list(reading.notes)
    doubts = []
    for table in reading.tables:
        notes += table.notes
        if table.cut_off_at:
            place = table.sheet.place(table.cut_off_at)
            doubts.append(f"{place}: the file ends in the middle of this row, which is left out.")
    sheets_read = [table.sheet.name for table in reading.tables]
    note_unused_sheets(document, used=sheets_read, say=notes.append, harmless=reading.harmless_sheets)
    return Offer(
        feed=reading.feed,
        source=document.name,
        layout=f"{reading.layout}, {picked}" if picked else reading.layout,
        series=tuple(series),
        lookup=reading.lookup,
        sha256=document.sha256,
        linking=linking,
        notes=tuple(dict.fromkeys(notes)),
        doubts=tuple(doubts),
        feed_guessed=reading.feed_guessed,
    )


def _refuse_repeats(all_series: list[Series], file_name: str) -> None:
    for name, count in Counter(series.name for series in all_series).items():
        if count > 1:
            raise InputError(f"{file_name}: {name} is in more than one sheet or column. Publish them one at a time.")


def _chosen(all_series: list[Series], name: str | None, file_name: str) -> list[Series]:
    """Apply the user's name, which picks one series or a family from several, or renames a file's only series."""
    if name is None or not all_series:
        return all_series
    family = name.rstrip("/") + "/"
    picked = [series for series in all_series if series.name == name or series.name.startswith(family)]
    if picked:
        return picked
    if len(all_series) == 1:
        return [replace(all_series[0], name=checked_name(name, "series"))]
    hint = suggestion(name, (series.name for series in all_series))
    raise InputError(
        f'{file_name}: none of its {len(all_series)} series is "{name}".{hint} `housetick read` lists them.'
    )
