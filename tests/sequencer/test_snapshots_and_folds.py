"""A long journal gives the same versions and loans from its snapshots and folds as a plain replay does."""

import random
import uuid
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta

import pytest

from housetick.books.loans import to_columns
from housetick.contracts.errors import CorruptLogError
from housetick.contracts.loans import Action, Loan, LoanChange
from housetick.contracts.settings import Settings
from housetick.sequencer.snapshotting import Snapshotter
from housetick.streaming.journal.books import write_book
from housetick.streaming.journal.entries import Cut, Rename, Undo
from housetick.streaming.journal.journal import Journal
from housetick.streaming.journal.loading import live_summary
from housetick.streaming.journal.shards import WHOLE_BOOK, ShardStore
from housetick.streaming.kafka import avro, topics
from housetick.streaming.kafka.connection import Message, connect

IN_AN_HOUR = datetime.now(UTC).replace(microsecond=0) + timedelta(hours=1)


@dataclass
class History:
    """Writes cuts straight onto Kafka, and keeps in plain dictionaries what they should come to."""

    journal: Journal
    chance: random.Random = field(default_factory=lambda: random.Random(1))
    balances: dict = field(default_factory=dict)
    balances_at: dict = field(default_factory=dict)
    cuts: dict = field(default_factory=dict)

    async def load(self, name, balance):
        self.balances[name] = {f"L{number}": balance for number in range(40)}
        loans = to_columns([Loan(loan_id, balance) for loan_id in self.balances[name]])
        changes_from = self.journal.ledger.next_change_offset
        return await write_book(self.journal, name, loans, changes_from=changes_from, source="test")

    async def cut(self, count, name):
        """Each cut has a change that counts and one that was rejected. One in a hundred is written twice."""
        version = self.journal.ledger.version
        start = self.journal.ledger.next_change_offset
        changes = []
        entries = []
        for _ in range(count):
            version += 1
            changes += [avro.encode(self._change(name, balance=version)), b"rubbish"]
            cut = Cut(
                start=start,
                end=start + 2,
                portfolios=(name,),
                rejected=(start + 1,),
                written_at=IN_AN_HOUR + timedelta(seconds=version),
            )
            start = cut.end
            entries += [avro.encode(cut)] * (2 if version % 100 == 0 else 1)
            self.cuts[version] = cut
            self.balances_at[version] = {book: dict(balances) for book, balances in self.balances.items()}
        await self.journal.bus.send(topics.LOAN_CHANGES, map(Message, changes))
        await self.journal.bus.send(topics.JOURNAL, map(Message, entries))
        await self.journal.catch_up()

    def _change(self, name, *, balance):
        loan_id = f"L{self.chance.randrange(60)}"
        if self.chance.random() < 0.2:
            self.balances[name].pop(loan_id, None)
            return LoanChange(name, Action.REDEEM, loan_id)
        self.balances[name][loan_id] = balance
        # A home decides its loans' shard, so this moves loans between shards.
        home_id = self.chance.choice(["", "H1", "H2"])
        return LoanChange(name, Action.UPSERT, loan=Loan(loan_id, balance, home_id=home_id))


@pytest.fixture
async def history(brokers):
    """One book has been changed 2,500 times, and renamed on the way. Another had its last change near the start."""
    settings = Settings(brokers=brokers, prefix=f"t{uuid.uuid4().hex[:8]}", shards=3, snapshot_steps=600)
    async with connect(settings) as bus:
        made = History(Journal(bus))
        made.snapshotter = Snapshotter(made.journal)
        await made.load("quiet", balance=1)
        await made.load("old name", balance=2)
        await made.cut(30, "quiet")
        await made.cut(1200, "old name")
        await made.journal.append(Rename(portfolio="old name", new_name="busy", written_at=IN_AN_HOUR))
        made.balances["busy"] = made.balances.pop("old name")
        await made.cut(1300, "busy")
        await made.snapshotter.write_those_due()
        yield made


async def started(bus):
    journal = Journal(bus)
    await journal.catch_up()
    return journal


async def balances_in(journal, version, *, whole=False):
    store = ShardStore(journal)
    balances = {}
    for name, book in journal.ledger.inventory_at(version).books.items():
        rows = []
        for number in [WHOLE_BOOK] if whole else range(3):
            rows += (await store.at(book, number, version)).whole().loans().select("loan_id", "balance").rows()
        assert len(rows) == len(dict(rows))
        balances[name] = {loan_id: pence / 100 for loan_id, pence in rows}
    return balances


async def test_a_process_that_starts_from_a_snapshot_still_finds_every_old_entry_and_loan(history):
    journal = await started(history.journal.bus)
    assert journal.ledger.version == 2533
    assert len(journal.ledger.cuts.recent) <= 200
    for version in (3, 32, 100, 101, 500, 501, 1232, 1234, 2001, 2533):
        assert await journal.entry_at(version) == history.cuts[version]
        assert await balances_in(journal, version, whole=bool(version % 2)) == history.balances_at[version]
    assert await journal.version_at(IN_AN_HOUR + timedelta(seconds=1700.5)) == 1700
    start = journal.ledger.next_change_offset
    assert await journal.append(Cut(start=start, end=start + 1, portfolios=())) == 2534
    assert await journal.append(Cut(start=start, end=start + 2, portfolios=())) is None


async def test_the_present_needs_none_of_the_early_entries_or_changes(history):
    bus = history.journal.bus
    await bus.delete_before(topics.JOURNAL, 1500)
    await bus.delete_before(topics.LOAN_CHANGES, 3000)
    journal = await started(bus)
    assert await balances_in(journal, 2533) == history.balances
    assert (await live_summary(journal, "busy")).balance == sum(history.balances["busy"].values())
    with pytest.raises(CorruptLogError, match="Kafka does not have it"):
        await balances_in(journal, 100)


async def test_a_book_that_an_undo_brings_back_has_the_changes_made_meanwhile(history):
    journal = history.journal
    balances_before = history.balances["busy"]
    wrong_load = await history.load("busy", balance=999)
    history.balances["busy"] = balances_before
    await history.cut(500, "busy")
    undone_at = await journal.append(Undo(undone=wrong_load))
    await history.snapshotter.write_those_due()
    await journal.bus.delete_before(topics.LOAN_CHANGES, 3000)  # So only its own last fold can give it.
    assert await balances_in(await started(journal.bus), undone_at) == history.balances
    await history.cut(300, "busy")
    await history.snapshotter.write_those_due()
    assert await balances_in(await started(journal.bus), journal.ledger.version) == history.balances


async def test_a_snapshot_whose_landmarks_are_lost_is_passed_over_and_written_again(history):
    bus = history.journal.bus
    await bus.delete_before(topics.LANDMARKS, 1)
    journal = Journal(bus)
    snapshotter = Snapshotter(journal)
    await journal.catch_up()
    assert journal.skipped_to is None
    assert await balances_in(journal, 2533) == history.balances
    await snapshotter.write_those_due()
    assert (await started(bus)).skipped_to.version > 2300
