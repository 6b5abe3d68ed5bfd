"""A failure for one book or definition is that subject's result, and every other subject and version goes on."""

from dataclasses import replace

import pytest

from housetick import FailedError
from housetick.contracts.records import to_json
from housetick.operations.demo.synthetic import BOOK_MONTH, FIRST_MONTH, SyntheticMarket
from housetick.processors.portfolio.model.risk import risk_sums
from housetick.processors.portfolio.operations.valued_book import value_book
from housetick.processors.portfolio.readers.definitions import Defined
from housetick.processors.viability.operations import policy_in
from housetick.streaming.journal.definitions import define
from housetick.streaming.journal.journal import Journal
from housetick.streaming.kafka import topics
from housetick.streaming.kafka.connection import LARGEST_MESSAGE
from tests.support.markets import BOOK_CSV, INDEX_CSV, market, write
from tests.support.system import Listener, System, http_get

PROCESS = "gateway+clock+portfolio+viability"
YORK = policy_in(None, None)[1]


@pytest.fixture(scope="module")
def live(brokers, tmp_path_factory):
    with System(brokers, tmp_path_factory.mktemp("failures")) as system:
        system.start(PROCESS)
        system.run("publish", write(system.folder, "index.csv", INDEX_CSV))
        for series, value in (("halifax", 542), ("bcis", 287.3), ("land", 600_000)):
            system.run("publish", "--series", series, "--period", "2020-01", "--value", value)
        system.run("apply", "york")
        load(system, "sound")
        yield system


def load(system, portfolio):
    book = write(system.folder, "book.csv", BOOK_CSV)
    return system.run("load", book, "--portfolio", portfolio, "--json").json["version"]


def store(system, bodies):
    """Write definitions past the checks of `apply`, as an earlier version of housetick may have."""

    async def write_them(bus):
        journal = Journal(bus)
        await define(journal, bodies)
        return journal.ledger.version

    return system.on_bus(write_them)


def test_a_policy_that_fails_says_why_and_carries_on_when_it_is_mended(live):
    before = store(live, {("policy", "tiny"): to_json(YORK)})
    failed_at = store(live, {("policy", "tiny"): to_json(replace(YORK, cost=replace(YORK.cost, base=1e-308)))})
    later = live.run("publish", "--series", "halifax", "--period", "2020-02", "--value", 543, "--json").json["version"]
    message = f'The policy "tiny" failed at version {failed_at}, because: Its figure inputs.change_pct is not a finite'

    ran = live.run("get", "target", "tiny", "--version", later)
    assert (ran.code, ran.out) == (1, ""), ran.err
    assert ran.err.startswith(message)
    assert live.client.target("york", later).inputs[0].value == 543
    assert live.client.target("tiny", before).target_pct == 25
    assert {target.policy: target.flags for target in live.client.targets().targets} == {
        "tiny": ("failed",),
        "york": (),
    }

    status = live.run("status", "--check")
    assert status.code == 1
    assert message in status.out
    metrics = live.metrics(PROCESS)
    assert metrics["housetick_failures", "viability"] == 1
    assert ("housetick_viability_target_ratio", "indicative", "tiny") not in metrics
    assert ("housetick_viability_target_ratio", "indicative", "york") in metrics

    mended_at = store(live, {("policy", "tiny"): to_json(YORK)})
    mended = live.client.target("tiny", mended_at)
    assert mended.inputs[0].value == 543
    assert mended.sequence == live.client.target("tiny", before).sequence
    assert live.client.status().failures == ()
    with pytest.raises(FailedError, match=f"failed at version {failed_at}"):
        live.client.target("tiny", later)


def test_a_book_whose_workers_fail_stops_no_other_and_is_known_after_a_restart(live):
    load(live, "unsound")
    watcher = Listener(live.client.watch_valuation("unsound"))
    assert watcher.next().indexed_value == 830_000
    live.on_bus(lambda bus: lose_book(bus, "unsound"))
    live.kill(PROCESS)
    live.start(PROCESS)
    figure = ("--series", "ukhpi/E12000007/all", "--period", "2020-03", "--value", 550_000)
    failed_at = live.run("publish", *figure, "--json").json["version"]

    # London is now up by 37.5% since January and 25% since February: 275,000 + 80,000 + 550,000.
    assert live.client.valuation("sound", failed_at).indexed_value == 905_000
    with pytest.raises(FailedError, match=f'"unsound" failed at version {failed_at}, because.*Restore'):
        watcher.next()
    assert http_get(live.ports[PROCESS], "/api/GetRisk?portfolio=unsound").status_code == 409
    live.kill(PROCESS)
    live.start(PROCESS)
    assert [failure.portfolio for failure in live.client.status().failures] == ["unsound"]
    assert live.client.valuation("unsound", load(live, "unsound")).indexed_value == 905_000
    assert live.client.status().failures == ()


async def lose_book(bus, portfolio):
    journal = Journal(bus)
    await journal.catch_up()
    await bus.delete(topics.chunks(journal.ledger.books[portfolio].id))


def test_scenarios_past_the_limit_are_refused_whole(live):
    def scenarios(names):
        text = "".join(f'[scenario.s{name}]\npath_pct = {[-1] * 10}\nportfolios = ["later"]\n' for name in names)
        return write(live.folder, "scenarios.toml", text)

    version = live.client.status().version
    ran = live.run("apply", scenarios(range(160)))
    assert ran.code == 2
    assert "1,600 years in all, and the limit is 1,000" in ran.err
    assert live.client.status().version == version
    assert live.run("apply", scenarios(range(2))).code == 0
    assert "1,010 years in all" in live.run("apply", scenarios(range(1, 101))).err


def test_as_many_scenarios_as_are_allowed_fit_in_a_workers_reply():
    scenarios = {f"s{number}": {"path_pct": [-1 - number / 7] * 10} for number in range(100)}
    limits = {name: {"kind": "negative_equity", "scenario": name, "amber_pct": 5, "red_pct": 9} for name in scenarios}
    synthetic = SyntheticMarket(1)
    prices = market(synthetic.prices(FIRST_MONTH, BOOK_MONTH))
    defined = Defined.read([{"scenario": scenarios, "limit": limits}])
    valued = value_book("p", synthetic.book(2000), prices, defined=defined)
    # A question as at an earlier month sends these on without compressing them.
    assert len(risk_sums(valued.block, valued.inputs).to_bytes()) < LARGEST_MESSAGE / 2


def test_a_day_years_ahead_needs_force_and_stops_nothing(live):
    for day in ("2099-01-01", "9999-12-31"):
        ran = live.run("day", day)
        assert ran.code == 2
        assert "pass --force" in ran.err
    assert live.client.status().day is None
    version = live.run("day", "9999-12-31", "--force", "--json").json["version"]
    target = live.client.target("york", version)
    assert target.adopted_pct == 25
    assert target.freshness[0].stale is True
