"""Publish the synthetic market and load a book. This runs on housetick 0.1, and so imports its modules."""

import asyncio
import sys

from housetick.bus.books import write_book
from housetick.bus.connection import connect
from housetick.bus.journal import Journal
from housetick.bus.releasing import Releaser
from housetick.bus.timeline import Timeline
from housetick.local.synthetic import BOOK_MONTH, FIRST_MONTH, SyntheticMarket
from housetick.settings import load_settings


async def main(loans):
    market = SyntheticMarket(districts_a_region=30)
    async with connect(load_settings()) as bus:
        journal = Journal(bus)
        releaser = Releaser(Timeline(journal))
        await releaser.publish(market.geography())
        await releaser.publish(market.prices(FIRST_MONTH, BOOK_MONTH))
        await write_book(journal, "book", market.book(loans), 0, "synthetic")


if __name__ == "__main__":
    asyncio.run(main(int(sys.argv[1])))
