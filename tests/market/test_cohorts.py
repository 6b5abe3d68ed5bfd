"""A release's series are worked on in cohorts. Each must fare as it would alone, and keep its place in the release."""

import pytest

from housetick.contracts.errors import InputError
from housetick.market.guard import doubts_about
from housetick.market.releases import compare
from tests.support.markets import figures, market, offer

# Series "a" and "c" have the same periods, and so are one cohort. "b" comes between them, and is in another.
KNOWN = market(offer(figures("a", [100, 100]), figures("b", [100, 100, 100]), figures("c", [100, 100])))


def march(**values):
    return offer(*(figures(name, [value], start="2020-03") for name, value in values.items()))


def values_in(known):
    return {name: [seen.value for seen in series.observations()] for name, series in known.series.items()}


def test_ticks_are_in_the_order_of_the_offer_and_each_reaches_its_own_series():
    comparison = compare(KNOWN, march(a=101, b=102, new=5, c=103))
    assert [news.series.name for news in comparison.changes] == ["a", "b", "new", "c"]
    assert (comparison.new_observations, comparison.revised_observations) == (3, 1)
    later = KNOWN.with_release(comparison.changes)
    assert values_in(later) == {"a": [100, 100, 101], "b": [100, 100, 102], "c": [100, 100, 103], "new": [5]}
    assert values_in(KNOWN) == {"a": [100, 100], "b": [100, 100, 100], "c": [100, 100]}


def test_doubts_are_in_the_order_of_the_offer():
    jumping = offer(figures("a", [300], "2020-03"), figures("b", [400], "2020-04"), figures("c", [500], "2020-03"))
    doubts = doubts_about(KNOWN, jumping, compare(KNOWN, jumping))
    assert [doubt.split()[0] for doubt in doubts[:3]] == ["a", "b", "c"]
    assert doubts[2] == "c jumps from 100 at 2020-02 to 500 at 2020-03."


def test_the_first_impossible_series_in_the_offer_is_the_one_refused():
    with pytest.raises(InputError, match='"b" is -2 at 2020-03'):
        compare(KNOWN, march(a=101, b=-2, c=-3))


def test_only_the_member_that_is_on_a_new_reference_has_its_history_moved():
    both = offer(figures("a", [50, 51], start="2020-02"), figures("c", [100, 101], start="2020-02"))
    later = KNOWN.with_release(compare(KNOWN, both).changes)
    assert values_in(later) == {"a": [50, 50, 51], "b": [100, 100, 100], "c": [100, 100, 101]}
    assert [len(series.links) for series in later.series.values()] == [1, 0, 0]


def test_a_member_with_a_gap_is_judged_from_its_own_last_value():
    known = market(offer(figures("a", [100, 100], volumes=9), figures("c", [100, None], volumes=9)))
    jumping = march(a=101, c=300)
    assert doubts_about(known, jumping, compare(known, jumping))[0] == "c jumps from 100 at 2020-01 to 300 at 2020-03."


def test_two_ticks_of_one_series_apply_in_turn():
    ticks = [*compare(KNOWN, march(a=101, c=103)).changes, *compare(KNOWN, march(a=102)).changes]
    assert values_in(KNOWN.with_release(ticks))["a"] == [100, 100, 102]
