"""Undos beside writers that race, checkpoints, watchers, and releases that housetick 0.1 made."""

from dataclasses import replace
from datetime import date

import pytest

from housetick.contracts.choices import Feed
from housetick.contracts.errors import InputError
from housetick.market.series import News
from housetick.streaming.journal import timeline as timeline_module
from housetick.streaming.journal.batches import write_batch
from housetick.streaming.journal.checkpoints import Checkpoints
from housetick.streaming.journal.contents import write_contents
from housetick.streaming.journal.entries import Book, Close, Cut, Origin, Prune, Release, Removal, Undo
from housetick.streaming.journal.ledger import Ledger
from housetick.streaming.journal.releasing import Releaser
from housetick.streaming.journal.ticks import encode_changes
from housetick.streaming.journal.timeline import Timeline
from housetick.streaming.journal.withdrawing import figures_without
from housetick.streaming.kafka import topics
from tests.support.markets import figures, offer


async def undo_of(journal, version):
    previous = journal.ledger.latest_id(Feed.HPI)
    corrected = await figures_without(Timeline(journal), version, at=journal.ledger.version)
    batch = await write_contents(journal.bus, corrected, Feed.HPI)
    return Undo(undone=version, feed=Feed.HPI, previous=previous, corrected=batch)


async def values_at(timeline, version):
    return {name: series.values.tolist() for name, series in (await timeline.at(version)).market.series.items()}


async def release_as_0_1_did(journal, series):
    (offered,) = offer(series).series
    ticks = await write_batch(journal.bus, topics.ticks(Feed.HPI), encode_changes([News(offered)]))
    release = Release(
        feed=Feed.HPI,
        previous=journal.ledger.latest_id(Feed.HPI),
        origin=Origin(source="old", layout="", series=1),
        ticks=ticks,
        new_observations=1,
        revised_observations=0,
    )
    return await journal.append(release)


def ledger_of(*entries):
    ledger = Ledger()
    for entry in entries:
        ledger.take(entry)
    return ledger


def book(book_id):
    return Book(id=book_id, portfolio="p", source="", sha256="", loans=1, shards=(), changes_from=0)


async def test_an_undo_that_a_release_overtakes_is_ignored(journal):
    releaser = Releaser(Timeline(journal))
    await releaser.publish(offer(figures("x", [100])))
    out_of_date = await undo_of(journal, 1)
    await releaser.publish(offer(figures("x", [101], "2020-02")))
    assert await journal.append(out_of_date) is None
    assert await values_at(Timeline(journal), await journal.append(await undo_of(journal, 1))) == {"x": [101]}


async def test_a_watcher_does_not_publish_an_undone_file_again_and_a_person_can(journal):
    releaser = Releaser(Timeline(journal))
    file = replace(offer(figures("x", [100])), sha256="f" * 64)
    await releaser.publish(file, unattended=True)
    await journal.append(await undo_of(journal, 1))
    assert (await releaser.publish(file, unattended=True)).verdict == "dropped"
    assert (await releaser.publish(file)).verdict == "released"


async def test_a_checkpoint_after_an_undo_does_not_bring_back_what_was_undone(journal, monkeypatch):
    monkeypatch.setattr(timeline_module, "WORTH_A_CHECKPOINT", 0)
    writer = Timeline(journal)
    releaser = Releaser(writer)
    await releaser.publish(offer(figures("x", [100]), figures("wrong", [1])))
    await journal.append(await undo_of(journal, 1))
    await releaser.publish(offer(figures("x", [102])))
    await releaser.publish(offer(figures("x", [103], "2020-02")))
    await Checkpoints(journal.bus).write(journal.ledger.non_cuts[4], list((await writer.at(4)).market.series.values()))

    reader = Timeline(journal)
    assert await values_at(reader, 1) == {"x": [100], "wrong": [1]}
    await journal.bus.delete(topics.OFFERS)  # So that only the checkpoint can serve.
    assert await values_at(reader, 4) == {"x": [102, 103]}


async def test_releases_of_0_1_can_be_undone_unless_a_later_one_may_have_repeated_them(journal):
    first = await release_as_0_1_did(journal, figures("x", [100]))
    second = await release_as_0_1_did(journal, figures("x", [101], "2020-02"))
    await release_as_0_1_did(journal, figures("y", [5]))
    with pytest.raises(InputError, match=f"Undo version {second} first"):
        await undo_of(journal, first)
    version = await journal.append(await undo_of(journal, second))
    assert await values_at(Timeline(journal), version) == {"x": [100], "y": [5]}


@pytest.mark.parametrize(
    "needs_it", [Undo(undone=2), Close(name="a close", closed_version=1, day=date(2020, 1, 1))], ids=["undo", "close"]
)
def test_of_a_pruning_and_something_that_needs_the_book_only_the_first_counts(needs_it):
    prune = Prune(books=("old",))
    assert ledger_of(book("old"), book("new"), needs_it, prune).non_cuts_between(2, 4) == [(3, needs_it)]
    assert ledger_of(book("old"), book("new"), prune, needs_it).non_cuts_between(2, 4) == [(3, prune)]


def test_a_cut_is_ignored_if_its_book_went_while_it_was_checked():
    cut = Cut(start=0, end=1, portfolios=("p",), checked_at=1)
    assert ledger_of(book("old"), cut).next_change_offset == 1
    assert ledger_of(book("old"), Removal(portfolio="p"), cut).next_change_offset == 0
