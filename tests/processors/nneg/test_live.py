"""Guarantees on a running system, against the file commands and QuantLib."""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest
import QuantLib

import housetick
from housetick.client import (
    Action,
    Borrower,
    EquityRelease,
    Feed,
    Figures,
    Loan,
    LoanChange,
    Observation,
    QuoteTerms,
    Sex,
    Submission,
)
from housetick.contracts.errors import InputError, NotFoundError
from tests.support import real
from tests.support.markets import BOOK_CSV, INDEX_CSV, write
from tests.support.paths import EXAMPLES
from tests.support.system import Listener, System

GILTS = "uk/boe/GLC Nominal daily data_2025 to present.xlsx"
DAY = "2026-03-02"
TERMS = EquityRelease(rate_pct=5.5, balance_date=date(2026, 3, 2), borrowers=(Borrower(date(1950, 1, 1), Sex.FEMALE),))
NEW = Loan(
    loan_id="NEW",
    balance=80_000,
    valuation=250_000,
    valuation_date=date(2020, 1, 1),
    postcode="SW19 3AA",
    equity_release=TERMS,
)


@pytest.fixture(scope="module")
def live(brokers, tmp_path_factory):
    with System(brokers, tmp_path_factory.mktemp("nneg")) as system:
        system.start("gateway+clock", "nneg", "nneg#2")
        yield system


def done(ran):
    """Check that a command succeeded, and return it."""
    assert ran.code == 0, ran.err
    return ran


def test_it_says_what_it_is_waiting_for(live):
    done(live.run("load", EXAMPLES / "equity-release.csv", "--portfolio", "early", "--equity-release"))
    with pytest.raises(NotFoundError, match="No basis has been applied"):
        live.client.guarantees("early")
    done(live.run("apply", EXAMPLES / "basis.toml"))
    assert "no day yet" in live.client.guarantees("early").footing.notes[0]
    done(live.run("day", DAY))
    waiting = live.client.guarantees("early")
    assert (waiting.unpriced_loans, waiting.guarantee_cost, live.client.rate_card().cells) == (4, 0, ())
    assert waiting.footing.notes == (f'There is no curve "boe/curve/nominal" for {DAY} or before.',)
    shown = live.run("get", "nneg", "early").out
    assert "No loan has a price." in shown
    assert "0" not in shown.split()
    assert shown.split()[-4:] == ["-"] * 4
    with pytest.raises(NotFoundError, match='Did you mean "real-world"'):
        live.client.guarantees("early", basis="realworld")


