"""The work that saved slices cost a processor and a worker, whose own code runs here with no broker."""

import asyncio
from dataclasses import replace
from unittest import mock

import pytest

from housetick.books.changes import NetChanges
from housetick.books.shard import Shard
from housetick.books.slicing.slicer import Slicer
from housetick.books.sums import Sums
from housetick.contracts.loans import Action, LoanChange
from housetick.contracts.records import from_fields, to_json
from housetick.contracts.saved_slices import SliceDefinition
from housetick.contracts.status import Failure
from housetick.processors.nneg.processor import PROCESSOR as NNEG
from housetick.processors.portfolio.processor import PROCESSOR
from housetick.readers.tables import open_bytes
from housetick.readers.tapes.tape import read_tape
from housetick.streaming.journal.entries import Book, Cut, Definition
from housetick.streaming.journal.state import State
from housetick.streaming.runtime.steps import Step
from housetick.streaming.runtime.worker import Question


class OneBook:
    """The portfolio processor and one worker, with a book in which every loan has a balance of 100."""

    def __init__(self, loans):
        rows = "".join(f"L{number},SW19 3AA,200000,2020-01-15,100\n" for number in range(loans))
        tape = f"loan_id,postcode,valuation,valuation_date,balance\n{rows}"
        self.shard = Shard.of(read_tape(open_bytes(tape.encode(), "book.csv")).loans)
        self.state = State()
        self.results = {}
        self.answers = PROCESSOR.answers()
        book = Book(portfolio="main", source="", sha256="", loans=loans, shards=(), changes_from=0)
        self.take(book, books={"main": book})

    def take(self, entry, **changes):
        """Make the next version. Note the questions that it asks, and the size of each block that is sliced."""
        earlier = self.state
        self.state = replace(earlier, market=replace(earlier.market, version=earlier.version + 1), **changes)
        self.questions = []

        async def total(ticket, book):
            self.questions.append(ticket.question)
            return Sums.from_bytes(self.answers[ticket.question](Question(ticket, self.state, self.shard)))

        step = Step(entry=entry, earlier=earlier, state=self.state, results=self.results, total=total)
        with mock.patch.object(Slicer, "sums", autospec=True, side_effect=Slicer.sums) as sums:
            output = asyncio.run(PROCESSOR.advance(step))
        self.blocks_sliced = [len(call.args[1].block) for call in sums.call_args_list]
        self.results = {key: result for key, result in (self.results | output.results).items() if result}

    def save(self, name, **keys):
        body = to_json(from_fields(SliceDefinition, keys))
        entry = Definition(kind="slice", name=name, body=body)
        self.take(entry, definitions={**self.state.definitions, ("slice", name): body})

    def redeem(self, loan_id):
        self.shard = self.shard.with_changes(NetChanges.of([LoanChange("main", Action.REDEEM, loan_id)]))
        self.take(mock.Mock(spec=Cut, portfolios=("main",)))

    @property
    def failures(self):
        return [result.reason for result in self.results.values() if isinstance(result, Failure)]


def test_with_no_saved_slice_the_workers_are_asked_only_for_the_valuation():
    book = OneBook(10)
    book.redeem("L0")
    assert book.questions == ["sums"]


def test_a_saved_slice_does_not_wake_the_processor_of_the_other_kind_of_book():
    assert not NNEG.serves(Definition(kind="slice", name="any", body="{}"))


def test_a_loan_change_slices_only_the_loans_that_changed():
    book = OneBook(500)
    book.save("first", by="region")
    book.save("second", by="property_type")
    assert (book.questions, book.blocks_sliced) == (["saved slice"], [500])
    book.redeem("L7")
    assert book.blocks_sliced == [1, 1]
    assert book.results["slice/main\nfirst"].headlines["balance"] == 49_900


@pytest.mark.parametrize("loans", [1002, 6000])
def test_too_many_groups_fails_alone_and_is_not_found_again_at_each_loan_change(loans):
    book = OneBook(loans)
    book.save("every loan", by="loan_id")
    book.redeem("L7")
    (reason,) = book.failures
    assert "more than 1,000 groups" in reason
    assert book.blocks_sliced == [1]
    assert book.results["valuation/main"].loans == loans - 1


def test_a_slice_recovers_when_a_loan_change_takes_a_group_away():
    book = OneBook(1001)
    book.save("every loan", by="loan_id")
    assert book.failures
    book.redeem("L7")
    assert (book.failures, len(book.results["slice/main\nevery loan"].rows)) == ([], 1000)


def test_a_change_to_a_loan_that_a_shard_does_not_hold_slices_nothing():
    book = OneBook(10)
    book.save("regions", by="region")
    book.redeem("L7")
    book.redeem("in another shard")
    assert book.blocks_sliced == []
    assert book.results["slice/main\nregions"].headlines["balance"] == 900


def test_a_fault_in_one_slice_spares_the_others():
    book = OneBook(10)
    book.save("sound", by="region")
    book.save("faulty", by="valuation_date:year")
    with mock.patch("housetick.books.slicing.grouping._in_periods", side_effect=ZeroDivisionError):
        book.redeem("L7")
    (reason,) = book.failures
    assert "ZeroDivisionError" in reason
    assert book.results["slice/main\nsound"].headlines["balance"] == 900


def test_a_missing_column_troubles_no_worker():
    book = OneBook(10)
    book.save("by product", by="Product")
    (reason,) = book.failures
    assert (book.questions, 'no column "Product"' in reason) == ([], True)
