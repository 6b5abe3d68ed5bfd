"""A small book, worked by hand. London is up a quarter since January 2020, and Wales is down a fifth."""

import hashlib
from datetime import UTC, datetime
from types import SimpleNamespace

import openpyxl
import pandas as pd
import pytest

import housetick as package
from housetick.contracts.errors import HousetickWarning
from housetick.contracts.risk import Exposure, Light, Limit, Scenario, ValueBands
from housetick.processors.portfolio.model import value_bands
from housetick.processors.portfolio.model.limits import light_of
from tests.support.markets import INDEX_CSV, write
from tests.support.system import Listener, housetick

BOOK = """\
loan_id,postcode,type,valuation,valuation_date,balance,prior_charges,share_pct,home_id,pd_pct,ppd_pct,new_build
=1+1,SW19 3AA,flat,200000,2020-01,200000,,,,10,50,y
000123,CF10 1AA,terraced,100000,2020-01,40000,10000,,H,20,,n
part,CF10 1AA,terraced,,,20000,10000,,H,5,,n
half,E1 6AN,detached,400000,2020-01,140000,,50,,,,n
none,E1 6AN,flat,,,100000,,,,100,,n
"""
# The homes are worth 250,000, 80,000 and 500,000, at LTVs of 80%, 87.5% and 56%.
DEFINITIONS = """
[scenario.mild]
shock_pct = -10
weight_pct = 75
[scenario.severe]
path_pct = [-20, -25, 50]
shocks = [{ region = "Wales", shock_pct = -50 }, { region = "London", property_type = "detached", path_pct = [-40] }]
sale_discount_pct = 10
sale_costs = 5000
default_pct = 4
default_multiple = 2
weight_pct = 25
[limit.high-ltv]
kind = "above_ltv"
ltv_pct = 80
amber_pct = 10
red_pct = 65
[limit.under-water]
kind = "negative_equity"
scenario = "severe"
by = "loans"
amber_pct = 50
red_pct = 70
[limit.region]
kind = "concentration"
amber_pct = 90
red_pct = 95
[limit.stale]
kind = "due"
amber_pct = 32
red_pct = 50
[calibration.round]
pairs = 100
level = 1
new_build = 0.9
widening = 0
quantiles = [-0.6931471805599453, -0.2231435513142097, 0.2231435513142097, 0.6931471805599453]
[portfolio.hand]
calibration = "round"
refer_ltv_pct = 100
"""


@pytest.fixture
def files(tmp_path):
    return SimpleNamespace(
        book=write(tmp_path, "book.csv", BOOK),
        index=write(tmp_path, "index.csv", INDEX_CSV),
        definitions=write(tmp_path, "definitions.toml", DEFINITIONS),
    )


@pytest.fixture
def valued(files):
    with pytest.warns(HousetickWarning):
        return package.value(files.book, files.index, definitions=files.definitions)


def check_by_hand(risk):
    mild, severe = risk.scenarios
    assert mild.worst.indexed_value == 747_000
    assert mild.worst.sale_shortfall == 0
    assert mild.worst.balance_without_default == 140_000
    # In year 2 they are worth 150,000, 40,000 and 300,000, and leave 130,000, 21,000 and 130,000 for us.
    assert [year.indexed_value for year in severe.years] == [540_000, 490_000, 565_000]
    assert severe.worst.year == 2
    assert severe.worst.sale_shortfall == 70_000 + 39_000 + 10_000
    assert severe.worst.loans_short == 4
    assert severe.worst.expected_loss == 70_000 * 0.2 * 0.5 + 39_000 * 0.4 + 10_000 * 0.08
    assert risk.expected_loss == 23_400 / 4
    limits = {limit.name: (limit.status, limit.value_pct) for limit in risk.limits}
    assert limits == {
        "high-ltv": ("amber", 15),
        "under-water": ("red", 75),
        "region": ("green", 88),
        "stale": ("green", 32),
    }
    assert (risk.due_loans, risk.due_by_fall_loans, risk.due_by_age_loans) == (3, 2, 1)
    # The new flat is corrected to 225,000. A fifth below that, and below 80,000, is less than is owed.
    assert risk.bands == ValueBands(
        calibration="round",
        calibrated_value=805_000,
        low_95=402_500,
        low_68=644_000,
        high_68=1_006_250,
        high_95=1_610_000,
        referred_loans=3,
        referred_balance=260_000,
    )


