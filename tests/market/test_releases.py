from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from housetick.contracts.choices import Feed, Linking, Status
from housetick.contracts.errors import InputError
from housetick.contracts.market import Figures, Observation
from housetick.market.releases import compare
from tests.support.markets import figures, market, offer


def values(*offers, name="x"):
    return market(*offers).series[name].values.tolist()


def test_a_revision_replaces_the_figure_and_leaves_history_alone():
    march = offer(figures("x", [99, 100, 101], "2019-11"))
    april = offer(figures("x", [102, 103]))
    assert values(march, april) == [99, 100, 102, 103]
    comparison = compare(market(march), april)
    assert (comparison.new_observations, comparison.revised_observations, comparison.links) == (1, 1, {})


def test_a_tick_holds_only_what_changed():
    (tick,) = compare(market(offer(figures("x", [1, 2]))), offer(figures("x", [1, 2, 3]))).changes
    assert tick.series.observations() == (Observation("2020-03", 3),)


def test_a_change_of_status_alone_is_a_revision():
    provisional = offer(Figures("x", (Observation("2020-01", 5, status=Status.PROVISIONAL),)))
    assert compare(market(provisional), offer(figures("x", [5]))).revised_observations == 1


def test_volumes_and_prices_from_separate_files_meet_in_one_series():
    known = market(offer(figures("x", [5, 6])), offer(figures("x", [None], volumes=70))).series["x"]
    assert known.observations() == (Observation("2020-01", 5, 70), Observation("2020-02", 6))


def test_a_series_at_150_replaced_by_one_at_100_is_linked_and_does_not_fall():
    old = offer(figures("x", [120, 135, 150]))
    new = offer(figures("x", [100, 110], "2020-03"))
    assert values(old, new) == pytest.approx([80, 90, 100, 110])
    assert "linked on at 2020-03" in compare(market(old), new).notes[0]


def test_the_link_is_made_at_the_first_shared_month_even_if_later_ones_are_revised():
    old = offer(figures("x", [50, *[100] * 24]))
    new = offer(figures("x", [*[101] * 20, 104, 105, 106, 107], "2020-02"))
    assert values(old, new)[0] == pytest.approx(50.5)


def test_recent_figures_all_revised_by_about_one_percent_are_not_taken_for_a_new_reference():
    assert values(offer(figures("x", [90, 101, 102, 103])), offer(figures("x", [102, 103, 104], "2020-02")))[0] == 90


def test_correcting_the_first_figure_of_a_series_is_not_a_new_reference():
    assert not compare(market(offer(figures("x", [200, 101, 102]))), offer(figures("x", [100, 101, 102]))).links


@pytest.mark.parametrize(("linking", "first"), [(Linking.ALWAYS, 90.9), (Linking.NEVER, 90)])
def test_the_publisher_can_say_which_it_is(linking, first):
    later = offer(figures("x", [101], "2020-02"), linking=linking)
    assert values(offer(figures("x", [90, 100])), later)[0] == pytest.approx(first)


def test_a_rate_is_never_linked():
    old = offer(figures("x", [4, 4], "2020-01"), feed=Feed.RATES)
    new = offer(figures("x", [2], "2020-02"), feed=Feed.RATES)
    assert values(old, new) == [4, 2]


def test_a_series_that_cannot_be_linked_to_a_new_reference_is_left_out_and_named():
    names = [f"a/{number}/x" for number in range(12)]
    old = offer(*(figures(name, [100, 100]) for name in names))
    new = offer(*(figures(name, [50, 50, 51]) for name in names[1:]), figures(names[0], [51], "2020-03"))
    assert values(old, new, name=names[0]) == [100, 100]
    assert "such as a/0/x, share no period" in compare(market(old), new).notes[1]


def test_a_series_cannot_change_its_frequency():
    with pytest.raises(InputError, match='frequency of "x" is monthly, and here it is quarterly'):
        compare(market(offer(figures("x", [1]))), offer(Figures("x", (Observation("2020-Q2", 1),))))


def test_a_guessed_feed_gives_way_to_the_one_the_series_has():
    known = market(offer(figures("x", [1]), feed=Feed.RATES))
    assert replace(offer(figures("x", [0])), feed_guessed=True).settled(known).feed is Feed.RATES


levels = st.lists(st.floats(50, 200), min_size=20, max_size=40)


@given(levels, st.integers(0, 5), st.floats(0.3, 0.99) | st.floats(1.01, 3))
def test_a_release_that_only_rescales_changes_no_growth(history, start, factor):
    rescaled = offer(figures("x", [level * factor for level in history[start:]], f"2020-0{start + 1}"))
    assert values(offer(figures("x", history)), rescaled) == pytest.approx([level * factor for level in history])


@given(levels, levels)
def test_after_any_release_the_market_says_what_the_release_said(before, after):
    later = offer(figures("x", after, "2020-06"))
    known = market(offer(figures("x", before)), later)
    assert known.series["x"].values[5 : 5 + len(after)].tolist() == after
    assert not compare(known, later).changes


def test_a_file_of_rates_for_a_series_that_is_a_level_says_so():
    known = market(offer(figures("x", [3])))
    rates = replace(offer(figures("x", [3.1], "2020-02"), feed=Feed.RATES), sha256="f" * 64, feed_guessed=True)
    assert rates.settled(known).notes == ("x looks like a rate here, and is taken as a level, as it is known to be.",)
