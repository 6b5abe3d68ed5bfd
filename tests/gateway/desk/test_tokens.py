"""The desk behind TLS and tokens, and the guards on its routes."""

import httpx
import pytest
from playwright.sync_api import expect

from tests.support.certificates import certificates
from tests.support.desk import a_desk
from tests.support.markets import BOOK_CSV, INDEX_CSV, write
from tests.support.system import System, housetick

PROCESS = "gateway+clock+portfolio"
FROM_THE_DESK = {"Housetick-Desk": "1"}
ROLES = {
    "reader": (),
    "writer": ("--role", "write"),
    "ours": ("--role", "write", "--portfolio", "ours"),
    "leaver": (),
}


@pytest.fixture(scope="module")
def live(brokers, tmp_path_factory):
    folder = tmp_path_factory.mktemp("desk")
    _ca, cert, key, _ = certificates(folder)
    file = folder / "tokens.toml"
    tokens = {name: housetick("token", name, "--file", file, *flags).out.strip() for name, flags in ROLES.items()}
    with System(brokers, folder, tls_cert=cert, tls_key=key, tokens=file) as system:
        system.start(PROCESS)
        system.tokens = tokens
        system.address = f"https://127.0.0.1:{system.ports[PROCESS]}/"
        system.run("publish", write(folder, "index.csv", INDEX_CSV))
        for name in ("ours", "theirs"):
            system.run("load", write(folder, f"{name}.csv", BOOK_CSV), "--portfolio", name)
        limit = '[limit.under-water]\nkind = "negative_equity"\namber_pct = 1\nred_pct = 2\n'
        system.run("apply", write(folder, "limit.toml", limit))
        yield system


@pytest.fixture(scope="module")
def desk(live):
    with a_desk(live.address, live.env) as opened:
        yield opened


def sign_in(desk, token, view=""):
    desk.page.context.clear_cookies()
    desk.page.goto("about:blank")
    desk.page.goto(f"{desk.address}#/{view}")
    desk.field("Your token").fill(token)
    desk.button("Sign in").click()


def post(live, route, token, headers=FROM_THE_DESK, **options):
    """Post as a browser would, with the token in its cookie."""
    cookie = {"Cookie": f"housetick-token={live.tokens[token]}"} if token else {}
    address = live.address + route
    return httpx.post(address, headers=headers | cookie, verify=False, trust_env=False, timeout=90, **options)


def test_signing_in_leads_to_the_view_that_was_asked_for_and_a_reader_can_change_nothing(desk, live):
    sign_in(desk, "ht_wrong", "portfolio/theirs?view=loans")
    expect(desk.page.get_by_role("alert")).to_have_text("That token is not known.")
    assert desk.serious_faults_of_access() == []
    desk.field("Your token").fill(live.tokens["reader"])
    desk.button("Sign in").click()
    expect(desk.page.locator("h1")).to_have_text("theirs")
    expect(desk.table("Loans").locator("tbody tr")).to_have_count(3)
    for view in ("changes/add", "changes/closes"):
        desk.go(view)
        expect(desk.main).to_contain_text("This token can only read.")
    desk.go("changes/history")
    assert (len(desk.rows("History")), desk.table("History").get_by_role("button").count()) == (4, 0)
    desk.button("Sign out").click()
    expect(desk.field("Your token")).to_be_visible()


def test_a_limited_token_sees_and_changes_only_its_own_book(desk, live, tmp_path):
    sign_in(desk, live.tokens["ours"])
    expect(desk.page.locator(".account")).to_contain_text("Reads and changes only ours")
    for view in (
        "",
        "portfolio",
        "portfolio/ours?view=cuts",
        "portfolio/ours?view=sources",
        "events",
        "changes/history",
    ):
        desk.go(view)
        assert "ours" in desk.main.inner_text()
        assert "theirs" not in desk.page.content()
    desk.go("portfolio/ours")
    desk.follow(desk.link("See the loans"))
    assert [row[0] for row in desk.rows("Loans")] == ["B"]
    desk.go("portfolio/theirs")
    expect(desk.main).to_contain_text('This token is not for the portfolio "theirs"')

    desk.go("changes/add")
    desk.choose_file(write(tmp_path, "next.csv", BOOK_CSV.replace("400000", "390000")))
    desk.field("The book's name").fill("theirs")
    desk.button("See what it would change").click()
    expect(desk.main.get_by_role("alert")).to_contain_text('not for the portfolio "theirs"')
    desk.field("The book's name").fill("ours")
    desk.button("See what it would change").click()
    desk.button("Apply it").click()
    desk.follow(desk.link("Open the book"))
    expect(desk.figure("Balance")).to_have_text("£580,000")
    assert desk.run("history", "--json").json["history"][-1]["who"] == "ours"


def test_a_page_whose_token_is_revoked_goes_back_to_the_sign_in_form(desk, live):
    sign_in(desk, live.tokens["leaver"])
    expect(desk.page.locator("h1")).to_have_text("Overview")
    file = live.folder / "tokens.toml"
    file.write_text(file.read_text().partition("[token.leaver]")[0])
    expect(desk.field("Your token")).to_be_visible()


@pytest.mark.parametrize(
    "route", ["desk/changes/MakeClose?name=forged", "desk/files/check", "desk/downloads/pack", "desk/sign-out"]
)
def test_every_post_needs_a_token_and_the_desks_own_page(live, route):
    assert post(live, route, None).status_code == 401
    for headers in (
        {},
        FROM_THE_DESK | {"Sec-Fetch-Site": "same-site"},
        FROM_THE_DESK | {"Sec-Fetch-Site": "cross-site", "Origin": live.address.rstrip("/")},
        FROM_THE_DESK | {"Origin": "https://127.0.0.1:1"},
        FROM_THE_DESK | {"Origin": "null"},
    ):
        assert post(live, route, "writer", headers).status_code == 403


def test_another_site_cannot_sign_a_browser_in(live):
    form = {"token": live.tokens["reader"]}
    assert post(live, "", None, {"Sec-Fetch-Site": "cross-site"}, data=form).status_code == 403
    assert post(live, "", None, {"Sec-Fetch-Site": "same-origin"}, data=form).status_code == 303


@pytest.mark.parametrize(
    ("route", "token", "status"),
    [
        ("desk/changes/Undo?version=2", "reader", 403),
        ("desk/files/check", "reader", 403),
        ("desk/changes/Undo?version=3", "ours", 403),
        ("desk/changes/MakeClose?name=x", "ours", 403),
        ("desk/changes/Define?kind=slice&name=x&body={}&last=true", "ours", 403),
        ("desk/changes/Prune", "writer", 404),
        ("desk/files/load?rejects=out.csv", "writer", 400),
        ("desk/downloads/loans?out=elsewhere.csv", "writer", 400),
    ],
)
def test_a_change_is_held_to_its_token_and_to_what_the_desk_offers(live, route, token, status):
    assert post(live, route, token).status_code == status


@pytest.mark.parametrize(("query", "name"), [("", "../up.csv"), ("", "a.TOML"), ("?as=definitions", "a.csv")])
def test_an_upload_cannot_leave_its_folder_or_be_read_as_definitions(live, query, name):
    assert post(live, f"desk/files/check{query}", "writer", files={"file": (name, BOOK_CSV)}).status_code == 400


def test_a_download_is_held_to_its_token(live):
    def loans_of(portfolio):
        return post(live, "desk/downloads/loans", "ours", data={"portfolio": portfolio, "format": "csv"})

    assert len(loans_of("ours").text.splitlines()) == 1 + 3
    assert loans_of("theirs").text.strip() == 'This token is not for the portfolio "theirs".'
