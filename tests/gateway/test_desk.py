"""The demo, as a user runs it, seen in headless Chromium and through standard tools."""

import json
import math
import os
import re
import shlex
import subprocess
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import psutil
import pytest
from playwright.sync_api import expect

from housetick.contracts.settings import Settings
from housetick.operations.demo.synthetic import BOOK_MONTH, LAST_MONTH, SyntheticMarket
from housetick.streaming.journal.definitions import define
from housetick.streaming.journal.journal import Journal
from housetick.streaming.kafka.session import with_bus
from tests.support.browser import a_page
from tests.support.kafka import free_ports
from tests.support.markets import write
from tests.support.paths import EXAMPLES, ROOT
from tests.support.stack import COMMAND
from tests.support.system import Listener, housetick, http_get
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
def page(demo):
    with a_page() as page:
        page.faults, page.requests = [], []
        page.on("pageerror", lambda error: page.faults.append(error))
        page.on("dialog", lambda dialog: page.faults.append(dialog))
        page.on("request", lambda request: page.requests.append(request.url))
        yield page
        assert page.faults == []
        assert all(url.startswith(demo.address) for url in page.requests)


def run(env, *arguments):
    """In a thread, because Playwright keeps an event loop running in this one."""
    with ThreadPoolExecutor(1) as pool:
        ran = pool.submit(housetick, *arguments, env=env).result()
    assert ran.code == 0, ran.err
    return ran


def figure(page, name):
    return page.locator(f'dt:text-is("{name}") + dd')


def test_the_demo_values_its_book_as_the_boom_begins(demo):
    assert (len(demo.values), demo.values) == (13, sorted(set(demo.values)))
    # Two thirds of the boom's log growth of 0.2. Regions and types of home swing a little more or less.
    assert demo.values[-1] / demo.values[0] == pytest.approx(math.exp(0.2 * 2 / 3), abs=0.01)


def test_the_demos_market_booms_and_then_busts():
    played = SyntheticMarket().prices(BOOK_MONTH, LAST_MONTH).series
    prices = next(series.values for series in played if series.name == LONDON)
    assert prices.min() * 1.1 < prices[0] < prices.max() / 1.1
    assert prices.argmax() < prices.argmin()


@pytest.mark.parametrize(
    ("view", "shown", "charts"),
    [
        ("", "House prices", 0),
        ("portfolio", "New months", 2),
        ("portfolio/synthetic", "Loans referred for a valuation", 2),
        ("portfolio/synthetic/S00000001", "a factor of", 0),
        ("viability", "Today", 2),
        ("guarantees", "Volatility up a point", 2),
        ("guarantees", "In ten instalments", 2),
        ("affordability", "most affordable first", 1),
        ("schemes", "Unrealised surplus", 0),
        ("events", "Indicative target from", 0),
    ],
)
def test_every_view_has_figures_with_their_version_on_a_narrow_screen(demo, page, view, shown, charts):
    page.set_viewport_size({"width": 360, "height": 700})
    page.goto(f"{demo.address}#/{view}")
    expect(page.locator("main")).to_contain_text(shown)
    expect(page.locator(".chart .plot-container")).to_have_count(charts)
    assert all(re.search(r"ersion \d+", text) for text in page.locator("section footer").all_inner_texts())
    assert not re.search(r"undefined|NaN|null|\[object", page.inner_text("main"))
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_figures_do_not_wait_for_the_chart_library_which_is_asked_for_again(demo, page):
    held = []
    page.goto("about:blank")
    page.route("**/plotly.js", lambda route: held.append(route), times=1)
    with page.expect_request("**/plotly.js"):
        page.goto(f"{demo.address}#/viability", wait_until="commit")
    expect(page.locator("main")).to_contain_text("Indicative target")
    expect(page.locator(".chart .plot-container")).to_have_count(0)
    held[0].abort()
    expect(page.locator(".chart .plot-container")).to_have_count(2)


@pytest.mark.parametrize("drawn", [True, False], ids=["after the first view", "before the first view"])
def test_it_works_by_keyboard(demo, page, drawn):
    page.goto("about:blank")
    if not drawn:
        page.route("**/live", lambda _: None, times=1)  # Its first message is what draws the first view.
    page.goto(f"{demo.address}#/events")
    if drawn:
        expect(page.locator("h1")).to_have_text("Events")
    for key in ("Tab", "Tab", "Tab", "Tab", "Enter"):
        page.keyboard.press(key)
    expect(page.locator("h1")).to_have_text("synthetic")
    page.keyboard.press("Tab")
    page.keyboard.type("nobody\n")
    expect(page.locator("main")).to_contain_text("no loan with that id")


def test_a_tick_moves_a_number_with_no_reload_even_after_a_restart(demo, page, tmp_path):
    def tick(price):
        run(demo.env, "publish", "--series", LONDON, "--period", "2030-12", "--value", price, "--link", "never")

    def price(period):
        found = run(demo.env, "get", "series", LONDON, "--json").json["observations"]
        return next(each["value"] for each in found if each["period"] == period)

    name, then = "<script>alert(1)</script>", price("2030-10")
    book = write(tmp_path, "book.csv", "id,area_code,valuation,valuation_date,balance\nA,E12000007,100000,2030-10,1\n")
    run(demo.env, "load", book, "--portfolio", name)
    page.goto(demo.address)
    page.get_by_role("group", name="Table by portfolio").get_by_role("link", name=name).click()
    expect(page.locator("h1")).to_have_text(name)
    page.evaluate("window.notReloaded = true")
    page.fill("#loan", "half typed")
    tick(then * 1.1)
    expect(figure(page, "Indexed value")).to_have_text("£110,000")
    next(
        child for child in psutil.Process(demo.pid).children(recursive=True) if child.cmdline()[-1:] == ["gateway"]
    ).kill()
    expect(page.locator("#connection")).to_have_text("Disconnected")
    tick(then * 0.95)
    expect(figure(page, "Indexed value")).to_have_text("£95,000")
    expect(page.locator("#connection")).to_have_text("Live")
    assert (page.evaluate("window.notReloaded"), page.input_value("#loan")) == (True, "half typed")


