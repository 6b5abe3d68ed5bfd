import pytest

from housetick.contracts.choices import Feed, Status
from housetick.contracts.errors import InputError
from housetick.contracts.market import Link, Measure, Observation
from housetick.contracts.periods import Frequency
from housetick.contracts.records import to_fields
from housetick.streaming.journal.ticks import Tick, decode_changes, encode_changes
from housetick.streaming.kafka import avro
from housetick.streaming.runtime.outputs import Progress

SEEN = (
    Observation("2020-Q1", 101.5, 7),
    Observation("2020-Q2", None, 0, Status.REVISED),
    Observation("2020-Q4", 99, None, Status.FORECAST),
)
TICK = Tick("x", "A title", Frequency.QUARTERLY, Measure.LEVEL, Link("2020-Q1", 0.5, "2020-Q3"), SEEN)


def test_columns_are_read_and_written_as_the_record_is():
    (news,) = decode_changes(Feed.LAND_VALUE, [value := avro.encode(TICK)])
    assert (news.series.observations(), news.series.feed, news.link) == (SEEN, Feed.LAND_VALUE, TICK.link)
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
