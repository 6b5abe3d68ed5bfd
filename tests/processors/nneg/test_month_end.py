"""An equity-release month end on a running system, with a book in shards on two workers, held to pandas and files."""

import hashlib
import json
from datetime import date

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from housetick.client import (
    Action,
    BalanceSheet,
    Borrower,
    EquityRelease,
    Feed,
    Figures,
    Loan,
    LoanChange,
    Observation,
    Sex,
    Submission,
)
from housetick.contracts.errors import InputError, NotFoundError
from tests.support import lifetime
from tests.support.lifetime import CRASH, DAY, KEEP
from tests.support.markets import BOOK_CSV, write
from tests.support.system import System, housetick

NEW = {
    "loan_id": "NEW",
    "postcode": "SW19 3AA",
    "valuation": 250_000,
    "valuation_date": "2020-01-15",
    "balance": 180_000.0,
    "balance_date": "2020-03-31",
    "rate_pct": 5.25,
    "born_1": "1940-06-01",
    "sex_1": "female",
    "product": "roll-up",
    "drawdown": 0,
    "undrawn": 0,
}
NEW_LOAN = Loan(
    loan_id="NEW",
    balance=180_000,
    valuation=250_000,
    valuation_date=date(2020, 1, 15),
    postcode="SW19 3AA",
    equity_release=EquityRelease(
        rate_pct=5.25, balance_date=date(2020, 3, 31), borrowers=(Borrower(date(1940, 6, 1), Sex.FEMALE),)
    ),
)
LOADED = lifetime.lifetime_tape(120)
REDEEMED = list(LOADED.loan_id[:5])
FIGURES = ("--value", 9_000_000, "--matching-adjustment-benefit", 400_000, "--expenses", 25_000.55)
SAVED = "[balance-sheet.{}]\nday = 2020-04-30\nvalue = {}\nmatching_adjustment_benefit = 400_000\n"


@pytest.fixture(scope="module")
def tape():
    """The loans as they are after the changes that `live` makes."""
    return pd.concat([LOADED[~LOADED.loan_id.isin(REDEEMED)], pd.DataFrame([NEW])]).sort_values("loan_id")


@pytest.fixture(scope="module")
def live(brokers, files, tmp_path_factory):
    """The close "no-basis" has the book as it was loaded, before there was a basis."""
    with System(brokers, tmp_path_factory.mktemp("month-end"), small_book_loans=100) as system:
        system.start("gateway+clock", "nneg", "nneg#2")
        _, _, basis, _, index = files
        done(system.run("day", DAY))
        done(system.run("publish", index))
        load(system, "lifetime", LOADED)
        done(system.run("close", "no-basis"))
        done(system.run("apply", basis))
        changes = [LoanChange("lifetime", Action.REDEEM, loan_id) for loan_id in REDEEMED]
        system.client.change_loans([*changes, LoanChange("lifetime", Action.UPSERT, loan=NEW_LOAN)])
        yield system


def done(ran):
    assert ran.code == 0, ran.err
    return ran


def load(system, portfolio, tape, *options):
    path = write(system.folder, f"{portfolio}.csv", tape.to_csv(index=False))
    done(system.run("load", path, "--portfolio", portfolio, "--equity-release", *KEEP, *options))


def test_with_no_basis_there_are_columns_and_sources_but_no_prices(live):
    columns = live.run("get", "columns", "lifetime", "--version", "no-basis", "--json").json["columns"]
    assert {"guarantee_cost", "Broker"} <= {column["name"] for column in columns}
    assert [source.kind for source in live.client.sources("lifetime", "no-basis")] == ["hpi", "book"]
    for command in ("loans", "slice", "cash-flows", "effective-value"):
        ran = live.run("get", command, "lifetime", "--version", "no-basis")
        assert (ran.code, ran.out, "No basis has been applied" in ran.err) == (2, "", True)


