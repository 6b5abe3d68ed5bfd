"""Targets on a running system: what its commands, its subscribers and Kafka see."""

import os
import subprocess
import sys
from dataclasses import replace
from datetime import date

import grpc
import pytest

from housetick import viability
from housetick.client import AsyncClient
from housetick.contracts.choices import Cause, TargetKind
from housetick.contracts.errors import InputError, NotFoundError
from housetick.contracts.records import to_json, to_json_fields
from housetick.contracts.viability import TargetChange
from housetick.processors.viability.operations import policy_in
from housetick.streaming.journal.definitions import define
from housetick.streaming.journal.entries import Day
from housetick.streaming.journal.journal import Journal
from housetick.streaming.journal.releasing import Releaser
from housetick.streaming.journal.timeline import Timeline
from housetick.streaming.kafka import avro, topics
from housetick.streaming.kafka.connection import Message, connect
from housetick.streaming.runtime import outputs
from housetick.streaming.runtime.events import Event, event_messages
from housetick.v1 import viability_pb2, viability_pb2_grpc
from tests.support.markets import figures, offer, write
from tests.support.paths import EXAMPLES
from tests.support.system import Listener, System, eventually, housetick

EVENTS = topics.events("viability")


@pytest.fixture(scope="module")
def york(brokers, tmp_path_factory):
    """York's worked example, typed in, with a subscriber that was there first."""
    with System(brokers, tmp_path_factory.mktemp("york")) as system:
        system.start("gateway", "viability")
        system.run("day", "2012-01-15")
        assert 'waits for the series "halifax"' in system.run("apply", "york").err
        system.subscriber = Listener(system.client.watch_targets(after=system.client.targets().cursor))
        for series, value in (("halifax", 636.3), ("bcis", 324.1), ("land", 725_000)):
            assert system.run("publish", "--series", series, "--period", "2011-12", "--value", value).code == 0
        system.run("day", "2012-04-01")
        yield system


def test_three_ticks_reach_a_subscriber_as_thirty_percent_and_a_review_adopts_it(york):
    seen = [
        (change.kind, change.cause, change.old_target_pct, change.new_target_pct, change.sequence, change.cursor)
        for change in york.subscriber.take(2)
    ]
    assert seen == [("indicative", "new_figure", None, 30, 2, "5-0"), ("adopted", "review", 25, 30, 3, "6-0")]
    assert york.metrics("gateway")["housetick_viability_target_ratio", "indicative", "york"] == 0.3


def test_get_gives_the_file_commands_answer_and_any_earlier_one(york):
    now = york.run("get", "target", "york", "--homes", 20, "--json").json
    assert (now["target_pct"], now["outside_matrix"], now["adopted_pct"]) == (30, False, 30)
    assert now["homes_owed"]["homes"] == 6
    assert york.run("get", "target", "york", "--version", 4, "--json").json["flags"] == ["missing_input"]
    assert york.run("get", "target", "york", "--on", "2012-03-31", "--json").json["target_pct"] == 25
    with pytest.raises(NotFoundError, match="is known for 2001-01-01"):
        york.client.target_in_force("york", date(2001, 1, 1))
    with pytest.raises(InputError, match="review of 2013-04-01 has not been held"):
        york.client.target_in_force("york", date(2013, 4, 1))


def test_the_review_page_is_of_the_last_review(york, tmp_path):
    assert york.run("get", "target", "york", "--page", tmp_path / "r.html", "--history").code == 0
    page = (tmp_path / "r.html").read_text()
    assert all(part in page for part in ("in force from 2012-04-01", "+17.40%", "data:image/svg+xml", "Event 6-0"))


def test_events_on_kafka_carry_cloudevents_headers(york):
    york.client.target("york", 6)
    record = york.records(EVENTS)[1]
    headers = dict(record.headers)
    assert (headers["ce_specversion"], headers["ce_id"], headers["ce_subject"]) == (b"1.0", b"5-0", b"york")
    assert avro.decode(record.value, TargetChange).new_target_pct == 30


def test_a_subscriber_can_filter_resume_or_start_from_a_snapshot(york):
    adoptions = Listener(york.client.watch_targets("york", "adopted", "0")).take(2)
    assert [change.cursor for change in adoptions] == ["2-0", "6-0"]
    assert next(york.client.watch_targets(after="5-0")).cursor == "6-0"
    york.client.target("york", 6)
    with grpc.insecure_channel(york.settings.gateway) as channel:
        request = viability_pb2.WatchTargetsRequest(snapshot=True, policies=["york"])
        first = next(viability_pb2_grpc.ViabilityServiceStub(channel).WatchTargets(request))
    assert first.snapshot.targets[0].sequence == 3
    assert first.snapshot.cursor == first.cursor
    assert not first.HasField("change")


