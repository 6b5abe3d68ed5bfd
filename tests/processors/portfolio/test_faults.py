"""Any process can be killed or frozen, and the same answer comes back."""

import signal
from dataclasses import replace

from housetick.client import Action, LoanChange
from housetick.operations.demo.synthetic import BOOK_MONTH, FIRST_MONTH, SyntheticMarket
from housetick.processors.portfolio.operations.valued_book import value_book
from housetick.streaming.journal.books import write_book
from housetick.streaming.journal.journal import Journal
from housetick.streaming.journal.releasing import Releaser
from housetick.streaming.journal.timeline import Timeline
from housetick.streaming.kafka import topics
from tests.support.kafka import embedded
from tests.support.markets import market
from tests.support.system import Listener, System, eventually, http_get

SYNTHETIC = SyntheticMarket(1)
BOOK = SYNTHETIC.book(20_000)


def publish(system, first, last):
    async def release(bus):
        return await Releaser(Timeline(Journal(bus))).publish(SYNTHETIC.prices(first, last))

    return system.on_bus(release).version


def load(system):
    publish(system, FIRST_MONTH, BOOK_MONTH)
    return system.on_bus(lambda bus: write_book(Journal(bus), "p", BOOK, changes_from=0, source="synthetic"))


def from_files(months, version, book=BOOK):
    """Return the valuation that the running system should give after so many months' releases."""
    prices = market(SYNTHETIC.prices(FIRST_MONTH, BOOK_MONTH + months))
    return replace(value_book("p", book, prices).totals, version=version)


def test_each_service_killed_in_turn_loses_nothing(system):
    system.start("gateway", "clock", "portfolio")
    watcher = Listener(system.client.watch_valuation("p", load(system) - 1))
    expected = [from_files(months=0, version=2)]
    for month, name in enumerate(("portfolio", "gateway", "clock"), start=1):
        system.kill(name)
        expected.append(from_files(month, publish(system, BOOK_MONTH + month, BOOK_MONTH + month)))
        system.start(name)
        assert system.client.valuation("p", expected[-1].version) == expected[-1]
    version = system.client.change_loans([LoanChange("p", Action.REDEEM, "S00000001")])
    assert watcher.take(5) == [*expected, from_files(3, version, BOOK[1:])]


def test_two_workers_give_the_totals_of_one_and_a_frozen_one_does_no_harm(system):
    copies = ("portfolio", "portfolio#2")
    system.start("gateway", *copies, HOUSETICK_SMALL_BOOK_LOANS="0")
    assert system.client.valuation("p", load(system)) == from_files(months=0, version=2)
    held = [system.metrics(name)["housetick_worker_loans", "portfolio"] for name in copies]
    assert sum(held) == BOOK.height
    assert min(held) > 0

    watcher = Listener(system.client.watch_valuation("p", 2))
    for month, name in enumerate(copies, start=1):
        system.children[name].signal(signal.SIGSTOP)
        version = publish(system, BOOK_MONTH + month, BOOK_MONTH + month)
        assert watcher.next() == from_files(month, version)
        system.children[name].signal(signal.SIGCONT)
    version = publish(system, BOOK_MONTH + 3, BOOK_MONTH + 3)
    assert watcher.next() == from_files(3, version)


def test_services_outlast_a_broker_that_is_killed(tmp_path):
    with embedded(tmp_path / "kafka") as broker, System(broker.address, tmp_path) as system:
        system.start("gateway+clock", "portfolio")
        before = system.client.valuation("p", load(system))
        broker.child.signal(signal.SIGKILL)
        broker.child.stop()
        eventually(lambda: http_get(system.ports["gateway+clock"], "/readyz").status_code != 200)
        broker.start()
        eventually(lambda: system.is_ready("gateway+clock") and system.is_ready("portfolio"))
        assert system.client.valuation("p") == before
        version = publish(system, BOOK_MONTH + 1, BOOK_MONTH + 1)
        assert system.client.valuation("p", version) == from_files(1, version)
        assert len((tmp_path / "portfolio.log").read_text().splitlines()) < 10


def test_an_unreadable_journal_entry_stops_the_service_with_a_clear_error(system):
    system.send(topics.JOURNAL, b"rubbish")
    system.start("portfolio", wait=False)
    child = system.children["portfolio"]
    assert eventually(lambda: child.exit_code) == 1
    assert "journal, offset 0: the entry cannot be read" in child.last_words()
    assert "Traceback" not in child.last_words(100)
