"""Interest rates reach a live book, through real Kafka and gRPC."""

import io
from dataclasses import replace
from datetime import date

import pandas as pd
import pytest

from housetick.client import Action, Loan, LoanChange, RateType, Repayment, Scenario
from housetick.contracts.records import to_json_fields
from tests.support.bridges import moves
from tests.support.markets import BOOK_CSV, INDEX_CSV, write
from tests.support.system import Listener, System, eventually, housetick

# On 2025-06-30 Bank Rate was 4.25%. It was cut to 4% in August, and to 3.75% in December.
TAPE = (
    "loan_id,postcode,valuation,valuation_date,balance,rate_pct,rate_type,repayment,maturity_date,fixed_until,"
    "revert_rate_pct,default_pct,cut_off_date\n"
    "tracker,SW19 3AA,300000,2020-01-15,180000,5,tracker,repayment,2046-01-31,,,2,2025-06-30\n"
    "interest only,CF10 1AA,150000,2020-01-15,120000,5.5,variable,interest only,2040-01-31,,,2,2025-06-30\n"
    "fixed,CF10 1AA,150000,2020-01-15,100000,3,fixed,interest only,2040-01-31,2026-01-31,7.2,2,2025-06-30\n"
)
DEFINITIONS = """
[scenario.fall]
shock_pct = -30
sale_spread_pct = 15
rate_change_points = 1
weight_pct = 100

[limit.dear]
kind = "concentration"
where = "current_rate_pct > 6"
amber_pct = 10
red_pct = 50
portfolios = ["terms"]

[slice.payments]
by = ["rate_type"]
measures = ["monthly_payments"]
portfolios = ["terms"]
"""
PROCESS = "gateway+clock+portfolio"


@pytest.fixture(scope="module")
def live(brokers, tmp_path_factory, data):
    with System(brokers, tmp_path_factory.mktemp("credit"), clock="manual") as system:
        system.start(PROCESS)
        folder = system.folder
        for arguments in (
            ("publish", write(folder, "index.csv", INDEX_CSV)),
            ("publish", data / "uk/boe/bank-rate-history-2025.csv"),
            ("day", "2026-01-31"),
            ("apply", write(folder, "credit.toml", DEFINITIONS)),
            ("load", write(folder, "terms.csv", TAPE), "--portfolio", "terms"),
            ("load", write(folder, "plain.csv", BOOK_CSV), "--portfolio", "plain"),
        ):
            ran = system.run(*arguments)
            assert ran.code == 0, ran.err
        yield system


def payments_in(live, version=None, portfolio="terms"):
    return {loan.loan_id: loan.monthly_payment for loan in live.client.credit_loans(portfolio, version)}


def test_the_live_figures_are_the_file_commands(live, data, tmp_path):
    folder = live.folder
    market = ("--index", folder / "index.csv", "--index", data / "uk/boe/bank-rate-history-2025.csv")
    options = ("--definitions", folder / "credit.toml", "--on", "2026-01-31", "--out", tmp_path / "loans.csv")
    from_files = housetick("credit", folder / "terms.csv", *market, *options, "--json").json
    answer = live.run("get", "credit", "terms", "--json").json
    assert answer.keys() - from_files.keys() == {"version"}
    assert {key: answer[key] for key in from_files} == from_files

    exported = pd.read_csv(io.StringIO(live.run("get", "loans", "terms", "--credit").out))
    pd.testing.assert_frame_equal(
        exported, pd.read_csv(tmp_path / "loans.csv").sort_values("loan_id", ignore_index=True)
    )
    of_loan = housetick("credit", folder / "terms.csv", *market, *options, "--loan", "tracker", "--json").json
    assert live.run("get", "credit", "terms", "--loan", "tracker", "--json").json == of_loan | {
        "version": answer["version"]
    }
    supposed = live.client.credit("terms", supposing=Scenario(rate_change_points=2))
    assert (supposed.scenarios[-1].monthly_payments, supposed.scenarios[-1].expected_credit_loss) == (2292.03, None)


def test_a_book_with_no_terms_is_answered_when_asked_and_publishes_nothing(live):
    credit = live.client.credit("plain")
    assert (credit.loans_with_terms, credit.monthly_payments) == (0, None)
    assert credit.risk_weighted_assets > 0
    assert "The book has no loan terms, such as rate_pct and maturity_date." in credit.notes
    assert "rates" not in {source.kind for source in live.client.sources("plain")}
    assert "monthly_payments" not in [
        measure.name for measure in live.client.trend("plain", with_present=True).measures
    ]


