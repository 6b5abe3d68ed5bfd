"""The demo, as a user runs it, seen in headless Chromium and through standard tools."""

import json
import math
import os
import re
import shlex
import subprocess
from dataclasses import dataclass

import psutil
import pytest
from playwright.sync_api import expect

from housetick.contracts.settings import Settings
from housetick.operations.demo.synthetic import BOOK_MONTH, LAST_MONTH, SyntheticMarket
from housetick.streaming.journal.definitions import define
from housetick.streaming.journal.journal import Journal
from housetick.streaming.kafka.session import with_bus
from tests.support.desk import DESK_SIZE, PHONE_SIZE, a_desk, in_a_thread, number_in, wait_for_two_beats
from tests.support.kafka import free_ports
from tests.support.markets import write
from tests.support.paths import EXAMPLES, ROOT
from tests.support.stack import COMMAND
from tests.support.system import Listener
from tests.support.tools import output_of

LONDON = "ukhpi/E12000007/all"


@dataclass
class Demo:
    pid: int
    address: str
    env: dict
    values: list


@pytest.fixture(scope="module")
def demo(brokers):
    base = free_ports(50)
    command = [*COMMAND, *f"demo --port-base {base} --loans 3000 --pace 0 --months 12 --stay".split()]
    env = {"HOUSETICK_BROKERS": brokers, "HOUSETICK_GATEWAY": f"127.0.0.1:{base}"}
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, env=os.environ | env
    ) as child:
        try:
            lines, out = Listener(child.stdout), ""
            while "HOUSETICK_PREFIX" not in out:
                out += lines.next()
            env["HOUSETICK_PREFIX"] = re.search(r"HOUSETICK_PREFIX=([\w-]+)", out)[1]
            values = [int(text.replace(",", "")) for text in re.findall(r"value £([\d,]+)m", out)]
            yield Demo(child.pid, re.search(r"browser at (\S+)", out)[1], env, values)
        finally:
            child.terminate()


@pytest.fixture(scope="module")
def desk(demo):
    with a_desk(demo.address, demo.env) as opened:
        yield opened


def test_the_demo_values_its_book_as_the_boom_begins(demo):
    assert (len(demo.values), demo.values) == (13, sorted(set(demo.values)))
    # Two thirds of the boom's log growth of 0.2. Regions and types of home swing a little more or less.
    assert demo.values[-1] / demo.values[0] == pytest.approx(math.exp(0.2 * 2 / 3), abs=0.01)


def test_the_demos_market_booms_and_then_busts():
    played = SyntheticMarket().prices(BOOK_MONTH, LAST_MONTH).series
    prices = next(series.values for series in played if series.name == LONDON)
    assert prices.min() * 1.1 < prices[0] < prices.max() / 1.1
    assert prices.argmax() < prices.argmin()


VIEWS = {
    "": "Mortgage portfolios",
    "portfolio": "New months",
    "portfolio/synthetic?vs=30": "Loans referred for a valuation",
    "portfolio/synthetic?view=cuts&by=ltv_pct&where=balance+>+1": "The book by type of home",
    "portfolio/synthetic?view=loans&scenario=severe": "Shortfall on a sale",
    "portfolio/synthetic?view=credit&rate_change_points=2&vs=30": "At today's rates",
    "portfolio/synthetic?view=what-if&shock_pct=-20": "Balance at an LTV of over 100%",
    "portfolio/synthetic?view=compare&by=region": "House prices in the new months",
    "portfolio/synthetic?view=closes": "Not closed",
    "portfolio/synthetic?view=sources&at=30": "No row of this tape was rejected",
    "portfolio/synthetic/S00000001": "a factor of",
    "guarantees": "Volatility up a point",
    "guarantees?view=cash-flows": "Net receipts",
    "guarantees?view=loans": "Loan value, net",
    "new-loans?value=300000&advance=90000&rate_pct=6&age=72": "In ten instalments",
    "viability?price_change_pct=5": "on figures of",
    "affordability?rate_change_points=1": "most affordable ranked first",
    "schemes?share_pct=50": "Landlord's borrowing",
    "registers": "Unrealised surplus",
    f"market/{LONDON}?search=E12": "new figure",
    "events": "Indicative target from",
    "changes/add": "Drop a file here",
    "changes/held": "Nothing is held",
    "changes/closes": "Make the close",
    "changes/history": "Release",
}