def test_real_releases_reprice_a_book_to_the_file_commands_figures(live, data, tmp_path):
    homes = pd.read_csv(data / real.BOOK).head(3000)
    random = np.random.default_rng(1)
    people = {"age_1": random.integers(55, 99, 3000), "sex_1": "f", "age_2": random.choice([60, 80, None], 3000)}
    tape = homes.assign(rate_pct=5.5, product=random.choice(["roll-up", "linked"], 3000), **people)
    tape.to_csv(tmp_path / "book.csv", index=False)
    ons_table = f'"{data}/uk/life-tables/nltuk198020213.xlsx"'
    basis = write(tmp_path, "basis.toml", (EXAMPLES / "basis.toml").read_text().replace('"paper"', ons_table, 1))
    first = [data / name for name in real.MARKET_2023]
    old_gilts = data / "uk/boe/GLC Nominal month end data_1970 to 2015.xlsx"
    done(live.run("load", EXAMPLES / "equity-release.csv", "--portfolio", "early", "--equity-release"))
    done(live.run("day", DAY))
    done(live.run("apply", basis))
    done(live.run("publish", *first, old_gilts))
    loaded = live.run("load", tmp_path / "book.csv", "--portfolio", "real", "--equity-release", "--json")
    version = loaded.json["version"]
    watch = Listener(live.client.watch_guarantees("real", version - 1))
    seen = [watch.next()]
    files = [*first, old_gilts]
    for release in (GILTS, real.INDEX_2025):
        done(live.run("publish", data / release))
        files.append(data / release)
        seen.append(watch.next())
        index = [f"--index={path}" for path in files]
        offline = live.run("nneg", "price", tmp_path / "book.csv", "--basis", basis, *index, "--on", DAY, "--json").json
        online = live.run("get", "nneg", "real", "--json").json
        shared = {key: offline[key] for key in online.keys() - {"version", "portfolio"}}
        assert online == {**shared, "version": seen[-1].version, "portfolio": "real"}
    assert [book.as_at for book in seen] == ["2023-01", "2023-01", "2025-10"]
    assert len({book.guarantee_cost for book in seen}) == 3
    assert live.client.guarantees("real", version) == seen[0]
    assert (
        live.metrics("gateway+clock")["housetick_nneg_guarantee_cost_gbp", "deferment", "real"]
        == seen[-1].guarantee_cost
    )

    # One loan, year by year: QuantLib's puts, on the curve as pandas reads it from the Bank's workbook.
    loan = live.client.guarantee("early", "SYNTHETIC-1")
    sheet = pd.read_excel(data / GILTS, "4. spot curve", header=3, index_col=0, engine="openpyxl")
    spots = sheet.loc[pd.Timestamp(loan.footing.curve_date)].dropna()
    balance = 190_000 * 1.059 ** ((date(2026, 3, 2) - date(2025, 6, 30)).days / 365.25)
    total = 0
    for year in loan.years:
        term = year.year + 0.75
        r = np.interp(term, spots.index.astype(float), spots.astype(float)) / 100
        forward = loan.figures.indexed_value * 0.98 * np.exp((r - 0.005) * term)
        put = QuantLib.blackFormula(
            QuantLib.Option.Put, balance * 1.059**term, forward, 0.13 * term**0.5, np.exp(-r * term)
        )
        assert year.put == pytest.approx(put, abs=0.01)
        total += year.exit_chance * put
    assert (loan.ages, loan.years[-1].term > spots.index[-1]) == ((79, 75), True)
    assert loan.figures.guarantee_cost == pytest.approx(total, abs=0.01)


def test_the_largest_advances_move_with_the_curve_and_with_the_indexs_growth(live, tmp_path):
    def publish(series, period, value, feed):
        figure = Figures(series, (Observation(period, value),))
        return live.client.publish(Submission((figure,), feed)).version

    text = (EXAMPLES / "index-linked.toml").read_text()
    text = text.replace("boe/curve/nominal", "own/curve").replace("ukhpi/K02000001/all", "own/houses")
    done(live.run("day", DAY))
    publish("own/curve/10y", "2026-02-27", 4, Feed.RATES)
    applied = done(live.run("apply", write(tmp_path, "linked.toml", text)))
    assert "own/houses" in applied.err
    waiting = live.client.rate_card(basis="index-linked")
    assert (waiting.largest_advances, "no house price series" in waiting.footing.notes[-1]) == ((), True)

    cards = Listener(live.client.watch_rate_card(waiting.version, basis="index-linked"))
    history = [Observation(str(year), 100 * 1.03 ** (year - 2004)) for year in range(2004, 2025)]
    live.client.publish(Submission((Figures("own/houses", tuple(history)),), Feed.HPI))
    first = cards.next()
    publish("own/houses", "2025", 103 * 1.035**20, Feed.HPI)
    faster = cards.next()
    publish("own/curve/10y", "2026-03-02", 4.5, Feed.RATES)
    dearer = cards.next()

    # `nneg breakeven` is held to the paper's grids. It is given here the growth and the rate that were published.
    homes = {"drift_pct": -0.01, "volatility_pct": 4.03, "noise_pct": 11.74}
    for card, growth_pct, spot in ((first, 3, 0.04), (faster, 3.5, 0.04), (dearer, 3.5, 0.045)):
        assert card.footing.index_growth.growth_pct == pytest.approx(growth_pct)
        lump, instalments = (largest for largest in card.largest_advances if largest.ages == (65, 65))
        for ours in (lump, instalments):
            paper = housetick.nneg.breakeven(100 * np.expm1(spot), advance=ours.advance, growth_pct=growth_pct, **homes)
            assert ours.largest_advance_pct == pytest.approx(paper.largest_advance_pct, abs=1e-5)
    terms = QuoteTerms(value=200_000, advance=1, rate_pct=6, age=(65, 65), sex=(Sex.MALE, Sex.FEMALE))
    quoted, _ = live.client.quote(terms, basis="index-linked").largest_advances
    assert quoted.amount == pytest.approx(2000 * lump.largest_advance_pct, abs=0.01)
    gauge = live.metrics("gateway+clock")["housetick_nneg_largest_advance_ratio", "lump", "65", "index-linked"]
    assert gauge == pytest.approx(lump.largest_advance_pct / 100)
    done(live.run("remove", "basis", "index-linked"))


