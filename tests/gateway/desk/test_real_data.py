"""The desk on the publishers' real files and the real book. Each test leaves the figures as it found them."""

import re
from collections import Counter
from datetime import date

import pandas as pd
import pytest
from playwright.sync_api import expect

from housetick.client import Action, Loan, LoanChange
from tests.support import real
from tests.support.desk import PHONE_SIZE, a_desk, number_in, wait_for_two_beats
from tests.support.markets import write
from tests.support.paths import EXAMPLES
from tests.support.system import System

DASH = "\N{EN DASH}"
MERTON = "ukhpi/E09000024/all"
LONDON_LIMIT = '[limit.london]\nkind = "concentration"\namber_pct = 20\nred_pct = 30\nportfolios = ["main"]\n'
OTHER_FILES = (
    real.EARNINGS,
    "uk/boe/bank-rate-history-2025.csv",
    "uk/boe/database-quoted-mortgage-5y-fixed.csv",
    "uk/costs/bulletindataset9.xlsx",
)


@pytest.fixture(scope="module")
def live(brokers, data, tmp_path_factory):
    folder = tmp_path_factory.mktemp("desk")
    with System(
        brokers, folder, expected_services="gateway,portfolio,viability,nneg,affordability,ownership"
    ) as system:
        system.start("gateway+clock+viability+nneg+affordability", "portfolio", "ownership")
        for command in (
            ("day", "2023-03-31"),
            ("publish", *(data / name for name in real.MARKET_2023)),
            ("load", data / real.BOOK, "--portfolio", "main"),
            ("apply", EXAMPLES / "desk.toml"),
            ("close", "2023-03"),
            ("day", "2026-01-15"),
            ("publish", data / real.INDEX_2025, *(data / name for name in OTHER_FILES)),
            ("apply", write(folder, "london.toml", LONDON_LIMIT)),
            *(("apply", EXAMPLES / name) for name in ("basis.toml", "scheme.toml", "affordability.toml")),
            ("load", EXAMPLES / "equity-release.csv", "--portfolio", "lifetime", "--equity-release"),
        ):
            ran = system.run(*command)
            assert ran.code == 0, ran.err
        yield system


@pytest.fixture(scope="module")
def desk(live):
    port = live.ports["gateway+clock+viability+nneg+affordability"]
    with a_desk(f"http://127.0.0.1:{port}/", live.env) as opened:
        yield opened


@pytest.fixture(scope="module")
def expected(data):
    """The real book with the values at 2023-01 that were worked out apart from housetick."""
    loans = pd.read_csv(data / real.BOOK).merge(pd.read_csv(data / real.EXPECTED)[["loan_id", "indexed_value"]])
    return loans.assign(ltv_pct=100 * loans.balance / loans.indexed_value)


def test_the_value_chart_draws_the_real_path_and_what_was_published_as_separate_points(desk):
    desk.open("portfolio/main")
    line, published = desk.traces("Indexed value by month")
    assert (published["mode"], published["x"]) == ("markers", ["2023-01-01", "2025-10-01"])
    assert published["y"] == pytest.approx([real.TOTAL_2023 / 1e9, real.TOTAL_2025 / 1e9])
    assert line["x"] == [str(month.date()) for month in pd.date_range("2022-11", "2025-10", freq="MS")]
    billions = dict(zip(line["x"], line["y"], strict=True))
    assert billions["2025-10-01"] == pytest.approx(real.TOTAL_2025 / 1e9)
    # A straight line between the two releases hid a fall of about 490 million.
    assert real.TOTAL_2023 / 1e9 - billions["2023-12-01"] == pytest.approx(0.49, abs=0.01)