@pytest.mark.parametrize("view", VIEWS)
def test_every_view_is_whole_and_accessible_at_a_desk_and_on_a_phone_in_the_dark(desk, view):
    desk.go(view)
    for size, theme in ((DESK_SIZE, "light"), (PHONE_SIZE, "dark")):
        desk.page.set_viewport_size(size)
        desk.page.emulate_media(color_scheme=theme)
        desk.settle()
        expect(desk.main).to_contain_text(VIEWS[view])
        assert not re.search(r"undefined\.?$|NaN|null|\[object|\b1 (loans|rows|areas)", desk.main.inner_text())
        assert desk.page.evaluate("document.documentElement.scrollWidth") <= size["width"]
        assert desk.serious_faults_of_access() == []
    assert all(re.search(r"ersion \d+", text) for text in desk.page.locator(".card > footer").all_inner_texts())
    assert desk.page.locator(".notice.red[role]").all_inner_texts() == []
    desk.page.emulate_media(color_scheme="light")


def test_the_value_chart_and_the_bands_draw_the_books_own_figures(demo, desk):
    desk.open("portfolio/synthetic")
    line, published = desk.traces("Indexed value by month")
    # The demo printed the book's value, in millions, after each of its releases.
    assert [round(value) for value in published["y"][-13:]] == demo.values
    assert (published["mode"], len(line["x"]), line["x"][-len(published["x"]) :]) == ("markers", 36, published["x"])
    balances = [band["balance"] for band in desk.run("get", "valuation", "synthetic", "--json").json["ltv_bands"]]
    assert desk.bar_lengths("Balance by LTV") == pytest.approx([one / max(balances) for one in balances], abs=0.02)


def test_the_credit_tab_has_the_books_own_figures_and_a_row_leads_to_the_loans_that_it_counts(desk):
    credit = desk.run("get", "credit", "synthetic", "--json").json
    desk.open("portfolio/synthetic?view=credit")
    expect(desk.figure("Expected credit loss")).to_have_text(f"£{credit['expected_credit_loss']:,.0f}")
    (bars,) = desk.traces("Balance by the quarter in which its fix ends")
    assert bars["y"] == pytest.approx([quarter["balance"] / 1e6 for quarter in credit["fixes_ending"]])

    # The demo's downturn has rates a point higher.
    desk.field("Change in rates, points").fill("1")
    desk.follow(desk.button("Work it out"))
    downturn = next(scenario for scenario in credit["scenarios"] if scenario["name"] == "downturn")
    expect(desk.cells("What if", "Monthly payments").nth(2)).to_have_text(f"£{downturn['monthly_payments']:,.0f}")

    for table, row in {
        "Fixes ending": credit["fixes_ending"][-1],
        "Homes due a new value": credit["values_due"][-1],
        "What the totals leave out": credit["gaps"][-1],
        "Stages": credit["stages"][-1],
    }.items():
        desk.go("portfolio/synthetic?view=credit")
        desk.follow(desk.table(table).get_by_role("link").last)
        assert desk.loans_listed() == row["loans"] > 0, table
    headings, *rows = desk.downloaded_rows(desk.page.get_by_role("button", name="Download all"))
    losses = [float(row[headings.index("expected_credit_loss")]) for row in rows]
    assert sum(losses) == pytest.approx(credit["stages"][-1]["expected_credit_loss"])


def test_a_loans_years_add_up_to_its_credit_loss_and_a_bridges_steps_to_the_books_change(desk):
    desk.open("portfolio/synthetic?view=loans&figures=credit&where=stage+%3D+2&sort=expected_credit_loss:desc")
    desk.follow(desk.table("Loans").get_by_role("link").first)
    expect(desk.card("Credit")).to_contain_text("It is in stage 2")
    weights = {"steady": 0.7, "downturn": 0.25, "severe": 0.05}
    loss = sum(weights[row[0]] * number_in(row[-1]) for row in desk.rows("The credit loss by year"))
    assert number_in(desk.figure("Expected credit loss").inner_text()) == pytest.approx(loss, abs=0.2)

    desk.go("portfolio/synthetic?view=compare&vs=30&figures=credit&measure=expected_credit_loss")
    change = number_in(desk.cells("What changed", "Expected credit loss").last.inner_text())
    steps = [number_in(amount) for _step, amount in desk.rows("Why it changed")]
    assert sum(steps) == pytest.approx(change, abs=3)
    assert change != 0


