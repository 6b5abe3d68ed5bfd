from datetime import date
from unittest import mock

from hypothesis import given
from hypothesis import strategies as st

from housetick.books import shard as module
from housetick.books.loans import to_columns
from housetick.books.shard import Shard, shard_numbers
from housetick.contracts.loans import Action, Loan, LoanChange

ids = st.sampled_from([f"L{number}" for number in range(12)])
changes = st.one_of(
    st.builds(lambda loan_id: LoanChange("p", Action.REDEEM, loan_id), ids),
    st.builds(
        lambda i, owed: LoanChange("p", Action.UPSERT, loan=Loan(i, owed, 9, date(2020, 1, 1), "e1 6an")),
        ids,
        st.integers(0, 99),
    ),
)


def balances(shard):
    found, after = [], ""
    while ids := shard.ids_after(after, 2):
        found += shard.homes_of(ids).frame.select("loan_id", "balance").rows()
        after = ids[-1]
    return found


def test_shards_are_by_crc32():
    assert shard_numbers(to_columns([Loan("123456789", 1)]), 1000).tolist() == [
        0xCBF43926 % 1000
    ]  # CRC-32's published check value


@given(st.lists(st.lists(changes, max_size=6), max_size=4), st.sampled_from([1, 1000]))
def test_shards_together_hold_what_a_dictionary_would(cuts, most_changed):
    expected = {f"L{number}": 100 for number in range(8)}
    book = to_columns([Loan(loan_id, 1) for loan_id in expected])
    shards = [Shard.of(book.filter(shard_numbers(book, 2) == number), number, 2) for number in range(2)]
    for cut in cuts:
        with mock.patch.object(module, "_MOST_CHANGED", most_changed):
            shards = [shard.with_changes(cut) for shard in shards]
        for change in cut:
            expected.pop(change.subject, None)
            if change.loan:
                expected[change.subject] = change.loan.balance * 100
    assert sorted(row for shard in shards for row in balances(shard)) == sorted(expected.items())
    assert sum(map(len, shards)) == len(expected)
    assert sum(len(shard.homes_of(["L1"])) for shard in shards) == ("L1" in expected)
