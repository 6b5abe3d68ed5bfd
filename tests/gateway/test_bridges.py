"""Bridges on a running system: held to the file command, and started from the right close."""

import json
from datetime import date
from types import SimpleNamespace

import pytest

from housetick.client import Action, Loan, LoanChange
from housetick.contracts.errors import InputError, NotFoundError
from tests.support import lender
from tests.support.bridges import assert_nothing_is_left_over, changed, moves, with_terms
from tests.support.markets import BOOK_CSV, INDEX_CSV, write
from tests.support.system import System, housetick

TAPE = with_terms(lender.lenders_tape(150), seed=1)
RELEASE_CSV = (
    "Date,RegionName,AreaCode,AveragePrice,SalesVolume\n"
    "2020-03-01,London,E12000007,495000,500\n2020-04-01,London,E12000007,480000,500\n"
    "2020-03-01,Wales,W92000004,161000,500\n2020-04-01,Wales,W92000004,155000,500\n"
)
DEFINITIONS = """
[scenario.slump]
path_pct = [-10, -25, 30]
sale_discount_pct = 20
default_pct = 5
weight_pct = 25

[scenario.landlords]
shocks = [{where = "Product = BTL", shock_pct = -40}]
weight_pct = 75

[basis.flat]
deferment_pct = 1
deferment_date = 2020-03-31
volatility_pct = 13
rate_pct = 3
life_table = "paper"
"""
LATER_DEFINITIONS = DEFINITIONS.replace("-25, 30", "-5, -25").replace("= 13", "= 15")


def lifetime_tape(tape):
    columns = ["loan_id", "postcode", "valuation", "valuation_date", "balance"]
    return tape[columns].assign(balance_date="2020-03-31", rate_pct=5, born_1="1944-02-01", sex_1="M")


@pytest.fixture(scope="module")
def live(brokers, tmp_path_factory):
    """A book of each kind, split into shards. Everything changes between the versions `first` and `second`.

    Two workers share the mortgages.
    """
    with System(brokers, tmp_path_factory.mktemp("bridges"), small_book_loans=100) as system:
        system.start("gateway+clock", "portfolio", "portfolio#2", "nneg")

        def month_end(name, *, day, index, definitions, tape):
            assert system.run("day", day).code == 0
            change(system, "publish", write(system.folder, f"{name}-index.csv", index))
            change(system, "apply", write(system.folder, f"{name}.toml", definitions))
            path = write(system.folder, f"{name}-lifetime.csv", lifetime_tape(tape).to_csv(index=False))
            change(system, "load", path, "--portfolio", "lifetime", "--equity-release")
            path = write(system.folder, f"{name}-main.csv", tape.to_csv(index=False))
            return change(system, "load", path, "--portfolio", "main", "--keep", "Product")

        first = month_end("first", day="2020-04-30", index=INDEX_CSV, definitions=DEFINITIONS, tape=TAPE)
        later = changed(TAPE, seed=1)
        second = month_end("second", day="2020-05-29", index=RELEASE_CSV, definitions=LATER_DEFINITIONS, tape=later)
        yield SimpleNamespace(system=system, client=system.client, first=first, second=second)


def change(system, *words):
    """Make a change, and accept it if the guard holds it. Return its version."""
    receipt = json.loads(system.run(*words, "--json").out)
    return system.client.accept(receipt["id"]).version if receipt["verdict"] == "held" else receipt["version"]


def assert_live_is_as_from_files(live, portfolio, options, file_options):
    folder = live.system.folder
    books = (folder / f"second-{portfolio}.csv", "--earlier-book", folder / f"first-{portfolio}.csv")
    prices = ("--index", folder / "first-index.csv", "--release", folder / "second-index.csv")
    offline = housetick("bridge", *books, *prices, "--on", "2020-05-29", *file_options, *options, "--json").json
    ends = ("--from", live.first, "--version", live.second)
    answer = live.system.run("get", "bridge", portfolio, *ends, *options, "--json").json
    assert len([step for step in answer["total"][0]["steps"] if step["change"]]) >= 5
    assert (answer["opening"]["version"], answer["closing"]["version"]) == (live.first, live.second)
    for key in ("kind", "scenario", "by", "total", "groups"):
        assert answer[key] == offline[key]


@pytest.mark.parametrize("options", [("--by", "Product"), ("--by", "ltv_pct:60,90", "--scenario", "slump"), ()])
def test_the_live_bridge_of_mortgages_is_the_file_commands(live, options):
    folder = live.system.folder
    definitions = ("--definitions", folder / "second.toml", "--earlier-definitions", folder / "first.toml")
    assert_live_is_as_from_files(live, "main", options, definitions)


def test_the_live_bridge_of_equity_release_is_the_file_commands(live):
    folder = live.system.folder
    bases = ("--basis", folder / "second.toml", "--earlier-basis", folder / "first.toml", "--from-on", "2020-04-30")
    assert_live_is_as_from_files(live, "lifetime", ("--by", "region"), bases)


