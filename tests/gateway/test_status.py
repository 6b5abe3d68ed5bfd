"""`housetick status` sees old figures, every service, and messages that are waiting."""

from datetime import UTC, date, datetime, timedelta

import pytest

from housetick.contracts.choices import Feed
from housetick.contracts.status import Health
from housetick.streaming.kafka import topics
from housetick.streaming.runtime.heartbeats import Heartbeat, judged
from tests.support.markets import BOOK_CSV, INDEX_CSV, write
from tests.support.producers import new_loan, producer, submission
from tests.support.system import System, eventually

GATEWAY, INTAKE = "gateway+portfolio+viability+nneg+affordability+ownership", "clock+hpi"
LIFETIME_CSV = (
    "loan_id,postcode,valuation,valuation_date,balance,rate_pct,age_1,sex_1\nA,E1 6AN,3e5,2020-01-15,6e4,6,72,f\n"
)
DEFINITIONS = """
[basis.flat]
approach = "real-world"
growth_pct = 3
volatility_pct = 13
rate_pct = 4.5
life_table = "paper"
card = { ages = [70], ltvs_pct = [30] }

[scheme.mill]
area = "E12000007"
value = 250000
value_date = "2020-01"
cost = 220000
share_pct = 40
rent_rate_pct = 2.75
mortgage_rate_pct = 5
borrowing_rate_pct = 5
"""
# The prices end in March 2020. April ends on the 30th, and the UK HPI is allowed 75 days after that.
LAST_FRESH_DAY = date(2020, 7, 14)
NOTE = '"ukhpi/E12000007/all" is stale: it ends at 2020-03, and a later figure was due by 2020-07-14.'


@pytest.fixture(scope="module")
def live(brokers, tmp_path_factory):
    with System(brokers, tmp_path_factory.mktemp("status")) as system:
        system.start(GATEWAY, INTAKE, HOUSETICK_EXPECTED_SERVICES=f"{GATEWAY}+{INTAKE}".replace("+", ","))
        system.run("day", LAST_FRESH_DAY)
        system.run("publish", write(system.folder, "index.csv", INDEX_CSV))
        system.run("load", write(system.folder, "book.csv", BOOK_CSV), "--portfolio", "main")
        lifetime = write(system.folder, "lifetime.csv", LIFETIME_CSV)
        system.run("load", lifetime, "--portfolio", "lifetime", "--equity-release")
        system.run("apply", write(system.folder, "definitions.toml", DEFINITIONS))
        yield system


def problems(system):
    return system.client.status().problems


def test_old_prices_are_said_everywhere_and_no_one_figure_hides_them(live):
    eventually(lambda: problems(live) == ())
    assert live.client.valuation("main").freshness[0].stale is False
    live.run("day", LAST_FRESH_DAY + timedelta(days=1))
    live.run("publish", "--series", "halifax", "--period", "2020-06", "--value", 400)
    nation = ("--series", "ukhpi/K02000001/all", "--period", "2020-06", "--value", 250_000)
    version = live.run("publish", *nation, "--json").json["version"]

    assert live.client.valuation("main", version).notes == (NOTE,)
    assert NOTE in live.client.risk("main", version).notes
    assert NOTE in live.client.loan("main", "A", version).working.steps
    assert NOTE in live.client.guarantees("lifetime", version).footing.notes
    assert [series.note for series in live.client.scheme("mill", version).freshness] == [NOTE]
    for result in (("valuation", "main"), ("nneg", "lifetime"), ("scheme", "mill")):
        shown = live.run("get", *result)
        assert NOTE in shown.out + shown.err
    status = live.run("status", "--check")
    assert (status.code, "The hpi feed is overdue." in status.out, NOTE in status.out) == (1, True, True)
    assert live.metrics(GATEWAY)["housetick_series_stale", "hpi", "ukhpi/E12000007/all"] == 1

    assert "has no effect yet" in live.run("apply", write(live.folder, "lag.toml", "[lag.ukhip]\ndays = 76\n")).err
    lag = write(live.folder, "lag.toml", '[lag."ukhpi/"]\ndays = 76\n')
    assert live.client.valuation("main", live.run("apply", lag, "--json").json["version"]).notes == ()
    eventually(lambda: problems(live) == ())


def test_services_that_are_down_and_the_messages_that_wait_for_them_are_seen(live):
    submissions = topics.submissions(Feed.HPI)
    live.kill(INTAKE)
    with producer(live, transactional=True) as other:
        for end in (other.commit, other.abort):
            other.begin()
            other.send(topics.LOAN_CHANGES, new_loan("main", "waiting"))
            other.send(submissions, submission("halifax", "2020-06", 400))
            end()
    expected = (
        "The clock service is not running.",
        "The hpi service is not running.",
        "Messages waiting on loan-changes",
        "Messages waiting on submissions.hpi",
    )
    eventually(lambda: all(problem in " ".join(problems(live)) for problem in expected))
    assert live.run("status", "--check").code == 1
    metrics = live.metrics(GATEWAY)
    assert (metrics["housetick_service_healthy", "clock"], metrics["housetick_service_healthy", "nneg"]) == (0, 1)
    assert metrics["housetick_backlog_seconds", "loan-changes"] > 20

    # The aborted messages and the transactions' markers stay at the end of each topic, and nothing waits for them.
    live.start(INTAKE)
    eventually(lambda: not any(backlog.messages for backlog in live.client.status().backlogs))
    eventually(lambda: not any("service" in problem for problem in problems(live)))


def test_a_service_that_keeps_restarting_is_seen_although_it_is_always_ready_again(live):
    for _ in range(2):
        live.kill(INTAKE)
        live.start(INTAKE)
    eventually(lambda: "The clock service keeps restarting." in problems(live))


@pytest.mark.parametrize(
    ("lives", "waiting_for", "health"),
    [
        ([], (), Health.DOWN),
        ([(-300, -21)], (), Health.DOWN),
        ([(-300, -3)], (), Health.RUNNING),
        ([(-10, -1)], ("the market",), Health.STARTING),
        ([(-300, -1)], ("Kafka",), Health.NOT_READY),
        ([(-30, -25), (-20, -15), (-10, -2)], (), Health.RESTARTING),
        ([(-200, -195), (-190, -185), (-180, -2)], (), Health.RUNNING),
        ([(-200, -15), (-199, -16), (-198, -14), (-10, -2), (-9, -1), (-8, -3)], (), Health.RUNNING),
    ],
    ids=["never heard", "silent", "steady", "starting", "stuck", "in a loop", "out of a loop", "three copies restart"],
)
def test_a_service_is_judged_by_when_each_process_started_and_was_last_heard(lives, waiting_for, health):
    now = datetime(2025, 1, 1, tzinfo=UTC)
    beats = [
        Heartbeat(("clock",), now + timedelta(seconds=started), now + timedelta(seconds=heard), waiting_for)
        for started, heard in lives
    ]
    assert judged("clock", beats, now).health is health
