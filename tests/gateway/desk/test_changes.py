"""A new user at an empty desk on loopback, who then makes each kind of change. The tests run in order."""

import openpyxl
import pytest
from playwright.sync_api import expect

from tests.support.desk import PHONE_SIZE, a_desk
from tests.support.markets import INDEX_CSV, SHETLAND_CSV, write
from tests.support.system import System, http_get
from tests.support.website import Website

DASH = "\N{EN DASH}"
PROCESS = "gateway+clock+portfolio"
# London is up a quarter since January and Wales down a fifth: 250,000 + 80,000 + 500,000 + 125,000 = 955,000.
TAPE = """loan_id,postcode,property_type,valuation,valuation_date,balance,Product,Completed,Region
A,SW19 3AA,flat,200000,2020-01-15,100000,"Fixed, 5 years",2019-03-01,West
B,CF10 1AA,terraced,100000,2020-01-20,90000,=1+1,2019-11-05,West
C,E1 6AN,detached,440000,2020-02-01,400000,"Fixed, 5 years",2020-02-01,East
D,E1 6AN,flat,100000,2020-01-15,50000,,2020-01-15,East
E,E1 6AN,flat,100000,31/02/2019,70000,Tracker,2019-02-01,East
"""


@pytest.fixture(scope="module")
def live(brokers, tmp_path_factory):
    folder = tmp_path_factory.mktemp("desk")
    with System(brokers, folder, expected_services="gateway,portfolio") as system:
        system.start(PROCESS)
        yield system


@pytest.fixture(scope="module")
def desk(live):
    with a_desk(f"http://127.0.0.1:{live.ports[PROCESS]}/", live.env) as opened:
        yield opened


def drop(desk, name, text):
    """Drop a file as a browser does when one is dragged from the desktop."""
    make = "([name, text]) => { const held = new DataTransfer(); held.items.add(new File([text], name)); return held; }"
    dragged = desk.page.evaluate_handle(make, [name, text])
    desk.page.dispatch_event(".drop-zone", "drop", {"dataTransfer": dragged})


def preview_and_apply(desk, name):
    desk.button("See what it would change").click()
    desk.button("Apply it").click()
    expect(desk.main.locator(".notice.green")).to_contain_text(f"{name}: released, as version")


def history(desk):
    return desk.run("history", "--json").json["history"]


def test_each_view_of_an_empty_system_says_what_it_lacks(desk):
    for view in (
        "portfolio",
        "guarantees",
        "new-loans",
        "viability",
        "affordability",
        "schemes",
        "registers",
        "market",
    ):
        desk.go(view)
        expect(desk.main.locator(".empty").first).to_contain_text("has been")


def test_a_tape_and_a_file_of_sales_that_come_first_leave_the_user_at_the_first_step(desk, tmp_path):
    tape = write(tmp_path, "early.csv", "".join(TAPE.splitlines(keepends=True)[:3]))
    desk.run("load", tape, "--portfolio", "early")
    sales = "Date,Region_Name,Area_Code,Sales_Volume\n2020-01-01,Wales,W92000004,500\n"
    release = desk.run("publish", write(tmp_path, "sales.csv", sales), "--json").json
    desk.open("")
    expect(desk.page.locator(".steps [aria-current] h3")).to_have_text("1. House prices")
    expect(desk.main).to_contain_text("has numbers of sales, and no prices")
    expect(desk.main).not_to_contain_text("Your book is live")

    # The book has no value until the prices come. It is then worth 250,000 + 80,000.
    drop(desk, "prices.csv", INDEX_CSV)
    desk.button("See what it would change").click()
    value = desk.table("Results that would change").locator("tr", has_text="Indexed value").locator("td")
    expect(value).to_have_text(["early", "Indexed value", DASH, "£330,000", DASH])
    desk.run("undo", release["version"])


def test_the_address_of_a_book_that_has_gone_says_where_it_went(desk):
    desk.open("portfolio/early")
    desk.run("rename", "book", "early", "first")
    expect(desk.main).to_contain_text('because of the renaming of the book "early" to "first"')
    desk.follow(desk.link("See it as it was"))
    expect(desk.figure("Balance")).to_have_text("£190,000")
    desk.run("remove", "book", "first")