def test_a_guarantees_years_add_up_to_its_cost_and_a_cell_of_the_rate_card_leads_to_its_quote(desk):
    desk.open("guarantees?view=loans&sort=guarantee_cost:desc")
    cost = number_in(desk.rows("Loans")[0][4])
    desk.follow(desk.table("Loans").get_by_role("link").first)
    (bars,) = desk.traces("The guarantee's cost, by the year")
    assert (sum(bars["y"]), bars["x"][:2]) == (pytest.approx(cost, abs=0.51), [1, 2])

    desk.open("new-loans")
    cell = desk.page.get_by_role("table").first.locator("tbody tr").nth(3).get_by_role("link").nth(2)
    on_the_card = cell.inner_text()
    desk.follow(cell)
    compared = desk.cells("The quote beside the rate card", "Cost, as a share of all that is lent")
    assert compared.all_inner_texts()[1:3] == [on_the_card, on_the_card]
    assert number_in(desk.figure("Guarantee cost").inner_text()) == pytest.approx(900 * number_in(on_the_card), abs=5)


def test_figures_do_not_wait_for_the_chart_library_which_can_be_asked_for_again(desk):
    held = []
    desk.page.goto("about:blank")
    desk.page.route("**/plotly.js", lambda route: held.append(route), times=1)
    with desk.page.expect_request("**/plotly.js"):
        desk.page.goto(f"{desk.address}#/market/{LONDON}", wait_until="commit")
    expect(desk.main).to_contain_text("Latest figure")
    expect(desk.page.locator(".chart .plot-container")).to_have_count(0)
    held[0].abort()
    desk.button("Try again").click()
    expect(desk.page.locator(".chart .plot-container")).to_have_count(1)


def test_it_works_by_keyboard(desk):
    desk.open("events")
    for key in ("Tab", "Tab", "Tab", "Tab", "Enter"):
        desk.page.keyboard.press(key)
    expect(desk.page.locator("h1")).to_have_text("synthetic")
    desk.page.keyboard.press("Tab")
    desk.page.keyboard.type("nobody\n")
    expect(desk.main).to_contain_text('There is no loan "nobody"')


def test_an_address_with_a_slash_at_its_end_or_a_mistake_in_it_is_understood(desk):
    desk.open("portfolio/")
    assert desk.page.url.endswith("#/portfolio/synthetic")
    for view, shown in {
        "portfolio/synthetic/": "Weighted LTV",
        "portfolio/synthetik": 'Did you mean "synthetic"?',
        "portfolio/%E0": "There is no mortgage portfolio",
        "portfolio/synthetic?at=99999": "There is no version 99999. The latest is",
        "portfolio/synthetic?at=june": 'There is no version or close "june"',
        "portfolio/synthetic?view=loans&where=colour+%3D+red": 'no column "colour"',
        "nowhere": "This address names no view",
    }.items():
        desk.go(view)
        expect(desk.main).to_contain_text(shown)


def test_a_slow_answer_delays_nothing_else_and_says_that_it_is_loading(desk):
    desk.open("events")
    held = []
    desk.page.route("**/api/GetValuation?*", lambda route: held.append(route), times=1)
    with desk.page.expect_request("**/api/GetValuation?*"):
        desk.page.get_by_role("link", name="Portfolios").click()
    expect(desk.main.get_by_role("status")).to_have_text("Loading.")
    desk.follow(desk.page.get_by_role("link", name="Schemes"))
    expect(desk.main).to_contain_text("Grant needed")
    held[0].abort()


def test_a_refresh_that_fails_keeps_the_figures_and_a_failing_card_is_not_asked_again(desk):
    def refuse(route):
        route.fulfill(status=503, body="The service has not answered.")

    desk.page.route("**/api/ExplainMovement?*", refuse)
    desk.open("portfolio/synthetic")
    expect(desk.card("Why it moved")).to_contain_text("The service has not answered.")
    value = desk.figure("Indexed value").inner_text()
    desk.requests.clear()
    wait_for_two_beats(desk)
    assert desk.calls() == []

    desk.page.route("**/api/GetValuation?*", refuse)
    desk.run("close", "to-move-the-version")
    expect(desk.main).to_contain_text("These figures could not be brought up to date")
    expect(desk.figure("Indexed value")).to_have_text(value)
    desk.page.unroute_all()
    desk.button("Try again").first.click()
    expect(desk.main).not_to_contain_text("could not be brought up to date")
    desk.card("Why it moved").get_by_role("button", name="Try again").click()
    expect(desk.card("Why it moved")).to_contain_text("From £")
    expect(desk.card("Why it moved")).to_contain_text("Nothing has moved it since then")