def test_a_band_leads_to_its_loans_a_loan_to_its_working_and_the_list_to_a_file(desk, expected):
    desk.open("portfolio/main")
    desk.field("Show").select_option("2023-03")
    expect(desk.figure("Indexed value")).to_have_text("£20.26bn")
    expect(desk.page.locator("#connection")).to_have_text("Not live")
    desk.settle()
    edges = [0, 50, 60, 70, 75, 80, 90, 95, 100, 1000]
    balances = expected.groupby(pd.cut(expected.ltv_pct, edges), observed=False).balance.sum()
    assert desk.bar_lengths("Balance by LTV") == pytest.approx(list(balances / balances.max()), abs=0.02)

    desk.follow(desk.table("Balance by LTV").get_by_role("link", name="80 to 90%"))
    in_the_band = expected[(expected.ltv_pct > 80) & (expected.ltv_pct <= 90)].sort_values("ltv_pct", ascending=False)
    assert desk.loans_listed() == len(in_the_band)
    desk.follow(desk.table("Loans").get_by_role("button", name="LTV"))
    assert [row[0] for row in desk.rows("Loans")[:5]] == list(in_the_band.loan_id[:5])
    headings, *rows = desk.downloaded_rows(desk.page.get_by_role("button", name="Download all"))
    assert sorted(row[headings.index("loan_id")] for row in rows) == sorted(in_the_band.loan_id)

    highest = in_the_band.iloc[0]
    desk.follow(desk.link(highest.loan_id))
    expect(desk.card("The working")).to_contain_text(f"becomes £{highest.indexed_value:,.0f}")
    assert desk.page.url.endswith(f"#/portfolio/main/{highest.loan_id}?at=2023-03")


def test_each_region_and_limit_leads_to_exactly_the_loans_that_it_counts(desk):
    desk.open("portfolio/main")
    balance = desk.run("get", "valuation", "main", "--json").json["balance"]
    regions = desk.rows("Regions")
    limits = desk.rows("Limits")
    assert (len(regions), len(limits)) == (3, 3)
    for name, loans, *_ in regions:
        desk.go("portfolio/main")
        desk.follow(desk.table("Regions").get_by_role("link", name=name))
        assert desk.loans_listed() == number_in(loans)
    for name, _state, share, *_ in limits:
        desk.go("portfolio/main")
        desk.follow(desk.table("Limits").get_by_role("link", name=name))
        listed_balance = number_in(desk.page.locator(".count strong").last.inner_text())
        assert 100 * listed_balance / balance == pytest.approx(number_in(share), abs=0.005)


def test_a_breach_is_on_a_phones_first_screen_says_what_it_measures_and_has_a_date(desk):
    desk.open("portfolio/main", PHONE_SIZE)
    breach = desk.main.locator(".notice.red")
    expect(breach).to_contain_text("Share of balance in the largest region (London)")
    expect(breach).to_be_in_viewport()
    expect(desk.page.locator("#banner .red")).to_have_text("main: 1 limit is in breach")
    expect(desk.page.locator("#connection")).not_to_have_class(re.compile("green"))
    desk.go("events?kind=limit")
    recorded, book, what, *_ = desk.rows("Events")[0]
    written_at = next(
        entry["written_at"]
        for entry in desk.run("history", "--json").json["history"]
        if entry["subject"] == "limit.london"
    )
    assert (recorded, book) == (written_at[:16].replace("T", " "), "main")
    assert "“london” went from green to red" in what


def test_two_versions_are_compared_and_the_steps_add_up(desk):
    desk.open("portfolio/main?vs=2023-03")
    expect(desk.page.locator('dt:text-is("Indexed value") ~ .detail')).to_have_text("+£190.60m, from £20.26bn")
    desk.follow(desk.link("Compare"))
    _label, opening, closing, change = desk.cells("What changed", "Indexed value").all_inner_texts()
    assert (opening, closing, change) == (f"£{real.TOTAL_2023:,.0f}", f"£{real.TOTAL_2025:,.0f}", "+£190,599,452")
    desk.follow(desk.table("What changed").get_by_role("link", name="Indexed value"))
    steps = [number_in(amount) for _step, amount in desk.rows("Why it changed")]
    assert sum(steps) == pytest.approx(real.TOTAL_2025 - real.TOTAL_2023, abs=3)
    longest = max(map(abs, steps))
    assert desk.bar_lengths("Why it changed") == pytest.approx([step / longest for step in steps], abs=0.02)


