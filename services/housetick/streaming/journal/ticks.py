"""The records of a release. A tick's observations go straight between Avro and columns: a file can have a million."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import groupby

from housetick.contracts.avro_names import stored_as
from housetick.contracts.choices import Feed
from housetick.contracts.errors import InputError
from housetick.contracts.market import Link, Measure, Observation
from housetick.contracts.periods import Frequency, parse_period
from housetick.contracts.records import to_fields
from housetick.market.areas import Lookup
from housetick.market.series import STATUSES, News, Series
from housetick.streaming.kafka import avro

_ROWS_A_RECORD = 10_000
_POSITIONS = {status.value: position for position, status in enumerate(STATUSES)}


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
    """Keys and values. A change is several records if need be, to stay under Kafka's limit."""
    return [each for change in changes for each in (_ticks(change) if isinstance(change, News) else _lookups(change))]


def decode_changes(feed: Feed, values: Iterable[bytes]) -> list[News | Lookup]:
    return [_change(feed, value) for value in values]


def _ticks(news: News) -> Iterator[tuple[str, bytes]]:
    series = news.series
    rows = [
        {"period": period, "value": value, "volume": volume, "status": status}
        for period, value, volume, status in series.rows()
    ]
    for start in range(0, len(rows), _ROWS_A_RECORD):
        head = Tick(series.name, series.title, series.frequency, series.measure, None if start else news.link, ())
        fields = to_fields(head) | {"observations": rows[start : start + _ROWS_A_RECORD]}
        yield series.name, avro.encode_fields(Tick, fields)


def _lookups(lookup: Lookup) -> Iterator[tuple[str, bytes]]:
    for start in range(0, len(lookup.areas), _ROWS_A_RECORD // 10):
        yield "areas", avro.encode(Lookup(areas=lookup.areas[start : start + _ROWS_A_RECORD // 10]))
    for letter, shares in groupby(lookup.sectors, key=lambda share: share.sector[0]):
        yield f"sectors/{letter}", avro.encode(Lookup(sectors=tuple(shares)))


def _change(feed: Feed, value: bytes) -> News | Lookup:
    name, fields = avro.decode_fields(value)
    kinds: tuple[type[Tick | Lookup], ...] = (Tick, Lookup)
    head = avro.record_of(name, fields | {"observations": ()}, *kinds)
    if isinstance(head, Lookup):
        return head
    rows = fields["observations"]
    try:
        statuses = [_POSITIONS[row["status"]] for row in rows]
    except KeyError as unknown:
        raise InputError(f"{unknown} is not a status.") from None
    series = Series.of(
        head.series,
        feed,
        head.frequency,
        [parse_period(row["period"]).ordinal for row in rows],
        [row["value"] for row in rows],
        volumes=[row["volume"] for row in rows],
        statuses=statuses,
        title=head.title,
        measure=head.measure,
    )
    return News(series, head.link)
