"""The four publishers, running, with every way in."""

import json

import pytest

from housetick.client import Feed, Submission
from housetick.contracts.errors import InputError
from housetick.streaming.kafka import avro, topics
from housetick.streaming.runtime.dead_letters import DeadLetter
from tests.support.markets import INDEX_CSV, figures, write
from tests.support.system import System, eventually
from tests.support.website import Website

PUBLISHERS = "hpi+build-cost+land-value+rates"
SOURCES = """
[source.site]
feed = "rates"
url = "URL/rate.csv"
every = "0.1s"

[source.export]
feed = "build-cost"
file = "export.csv"
series = "bcis"
every = "0.1s"
"""


@pytest.fixture(scope="module")
def live(brokers, tmp_path_factory):
    folder = tmp_path_factory.mktemp("publishers")
    with Website() as site:
        sources = write(folder, "sources.toml", SOURCES.replace("URL", site.url))
        with System(brokers, folder, sources=sources, inbox=folder / "inbox") as system:
            system.site = site
            system.start("gateway", PUBLISHERS)
            yield system


def latest(live, name):
    return next((series.last_value for series in live.client.series(name)), None)


def held(live):
    return live.run("releases", "list", "--held", "--json").json["releases"]


def test_a_url_is_followed_through_an_outage_and_an_error_page(live):
    eventually(lambda: live.metrics(PUBLISHERS).get(("housetick_source_up", "rates", "site")) == 0)
    live.site.pages["/rate.csv"] = b"Date Changed,Rate\n22 Sep 22,2.25\n"
    eventually(lambda: latest(live, "boe/bank-rate") == 2.25 and 304 in live.site.answers)
    live.site.pages["/rate.csv"] = b"<html>Down for maintenance</html>"
    (hold,) = eventually(lambda: held(live))
    assert "not a table" in hold["reasons"][0]
    assert "can only be dropped" in live.run("releases", "accept", hold["id"]).err
    assert live.run("releases", "drop", hold["id"]).code == 0
    live.site.pages["/rate.csv"] = b"Date Changed,Rate\n03 Nov 22,3\n22 Sep 22,2.25\n"
    eventually(lambda: latest(live, "boe/bank-rate") == 3)


def test_a_watched_file_that_jumps_is_held_until_it_is_accepted(live):
    write(live.folder, "export.csv", "period,value\n2020-01,300\n")
    eventually(lambda: latest(live, "bcis") == 300)
    write(live.folder, "export.csv", "period,value\n2020-01,300\n2020-02,3000\n")
    (hold,) = eventually(lambda: held(live))
    assert "jumps from 300" in hold["reasons"][0]
    assert latest(live, "bcis") == 300
    assert live.metrics("gateway")["housetick_held_releases",] == 1
    assert live.run("releases", "accept", hold["id"]).code == 0
    assert latest(live, "bcis") == 3000
    assert held(live) == []


def test_submissions_on_kafka_are_released_or_become_dead_letters(live):
    good = {"series": [{"name": "leeds", "observations": [{"period": "2020-01", "value": 6e5}]}]}
    bad = json.dumps(good).replace("2020-01", "January").encode()
    live.send(
        topics.submissions(Feed.LAND_VALUE),
        json.dumps(good).encode(),
        bad,
        avro.encode(Submission((figures("leeds", [7e5], "2021-01"),))),
    )
    eventually(lambda: latest(live, "leeds") == 7e5)
    assert [observation.value for observation in live.client.observations("leeds")] == [6e5, 7e5]
    (letter,) = (avro.decode(record.value, DeadLetter) for record in live.records(topics.DEAD_LETTERS))
    assert letter.value == bad
    assert '"January" is not a period' in letter.reason


def test_a_program_publishes_by_rpc_and_a_person_by_hand_or_from_a_url(live):
    assert live.client.publish(Submission((figures("swap-rate", [0]),))).feed == "rates"
    with pytest.raises(InputError, match="finite value"):
        live.client.publish(Submission((figures("swap-rate", [float("inf")]),)))
    typed = ("publish", "--series", "swap-rate", "--period", "2020-02", "--status", "provisional", "--value")
    assert live.run(*typed, -0.1, "--json").json["releases"][0]["verdict"] == "released"
    assert live.client.observations("swap-rate")[-1].status == "provisional"
    wrong = live.run(*typed, 425)
    assert wrong.code == 2
    assert "releases accept" in wrong.err
    assert latest(live, "swap-rate") == -0.1
    live.run("releases", "drop", held(live)[0]["id"])
    live.site.pages["/h.csv"] = b"period,value\n2020-01,542\n"
    assert live.run("publish", live.site.url + "/h.csv", "--series", "halifax").code == 0
    assert latest(live, "halifax") == 542


def test_a_file_in_the_inbox_is_published_and_a_restart_does_not_undo_a_later_revision(live):
    london = "ukhpi/E12000007/all"
    write(live.folder / "inbox/hpi", "index.csv", INDEX_CSV)
    eventually(lambda: latest(live, london) == 500_000)
    version = live.client.publish(Submission((figures(london, [505_000], "2020-03"),))).version
    live.kill(PUBLISHERS)
    live.start(PUBLISHERS)
    eventually(lambda: live.metrics(PUBLISHERS).get(("housetick_publisher_offers_total", "hpi", "unchanged")))
    assert latest(live, london) == 505_000
    assert live.run("releases", "list", "--json").json["version"] == version
