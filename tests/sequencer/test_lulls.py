"""Folding waits for a burst of loan changes to end, but not for ever."""

import asyncio

import pytest

from housetick.sequencer.snapshotting import _wait_for_a_lull
from housetick.streaming.journal.entries import Cut
from housetick.streaming.journal.ledger import Ledger


@pytest.mark.parametrize(
    ("changes_in_each_wait", "waits_expected"),
    [([3, 3, 3], 1), ([40_000, 10_000, 3, 3], 3), ([40_000] * 100, 5)],
    ids=["a steady feed", "a burst that ends", "a burst that goes on"],
)
async def test_folding_waits_for_a_lull(monkeypatch, changes_in_each_wait, waits_expected):
    ledger = Ledger()
    sizes = iter(changes_in_each_wait)

    async def make_a_cut_instead(_seconds):
        start = ledger.next_change_offset
        ledger.take(Cut(start=start, end=start + next(sizes), portfolios=("book",)))

    with monkeypatch.context() as patch:
        patch.setattr(asyncio, "sleep", make_a_cut_instead)
        await _wait_for_a_lull(ledger)
    assert ledger.version == waits_expected