def test_a_rise_moves_trackers_at_once_and_a_fixed_loan_only_when_its_fix_ends(live):
    client = live.client
    # The tracker is at 5 - 0.5 = 4.5%, with 240 months left, and the variable loan at 5%.
    before = client.credit("terms")
    assert payments_in(live) == {"tracker": 1138.77, "interest only": 500, "fixed": 250}
    assert (before.monthly_payments, before.reference_rate_pct, before.payment_shock) == (1888.77, 3.75, 350)
    assert live.run("close", "before").code == 0
    watching = Listener(client.watch_credit("terms"))
    breaches = Listener(client.watch_limits(["terms"], after="0"))
    assert watching.next().monthly_payments == 1888.77

    rise = ("publish", "--series", "boe/bank-rate", "--period", "2026-01-29", "--value", "5.75", "--json")
    assert "monthly_payments" in live.run(*rise, "--dry-run").out
    version = live.run(*rise).json["version"]
    assert payments_in(live, version) == {"tracker": 1342.03, "interest only": 700, "fixed": 250}
    after = watching.next()
    assert (after.version, after.monthly_payments) == (version, 2292.03)
    assert (after.expected_credit_loss, after.risk_weighted_assets) == (
        before.expected_credit_loss,
        before.risk_weighted_assets,
    )
    breach = breaches.next()
    assert (breach.limit, breach.new_status, breach.value_pct, breach.version) == ("dear", "red", 75, version)
    assert client.saved_slice("terms", "payments", version).total.figures[0].value == 2292.03
    sample = ("housetick_credit_monthly_payments_gbp", "terms")
    eventually(lambda: live.metrics(PROCESS).get(sample) == 2292.03)
    assert ("housetick_credit_risk_weighted_assets_gbp", "plain") not in live.metrics(PROCESS)
    assert [source.version for source in client.sources("terms") if source.kind == "rates"] == [2, version]

    assert live.run("day", "2026-02-01").code == 0
    assert payments_in(live)["fixed"] == 600
    assert live.run("close", "after").code == 0
    bridged = client.bridge("terms", "before", "after", measures="monthly_payments").of("monthly_payments")
    assert list(moves(bridged)) == ["opening", "time", "interest_rates", "closing"]
    trend = client.trend("terms")
    column = [measure.name for measure in trend.measures].index("monthly_payments")
    assert [row.figures[column].value for row in trend.rows] == [1888.77, bridged.closing]
    assert live.run("pack", "terms", "--out", live.folder / "pack.html").code == 0
    page = (live.folder / "pack.html").read_text()
    assert all(words in page for words in ("What a fall in prices would cost", "Interest rates", "claim no compliance"))

    undone = live.run("undo", version, "--json").json["version"]
    assert payments_in(live, undone)["interest only"] == 500
    assert to_json_fields(client.credit("terms", before.version)) == to_json_fields(before)


def test_a_loan_that_arrives_after_a_rise_does_not_count_it_again(live):
    client = live.client
    assert live.run("load", live.folder / "plain.csv", "--portfolio", "growing").code == 0
    new = Loan("new", balance=120_000, rate_pct=5, rate_type=RateType.TRACKER, repayment=Repayment.INTEREST_ONLY)
    older = replace(new, loan_id="older", rate_date=date(2025, 6, 30))
    version = client.change_loans(LoanChange("growing", Action.UPSERT, loan=loan) for loan in (new, older))
    assert payments_in(live, version, "growing") == {"A": None, "B": None, "C": None, "new": 500, "older": 450}
    assert Listener(client.watch_credit("growing")).next().monthly_payments == 950

    version = client.change_loans(LoanChange("growing", Action.REDEEM, loan_id) for loan_id in ("new", "older"))
    assert client.credit("growing", version).monthly_payments is None


def test_a_tape_with_no_cut_off_is_dated_as_it_is_loaded(live):
    undated = write(live.folder, "undated.csv", TAPE.replace("cut_off_date", "other"))
    ran = live.run("load", undated, "--portfolio", "undated")
    assert "The tape has no cut-off date, so its rates are taken to be those of 2026-01-3" in ran.err
    assert payments_in(live, portfolio="undated")["interest only"] == 550
    assert live.run("load", undated, "--portfolio", "undated", "--cut-off", "2025-06-30").code == 0
    assert payments_in(live, portfolio="undated")["interest only"] == 500
