"""Ticks go between Avro and columns without a record for each observation, and must match the record."""

from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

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


NUMBERS = st.floats(allow_nan=False)
FORMS = st.lists(
    st.tuples(st.sampled_from(["value", "volume", "both"]), st.sampled_from(Status)), min_size=1, max_size=4
)


@st.composite
def releases(draw):
    """Draw some ticks among which a few forms recur, as they do in a real release."""
    forms = draw(st.lists(FORMS, min_size=1, max_size=3))
    ticks = []
    for number in range(draw(st.integers(1, 8))):
        first_year = draw(st.sampled_from([2020, 2021]))
        observations = tuple(
            Observation(
                period=str(year),
                value=None if has == "volume" else draw(NUMBERS),
                volume=None if has == "value" else draw(NUMBERS),
                status=status,
            )
            for year, (has, status) in enumerate(draw(st.sampled_from(forms)), start=first_year)
        )
        tick = Tick(
            series=f"s{number}",
            title=draw(st.sampled_from(["", "Ynys Môn", "long " * 40])),
            frequency=Frequency.YEARLY,
            measure=draw(st.sampled_from(Measure)),
            link=draw(st.sampled_from([None, None, TICK.link])),
            observations=observations,
        )
        ticks.append(tick)
    return ticks


@given(releases())
def test_many_ticks_together_are_read_and_written_as_fastavro_does_each(ticks):
    values = [avro.encode(tick) for tick in ticks]
    changes = decode_changes(Feed.ECONOMY, values)
    for tick, news in zip(ticks, changes, strict=True):
        series = news.series
        assert (series.name, series.title, series.measure) == (tick.series, tick.title, tick.measure)
        assert series.observations() == tick.observations
        assert news.link == tick.link
    assert [value for _key, value in encode_changes(changes)] == values


@pytest.mark.parametrize(
    ("damage", "said"),
    [
        (lambda value: value.replace(b"revised", b"guessed"), "'guessed' is not a status"),
        (lambda value: value.replace(b"A title", b"A t\xfftle"), "Its bytes do not fit"),
        (lambda value: value[:8], "Its bytes do not fit"),
        (lambda value: value + b"!", "Bytes are left over"),
    ],
)
def test_a_damaged_tick_is_refused_among_sound_ones_of_its_form(damage, said):
    sound = avro.encode(replace(TICK, link=None))
    with pytest.raises(InputError, match=said):
        decode_changes(Feed.HPI, [sound, sound, damage(sound), sound])
