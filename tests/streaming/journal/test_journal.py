import asyncio
from dataclasses import replace
from datetime import date

import pytest
from aiokafka.admin import NewTopic

from housetick.contracts.choices import Feed
from housetick.contracts.errors import CorruptLogError, InputError, NotFoundError
from housetick.contracts.market import Figures, Observation
from housetick.market.series import News
from housetick.streaming.journal.batches import read_batch, write_batch
from housetick.streaming.journal.entries import Cut, Day
from housetick.streaming.journal.journal import Journal
from housetick.streaming.journal.releasing import Releaser
from housetick.streaming.journal.ticks import encode_changes
from housetick.streaming.journal.timeline import Timeline
from housetick.streaming.kafka import avro, topics
from housetick.streaming.kafka.connection import Message
from housetick.streaming.kafka.reader import Reader
from housetick.streaming.runtime.outputs import Progress, ResultLog, result_messages
from tests.support.markets import figures, offer

TICKS = topics.ticks(Feed.HPI)


def releaser(bus):
    return Releaser(Timeline(Journal(bus)))


def file(name, *series):
    return replace(offer(*series), sha256=name, source=name)


async def known(bus, version=None, name="x"):
    journal = Journal(bus)
    await journal.catch_up()
    return (await Timeline(journal).at(version or journal.ledger.version)).market.series[name].values.tolist()


async def test_the_version_counts_only_entries_that_apply(journal):
    entries = [
        Day(day=date(2020, 1, 2)),
        Day(day=date(2020, 1, 1)),
        Cut(start=0, end=5, portfolios=()),
        Cut(start=0, end=7, portfolios=()),
    ]
    assert [await journal.append(entry) for entry in entries] == [1, None, 2, None]


async def test_a_figure_can_be_had_as_it_was_known(bus):
    march = await releaser(bus).publish(offer(figures("x", [101])))
    await releaser(bus).publish(offer(figures("x", [102])))
    assert (await known(bus, march.version), await known(bus)) == ([101], [102])


async def test_a_file_accepted_before_does_not_undo_a_later_one(bus):
    first, second = file("a", figures("x", [101])), file("b", figures("x", [102]))
    outcomes = [await releaser(bus).publish(each) for each in (first, second, first)]
    assert [(each.verdict, each.version) for each in outcomes] == [("released", 1), ("released", 2), ("unchanged", 2)]
    assert await known(bus) == [102]


async def test_a_writer_that_is_behind_does_not_take_a_figure_for_unchanged(bus):
    behind = releaser(bus)
    await behind.publish(offer(figures("x", [100])))
    await releaser(bus).publish(offer(figures("x", [101])))
    await behind.publish(offer(figures("x", [100])))
    assert await known(bus) == [100]


async def test_racing_publishers_each_land_once(bus):
    offers = [offer(figures("x", [100 + month], f"2020-0{month}")) for month in range(1, 6)]
    outcomes = await asyncio.gather(*(releaser(bus).publish(each) for each in offers))
    assert sorted(each.version for each in outcomes) == [1, 2, 3, 4, 5]
    assert await known(bus) == [101, 102, 103, 104, 105]


async def test_ticks_that_no_entry_names_are_never_seen(bus):
    await write_batch(bus, TICKS, encode_changes(map(News, offer(figures("x", [1, 2, 3])).series)))
    await releaser(bus).publish(offer(figures("x", [100])))
    assert await known(bus) == [100]


async def test_a_series_too_long_for_one_record_arrives_whole(bus):
    days = tuple(Observation(date.fromordinal(700_000 + day).isoformat(), 1.5) for day in range(45_000))
    await releaser(bus).publish(offer(Figures("x", days)))
    assert await known(bus) == [1.5] * 45_000


async def test_a_dry_run_changes_nothing(bus):
    outcome = await releaser(bus).publish(offer(figures("x", [1, 1.1])), dry_run=True)
    assert (outcome.new_observations, await bus.end_offset(topics.JOURNAL)) == (2, 0)


async def test_a_held_release_changes_nothing_until_it_is_accepted(bus):
    await releaser(bus).publish(offer(figures("x", [100])))
    jump = file("jump", figures("x", [1000], "2020-02"))
    held, again = await releaser(bus).publish(jump), await releaser(bus).publish(jump)
    assert (held.verdict, again.id, await known(bus)) == ("held", held.id, [100])
    await releaser(bus).publish(offer(figures("x", [101])))
    await releaser(bus).accept(held.id)
    assert await known(bus) == [101, 1000]
    with pytest.raises(NotFoundError):
        await releaser(bus).drop(held.id)


async def test_a_dropped_file_stays_dropped_for_a_watcher_and_not_for_a_person(bus):
    jump = file("jump", figures("x", [1, 100]))
    await releaser(bus).drop((await releaser(bus).publish(jump)).id)
    assert (await releaser(bus).publish(jump, unattended=True)).verdict == "dropped"
    assert (await releaser(bus).publish(jump)).verdict == "held"


async def test_an_unreadable_entry_stops_its_reader_and_names_its_place(bus, journal):
    await bus.send(topics.JOURNAL, [Message(b"rubbish")])
    with pytest.raises(CorruptLogError, match=r"journal, offset 0: the entry cannot be read"):
        await journal.catch_up()


async def test_a_batch_is_found_when_its_offsets_are_wrong_and_refused_when_it_is_not_whole(bus):
    await bus.send(TICKS, [Message(b"another's")])
    batch = await write_batch(bus, TICKS, [("k", b"one"), ("k", b"two")])
    async with Reader(bus, TICKS) as reader:
        assert await read_batch(reader, replace(batch, start=50, end=52)) == [b"one", b"two"]
        with pytest.raises(CorruptLogError, match="names 3 records"):
            await read_batch(reader, replace(batch, count=3))
        with pytest.raises(CorruptLogError, match="hash differs"):
            await read_batch(reader, replace(batch, sha256="0"))


@pytest.mark.parametrize(("partitions", "cause"), [(1, "retention.ms=604800000"), (2, "needs exactly one")])
async def test_a_topic_that_would_lose_or_reorder_entries_is_refused(bus, partitions, cause):
    await bus._admin.create_topics([NewTopic(bus.name(topics.JOURNAL), partitions, 1)])
    with pytest.raises(InputError, match=cause):
        await bus.ensure(topics.JOURNAL)


async def test_results_show_only_when_their_version_is_whole_and_a_zombie_cannot_rewind_them(bus):
    def written(version, mark):
        return result_messages(version, {"a": Progress(mark)})

    await bus.send(topics.results("k"), [*written(1, 10), *written(3, 30), *written(1, 99), written(4, 40)[0]])
    log = ResultLog(bus, "k")
    await log.catch_up()
    log._recent.clear()  # Older results then come from Kafka.
    assert log.version == 3
    assert [avro.decode(await log.at("a", version), Progress).version for version in (1, 2, 3, 4)] == [10, 10, 30, 30]
    assert await log.at("a", 0) is None
