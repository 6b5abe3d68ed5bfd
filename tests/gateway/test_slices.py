"""Slices and lists of loans on a running system, held to plain pandas and to the file commands."""

import io
import itertools

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support import lender
from tests.support.markets import INDEX_CSV, write
from tests.support.system import System, housetick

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
