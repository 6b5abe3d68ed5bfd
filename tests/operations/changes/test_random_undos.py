"""After any order of releases, loads and undos, the results are those of a system that never had what was undone."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import housetick
from housetick.contracts.errors import InputError, NotFoundError
from housetick.readers.indices.market_files import MarketRequest
from tests.support.changes import REGIONS, book_csv, undo_everything
from tests.support.markets import write
from tests.support.system import System

pytestmark = pytest.mark.filterwarnings("ignore::housetick.HousetickWarning")

TRUE_PRICES = (200_000 * np.random.default_rng(1).uniform(0.98, 1.03, (12, len(REGIONS))).cumprod(axis=0)).round()

releases = st.fixed_dictionaries(
    {
        "first": st.integers(0, 2),
        "new_months": st.integers(0, 1),
        "regions": st.integers(2, len(REGIONS)),
        "wrong_month": st.none() | st.integers(0, 5),
        "scale": st.sampled_from([1, 1, 1, 0.5]),
    }
)
steps = st.one_of(
    st.tuples(st.just("release"), releases),
    st.tuples(st.just("release"), releases),
    st.tuples(st.just("load"), st.sampled_from([0.9, 1.1, 1.2])),
    st.tuples(st.just("undo"), st.integers(0, 10)),
    st.tuples(st.just("undo"), st.integers(0, 10)),
)


def release_csv(*, first, last, regions=5, wrong_month=None, scale=1):
    """Files overlap, so that each repeats some figures of the last. A `scale` puts one on a new reference."""
    rows = [
        f"2020-{month + 1:02}-01,{code},{TRUE_PRICES[month, region] * scale * (1.04 if month == wrong_month else 1)}\n"
        for month in range(first, last + 1)
        for region, code in enumerate(REGIONS[:regions])
    ]
    return "Date,AreaCode,AveragePrice\n" + "".join(rows)


@pytest.fixture(scope="module")
def live(brokers, tmp_path_factory):
    with System(brokers, tmp_path_factory.mktemp("random"), shards=2) as system:
        system.start("gateway+portfolio")
        system.first_prices = write(system.folder, "first.csv", release_csv(first=0, last=3))
        system.first_book = write(system.folder, "first-book.csv", book_csv())
        system.client.publish(system.first_prices)
        system.client.load("p", system.first_book)
        yield system


def a_release(**changes):
    return "release", {"first": 0, "new_months": 1, "regions": 5, "wrong_month": None, "scale": 1} | changes


@settings(max_examples=30)
@given(st.lists(steps, min_size=4, max_size=9))
@example([a_release(wrong_month=0), a_release(first=1), a_release(first=2, scale=0.5), ("undo", 1), ("undo", 0)])
@example([a_release(wrong_month=1), a_release(first=2), ("undo", 0), a_release(first=2), ("undo", 0)])
@example([("load", 0.9), ("load", 1.1), ("undo", 0), a_release(scale=0.5), ("undo", 0)])
def test_the_results_are_those_of_the_files_that_were_not_undone(live, all_steps):
    client = live.client
    start = client.status().version
    standing = {}  # The file of each version that has not been undone.
    last_month = 3
    try:
        for number, (kind, argument) in enumerate(all_steps):
            if kind == "release":
                shape = dict(argument)
                last_month = min(last_month + shape.pop("new_months"), 11)
                file = write(live.folder, f"release-{number}.csv", release_csv(last=last_month, **shape))
                outcome = client.publish(file)
                if outcome.verdict == "released":
                    standing[outcome.version] = file
            elif kind == "load":
                file = write(live.folder, f"book-{number}.csv", book_csv(scale=argument))
                standing[client.load("p", file).version] = file
            elif standing:
                undone = sorted(standing)[argument % len(standing)]
                if undo_unless_unclear(client, undone):
                    del standing[undone]
                    check_against_the_files(live, list(standing.values()))
        check_against_the_files(live, list(standing.values()))
    finally:
        undo_everything(client, after_version=start)


def undo_unless_unclear(client, version):
    try:
        client.undo(version)
    except InputError as error:
        if isinstance(error, NotFoundError) or "would have been held without it" not in str(error):
            raise
        return False
    return True


def check_against_the_files(live, files):
    books = [live.first_book, *(file for file in files if file.name.startswith("book"))]
    index = [live.first_prices, *(file for file in files if file.name.startswith("release"))]
    expected = housetick.value(books[-1], index=index)
    found = live.client.valuation("p", live.client.status().version)
    not_compared = {"portfolio": "", "version": 0, "freshness": (), "notes": ()}
    assert replace(found, **not_compared) == replace(expected.totals, **not_compared)
    expected_market = MarketRequest(index=index).read(say=lambda note: None)
    for code in REGIONS:
        name = f"ukhpi/{code}/all"
        assert tuple(live.client.observations(name)) == expected_market.series[name].observations()
