"""The calls that the desk's views rest on, as a program makes them: over gRPC, and at /api/."""

import httpx
import pytest

from housetick.client import Figures, Observation, SchemeSupposing, Submission, TargetSupposing
from housetick.contracts.choices import Feed, Linking
from housetick.contracts.errors import InputError, NotFoundError
from tests.support.markets import BOOK_CSV, INDEX_CSV, figures, write
from tests.support.system import System, http_get

PROCESS = "gateway+clock+portfolio+viability+ownership"
DEFINITIONS = """
[scheme.plain]
value = 200000
value_date = "2020-01"
area = "E12000007"
cost = 180000
share_pct = 40
rent_rate_pct = 3
mortgage_rate_pct = 4
borrowing_rate_pct = 5
grant_paid = 30000
"""
# The book's loans are A, a London flat at 40% LTV, B, a Welsh terrace at 112.5%, and C, a London house at 80%.
LIMITS = {
    "high": ('kind = "above_ltv"\nltv_pct = 79.99', "BC"),
    "edge": ('kind = "above_ltv"\nltv_pct = 80', "B"),
    "under water": ('kind = "negative_equity"', "B"),
    "stressed": ('kind = "negative_equity"\nscenario = "fall"', "BC"),
    "largest": ('kind = "concentration"', "AC"),
    "welsh": ('kind = "concentration"\nregion = "W92000004"', "B"),
    "flats": ('kind = "concentration"\nproperty_type = "flat"', "A"),
    "large": ('kind = "concentration"\nwhere = "balance >= 100000"\namong = "ltv_pct > 50"', "C"),
    "due": ('kind = "due"', "B"),
}


@pytest.fixture(scope="module")
def live(brokers, tmp_path_factory):
    folder = tmp_path_factory.mktemp("calls")
    limits = [f'[limit."{name}"]\n{keys}\namber_pct = 1\nred_pct = 2\n' for name, (keys, _loans) in LIMITS.items()]
    definitions = "\n".join([DEFINITIONS, "[scenario.fall]\nshock_pct = -30", *limits])
    with System(brokers, folder) as system:
        system.start(PROCESS)
        for command in (
            ("day", "2020-04-30"),
            ("publish", write(folder, "index.csv", INDEX_CSV)),
            ("load", write(folder, "book.csv", BOOK_CSV), "--portfolio", "main"),
            ("apply", write(folder, "definitions.toml", definitions)),
            ("apply", "york"),
        ):
            ran = system.run(*command)
            assert ran.code == 0, ran.err
        yield system


def api(live, method, **request):
    fields = {name.replace("__", "."): value for name, value in request.items()}
    return http_get(live.ports[PROCESS], f"/api/{method}", params=fields, timeout=90)


def test_a_target_is_supposed_from_own_figures_and_from_changes(live):
    def target(**supposing):
        return live.client.suppose_target("york", TargetSupposing(**supposing))

    # These are the paper's worked example, and its base.
    assert target(price=636.3, cost=324.1, land=725_000).target_pct == 30
    assert target(price=542, cost=287.3, land=600_000).target_pct == 25
    changed = target(price=542, cost=287.3, land=600_000, price_change_pct=18, cost_change_pct=12, land_change_pct=20)
    assert (changed.target_pct, [index.step_pct for index in changed.inputs]) == (30, [18, 12, 20])
    lacking = target(price=542, cost_change_pct=5, land=600_000)
    assert (lacking.target_pct, lacking.inputs[1].missing) == (None, '"bcis" has not been published.')
    assert live.client.target("york").target_pct is None
    with pytest.raises(NotFoundError, match='Did you mean "york"'):
        live.client.suppose_target("yrok", TargetSupposing())
    with pytest.raises(InputError, match="price_change_pct"):
        target(price_change_pct=-100)


def test_a_scheme_is_supposed_at_other_prices_rates_and_terms(live):
    supposing = SchemeSupposing(
        price_change_pct=-20, cost_change_pct=10, borrowing_rate_change_points=1, share_pct=50, grant_paid=0
    )
    supposed = live.client.suppose_scheme("plain", supposing)
    # London is up a quarter, so a fifth off makes 200,000. The rent of 3,000 pays 6% on 50,000.
    assert (supposed.value, supposed.first_year_rent, supposed.borrowing_rate_pct) == pytest.approx((200_000, 3000, 6))
    assert (supposed.grant_requirement, supposed.excess_grant) == pytest.approx((198_000 - 100_000 - 50_000, -48_000))
    assert live.client.suppose_scheme("plain", SchemeSupposing()) == live.client.scheme("plain")
    free_money = live.client.suppose_scheme("plain", SchemeSupposing(borrowing_rate_change_points=-5))
    assert free_money.grant_requirement is None


@pytest.mark.parametrize("limit", LIMITS)
def test_a_limits_filter_picks_the_loans_that_count_against_it(live, limit):
    answer = api(live, "GetLimitFilter", portfolio="main", limit=limit).json()
    loans = live.client.loans("main", where=answer["where"], scenario=answer["scenario"])
    assert "".join(sorted(loan.loan_id for loan in loans)) == LIMITS[limit][1]


