"""Slices and lists of loans on a running system, held to plain pandas and to the file commands."""

import io
import itertools

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from housetick.client import Action, Condition, LoanChange, Operator
from housetick.contracts.errors import InputError, NotFoundError
from tests.support import lender
from tests.support.markets import BOOK_CSV, INDEX_CSV, write
from tests.support.system import Listener, System, housetick

TAPE = lender.lenders_tape(120)
KEEP = list(itertools.chain.from_iterable(("--keep", heading) for heading in lender.OWN_COLUMNS))
DEFINITIONS = """
[scenario.slump]
path_pct = [-10, -25, 30]
sale_discount_pct = 20
default_pct = 5
weight_pct = 25

[scenario.landlords]
shock_pct = -5
shocks = [{where = "Product = BTL", shock_pct = -40}]
default_pct = 2
weight_pct = 75

[basis.flat]
deferment_pct = 1
deferment_date = 2020-03-31
volatility_pct = 13
rate_pct = 3
life_table = "paper"
"""


@pytest.fixture(scope="module")
def live(brokers, tmp_path_factory):
    """A book of more than 100 loans is split into shards here, and a smaller one is not."""
    with System(brokers, tmp_path_factory.mktemp("slices"), small_book_loans=100) as system:
        system.start("gateway+clock", "portfolio", "nneg")
        assert system.run("day", "2020-04-30").code == 0
        assert system.run("publish", write(system.folder, "index.csv", INDEX_CSV)).code == 0
        assert system.run("apply", write(system.folder, "definitions.toml", DEFINITIONS)).code == 0
        load(system, "main", TAPE)
        yield system


def load(system, portfolio, tape, *options):
    path = write(system.folder, f"{portfolio}.csv", tape.to_csv(index=False))
    return system.run("load", path, "--portfolio", portfolio, *KEEP, *options, "--json").json["version"]


def from_files(live, command, portfolio, *options):
    files = ("--index", live.folder / "index.csv", "--definitions", live.folder / "definitions.toml")
    return housetick(command, live.folder / f"{portfolio}.csv", *files, "--on", "2020-04-30", *options)


@settings(max_examples=20)
@given(by=lender.groupings, where=lender.filters)
def test_a_live_slice_agrees_with_pandas(live, by, where):
    rows = live.client.slice("main", by=by, measures=list(lender.MEASURES), where=where).records()
    lender.assert_slice_agrees(rows, lender.valued_in_pandas(TAPE), by=by, where=where)


@settings(max_examples=20)
@given(where=lender.filters, sort=lender.sorts, top=st.sampled_from([None, 1, 7, 500]))
def test_live_loans_are_picked_as_pandas_picks_them(live, where, sort, top):
    ids = [loan.loan_id for loan in live.client.loans("main", where=where, sort=lender.written(sort), top=top)]
    expected = lender.ids_in_order(lender.valued_in_pandas(TAPE), where=where, sort=sort, top=top)
    assert (ids if sort or top else sorted(ids)) == expected


@pytest.mark.parametrize(
    "options",
    [
        ("--by", "Product", "ltv_pct"),
        ("--by", "Completed:year", "--scenario", "slump", "--where", "ltv_pct > 75"),
        ("--by", "Product", "--scenario", "landlords"),
        ("--by", "Branch", "--shock", "-20"),
        ("--by", "region", "--measure", "expected_loss", "--measure", "due_loans"),
    ],
)
def test_the_live_slice_is_the_file_commands(live, options):
    offline = from_files(live, "slice", "main", *options, "--json").json
    answer = live.run("get", "slice", "main", *options, "--json").json
    assert answer["rows"]
    assert answer.keys() - offline.keys() == {"version"}
    assert all(answer[key] == offline[key] for key in offline.keys() - {"portfolio"})


def test_the_total_of_a_slice_is_the_published_one(live):
    risk = live.client.risk("main")
    weighted = live.client.slice("main", by="Product", measures="expected_loss")
    assert weighted.figures_in(weighted.total) == {"expected_loss": risk.expected_loss}
    for published in risk.scenarios:
        names = ["indexed_value", "weighted_ltv_pct", "loans_short", "sale_shortfall", "expected_loss"]
        sliced = live.client.slice("main", by="Product", measures=names, scenario=published.name)
        assert sliced.figures_in(sliced.total) == {name: getattr(published.worst, name) for name in names}
        assert sliced.year == {"slump": 2, "landlords": 0}[published.name]


