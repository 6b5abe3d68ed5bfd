"""How long a reader of the desk waits, beside a gRPC client that asks for the same, and what an idle page downloads.

The book is synthetic. Each round publishes a month's prices with the book's page open, and then opens the page afresh.
The browser is headless Chromium, on the same cores as the system.
"""

import argparse
import asyncio
import shutil
import time
from statistics import median

from live import PORT_BASE, a_stack, seconds, visiting
from playwright.async_api import async_playwright

from housetick.operations.demo.synthetic import BOOK_MONTH, FIRST_MONTH, SyntheticMarket
from housetick.streaming.journal.books import write_book

BOOK_PAGE = f"http://127.0.0.1:{PORT_BASE + 2}/#/portfolio/book"
SHOWS_VERSION = "(version) => document.querySelector('.card > footer')?.textContent.endsWith(`version ${version}`)"
IDLE_SECONDS = 60


async def until(page, condition, argument=None):
    """The desk's content policy forbids the script that Playwright's own waiting would run."""
    while not await page.evaluate(condition, argument):
        await asyncio.sleep(0.02)


async def until_settled(page):
    await until(page, "() => document.querySelector('.chart')?.data && !document.querySelector('[aria-busy=true]')")


async def idle_bytes(page):
    sizes = []
    session = await page.context.new_cdp_session(page)
    session.on("Network.dataReceived", lambda event: sizes.append(event["dataLength"]))
    await session.send("Network.enable")
    await page.reload()
    await until_settled(page)
    sizes.clear()
    await asyncio.sleep(IDLE_SECONDS)
    return sum(sizes)


async def measure(stack, page, loans, rounds):
    synthetic = SyntheticMarket(districts_a_region=30)
    times = {name: [] for name in ("release by gRPC", "release on the page", "chart", "opening", "asking by gRPC")}
    async with visiting(stack) as (journal, releaser, client):
        await releaser.publish(synthetic.geography())
        await releaser.publish(synthetic.prices(FIRST_MONTH, BOOK_MONTH))
        version = await write_book(journal, "book", synthetic.book(loans), changes_from=0, source="synthetic")
        await client.valuation("book", version)
        await page.goto(BOOK_PAGE)
        await until_settled(page)
        for month in range(1, rounds + 1):
            offer = synthetic.prices(BOOK_MONTH + month, BOOK_MONTH + month)
            start = time.perf_counter()
            version = (await releaser.publish(offer)).version
            await client.valuation("book", version)
            times["release by gRPC"].append(time.perf_counter() - start)
            await until(page, SHOWS_VERSION, version)
            times["release on the page"].append(time.perf_counter() - start)
            await until_settled(page)
            times["chart"].append(time.perf_counter() - start)

            await page.goto("about:blank")
            start = time.perf_counter()
            await page.goto(BOOK_PAGE, wait_until="commit")
            await until(page, SHOWS_VERSION, version)
            times["opening"].append(time.perf_counter() - start)
            await until_settled(page)
            times["asking by gRPC"].append(await seconds(client.valuation("book", version)))

    middle = {name: median(its_times) for name, its_times in times.items()}
    print(f"{loans:,} loans. A release reaches a gRPC client in {middle['release by gRPC']:.2f} s.")
    for name, what in (("release on the page", "the page's headlines"), ("chart", "every card, with the value chart,")):
        print(f"It reaches {what} in {middle[name]:.2f} s, {middle[name] / middle['release by gRPC']:.1f} x that.")
    print(f"Opening the page takes {middle['opening']:.2f} s, and one call {middle['asking by gRPC'] * 1000:.0f} ms.")
    print(f"An idle page downloads {await idle_bytes(page) * 3600 / IDLE_SECONDS / 1000:.0f} kB an hour.")


async def in_a_browser(stack, options):
    program = shutil.which("chromium-headless-shell") or shutil.which("chromium")
    async with async_playwright() as playwright:
        browser = await playwright.chromium.launch(executable_path=program)
        await measure(stack, await browser.new_page(), options.loans, options.rounds)
        await browser.close()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--loans", type=int, default=1_000_000)
    parser.add_argument("--rounds", type=int, default=7)
    options = parser.parse_args()
    with a_stack() as stack:
        asyncio.run(in_a_browser(stack, options))


if __name__ == "__main__":
    main()
