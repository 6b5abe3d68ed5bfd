"""The desk in a real browser, with the few ways of reading it that its tests need."""

import csv
import io
import re
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.support.browser import a_page
from tests.support.system import housetick

DESK_SIZE = {"width": 1280, "height": 900}
PHONE_SIZE = {"width": 360, "height": 700}
_IS_SETTLED = """() => document.querySelector("h1")
    && !document.querySelector("[aria-busy=true]")
    && [...document.querySelectorAll(".chart")].every((chart) => chart.data)"""
_TWO_FRAMES = "new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(() => setTimeout(done))))"


def in_a_thread(function, *arguments, **keywords):
    """Playwright keeps an event loop running in the test's own thread, so nothing else can start one there."""
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(function, *arguments, **keywords).result()


def number_in(text):
    return float(re.sub(r"[^\d.-]", "", text))


class Desk:
    def __init__(self, page, address, env):
        self.page = page
        self.address = address
        self.env = env
        self.faults = []
        self.requests = []
        page.on("pageerror", lambda error: self.faults.append(error))
        page.on("dialog", lambda dialog: self.faults.append(dialog))
        page.on("request", lambda request: self.requests.append(request.url))

    def run(self, *arguments, code=0):
        """Run a command on the system that the desk shows."""
        ran = in_a_thread(housetick, *arguments, env=self.env)
        assert ran.code == code, ran.err
        return ran

    def open(self, view, size=DESK_SIZE):
        """Load the page afresh at a view, and wait for everything in it."""
        self.page.goto("about:blank")
        self.page.set_viewport_size(size)
        self.page.goto(f"{self.address}#/{view}")
        self.settle()

    def go(self, view):
        """Go to a view within the page, as a link does."""
        self.page.goto(f"{self.address}#/{view}")
        self.settle()

    def settle(self):
        """Wait until nothing is loading. One answer may lead to another question, or to a fuller address."""
        settled_at = None
        while settled_at != self.page.url or not self.page.evaluate(_IS_SETTLED):
            expect(self.page.locator("h1")).to_be_visible()
            expect(self.page.locator("[aria-busy=true]")).to_have_count(0)
            expect(self.page.locator(".chart:not(.js-plotly-plot)")).to_have_count(0)
            settled_at = self.page.url
            self.page.evaluate(_TWO_FRAMES)

    def follow(self, link):
        """Click a link, and wait for what it leads to."""
        left = self.page.url
        link.click()
        expect(self.page).not_to_have_url(left)
        self.page.evaluate(_TWO_FRAMES)
        self.settle()

    @property
    def main(self):
        return self.page.locator("main")

    @property
    def dialog(self):
        return self.page.get_by_role("dialog")

    def card(self, title):
        return self.page.locator("section.card", has=self.page.get_by_role("heading", name=title, exact=True))

    def figure(self, label):
        return self.page.locator(f'dt:text-is("{label}") + dd').first

    def link(self, name):
        return self.main.get_by_role("link", name=name, exact=True).first

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def field(self, label):
        return self.page.get_by_label(label, exact=True)

    def table(self, name):
        return self.page.get_by_role("table", name=name, exact=True)

    def cells(self, table, first_cell):
        """Return the cells of the row that starts with some text."""
        starts_with_it = self.page.locator("td:first-child", has_text=re.compile(f"^{re.escape(first_cell)}$"))
        return self.table(table).locator("tr", has=starts_with_it).locator("td")

    def rows(self, table):
        """Return the text of each cell of a table's body."""
        read = "table => [...table.tBodies[0].rows].map((row) => [...row.cells].map((cell) => cell.innerText.trim()))"
        return self.table(table).evaluate(read)

    def loans_listed(self):
        """Return the number of loans that pass the filters of a list."""
        return number_in(self.page.locator(".count strong").first.inner_text())

    def chart(self, description):
        return self.page.get_by_role("img", name=description)

    def traces(self, description):
        """Return what Plotly has drawn in a chart."""
        return self.chart(description).evaluate("chart => chart.data")

    def bar_lengths(self, table):
        """Return each row's bar's length on the screen, as a share of the longest. One that goes left is negative."""
        read = """table => [...table.tBodies[0].querySelectorAll(".track")].map((track) => {
            const box = track.firstElementChild?.getBoundingClientRect();
            return box ? [box.left, box.width] : null;
        })"""
        bars = self.table(table).evaluate(read)
        zero = max(left for left, _width in filter(None, bars))
        longest = max(width for _left, width in filter(None, bars))
        return [0 if not bar else bar[1] / longest * (-1 if bar[0] < zero - 1 else 1) for bar in bars]

    def download(self, button):
        """Click a button, and return the file that it saves."""
        with self.page.expect_download() as saving:
            button.click()
        return saving.value

    def downloaded_rows(self, button):
        return list(csv.reader(io.StringIO(self.download(button).path().read_text("utf-8-sig"))))

    def choose_file(self, path):
        self.page.locator(".drop-zone input").set_input_files(path)

    def calls(self):
        """Return the names of the RPCs that the page has made."""
        return [re.search(r"/api/(\w+)", url)[1] for url in self.requests if "/api/" in url]

    def serious_faults_of_access(self):
        violations = Axe().run(self.page).response["violations"]
        return [
            (violation["id"], [node["html"][:200] for node in violation["nodes"][:3]])
            for violation in violations
            if violation["impact"] in ("serious", "critical")
        ]


def wait_for_two_beats(desk):
    """Wait on a stream of the test's own, for as long as a page that asked again at every beat would take to."""
    desk.page.evaluate("""new Promise((done) => {
        const stream = new EventSource("desk/updates");
        let beats = 0;
        stream.addEventListener("beat", () => {
            beats += 1;
            if (beats === 2) {
                stream.close();
                done();
            }
        });
    })""")


@contextmanager
def a_desk(address, env):
    """Open a browser on a gateway. On leaving, check that no script failed, and that no other host was asked."""
    with a_page(ignore_https_errors=True, timezone_id="UTC") as page:
        desk = Desk(page, address, env)
        yield desk
        assert desk.faults == []
        assert [url for url in desk.requests if not url.removeprefix("blob:").startswith(address)] == []