def test_loan_changes_and_a_new_basis_reprice_a_book_though_a_worker_dies(live, tmp_path):
    flat = '[basis.flat]\nvolatility_pct = 13\nrate_pct = 4\nlife_table = "paper"\n'
    flat += "deferment_pct = {}\ndeferment_date = 2026-01-01"
    done(live.run("day", DAY))
    if not live.client.series("ukhpi/"):
        done(live.run("publish", write(tmp_path, "index.csv", INDEX_CSV)))
    done(live.run("apply", write(tmp_path, "flat.toml", flat.format(1))))
    single = live.client.guarantees("own", live.client.load_book("own", [NEW]), basis="flat")
    live.kill("nneg")
    version = live.client.change_loans([LoanChange("own", Action.UPSERT, loan=replace(NEW, loan_id="TWIN"))])
    twins = live.client.guarantees("own", version, basis="flat")
    assert twins.guarantee_cost == 2 * single.guarantee_cost > 0

    terms = QuoteTerms(value=single.indexed_value, advance=80_000, rate_pct=5.5, age=(76,), sex=(Sex.FEMALE,))
    assert live.client.quote(terms, basis="flat").guarantee_cost == single.guarantee_cost
    cards = Listener(live.client.watch_rate_card(basis="flat"))
    before = cards.next()
    done(live.run("apply", write(tmp_path, "flat.toml", flat.format(2))))
    assert all(new.cost_pct >= old.cost_pct for old, new in zip(before.cells, cards.next().cells, strict=True))
    raised = live.client.guarantees("own", basis="flat")
    assert raised.guarantee_cost == next(
        stress.guarantee_cost for stress in twins.stresses if stress.name == "deferment +1"
    )
    assert raised.footing.basis_hash != twins.footing.basis_hash
    new_loan = ("--value", 250_000, "--advance", 80_000, "--rate", 5.5, "--age", 76, "--sex", "female")
    for command in (("nneg", "own"), ("nneg", "own", "--loan", "NEW"), ("card",), ("quote", *new_loan)):
        assert 'on the basis "flat"' in done(live.run("get", *command, "--basis", "flat")).out

    done(live.run("remove", "basis", "flat"))
    with pytest.raises(NotFoundError, match="was removed"):
        cards.next()
    assert live.client.guarantees("own", version, basis="flat") == twins


def test_the_two_kinds_of_loan_do_not_mix(live, tmp_path):
    live.client.load_book("kinds", [NEW])
    with pytest.raises(InputError, match="need these terms"):
        live.client.change_loans([LoanChange("kinds", Action.UPSERT, loan=Loan("PLAIN", 5))])
    with pytest.raises(InputError, match="either all have"):
        live.client.load_book("mixed", [NEW, Loan("PLAIN", 5)])
    with pytest.raises(InputError, match="an age must be from 18 to 120"):
        live.client.load_book("young", [replace(NEW, equity_release=replace(TERMS, balance_date=date(1951, 1, 1)))])
    assert "Use another name" in live.run("load", write(tmp_path, "book.csv", BOOK_CSV), "--portfolio", "kinds").err


def test_the_python_function_prices_the_example(data):
    with pytest.warns(housetick.HousetickWarning):
        book = housetick.nneg.price(
            pd.read_csv(EXAMPLES / "equity-release.csv"),
            EXAMPLES / "basis.toml",
            [data / name for name in real.INDEX_2023],
            data / GILTS,
            on=DAY,
        )
    assert book.loans["guarantee_cost"].sum() == pytest.approx(book.totals.guarantee_cost)
    assert book.explain("SYNTHETIC-2").figures.guarantee_cost == book.loans["guarantee_cost"][1] > 0
