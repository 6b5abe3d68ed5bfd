"""Affordability in a running system, on real files."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect
from pytest import approx

from housetick.affordability import history, ranking, sentiment
from housetick.client import Supposing
from housetick.contracts.errors import HousetickWarning, NotFoundError
from tests.support import real
from tests.support.desk import PHONE_SIZE, a_desk
from tests.support.markets import write
from tests.support.paths import EXAMPLES
from tests.support.system import Listener, System

PUBLISHED = Path(__file__).parent / "published"
EXAMPLE = EXAMPLES / "affordability.toml"
MORTGAGE_RATES = "uk/boe/database-quoted-mortgage-5y-fixed.csv"


@pytest.fixture(scope="module")
def us_files(data):
    names = ("fhfa/HPI_PO_summary.xls", "freddiemac/PMMS_history.csv", "umich/sca-tableall-on-2024-Dec-20.csv")
    return [*(data / "us" / name for name in names), *sorted(data.glob("us/acs/us/*B19113*"))]


@pytest.fixture(scope="module")
def live(brokers, tmp_path_factory, us_files):
    with System(brokers, tmp_path_factory.mktemp("affordability")) as system:
        system.start("gateway", "affordability")
        assert 'waits for the series "pmms/30y"' in system.run("apply", EXAMPLE).err
        assert system.run("publish", *us_files).code == 0
        yield system


def test_the_real_files_give_the_papers_national_series(live, us_files):
    dhai_by_period = {quarter.period: quarter.dhai for quarter in live.client.affordability_history("us")}
    paper = pd.read_csv(PUBLISHED / "tableA2_us_regions.csv").query("year >= 2007")
    errors = [abs(dhai_by_period[f"{row.year}-Q{row.quarter}"] - row.us) for row in paper.itertuples()]
    assert len(errors) == 31
    assert np.mean(errors) < 3
    assert max(errors) < 6
    with pytest.warns(HousetickWarning, match="from the file's name"):
        assert history(EXAMPLE, us_files, name="us").set_index("period").dhai.to_dict() == dhai_by_period
    latest = live.run("get", "affordability", "us", "--json").json
    assert (latest["period"], latest["stale"]) == ("2024-Q4", ["price", "income"])


def test_get_writes_the_history_and_its_chart(live, tmp_path):
    table = tmp_path / "history.csv"
    chart = tmp_path / "history.svg"
    assert live.run("get", "affordability", "us", "--history", table, "--chart", chart).code == 0
    assert list(pd.read_csv(table).period) == [quarter.period for quarter in live.client.affordability_history("us")]
    assert "Affordability: us" in chart.read_text()


@pytest.mark.filterwarnings("ignore::housetick.HousetickWarning")
def test_sentiment_is_the_same_live_as_in_python_and_moves_with_a_tick(live, us_files):
    before = live.client.sentiment("us", last_year=2014)
    assert replace(before, version=0) == sentiment(EXAMPLE, us_files, name="us", last_year=2014)
    typed = ("--series", "umich/US/good-time-to-buy", "--period", "2010-01", "--value", 80)
    version = live.run("publish", *typed, "--json").json["version"]
    after = live.run("get", "sentiment", "us", "--last-year", 2014, "--json").json
    assert (after["version"], len(after["years"])) == (version, 8)
    assert after["fits"][0]["constant"] != before.fits[0].constant
    assert live.client.sentiment("us", before.version, last_year=2014) == before


def test_each_of_the_papers_sensitivities_adds_ten_points(live):
    base = live.client.suppose("us", Supposing(tax_rate_pct=15), period="2014-Q1")
    keys = {
        "income": "income",
        "house_price": "value",
        "expected_appreciation": "expected_growth_pct",
        "mortgage_rate": "rate_pct",
    }
    for row in pd.read_csv(PUBLISHED / "sensitivities_2014.csv").itertuples():
        moved = Supposing(tax_rate_pct=15, **{keys[row.input]: base.figure(keys[row.input]) + row.change})
        assert live.client.suppose("us", moved, period="2014-Q1").dhai - base.dhai == approx(10, abs=1.5)


def test_a_revision_restates_the_history_and_the_old_one_can_be_had_again(live):
    before = live.client.affordability("us", period="2010-Q2")
    typed = ("--series", "acs/US/family-income", "--period", 2010, "--value", before.figure("income") * 1.1)
    version = live.run("publish", *typed, "--json").json["version"]
    now = live.client.affordability("us", version)
    assert (now.restated_from, now.restated_at) == ("2010-Q1", version)
    assert live.client.affordability("us", period="2010-Q2").dhai == approx(before.dhai * 1.1)
    assert live.client.affordability("us", before.version, period="2010-Q2") == before


def test_one_definition_covers_every_state(live, data):
    files = [data / "us/fhfa/HPI_PO_state_2016Q1.txt", *sorted(data.glob("us/acs/state/*-2010-*"))]
    states = live.client.ranking("states", live.run("publish", *files, "--json").json["version"])
    assert [area.area for area in states if area.dhai is None] == ["US"]
    assert (len(states), states[-1].missing) == (52, ("base_value", "property_tax_pct"))
    assert {"HI", "CA", "DC"} <= {area.area for area in states[-7:]}


def test_a_real_release_updates_every_authority(live, data):
    assert live.run("publish", data / real.EARNINGS, data / MORTGAGE_RATES).code == 0
    first = live.client.ranking("uk", live.run("publish", data / real.INDEX_2023[0], "--json").json["version"])
    second = live.client.ranking("uk", live.run("publish", data / real.INDEX_2025, "--json").json["version"])
    release = pd.read_csv(data / real.INDEX_2025)
    prices = release[pd.to_datetime(release.Date, dayfirst="/" in release.Date[0]) == "2025-10-01"]
    prices = prices.set_index("AreaCode").AveragePrice.to_dict()
    assert len(prices) == 236
    assert {area.area: area.figure("value") for area in second if area.price_period == "2025-10"} == prices
    assert all(area.dhai for area in second if area.group == "authorities" and area.area[0] in "EW")
    assert live.client.ranking("uk", first[0].version) == first
    york = next(area for area in second if area.area == "E06000014")
    assert live.metrics("gateway")["housetick_affordability_dhai", "E06000014", "uk"] == york.dhai


@pytest.mark.filterwarnings("ignore::housetick.HousetickWarning")
@pytest.mark.parametrize("period", ["", "2015-06"])
def test_the_ranking_is_the_same_by_file_in_python_and_live(live, data, period):
    files = [data / name for name in (real.EARNINGS, MORTGAGE_RATES, real.INDEX_2023[0], real.INDEX_2025)]
    indices = [word for file in files for word in ("--index", file)]
    columns = ["group", "rank", "area", "period", "price_period", "dhai"]
    in_python = ranking(EXAMPLE, files, name="uk", period=period)[columns]
    for command in (("affordability", EXAMPLE, "--name", "uk", *indices), ("get", "affordability", "uk")):
        answer = live.run(*command, "--period", period, "--json").json
        pd.testing.assert_frame_equal(pd.DataFrame(answer["areas"])[columns], in_python, check_exact=True)
        assert "rejects local medians" in answer["notes"][1]


def test_the_desk_ranks_each_group_apart_with_its_notes_and_shows_sentiment(live):
    authorities = [area for area in live.client.ranking("uk") if area.group == "authorities"]
    with a_desk(f"http://127.0.0.1:{live.ports['gateway']}/", live.env) as desk:
        desk.open("affordability/uk/E08000016", PHONE_SIZE)
        expect(desk.card("Barnsley")).to_contain_text("rejects local medians")
        assert [(row[1], row[-1], row[0]) for row in desk.rows("Areas")] == [
            (area.area_name, area.price_period, str(area.rank or "\N{EN DASH}")) for area in authorities
        ]
        desk.field("Among").select_option("abolished councils")
        expect(desk.table("Areas")).to_contain_text("Allerdale")
        assert desk.page.evaluate("document.documentElement.scrollWidth") <= 360

        desk.field("Study").select_option("us")
        constant = desk.table("Fits to sentiment").locator("tbody td").nth(2)
        expect(constant).to_have_text(f"{round(live.client.sentiment('us').fits[0].constant, 2):g}")


def test_a_look_up_that_is_published_regroups_the_areas(live, tmp_path):
    rows = "A,E06000014,York,C\nB,E07000173,Gedling,C\nC,E08000035,Leeds,\n"
    register = write(tmp_path, "register.csv", f"local-authority-code,gss-code,nice-name,replaced-by\n{rows}")
    version = live.run("publish", register, "--json").json["version"]
    groups = [live.client.affordability("uk", at, area="E06000014").group for at in (version - 1, version)]
    assert groups == ["authorities", "abolished councils"]


def test_a_crossing_reaches_a_subscriber_once_across_a_restart(live, tmp_path):
    def rate(period, value):
        published = live.run("publish", "--series", "my-rate", "--period", period, "--value", value, "--json")
        return published.json["version"]

    keys = (
        "price=200000\nincome=40000\nrate_pct='my-rate'\nexpected_growth_pct=3.15\nproperty_tax_pct=0\ntax_rate_pct=0"
    )
    live.run("apply", write(tmp_path, "one.toml", f"[affordability.one]\nfrequency='monthly'\n{keys}"))
    assert live.client.affordability("one").missing == ("rate_pct",)
    crossings = Listener(live.client.watch_crossings("one", after="0"))
    watched = Listener(live.client.watch_affordability("one", rate("2025-01", 4)))
    rate("2025-02", 6.25)
    assert watched.next().dhai == approx(80)
    live.kill("affordability")
    rate("2025-03", 2.5)
    live.start("affordability")
    seen = [(event.sequence, event.rising, event.old_value, event.new_value) for event in crossings.take(2)]
    assert seen == [(1, False, approx(125), approx(80)), (2, True, approx(80), approx(200))]
    supposed = live.run("get", "affordability", "one", "--suppose", "price_change_pct=25", "--json")
    assert supposed.json["dhai"] == approx(160)
    live.run("remove", "affordability", "one")
    with pytest.raises(NotFoundError, match="There was no affordability definition"):
        live.client.affordability("one")