@settings(max_examples=15)
@given(by=lifetime.groupings, where=lifetime.filters, stress=st.sampled_from(["", CRASH]))
def test_slices_loans_and_cash_flows_agree_with_pandas(live, peer, by, where, stress):
    loans, years = peer[stress]
    sliced = live.client.slice("lifetime", by=by, measures=list(lifetime.MEASURES), where=where, scenario=stress)
    lifetime.assert_slice_agrees(sliced.records(), loans, by=by, where=where)
    top = live.client.priced_loans("lifetime", where=where, stress=stress, top=7)
    assert [loan.loan_id for loan in top] == list(lifetime.passing(loans, where).nlargest(7, "balance").loan_id)
    flows = live.client.cash_flows("lifetime", where=where, stress=stress)
    if flows.years or lifetime.passing(loans, where).loan_value.count():
        lifetime.assert_cash_flows_agree(pd.DataFrame(flows.years), loans, years, where=where)


def test_a_slice_gives_the_published_totals(live):
    published = live.client.guarantees("lifetime")
    names = ["loans", "balance", "indexed_value", "guarantee_cost", "loan_value", "delta", "unpriced_balance"]
    sliced = live.client.slice("lifetime", by="Broker", measures=names)
    assert sliced.figures_in(sliced.total) == {name: getattr(published, name) for name in names}
    assert live.client.guarantees("lifetime", on=DAY, as_at="2020-03") == published


def without_note_on_the_month(fields):
    """Only a running system says that its loans at an earlier month's prices are not what the book was."""
    if isinstance(fields, dict):
        return {key: without_note_on_the_month(value) for key, value in fields.items()}
    if isinstance(fields, list):
        return [item for item in fields if "not what the book was" not in str(item)]
    return fields


@pytest.mark.parametrize(
    "when", [(), ("--on", "2020-02-29"), ("--as-at", "2020-01"), ("--on", "2021-06-30", "--as-at", "2020-02")]
)
def test_every_live_result_is_that_of_the_files(live, files, tmp_path, when):
    day = () if "--on" in when else ("--on", DAY)
    for live_command, file_command, options in (
        ("nneg", ("nneg", "price"), ()),
        ("nneg", ("nneg", "price"), ("--loan", "NEW")),
        ("slice", ("slice", "--equity-release"), ("--by", "Broker", "--scenario", CRASH)),
        ("cash-flows", ("nneg", "cash-flows"), ("--where", "age > 75")),
        ("effective-value", ("nneg", "effective-value"), FIGURES),
    ):
        online = live.run("get", live_command, "lifetime", *options, *when, "--json").json
        offline = housetick(*file_command, *files, *options, *when, *day, "--json").json
        if "--as-at" in when:
            assert "not what the book was" in json.dumps(online)
        online = without_note_on_the_month(online)
        for key in online.keys() - {"version", "portfolio"}:
            assert online[key] == offline[key], (live_command, key)

    done(housetick("nneg", "price", *files, *KEEP, *when, *day, "--out", tmp_path / "prices.csv"))
    exported = done(live.run("get", "loans", "lifetime", *when))
    assert exported.out == (tmp_path / "prices.csv").read_text()
    assert ("a balance that is dated after" in exported.err) == ("2020-02-29" in when)


def test_a_close_gives_what_was_reported_and_says_if_that_is_of_another_day(live):
    reported = live.client.guarantees("lifetime")
    done(live.run("close", "march", "--day", "2020-03-31"))
    at_the_close = live.run("get", "nneg", "lifetime", "--version", "march", "--json")
    assert at_the_close.json["guarantee_cost"] == reported.guarantee_cost
    assert "add --on 2020-03-31" in at_the_close.err
    on_its_day = live.run("get", "nneg", "lifetime", "--version", "march", "--on", "2020-03-31", "--json")
    assert (on_its_day.json["footing"]["day"], on_its_day.err) == ("2020-03-31", "")
    known = live.run("get", "nneg", "lifetime", "--known-at", "2999-01-01", "--json")
    assert known.json["guarantee_cost"] == reported.guarantee_cost


