"""Recognising a file's layout from its content, and reading it as an offer."""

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
    uk_hpi,
    us_incomes,
    us_prices,
)
from housetick.readers.indices.observations import Reading
from housetick.readers.indices.plain_header import no_header
from housetick.readers.tables import Document, ReadOptions, open_file
from housetick.readers.tables.unused_sheets import note_unused_sheets

_READERS: tuple[Callable[[Document], Reading | None], ...] = (
    hpi_workbooks.read_ons,
    hpi_workbooks.read_london_datastore,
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


@dataclass(frozen=True, slots=True)
class Hints:
    """What the user says about a file."""

    series: str | None = None
    feed: Feed | None = None
    linking: Linking = Linking.AUTO
    unit: Unit | None = None


def read_path(path: str | Path, hints: Hints = Hints(), options: ReadOptions = ReadOptions()) -> Offer:
    return read_document(open_file(path, options), hints)


def recognised(document: Document, hints: Hints) -> tuple[Reading, str | None]:
    """With the name that picks among its series, if the user gave one for that."""
    reading = _in_known_layout(document)
    picked = hints.series if reading else None
    if reading is not None:
        reading = replace(reading, notes=[*reading.notes, *_hints_overruled(document, reading, hints)])
    reading = reading or plain_table.read(document, hints.series, hints.feed, hints.unit)
    if reading is None:
        sheet = next(each for each in document.sheets if each.head)
        if sum(bool(re.fullmatch(r"[-\d.,:/ ]+", cell)) for cell in sheet.head[0]) > 1:
            raise no_header(sheet, 0)
        raise InputError(
            f"{document.name}: this is in no publisher's layout that housetick knows, and has no column of periods. "
            'Head one "period", and the figures "value".'
        )
    return reading, picked


def holds_a_lookup(document: Document) -> bool:
    """Whether publishing the file would give geography, and not figures."""
    reading = _in_known_layout(document)
    return reading is not None and reading.lookup is not None


def _in_known_layout(document: Document) -> Reading | None:
    return next(filter(None, (read(document) for read in _READERS)), None)


def _hints_overruled(document: Document, reading: Reading, hints: Hints) -> list[str]:
    """A publisher's layout settles the feed and the unit, whatever the user says of them."""
    notes = []
    if hints.feed not in (None, reading.feed):
        notes.append(
            f"{document.name}: it is laid out as {reading.layout}, so its feed is {reading.feed} and not {hints.feed}."
        )
    if hints.unit is Unit.FRACTION:
        notes.append(f"{document.name}: it is laid out as {reading.layout}, so --unit {hints.unit} is not applied.")
    return notes


def read_document(document: Document, hints: Hints = Hints()) -> Offer:
    return offer_from(document, *recognised(document, hints), hints.linking)


def offer_from(document: Document, reading: Reading, picked: str | None, linking: Linking = Linking.AUTO) -> Offer:
    for table in reading.tables:
        table.raise_problems()
    series = _chosen(list(reading.series), picked, document.name)
    if not series and not (reading.lookup and reading.lookup.areas):
        raise InputError(f"{document.name}: it is laid out as {reading.layout}, but has no figures.")
    if repeated := [name for name, count in Counter(each.name for each in series).items() if count > 1]:
        raise InputError(
            f"{document.name}: {repeated[0]} is in more than one sheet or column. Publish them one at a time."
        )
    notes = [
        *reading.notes,
        *(note for table in reading.tables for note in table.notes),
    ]
    sheets_read = [table.sheet.name for table in reading.tables]
    note_unused_sheets(document, used=sheets_read, say=notes.append, harmless=reading.harmless_sheets)
    return Offer(
        reading.feed,
        document.name,
        f"{reading.layout}, {picked}" if picked else reading.layout,
        tuple(series),
        reading.lookup,
        document.sha256,
        linking,
        tuple(dict.fromkeys(notes)),
        tuple(
            f"{table.sheet.place(table.cut_off_at)}: the file ends in the middle of this row, which is left out."
            for table in reading.tables
            if table.cut_off_at
        ),
        reading.feed_guessed,
    )


def _chosen(series: list[Series], name: str | None, source: str) -> list[Series]:
    """A name picks one series or a family from a file of several, and renames the only series of a file."""
    if name is None or not series:
        return series
    picked = [each for each in series if each.name == name or each.name.startswith(name.rstrip("/") + "/")]
    if picked:
        return picked
    if len(series) == 1:
        return [replace(series[0], name=checked_name(name, "series"))]
    raise InputError(
        f'{source}: none of its {len(series)} series is "{name}".{suggestion(name, (each.name for each in series))} '
        "`housetick read` lists them."
    )
