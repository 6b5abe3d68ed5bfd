from dataclasses import replace
from datetime import date

import pytest

from housetick.contracts.choices import Feed
from housetick.contracts.market import Figures, Observation
from housetick.contracts.periods import parse_period
from housetick.market.freshness import freshness_of
from tests.support.markets import BOOK_CSV, INDEX_CSV, market, offer, write
from tests.support.system import housetick


def judged(name, feed, period, **changes):
    known = replace(market(offer(Figures(name, (Observation(period, 5),)), feed=feed)), **changes)
    return freshness_of(known.series[name], parse_period(period), known)


@pytest.mark.parametrize(
    ("name", "feed", "period", "due_on"),
    [
        ("ukhpi/E12000007/all", Feed.HPI, "2025-10", date(2026, 2, 13)),  # 30 November and 75 days
        ("nationwide/sa/london", Feed.HPI, "2025-Q3", date(2026, 2, 4)),  # 31 December and 35 days
        ("boe/curve/nominal/10y", Feed.RATES, "2025-10-30", date(2025, 12, 5)),  # 31 October and 35 days
        ("bcis", Feed.BUILD_COST, "2025-10", date(2026, 2, 28)),  # 30 November and 90 days
        ("income", Feed.ECONOMY, "2023", date(2025, 12, 31)),  # the end of 2024 and 365 days
    ],
)
def test_the_next_figure_is_due_by_its_sources_usual_lag(name, feed, period, due_on):
    assert judged(name, feed, period).due_on == due_on


def test_bank_rate_is_not_stale_for_standing_still():
    assert not judged("boe/bank-rate", Feed.RATES, "2009-03-05", day=date(2016, 8, 3)).stale


def test_the_lag_with_the_longest_matching_name_wins():
    lags = {"bcis": 1, "bcis/tender": 10, "other": 500}
    assert judged("bcis/tender/all", Feed.BUILD_COST, "2025-10", lags=lags).due_on == date(2025, 12, 10)


def test_a_file_command_warns_of_old_prices_unless_an_earlier_month_was_chosen(tmp_path):
    files = (write(tmp_path, "book.csv", BOOK_CSV), "--index", write(tmp_path, "index.csv", INDEX_CSV))
    latest = housetick("value", *files, "--json")
    chosen = housetick("value", *files, "--as-at", "2020-02", "--json")
    assert latest.err.count("is stale: it ends at 2020-03") == 1
    assert housetick("risk", *files).err.count("is stale") == 1
    assert latest.json["freshness"][0]["stale"] is True
    assert "stale" not in chosen.err
    assert chosen.json["freshness"] == []


def test_the_arac_method_says_when_it_has_no_nationwide_index(tmp_path):
    files = (write(tmp_path, "book.csv", BOOK_CSV), "--index", write(tmp_path, "index.csv", INDEX_CSV))
    assert "there is no Nationwide index" in housetick("value", *files, "--method", "arac").err
    assert "Nationwide" not in housetick("value", *files).err
