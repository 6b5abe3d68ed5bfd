import asyncio
import json
from dataclasses import replace
from datetime import date
from operator import attrgetter

import pytest

from housetick.client import Action, Loan, LoanChange
from housetick.contracts.choices import Feed
from housetick.contracts.errors import NotFoundError
from housetick.operations.demo.synthetic import BOOK_MONTH, SyntheticMarket
from housetick.sequencer.checkpointing import keep_checkpoints
from housetick.streaming.journal.checkpoints import Checkpoints
from housetick.streaming.journal.releasing import Releaser
from housetick.streaming.journal.timeline import Timeline
from housetick.streaming.kafka import topics
from tests.support.markets import BOOK_CSV, INDEX_CSV, write
from tests.support.system import Listener, System, eventually

LIMIT = '[limit.high]\nkind = "above_ltv"\nltv_pct = 85\namber_pct = 10\nred_pct = 50\n'
CHANGE_BEFORE_ITS_BOOK = b'{"portfolio": "late", "action": "redeem", "loan_id": "A"}'


@pytest.fixture(scope="module")
def live(brokers, tmp_path_factory):
    with System(brokers, tmp_path_factory.mktemp("upkeep")) as system:
        system.start("gateway+clock+portfolio+hpi", HOUSETICK_FEED_DUE_DAYS='{"hpi": 1e-9}')
        system.run("publish", write(system.folder, "index.csv", INDEX_CSV))
        system.run("apply", write(system.folder, "limit.toml", LIMIT))
        yield system


def load(system, name, text=BOOK_CSV):
    return system.run("load", write(system.folder, "book.csv", text), "--portfolio", name, "--json").json["version"]


def letters(system):
    return system.run("dead-letters", "list", "--json").json["dead_letters"]


def test_status_and_dead_letters(live):
    live.send(topics.LOAN_CHANGES, CHANGE_BEFORE_ITS_BOOK, b"rubbish")
    eventually(lambda: len(letters(live)) == 2)
    first, second = letters(live)
    assert first["id"] == "loan-changes@0"
    assert 'no portfolio "late"' in first["reason"]
    eventually(lambda: live.client.status().dead_letters == 2)
    ran = live.run("status", "--check")
    assert ran.code == 1
    assert "The hpi feed is overdue." in ran.out
    assert "Dead letters: 2." in ran.out

    watched = Listener(live.client.watch_valuation("late", load(live, "late")))
    assert live.run("dead-letters", "replay", first["id"]).code == 0
    assert watched.next().loans == 2
    assert letters(live) == [second]

    live.run("dead-letters", "drop", "--all")
    assert letters(live) == []
    assert live.run("dead-letters", "drop", second["id"]).code == 2


def test_pruning_keeps_totals_and_refuses_loans(live):
    versions = [load(live, "p", BOOK_CSV.replace("100000\n", f"{balance}\n")) for balance in (1, 2, 3)]
    oldest = live.client.valuation("p", versions[0])
    # A book can be pruned only once the service has moved past it, so wait for the last.
    live.client.valuation("p", versions[-1])
    topics_before = live.on_bus(lambda bus: bus.topic_names())
    assert len(live.run("prune", "--keep", 0, "--dry-run", "--json").json["books"]) == 2
    assert [book["version"] for book in live.run("prune", "--keep", 1, "--json").json["books"]] == versions[:1]
    eventually(lambda: len(set(topics_before) - set(live.on_bus(lambda bus: bus.topic_names()))) == 1)
    assert live.client.valuation("p", versions[0]) == oldest
    with pytest.raises(NotFoundError, match="has been pruned"):
        live.client.loan("p", "A", versions[0])
    assert live.client.loan("p", "A", versions[1]).loan.balance == 2


def test_a_restored_backup_gives_the_same_results_and_cursors(live, brokers, tmp_path):
    def everything(system, version):
        valuations = [system.client.valuation("kept", earlier) for earlier in range(first, version + 1)]
        return (
            valuations,
            list(system.client.loans("kept", version)),
            Listener(system.client.watch_limits("kept", "0")).take(2),
        )

    first = load(live, "kept")
    # The first of these changes nothing, and must not undo the revision if it is met again.
    same = {"series": [{"name": "ukhpi/W92000004/all", "observations": [{"period": "2020-03", "value": 160_000}]}]}
    live.send(topics.submissions(Feed.HPI), json.dumps(same).encode())
    eventually(lambda: live.on_bus(lambda bus: bus.group_offset("hpi-publisher", topics.submissions(Feed.HPI))))
    live.run("publish", "--series", "ukhpi/W92000004/all", "--period", "2020-03", "--value", 170_000)
    version = live.client.change_loans([LoanChange("kept", Action.REDEEM, "B")])
    before = everything(live, version)
    assert live.run("backup", tmp_path / "backup", "--json").json["version"] == version
    assert "is not empty" in live.run("restore", tmp_path / "backup").err
    with System(brokers, tmp_path, shards=2) as restored:
        assert restored.run("restore", tmp_path / "backup", "--json").json["version"] == version
        restored.start("gateway+clock+portfolio+hpi")
        assert everything(restored, version) == before
        _valuations, _loans, limit_changes = before
        later = Listener(restored.client.watch_limits("kept", limit_changes[-1].cursor))
        loan = Loan(loan_id="D", balance=1e6, valuation=1e6, valuation_date=date(2020, 3, 1), postcode="E1 6AN")
        assert restored.client.change_loans([LoanChange("kept", Action.UPSERT, loan=loan)]) == version + 1
        assert later.next().sequence == 3
    (tmp_path / "backup/journal.avro").write_bytes(b"x")
    assert "journal.avro is damaged" in restored.run("restore", tmp_path / "backup").err


async def test_a_checkpoint_gives_the_market_that_the_ticks_do(journal):
    timeline = Timeline(journal)
    releaser = Releaser(timeline)
    synthetic = SyntheticMarket(districts_a_region=1)
    await releaser.publish(synthetic.prices(BOOK_MONTH - 150, BOOK_MONTH))
    recent = synthetic.prices(BOOK_MONTH - 20, BOOK_MONTH + 1)
    halved = tuple(replace(series, values=series.values / 2) for series in recent.series)
    await releaser.publish(replace(recent, series=halved))
    writing = asyncio.create_task(keep_checkpoints(journal))
    checkpoints = Checkpoints(journal.bus)
    while not checkpoints.by_release:
        await checkpoints.advance()
    writing.cancel()
    await releaser.publish(synthetic.costs(BOOK_MONTH))
    at_first = (await Timeline(journal).at(1)).market.series
    from_ticks = (await timeline.latest()).market.series
    await journal.bus.delete(topics.ticks(Feed.HPI))  # So that only the checkpoint can serve.
    from_checkpoint = (await Timeline(journal).latest()).market.series
    assert len(at_first) == len(synthetic.series)
    assert from_checkpoint.keys() == from_ticks.keys()
    about = attrgetter("name", "title", "feed", "frequency", "measure", "links")
    for name, series in from_ticks.items():
        assert from_checkpoint[name].observations() == series.observations()
        assert about(from_checkpoint[name]) == about(series)