def test_revisions_tell_new_figures_revisions_a_change_of_reference_and_an_undo_apart(live):
    def publish(series, **more):
        return live.client.publish(Submission(series=(series,), feed=Feed.LAND_VALUE, **more)).version

    first = publish(figures("plots", [100, 102, 104]))
    publish(figures("other plots", [1]))
    second = publish(
        Figures("plots", (Observation("2020-03", 103), Observation("2020-04", 105))), linking=Linking.NEVER
    )
    third = publish(figures("plots", [206, 212, 214], start="2020-03"), linking=Linking.ALWAYS)
    undone = live.client.undo(third).version

    def listed(**options):
        return [
            (one.version, one.new_figures, one.link_factor, [(f.period, f.before, f.after) for f in one.revised])
            for one in live.client.revisions("plots", **options).revisions
        ]

    expected = [
        (first, 3, None, []),
        (second, 1, None, [("2020-03", 104, 103)]),
        (third, 1, 2, [("2020-04", 210, 212)]),
        (undone, 0, 0.5, [("2020-04", 106, 105), ("2020-05", 107, None)]),
    ]
    assert listed() == expected
    assert (listed(releases=2), live.client.revisions("plots", releases=2).earlier_releases) == (expected[2:], 3)
    assert listed(version=second) == expected[:2]


def test_series_are_searched_by_every_word_and_counted(live):
    def found(**request):
        answer = api(live, "ListSeries", **request).json()
        return [series["name"] for series in answer["series"]], answer["matches"]

    assert found(search="ALL wales") == (["ukhpi/W92000004/all"], 1)
    assert found(feed="hpi", most=1) == (["ukhpi/E12000007/all"], 2)
    assert found(search="wales", feed="rates") == ([], 0)


def test_each_load_is_listed_beside_the_tape_that_stood_before_it(live, tmp_path):
    def load(loans):
        tape = write(tmp_path, "tape.csv", "".join(BOOK_CSV.splitlines(keepends=True)[: 1 + loans]))
        return live.run("load", tape, "--portfolio", "other", "--json").json["version"]

    load(3)
    undone_at = live.client.undo(load(1)).version
    last = load(2)
    live.run("rename", "book", "other", "renamed")
    assert api(live, "ListLoads", portfolio="other", version=last).json()["in_use"]["version"] == last
    loads = api(live, "ListLoads", portfolio="renamed").json()["loads"]
    assert [(one["loans"], one["earlier_loans"], one["earlier_balance"], one["undone_at"]) for one in loads] == [
        (3, None, None, None),
        (1, 3, 590_000, undone_at),
        (2, 3, 590_000, None),
    ]

    # A book that takes over a name is not described by the tape of the book that had it.
    load(1)
    live.run("remove", "book", "other")
    live.run("rename", "book", "renamed", "other")
    assert api(live, "ListLoads", portfolio="other").json()["in_use"]["version"] == last


def test_a_query_string_reaches_lists_and_inner_messages(live):
    where = ["balance >= 100000", "region = London"]
    sliced = api(live, "GetSlice", portfolio="main", query__by="ltv_pct:50", query__where=where).json()["slice"]
    assert [row["groups"] for row in sliced["rows"]] == [["up to 50%"], ["over 50%"]]
    listed = api(live, "StreamLoans", portfolio="main", query__sort="balance:asc", query__top=2).json()
    assert ([loan["loan_id"] for loan in listed["replies"][0]["loans"]], listed["is_whole"]) == (["B", "A"], True)
    shocked = api(live, "RunScenario", portfolio="main", scenario__shocks='{"region": "Wales", "shock_pct": -50}')
    assert shocked.json()["valuation"]["indexed_value"] == 830_000 - 40_000


@pytest.mark.parametrize(
    ("method", "fields", "status", "said"),
    [
        ("GetSlice", {"query__wher": "region"}, 400, 'no field "wher". Did you mean "where"?'),
        ("GetSlice", {"portfolio__name": "x"}, 400, 'no field "portfolio.name"'),
        ("GetSlice", {"query__where": "ltv_pct"}, 400, "is not understood"),
        ("RunScenario", {"scenario__shocks": "-20"}, 400, "write it as a JSON object"),
        ("GetLimitFilter", {"portfolio": "main", "limit": "hihg"}, 404, 'Did you mean "high"'),
        ("ListRevisions", {"name": "x", "releases": 0}, 400, "from 1 to 1,000"),
        ("WatchValuation", {"portfolio": "main"}, 404, "There is no method"),
    ],
)
def test_a_mistake_in_a_query_string_is_named(live, method, fields, status, said):
    response = api(live, method, **fields)
    assert (response.status_code, said in response.text) == (status, True)


@pytest.mark.parametrize(
    "headers",
    [{"X-Forwarded-For": "192.0.2.7"}, {"Origin": "https://desk.example", "Sec-Fetch-Site": "same-origin"}],
    ids=["a proxy that says so", "a proxy that does not"],
)
def test_with_no_tokens_a_change_through_a_proxy_is_refused(live, headers):
    address = f"http://127.0.0.1:{live.ports[PROCESS]}/desk/changes/MakeClose?name=remote"
    response = httpx.post(address, headers=headers | {"Housetick-Desk": "1"}, trust_env=False)
    assert (response.status_code, live.client.closes()) == (403, [])
    assert "the gateway's own machine" in response.text
