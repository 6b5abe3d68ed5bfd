"""A lender's own columns on a running system, through loads and loan changes, held to plain pandas."""

import json
import random
from datetime import date

import pandas as pd
import pytest

from housetick.client import Action, Loan, LoanChange
from housetick.contracts.choices import PropertyType
from housetick.contracts.errors import HousetickWarning, InputError
from housetick.streaming.journal.folds import place_of_fold
from housetick.streaming.journal.journal import Journal
from housetick.streaming.kafka import topics
from tests.support import lender
from tests.support.markets import INDEX_CSV, write
from tests.support.system import System, eventually

TAPE = lender.lenders_tape(80)
SPARE = lender.lenders_tape(200, seed=2)
"""These rows give the changes their balances, own values and new homes."""
HOME_COLUMNS = ["home_id", "postcode", "property_type", "valuation", "valuation_date"]
SORTED_BY = ["ltv_pct", "balance", "Product", "Completed", "Rate"]
DEFINITIONS = """
[scenario.landlords]
shocks = [{where = "Product = BTL", shock_pct = -99}]
portfolios = ["previewed"]

[limit.stressed]
kind = "negative_equity"
scenario = "landlords"
amber_pct = 60
red_pct = 70
portfolios = ["previewed"]
"""


@pytest.fixture(scope="module")
def live(brokers, tmp_path_factory):
    """Every book is split into shards here."""
    with System(brokers, tmp_path_factory.mktemp("own-columns"), small_book_loans=0) as system:
        system.start("gateway+clock", "portfolio")
        assert system.run("publish", write(system.folder, "index.csv", INDEX_CSV)).code == 0
        yield system


def records_of(frame):
    return frame.astype(object).where(frame.notna(), None).to_dict("records")


def loan_of(row, headings):
    own = {heading: row[heading] for heading in headings}
    if own.get("Completed"):
        own["Completed"] = date.fromisoformat(own["Completed"])
    day = row["valuation_date"] and date.fromisoformat(row["valuation_date"])
    home = {name: row[name] for name in HOME_COLUMNS} | {
        "valuation_date": day,
        "property_type": PropertyType(row["property_type"]),
    }
    return Loan(row["loan_id"], row["balance"], **home, own=own)


class ChangingBook:
    """Makes random changes to a live book, and keeps in a dictionary what they should come to."""

    def __init__(self, live, portfolio, seed):
        self.portfolio = portfolio
        self.chance = random.Random(seed)
        self.rows = {row["loan_id"]: row for row in records_of(TAPE)}
        self.spare = records_of(SPARE.assign(home_id="new " + SPARE.home_id))
        self.version = live.client.load(portfolio, TAPE, keep=lender.OWN_COLUMNS).version

    def change(self, live, count):
        self.version = live.client.change_loans([self._next_change() for _ in range(count)])

    def _next_change(self):
        chance = self.chance
        loan_id = f"L{chance.randrange(100):05}"
        before = self.rows.get(loan_id)
        if chance.random() < 0.2:
            self.rows.pop(loan_id, None)
            return LoanChange(self.portfolio, Action.REDEEM, loan_id)
        # The loan stays where it is, becomes a part on another loan's home, or goes to a home that was not there.
        homes = [before] * 3 * bool(before) + [chance.choice(list(self.rows.values())), chance.choice(self.spare)]
        home = chance.choice(homes)
        given = chance.choice(self.spare)
        mentioned = chance.sample(lender.OWN_COLUMNS, chance.randrange(len(lender.OWN_COLUMNS) + 1))
        stays = before and before["home_id"] == home["home_id"]
        row = dict(before) if stays else dict.fromkeys(lender.OWN_COLUMNS)
        row |= {name: home[name] for name in HOME_COLUMNS}
        row |= {name: given[name] for name in ("balance", *mentioned)}
        self.rows[loan_id] = row | {"loan_id": loan_id}
        return LoanChange(self.portfolio, Action.UPSERT, loan=loan_of(self.rows[loan_id], mentioned))

    def assert_agrees(self, client, queries):
        chance = self.chance
        loans = lender.valued_in_pandas(pd.DataFrame(self.rows.values()))
        for _ in range(queries):
            by = chance.sample(list(lender.GROUPINGS), chance.randrange(4))
            where = chance.sample(list(lender.FILTERS), chance.randrange(3))
            sort = [(column, chance.random() < 0.5) for column in chance.sample(SORTED_BY, chance.randrange(3))]
            top = chance.choice([1, 7, 500])
            sliced = client.slice(
                self.portfolio, by=by, measures=list(lender.MEASURES), where=where, version=self.version
            )
            lender.assert_slice_agrees(sliced.records(), loans, by=by, where=where)
            listed = client.loans(self.portfolio, self.version, where=where, sort=lender.written(sort), top=top)
            assert [loan.loan_id for loan in listed] == lender.ids_in_order(loans, where=where, sort=sort, top=top)
        assert own_values(client, self.portfolio, self.version) == {
            loan_id: loan_of(row, lender.OWN_COLUMNS).own for loan_id, row in self.rows.items()
        }


def own_values(client, portfolio, version=None):
    return {loan.loan_id: loan.own for loan in client.loans(portfolio, version)}


def kept_by(live, portfolio):
    (book,) = [book for book in live.client.books() if book.portfolio == portfolio]
    return [(column.name, column.type) for column in book.own_columns]