def test_a_what_if_on_the_book_stands_beside_the_real_figure(desk, expected):
    desk.open("portfolio/main?view=what-if&at=2023-03")
    desk.field("Change in prices, %").fill("-20")
    desk.follow(desk.button("Work it out"))
    _label, real_value, supposed_value, _change = desk.cells("What if", "Indexed value").all_inner_texts()
    assert number_in(real_value) == round(real.TOTAL_2023)
    assert number_in(supposed_value) == pytest.approx(0.8 * real.TOTAL_2023, abs=200)
    under_water = desk.cells("What if", "Loans in negative equity").nth(2)
    expect(under_water).to_have_text(f"{(expected.ltv_pct > 80).sum():,}")
    expect(desk.cells("What if", "Expected loss")).to_have_text(["Expected loss", DASH, DASH, DASH])
    desk.go("portfolio/main?view=what-if")
    expect(desk.cells("Breaking points", "london")).to_have_text(["london", "Past it now", "Past it now"])


def test_a_book_with_no_terms_has_risk_weights_and_names_the_columns_that_it_lacks(desk):
    desk.open("portfolio/main?view=credit")
    expect(desk.main.locator(".notice", has_text="no loan terms")).to_contain_text("rate_pct and maturity_date")
    credit = desk.run("get", "credit", "main", "--json").json
    expect(desk.figure("Average risk weight")).to_have_text(f"{credit['risk_weight_pct']:.1f}%")
    expect(desk.figure("Monthly payments")).to_have_count(0)
    desk.follow(desk.table("Further falls").get_by_role("link", name="5%"))
    assert desk.loans_listed() == credit["further_falls"][1]["loans"] > 0

    desk.go("portfolio/main?view=credit")
    desk.follow(desk.cells("What the totals leave out", "Monthly payments").get_by_role("link"))
    assert desk.loans_listed() == 34_782
    _loan, _balance, rate, payment, *_ = desk.rows("Loans")[0]
    assert (rate, payment) == (DASH, DASH)

    desk.follow(desk.table("Loans").get_by_role("link").first)
    expect(desk.card("Credit")).to_contain_text("With no interest rate, it has no payment or credit loss.")
    expect(desk.card("The credit loss, year by year")).to_have_count(0)


def test_a_loan_over_its_homes_value_says_so_and_that_no_referral_test_was_run(desk):
    desk.open("portfolio/main")
    desk.follow(desk.figure("In negative equity").get_by_role("link"))
    desk.follow(desk.table("Loans").get_by_role("link").first)
    assert 100 < number_in(desk.figure("LTV").inner_text()) < 101
    expect(desk.main).to_contain_text("This loan is in negative equity")
    referred = desk.cells("The loan and its home", "Referred")
    expect(referred).to_have_text(["Referred", "Not tested: the book has no calibration"])


def test_the_page_stays_on_its_book_when_another_is_loaded_whose_chart_then_has_an_axis(desk):
    desk.open("portfolio")
    desk.page.fill("#loan", "half typed")
    desk.run("load", EXAMPLES / "book.csv", "--portfolio", "aardvark")
    expect(desk.field("Book").locator("option")).to_have_text(["aardvark", "main"])
    assert (desk.page.inner_text("h1"), desk.page.input_value("#loan")) == ("main", "half typed")
    desk.go("portfolio/aardvark?view=closes")
    labels = desk.chart("Balance at each close").locator(".ytick").all_text_contents()
    assert len(set(labels)) == len(labels) > 1
    desk.go("portfolio/aardvark")
    line, published = desk.traces("Indexed value by month")
    assert (len(line["x"]), len(published["x"])) == (36, 1)
    desk.run("remove", "book", "aardvark")