@pytest.mark.parametrize("cursor", ["yesterday", "", "-1", "5-1", "3-0", "999", "999-0"])
def test_a_bad_cursor_fails_loudly(york, cursor):
    ran = york.run("watch", "targets", "--from", cursor)
    assert (ran.code, "cursor" in ran.err) == (2, True)


def test_a_misspelt_filter_fails_loudly(york):
    with pytest.raises(NotFoundError, match='Did you mean "york"'):
        next(york.client.watch_targets(["yrok"]))
    with pytest.raises(InputError, match="kinds"):
        next(york.client.watch_targets(kinds=["adoptd"]))


def test_the_example_subscriber_carries_on_from_its_cursor(york, tmp_path):
    saved = write(tmp_path, "cursor", "2-0")
    command = [sys.executable, EXAMPLES / "subscriber.py", saved]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env={**os.environ, **york.env}) as example:
        try:
            assert example.stdout.readline() == "york: 30% from 2012-04-01 (review)\n"
            eventually(lambda: saved.read_text() == "6-0")
        finally:
            example.kill()


def test_policies_are_added_changed_and_removed_while_it_runs(york, tmp_path):
    text = (EXAMPLES / "york-open-data.toml").read_text().replace("york-open-data", "other")
    text = (
        text.replace("ukhpi/E06000014/all", "halifax")
        .replace("ons-construction/housing", "bcis")
        .replace("york-land", "land")
    )
    path = write(tmp_path, "other.toml", text.replace("2014-01", "2011-12").replace("base = 600000", "base = 725000"))
    added = york.run("apply", path, "--json").json
    assert york.run("apply", path, "--json").json["version"] == added["version"]
    york.run(
        "apply", write(tmp_path, "other.toml", path.read_text().replace("base_target_pct = 25", "base_target_pct = 40"))
    )
    york.run("remove", "policy", "other")
    changes = york.client.target_history("other")
    assert [(change.kind, change.new_target_pct) for change in changes] == [
        ("adopted", 25),
        ("indicative", 25),
        ("indicative", 40),
        ("adopted", None),
        ("indicative", None),
    ]
    assert [target.policy for target in york.client.targets().targets] == ["york"]


def test_the_appraisal_moves_with_a_tick_and_a_review_keeps_its_own(system, tmp_path):
    policy = EXAMPLES / "benchmark-site.toml"
    system.start("gateway+viability")
    system.run("day", "2012-01-15")
    system.run("apply", policy)
    waiting = system.client.target("benchmark-site").appraisal
    assert (waiting.scaled.residual_land_value, waiting.at_cell) == (720_000, None)
    assert system.client.target_in_force("benchmark-site", date(2012, 1, 15)).appraisal == waiting

    for series, value in (("halifax", 636.3), ("bcis", 324.1), ("land", 725_000)):
        system.run("publish", "--series", series, "--period", "2011-12", "--value", value)
    system.run("day", "2012-04-01")
    offline = viability.target(price=636.3, cost=324.1, land=725_000, policy=policy).appraisal
    assert system.client.target("benchmark-site").appraisal == offline
    assert system.run("get", "target", "benchmark-site", "--json").json["appraisal"] == to_json_fields(offline)

    # Land stays at its step, so only the last valuation moves. The landowner's premium is 120,000.
    system.run("publish", "--series", "land", "--period", "2012-03", "--value", 730_000)
    moved = system.client.target("benchmark-site").appraisal
    assert (moved.at_cell, moved.at_figures.threshold_land_value) == (offline.at_cell, 850_000)
    assert (
        system.metrics("gateway+viability")["housetick_viability_threshold_land_value_gbp", "benchmark-site"] == 850_000
    )

    changed = policy.read_text().replace("base_target_pct = 25", "base_target_pct = 40")
    system.run("apply", write(tmp_path, "changed.toml", changed))
    assert system.client.target_in_force("benchmark-site", date(2012, 4, 1)).appraisal == offline
    assert system.run("get", "target", "benchmark-site", "--page", tmp_path / "r.html").code == 0
    page = (tmp_path / "r.html").read_text()
    assert all(part in page for part in ("845,000", "base target of 25%", "matrix has changed since this review"))


async def test_a_stalled_subscriber_holds_up_nobody_and_loses_nothing(system):
    count = outputs._RECENT_VALUES_KEPT + 1000
    padding = "x" * 10_000
    template = TargetChange(
        cursor="",
        policy="p",
        sequence=0,
        version=1,
        model_revision=1,
        kind=TargetKind.INDICATIVE,
        cause=Cause.REVISION,
        day=None,
        old_target_pct=1,
        new_target_pct=2,
        outside_matrix=False,
        cell_source=None,
        flags=(padding,),
        inputs=(),
    )
    events = [Event("p", replace(template, sequence=number)) for number in range(count)]
    system.start("gateway")
    async with (
        AsyncClient(system.settings.gateway) as slow,
        AsyncClient(system.settings.gateway) as quick,
        connect(system.settings) as bus,
    ):
        stalled = slow.watch_targets(after="0")
        reading = quick.watch_targets(after="0")
        await bus.send(EVENTS, event_messages("t", "viability", 1, events))
        assert (await anext(stalled)).sequence == 0
        assert [(await anext(reading)).sequence for _ in range(count)] == list(range(count))
        assert [(await anext(stalled)).sequence for _ in range(1, count)] == list(range(1, count))


