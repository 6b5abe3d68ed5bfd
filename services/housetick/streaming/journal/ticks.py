"""The records that hold a release's contents: ticks for figures, and look-ups for geography.

A file can have a million observations. So they go straight between Avro's plain fields and a series' columns, and no
`Observation` is built for each.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import groupby
from typing import Any

from housetick.contracts.avro_names import stored_as
from housetick.contracts.choices import Feed
from housetick.contracts.errors import InputError
from housetick.contracts.market import Link, Measure, Observation
from housetick.contracts.periods import Frequency, parse_period
from housetick.contracts.records import to_fields
from housetick.market.areas import Lookup
from housetick.market.series import STATUSES, News, Series
from housetick.streaming.kafka import avro

_OBSERVATIONS_A_RECORD = 10_000
_AREAS_A_RECORD = 1000
_STATUS_POSITIONS = {status.value: position for position, status in enumerate(STATUSES)}


@stored_as("Tick")
@dataclass(frozen=True, slots=True)
class Tick:
    """The new and revised observations of one series in one release."""

    series: str
    title: str
    frequency: Frequency
    measure: Measure
    link: Link | None
    observations: tuple[Observation, ...]


def encode_changes(changes: Iterable[News | Lookup]) -> list[tuple[str, bytes]]:
    """Return the key and value of each record. A large change is several records, to stay under Kafka's limit."""
    records: list[tuple[str, bytes]] = []
    for change in changes:
        if isinstance(change, News):
            records.extend(_tick_records(change))
        else:
            records.extend(_lookup_records(change))
    return records


def decode_changes(feed: Feed, values: Iterable[bytes]) -> list[News | Lookup]:
    """Return the change in each record. A change that was written as several records comes back as several."""
    return [_change_in(feed, value) for value in values]


def _tick_records(news: News) -> Iterator[tuple[str, bytes]]:
    series = news.series
    rows = [
        {"period": period, "value": value, "volume": volume, "status": status}
        for period, value, volume, status in series.rows()
    ]
    for start in range(0, len(rows), _OBSERVATIONS_A_RECORD):
        without_observations = Tick(
            series=series.name,
            title=series.title,
            frequency=series.frequency,
            measure=series.measure,
            link=news.link if start == 0 else None,  # A link must be applied only once.
            observations=(),
        )
        fields = to_fields(without_observations) | {"observations": rows[start : start + _OBSERVATIONS_A_RECORD]}
        yield series.name, avro.encode_fields(Tick, fields)


def _lookup_records(lookup: Lookup) -> Iterator[tuple[str, bytes]]:
    for start in range(0, len(lookup.areas), _AREAS_A_RECORD):
        yield "areas", avro.encode(Lookup(areas=lookup.areas[start : start + _AREAS_A_RECORD]))
    # A sector's shares replace all its earlier ones, so they must stay in one record. Splitting by letter ensures it.
    for first_letter, shares in groupby(lookup.sectors, key=lambda share: share.sector[0]):
        yield f"sectors/{first_letter}", avro.encode(Lookup(sectors=tuple(shares)))


def _change_in(feed: Feed, value: bytes) -> News | Lookup:
    name, fields = avro.decode_fields(value)
    kinds: tuple[type[Tick | Lookup], ...] = (Tick, Lookup)
    record = avro.record_of(name, fields | {"observations": ()}, *kinds)
    if isinstance(record, Lookup):
        return record
    return _news_in(feed, record, rows=fields["observations"])


def _news_in(feed: Feed, tick: Tick, rows: list[dict[str, Any]]) -> News:
    """Join a tick that was read without its observations to those observations, which are still plain fields."""
    try:
        statuses = [_STATUS_POSITIONS[row["status"]] for row in rows]
    except KeyError as unknown:
        raise InputError(f"{unknown} is not a status.") from None
    series = Series.of(
        name=tick.series,
        feed=feed,
        frequency=tick.frequency,
        periods=[parse_period(row["period"]).ordinal for row in rows],
        values=[row["value"] for row in rows],
        volumes=[row["volume"] for row in rows],
        statuses=statuses,
        title=tick.title,
        measure=tick.measure,
    )
    return News(series=series, link=tick.link)
