"""The sales feed and the index service, on real Kafka. The tests share one system, and each goes on from the last."""

import json
import signal
from dataclasses import replace

import pytest

from housetick.contracts.choices import Feed
from housetick.contracts.errors import NotFoundError
from housetick.streaming.journal.books import rows_in
from housetick.streaming.journal.journal import Journal
from housetick.streaming.journal.sales_indexes import SalesIndexes
from housetick.streaming.journal.timeline import Timeline
from housetick.streaming.kafka import avro, topics
from tests.support.markets import BOOK_HEADER, ENGLAND, write
from tests.support.sales import (
    LOOKUP_CSV,
    MONTHS,
    PRICES_CSV,
    STREET,
    before,
    figures_of,
    market_with,
    official_price,
    sales_csv,
    simulated,
)
from tests.support.system import System, eventually, housetick
from tests.support.website import Website

SALES = simulated(homes=400, sectors=["NG14 5", "NG14 6", "NG1 1"], drift_a_year=lambda sector, kind: 0.02)
BASE = before("2015-01", SALES)
LATE = BASE[:15]
"""These are registered only in the first update."""
ONLY_ONES_IN_NG2 = simulated(homes=1, sectors=["NG2 1"], seed=2)
MOVED = BASE[20].changed(postcode="NG1 1AA" if BASE[20].postcode.startswith("NG14") else "NG14 5AA")
COMPLETE = [*BASE[15:], *ONLY_ONES_IN_NG2]
FIRST_UPDATE = [*LATE, *(sale for sale in before("2016-01", SALES) if sale not in BASE), MOVED]
SECOND_UPDATE = [
    *(sale for sale in SALES if sale.month >= "2016-01"),
    *(sale.deleted() for sale in ONLY_ONES_IN_NG2),
    replace(BASE[30].deleted(), postcode=""),
    BASE[40].changed(price=BASE[40].price + 5000),
]
MERGED = [*BASE[:20], MOVED, *BASE[21:30], *BASE[31:40], SECOND_UPDATE[-1], *BASE[41:]]
MERGED += [sale for sale in SALES if sale not in BASE]
SOURCES = '[source.monthly]\nfeed = "sales"\nurl = "URL/pp-monthly.csv"\nevery = "0.2s"\n'
CORE = "gateway+portfolio+ownership+sales+hpi"


@pytest.fixture(scope="module")
def live(brokers, tmp_path_factory):
    folder = tmp_path_factory.mktemp("index")
    with Website() as site:
        sources = write(folder, "sources.toml", SOURCES.replace("URL", site.url))
        with System(brokers, folder, sources=sources, inbox=folder / "inbox") as system:
            system.site = site
            system.start(CORE, "index", "index#2")
            market = [write(folder, "prices.csv", PRICES_CSV), write(folder, "lookup.csv", LOOKUP_CSV)]
            system.client.publish_files(*market)
            system.client.load("main", write(folder, "book.csv", BOOK_HEADER + "A,NG14 5AA,flat,100000,2006-12-01,1\n"))
            yield system


def releases_of(live, feed):
    return [release for release in live.client.releases().releases if release.feed == feed]


def index_from(live, version):
    """Wait for the release of the index that is made from the sales of a version."""
    wanted = f"the sales of version {version},"
    return eventually(
        lambda: next((it for it in releases_of(live, "sales-index") if it.source.startswith(wanted)), None)
    )


def stored_index(live, version):
    async def read(bus):
        journal = Journal(bus)
        await journal.reach(version)
        return figures_of(await SalesIndexes(journal).at(version))

    return live.on_bus(read)


def shards_built(live, name):
    return live.metrics(name).get(("housetick_index_shards_built_total",), 0)


def test_a_complete_file_gives_the_index_that_files_give_and_two_workers_share_it(live):
    with pytest.raises(NotFoundError, match="no local index yet"):
        live.client.local_series("NG14")
    published = live.run("publish", write(live.folder, "complete.csv", sales_csv(COMPLETE)), "--json").json
    assert published["releases"][0]["new_observations"] == len(COMPLETE)
    release = index_from(live, published["version"])
    assert release.source.endswith("the UK HPI of version 1, the look-ups of version 2")
    assert f"complete.csv (version {published['version']})" in release.notes[0]
    assert stored_index(live, release.version) == figures_of(market_with(COMPLETE).sales_index)
    assert min(shards_built(live, "index"), shards_built(live, "index#2")) > 0
    assert live.run("publish", live.folder / "complete.csv", "--json").json["verdict"] == "unchanged"


