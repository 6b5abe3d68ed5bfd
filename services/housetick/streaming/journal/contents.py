"""Whole series, or a whole look-up, as records. Series travel as columns, which are far quicker to read than ticks.

This is the form of a checkpoint, of an offer that is uploaded or kept, and of the figures that an undo puts back.
"""

import asyncio
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from housetick.contracts.avro_names import stored_as
from housetick.contracts.choices import Feed
from housetick.contracts.market import Link, Measure
from housetick.contracts.periods import Frequency
from housetick.market.areas import Geography, Lookup
from housetick.market.market import Market
from housetick.market.series import OBSERVED, Series
from housetick.streaming.journal.batches import read_batch, write_batch
from housetick.streaming.journal.books import pack, unpack
from housetick.streaming.journal.entries import Batch
from housetick.streaming.journal.ticks import encode_changes
from housetick.streaming.kafka import avro, topics
from housetick.streaming.kafka.connection import Bus
from housetick.streaming.kafka.reader import Reader

_SERIES_A_PART = 500
_OBSERVATIONS_A_PART = 30_000


@dataclass(frozen=True, slots=True, kw_only=True)
class Contents:
    """Some series of one feed, or else a look-up."""

    series: tuple[Series, ...] = ()
    lookup: Lookup | None = None


@stored_as("StoredSeries")
@dataclass(frozen=True, slots=True)
class StoredSeries:
    """The description of one series. `rows` is the number of its observations."""

    name: str
    title: str
    frequency: Frequency
    measure: Measure
    links: tuple[Link, ...]
    rows: int


@stored_as("CheckpointPart")
@dataclass(frozen=True, slots=True)
class SeriesPart:
    """One record of some series.

    The first parts describe the `series`. The rest hold the observations of all those series, end to end and in the
    same order, as Arrow IPC streams in `columns`.
    """

    series: tuple[StoredSeries, ...]
    columns: bytes


def encode_contents(contents: Contents) -> Iterator[bytes]:
    """Yield the records, each of which is small enough for Kafka."""
    if contents.lookup is not None:
        yield from (value for _key, value in encode_changes([contents.lookup]))
    if not contents.series:
        return
    descriptions = [_description_of(series) for series in contents.series]
    for start in range(0, len(descriptions), _SERIES_A_PART):
        yield avro.encode(SeriesPart(series=tuple(descriptions[start : start + _SERIES_A_PART]), columns=b""))
    observations = pl.DataFrame({column: _end_to_end(contents.series, column) for column in OBSERVED})
    # There is at least one part, so that series with no observations keep their columns.
    for start in range(0, max(observations.height, 1), _OBSERVATIONS_A_PART):
        yield avro.encode(SeriesPart(series=(), columns=pack(observations.slice(start, _OBSERVATIONS_A_PART))))


def decode_contents(values: Sequence[bytes], feed: Feed) -> Contents:
    """Rebuild what `encode_contents` was given."""
    if feed is Feed.GEOGRAPHY:
        lookups = [avro.decode(value, Lookup) for value in values]
        areas = tuple(chain.from_iterable(lookup.areas for lookup in lookups))
        sectors = tuple(chain.from_iterable(lookup.sectors for lookup in lookups))
        return Contents(lookup=Lookup(areas=areas, sectors=sectors))
    if not values:
        return Contents()
    return Contents(series=tuple(_series_in([avro.decode(value, SeriesPart) for value in values], feed)))


async def write_contents(bus: Bus, contents: Contents, feed: Feed) -> Batch:
    """Write contents to the topic of offers, and return the batch that names them."""
    values = await asyncio.to_thread(list, encode_contents(contents))
    return await write_batch(bus, topics.OFFERS, ((feed, value) for value in values))


async def read_contents(bus: Bus, batch: Batch, feed: Feed) -> Contents:
    async with Reader(bus, topics.OFFERS) as reader:
        values = await read_batch(reader, batch)
    return await asyncio.to_thread(decode_contents, values, feed)


def corrected_market(market: Market, corrected: Contents) -> Market:
    """Return the market with an undo's figures in place of its own. A series with no observations is removed."""
    if corrected.lookup is not None:
        return replace(market, geography=Geography().with_lookup(corrected.lookup))
    series = {**market.series, **{whole.name: whole for whole in corrected.series}}
    return replace(market, series={name: whole for name, whole in series.items() if len(whole.periods)})


def _description_of(series: Series) -> StoredSeries:
    return StoredSeries(
        name=series.name,
        title=series.title,
        frequency=series.frequency,
        measure=series.measure,
        links=series.links,
        rows=len(series.periods),
    )


def _end_to_end(all_series: Sequence[Series], column: str) -> NDArray[Any]:
    return np.concatenate([getattr(series, column) for series in all_series])


def _series_in(parts: list[SeriesPart], feed: Feed) -> Iterator[Series]:
    observations = pl.concat(unpack(part.columns) for part in parts if part.columns)
    columns = {column: observations[column].to_numpy() for column in OBSERVED}
    start = 0
    for stored in chain.from_iterable(part.series for part in parts):
        own_rows = slice(start, start + stored.rows)
        yield Series(
            name=stored.name,
            title=stored.title,
            feed=feed,
            frequency=stored.frequency,
            measure=stored.measure,
            periods=columns["periods"][own_rows],
            values=columns["values"][own_rows],
            volumes=columns["volumes"][own_rows],
            statuses=columns["statuses"][own_rows],
            links=stored.links,
        )
        start = own_rows.stop
