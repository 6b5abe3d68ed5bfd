"""Long logs of results give the same answers from their indexes, and after thinning, as a plain list does."""

from dataclasses import replace
from datetime import date, timedelta

import pytest

from housetick.contracts.choices import Clock
from housetick.contracts.errors import KafkaRefusedError, ThinnedError
from housetick.contracts.periods import today
from housetick.processors.portfolio.declaration import DECLARATION, VALUATIONS
from housetick.sequencer.thinning import _last_day_end, thin
from housetick.streaming.journal.entries import Close, Cut, Day
from housetick.streaming.journal.ledger import Ledger
from housetick.streaming.kafka import avro, topics
from housetick.streaming.kafka.connection import Message
from housetick.streaming.runtime.outputs import member_key, stored_result_messages
from housetick.streaming.runtime.result_log import ResultLog
from housetick.streaming.serving.logs import Logs
from housetick.streaming.serving.results import Results
from housetick.v1.portfolio_pb2 import GetValuationRequest

KIND = "portfolio"
LAST = 5000
DAYS = {1: 1, 2001: 2, 4001: 3}
"""The day of the month that each of these versions sets. Every other version is a cut."""
MEMBER = member_key("area", "north")


def changes_at(version):
    """One result changes at every version, one at every 700th, and one only early on. A fourth is then removed."""
    changes = {"busy": f"busy {version}".encode()}
    if version % 700 == 0:
        changes[MEMBER] = f"north {version}".encode()
    if version == 5:
        changes |= {"quiet": b"quiet 5", "removed": b"removed 5"}
    if version == 10:
        changes["removed"] = b""
    return changes


@pytest.fixture
async def aged(journal):
    entries = []
    results = []
    offset = 0
    for version in range(1, LAST + 1):
        if version in DAYS:
            entries.append(Day(day=date(2020, 1, DAYS[version])))
        else:
            entries.append(Cut(start=offset, end=offset + 1, portfolios=()))
            offset += 1
        results += stored_result_messages(version, changes_at(version))
        if version % 450 == 0:  # A copy that was frozen resumes.
            results += stored_result_messages(version - 3, {"busy": b"a repeat"})
    await journal.bus.send(topics.JOURNAL, (Message(avro.encode(entry)) for entry in entries))
    await journal.bus.send(topics.results(KIND), results)
    await journal.catch_up()
    return journal


async def started(bus, *, indexing=False):
    log = ResultLog(bus, KIND)
    await (log.catch_up_and_index() if indexing else log.catch_up())
    return log


async def every_change(log, key, *, after):
    versions = []
    while changes := await log.after(key, after):
        versions += [version for version, _value in changes]
        after = versions[-1]
    return versions


def check_the_present(log):
    assert log.version == LAST
    assert log.latest == {"busy": b"busy 5000", "quiet": b"quiet 5", MEMBER: b"north 4900"}
    assert log.has_held("removed")


@pytest.mark.parametrize("is_indexed", [True, False])
async def test_any_old_result_can_be_had(aged, is_indexed):
    await started(aged.bus, indexing=is_indexed)
    log = await started(aged.bus)
    assert (len(log._recent) < 1500) == is_indexed  # With an index, it has read only the end.
    check_the_present(log)
    for version in (1, 447, 1497, 1498, 1499, 1500, 3333, 4999):
        assert await log.at("busy", version) == f"busy {version}".encode()
    assert [await log.at("removed", version) for version in (4, 5, 9, 10)] == [None, b"removed 5", b"removed 5", None]
    assert await log.members_at("area", 2099) == {"north": b"north 1400"}
    assert await log.at_each(MEMBER, [699, 700, 701, 2800]) == [b"north 700", b"north 2800"]
    assert [await log.last_changed(MEMBER, by_version=version) for version in (699, 3499)] == [None, 2800]
    assert await every_change(log, MEMBER, after=700) == list(range(1400, LAST, 700))
    assert await every_change(log, "busy", after=1200) == list(range(1201, LAST + 1))