def test_the_series_are_ordinary_ticks_and_are_listed_only_when_looked_for(live):
    name, fields = avro.decode_fields(live.records(topics.ticks(Feed.SALES_INDEX))[0].value)
    assert (name, fields["series"]) == ("Tick", "arac/E06000018/all")
    assert not any(series.feed == "sales-index" for series in live.client.series())
    assert [series.name for series in live.client.series("local/NG14-5/flat")] == [
        "local/NG14-5/flat",
        "local/NG14-5/flat/error",
        "local/NG14-5/flat/relative",
    ]
    shown = live.run("get", "index", "ng14 5", "--type", "flat", "--json").json
    assert shown["months"][-1]["price"] == live.client.observations("local/NG14-5/flat")[-1].value
    with pytest.raises(NotFoundError, match='Did you mean "local/NG14-5/flat"'):
        live.client.observations("local/ng14-5/flat")


def test_no_processor_reads_the_index_until_a_definition_uses_it(live):
    async def series_read(bus):
        timeline = Timeline(Journal(bus))
        await timeline.journal.catch_up()
        return len((await timeline.latest()).market.sales_index.series)

    assert live.on_bus(series_read) == 0
    assert live.client.valuation("main").indexed_value == pytest.approx(100_000 * 1.004**120, abs=0.01)
    applied = live.run("apply", write(live.folder, "local.toml", DEFINITIONS), "--json")
    assert "waits for" not in applied.err
    assert live.on_bus(series_read) > 0
    assert live.client.valuation("main", applied.json["version"]).indexed_value == value_from_files(
        live, "complete.csv"
    )


DEFINITIONS = """
[portfolio.main]
method = "local"

[scheme.mine]
price_series = "local/NG14-5/flat"
value = 100000
value_date = "2006-12"
cost = 90000
share_pct = 40
rent_rate_pct = 2.75
mortgage_rate_pct = 5
borrowing_rate_pct = 5
"""


def value_from_files(live, sales):
    index = [word for name in ("prices.csv", "lookup.csv", sales) for word in ("--index", live.folder / name)]
    return housetick("value", live.folder / "book.csv", *index, "--method", "local", "--json").json["indexed_value"]


def test_updates_from_a_folder_and_a_url_give_the_merged_files_index_through_kills(live):
    # With one worker frozen the build cannot finish, so the other is surely killed in the middle of it.
    live.children["index#2"].signal(signal.SIGSTOP)
    built_before = shards_built(live, "index")
    write(live.folder / "inbox" / "sales", "first.csv", sales_csv(FIRST_UPDATE))
    eventually(lambda: shards_built(live, "index") > built_before)
    live.kill("index")
    live.kill("index#2")
    live.kill(CORE)

    live.site.pages["/pp-monthly.csv"] = sales_csv(SECOND_UPDATE).encode()
    live.start(CORE, "index")
    eventually(lambda: len(releases_of(live, "sales")) == 3)
    _complete, first, second = releases_of(live, "sales")
    assert (first.source, second.source) == ("first.csv", "127.0.0.1/pp-monthly.csv")
    version = index_from(live, second.version).version
    assert stored_index(live, version) == figures_of(market_with(MERGED).sales_index)
    assert not live.client.series("local/NG2")

    write(live.folder, "merged.csv", sales_csv(replace(sale, status="A") for sale in MERGED))
    by_files = value_from_files(live, "merged.csv")
    assert live.client.valuation("main", version).indexed_value == by_files
    assert live.client.scheme("mine", version).value == pytest.approx(by_files, abs=0.01)
    sources = live.run("get", "sources", "main", "--json").json["sources"]
    assert [source["kind"] for source in sources if "sales" in source["kind"]] == ["sales"] * 3 + ["sales-index"]


def test_late_sales_show_as_revisions_and_the_earlier_version_stands(live):
    first_index = releases_of(live, "sales-index")[0].version
    month = LATE[0].month
    late_in_that_month = sum(sale.month == month for sale in LATE)

    def count_at(version):
        return {seen.period: seen.volume for seen in live.client.observations("arac/K04000001/all", version)}[month]

    assert count_at(None) == count_at(first_index) + late_in_that_month
    opening, *later = live.client.revisions("local/NG14-5/flat").revisions
    assert (opening.version, opening.revised) == (first_index, ())
    assert "2010" in [figure.period for revision in later for figure in revision.revised]