def test_the_live_export_is_the_file_commands(live):
    options = ("--where", "Product != Fixed", "--sort", "ltv_pct", "--top", "50")
    assert from_files(live, "value", "main", *KEEP, *options, "--out", live.folder / "top.csv").code == 0
    exported = live.run("get", "loans", "main", *options).out
    assert exported == (live.folder / "top.csv").read_text()
    loans = pd.read_csv(io.StringIO(exported), dtype=str)
    assert list(loans.columns[-5:]) == lender.OWN_COLUMNS
    assert set(loans["Branch"]) == {"007", "010", "120"}
    assert "'=Offset" in set(loans["Product"])


def test_a_sorted_list_of_many_pages_is_in_order(live):
    tape = lender.lenders_tape(11_000, seed=2)
    load(live, "large", tape)
    sort = [("Product", False), ("Rate", True)]
    ids = [loan.loan_id for loan in live.client.loans("large", sort=lender.written(sort), top=10_500)]
    assert ids == lender.ids_in_order(lender.valued_in_pandas(tape), where=[], sort=sort, top=10_500)
    with pytest.raises(InputError, match="more than 5,000 groups"):
        live.client.slice("large", by="loan_id")


def test_a_book_with_no_own_columns_is_sliced_by_its_results(live):
    version = live.run("load", write(live.folder, "plain.csv", BOOK_CSV), "--portfolio", "plain", "--json").json[
        "version"
    ]
    assert live.client.columns("plain").own_columns == ()
    rows = live.client.slice("plain", version, by="region", where=Condition("balance", Operator.ABOVE, ("90000",)))
    assert [(row["region"], row["indexed_value"]) for row in rows.records()] == [("London", 750_000)]
    with pytest.raises(InputError, match="loaded with --keep"):
        live.client.slice("plain", by="Product")
    with pytest.raises(NotFoundError, match="had no book at version 1"):
        live.client.slice("plain", 1)
    assert any('"landlords" has a shock that is left out' in note for note in live.client.risk("plain").notes)


def test_a_close_is_sliced_as_it_was(live):
    load(live, "closed", TAPE)
    assert live.run("close", "april").code == 0
    live.client.change_loans([LoanChange("closed", Action.REDEEM, loan_id) for loan_id in TAPE.loan_id[:40]])
    for version, tape in (("april", TAPE), (None, TAPE[40:])):
        rows = live.client.slice("closed", version, by="Product", measures=list(lender.MEASURES)).records()
        lender.assert_slice_agrees(rows, lender.valued_in_pandas(tape), by=["Product"], where=[])


def test_a_limit_with_a_filter_follows_loan_changes(live):
    load(live, "limited", TAPE)
    limit = """
        [limit.landlords]
        kind = "above_ltv"
        ltv_pct = 75
        where = "Product = BTL"
        amber_pct = 1
        red_pct = 2
        portfolios = ["limited"]

        [limit.brokers]
        kind = "concentration"
        where = "Channel = Broker"
        amber_pct = 1
        red_pct = 2
        portfolios = ["limited"]
    """
    applied = live.run("apply", write(live.folder, "limit.toml", limit))
    assert 'the limit "brokers" cannot be measured' in applied.err
    loans = lender.valued_in_pandas(TAPE).dropna(subset="ltv_pct")
    exposed = lender.passing(loans, ["Product = BTL", "ltv_pct > 75"])
    landlords, brokers = live.client.risk("limited").limits
    assert landlords.value_pct == pytest.approx(100 * exposed.balance.sum() / loans.balance.sum())
    assert brokers.value_pct is None

    live.client.change_loans([LoanChange("limited", Action.REDEEM, loan_id) for loan_id in exposed.loan_id])
    changes = Listener(live.client.watch_limits("limited", "0")).take(2)
    assert [change.new_status for change in changes] == ["red", "green"]
    assert changes[1].value_pct == 0