@pytest.mark.parametrize("is_indexed", [True, False])
async def test_thinning_keeps_day_ends_and_closes_and_deletes_the_rest(aged, is_indexed):
    bus = aged.bus
    running = await started(bus, indexing=is_indexed)
    frozen = ResultLog(bus, KIND)
    await frozen.read_to(1)
    await aged.append(Close(name="a close", closed_version=750, day=date(2020, 1, 1)))
    assert await thin(aged, 2000) == 2000
    assert await thin(aged, 4000) == 4000
    assert await thin(aged, 4000) == 4000  # It can be done again.
    assert await bus.start_offset(topics.results(KIND)) > 8000
    assert await bus.end_offset(topics.spared_results(KIND)) < 20
    await frozen.catch_up()
    for log in (running, frozen, await started(bus)):
        check_the_present(log)
        for version in (1, 750, 2000, 2001, 4000, 4001, 4002):
            assert await log.at("busy", version) == f"busy {version}".encode()
        for version, last_change in ((750, 700), (2000, 1400), (4100, 3500)):
            assert await log.members_at("area", version) == {"north": f"north {last_change}".encode()}
        assert await every_change(log, "busy", after=0) == [1, 750, 2000, 2001, *range(4000, LAST + 1)]
    with pytest.raises(ThinnedError, match=r"Version 751 has been thinned.* 750 and 2000\."):
        aged.ledger.check(Close(name="too late", closed_version=751, day=date(2020, 1, 1)))


async def test_nothing_is_thinned_until_every_processor_has_passed_it(aged):
    await aged.bus.send(topics.results("nneg"), stored_result_messages(1500, {}))
    assert await thin(aged, 2000) == 0
    assert await aged.bus.start_offset(topics.results(KIND)) == 0


async def test_a_deletion_that_was_refused_is_finished_later_and_does_not_trip_a_reader(aged, monkeypatch):
    async def refuse(topic, offset):
        raise KafkaRefusedError("No permission.")

    bus = aged.bus
    with monkeypatch.context() as patch:
        patch.setattr(bus, "delete_before", refuse)
        with pytest.raises(KafkaRefusedError):
            await thin(aged, 2000)
    running = await started(bus)
    starting = ResultLog(bus, KIND)
    await starting.skip_ahead()  # It has the spared results, and is about to read from the start of the others.
    looking_back = await running.past.start_for(lambda _standing: True)
    assert starting.offset == looking_back.offset == 0

    await thin(aged, 2000)
    assert await bus.start_offset(topics.results(KIND)) > 4000
    await starting.catch_up()
    check_the_present(starting)
    changes = [change.value async for change in running.past.changes_from(looking_back, up_to=2002)]
    assert changes == [b"busy 2001", b"busy 2002"]


async def test_a_version_that_is_thinned_while_it_is_being_read_is_refused(aged):
    logs = Logs(aged.bus, [DECLARATION])
    log = logs.results[KIND]
    read = log.at

    async def read_after_thinning(key, version):
        await thin(aged, 2000)
        return await read(key, version)

    await logs.journal.catch_up()
    await log.catch_up()
    log.at = read_after_thinning
    results = Results(logs, KIND, replace(VALUATIONS, key_prefix=""))
    with pytest.raises(ThinnedError, match="Version 50 has been thinned"):
        await results.get("busy", GetValuationRequest(version=50))


def test_a_day_that_is_set_ahead_of_the_wall_clock_thins_nothing_early():
    ledger = Ledger()
    for days_from_today in (-40, -31, -30, 0, 200):
        ledger.take(Day(day=today() + timedelta(days=days_from_today)))
    assert _last_day_end(ledger, 30, clock=Clock.WALL) == 2
    assert _last_day_end(ledger, 30, clock=Clock.MANUAL) == 4
