"""What a worker holds of the past."""

import asyncio

from housetick.readers.tables import open_bytes
from housetick.readers.tapes.tape import read_tape
from housetick.streaming.journal import shards
from housetick.streaming.journal.books import write_book
from housetick.streaming.journal.entries import Removal
from tests.support.markets import BOOK_CSV


async def test_a_book_of_the_past_is_freed_though_no_other_question_comes(journal, monkeypatch):
    monkeypatch.setattr(shards, "_SECONDS_THE_PAST_IS_KEPT", 0.01)
    loans = read_tape(open_bytes(BOOK_CSV.encode(), "book.csv")).loans
    version = await write_book(journal, "p", loans, changes_from=0, source="test")
    book = journal.ledger.books["p"]
    await journal.append(Removal(portfolio="p"))
    store = shards.ShardStore(journal)
    await store.at(book, shards.WHOLE_BOOK, version)
    assert store.loans == 3
    async with asyncio.timeout(30):
        while store.loans:
            await asyncio.sleep(0.01)
