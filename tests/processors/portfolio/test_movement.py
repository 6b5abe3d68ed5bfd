"""Why a book's value moved, worked by hand."""

from dataclasses import replace

from housetick.contracts.choices import Feed
from housetick.market.releases import Offer, compare
from housetick.processors.portfolio.operations.valued_book import value_book
from housetick.readers.indices.market_files import MarketRequest
from housetick.readers.tables import open_file
from housetick.readers.tapes.tape import read_tape
from tests.support import real
from tests.support.markets import DISTRICT, GEOGRAPHY, REGION, UK, market, offer, parts, prices, valued

HOME = "A,NG14 5AA,,100000,2020-01,60000\n"
FIRST = offer(prices(UK, [100, 100, 100]), prices(REGION, [100, 105, 110]), prices(DISTRICT, [200, 220, 240]))


def moved(*later, before=HOME, after=HOME):
    opening = valued(before, market(GEOGRAPHY, FIRST))
    closing = valued(after, market(GEOGRAPHY, FIRST, *later))
    return closing.since(opening)


def test_each_part_by_hand():
    # March is revised from 240 to 250, and April is 260. April is too thin, so the home falls back to the region's 112.
    district = prices(DISTRICT, [250, 260], "2020-03", volumes=[1, 1])
    release = offer(prices(UK, [100], "2020-04"), prices(REGION, [112], "2020-04"), district)
    thin = offer(prices(DISTRICT, [None], "2020-02", volumes=[40]))
    before = HOME + "B,NG14 5AA,,50000,2020-01,10000\nC,NG14 5AA,,10000,2020-01,9000\n"
    after = HOME + "C,NG14 5AA,,20000,2020-04,9000\nD,NG14 5AA,,70000,2020-04,70000\n"
    movement = moved(release, thin, before=before, after=after)
    expected = {"revisions": 5500, "new_months": 5500, "series_changes": -19_800}
    assert parts(movement) == expected | {"new_loans": 70_000, "redeemed_loans": -60_000, "revalued_loans": 8800}
    assert {(move.before, move.after): (move.loans, move.balance) for move in movement.migrations} == {
        ("up to 50%", "50 to 60%"): (1, 60_000),
        ("up to 50%", "redeemed"): (1, 10_000),
        ("70 to 75%", "up to 50%"): (1, 9000),
        ("new", "95 to 100%"): (1, 70_000),
    }


def test_a_valuation_that_waited_for_its_month_moves_with_the_new_months():
    late = "A,NG14 5AA,,100000,2020-04,1\n"
    release = offer(prices(UK, [100, 100], "2020-04"), prices(DISTRICT, [250, 275], "2020-04"))
    assert parts(moved(release, before=late, after=late)) == {"new_months": 10_000}


def test_a_release_that_only_rescales_moves_nothing(data):
    known = MarketRequest(index=[data / name for name in real.MARKET_2023]).read(print)
    loans = read_tape(open_file(data / real.BOOK)).loans
    scaled = tuple(
        replace(series, values=series.values * (0.4 + position / 700))
        for position, series in enumerate(known.series.values())
    )
    rescaling = Offer(feed=Feed.HPI, source="", layout="", series=scaled)
    later = known.with_release(compare(known, rescaling).changes)
    assert later.series["ukhpi/E09000024/all"].links
    assert parts(value_book("", loans, later).since(value_book("", loans, known))) == {}
