"""Saved slices on a running system, held to plain pandas, to the book's own results and to the file command."""

import json
import os
import subprocess

import pandas as pd
import pytest

from housetick.client import Action, Loan, LoanChange
from housetick.contracts.errors import FailedError, NotFoundError
from tests.support import lender
from tests.support.markets import BOOK_CSV, INDEX_CSV, flat_basis, write
from tests.support.paths import ROOT
from tests.support.stack import COMMAND
from tests.support.system import Listener, System, housetick

GATEWAY = "gateway+clock"
TAPE = lender.lenders_tape(120)
KEEP = [word for heading in lender.OWN_COLUMNS for word in ("--keep", heading)]
BY = ["Product", "ltv_pct:48,75"]
WHERE = ["Branch = 007"]
DEFINITIONS = f"""
[scenario.slump]
path_pct = [-10, -25, 30]
sale_discount_pct = 20
default_pct = 5
weight_pct = 100

{flat_basis(dated="2020-03-31")}

[slice.products]
title = "Branch 007, by product"
by = {json.dumps(BY)}
where = {json.dumps(WHERE)}
measures = {json.dumps(list(lender.MEASURES))}
portfolios = "main"

[slice.stressed]
by = "region"
scenario = "slump"
portfolios = ["main"]

[slice.ages]
by = "age:75"
basis = "flat"
"""
LIFETIME_CSV = """loan_id,postcode,valuation,valuation_date,balance,balance_date,rate_pct,age_1,sex_1
A,SW19 3AA,300000,2020-01-15,160000,2020-04-30,6,72,f
B,CF10 1AA,200000,2020-01-15,90000,2020-04-30,6,81,m
"""


@pytest.fixture(scope="module")
def live(brokers, tmp_path_factory):
    """The book "main" is split into shards, which two workers share."""
    with System(brokers, tmp_path_factory.mktemp("saved"), small_book_loans=100) as system:
        system.start(GATEWAY, "portfolio", "portfolio#2", "nneg")
        assert system.run("day", "2020-04-30").code == 0
        assert system.run("publish", write(system.folder, "index.csv", INDEX_CSV)).code == 0
        assert system.run("apply", write(system.folder, "definitions.toml", DEFINITIONS)).code == 0
        load(system, "main", TAPE.to_csv(index=False), *KEEP)
        load(system, "lifetime", LIFETIME_CSV, "--equity-release")
        yield system


def load(system, portfolio, text, *options):
    path = write(system.folder, f"{portfolio}.csv", text)
    return system.run("load", path, "--portfolio", portfolio, *options, "--json").json["version"]


def apply(system, text, *options):
    return system.run("apply", write(system.folder, "more.toml", text), *options)


def balances(sliced):
    return {row.groups[0]: sliced.figures_in(row)["balance"] for row in sliced.rows}


def small_book_by_type(system, portfolio):
    """Load BOOK_CSV with a saved slice of its own, and return the balances that the slice should have."""
    load(system, portfolio, BOOK_CSV)
    assert apply(system, f'[slice.{portfolio}]\nby = "property_type"\nportfolios = "{portfolio}"').code == 0
    return pd.read_csv(system.folder / f"{portfolio}.csv").groupby("property_type").balance.sum().to_dict()


@pytest.mark.parametrize(("portfolio", "name"), [("main", "products"), ("main", "stressed"), ("lifetime", "ages")])
def test_the_published_slice_is_the_file_commands(live, portfolio, name):
    definitions = live.folder / "definitions.toml"
    files = ["--index", live.folder / "index.csv", "--definitions", definitions, "--on", "2020-04-30"]
    if portfolio == "lifetime":
        files += ["--basis", definitions]
    offline = housetick("slice", live.folder / f"{portfolio}.csv", *files, "--saved", name, "--json").json
    published = live.run("get", "slice", portfolio, "--saved", name, "--json").json
    assert (published["name"], len(published["rows"]) > 1) == (name, True)
    assert published.keys() - offline.keys() == {"version"}
    assert all(published[key] == offline[key] for key in offline.keys() - {"portfolio"})