def test_a_new_user_is_led_through_three_files_and_nothing_changes_until_each_is_applied(desk, tmp_path):
    earlier = history(desk)
    desk.open("")
    current_step = desk.page.locator(".steps [aria-current] h3")
    expect(current_step).to_have_text("1. House prices")
    drop(desk, "prices.csv", INDEX_CSV)
    expect(desk.main).to_contain_text("UK HPI")
    desk.button("See what it would change").click()
    expect(desk.main).to_contain_text("It has 6 new and 0 revised figures, in 2 series.")
    assert history(desk) == earlier
    desk.field("Reason, for the history").fill("--first prices")
    desk.button("Apply it").click()
    expect(current_step).to_have_text("2. A postcode look-up")

    drop(desk, "-postcodes.csv", SHETLAND_CSV)
    preview_and_apply(desk, "-postcodes.csv")
    expect(current_step).to_have_text("3. Your loan tape")

    desk.choose_file(write(tmp_path, "my tape £.csv", TAPE))
    expect(desk.cells("Columns", "valuation_date").nth(1)).to_have_text("valuation_date")
    expect(desk.main.locator(".notice.red")).to_contain_text('line 6, column "valuation_date": "31/02/2019"')
    expect(desk.main).to_contain_text("These are mortgages.")
    desk.field("The book's name").fill("main")
    desk.button("See what it would change").click()
    expect(desk.main.get_by_role("alert")).to_contain_text("--skip-bad-rows")
    for option in ("Product", "Completed", "Region", "Load the good rows, and leave out the rest (--skip-bad-rows)"):
        desk.field(option).check()
    desk.button("See what it would change").click()
    effects = desk.table("Results that would change")
    expect(effects.locator("tr", has_text="Indexed value").locator("td").nth(3)).to_have_text("£955,000")
    _headings, rejected = desk.downloaded_rows(desk.button("Download my tape £.rejects.csv"))
    assert "31/02/2019" in rejected
    desk.page.set_viewport_size(PHONE_SIZE)
    desk.settle()
    assert (desk.serious_faults_of_access(), desk.page.evaluate("document.documentElement.scrollWidth")) == ([], 360)
    desk.button("Apply it").click()
    desk.follow(desk.link("Open main"))
    expect(desk.figure("Indexed value")).to_have_text("£955,000")
    assert [(entry["who"], entry["source"], entry["reason"]) for entry in history(desk)[len(earlier) :]] == [
        ("desk", "prices.csv", "--first prices"),
        ("desk", "-postcodes.csv", ""),
        ("desk", "my tape £.csv", ""),
    ]


def test_rejected_rows_are_mentioned_and_can_be_read(desk):
    desk.open("portfolio/main")
    expect(desk.main).to_contain_text("1 row of this tape was rejected, and no figure here counts it.")
    expect(desk.figure("Expected loss")).to_have_text(DASH)
    desk.follow(desk.link("See the rejected rows"))
    ((line, problem, *_cells),) = desk.rows("Rejected rows")
    assert (line, "31/02/2019" in problem) == ("6", True)


def test_a_book_is_cut_by_its_own_columns_and_each_group_leads_to_its_loans(desk):
    desk.open("portfolio/main?view=cuts")
    desk.field("Cut by").select_option("Product")
    expect(desk.cells("By Product", "Fixed, 5 years").nth(2)).to_have_text("£500,000")
    saved = desk.downloaded_rows(desk.button("Download CSV: By Product"))
    assert [row[:3] for row in saved] == [
        ["Product", "Loans", "Balance"],
        ["'=1+1", "1", "90000"],
        ["Fixed, 5 years", "2", "500000"],
        ["(not given)", "1", "50000"],
        ["All", "4", "640000"],
    ]
    for by, group, loans in (
        ("Product", "Fixed, 5 years", ["C", "A"]),
        ("Product", "=1+1", ["B"]),
        ("Product", "(not given)", ["D"]),
        ("Completed:quarter", "2020-Q1", ["C", "D"]),
        ("balance:50000,100000", "50,000 to 100,000", ["A", "B"]),
    ):
        desk.go(f"portfolio/main?view=cuts&by={by}")
        desk.follow(desk.link(group))
        assert [row[0] for row in desk.rows("Loans")] == loans


def test_an_own_column_that_has_the_heading_of_one_of_housetick_is_told_from_it(desk):
    desk.open("portfolio/main?view=cuts")
    desk.field("Then by").select_option(label="Region (your own)")
    table = "By Region and Region (your own)"
    expect(desk.table(table)).to_be_visible()
    assert sorted(row[:3] for row in desk.rows(table)) == [
        ["London", "East", "2"],
        ["London", "West", "1"],
        ["Wales", "West", "1"],
    ]
    desk.follow(desk.link("East"))
    assert [row[0] for row in desk.rows("Loans")] == ["C", "D"]
    expect(desk.table("Loans").get_by_role("button", name="Region")).to_have_text(["Region", "Region (your own)"])


