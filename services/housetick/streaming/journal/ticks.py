"""The records that hold a release's contents: ticks for figures, and look-ups for geography.

A file can have a million observations. So they go straight between Avro's plain fields and a series' columns, and no
`Observation` is built for each. Ticks that have the same form go through one template together.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from housetick.contracts.avro_names import stored_as
from housetick.contracts.choices import Feed
from housetick.contracts.errors import InputError
from housetick.contracts.market import Link, Measure, Observation
from housetick.contracts.periods import Frequency, parse_period
from housetick.market.areas import Lookup
from housetick.market.panel import Panel, positions_by, rows_alike
from housetick.market.series import STATUSES, News, Series
from housetick.streaming.journal.tick_templates import Template, encoded_heading, encoded_sort, text_at
from housetick.streaming.kafka import avro

_OBSERVATIONS_A_RECORD = 10_000
_AREAS_A_RECORD = 1000
_MOST_TEMPLATES_TRIED = 4
"""After this many, the remaining ticks of one length are taken to have forms of their own, and are read one by one."""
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


class _Unread(NamedTuple):
    """A tick of which only the name and the title have been decoded."""

    position: int
    name: str
    title: str
    rest: bytes


def encode_changes(changes: Iterable[News | Lookup]) -> list[tuple[str, bytes]]:
    """Return the key and value of each record. A large change is several records, to stay under Kafka's limit."""
    records: list[tuple[str, bytes]] = []
    ticks: list[News] = []
    for change in changes:
        if isinstance(change, News):
            ticks += _in_pieces(change)
        else:
            records += [*_tick_records(ticks), *_lookup_records(change)]
            ticks = []
    return records + _tick_records(ticks)


def decode_changes(feed: Feed, values: Iterable[bytes]) -> list[News | Lookup]:
    """Return the change in each record. A change that was written as several records comes back as several."""
    all_values = list(values)
    changes: dict[int, News | Lookup] = {}
    for unread in _ticks_by_length(all_values):
        changes |= _read_by_template(feed, unread, all_values)
    return [changes.get(position) or _change_in(feed, value) for position, value in enumerate(all_values)]


def ticks_about(series: str, values: Iterable[bytes]) -> list[bytes]:
    """Pick out the records of a release that are ticks of one series. A tick's first field is its series' name."""
    return [value for value in values if text_at(value, avro.FRAMING_BYTES)[0] == series]


def _in_pieces(news: News) -> list[News]:
    """Cut news into pieces that each fit in a record."""
    count = len(news.series.periods)
    if 0 < count <= _OBSERVATIONS_A_RECORD:
        return [news]
    return [
        # A link must be applied only once.
        News(series=news.series.take(slice(start, start + _OBSERVATIONS_A_RECORD)), link=None if start else news.link)
        for start in range(0, count, _OBSERVATIONS_A_RECORD)
    ]


def _tick_records(ticks: list[News]) -> list[tuple[str, bytes]]:
    all_series = [news.series for news in ticks]
    observations: dict[int, bytes] = {}
    for positions in positions_by((series.frequency, series.periods.tobytes()) for series in all_series):
        panel = Panel.of([all_series[position] for position in positions])
        for rows in rows_alike(np.isnan(panel.values), np.isnan(panel.volumes), panel.statuses):
            of_one_form = [positions[row] for row in rows]
            template = Template(all_series[of_one_form[0]])
            observations.update(zip(of_one_form, template.write(panel.take_rows(rows)), strict=True))
    return [
        (news.series.name, _tick_framing() + encoded_heading(news.series, news.link) + observations[position])
        for position, news in enumerate(ticks)
    ]


@cache
def _tick_framing() -> bytes:
    """Return the bytes that every tick starts with, which name its schema."""
    any_tick = Tick(series="", title="", frequency=Frequency.DAILY, measure=Measure.LEVEL, link=None, observations=())
    return avro.encode(any_tick)[: avro.FRAMING_BYTES]


def _lookup_records(lookup: Lookup) -> Iterator[tuple[str, bytes]]:
    for start in range(0, len(lookup.areas), _AREAS_A_RECORD):
        yield "areas", avro.encode(Lookup(areas=lookup.areas[start : start + _AREAS_A_RECORD]))
    # A sector's shares replace all its earlier ones, so they must stay in one record. Splitting by letter ensures it.
    for first_letter, shares in groupby(lookup.sectors, key=lambda share: share.sector[0]):
        yield f"sectors/{first_letter}", avro.encode(Lookup(sectors=tuple(shares)))


def _ticks_by_length(values: list[bytes]) -> Iterable[list[_Unread]]:
    """Group the records that start as ticks do by the length of what follows their titles."""
    groups = defaultdict(list)
    framing = _tick_framing()
    for position, value in enumerate(values):
        if not value.startswith(framing):
            continue
        try:
            name, title_start = text_at(value, avro.FRAMING_BYTES)
            title, title_end = text_at(value, title_start)
        except (ValueError, IndexError):
            continue  # Reading it by itself will say what is wrong.
        rest = value[title_end:]
        groups[len(rest)].append(_Unread(position=position, name=name, title=title, rest=rest))
    return groups.values()


def _read_by_template(feed: Feed, unread: list[_Unread], values: list[bytes]) -> dict[int, News]:
    """Read one tick in full, then all that have its form, and so on. Return the news that was read, by position."""
    all_news: dict[int, News] = {}
    # A bad record is left, so that it is always the first of a release's bad records that is reported.
    with suppress(InputError):
        for _ in range(_MOST_TEMPLATES_TRIED):
            if len(unread) < 2:
                break
            first, *others = unread
            example = _change_in(feed, values[first.position])
            assert isinstance(example, News)
            all_news[first.position] = example
            all_news |= _read_like(example.series, others)
            unread = [tick for tick in others if tick.position not in all_news]
    return all_news


def _read_like(example: Series, unread: list[_Unread]) -> dict[int, News]:
    """Read those ticks that have no link, and have the same frequency, measure and form as an example."""
    sort = encoded_sort(example, link=None)
    template = Template(example)
    if len(sort) + len(template) != len(unread[0].rest):
        return {}
    candidates = [tick for tick in unread if tick.rest.startswith(sort)]
    panel, has_the_form = template.read([tick.rest[len(sort) :] for tick in candidates])
    all_news = {}
    for row in np.flatnonzero(has_the_form).tolist():
        tick = candidates[row]
        series = Series(
            name=tick.name,
            title=tick.title,
            feed=example.feed,
            frequency=example.frequency,
            measure=example.measure,
            periods=panel.periods,
            values=panel.values[row],
            volumes=panel.volumes[row],
            statuses=panel.statuses[row],
        )
        all_news[tick.position] = News(series)
    return all_news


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