def test_stress_expected_loss_limits_and_bands(valued):
    check_by_hand(valued.risk)
    assert valued.totals.indexed_value == 830_000


def test_the_bands_add_up_the_same_when_the_homes_are_taken_a_few_at_a_time(valued, monkeypatch):
    monkeypatch.setattr(value_bands, "_HOMES_AT_A_TIME", 3)
    check_by_hand(valued.risk)


def test_the_loans_losses_add_up_to_the_books(valued):
    loans = valued.stressed_loans("severe").set_index("loan_id")
    assert list(loans.sale_shortfall.dropna()) == [70_000, 26_000, 13_000, 10_000]
    assert loans.expected_loss.sum() == 23_400
    assert list(valued.loans.due) == ["no", "fall", "fall", "no", "age"]


def test_python_can_pick_out_loans_as_the_command_can(valued):
    assert list(valued.only("referred").loan_id) == ["=1+1", "000123", "part"]
    assert list(valued.only("due").loan_id) == ["000123", "part", "none"]
    # A further fall of 30% leaves London an eighth below its price at the valuations.
    assert len(valued.stressed_loans(shock_pct=-30, only="due")) == 5
    with pytest.raises(package.InputError, match="'referred' or 'due'"):
        valued.only("late")


def test_a_scenario_is_named_or_given_and_its_keys_are_checked(valued):
    with pytest.raises(package.InputError, match="not both"):
        valued.what_if("severe", sale_discount_pct=0)
    with pytest.raises(package.InputError, match="sale_discount_pct"):
        valued.stressed_loans(sale_discount_pct=101)


def test_a_shortfall_is_at_most_the_balance(valued):
    assert valued.what_if(shock_pct=-99, sale_costs=10_000).result.worst.sale_shortfall == 400_000


def test_reverse_stress_finds_the_least_fall(valued):
    points = valued.breaking_points().set_index("name")
    # 65% is reached and not passed when the flat goes; the shared home's 56% passes 80% after a fall of 30%.
    assert tuple(points.loc["high-ltv"]) == (0, 30.01)
    assert tuple(points.loc["under-water"]) == (20.01, 20.01)
    assert tuple(points.loc["stale"]) == (28.01, 28.01)
    assert points.loc["region"].isna().all()


def test_a_breach_holds_until_the_share_is_back_by_the_hysteresis():
    limit = Limit(kind=Exposure.DUE, amber_pct=10, red_pct=20, hysteresis_pct=2)
    light = Light.GREEN
    initials = ""
    for share in (10, 10.1, 9, 20.5, 18.5, None, 18, 8.1, 8, 9.9, 25, 0):
        light = light_of(limit, share, before=light)
        initials += light[0]
    assert initials == "gaarrraaggrg"


def test_the_age_of_a_valuation_is_not_reset_by_indexing(files):
    for day, aged in (("2022-12-31", 1), ("2023-01-01", 5)):
        assert (
            housetick("risk", files.book, "--index", files.index, "--on", day, "--json").json["due_by_age_loans"]
            == aged
        )


def test_the_commands(files, tmp_path):
    command = ("risk", files.book, "--index", files.index, "--definitions", files.definitions)
    shown = housetick(
        *command, "--definitions", "boe", "--reverse", "--out", tmp_path / "out.csv", "--only", "referred"
    ).out
    assert all(text in shown for text in ("boe-2014", "539,500", "30.01%"))
    assert list(pd.read_csv(tmp_path / "out.csv", dtype=str).loan_id) == ["'=1+1", "000123", "part"]
    what_if = housetick(*command, "--shock", -10, "--where", "london/flat=-20", "--json").json
    assert what_if["valuation"]["indexed_value"] == 200_000 + 72_000 + 450_000
    assert 'Did you mean "London"' in housetick(*command, "--where", "Londn=-20").err
    assert 'Did you mean "severe"' in housetick(*command, "--scenario", "sever").err