def test_a_tape_cut_by_a_third_is_held_then_accepted_leaves_a_trace_and_is_undone(desk, data, tmp_path):
    lines = (data / real.BOOK).read_text().splitlines()
    tape = write(tmp_path, "short.csv", "\n".join(lines[: 1 + 23_188]))
    desk.open("changes/add")
    desk.choose_file(tape)
    expect(desk.figure("Loans")).to_have_text("23,188")
    desk.field("The book's name").fill("main")
    desk.button("See what it would change").click()
    expect(desk.cells("The book's totals", "Loans")).to_have_text(["Loans", "34,782", "23,188", "-11,594"])
    expect(desk.main).to_contain_text("This would be held")
    desk.button("Send it to be held").click()
    desk.follow(desk.link("Decide what is held"))
    desk.button("See what accepting would do").click()
    desk.button("Accept it").click()
    expect(desk.dialog).to_contain_text("applied, as version")

    desk.open("portfolio/main")
    expect(desk.main.locator(".notice.amber", has_text="short.csv")).to_contain_text(
        "in place of 34,782 loans (-33.3%)"
    )
    desk.go("events")
    expect(desk.table("Events").locator("tr", has_text="short.csv")).to_contain_text("Large change")
    desk.go("changes/history?kind=book")
    desk.table("History").get_by_role("button").first.click()
    desk.button("Undo it").click()
    expect(desk.dialog).to_contain_text("applied, as version")
    desk.open("portfolio/main")
    expect(desk.figure("Loans")).to_have_text("34,782")
    expect(desk.main).not_to_contain_text("short.csv")


def test_yorks_history_has_every_change_with_its_cause_and_a_review_is_held_when_the_day_comes(desk, tmp_path):
    desk.run("apply", "york")
    desk.open("viability/york")
    expect(desk.figure("Indicative target")).to_have_text(DASH)
    figures = "series,period,value\nhalifax,2011-12,636.3\nbcis,2011-12,324.1\nland,2011-12,725000\n"
    desk.run("publish", write(tmp_path, "figures.csv", figures))
    # This is the paper's worked example: prices up 18%, costs up 12% and land up 20% give 30%.
    expect(desk.figure("Indicative target")).to_have_text("30%")
    expect(desk.main).to_contain_text('"halifax" is stale: it ends at 2011-12')
    expect(desk.chart("Targets by change").locator(".annotation-text").last).to_have_text("30% on figures of2011-12")
    marker = desk.traces("Targets by change")[-1]
    assert (marker["x"], marker["y"]) == ([18], [12])
    # The next step of prices starts at 19% over the base of 542.
    working = desk.cells("The working", "House prices").all_inner_texts()
    assert working[3:7] == ["636.3", "542", "+17.40%", "+18.0%"]
    assert "above 644.98 (+1.4%)" in working[7]

    for label, base in (("House prices", "542"), ("Build costs", "287.3"), ("Land value", "600000")):
        desk.field(f"{label}: own figure").fill(base)
    desk.follow(desk.button("Work it out"))
    expect(desk.cells("What if", "Indicative target")).to_have_text(["Indicative target", "30%", "25%", "-5 pts"])

    desk.run("publish", "--series", "halifax", "--period", "2011-12", "--value", 680)
    expect(desk.table("Changes of target").locator("tbody tr")).to_have_count(3)
    revised = desk.run("get", "target", "york", "--json").json["target_pct"]
    desk.run("day", "2026-04-01")
    expect(desk.figure("Last review")).to_have_text("2026-04-01")
    expect(desk.figure("Adopted target")).to_have_text(f"{revised}%")
    assert [row[1:6] for row in desk.rows("Changes of target")] == [
        ["Adopted", "25%", f"{revised}%", "A review", "2026-04-01"],
        ["Indicative", "30%", f"{revised}%", "A revised figure", "2026-01-15"],
        ["Indicative", DASH, "30%", "A new figure", "2026-01-15"],
        ["Adopted", DASH, "25%", "A change of definition", "2026-01-15"],
    ]
    expect(desk.chart("The target at each change").locator(".xtick")).to_have_text(["1", "2", "3", "4"])
    drawn = {trace["name"]: (trace["x"], trace["y"]) for trace in desk.traces("The target at") if "name" in trace}
    assert drawn == {"Adopted": ([1, 4], [25, revised]), "Indicative": ([2, 3], [30, revised])}


