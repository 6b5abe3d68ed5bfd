"""A seeded run of releases, loan changes and mistakes, under faults. `make chaos` runs a long one."""

import argparse
import os
import random
import signal
import subprocess
import sys
import tempfile
import threading
import warnings
from collections import Counter, deque
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from datetime import date
from functools import partial
from pathlib import Path

import numpy as np

from housetick.client import Action, Client, Loan, LoanChange
from housetick.contracts.errors import NotFoundError, UnavailableError
from housetick.contracts.portfolio import Valuation
from housetick.readers.indices.layouts import read_path
from housetick.streaming.journal.entries import ENTRY_KINDS, Undo
from housetick.streaming.journal.journal import Journal
from housetick.streaming.journal.ledger import Ledger
from housetick.streaming.journal.releasing import Releaser
from housetick.streaming.journal.timeline import Timeline
from housetick.streaming.kafka import avro, topics
from tests.chaos import world
from tests.chaos.checker import Evidence, problems_in
from tests.support.kafka import embedded
from tests.support.markets import figures, offer, write
from tests.support.system import System, eventually

FAULTS = (
    "kill",
    "freeze",
    "kill_publisher",
    "race",
    "resize",
    "restart_broker",
    "undo",
    "held_book",
    "kill_in_snapshot",
    "kill_in_fold",
)
WEIGHTS = (22, 26, 12, 12, 8, 4, 10, 6, 5, 5)


def until_done(attempt):
    """Every write here is safe to make again."""

    def tried():
        with suppress(UnavailableError):
            return [attempt()]

    return eventually(tried, 180)[0]


