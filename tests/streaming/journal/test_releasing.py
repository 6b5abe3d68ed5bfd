"""Publishing through the journal, with writers that race, fall behind or give up half-way."""

import asyncio
from dataclasses import replace
from datetime import date

import pytest

from housetick.contracts.choices import Feed
from housetick.contracts.errors import NotFoundError
from housetick.contracts.market import Figures, Observation
from housetick.market.series import News
from housetick.streaming.journal.batches import write_batch
from housetick.streaming.journal.journal import Journal
from housetick.streaming.journal.releasing import Releaser
from housetick.streaming.journal.ticks import encode_changes
from housetick.streaming.journal.timeline import Timeline
from housetick.streaming.kafka import topics
from tests.support.markets import figures, offer

TICKS = topics.ticks(Feed.HPI)


def releaser(bus):
    """Return a new writer, which has read nothing yet."""
    return Releaser(Timeline(Journal(bus)))


def file(name, *series):
    """Return an offer that came in a file, and so is known if it is offered again."""
    return replace(offer(*series), sha256=name, source=name)


async def known(bus, version=None, name="x"):
    """Return a series' values as a new reader finds them, at a version or at the latest."""
    journal = Journal(bus)
    await journal.catch_up()
    state = await Timeline(journal).at(version or journal.ledger.version)
    return state.market.series[name].values.tolist()


async def test_a_figure_can_be_had_as_it_was_known(bus):
    march = await releaser(bus).publish(offer(figures("x", [101])))
    await releaser(bus).publish(offer(figures("x", [102])))
    assert await known(bus, march.version) == [101]
    assert await known(bus) == [102]


async def test_a_file_accepted_before_does_not_undo_a_later_one(bus):
    first = file("a", figures("x", [101]))
    second = file("b", figures("x", [102]))
    outcomes = [await releaser(bus).publish(offered) for offered in (first, second, first)]
    verdicts = [(outcome.verdict, outcome.version) for outcome in outcomes]
    assert verdicts == [("released", 1), ("released", 2), ("unchanged", 2)]
    assert await known(bus) == [102]


async def test_a_writer_that_is_behind_does_not_take_a_figure_for_unchanged(bus):
    behind = releaser(bus)
    await behind.publish(offer(figures("x", [100])))
    await releaser(bus).publish(offer(figures("x", [101])))
    await behind.publish(offer(figures("x", [100])))
    assert await known(bus) == [100]


async def test_racing_publishers_each_land_once(bus):
    offers = [offer(figures("x", [100 + month], f"2020-0{month}")) for month in range(1, 6)]
    outcomes = await asyncio.gather(*(releaser(bus).publish(offered) for offered in offers))
    assert sorted(outcome.version for outcome in outcomes) == [1, 2, 3, 4, 5]
    assert await known(bus) == [101, 102, 103, 104, 105]


async def test_ticks_that_no_entry_names_are_never_seen(bus):
    (abandoned,) = offer(figures("x", [1, 2, 3])).series
    await write_batch(bus, TICKS, encode_changes([News(abandoned)]))
    await releaser(bus).publish(offer(figures("x", [100])))
    assert await known(bus) == [100]


async def test_a_series_too_long_for_one_record_arrives_whole(bus):
    days = tuple(Observation(date.fromordinal(700_000 + day).isoformat(), 1.5) for day in range(45_000))
    await releaser(bus).publish(offer(Figures("x", days)))
    assert await known(bus) == [1.5] * 45_000


async def test_a_dry_run_changes_nothing(bus):
    outcome = await releaser(bus).publish(offer(figures("x", [1, 1.1])), dry_run=True)
    assert outcome.new_observations == 2
    assert await bus.end_offset(topics.JOURNAL) == 0


async def test_a_held_release_changes_nothing_until_it_is_accepted(bus):
    await releaser(bus).publish(offer(figures("x", [100])))
    jump = file("jump", figures("x", [1000], "2020-02"))
    held = await releaser(bus).publish(jump)
    again = await releaser(bus).publish(jump)
    assert held.verdict == "held"
    assert again.id == held.id
    assert await known(bus) == [100]
    await releaser(bus).publish(offer(figures("x", [101])))
    await releaser(bus).accept(held.id)
    assert await known(bus) == [101, 1000]
    with pytest.raises(NotFoundError):
        await releaser(bus).drop(held.id)


async def test_a_dropped_file_stays_dropped_for_a_watcher_and_not_for_a_person(bus):
    jump = file("jump", figures("x", [1, 100]))
    held = await releaser(bus).publish(jump)
    await releaser(bus).drop(held.id)
    assert (await releaser(bus).publish(jump, unattended=True)).verdict == "dropped"
    assert (await releaser(bus).publish(jump)).verdict == "held"