def test_the_ends_are_the_published_figures_in_either_direction(live):
    for versions in ((live.first, live.second), (live.second, live.first)):
        main = live.client.bridge("main", *versions, by="Product")
        lifetime = live.client.bridge("lifetime", *versions)
        assert_nothing_is_left_over(main)
        assert_nothing_is_left_over(lifetime)
        for end, version in zip(("opening", "closing"), versions, strict=True):
            assert getattr(main.of("expected_loss"), end) == live.client.risk("main", version).expected_loss
            assert getattr(main.of("weighted_ltv_pct"), end) == live.client.valuation("main", version).weighted_ltv_pct
            published = live.client.guarantees("lifetime", version=version)
            assert getattr(lifetime.of("guarantee_cost"), end) == published.guarantee_cost


def test_two_months_or_two_days_are_compared_at_one_version(live):
    months = live.client.bridge("main", version=live.second, from_as_at="2020-03", measures="indexed_value")
    assert moves(months.of("indexed_value")).keys() == {"opening", "new_months", "closing"}
    days = live.client.bridge("lifetime", version=live.second, from_on="2020-04-30")
    assert moves(days.of("guarantee_cost")).keys() == {"opening", "time", "closing"}
    assert (days.opening.day, days.closing.day) == (date(2020, 4, 30), date(2020, 5, 29))


def test_a_bridge_that_cannot_be_had_is_refused(live):
    with pytest.raises(NotFoundError, match="had no book at version 1"):
        live.client.bridge("main", 1)
    with pytest.raises(InputError, match="past the journal's end"):
        live.client.bridge("lifetime", 9999)
    with pytest.raises(InputError, match="for equity release"):
        live.client.bridge("main", on="2020-04-30")
    with pytest.raises(NotFoundError, match=f'no basis "old" at version {live.first}'):
        live.client.bridge("lifetime", live.first, from_basis="old")


def test_the_default_start_follows_the_closes_and_a_renamed_book(live):
    client = live.client
    loaded = change(live.system, "load", write(live.system.folder, "small.csv", BOOK_CSV), "--portfolio", "small")

    def repay(portfolio, balance):
        loan = Loan(
            loan_id="A", postcode="SW19 3AA", valuation=200_000, valuation_date=date(2020, 1, 15), balance=balance
        )
        return client.change_loans([LoanChange(portfolio=portfolio, action=Action.UPSERT, loan=loan)])

    def start(portfolio="small", version=None):
        bridged = client.bridge(portfolio, version=version)
        assert client.movement(portfolio, version=version).from_version == bridged.opening.version
        return bridged.opening.close or bridged.opening.version

    may = repay("small", 99_000)
    june = repay("small", 97_000)
    assert start() == june - 1

    # A close at which the book did not exist is passed over.
    client.make_close("april", live.first, day="2020-04-30")
    assert start() == june - 1
    assert start("main") == client.bridge("lifetime").opening.close == "april"

    client.make_close("june", june, day="2020-06-30")
    client.make_close("may", may, day="2020-05-31")
    client.make_close("mid-may", loaded, day="2020-05-15")
    later = repay("small", 94_000)
    assert [start(), start(version="june"), start(version="may")] == ["june", "may", "mid-may"]

    # A close may name a later version for an earlier day. It takes its place by its day.
    client.make_close("march", later, day="2020-03-31")
    assert start() == "june"
    assert start("main", "april") == "march"

    client.rename_book("small", "tiny")
    repay("tiny", 90_000)
    bridged = client.bridge("tiny")
    assert (bridged.opening.portfolio, bridged.opening.close, bridged.opening.close_day) == (
        "small",
        "june",
        date(2020, 6, 30),
    )
    assert moves(bridged.of("balance")) == {"opening": 587_000, "repayments": -7000, "closing": 580_000}
    assert 'Opening: the close "june" of 2020-06-30' in live.system.run("get", "bridge", "tiny").out

    # Another book that takes the old name has nothing to do with the first.
    change(live.system, "load", live.system.folder / "small.csv", "--portfolio", "small")
    with pytest.raises(NotFoundError, match="another book, which was renamed"):
        client.bridge("small", "june")


def test_a_bridge_starts_at_an_old_tape_that_was_loaded_later(live):
    folder = live.system.folder
    change(live.system, "load", write(folder, "today.csv", BOOK_CSV), "--portfolio", "past")
    for close, day, balance in (("february", "2020-02-29", "105000"), ("january", "2020-01-31", "109000")):
        tape = write(folder, f"{close}.csv", BOOK_CSV.replace("15,100000", f"15,{balance}").replace("02-01", "01-01"))
        change(live.system, "load", tape, "--portfolio", "past", "--for-close", close, "--cut-off", day)
    to_today = live.client.bridge("past")
    assert (to_today.opening.close, to_today.opening.as_at) == ("february", "2020-02")
    assert moves(to_today.of("balance")) == {"opening": 595_000, "repayments": -5000, "closing": 590_000}
    between = live.client.bridge("past", version="february")
    assert (between.opening.close, between.closing.close) == ("january", "february")
    # Since January, London is up a tenth and Wales is down a tenth.
    values = {"opening": 740_000, "new_months": 64_000 - 10_000, "closing": 794_000}
    assert moves(between.of("indexed_value")) == values
    assert live.client.movement("past", version="february").new_months == 54_000