def check_workbook(path):
    book = openpyxl.load_workbook(path)
    assert book.sheetnames == ["Summary", "Bands", "Movement", "Stress", "Referrals", "Rejects", "Sources"]
    ids = {(cell.value, cell.data_type) for cell in book["Referrals"]["A"][3:]}
    assert ids == {("=1+1", "s"), ("000123", "s"), ("part", "s")}
    assert dict(book["Summary"].iter_rows(min_row=3, max_col=2, values_only=True))["Indexed value"] == 830_000
    assert dict(book["Movement"].iter_rows(min_row=3, max_col=2, values_only=True))["New months"] == 830_000 - 750_000
    assert [cell.value for cell in book["Rejects"][4][1:3]] == ['column "balance": "lots" is not a number', "@bad"]
    assert hashlib.sha256(INDEX_CSV.encode()).hexdigest() in [cell.value for cell in book["Sources"]["D"]]


WITH_A_BAD_ROW = BOOK + "@bad,E1 6AN,flat,,,lots,,,,,,n\n"


def test_the_month_end_workbook(files, tmp_path):
    book = write(tmp_path, "book.csv", WITH_A_BAD_ROW)
    options = ("--skip-bad-rows", "--rejects", tmp_path / "rejects.csv", "--report", tmp_path / "month.xlsx")
    ran = housetick(
        "movement",
        book,
        "--index",
        files.index,
        "--definitions",
        files.definitions,
        "--from-as-at",
        "2020-02",
        *options,
    )
    assert "+80,000.00" in ran.out
    check_workbook(tmp_path / "month.xlsx")


def test_live(system, files, tmp_path):
    def wales(month, price, *more):
        figures = f"Date,RegionName,AreaCode,AveragePrice\n{month}-01,Wales,W92000004,{price}\n"
        return system.run("publish", write(tmp_path, "wales.csv", figures), *more, "--json").json

    system.start("gateway", "portfolio")
    system.run("publish", files.index)
    book = write(tmp_path, "book.csv", WITH_A_BAD_ROW)
    system.run("load", book, "--portfolio", "hand", "--skip-bad-rows", "--rejects", tmp_path / "rejects.csv")
    version = system.run("apply", files.definitions, "--json").json["version"]
    first = system.client.risk("hand", version)
    check_by_hand(first)
    assert system.client.what_if("hand", Scenario(shock_pct=-10)).valuation.indexed_value == 747_000
    assert system.client.breaking_points("hand")[0].red_fall_pct == 30.01
    assert sum(loan.expected_loss or 0 for loan in system.client.loans("hand", scenario="severe")) == 23_400
    assert (
        system.run("get", "movement", "hand", "--from-as-at", "2020-02", "--report", tmp_path / "month.xlsx").code == 0
    )
    check_workbook(tmp_path / "month.xlsx")
    assert system.metrics("gateway")["housetick_limit_status", "under-water", "hand"] == 2

    changes = Listener(system.client.watch_limits("hand", after=str(version)))
    preview = wales("2020-03", 180_000, "--dry-run")
    effects = {effect["figure"]: (effect["before"], effect["after"]) for effect in preview["effects"]}
    assert (effects["indexed_value"], effects["high-ltv: value_pct"]) == ((830_000, 840_000), (15, 0))
    assert (preview["version"], [event["new_status"] for event in preview["events"]]) == (version, ["green"])
    known = datetime.now(UTC)
    assert system.client.valuation("hand", wales("2020-03", 180_000)["version"]).indexed_value == 840_000
    assert (system.client.movement("hand").revisions, system.client.version_at(known)) == (10_000, version)
    system.kill("portfolio")
    wales("2020-03", 160_001)
    system.start("portfolio")
    seen = [(change.sequence, change.limit, change.new_status, change.cause) for change in changes.take(2)]
    assert seen == [(3, "high-ltv", "green", "revision"), (4, "high-ltv", "amber", "revision")]
    assert system.client.risk("hand", version) == first
    then = system.run(
        "get", "loan", "hand", "000123", "--as-at", "2020-02", "--known-at", known.isoformat(), "--json"
    ).json
    assert (then["indexed_value"], then["version"]) == (90_000, version)
    system.run("day", "2023-01-01")
    aged = changes.next()
    assert (aged.limit, aged.cause, aged.new_status) == ("stale", "time", "red")
