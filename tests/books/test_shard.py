"""Which shard a loan belongs in, and shards under loan changes."""

from datetime import date
from unittest import mock

from hypothesis import given
from hypothesis import strategies as st

from housetick.books.changes import NetChanges, shard_numbers
from housetick.books.loans import to_columns
from housetick.books.shard import Shard
from housetick.contracts.loans import Action, Loan, LoanChange


def redemption(loan_id):
    return LoanChange("p", Action.REDEEM, loan_id=loan_id)


def upsert(loan_id, balance):
    loan = Loan(loan_id, balance=balance, valuation=9, valuation_date=date(2020, 1, 1), postcode="e1 6an")
    return LoanChange("p", Action.UPSERT, loan=loan)


loan_ids = st.sampled_from([f"L{number}" for number in range(12)])
changes = st.one_of(st.builds(redemption, loan_ids), st.builds(upsert, loan_ids, st.integers(0, 99)))
batches_of_changes = st.lists(st.lists(changes, max_size=6), max_size=4)


def balances(shard):
    """Page through a shard, and return each loan's id and balance."""
    rows = []
    last_id = ""
    while page := shard.ids_after(last_id, size=2):
        rows += shard.homes_of(page).frame.select("loan_id", "balance").rows()
        last_id = page[-1]
    return rows


def test_shards_are_by_crc32():
    published_check_value = 0xCBF43926  # This is the CRC-32 of "123456789".
    book = to_columns([Loan("123456789", balance=1)])
    assert shard_numbers(book, shards=1000).tolist() == [published_check_value % 1000]


@given(batches=batches_of_changes, most_changed=st.sampled_from([1, 1000]))
def test_shards_together_hold_what_a_dictionary_would(batches, most_changed):
    expected = {f"L{number}": 100 for number in range(8)}
    book = to_columns([Loan(loan_id, balance=1) for loan_id in expected])
    numbers = shard_numbers(book, shards=2)
    shards = [Shard.of(book.filter(numbers == number), number=number, shards=2) for number in range(2)]
    for batch in batches:
        with mock.patch("housetick.books.shard._MOST_CHANGED", most_changed):
            shards = [shard.with_changes(NetChanges.of(batch)) for shard in shards]
        for change in batch:
            expected.pop(change.subject, None)
            if change.loan:
                expected[change.subject] = change.loan.balance * 100
    assert sorted(balances(shards[0]) + balances(shards[1])) == sorted(expected.items())
    assert sum(map(len, shards)) == len(expected)
    assert sum(len(shard.homes_of(["L1"])) for shard in shards) == ("L1" in expected)
