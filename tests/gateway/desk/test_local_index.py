"""The desk on a system that builds an index from a few made-up sales. The tests run in order."""

import csv
import io
import math
import re
import uuid

import pytest
from playwright.sync_api import expect

from tests.support.desk import DESK_SIZE, PHONE_SIZE, a_desk, in_a_thread, number_in
from tests.support.markets import BOOK_HEADER, write
from tests.support.system import System, eventually, http_get

DASH = "\N{EN DASH}"
PROCESS = "gateway+index+portfolio"
LONDON = "ukhpi/E12000007/all"
PRICES = "The local price beside the UK HPI"
RELATIVE = "The local price relative to the UK HPI"
SALES = "Sales and resales by year"
# London's price is 400,000 in January 2018, and rises by 1,000 a month to 435,000 in December 2020.
MONTHS = [f"{year}-{month:02}-01" for year in (2018, 2019, 2020) for month in range(1, 13)]
OFFICIAL_PRICES = [400_000 + 1_000 * position for position in range(len(MONTHS))]
UK_HPI = "Date,RegionName,AreaCode,AveragePrice,SalesVolume\n" + "".join(
    f"{month},London,E12000007,{price},500\n" for month, price in zip(MONTHS, OFFICIAL_PRICES, strict=True)
)


def price_paid(*, postcode, kind, homes, prices_by_day):
    """Return rows in the layout of the bulk files, in which each of some homes is sold on each of some days."""
    text = io.StringIO()
    rows = csv.writer(text, quoting=csv.QUOTE_ALL, lineterminator="\n")
    for house_number in range(1, homes + 1):
        for day, price in prices_by_day.items():
            sale_id = str(uuid.uuid5(uuid.NAMESPACE_OID, f"{postcode} {house_number} {day}")).upper()
            address = [house_number, "", "HIGH STREET", "", "LONDON", "MERTON", "GREATER LONDON"]
            rows.writerow([f"{{{sale_id}}}", price, f"{day} 00:00", postcode, kind, "N", "F", *address, "A", "A"])
    return text.getvalue()


# SW19 3 has 12 terraced homes that are sold in 2018 and 2020, and 5 flats that are sold in 2018 and 2019.
FIRST_SALES = (
    price_paid(postcode="SW19 3AA", kind="T", homes=12, prices_by_day={"2018-03-15": 300_000, "2020-06-15": 360_000})
    + price_paid(postcode="SW19 3AB", kind="F", homes=5, prices_by_day={"2018-05-15": 200_000, "2019-09-15": 210_000})
    + price_paid(postcode="SW19 1AA", kind="T", homes=4, prices_by_day={"2018-03-15": 300_000, "2020-06-15": 330_000})
    + price_paid(postcode="SW19 1AB", kind="D", homes=1, prices_by_day={"2019-02-15": 900_000})
)
LATER_SALES = price_paid(
    postcode="SW19 3AD", kind="T", homes=8, prices_by_day={"2018-04-15": 300_000, "2020-10-15": 400_000}
)


@pytest.fixture(scope="module")
def live(brokers, tmp_path_factory):
    folder = tmp_path_factory.mktemp("local-index")
    with System(brokers, folder, expected_services="gateway,index,portfolio") as system:
        system.start(PROCESS)
        files = [write(folder, "hpi.csv", UK_HPI), write(folder, "first.csv", FIRST_SALES)]
        published = in_a_thread(system.run, "publish", *files)
        assert published.code == 0, published.err
        eventually(lambda: releases_of(system, "sales-index"))
        yield system


@pytest.fixture(scope="module")
def desk(live):
    with a_desk(f"http://127.0.0.1:{live.ports[PROCESS]}/", live.env) as opened:
        yield opened


def ask(live, method, **request):
    return http_get(live.ports[PROCESS], f"/api/{method}", params=request, timeout=90).json()


def releases_of(live, feed):
    """Return the versions of a feed's releases."""
    return [release["version"] for release in ask(live, "ListReleases")["releases"] if release["feed"] == feed]


def names_listed(desk):
    return desk.table("Series").locator("td:first-child .detail")


