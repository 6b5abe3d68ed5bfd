"""Ticks go between Avro and columns without a record for each observation, and must match the record."""

import pytest

from housetick.contracts.choices import Feed, Status
from housetick.contracts.errors import InputError
from housetick.contracts.market import Link, Measure, Observation
from housetick.contracts.periods import Frequency
from housetick.contracts.records import to_fields
from housetick.streaming.journal.ticks import Tick, decode_changes, encode_changes
from housetick.streaming.kafka import avro
from housetick.streaming.runtime.outputs import Progress

OBSERVATIONS = (
    Observation(period="2020-Q1", value=101.5, volume=7),
    Observation(period="2020-Q2", value=None, volume=0, status=Status.REVISED),
    Observation(period="2020-Q4", value=99, volume=None, status=Status.FORECAST),
)
TICK = Tick(
    series="x",
    title="A title",
    frequency=Frequency.QUARTERLY,
    measure=Measure.LEVEL,
    link=Link(period="2020-Q1", factor=0.5, known_until="2020-Q3"),
    observations=OBSERVATIONS,
)


def test_columns_are_read_and_written_as_the_record_is():
    value = avro.encode(TICK)
    (news,) = decode_changes(Feed.LAND_VALUE, [value])
    assert news.series.observations() == OBSERVATIONS
    assert news.series.feed == Feed.LAND_VALUE
    assert news.link == TICK.link
    assert encode_changes([news]) == [("x", value)]


@pytest.mark.parametrize(
    ("row", "said"),
    [({"period": "2020-Q1", "status": "guess"}, "'guess' is not a status"), ({"period": "soon"}, "is not a period")],
)
def test_a_bad_observation_is_named(row, said):
    value = avro.encode_fields(Tick, to_fields(TICK) | {"observations": [{"value": 1.0, **row}]})
    with pytest.raises(InputError, match=said):
        decode_changes(Feed.HPI, [value])


def test_another_kind_of_record_is_refused():
    with pytest.raises(InputError, match="It is a Progress, where Tick or Lookup belongs"):
        decode_changes(Feed.HPI, [avro.encode(Progress(1))])
