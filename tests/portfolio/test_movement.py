from dataclasses import replace
from datetime import date

import pytest
from pytest import approx

from housetick.books.tape import read_tape
from housetick.choices import Feed
from housetick.client import Action, Loan, LoanChange
from housetick.files import open_file
from housetick.market.releases import Offer, compare
from housetick.portfolio.offline import value_book
from housetick.portfolio.records import MOVEMENT_PARTS
from housetick.publishers.offline import market_in
from tests.support import real
from tests.support.markets import DISTRICT, GEOGRAPHY, REGION, UK, market, offer, prices, valued
from tests.support.system import housetick

HOME = "A,NG14 5AA,,100000,2020-01,60000\n"
FIRST = offer(prices(UK, [100, 100, 100]), prices(REGION, [100, 105, 110]), prices(DISTRICT, [200, 220, 240]))


def parts(movement):
    found = {name: getattr(movement, name) for name in MOVEMENT_PARTS}
    assert round(sum(found.values()), 2) == movement.change
    return {name: size for name, size in found.items() if size}


def moved(*later, before=HOME, after=HOME):
    return valued(after, market(GEOGRAPHY, FIRST, *later)).since(valued(before, market(GEOGRAPHY, FIRST)))


def test_each_part_by_hand():
    # March is revised from 240 to 250, and April is 260. April is too thin, so the home falls back to the region's 112.
    district = prices(DISTRICT, [250, 260], "2020-03", volumes=[1, 1])
    release = offer(prices(UK, [100], "2020-04"), prices(REGION, [112], "2020-04"), district)
    thin = offer(prices(DISTRICT, [None], "2020-02", volumes=[40]))
    before = HOME + "B,NG14 5AA,,50000,2020-01,10000\nC,NG14 5AA,,10000,2020-01,9000\n"
    after = HOME + "C,NG14 5AA,,20000,2020-04,9000\nD,NG14 5AA,,70000,2020-04,70000\n"
    found = moved(release, thin, before=before, after=after)
    expected = {"revisions": 5500, "new_months": 5500, "series_changes": -19_800}
    assert parts(found) == expected | {"new_loans": 70_000, "redeemed_loans": -60_000, "revalued_loans": 8800}
    assert {(each.before, each.after): (each.loans, each.balance) for each in found.migrations} == {
        ("up to 50%", "50 to 60%"): (1, 60_000),
        ("up to 50%", "redeemed"): (1, 10_000),
        ("70 to 75%", "up to 50%"): (1, 9000),
        ("new", "95 to 100%"): (1, 70_000),
    }


def test_a_valuation_that_waited_for_its_month_moves_with_the_new_months():
    late = "A,NG14 5AA,,100000,2020-04,1\n"
    release = offer(prices(UK, [100, 100], "2020-04"), prices(DISTRICT, [250, 275], "2020-04"))
    assert parts(moved(release, before=late, after=late)) == {"new_months": 10_000}


@pytest.fixture(scope="module")
def real_files(data):
    return [data / name for name in (*real.INDEX_2023, *real.GEOGRAPHY)]


def test_a_release_that_only_rescales_moves_nothing(data, real_files):
    known, loans = market_in(real_files, print), read_tape(open_file(data / real.BOOK)).loans
    scaled = tuple(
        replace(each, values=each.values * (0.4 + at / 700)) for at, each in enumerate(known.series.values())
    )
    later = known.with_release(compare(known, Offer(Feed.HPI, "", "", scaled)).changes)
    assert later.series["ukhpi/E09000024/all"].links
    assert parts(value_book("", loans, later).since(value_book("", loans, known))) == {}


def test_across_the_real_releases(system, data, real_files):
    system.start("gateway+clock", "portfolio")
    system.run("publish", *real_files)
    first = system.client.valuation(
        "real", system.run("load", data / real.BOOK, "--portfolio", "real", "--json").json["version"]
    )
    loans = list(system.client.loans("real"))
    second = system.run("publish", data / real.INDEX_2025, "--json").json["version"]
    found = system.client.movement("real", first.version, second)
    assert found.change == approx(real.TOTAL_2025 - real.TOTAL_2023, abs=2)
    assert parts(found).keys() == {"revisions", "new_months", "series_changes"}
    assert sum(each.loans for each in found.migrations) == 34_782
    assert (
        system.client.valuation("real", first.version)
        == first
        == system.client.valuation("real", first.version, as_at="2023-01")
    )
    assert list(system.client.loans("real", first.version)) == loans
    indices = [part for file in real_files for part in ("--index", file)]
    offline = housetick("movement", data / real.BOOK, *indices, "--release", data / real.INDEX_2025, "--json").json
    assert {name: offline[name] for name in parts(found)} == parts(found)
    new = LoanChange("real", Action.UPSERT, loan=Loan("new", 1, 5000, date(2025, 10, 1), "SW19 3AA"))
    system.client.change_loans([new, LoanChange("real", Action.REDEEM, loans[0].loan_id)])
    gone = system.client.loan("real", loans[0].loan_id, second).loan.indexed_value
    assert parts(system.client.movement("real")) == {"new_loans": 5000, "redeemed_loans": -gone}