def test_a_loan_with_no_price_has_a_dash_its_balance_and_the_reason(desk):
    desk.open("guarantees/lifetime/real-world")
    notice = desk.main.locator(".notice", has_text="no price")
    expect(notice).to_contain_text(re.compile(r"1 loan, with a balance of £7\d,\d{3}, has no price, because the basis"))
    expect(desk.cells("By Region", "Wales").last).to_have_text(DASH)
    expect(desk.main).not_to_contain_text("curve of")
    desk.follow(notice.get_by_role("link"))
    ((loan, _balance, _value, _ltv, cost, *_, reason),) = desk.rows("Loans")
    assert (loan, cost, reason) == ("SYNTHETIC-4", DASH, "No index linked basis")
    desk.follow(desk.link(loan))
    expect(desk.figure("Guarantee cost")).to_have_text(DASH)

    # No yield curve has been published.
    desk.go("guarantees/lifetime/deferment")
    expect(desk.figure("Guarantee cost")).to_have_text(DASH)
    expect(desk.main).to_contain_text("have no price, because the basis's yield curve has not been published")
    expect(desk.main).not_to_contain_text("£0")
    desk.go("")
    expect(desk.cells("Equity-release portfolios", "lifetime").nth(5)).to_have_text(DASH)


def test_a_dry_run_lists_no_cost_on_a_basis_that_can_price_nothing(desk):
    load = ("load", EXAMPLES / "equity-release.csv", "--portfolio", "trial", "--equity-release")
    effects = desk.run(*load, "--dry-run", "--json").json["effects"]
    assert {effect["result"] for effect in effects} == {"book/trial/real-world"}


def test_a_scheme_shows_the_rates_used_and_its_terms_and_can_be_supposed(desk):
    desk.open("schemes/riverside")
    # Bank Rate's last figure is 3.75%, and the example's margins are 1.25 and 1.5 points.
    assert [row[1:4] for row in desk.rows("The rates used")] == [
        ["5%", "3.75%", "+1.25 pts"],
        ["5.25%", "3.75%", "+1.5 pts"],
    ]
    purchaser = dict(desk.rows("The purchaser"))
    assert (purchaser["Share bought"], purchaser["Rent, on the share that is not bought"]) == ("40%", "2.75%")
    assert dict(desk.rows("The landlord"))["Grant paid"] == "£45,000"
    value = number_in(desk.figure("Home's value").inner_text())
    desk.field("Share bought, %").fill("50")
    desk.follow(desk.button("Work it out"))
    _label, *rents, _change = desk.cells("What if", "First year's rent").all_inner_texts()
    assert list(map(number_in, rents)) == pytest.approx([value * 0.6 * 0.0275, value * 0.5 * 0.0275], abs=1)


def test_a_stopped_service_is_named_and_its_last_figures_stay_until_it_is_back(desk, live):
    desk.open("schemes/riverside")
    live.kill("ownership")
    version = desk.run("publish", "--series", "boe/bank-rate", "--period", "2026-01-14", "--value", 4, "--json").json
    expect(desk.page.locator("#banner")).to_contain_text("The ownership service is")
    expect(desk.page.locator("#connection")).to_have_text("Stale")
    expect(desk.figure("Mortgage rate")).to_have_text("5%")
    desk.page.goto(f"{desk.address}#/schemes/riverside?share_pct=60")
    expect(desk.card("What if")).to_contain_text("Waiting for the ownership service")
    live.start("ownership")
    expect(desk.figure("Mortgage rate")).to_have_text("5.25%")
    expect(desk.page.locator("#connection")).to_have_text("Live")
    desk.run("undo", version["version"])
    expect(desk.figure("Mortgage rate")).to_have_text("5%")


def test_the_ranking_names_each_place_once_and_says_how_old_its_prices_are(desk):
    desk.open("affordability/uk")
    rows = desk.rows("Areas")
    assert max(Counter(name for _rank, name, *_ in rows).values()) == 1
    periods = Counter(row[-1] for row in rows)
    expect(desk.main).to_contain_text(f"2025-10 for {periods['2025-10']} areas and 2023-01 for {periods['2023-01']}")
    expect(desk.main).not_to_contain_text("As at")
    ranked = [row for row in rows if row[0] != DASH]
    assert [int(row[0]) for row in ranked] == list(range(1, len(ranked) + 1))
    assert [number_in(row[2]) for row in ranked] == sorted((number_in(row[2]) for row in ranked), reverse=True)
    assert all(row[4].startswith("£") for row in ranked)

    desk.follow(desk.table("Areas").get_by_role("button", name="Income needed"))
    incomes = [number_in(row[4]) for row in desk.rows("Areas") if row[4] != DASH]
    assert incomes == sorted(incomes, reverse=True)
    desk.field("Find an area").fill("merto")
    expect(desk.table("Areas").get_by_role("link")).to_have_count(1)
    desk.follow(desk.table("Areas").get_by_role("link"))
    rank = next(row[0] for row in rows if row[1] == "Merton")
    expect(desk.card("Merton")).to_contain_text(f"It ranks {rank} of {len(ranked)} among authorities.")
    dhai, hai = desk.traces("DHAI and HAI over time")
    assert (round(dhai["y"][-1], 1), round(hai["y"][-1], 1)) == tuple(map(number_in, desk.rows("Areas")[0][2:4]))

    # Both indices are in proportion to income.
    desk.field("Income: change, %").fill("10")
    desk.follow(desk.button("Work it out"))
    assert number_in(desk.cells("What if", "HAI").nth(2).inner_text()) == pytest.approx(1.1 * hai["y"][-1], abs=0.05)