def test_a_what_if_that_could_not_be_is_stopped_at_its_field(desk):
    desk.open("portfolio/main?view=what-if")
    desk.field("Change in prices, %").fill("-120")
    desk.button("Work it out").click()
    expect(desk.field("Change in prices, %")).to_be_focused()
    assert "shock_pct" not in desk.page.url


def test_a_filtered_and_sorted_view_is_saved_in_the_browser_and_a_cut_for_everyone(desk):
    desk.open("portfolio/main?view=loans")
    desk.field("Value").fill("50")
    desk.follow(desk.button("Add filter"))
    desk.follow(desk.table("Loans").get_by_role("button", name="Completed"))
    assert [row[0] for row in desk.rows("Loans")] == ["B", "C"]
    desk.button("Save view").click()
    desk.dialog.get_by_label("Name").fill("High LTVs")
    desk.button("Save").click()
    desk.open("events")
    desk.follow(desk.page.get_by_role("navigation", name="Saved views").get_by_role("link", name="High LTVs"))
    assert [row[0] for row in desk.rows("Loans")] == ["B", "C"]

    desk.go("portfolio/main?view=cuts&by=Completed:year&where=ltv_pct+>+50")
    desk.button("Save for everyone").click()
    desk.dialog.get_by_label("Name").fill("vintages")
    desk.button("Next").click()
    desk.button("Save the slice").click()
    expect(desk.dialog).to_contain_text("applied, as version")
    assert desk.serious_faults_of_access() == []
    desk.page.keyboard.press("Escape")
    rows = desk.run("get", "slice", "main", "--saved", "vintages", "--json").json["rows"]
    assert [row["balance"] for row in rows] == [90_000, 400_000]
    desk.follow(desk.table("vintages").get_by_role("link", name="2020"))
    assert [row[0] for row in desk.rows("Loans")] == ["C"]


def test_a_close_is_made_and_its_pack_is_downloaded(desk):
    desk.open("changes/closes")
    desk.field("Name").fill("2020-03")
    desk.field("Day it reports to").fill("2200-03-31")
    expect(desk.main).to_contain_text("That day has not come yet")
    desk.field("Day it reports to").fill("2020-03-31")
    expect(desk.main).not_to_contain_text("That day has not come yet")
    desk.button("Make the close").click()
    expect(desk.cells("Closes", "2020-03").nth(1)).to_have_text("2020-03-31")
    desk.field("Name").fill("2020-03")
    desk.button("Make the close").click()
    expect(desk.main.get_by_role("alert")).to_contain_text('There is already a close "2020-03"')

    desk.go("portfolio/main?at=2020-03")
    desk.button("Pack").click()
    pack = desk.download(desk.button("Download the workbook"))
    with pack.path().open("rb") as file:
        cells = [cell for row in openpyxl.load_workbook(file).worksheets[0].values for cell in row]
    assert (pack.suggested_filename, 955_000 in cells) == ("main-pack-2020-03.xlsx", True)


def test_a_held_release_changes_nothing_until_it_is_accepted_and_can_then_be_undone(desk):
    def publish_ten_times_the_price(area, price):
        figure = ("--series", f"ukhpi/{area}/all", "--period", "2020-03", "--value", 10 * price)
        desk.run("publish", *figure, "--link", "never", code=2)

    desk.open("portfolio/main")
    publish_ten_times_the_price("W92000004", 160_000)
    expect(desk.page.locator("#banner")).to_contain_text("1 change is held")
    expect(desk.figure("Indexed value")).to_have_text("£955,000")
    desk.follow(desk.page.get_by_role("link", name="1 change is held"))
    desk.button("See what accepting would do").click()
    # The Welsh home goes from 80,000 to 800,000.
    expect(desk.dialog.locator("tr", has_text="Indexed value").locator("td").last).to_have_text("+£720,000")

    # Another hold arrives meanwhile, so the preview is no longer of the system as it is.
    publish_ten_times_the_price("E12000007", 500_000)
    expect(desk.dialog).to_contain_text("The system has changed since this was worked out")
    desk.button("Work it out again").click()
    desk.button("Accept it").click()
    expect(desk.dialog).to_contain_text("released, as version")
    desk.button("Close").click()
    expect(desk.button("Drop")).to_have_count(1)
    desk.button("Drop").click()
    desk.field("Reason, for the history").fill("A slipped digit")
    desk.button("Drop it").click()
    expect(desk.main).to_contain_text("Nothing is held")
    desk.go("portfolio/main")
    expect(desk.figure("Indexed value")).to_have_text("£1.68m")

    desk.go("changes/history")
    assert desk.rows("History")[0][2:6:3] == ["Dropped", "A slipped digit"]
    desk.table("History").get_by_role("button").first.click()
    desk.button("Undo it").click()
    expect(desk.dialog).to_contain_text("applied, as version")
    desk.go("market/ukhpi/W92000004/all")
    assert [row[:3] for row in desk.rows("Revised figures")] == [
        ["2020-03", "£1,600,000", "£160,000"],
        ["2020-03", "£160,000", "£1,600,000"],
    ]
    desk.go("portfolio/main")
    expect(desk.figure("Indexed value")).to_have_text("£955,000")


