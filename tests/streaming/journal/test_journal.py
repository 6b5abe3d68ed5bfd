"""Writing entries to the journal, and reading them."""

from datetime import date

import pytest

from housetick.contracts.errors import CorruptLogError
from housetick.streaming.journal.entries import Cut, Day
from housetick.streaming.kafka import topics
from housetick.streaming.kafka.connection import Message


async def test_the_version_counts_only_entries_that_apply(journal):
    entries = [
        Day(day=date(2020, 1, 2)),
        Day(day=date(2020, 1, 1)),
        Cut(start=0, end=5, portfolios=()),
        Cut(start=0, end=7, portfolios=()),
    ]
    assert [await journal.append(entry) for entry in entries] == [1, None, 2, None]


async def test_an_unreadable_entry_stops_its_reader_and_names_its_place(bus, journal):
    await bus.send(topics.JOURNAL, [Message(b"rubbish")])
    with pytest.raises(CorruptLogError, match=r"journal, offset 0: the entry cannot be read"):
        await journal.catch_up()