def play_history(system):
    """Prices that swing each month, so that every release and review makes events, for two policies."""

    async def history(bus):
        journal = Journal(bus)
        releaser = Releaser(Timeline(journal))
        body = to_json(policy_in(path=None, name=None).policy)
        await define(journal, {("policy", "a"): body, ("policy", "b"): body})
        await releaser.publish(offer(figures("bcis", [287.3]), figures("land", [600_000])))
        for month in range(240):
            day = date(2020 + month // 12, month % 12 + 1, 1)
            await releaser.publish(offer(figures("halifax", [553 if month % 2 else 531], f"{day:%Y-%m}")))
            await journal.append(Day(day=day))
        return journal.ledger.version

    return system.on_bus(history)


def test_a_subscriber_sees_exactly_an_undisturbed_run_through_kills_and_restarts(system, brokers, tmp_path_factory):
    with System(brokers, tmp_path_factory.mktemp("calm")) as calm:
        calm.start("gateway+viability")
        expected = Listener(calm.client.watch_targets(after="0"))
        play_history(calm)
        expected = expected.take(2 * (1 + 240 + 20))

    system.start("gateway")
    subscriber = Listener(system.client.watch_targets(after="0"))
    last = play_history(system)
    seen = []
    for kills in range(3):
        system.start("viability", wait=False)
        already_published = {dict(record.headers)["ce_id"] for record in system.records(EVENTS)}
        seen += subscriber.take(len(already_published) - len(seen) + 20)
        system.kill("viability")
        assert max(avro.decode(record.value, TargetChange).version for record in system.records(EVENTS)) < last - 1
        if kills == 1:
            system.kill("gateway")
            system.start("gateway", wait=False)
    # A copy of the processor that was paused, and then resumes, would publish old events again.
    repeats = [Message(record.value, "a", headers=record.headers) for record in system.records(EVENTS)[:5]]
    system.on_bus(lambda bus: bus.send(EVENTS, repeats))
    system.start("viability", wait=False)
    assert seen + subscriber.take(len(expected) - len(seen)) == expected
    assert [change.sequence for change in expected if change.policy == "b"] == list(range(1, 262))


# From the files: York's price is 197,054 at 2014-01, and housing construction prices are 100.6.
# The example site nets 12,783,915 p all sold, or 5,932,575 all affordable, and needs 9,595,721 c + 1,475,359.
BY_HAND = [
    ("2015-04-01", [10, 0, 0], 37),  # 217,693 is +10.5%, 101.0 is +0.4%: 2,991,226 / 8,129,731 = 36.8%
    ("2018-04-01", [22, 10, 0], 37),  # 241,856 is +22.7%, 110.6 is +9.9%: 3,565,724 / 9,663,801 = 36.9%
    ("2022-04-01", [50, 30, 0], 39),  # 295,027 is +49.7%, 130.6 is +29.8%: 5,226,076 / 13,243,297 = 39.46%
]


def test_a_policy_on_real_series_is_played_month_by_month(system, data, tmp_path):
    land = write(tmp_path, "land.csv", "series,period,value\nyork-land,2014-01,600000\n")
    files = [data / "uk/hpi/Average-prices-2023-01.csv.gz", data / "uk/costs/bulletindataset9.xlsx", land]
    policy = EXAMPLES / "york-open-data.toml"
    system.start("gateway+viability")
    system.run("apply", policy)
    only = [f"--only={name}" for name in policy_in(policy, name=None).policy.series]
    assert system.run("replay", *files, "--from", "2014-01", *only, "--json").json["day"] == "2025-01-01"
    history = system.run("get", "target", "york-open-data", "--history", "--json").json["history"]
    reviews = {change["day"]: change for change in history if change["cause"] == "review"}
    assert list(reviews) == [f"{year}-04-01" for year in range(2015, 2025)]
    for day, steps, target in BY_HAND:
        assert [index["step_pct"] for index in reviews[day]["inputs"]] == steps
        assert reviews[day]["new_target_pct"] == target

    indices = [f"--index={file}" for file in files]
    offline = housetick("viability", "--policy", policy, *indices, "--from", "2014-01", "--json").json["history"]
    unstamped = {"cursor": "", "version": 0}
    assert [change | unstamped for change in history] == [change | unstamped for change in offline]
    assert len(history) > 50
    assert system.run("replay", land, "--from", "2014-01").code == 2
