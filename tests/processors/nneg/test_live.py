from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest
import QuantLib

import housetick
from housetick.client import Action, Borrower, EquityRelease, Loan, LoanChange, QuoteTerms, Sex
from housetick.contracts.errors import InputError, NotFoundError
from tests.support import real
from tests.support.markets import BOOK_CSV, INDEX_CSV, write
from tests.support.paths import EXAMPLES
from tests.support.system import Listener, System

GILTS = "uk/boe/GLC Nominal daily data_2025 to present.xlsx"
DAY = "2026-03-02"
TERMS = EquityRelease(5.5, date(2026, 3, 2), (Borrower(date(1950, 1, 1), Sex.FEMALE),))
NEW = Loan("NEW", 80_000, 250_000, date(2020, 1, 1), "SW19 3AA", equity_release=TERMS)


@pytest.fixture(scope="module")
def live(brokers, tmp_path_factory):
    with System(brokers, tmp_path_factory.mktemp("nneg")) as system:
        system.start("gateway+clock", "nneg", "nneg#2")
        yield system


def done(ran):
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
    with pytest.raises(NotFoundError, match='Did you mean "real-world"'):
        live.client.guarantees("early", basis="realworld")


def test_real_releases_reprice_a_book_to_the_file_commands_figures(live, data, tmp_path):
    homes, random = pd.read_csv(data / real.BOOK).head(3000), np.random.default_rng(1)
    people = {"age_1": random.integers(55, 99, 3000), "sex_1": "f", "age_2": random.choice([60, 80, None], 3000)}
    homes.assign(rate_pct=5.5, product=random.choice(["roll-up", "linked"], 3000), **people).to_csv(
        tmp_path / "book.csv", index=False
    )
    basis = write(
        tmp_path,
        "basis.toml",
        (EXAMPLES / "basis.toml").read_text().replace('"paper"', f'"{data}/uk/life-tables/nltuk198020213.xlsx"', 1),
    )
    first, old_gilts = (
        [data / name for name in real.MARKET_2023],
        data / "uk/boe/GLC Nominal month end data_1970 to 2015.xlsx",
    )
    done(live.run("load", EXAMPLES / "equity-release.csv", "--portfolio", "early", "--equity-release"))
    done(live.run("day", DAY))
    done(live.run("apply", basis))
    done(live.run("publish", *first, old_gilts))
    version = live.run("load", tmp_path / "book.csv", "--portfolio", "real", "--equity-release", "--json").json[
        "version"
    ]
    watch = Listener(live.client.watch_guarantees("real", version - 1))
    seen, files = [watch.next()], [*first, old_gilts]
    for release in (GILTS, real.INDEX_2025):
        done(live.run("publish", data / release))
        files.append(data / release)
        seen.append(watch.next())
        given = [part for path in files for part in ("--index", path)]
        offline = live.run("nneg", "price", tmp_path / "book.csv", "--basis", basis, *given, "--on", DAY, "--json").json
        online = live.run("get", "nneg", "real", "--json").json
        assert {key: offline[key] for key in online.keys() - {"version", "portfolio"}} | {
            "version": seen[-1].version,
            "portfolio": "real",
        } == online
    assert [each.as_at for each in seen] == ["2023-01", "2023-01", "2025-10"]
    assert len({each.guarantee_cost for each in seen}) == 3
    assert live.client.guarantees("real", version) == seen[0]
    assert (
        live.metrics("gateway+clock")["housetick_nneg_guarantee_cost_gbp", "deferment", "real"]
        == seen[-1].guarantee_cost
    )

    # One loan, year by year: QuantLib's puts, on the curve as pandas reads it from the Bank's workbook.
    loan = live.client.guarantee("early", "SYNTHETIC-1")
    sheet = pd.read_excel(data / GILTS, "4. spot curve", header=3, index_col=0, engine="openpyxl")
    spots = sheet.loc[pd.Timestamp(loan.footing.curve_date)].dropna()
    balance, total = 190_000 * 1.059 ** ((date(2026, 3, 2) - date(2025, 6, 30)).days / 365.25), 0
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


def test_loan_changes_and_a_new_basis_reprice_a_book_though_a_worker_dies(live, tmp_path):
    flat = '[basis.flat]\nvolatility_pct = 13\nrate_pct = 4\nlife_table = "paper"\n'
    flat += "deferment_pct = {}\ndeferment_date = 2026-01-01"
    done(live.run("day", DAY))
    if not live.client.series("ukhpi/"):
        done(live.run("publish", write(tmp_path, "index.csv", INDEX_CSV)))
    done(live.run("apply", write(tmp_path, "flat.toml", flat.format(1))))
    one = live.client.guarantees("own", live.client.load_book("own", [NEW]), basis="flat")
    live.kill("nneg")
    version = live.client.change_loans([LoanChange("own", Action.UPSERT, loan=replace(NEW, loan_id="TWIN"))])
    two = live.client.guarantees("own", version, basis="flat")
    assert two.guarantee_cost == 2 * one.guarantee_cost > 0

    terms = QuoteTerms(one.indexed_value, 80_000, 5.5, (76,), (Sex.FEMALE,))
    assert live.client.quote(terms, basis="flat").guarantee_cost == one.guarantee_cost
    cards = Listener(live.client.watch_rate_card(basis="flat"))
    before = cards.next()
    done(live.run("apply", write(tmp_path, "flat.toml", flat.format(2))))
    assert all(new.cost_pct >= old.cost_pct for old, new in zip(before.cells, cards.next().cells, strict=True))
    raised = live.client.guarantees("own", basis="flat")
    assert raised.guarantee_cost == next(each.guarantee_cost for each in two.stresses if each.name == "deferment +1")
    assert raised.footing.basis_hash != two.footing.basis_hash
    for command in (("nneg", "own"), ("nneg", "own", "--loan", "NEW"), ("card",)):
        assert 'on the basis "flat"' in done(live.run("get", *command, "--basis", "flat")).out

    done(live.run("remove", "basis", "flat"))
    with pytest.raises(NotFoundError, match="was removed"):
        cards.next()
    assert live.client.guarantees("own", version, basis="flat") == two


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
