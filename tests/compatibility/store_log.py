"""Store a small log with every kind of entry, for later releases to open."""

import json
import tempfile
from pathlib import Path

from housetick.client import Action, LoanChange
from housetick.registry import PROCESSORS
from housetick.streaming.kafka import topics
from tests.support.markets import BOOK_CSV, INDEX_CSV, write
from tests.support.system import System, eventually

HERE = Path(__file__).parent
EXAMPLES = HERE.parents[1] / "examples"
DEFINITIONS = """
[limit.high]
kind = "negative_equity"
amber_pct = 1
red_pct = 2
[scenario.fall]
shock_pct = -20
[affordability.a]
profile = "uk"
areas = ["E12000007"]
income = 50000
council_tax = 1000
rate_pct = 4
expected_growth_pct = 2
[scheme.s]
area = "E12000007"
value = 200000
value_date = "2020-01"
cost = 180000
share_pct = 50
rent_rate_pct = 2
mortgage_rate_pct = 5
borrowing_rate_pct = 5
"""


def fill(system):
    def run(*arguments):
        return system.run(*arguments, "--json")

    folder = system.folder
    system.start("+".join(("gateway", "clock", *PROCESSORS)))
    run("day", "2020-04-01")
    run(
        "publish",
        write(folder, "index.csv", INDEX_CSV),
        write(folder, "places.csv", "sector,district_code\nYO1 7,E06000014\n"),
    )
    for file in ("york", EXAMPLES / "basis.toml", write(folder, "more.toml", DEFINITIONS)):
        run("apply", file)
    book = write(folder, "book.csv", BOOK_CSV + "bad,,,,,\n")
    for _ in range(2):
        version = run("load", book, "--portfolio", "p", "--skip-bad-rows", "--rejects", folder / "rejects.csv").json[
            "version"
        ]
    system.client.valuation("p", version)
    run("prune", "--keep", 0)
    run("load", EXAMPLES / "equity-release.csv", "--portfolio", "lifetime", "--equity-release")
    held = [
        run("publish", "--series", "ukhpi/W92000004/all", "--period", "2020-04", "--value", value) for value in (1, 2)
    ]
    run("releases", "drop", json.loads(held[0].out)["releases"][0]["id"])
    system.send(topics.LOAN_CHANGES, b"rubbish")
    version = system.client.change_loans([LoanChange("p", Action.REDEEM, "B")])
    eventually(lambda: all(each.version == version for each in system.client.status().services))


def store_log(brokers, destination):
    with tempfile.TemporaryDirectory() as scratch, System(brokers, Path(scratch), shards=2) as system:
        fill(system)
        backup = system.run("backup", destination)
        assert backup.code == 0, backup.err