def test_an_old_tape_makes_a_close_whose_views_are_of_that_tape_alone(desk, tmp_path):
    desk.open("changes/closes")
    tape = write(tmp_path, "january.csv", "".join(TAPE.splitlines(keepends=True)[:3]))
    desk.run("load", tape, "--portfolio", "main", "--for-close", "2020-01")
    expect(desk.cells("Closes", "2020-01").nth(2)).to_have_text("main")
    desk.go("portfolio/main?at=2020-01")
    expect(desk.figure("Indexed value")).to_have_text("£300,000")
    expect(desk.main).to_contain_text("Loaded from january.csv")
    expect(desk.main).to_contain_text("The figures of main are from an old tape")
    expect(desk.main).not_to_contain_text("rejected")
    expect(desk.chart("Indexed value by month")).to_have_count(0)
    desk.follow(desk.page.get_by_role("link", name="Market"))
    expect(desk.main).to_contain_text("Nothing else was recorded at that time")
    desk.open("market/ukhpi/W92000004/all?vs=2020-01")
    expect(desk.main).to_contain_text("Close 2020-01 has only old tapes")
    desk.go("portfolio/main?view=closes&measure=indexed_value")
    drawn = {trace["name"]: (trace["x"], trace["y"]) for trace in desk.traces("Indexed value at each close")}
    assert (drawn["From an old tape"], drawn["Reported"]) == ((["2020-01-31"], [300_000]), (["2020-03-31"], [955_000]))


def test_a_file_that_cannot_be_read_or_names_other_files_is_refused_with_its_cause(desk, tmp_path):
    desk.open("changes/add")
    drop(desk, "policy.toml", '[policy.p.matrix]\nfile = "../secret.csv"\n')
    expect(desk.main.get_by_role("alert")).to_contain_text("Use housetick apply")
    drop(desk, "odd.csv", "Ref,Owed,Worth,When,Where\nA,1,2,2020-01-15,SW19 3AA\n")
    expect(desk.main.get_by_role("alert")).to_contain_text("odd.csv")
    mapping = '[columns]\nloan_id = "Ref"\nbalance = "Owed"\nvaluation = "Worth"\n'
    mapping += 'valuation_date = "When"\npostcode = "Where"\n'
    desk.page.get_by_label("--mapping").set_input_files(write(tmp_path, "mapping.toml", mapping))
    expect(desk.cells("Columns", "Owed").nth(1)).to_have_text("balance")


def test_another_sites_page_cannot_make_a_change_even_with_no_tokens(desk, live):
    before = history(desk)
    attempt = """async (address) => {
        const change = `${address}desk/changes/MakeClose?name=forged`;
        await fetch(change, { method: "POST", mode: "no-cors" });
        await fetch(change, { method: "POST", headers: { "Housetick-Desk": "1" } }).catch(() => null);
    }"""
    with Website() as site:
        site.pages["/"] = b"<!doctype html><title>Another site</title>"
        other = desk.page.context.new_page()
        other.goto(site.url)
        with other.expect_response(lambda response: response.request.method == "POST") as answered:
            other.evaluate(attempt, desk.address)
        assert answered.value.status == 403
        other.close()
    assert history(desk) == before
    assert http_get(live.ports[PROCESS], "/api/GetStatus", headers={"Host": "elsewhere.invalid"}).status_code == 403