def test_each_book_lists_its_own_slices(live):
    listed = [(saved.name, saved.title) for saved in live.client.saved_slices("main")]
    assert listed == [("products", "Branch 007, by product"), ("stressed", "stressed")]
    (ages,) = live.run("get", "slices", "lifetime", "--json").json["slices"]
    assert [(row["age"], row["balance"]) for row in ages["slice"]["rows"]] == [
        ("up to 75", 160_000),
        ("over 75", 90_000),
    ]
    assert ages["slice"]["total"]["guarantee_cost"] == live.client.guarantees("lifetime").guarantee_cost
    refused = live.run("get", "slice", "lifetime", "--saved", "products")
    assert (refused.code, "It has: ages." in refused.err) == (2, True)


def test_it_follows_loan_changes_and_keeps_its_past(live):
    assert live.run("close", "april").code == 0
    watcher = Listener(live.client.watch_slice("main", "products"))
    tape = TAPE
    lender.assert_slice_agrees(watcher.next().records(), lender.valued_in_pandas(tape), by=BY, where=WHERE)
    versions = []
    for _ in range(3):
        ids = list(tape[tape.Branch == "007"].loan_id[:5])
        versions.append(live.client.change_loans(LoanChange("main", Action.REDEEM, loan_id) for loan_id in ids))
        tape = tape[~tape.loan_id.isin(ids)]
        sliced = watcher.next()
        assert sliced.version == versions[-1]
        lender.assert_slice_agrees(sliced.records(), lender.valued_in_pandas(tape), by=BY, where=WHERE)

    at_the_close = live.client.saved_slice("main", "products", "april")
    lender.assert_slice_agrees(at_the_close.records(), lender.valued_in_pandas(TAPE), by=BY, where=WHERE)
    command = [*COMMAND, "watch", "slice", "main", "products", "--from", "april"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, env=os.environ | live.env) as child:
        lines = [json.loads(child.stdout.readline()) for _ in versions]
        child.kill()
    get = ("get", "slice", "main", "--saved", "products", "--json", "--version")
    assert lines == [live.run(*get, version).json for version in versions]


def test_under_a_path_it_is_of_the_worst_year_of_the_same_version(live):
    assert live.client.saved_slice("main", "stressed").year == 2
    version = apply(live, "[scenario.slump]\npath_pct = [-10, 5, -30]\nsale_discount_pct = 20", "--json").json[
        "version"
    ]
    sliced = live.client.saved_slice("main", "stressed", version)
    (slump,) = live.client.risk("main", version).scenarios
    assert sliced.year == 3
    assert sliced.figures_in(sliced.total)["sale_shortfall"] == slump.worst.sale_shortfall
    live.client.undo(version)
    assert live.client.saved_slice("main", "stressed").year == 2


def test_a_slice_that_fails_says_so_and_stops_nothing_else(live):
    small_book_by_type(live, "old")
    applied = apply(live, '[slice.by-product]\nby = "Product"\nportfolios = ["old"]')
    assert (applied.code, 'will fail for "old"' in applied.err, "--keep" in applied.err) == (0, True, True)
    version = live.client.change_loans([LoanChange("old", Action.UPSERT, loan=Loan("new", 10_000))])

    assert live.client.valuation("old", version).balance == 600_000
    with pytest.raises(FailedError, match=r'The slice "by-product" of the portfolio "old" failed .* "Product"'):
        live.client.saved_slice("old", "by-product")
    with pytest.raises(FailedError, match='no column "Product"'):
        next(live.client.watch_slice("old", "by-product"))
    sound, failed = live.client.saved_slices("old")
    assert (sum(balances(sound.slice).values()), sound.problem) == (600_000, "")
    assert (failed.slice, 'no column "Product"' in failed.problem) == (None, True)
    assert "failed" in live.run("get", "slices", "old").out
    assert live.metrics(GATEWAY)["housetick_failures", "portfolio"] == 1

    version = load(live, "old", TAPE.to_csv(index=False), *KEEP)
    by_product = TAPE.fillna({"Product": ""}).groupby("Product").balance.sum().to_dict()
    assert balances(live.client.saved_slice("old", "by-product", version)) == pytest.approx(by_product)
    assert live.client.status().failures == ()
    gauges = live.metrics(GATEWAY)
    key = ("housetick_slice_group_gbp", "=Offset", "", "", "balance", "old", "by-product")
    assert gauges[key] == pytest.approx(by_product["=Offset"])


