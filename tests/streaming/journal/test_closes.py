"""The ledger's rules for old tapes, and which book each close has for a portfolio."""

from datetime import date

import pytest

from housetick.contracts.choices import BookKind
from housetick.streaming.journal.entries import Book, Close, OldTape, Prune, Removal, Rename, Undo
from housetick.streaming.journal.ledger import Ledger


def book(portfolio, **more):
    return Book(portfolio=portfolio, source="", sha256="", loans=1, shards=(), changes_from=0, **more)


def old_tape(portfolio, month, **more):
    return OldTape.of(book(portfolio, **more), close=f"m{month}", day=date(2020, month, 28))


def close(month, version):
    return Close(name=f"m{month}", closed_version=version, day=date(2020, month, 28))


def ledger_of(*entries):
    ledger = Ledger()
    for entry in entries:
        assert ledger.take(entry)
    return ledger


def closes_of(ledger, portfolio):
    return [(closed.close, closed.version, closed.book.portfolio) for closed in ledger.closed.of_portfolio(portfolio)]


def test_closes_are_in_order_of_day_and_follow_renames_and_their_undoing():
    ledger = ledger_of(book("a"), close(5, 1), old_tape("a", 3), Rename(portfolio="a", new_name="b"))
    assert ledger.take(old_tape("b", 1))
    assert ledger.take(close(6, 4))
    expected = [("m1", 5, "b"), ("m3", 3, "a"), ("m5", 1, "a"), ("m6", 4, "b")]
    assert (closes_of(ledger, "b"), closes_of(ledger, "a")) == (expected, [])
    assert ledger.take(Undo(undone=4))
    assert (closes_of(ledger, "a"), closes_of(ledger, "b")) == (expected, [])


def test_a_book_that_is_given_a_removed_ones_name_keeps_the_closes_from_before_it():
    ledger = ledger_of(
        book("main"),
        close(1, 1),
        book("trial"),
        close(2, 3),
        Removal(portfolio="main"),
        Rename(portfolio="trial", new_name="main"),
    )
    assert closes_of(ledger, "main") == [("m1", 1, "main"), ("m2", 3, "trial")]


@pytest.mark.parametrize(
    "earlier",
    [
        (book("a"), close(1, 1)),
        (book("a"), old_tape("a", 1)),
        (book("z"), close(1, 1), Rename(portfolio="z", new_name="a")),
        (book("z"), old_tape("z", 1), Rename(portfolio="z", new_name="a")),
        (book("a", kind=BookKind.EQUITY_RELEASE),),
    ],
)
def test_an_old_tape_is_ignored_if_its_close_has_the_book_or_the_book_is_of_another_kind(earlier):
    assert not ledger_of(*earlier).take(old_tape("a", 1))


def test_a_close_may_join_old_tapes_of_other_books_but_never_replaces_one():
    ledger = ledger_of(book("a"), old_tape("b", 1), close(1, 1), old_tape("a", 2))
    assert [ledger.version_of_close("m1", portfolio) for portfolio in ("a", "b", "")] == [1, 2, 1]
    assert not ledger.take(close(2, 1))
    assert not ledger.take(close(3, 4))


def test_the_live_version_passes_over_old_tapes():
    ledger = ledger_of(book("a"), old_tape("a", 1), old_tape("a", 2))
    assert (ledger.version, ledger.live_version, ledger.books["a"]) == (3, 1, ledger.non_cuts[1])


def test_an_old_tape_cannot_be_pruned_until_it_is_undone():
    tape = old_tape("a", 1)
    ledger = ledger_of(tape)
    assert not ledger.take(Prune(books=(tape.id,)))
    assert ledger.take(Undo(undone=1))
    assert not ledger.closes
    assert ledger.take(Prune(books=(tape.id,)))
