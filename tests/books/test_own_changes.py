"""Loan changes on a book with columns of its own, held to a dictionary of loans that takes them one at a time."""

from datetime import date, datetime
from decimal import Decimal
from itertools import pairwise

import numpy as np
import pandas as pd
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from housetick.books.changes import NetChanges, shard_numbers
from housetick.books.loans import to_columns
from housetick.books.own_changes import put_before, runs_of
from housetick.books.own_columns import own_names
from housetick.books.shard import Shard
from housetick.client import Action, Loan, LoanChange, OwnValue
from housetick.contracts.choices import BookKind
from housetick.contracts.errors import InputError
from housetick.contracts.own_columns import ColumnType, OwnColumn
from housetick.streaming.kafka import avro

TYPES = {"Product": str, "Rate": float, "Completed": date}
NAMES = [f"own:{heading}" for heading in TYPES]
LOADED = {
    "A": {"home": "", "Product": "BTL", "Rate": 1.0, "Completed": date(2019, 3, 4)},
    "B": {"home": "H1", "Product": "Fixed", "Rate": 2.0, "Completed": None},
}
HOMES = ["", "", "H1", "H1", "H2", "A"]


def upsert(loan_id, home_id="", own=()):
    return LoanChange("main", Action.UPSERT, loan=Loan(loan_id, 100, home_id=home_id, own=own))


def redeem(loan_id):
    return LoanChange("main", Action.REDEEM, loan_id)


def loaded_book():
    loans = to_columns([Loan(loan_id, 100, home_id=loan["home"]) for loan_id, loan in LOADED.items()])
    return loans.hstack([pl.Series(f"own:{name}", [loan[name] for loan in LOADED.values()]) for name in TYPES])


def one_at_a_time(changes):
    book = dict(LOADED)
    for change in changes:
        before = book.pop(change.subject, None)
        if change.loan:
            stays = before and before["home"] == change.loan.home_id
            loan = dict(before) if stays else {"home": change.loan.home_id, **dict.fromkeys(TYPES)}
            for own in change.loan.own:
                if own.column in TYPES and isinstance(own.value, TYPES[own.column] | None):
                    loan[own.column] = own.value
            book[change.subject] = loan
    return sorted((loan_id, *(loan[name] for name in TYPES)) for loan_id, loan in book.items())


def rows_in(frames):
    assert all(own_names(frame) == NAMES for frame in frames)
    return sorted(row for frame in frames for row in frame.select("loan_id", *NAMES).rows())


# Some values are for no column of the book, or of the wrong type, as when changes land on a newly loaded book.
values = st.dictionaries(
    st.sampled_from([*TYPES, "Other"]), st.sampled_from([None, "Tracker", "007", 4.5, 0.0, date(2020, 1, 1)])
)
loan_ids = st.sampled_from("ABC")
upserts = st.builds(upsert, loan_ids, st.sampled_from(HOMES), values)
changes = st.lists(st.one_of(upserts, upserts, upserts, st.builds(redeem, loan_ids)), min_size=1, max_size=12)


@settings(max_examples=100)
@given(changes=changes, ends=st.sets(st.integers(1, 11), max_size=3), shards=st.sampled_from([1, 3]))
def test_neither_batching_nor_sharding_matters(changes, ends, shards):
    batches = [changes[start:end] for start, end in pairwise([0, *sorted(ends), 12])]
    book = loaded_book()
    stored = [book.filter(shard_numbers(book, shards) == number) for number in range(shards)]
    held = [Shard.of(loans, number=number, shards=shards) for number, loans in enumerate(stored)]
    folded = stored
    for batch in map(NetChanges.of, batches):
        held = [shard.with_changes(batch) for shard in held]
        folded = [batch.applied_to(loans, number=number, shards=shards) for number, loans in enumerate(folded)]
    runs = {}
    for page in reversed(batches):
        put_before(runs, runs_of(page))
    at_once = NetChanges.of_runs(runs)
    replayed = [at_once.applied_to(loans, number=number, shards=shards) for number, loans in enumerate(stored)]

    expected = one_at_a_time(changes)
    assert rows_in([shard.whole().loans() for shard in held]) == expected
    assert rows_in(folded) == expected
    assert rows_in(replayed) == expected
    assert all(own_names(block.frame) == NAMES for shard in held for block, _rows in shard.blocks())


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ([upsert("A")], ("BTL", 1.0)),
        ([upsert("A", own={"Rate": 5}), upsert("A")], ("BTL", 5.0)),
        ([upsert("A", own={"Product": None})], (None, 1.0)),
        ([upsert("A", own={"Rate": 5}), upsert("A", own={"Rate": "high"})], ("BTL", 5.0)),
        ([redeem("A"), upsert("A")], (None, None)),
        ([upsert("A", "H2"), upsert("A")], (None, None)),
    ],
)
def test_an_upsert_keeps_what_it_does_not_mention_while_the_loan_stays_on_its_home(changes, expected):
    loans = NetChanges.of(changes).applied_to(loaded_book(), number=0, shards=1)
    assert loans.filter(loan_id="A").select("own:Product", "own:Rate").row(0) == expected


def test_a_mapping_may_hold_what_pandas_gives():
    nothing = {"a": None, "b": np.nan, "c": pd.NaT, "d": pd.NA, "e": ""}
    assert Loan("A", 1, own=nothing).own == tuple(map(OwnValue, "abcde"))
    given = {"a": np.int64(3), "b": Decimal("4.5"), "c": pd.Timestamp("2019-03-04"), "d": datetime(2019, 3, 4, 9)}
    assert [own.value for own in Loan("A", 1, own=given).own] == [3.0, 4.5, date(2019, 3, 4), date(2019, 3, 4)]
    with pytest.raises(InputError, match='"a" needs text, a number, a date or None, and not a bool'):
        Loan("A", 1, own={"a": True})


def test_own_values_travel_as_avro_and_as_json():
    change = upsert("A", own={"Product": "007", "Rate": 4.5, "Completed": date(2019, 3, 4), "Other": None})
    assert avro.decode(avro.encode(change), LoanChange) == change
    written = b"""{"portfolio": "main", "action": "upsert", "loan": {"loan_id": "A", "balance": 100, "own": [
        {"column": "Product", "text": "007"}, {"column": "Rate", "number": 4.5},
        {"column": "Completed", "day": "2019-03-04"}, {"column": "Other"}]}}"""
    assert avro.decode_inbound(written, LoanChange) == change


@pytest.mark.parametrize(
    ("own", "message"),
    [
        ({"Prodct": "BTL"}, 'does not keep a column "Prodct". Did you mean'),
        ({"Product": 7}, '"Product" holds text in "main", and not numbers'),
        ({"Product": "x" * 201}, "needs 1 to 200 characters"),
        ((OwnValue("Product", text=""),), "To clear it, give no text"),
        ((OwnValue("Product", text="a", number=1),), "more than one of text, number and day"),
        ((OwnValue("Product"), OwnValue("Product")), "more than once"),
        ({"Product": 2e15}, "must be within"),
        ({"Product": date(9999, 12, 31)}, "must be from 1900 to 2099"),
    ],
)
def test_a_value_that_the_book_cannot_keep_is_refused(own, message):
    def check(change):
        change.check()
        change.check_suits(BookKind.MORTGAGE, [OwnColumn("Product", ColumnType.TEXT)])

    with pytest.raises(InputError, match=message):
        check(upsert("A", own=own))