def test_a_tick_moves_a_number_with_no_reload_even_after_a_restart(demo, desk, tmp_path):
    def tick(price):
        desk.run("publish", "--series", LONDON, "--period", "2030-12", "--value", price, "--link", "never")

    observations = desk.run("get", "series", LONDON, "--json").json["observations"]
    then = next(observation["value"] for observation in observations if observation["period"] == "2030-10")
    name = "<script>alert(1)</script>"
    book = write(tmp_path, "book.csv", "id,area_code,valuation,valuation_date,balance\nA,E12000007,100000,2030-10,1\n")
    desk.run("load", book, "--portfolio", name)
    desk.open("")
    desk.follow(desk.table("Mortgage portfolios").get_by_role("link", name=name))
    expect(desk.page.locator("h1")).to_have_text(name)
    desk.page.evaluate("window.notReloaded = true")
    desk.page.fill("#loan", "half typed")
    tick(then * 1.1)
    expect(desk.figure("Indexed value")).to_have_text("£110,000")
    children = psutil.Process(demo.pid).children(recursive=True)
    next(child for child in children if child.cmdline()[-1:] == ["gateway"]).kill()
    expect(desk.page.locator("#connection")).to_have_text("Disconnected")
    tick(then * 0.95)
    expect(desk.figure("Indexed value")).to_have_text("£95,000")
    expect(desk.page.locator("#connection")).to_have_text("Live")
    assert (desk.page.evaluate("window.notReloaded"), desk.page.input_value("#loan")) == (True, "half typed")


def test_a_failure_is_shown_in_place_of_the_figures_and_the_rest_can_be_reached(demo, desk):
    settings = Settings(brokers=demo.env["HOUSETICK_BROKERS"], prefix=demo.env["HOUSETICK_PREFIX"])

    def store_unreadable(body):
        bodies = dict.fromkeys([("policy", "broken"), ("scheme", "broken"), ("scenario", "broken")], body)
        in_a_thread(with_bus, lambda bus: define(Journal(bus), bodies), settings)

    desk.open("portfolio/synthetic")
    store_unreadable("[]")
    expect(desk.main).to_contain_text("failed at version")
    expect(desk.figure("Indexed value")).to_have_count(0)
    for view, also_shown in (("", "Failed"), ("viability/broken", "synthetic"), ("schemes/broken", "synthetic")):
        desk.go(view)
        expect(desk.main).to_contain_text("failed at version")
        expect(desk.main).to_contain_text(also_shown)
    expect(desk.page.locator("#banner")).to_contain_text("have failed")
    store_unreadable(None)
    expect(desk.page.locator("#banner")).not_to_contain_text("failed")


def test_the_viability_view_has_the_papers_colours_and_an_appraisal_only_for_a_site(desk, tmp_path):
    desk.open("viability/synthetic")
    expect(desk.main).to_contain_text("There is no appraisal")
    matrix = desk.chart("Targets by change in house prices")
    expect(matrix.locator(".annotation-text")).to_contain_text(["Under 5%", "55% and over", "Base", "on figures of"])
    blue, green, yellow = "#9cc3e6", "#a3d9a5", "#ffe97a"
    # The rows are costs from -20% to +50%, and the columns are prices from -20% to +60%, each in steps of two.
    for (row, column), colour in {(35, 0): blue, (0, 40): green, (10, 10): yellow, (16, 19): None}.items():
        painted = (
            f"chart => chart.data.filter(t => t.showscale === false && t.z[{row}][{column}]).map(t => t.colorscale)"
        )
        assert matrix.evaluate(painted) == ([[[0, colour], [1, colour]]] if colour else [])
    for label, colour in (("Under 5%", blue), ("55% and over", green), ("Base", yellow)):
        expect(desk.page.locator(".key .band", has_text=label)).to_have_css(
            "background-color", f"rgb{tuple(bytes.fromhex(colour[1:]))}"
        )

    desk.run("apply", EXAMPLES / "benchmark-site.toml")
    desk.go("viability/benchmark-site")
    threshold = desk.cells("Appraisal", "Threshold land value")
    expect(threshold).to_have_text(["Threshold land value", "£720,000", "£720,000"])
    figures = "series,period,value\nhalifax,2011-12,636.3\nbcis,2011-12,324.1\nland,2011-12,725000\n"
    desk.run("publish", write(tmp_path, "figures.csv", figures))
    # The premium is 120,000, and land is 720,000 at its step and 725,000 at its figure.
    expect(threshold).to_have_text(["Threshold land value", "£720,000", "£720,000", "£840,000", "£845,000"])
    printed = desk.run("get", "target", "benchmark-site").out
    in_the_terminal = printed[printed.index("  Market sales") : printed.index("  Tipping point")].splitlines()
    on_the_desk = [[cell.replace("£", "") for cell in row[1:]] for row in desk.rows("Appraisal")[5:-1]]
    assert on_the_desk == [row.split()[-4:] for row in in_the_terminal]
    desk.run("remove", "policy", "benchmark-site")