def test_a_search_for_a_place_lists_its_own_series_first_and_each_only_once(desk):
    types = ["all", "detached", "flat", "semi-detached", "terraced"]
    desk.open("market")
    desk.field("Find a series").fill("sw19")
    places = ["SW19", "SW19-1", "SW19-3"]
    expect(names_listed(desk)).to_have_text([f"local/{place}/{kind}" for place in places for kind in types])
    desk.field("Find a series").fill("SW19 3AA")
    expect(names_listed(desk)).to_have_text([f"local/SW19-3/{kind}" for kind in types])
    desk.field("Find a series").fill("sw19 1")
    expect(names_listed(desk).first).to_have_text("local/SW19-1/all")
    desk.follow(desk.table("Series").get_by_role("link").first)
    expect(desk.card("Local prices in SW19 1")).to_be_visible()


def test_a_local_series_is_drawn_beside_the_official_one_with_its_band_and_its_sales(live, desk):
    months = ask(live, "GetLocalSeries", place="SW19 3")["series"]["months"]
    desk.go("market/local/SW19-3/all")
    band, official, local = desk.traces(PRICES)
    assert (official["x"], official["y"]) == (MONTHS, pytest.approx(OFFICIAL_PRICES))
    assert local["y"] == [month["price"] for month in months]
    highs = [month["high_95"] for month in months]
    lows = [month["low_95"] for month in months]
    assert band["y"] == [*highs, *reversed(lows), None]
    expect(desk.figure("UK HPI")).to_have_text("£435,000")

    band, relative = desk.traces(RELATIVE)
    last = 100 * months[-1]["price"] / 435_000
    spread = math.exp(1.96 * months[-1]["standard_error_pct"] / 100)
    assert relative["y"][-1] == pytest.approx(last)
    assert band["y"][len(MONTHS) - 1 : len(MONTHS) + 1] == pytest.approx([last * spread, last / spread])

    sales, resales = desk.traces(SALES)
    assert (sales["x"], sales["y"], resales["y"]) == ([2018, 2019, 2020], [17, 5, 12], [0, 5, 12])
    (sales_version,) = releases_of(live, "sales")
    (prices_version,) = releases_of(live, "hpi")
    expect(desk.main).to_contain_text(f"the sales of version {sales_version}, the UK HPI of version {prices_version}")


def test_it_is_whole_and_accessible_at_a_desk_and_on_a_phone_in_the_dark(desk):
    desk.go("market/local/SW19-3/all?search=sw19+3")
    for size, theme in ((PHONE_SIZE, "dark"), (DESK_SIZE, "light")):
        desk.page.set_viewport_size(size)
        desk.page.emulate_media(color_scheme=theme)
        desk.settle()
        assert not re.search(r"undefined|NaN|null|\[object", desk.main.inner_text())
        assert desk.page.evaluate("document.documentElement.scrollWidth") <= size["width"]
        assert desk.serious_faults_of_access() == []


def test_a_yearly_name_opens_the_same_page_which_leads_to_other_types_and_to_the_official_series(desk):
    for ending in ("relative", "error"):
        desk.go(f"market/local/SW19-3/all/{ending}")
        expect(desk.figure("UK HPI")).to_have_text("£435,000")
    desk.field("Type of home").select_option("Flats")
    expect(desk.card("Local prices in SW19 3").locator("footer")).to_contain_text("local/SW19-3/flat")
    desk.settle()
    assert [trace["y"] for trace in desk.traces(SALES)] == [[5, 5, 0], [0, 5, 0]]
    desk.follow(desk.link(LONDON))
    expect(desk.figure("Latest figure")).to_have_text("£435,000")


def test_a_mean_price_is_in_pounds_and_too_few_sales_give_no_figure(desk):
    desk.go("market/arac/E12000007/terraced")
    desk.main.get_by_text("The figures in this chart").click()
    # (12 x 360,000 + 4 x 330,000) / 16 = 352,500.
    expect(desk.cells("Figures", "2020-06")).to_have_text(["2020-06", "£352,500", "16", "provisional"])
    desk.go("market/arac/E12000007/detached")
    expect(desk.figure("Latest figure")).to_have_text(DASH)
    desk.main.get_by_text("The figures in this chart").click()
    expect(desk.cells("Figures", "2019-02")).to_have_text(["2019-02", DASH, "1", "firm"])


