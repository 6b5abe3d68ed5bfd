"""`housetick credit` and the Python functions, from files."""

import pandas as pd
import pytest

import housetick as library
from housetick.client import Scenario
from tests.support.credit import loan, tape_of
from tests.support.markets import write
from tests.support.system import housetick

INDEX = "Date,RegionName,AreaCode,AveragePrice,SalesVolume\n" + "".join(
    f"2020-{month:02}-01,Wales,W92000004,200000,500\n" for month in (1, 2, 3)
)
BANK_RATE = "Date Changed,Rate\n06 Feb 20,2.75\n02 Aug 18,0.75\n"
DEFINITIONS = """
[scenario.worked]
path_pct = [-10, -10]
sale_discount_pct = 20
sale_costs_pct = 3
sale_spread_pct = 15
prepayment_pct = 5
weight_pct = 100
"""
LOANS = [loan(rate_type="tracker", stage=2), loan(loan_id="B", rate_type="fixed", fixed_until="2030-01-01")]


@pytest.fixture
def files(tmp_path):
    return {
        "book": write(tmp_path, "book.csv", tape_of(LOANS)),
        "index": [write(tmp_path, "index.csv", INDEX), write(tmp_path, "bank-rate.csv", BANK_RATE)],
        "definitions": write(tmp_path, "credit.toml", DEFINITIONS),
    }


def credit(files, *options):
    inputs = ("--index", files["index"][0], "--index", files["index"][1], "--definitions", files["definitions"])
    return housetick("credit", files["book"], *inputs, *options)


@pytest.mark.filterwarnings("ignore::housetick.HousetickWarning")
def test_the_command_and_python_give_the_worked_figures(files, tmp_path):
    out = tmp_path / "loans.csv"
    ran = credit(files, "--on", "2020-03-31", "--cut-off", "2020-01-31", "--rate-change", "-2", "--out", out, "--json")
    totals = (ran.json["monthly_payments"], ran.json["expected_credit_loss"], ran.json["risk_weighted_assets"])
    assert totals == (2480.80, 1954.81, 124_800)
    assert ran.json["scenarios"][-1]["monthly_payments"] == 2 * 1138.77
    loans = pd.read_csv(out)
    assert list(loans)[:5] == ["loan_id", "monthly_payment", "stage", "expected_credit_loss", "risk_weight_pct"]
    assert loans.iloc[:, :4].to_numpy().tolist() == [["A", 1342.03, 2, 1615.74], ["B", 1138.77, 1, 339.07]]

    book = library.value(**files, on="2020-03-31", cut_off="2020-01-31")
    with pytest.warns(library.HousetickWarning, match="for lack of a rate to follow the fix: 1, of £180,000.00"):
        assert (book.credit.monthly_payments, book.credit.expected_credit_loss) == totals[:2]
    assert book.credit_if(Scenario(rate_change_points=-2)).monthly_payments == 2 * 1138.77
    assert book.credit_loans("stage = 2").monthly_payment.tolist() == [1342.03]
    assert book.explain_credit("A").years[5].exposure == 148_859.98
    with pytest.warns(library.HousetickWarning):
        by_type = book.slice("rate_type", measures="expected_credit_loss")
    assert by_type.expected_credit_loss.tolist() == [339.07, 1615.74]


def test_with_no_day_the_terms_run_from_the_end_of_the_index(files):
    assert (credit(files, "--json").json["day"], credit(files, "--cut-off", "2020-05-31", "--json").json["day"]) == (
        "2020-03-31",
        "2020-05-31",
    )


def test_one_loan_comes_with_its_working(files):
    shown = " ".join(credit(files, "--cut-off", "2020-01-31", "--loan", "A").out.split())
    for words in (
        '"boe/bank-rate" has moved by +2 points. It follows 100% of that, and so pays 6.5%.',
        "over the 240 months from 2020-03-31 costs £1,342.03 a month",
        "It is in stage 2, as the tape says",
        "73.33% lies within 55%",
        "worked 1 180,000 167,616",
    ):
        assert words in shown
    assert len(credit(files, "--loan", "A", "--json").json["years"]) == 20


def test_a_book_with_no_terms_has_weights_and_says_what_it_lacks(files):
    files["book"].write_text(
        "loan_id,area_code,valuation,valuation_date,balance\nA,W92000004,240000,2020-01-15,180000\n"
    )
    ran = credit(files, "--json")
    assert (ran.json["monthly_payments"], ran.json["expected_credit_loss"]) == (None, None)
    assert ran.json["risk_weighted_assets"] == 62_400
    assert "The book has no loan terms" in ran.err
    assert "Loans with no monthly payment, for lack of a rate: 1, of £180,000.00." in ran.err
    assert "Monthly payments - " in " ".join(credit(files).out.split())


@pytest.mark.parametrize(
    ("options", "settings", "message"),
    [
        (("--loan", "Z"), "", 'There is no loan "Z"'),
        (("--rate-change", "200"), "", "--rate-change: Input should be less than or equal to 40"),
        (("--cut-off", "soon"), "", "soon"),
        (("--scenario", "worked"), "", "--scenario is for the loans that --out writes"),
        ((), "stage_2_dayz = 1", 'Did you mean "stage_2_days"?'),
        ((), "dependent_bands_pct = [50]", "give one weight for each band's edge"),
    ],
)
def test_a_mistake_is_named(files, options, settings, message):
    files["definitions"].write_text(f"{DEFINITIONS}\n[portfolio.book.credit]\n{settings}\n")
    ran = credit(files, *options)
    assert (ran.code, message in ran.err) == (2, True), ran.err


def test_a_bad_term_stops_the_credit_figures_but_not_a_valuation(files):
    files["book"].write_text(tape_of([loan(rate_type="capped")]))
    ran = credit(files)
    assert ran.code == 2
    assert 'book.csv, line 2, column "rate_type": "capped" is not fixed, tracker or variable' in ran.err
    assert housetick("value", files["book"], "--index", files["index"][0], "--json").json["indexed_value"] == 240_000


def test_a_shock_that_names_a_credit_figure_is_refused(tmp_path):
    scenario = '[scenario.circular]\nshocks = [{where = "expected_credit_loss > 100", shock_pct = -20}]\n'
    ran = housetick("check", write(tmp_path, "scenario.toml", scenario))
    assert ran.code == 2
    assert "a shock cannot name expected_credit_loss" in ran.out + ran.err


def test_a_bridge_from_files_opens_at_the_earlier_tapes_own_day_and_rates(files, tmp_path):
    tracker = loan(rate_type="tracker", repayment="interest only")
    old = write(tmp_path, "old.csv", tape_of([tracker | {"cut_off_date": "2020-01-31"}]))
    files["book"].write_text(tape_of([tracker | {"rate_pct": 6.5, "cut_off_date": "2020-03-31"}]))
    market = ("--index", files["index"][0], "--index", files["index"][1])
    ran = housetick("bridge", files["book"], *market, "--earlier-book", old, "--measure", "monthly_payments", "--json")
    (bridged,) = ran.json["total"]
    assert (bridged["opening"], bridged["closing"]) == (675, 975)
    assert {step["name"]: step["change"] for step in bridged["steps"] if step["change"]} == {"interest_rates": 300}