def test_slices_and_lists_agree_with_pandas_after_loan_changes_on_one_worker_and_two(live):
    book = ChangingBook(live, "changing", seed=1)
    # The gateway vouches for a call of 100 changes or more, and `clock` checks a smaller one itself.
    for count in (1, 30, 120):
        book.change(live, count)
        book.assert_agrees(live.client, queries=5)

    live.start("portfolio#2")

    def both_workers_hold_loans():
        version = live.client.change_loans([LoanChange("changing", Action.REDEEM, "never there")])
        live.client.valuation("changing", version)
        return all(live.metrics(name)["housetick_worker_loans", "portfolio"] for name in ("portfolio", "portfolio#2"))

    eventually(both_workers_hold_loans)
    for count in (30, 60):
        book.change(live, count)
        book.assert_agrees(live.client, queries=5)


def test_own_columns_survive_a_fold_a_rename_an_undo_and_a_restore(live, brokers, tmp_path):
    book = ChangingBook(live, "first-name", seed=3)
    book.change(live, 60)

    async def fold(bus):
        journal = Journal(bus)
        await journal.catch_up()
        return await place_of_fold(journal, journal.ledger.books["first-name"], journal.ledger.version)

    eventually(lambda: live.on_bus(fold))
    live.client.rename_book("first-name", "lasting")
    book.portfolio = "lasting"
    book.change(live, 5)
    with pytest.warns(HousetickWarning) as said:
        mistake = live.client.load("lasting", TAPE.assign(Rate="high"), keep="Rate")
    assert any('keeps "Product", "Branch", "Months in arrears", "Completed", and' in str(note.message) for note in said)
    assert any('"Rate" holds text, and in the live book it holds numbers' in str(note.message) for note in said)

    # This suits the mistaken book. The undo puts it on top of the first, where "Rate" holds numbers.
    row = next(iter(book.rows.values()))
    row["balance"] = 123
    live.client.change_loans([LoanChange("lasting", Action.UPSERT, loan=loan_of(row | {"Rate": "low"}, ["Rate"]))])
    book.version = live.client.undo(mistake.version).version
    book.assert_agrees(live.client, queries=1)

    assert live.run("backup", tmp_path / "backup").code == 0
    with System(brokers, tmp_path) as restored:
        assert restored.run("restore", tmp_path / "backup").code == 0
        restored.start("gateway+clock+portfolio")
        book.change(restored, 10)
        book.assert_agrees(restored.client, queries=1)


@pytest.mark.parametrize(
    ("own", "refusal"),
    [
        ({"column": "Name", "text": "A"}, 'does not keep a column "Name"'),
        ({"column": "Rate", "text": "4.5"}, '"Rate" holds numbers in "strict", and not text'),
    ],
)
def test_a_value_that_the_book_cannot_keep_is_refused_or_a_dead_letter(live, own, refusal):
    live.client.load_book("strict", [Loan("A", 1, own={"Rate": 1})])
    loan = Loan("A", 2, own={own["column"]: own["text"]})
    with pytest.raises(InputError, match=refusal):
        live.client.change_loans([LoanChange("strict", Action.UPSERT, loan=loan)])
    written = {"portfolio": "strict", "action": "upsert", "loan": {"loan_id": "A", "balance": 2, "own": [own]}}
    live.send(topics.LOAN_CHANGES, json.dumps(written).encode())
    eventually(lambda: any(refusal in letter.reason for letter in live.client.dead_letters()))


def test_a_book_of_records_keeps_the_columns_that_its_loans_mention(live):
    loans = [Loan(f"L{number}", 1, own={"Empty": None}) for number in range(12_000)]
    loans[-1] = Loan("last", 1, own={"Rate": 4.5, "Branch": "007"})
    live.client.load_book("records", loans)
    assert kept_by(live, "records") == [("Empty", "text"), ("Rate", "number"), ("Branch", "text")]
    (last,) = live.client.loans("records", live.client.status().version, where="Branch = 007")
    assert [own.value for own in last.own] == [None, 4.5, "007"]
    with pytest.raises(InputError, match=r'loans\[1\]: loan.own: "Rate" holds numbers in earlier loans'):
        live.client.load_book("records", [Loan("A", 1, own={"Rate": 1}), Loan("B", 1, own={"Rate": "x"})])


def test_a_load_says_what_it_keeps_and_stores_nothing_else(live):
    tape = TAPE.assign(Surname="Example", Email="a@example.com").astype({"balance": object})
    tape.loc[0, "balance"] = "lots"
    path = write(live.folder, "tape.csv", tape.to_csv(index=False))
    rejects = live.folder / "rejects.csv"
    load = ("load", path, "--portfolio", "told", "--skip-bad-rows", "--rejects", rejects, "--keep", "Product,Rate")
    assert 'column "Email": it is kept, and seems to hold email' in live.run(*load, "--keep", "Email", "--dry-run").err
    assert "Own columns kept: Product (text), Rate (numbers)." in live.run(*load).out
    assert "told keeps Product (text), Rate (numbers)." in live.run("get", "books").out
    assert "Example" in rejects.read_text()
    stored = str(list(live.client.rejects("told", live.client.status().version)))
    assert "lots" in stored
    assert "example" not in stored.lower()

    # A column with no values has nothing to show its type.
    with pytest.warns(HousetickWarning, match="are not used"):
        receipt = live.client.load("told", TAPE.assign(Rate=None), keep=["Product", "Rate"])
    assert not any("live book" in note for note in receipt.notes)
    assert kept_by(live, "told") == [("Product", "text"), ("Rate", "number")]


def test_a_dry_run_measures_a_limit_on_an_own_column(live):
    live.client.load("previewed", TAPE, keep=lender.OWN_COLUMNS)
    live.client.apply(write(live.folder, "limit.toml", DEFINITIONS))
    receipt = live.client.load("previewed", TAPE.assign(Product="BTL"), keep=lender.OWN_COLUMNS, dry_run=True)
    assert [event for event in receipt.events if json.loads(event.body)["limit"] == "stressed"]