def test_both_feeds_are_named_and_lead_to_the_sales_index(desk):
    desk.go("")
    assert {row[0] for row in desk.rows("Feeds")} == {"House prices", "Sales", "Sales index"}
    desk.go("market?feed=sales")
    desk.follow(desk.link("See the sales index"))
    expect(names_listed(desk).first).to_contain_text("arac/")


def test_a_loans_working_links_to_its_local_series_and_the_books_sources_have_the_sales(desk, tmp_path):
    tape = write(tmp_path, "tape.csv", BOOK_HEADER + "A,SW19 3AA,terraced,300000,2018-03-15,100000\n")
    desk.run("load", tape, "--portfolio", "main")
    desk.run("apply", write(tmp_path, "main.toml", '[portfolio.main]\nmethod = "local"\n'))
    desk.go("portfolio/main?view=sources")
    expect(desk.cells("Sources", "Sales").nth(1)).to_contain_text("first.csv")
    expect(desk.cells("Sources", "Sales index").nth(1)).to_contain_text("the sales of version")
    desk.go("portfolio/main/A")
    desk.follow(desk.link("local/SW19-3/terraced/relative"))
    expect(desk.field("Type of home")).to_have_value("terraced")


def test_a_price_paid_file_is_published_as_sales_and_revises_the_relative_index(live, desk, tmp_path):
    before = ask(live, "GetLocalSeries", place="SW19 3")["series"]
    desk.go("changes/add")
    desk.choose_file(write(tmp_path, "later.csv", LATER_SALES))
    expect(desk.figure("Prices, added up")).to_have_text("£5,600,000.00")
    desk.button("See what it would change").click()
    expect(desk.main).to_contain_text("It has 16 new and 0 revised sales.")
    expect(desk.main).not_to_contain_text("No result would change")
    desk.button("Apply it").click()
    expect(desk.link("See the sales index")).to_be_visible()

    desk.go(f"market/local/SW19-3/all?vs={before['version']}")
    expect(desk.main).to_contain_text(f"the sales of version {releases_of(live, 'sales')[-1]},")
    after = ask(live, "GetLocalSeries", place="SW19 3")["series"]
    revised = desk.cells("Revised figures", "2020")
    expect(revised).to_have_count(5)
    was, became = map(number_in, revised.all_inner_texts()[1:3])
    assert (was, became) == pytest.approx((before["years"][-1]["relative"], after["years"][-1]["relative"]), abs=0.006)
    assert "£" not in desk.card("Revisions of the relative index").inner_text()
    desk.settle()
    assert desk.traces(SALES)[0]["y"] == [25, 5, 20]
    _band, _now, earlier = desk.traces(RELATIVE)
    assert earlier["y"][-1] == pytest.approx(100 * before["months"][-1]["price"] / 435_000)
    asked = [url for url in desk.requests if "/ListRevisions?" in url and "name=local" in url]
    assert {re.search(r"releases=(\d+)", url)[1] for url in asked} == {"3"}

    desk.go(f"market/local/SW19-3/all?at={before['version']}")
    assert desk.traces(SALES)[0]["y"] == [17, 5, 12]


def test_the_history_offers_to_undo_sales_and_not_their_index(live, desk):
    desk.go("changes/history")
    undo_sales = desk.button(f"Undo version {releases_of(live, 'sales')[-1]}")
    expect(undo_sales).to_be_visible()
    for version in releases_of(live, "sales-index"):
        expect(desk.button(f"Undo version {version}")).to_have_count(0)
    undo_sales.click()
    expect(desk.button("Undo it")).to_be_visible()
    expect(desk.dialog).not_to_contain_text("No result would change")


def test_an_open_page_follows_the_next_release_of_the_index(live, desk):
    desk.open("market/local/SW19-3/all")
    desk.main.get_by_text("The figures in this chart").last.click()
    sales_in_2020 = desk.cells("Years", "2020").nth(1)
    expect(sales_in_2020).to_have_text("20")
    desk.run("undo", releases_of(live, "sales")[-1])
    expect(sales_in_2020).to_have_text("12")