def test_a_failure_is_shown_in_place_of_the_figures_and_the_rest_can_be_reached(demo, page):
    settings = Settings(brokers=demo.env["HOUSETICK_BROKERS"], prefix=demo.env["HOUSETICK_PREFIX"])

    def store_unreadable(body):
        bodies = dict.fromkeys([("policy", "broken"), ("scheme", "broken"), ("scenario", "broken")], body)
        with ThreadPoolExecutor(1) as pool:
            pool.submit(with_bus, lambda bus: define(Journal(bus), bodies), settings).result()

    store_unreadable("[]")
    for view, also_shown in (
        ("", "Failed"),
        ("portfolio/synthetic", "synthetic"),
        ("viability/broken", "synthetic"),
        ("schemes", "Unrealised surplus"),
    ):
        page.goto(f"{demo.address}#/{view}")
        expect(page.locator("main")).to_contain_text("failed at version")
        expect(page.locator("main")).to_contain_text(also_shown)
    expect(page.locator("#banner")).to_contain_text("has failed")
    store_unreadable(None)
    expect(page.locator("#banner")).not_to_contain_text("has failed")


def test_the_viability_view_has_the_papers_colours_and_an_appraisal_only_for_a_site(demo, page, tmp_path):
    page.goto("about:blank")  # Otherwise the view of an earlier test stays until this one is drawn.
    page.set_viewport_size({"width": 1280, "height": 900})
    page.goto(f"{demo.address}#/viability/synthetic")
    expect(page.locator("main")).to_contain_text("There is no appraisal")
    matrix = page.get_by_role("img", name="Targets by change in house prices")
    expect(matrix.locator(".annotation-text")).to_have_text(["Under 5%", "55% and over", "Base", "Today"])
    blue, green, yellow = "#9cc3e6", "#a3d9a5", "#ffe97a"
    # The rows are costs from -20% to +50%, and the columns are prices from -20% to +60%, each in steps of two.
    for (row, column), colour in {(35, 0): blue, (0, 40): green, (10, 10): yellow, (16, 19): None}.items():
        painted = (
            f"chart => chart.data.filter(t => t.showscale === false && t.z[{row}][{column}]).map(t => t.colorscale)"
        )
        assert matrix.evaluate(painted) == ([[[0, colour], [1, colour]]] if colour else [])
    for label, colour in (("Under 5%", blue), ("55% and over", green), ("Base", yellow)):
        expect(page.locator(".key .band", has_text=label)).to_have_css(
            "background-color", f"rgb{tuple(bytes.fromhex(colour[1:]))}"
        )

    run(demo.env, "apply", EXAMPLES / "benchmark-site.toml")
    page.goto(f"{demo.address}#/viability/benchmark-site")
    threshold = page.get_by_role("row", name="Threshold land value").get_by_role("cell")
    expect(threshold).to_have_text(["Threshold land value", "£720,000", "£720,000"])
    figures = "series,period,value\nhalifax,2011-12,636.3\nbcis,2011-12,324.1\nland,2011-12,725000\n"
    run(demo.env, "publish", write(tmp_path, "figures.csv", figures))
    # The premium is 120,000, and land is 720,000 at its step and 725,000 at its figure.
    expect(threshold).to_have_text(["Threshold land value", "£720,000", "£720,000", "£840,000", "£845,000"])
    printed = run(demo.env, "get", "target", "benchmark-site").out
    in_the_terminal = printed[printed.index("  Market sales") : printed.index("  Tipping point")].splitlines()
    on_the_desk = page.get_by_role("group", name="Table by line").locator("tbody tr").all_inner_texts()[5:-1]
    assert [row.replace("£", "").split()[-4:] for row in on_the_desk] == [row.split()[-4:] for row in in_the_terminal]
    run(demo.env, "remove", "policy", "benchmark-site")


def test_a_limit_that_is_not_being_measured_is_not_shown_as_green(demo, page, tmp_path):
    limit = '[limit.brokers]\nkind = "concentration"\nwhere = "Broker = Y"\namber_pct = 5\nred_pct = 9\n'
    run(demo.env, "apply", write(tmp_path, "limit.toml", limit))
    page.goto(f"{demo.address}#/portfolio/synthetic")
    expect(page.get_by_role("row", name="brokers").locator(".pill")).to_have_text("Not measured")
    assert re.search(r"brokers +not measured", housetick("get", "risk", "synthetic", env=demo.env).out)
    run(demo.env, "remove", "limit", "brokers")


def test_empty_and_stale_states_say_so(page, system, demo):
    system.start("gateway", HOUSETICK_FEED_DUE_DAYS='{"rates": 1e-9}')
    other = page.context.new_page()
    other.goto(f"http://127.0.0.1:{system.ports['gateway']}/")
    expect(other.locator("main")).to_contain_text("Nothing has been published")
    for view in ("Portfolios", "Viability", "Guarantees", "Affordability", "Schemes"):
        other.get_by_role("link", name=view).click()
        expect(other.locator("h1")).to_have_text(view)
        expect(other.locator(".empty")).to_contain_text("has been")
    run(system.env, "publish", "--series", "my-rate", "--period", "2020-01", "--value", 1)
    expect(other.locator("#banner")).to_contain_text("The rates feed is overdue")
    assert http_get(system.ports["gateway"], "/api/GetStatus", headers={"Host": "elsewhere.invalid"}).status_code == 403
    other.close()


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
