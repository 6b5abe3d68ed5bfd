"""Saved slices with no broker: checking their definitions, and working them out by the command and in pandas."""

import tomllib

import pytest

import housetick as package
from housetick import nneg
from tests.support import lender
from tests.support.markets import INDEX_CSV, flat_basis, write
from tests.support.system import housetick

pytestmark = pytest.mark.filterwarnings("ignore::housetick.HousetickWarning")

TAPE = lender.lenders_tape(60)
SLICES = """
[slice.landlords]
title = "Buy-to-let, by branch"
by = "Branch"
where = "Product = BTL"
measures = ["balance"]
portfolios = "main"

[slice.brokers]
by = "Broker"
measures = "balance"
basis = "flat"
portfolios = "lifetime"
"""
BASIS = flat_basis(dated="2020-03-31")
LIFETIME_CSV = """loan_id,postcode,valuation,valuation_date,balance,balance_date,rate_pct,age_1,sex_1,Broker
A,SW19 3AA,300000,2020-01-15,160000,2020-04-30,6,72,f,007
B,CF10 1AA,200000,2020-01-15,90000,2020-04-30,6,81,m,010
C,CF10 1AA,200000,2020-01-15,5000,2020-04-30,6,81,m,010
"""
BY_BRANCH = TAPE[TAPE.Product == "BTL"].groupby("Branch").balance.sum().to_dict()


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write(tmp_path, "book.csv", TAPE.to_csv(index=False))
    write(tmp_path, "lifetime.csv", LIFETIME_CSV)
    write(tmp_path, "index.csv", INDEX_CSV)
    write(tmp_path, "slices.toml", SLICES)
    write(tmp_path, "basis.toml", BASIS)
    return ("book.csv", "--index", "index.csv", "--definitions", "slices.toml")


def test_the_command_and_pandas_give_a_saved_slice_of_mortgages(files):
    rows = housetick("slice", *files, "--saved", "landlords", "--json").json["rows"]
    assert {row["Branch"]: row["balance"] for row in rows} == pytest.approx(BY_BRANCH)
    assert housetick("slice", *files, "--saved", "landlords").out.startswith("Buy-to-let, by branch\n")
    frame = package.value("book.csv", "index.csv", definitions="slices.toml").saved_slice("landlords")
    assert frame.to_dict("records") == rows


def test_pandas_gives_a_saved_slice_of_equity_release(files):
    priced = nneg.price("lifetime.csv", basis="basis.toml", index="index.csv", on="2020-04-30")
    frame = priced.saved_slice("brokers", tomllib.loads(SLICES))
    assert frame.to_dict("list") == {"Broker": ["007", "010"], "balance": [160_000, 95_000]}


@pytest.mark.parametrize("command", [("value",), ("risk",), ("movement", "--from-as-at", "2020-02")])
def test_a_file_of_slices_changes_no_other_command(files, command):
    assert housetick(*command, *files, "--json").json == housetick(*command, *files[:3], "--json").json


@pytest.mark.parametrize(
    ("options", "said"),
    [
        (("--saved", "landlord"), 'no saved slice "landlord". Did you mean "landlords"?'),
        (("--saved", "landlords", "--by", "region"), "Leave out either --by or --saved"),
        (("--saved", "landlords", "--shock", "0"), "Leave out either --shock or --saved"),
        (("--saved", "landlords", "--portfolio", "other"), 'is not for "other"'),
        (("--saved", "brokers"), "needs --basis"),
    ],
)
def test_a_mistake_in_the_command_is_named(files, options, said):
    ran = housetick("slice", *files, *options)
    assert (ran.code, said in ran.err) == (2, True), ran.err


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ('measure = "balance"', 'Did you mean "measures"?'),
        ('by = ["Product", "a", "b", "c"]', "up to 3 columns"),
        ('by = "ltv_pct:75,60"', "rising edges"),
        ("by = 3", "by:"),
        ('by = ""', "a column's name"),
        ('by = ["Product", "region:1,2"]', "Bands are for numbers"),
        ('by = "Product"\nmeasures = "ballance"', 'no measure "ballance"'),
        ('measures = "sale_shortfall"', "needs a scenario"),
        ('measures = "guarantee_cost"', 'no measure "guarantee_cost"'),
        ('measures = "shortfall"\nbasis = "flat"', 'no measure "shortfall"'),
        ('measures = ["shortfall", "vega"]\nportfolios = "main"', 'no measure "vega"'),
        ('where = "ltv_pct > high"', "is not a number"),
        ('where = "region = Narnia"', 'no loan can have "Narnia"'),
        ('where = "ltv_pct"', "is not understood"),
        ('title = "two\\nlines"', "one line"),
    ],
)
def test_check_refuses_what_can_never_work(tmp_path, keys, said):
    ran = housetick("check", write(tmp_path, "slices.toml", f"[slice.s]\n{keys}"))
    assert (ran.code, "slices.toml, slice.s" in ran.err, said in ran.err) == (2, True, True), ran.err


@pytest.mark.parametrize(
    "keys",
    [
        'by = "Anything:year"\nwhere = "Product = BTL"\nmeasures = "weighted:Rate"',
        'measures = "expected_loss"',
        'where = "referred = yes"',
        'measures = "guarantee_cost"\nportfolios = "lifetime"',
    ],
)
def test_check_accepts_what_some_book_could_have(tmp_path, keys):
    assert housetick("check", write(tmp_path, "slices.toml", f"[slice.s]\n{keys}")).code == 0