def test_a_limit_that_is_not_being_measured_is_not_shown_as_green(desk, tmp_path):
    limit = '[limit.brokers]\nkind = "concentration"\nwhere = "Broker = Y"\namber_pct = 5\nred_pct = 9\n'
    desk.run("apply", write(tmp_path, "limit.toml", limit))
    desk.open("portfolio/synthetic")
    expect(desk.cells("Limits", "brokers").locator(".pill")).to_have_text("Not measured")
    assert re.search(r"brokers +not measured", desk.run("get", "risk", "synthetic").out)
    desk.run("remove", "limit", "brokers")


@pytest.mark.parametrize(
    ("expression", "text"),
    [
        ("PERCENT.show(0.02)", "0.02%"),
        ("PERCENT.show(0.04)", "0.04%"),
        ("PERCENT.show(0)", "0.0%"),
        ("FINE_PERCENT.show(1e-7)", "<0.0001%"),
        ("POUNDS.change(0.001)", "<+£0.01"),
        ("PERCENT.change(1.5)", "+1.50 pts"),
        ("POUNDS.change(1234.4)", "+£1,234"),
        ("POUNDS.change(-1e-12)", "£0"),
        ("POUNDS.show(0.3)", "£0.30"),
        ("SHORT_POUNDS.change(-2_500_000)", "-£2.50m"),
        ("SHORT_POUNDS.show(null)", "\N{EN DASH}"),
        ("counted(1, 'loan')", "1 loan"),
        ("counted(2000, 'loan')", "2,000 loans"),
    ],
)
def test_numbers_are_written_so_that_they_cannot_be_misread(desk, expression, text):
    desk.go("changes/held")
    assert desk.page.evaluate(f"import('/static/core/format.js').then((format) => format.{expression})") == text


def documented(program, demo):
    """Its commands in the manual, aimed at the demo."""
    found = re.findall(rf"(?m)^{program} (.+)", (ROOT / "docs/api.md").read_text())
    ours = {
        "127.0.0.1:7400": demo.env["HOUSETICK_GATEWAY"],
        "127.0.0.1:7401": demo.env["HOUSETICK_BROKERS"],
    }
    ours |= {"housetick.events": f"{demo.env['HOUSETICK_PREFIX']}.events", "main": "synthetic"}
    return [
        output_of(program, *shlex.split(re.sub("|".join(ours), lambda match: ours[match[0]], line))) for line in found
    ]


def test_grpcurl_lists_and_calls_every_service(demo):
    listed, valuation = documented("grpcurl", demo)
    assert json.loads(valuation)["valuation"]["loans"] == "3000"
    calls = {
        "AffordabilityService/RankAreas": {"name": "synthetic"},
        "BridgeService/GetBridge": {"portfolio": "synthetic"},
        "ChangeService/ListBooks": {},
        "CreditService/GetCredit": {"portfolio": "synthetic"},
        "MarketService/ListSeries": {"prefix": "synthetic/"},
        "NnegService/GetRateCard": {},
        "OperationsService/GetStatus": {},
        "OwnershipService/GetScheme": {"name": "synthetic"},
        "PortfolioService/ListPortfolios": {},
        "RiskService/GetRisk": {"portfolio": "synthetic"},
        "SliceService/GetSlice": {"portfolio": "synthetic"},
        "TrendService/GetTrend": {"portfolio": "synthetic"},
        "ViabilityService/ListTargets": {},
    }
    assert re.findall(r"housetick\.v1\.(\w+)", listed) == [name.partition("/")[0] for name in calls]
    for name, request in calls.items():
        assert "synthetic" in output_of(
            "grpcurl", "-plaintext", "-d", json.dumps(request), demo.env["HOUSETICK_GATEWAY"], f"housetick.v1.{name}"
        )


def test_kcat_reads_the_events(demo):
    (lines,) = map(str.splitlines, documented("kcat", demo))
    assert len(lines) > 10
    assert all("ce_type=housetick.v1.TargetChange" in line for line in lines)
    assert all(line.startswith(("synthetic ", "benchmark-site ")) for line in lines)