def test_the_list_keeps_its_place_and_the_focus_stays_on_its_area_through_a_release(desk):
    desk.open("affordability/uk")
    box = desk.page.get_by_role("group", name="Areas")
    merton = desk.table("Areas").get_by_role("link", name="Merton")
    merton.focus()
    place = box.evaluate("box => box.scrollTop")
    desk.page.keyboard.press("Enter")
    expect(desk.card("Merton")).to_be_visible()
    assert box.evaluate("box => box.scrollTop") == place > 1000

    rank = desk.page.locator("tr.chosen td").first
    rank_before = rank.inner_text()
    release = desk.run("publish", "--series", MERTON, "--period", "2025-11", "--value", 580_000, "--json").json
    expect(rank).not_to_have_text(rank_before)
    expect(merton).to_be_focused()
    desk.run("undo", release["version"])
    expect(rank).to_have_text(rank_before)
    expect(merton).to_be_focused()


def test_an_idle_page_asks_for_nothing_even_while_loans_change(desk, live):
    desk.open("affordability/uk")
    desk.requests.clear()
    loan = Loan(loan_id="passing", balance=1, valuation=100_000, valuation_date=date(2020, 1, 1), postcode="SW19 3AA")
    live.client.change_loans([LoanChange("main", Action.UPSERT, loan=loan)])
    live.client.change_loans([LoanChange("main", Action.REDEEM, loan_id="passing")])
    wait_for_two_beats(desk)
    assert desk.calls() == []


def test_the_market_finds_a_series_and_draws_it_as_published_with_its_revisions(desk, data):
    def prices_in(path, code, date, price, **options):
        table = pd.read_csv(data / path)
        table = table[table[code] == "E09000024"]
        return dict(zip(pd.to_datetime(table[date], **options).dt.strftime("%Y-%m-%d"), table[price], strict=True))

    old = prices_in(real.INDEX_2023[0], "Area_Code", "Date", "Average_Price")
    new = prices_in(real.INDEX_2025, "AreaCode", "Date", "AveragePrice", dayfirst=True)
    factor = new["2020-01-01"] / old["2020-01-01"]
    desk.open("market")
    desk.field("Find a series").fill("merton ukhpi all")
    expect(desk.table("Series").get_by_role("link")).to_have_count(1)
    desk.follow(desk.table("Series").get_by_role("link"))
    (line,) = desk.traces("The series over time")
    linked = {day: price * factor for day, price in old.items()} | new
    assert dict(zip(line["x"], line["y"], strict=True)) == pytest.approx(linked)
    expect(desk.table("Releases")).to_contain_text(f"a change of reference, by a factor of {factor:.3f}")
    _period, was, became, *_ = next(row for row in desk.rows("Revised figures") if row[0] == "2023-01")
    assert (was, became) == (f"£{old['2023-01-01'] * factor:,.0f}", f"£{new['2023-01-01']:,.0f}")


@pytest.mark.parametrize("view", ["", "portfolio/main", "affordability/uk", "guarantees/lifetime/deferment"])
def test_views_with_breaches_and_stale_figures_are_accessible(desk, view):
    desk.open(view)
    for theme in ("dark", "light"):
        desk.page.emulate_media(color_scheme=theme)
        assert desk.serious_faults_of_access() == []