def test_no_address_is_on_kafka(live):
    rows = [rows_in([record.value]) for record in live.records(topics.SALES)]
    assert sum(part.height for part in rows if "home" in part.columns) >= len(SALES)
    text = "".join(part.write_csv() for part in rows)
    assert "NG14 5AA" in text
    assert STREET not in text
    assert f"{SALES[0].house}," not in text


def test_a_doubtful_file_is_held_then_accepted_then_undone(live):
    standing = stored_index(live, releases_of(live, "sales-index")[-1].version)
    deletions = [sale.deleted() for sale in MERGED[:300]]
    held = live.run("publish", write(live.folder, "deletions.csv", sales_csv(deletions)), "--json")
    receipt = json.loads(held.out)
    assert (receipt["verdict"], "It deletes 300 sales" in receipt["reasons"][0]) == ("held", True)

    accepted = live.client.accept(receipt["id"]).version
    without_them = index_from(live, accepted).version
    assert stored_index(live, without_them) == figures_of(market_with(MERGED[300:]).sales_index)
    assert "Undo the sales" in live.run("undo", without_them).err
    assert stored_index(live, index_from(live, live.client.undo(accepted).version).version) == standing


def test_a_file_that_is_cut_off_is_held_and_figures_are_refused(live):
    write(live.folder / "inbox" / "sales", "cut.csv", sales_csv(BASE)[:-60])
    (hold,) = eventually(lambda: live.client.releases(only_held=True).releases)
    assert f"cannot be read as sales, at line {len(BASE)}." in hold.reasons[0]
    live.client.drop(hold.id)
    typed = live.run("publish", "--series", "local/NG14/all", "--period", "2016", "--value", 1, "--feed", "sales-index")
    assert (typed.code, "takes no figures" in typed.err) == (2, True)


@pytest.mark.parametrize("feed", ["sales", "hpi"])
def test_the_hold_on_an_unreadable_file_quotes_no_address(live, feed):
    shifted = replace(BASE[0], price=STREET, house=feed)
    path = write(live.folder / "inbox" / feed, "shifted.csv", sales_csv([*BASE[1:5], shifted]))
    (hold,) = eventually(lambda: live.client.releases(only_held=True).releases)
    live.client.drop(hold.id)
    assert "at line 5." in hold.reasons[0]
    assert STREET not in hold.reasons[0]
    assert STREET in live.run("check", path).err
    assert live.run("publish", path).err.strip().endswith("Correct the file.")


def test_a_typed_price_is_released_as_ever_and_the_index_is_built_again_on_it(live):
    price = official_price(MONTHS[-1]) * 1.001
    typed = live.run(
        "publish", "--series", f"ukhpi/{ENGLAND}/all", "--period", "2016-12", "--value", price, "--json"
    ).json
    assert typed["verdict"] == "released"
    eventually(lambda: f"the UK HPI of version {typed['version']}," in releases_of(live, "sales-index")[-1].source)


def test_a_calibration_is_refitted_from_the_live_sales_as_it_is_from_files(live):
    version = live.run("refit", "near", "--json").json["version"]
    files = ("--index", live.folder / "prices.csv", "--geography", live.folder / "lookup.csv")
    from_files = housetick("backtest", live.folder / "merged.csv", *files, "--local", "--json").json["calibration"]
    assert json.loads(live.client.definition("calibration", "near", version)) == from_files


def test_a_backup_keeps_the_sales_and_their_index(live, brokers, tmp_path):
    assert live.run("backup", tmp_path / "backup").code == 0
    with System(brokers, tmp_path) as restored:
        assert restored.run("restore", tmp_path / "backup").code == 0
        restored.start("gateway+index")
        assert restored.client.local_series("NG14").months == live.client.local_series("NG14").months
        second_update = releases_of(restored, "sales")[2]
        version = index_from(restored, restored.client.undo(second_update.version).version).version
        assert stored_index(restored, version) == figures_of(market_with(COMPLETE, FIRST_UPDATE).sales_index)