class Run:
    def __init__(self, system, seed, services=("gateway", "clock", "portfolio"), broker=None, **starting):
        self.system, self.seed, self.broker = system, seed, broker
        self.random, self.rng = random.Random(seed), np.random.default_rng(seed)
        self.book, self.releases, self.changing = world.loans(self.rng, [f"L{at}" for at in range(2000)]), 0, []
        self.pool = ThreadPoolExecutor(64)
        self.clients = [Client(system.settings.gateway, timeout=180) for _ in range(2)]
        system.start(*services, **starting)
        self.publish(self.next_file())
        system.run("apply", write(system.folder, "limit.toml", world.LIMIT))
        self.version = system.run(
            "load", write(system.folder, "book.csv", self.book.to_csv()), "--portfolio", "p", "--json"
        ).json["version"]
        self.streams = [self.collect(self.clients[0].watch_valuation("p", 0))]
        self.streams += [self.collect(client.watch_limits("p", "0")) for client in self.clients]

    def collect(self, stream):
        seen = []
        threading.Thread(target=lambda: deque(map(seen.append, stream), 0), daemon=True).start()
        return seen

    def next_file(self):
        self.releases += 1
        return write(
            self.system.folder,
            f"release-{self.releases - 1}.csv",
            world.release(self.seed, self.releases - 1).to_csv(index=False),
        )

    def publish(self, offered):
        offered = read_path(offered) if isinstance(offered, Path) else offered
        outcome = until_done(lambda: self.system.on_bus(lambda bus: Releaser(Timeline(Journal(bus))).publish(offered)))
        assert outcome.verdict != "held", outcome
        self.version = outcome.version

    def work(self, fault):
        """The fault comes while a release and some loan changes are in flight. No loan is changed twice."""
        number = len(self.changing)
        new = world.loans(self.rng, [f"N{number}-{at}" for at in range(5)])
        loans = (
            Loan(name, row.balance, row.valuation, date.fromisoformat(row.valuation_date), row.postcode)
            for name, row in new.iterrows()
        )
        changes = [
            *(LoanChange("p", Action.UPSERT, loan=loan) for loan in loans),
            LoanChange("p", Action.REDEEM, f"L{number}"),
        ]
        self.changing.append((changes, self.pool.submit(until_done, lambda: self.clients[0].change_loans(changes))))
        self.publish(self.next_file())
        fault()
        self.publish(self.next_file())

    def settle(self):
        versions = [done.result() for _, done in self.changing]
        return until_done(lambda: self.clients[0].valuation("p", max([self.version, *versions])))

    def kill(self):
        name = self.random.choice(sorted(self.system.children))
        self.work(lambda: self.system.kill(name))
        self.system.start(name, wait=False)

    def freeze(self):
        """With another copy to take over, it stays frozen until that one has."""
        child = self.system.children[name := self.random.choice(sorted(self.system.children))]
        self.work(lambda: child.signal(signal.SIGSTOP))
        if name.startswith("portfolio") and len(self.workers()) > 1:
            self.settle()
        child.signal(signal.SIGCONT)

    def kill_publisher(self):
        def half_way():
            file, env = self.next_file(), os.environ | self.system.env | {"TICKS_SENT": str(self.random.randint(1, 3))}
            del env["HOUSETICK_GATEWAY"]  # The command must write to Kafka itself.
            ran = subprocess.run([sys.executable, "-m", "tests.chaos.faulty", "die-half-way", "publish", file], env=env)
            assert ran.returncode == -signal.SIGKILL
            self.publish(file)

        self.work(half_way)

    def kill_in_snapshot(self):
        self.kill_clock_as_it_writes("snapshots.landmarks")

    def kill_in_fold(self):
        self.kill_clock_as_it_writes("book.")

    def kill_clock_as_it_writes(self, topic):
        """It dies just after a write to the topic, and before the snapshot that would name what it wrote."""
        system = self.system
        system.kill("clock")
        system.start("clock", wait=False, program=("tests.chaos.faulty", "die-after-writing"), TOPIC=topic)
        clock = system.children["clock"]
        while clock.exit_code is None:
            self.work(lambda: None)
            _changes, made = self.changing[-1]
            eventually(lambda made=made: made.done() or clock.exit_code is not None)
        assert clock.exit_code == -signal.SIGKILL, clock.last_words(30)
        system.kill("clock")
        system.start("clock", wait=False)

    def race(self):
        """Two publishers have the same file, and a third has other news for the same feed."""

        def together():
            file = self.next_file()
            list(self.pool.map(self.publish, [file, file, offer(figures(f"other/{self.releases}", [1]))]))

        self.work(together)

    def workers(self):
        return sorted(name for name in self.system.children if name.startswith("portfolio"))

    def resize(self):
        spare = sorted({"portfolio", "portfolio#2", "portfolio#3"} - set(self.workers()))
        if len(spare) == 2 or (spare and self.random.random() < 0.4):
            self.work(lambda: self.system.start(spare[0], wait=False))
        else:
            self.work(self.system.children.pop(self.random.choice(self.workers())).stop)

    def restart_broker(self):
        def restart():
            self.broker.child.signal(self.random.choice([signal.SIGKILL, signal.SIGTERM]))
            self.broker.child.stop(30)
            self.broker.start()
            self.broker.wait_until_listening()

        self.work(restart)

    def undo(self):
        """Wrong figures or a wrong book go live, and other work lands on top. A service dies as they are undone."""
        self.settle()
        if self.random.random() < 0.5:
            price = self.random.choice([170_000, 180_000, 220_000, 230_000])
            self.publish(world.wrong_offer(price))
        else:
            self.load_wrong_book(scale=self.random.choice([0.8, 1.25]))
        self.work(lambda: None)
        name = self.random.choice(sorted(self.system.children))
        putting_right = self.pool.submit(self.put_right)
        self.system.kill(name)
        self.system.start(name, wait=False)
        putting_right.result()

    def held_book(self):
        """A tape in pence is held while a service dies. It is then dropped, or else accepted and undone."""
        self.settle()
        held = self.load_wrong_book(scale=100)
        assert held.verdict == "held"
        self.kill()
        if self.random.random() < 0.5:
            with suppress(NotFoundError):  # A first try that seemed to fail has accepted it.
                until_done(lambda: self.clients[0].accept(held.id))
        self.put_right()

    def load_wrong_book(self, scale):
        tape = write(self.system.folder, f"book-{scale}.csv", world.scaled(self.book, scale).to_csv())
        with warnings.catch_warnings(action="ignore"):
            return until_done(lambda: self.clients[0].load("p", tape))

    def put_right(self):
        """A write that seemed to fail may have been made, even twice, so the history says what is left to do."""
        client = self.clients[0]

        def attempt():
            for held in client.releases(only_held=True).releases:
                client.drop(held.id)
            for item in list(client.history(kinds=("release", "book"))):
                if item.source.startswith(("wrong-", "book-")) and item.undone_at is None:
                    client.undo(item.version)
            return client.status().version

        self.version = until_done(attempt)

    def suffer(self, faults, say=lambda _: None):
        """Each kind comes once, and then at random. Faults overlap with recovery from the two before."""
        counts = Counter()
        for number, fault in enumerate([*FAULTS, *self.random.choices(FAULTS, WEIGHTS, k=faults)][:faults], start=1):
            say(f"{number}: {fault}")
            getattr(self, fault)()
            counts[fault] += 1
            if number % 3 == 0:
                self.settle()
            for name, child in self.system.children.items():
                assert child.exit_code is None, f"{name} stopped by itself:\n{child.last_words(30)}"
        return counts

    def evidence(self):
        self.settle()
        self.publish(self.next_file())
        last, client, ledger = self.settle(), self.clients[0], Ledger()
        sequence = client.risk("p", last.version).sequence
        eventually(
            lambda: (
                self.streams[0][-1].version == last.version and all(len(seen) >= sequence for seen in self.streams[1:])
            )
        )
        written = [avro.decode(record.value, *ENTRY_KINDS) for record in self.system.records(topics.JOURNAL)]
        entries = [entry for entry in written if ledger.take(entry)]
        results = self.system.records(topics.results("portfolio"))
        found = Evidence(
            self.seed,
            self.book,
            entries,
            [avro.decode(record.value, LoanChange) for record in self.system.records(topics.LOAN_CHANGES)],
            self.releases,
            [(change, done.result()) for changes, done in self.changing for change in changes],
            [avro.decode(record.value, Valuation) for record in results if record.key == b"valuation/p"],
            {loan.loan_id: loan.indexed_value for loan in client.loans("p", ledger.version)},
            self.streams[0],
            self.streams[1:],
        )
        for client in self.clients:
            client.close()
        return found


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--faults", type=int, default=200)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--small-book-loans", type=int, default=0, help="2000 or more keeps the book on one worker.")
    given = parser.parse_args()
    with (
        tempfile.TemporaryDirectory() as folder,
        embedded(Path(folder, "kafka")) as broker,
        System(broker.address, Path(folder), small_book_loans=given.small_book_loans) as system,
    ):
        run = Run(system, given.seed, broker=broker)
        counts = run.suffer(given.faults, partial(print, flush=True))
        problems = problems_in(evidence := run.evidence())
    print(f"Faults: {dict(counts)}. Versions: {len(evidence.entries)}. Releases: {evidence.releases}.")
    print(
        f"Undos: {sum(isinstance(entry, Undo) for entry in evidence.entries)}. "
        f"Acknowledged changes: {len(evidence.acknowledged)}. Totals: {len(evidence.published)}. Events: "
        f"{len(evidence.subscribers[0])}."
    )
    print("\n".join(problems) or "Every promise held.")
    sys.exit(bool(problems))


if __name__ == "__main__":
    main()