def test_a_close_keeps_the_saved_figures_and_they_follow_a_renamed_book(live, tmp_path):
    def apply(name, value):
        return live.run("apply", write(tmp_path, "figures.toml", SAVED.format(name, value)))

    load(live, "small", LOADED.head(20))
    with pytest.raises(NotFoundError, match="has no balance sheet's figures"):
        live.client.effective_value("small")
    done(apply("small", 1_000_000))
    done(live.run("close", "april"))
    at_the_close = live.client.effective_value("small", "april")
    done(apply("small", 1_100_000))
    done(live.run("rename", "book", "small", "legacy"))
    assert live.client.effective_value("small", "april") == at_the_close
    assert (at_the_close.effective_value, at_the_close.balance_sheet_day) == (1_400_000, DAY)
    assert live.client.effective_value("legacy").headroom == pytest.approx(at_the_close.headroom - 100_000, abs=1e-6)
    assert live.client.sources("legacy")[-1].kind == "balance-sheet"
    assert 'are both for "legacy"' in apply("legacy", 5).err
    assert "waits for the equity-release book" in done(apply("lifetme", 5)).err
    with pytest.raises(InputError, match="value: Input should be greater"):
        live.client.effective_value("legacy", balance_sheet=BalanceSheet(value=-1, matching_adjustment_benefit=0))


def test_the_day_chooses_the_curve_and_the_sources_name_its_release(live, files, tmp_path):
    def publish(source, rates):
        observations = tuple(Observation(day, rate) for day, rate in rates.items())
        figures = tuple(Figures(f"own/curve/{term}y", observations) for term in (1, 30))
        return live.client.publish(Submission(figures, Feed.RATES, source=source)).version

    def curves(**options):
        sources = live.client.sources("lifetime", basis="curved", **options)
        return [source.name for source in sources if source.kind == "rates"]

    curved = lifetime.BASIS_TOML.replace("flat", "curved").replace("rate_pct = 3", 'curve = "own/curve"')
    done(live.run("apply", write(files[0].parent, "curved.toml", curved)))
    publish("march", {"2020-03-31": 3})
    mistake = publish("mistake", {"2020-04-29": 3.2})
    publish("april", {"2020-04-28": 3.1, "2020-04-29": 3.2})
    publish("may", {"2020-05-01": 3.3})
    assert (curves(), curves(on="2020-04-01"), curves(on="2020-03-01")) == (["mistake"], ["march"], [])
    live.client.undo(mistake)
    assert curves() == ["april"]

    in_march = live.client.guarantees("lifetime", basis="curved", on="2020-03-31")
    assert in_march.footing.curve_date == date(2020, 3, 31)
    assert in_march.loan_value == live.client.guarantees("lifetime", basis="flat", on="2020-03-31").loan_value
    with pytest.raises(InputError, match="no curve"):
        live.client.cash_flows("lifetime", basis="curved", on="2020-03-01")

    sources = live.run("get", "sources", "lifetime", "--basis", "curved", "--json").json["sources"]
    assert [source["kind"] for source in sources] == ["hpi", "book", "loan changes", "basis", "rates"]
    assert sources[1]["sha256"] == hashlib.sha256((live.folder / "lifetime.csv").read_bytes()).hexdigest()
    assert sources[3]["sha256"].startswith(in_march.footing.basis_hash)


def test_rejects_and_sources_suit_both_kinds_of_book(live):
    tape = LOADED.head(3).assign(rate_pct=["5", "high", "5"])
    load(live, "rough", tape, "--skip-bad-rows", "--rejects", live.folder / "rejects.csv")
    _headings, rejected = live.client.rejects("rough")
    assert tape.loan_id[1] in rejected

    done(live.run("load", write(live.folder, "mortgages.csv", BOOK_CSV), "--portfolio", "mortgages"))
    assert "mortgages.csv" in done(live.run("get", "sources", "mortgages")).out
    assert "are for equity release" in live.run("get", "sources", "mortgages", "--basis", "flat").err
    assert "That is a book of mortgage loans" in live.run("get", "cash-flows", "mortgages").err
    assert 'Did you mean "lifetime"' in live.run("get", "sources", "lifetme").err