def test_it_is_renamed_removed_and_brought_back_like_any_definition(live):
    expected = small_book_by_type(live, "before")
    renamed = live.client.rename_book("before", "after").version
    assert balances(live.client.saved_slice("after", "before")) == expected
    assert balances(live.client.saved_slice("before", "before", renamed - 1)) == expected

    watcher = Listener(live.client.watch_slice("after", "before"))
    watcher.next()
    removed = live.client.remove("slice", "before").version
    with pytest.raises(NotFoundError, match=f'"before" of "after" was removed at version {removed}'):
        watcher.next()
    assert live.client.saved_slices("after") == []
    assert not [key for key in live.metrics(GATEWAY) if key[0].startswith("housetick_slice") and "before" in key]
    live.client.undo(removed)
    assert balances(live.client.saved_slice("after", "before")) == expected


def test_a_dry_run_shows_the_totals_and_saves_nothing(live):
    text = '[slice.wales]\nwhere = "region = Wales"\nmeasures = "balance"\nportfolios = "trial"'
    load(live, "trial", TAPE.to_csv(index=False))
    effects = apply(live, text, "--dry-run", "--json").json["effects"]
    in_wales = TAPE[TAPE.postcode == "CF10 1AA"].balance.sum()
    assert {effect["figure"]: effect["after"] for effect in effects} == pytest.approx(
        {"groups": 1, "balance": in_wales}
    )
    assert {effect["result"] for effect in effects} == {"slice/trial/wales"}
    assert live.client.saved_slices("trial") == []


@pytest.mark.parametrize(
    ("text", "code", "said"),
    [
        ('[slice.x]\nportfolios = "mian"', 0, 'waits for the portfolio "mian"'),
        ('[slice.x]\nportfolios = "main"\nscenario = "slupm"', 0, 'no scenario "slupm"'),
        ('[slice.x]\nportfolios = "lifetime"\nscenario = "slump"', 0, 'no stress "slump"'),
        ('[slice.x]\nportfolios = "lifetime"\nbasis = "flta"', 0, 'no basis "flta"'),
        ('[slice.x]\nportfolios = "main"\nby = "Product:1,2"', 0, "Bands are for numbers"),
        ('[slice.x]\nportfolios = "main"\nbasis = "flat"', 2, "A basis is for equity release"),
        ('[slice.x]\nportfolios = "main"\nmeasures = "guarantee_cost"', 2, 'no measure "guarantee_cost"'),
        ("".join(f"[slice.x{number}]\n" for number in range(19)), 2, '"main" would have 21 saved slices'),
    ],
)
def test_apply_refuses_what_can_never_work_and_warns_of_the_rest(live, text, code, said):
    version = live.client.status().version
    ran = apply(live, text, *(["--dry-run"] if code == 0 else []))
    assert (ran.code, said in ran.err, live.client.status().version) == (code, True, version), ran.err


def test_after_a_restart_it_follows_a_release(live):
    load(live, "restarted", "loan_id,postcode,valuation,valuation_date,balance\nA,SW19 3AA,400000,2020-01-15,3e5\n")
    assert live.run("apply", ROOT / "examples/slices.toml").code == 0
    (before,) = live.client.saved_slice("restarted", "ltv-by-region").records()
    assert before["weighted_ltv_pct"] == pytest.approx(100 * 300_000 / 500_000)
    for name in ("portfolio", "portfolio#2", GATEWAY):
        live.kill(name)
    live.start(GATEWAY, "portfolio")
    revised = ("--series", "ukhpi/E12000007/all", "--period", "2020-03", "--value", 505_000)
    version = live.run("publish", *revised, "--json").json["version"]
    (after,) = live.client.saved_slice("restarted", "ltv-by-region", version).records()
    assert after["weighted_ltv_pct"] == pytest.approx(100 * 300_000 / 505_000, abs=1e-3)
