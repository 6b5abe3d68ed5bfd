from dataclasses import replace
from datetime import date

import pytest

from housetick.contracts.choices import Feed, Linking, Status
from housetick.contracts.errors import InputError
from housetick.contracts.market import Figures, Observation
from housetick.market.guard import doubts_about
from housetick.market.releases import compare
from tests.support.markets import figures, market, offer

KNOWN = market(offer(figures("x", [100, 101, 102], volumes=[9, 9, None])), offer(figures("r", [4]), feed=Feed.RATES))


def doubts(offered, usual=0, known=KNOWN, file=True):
    if file:
        offered = replace(offered, sha256="f" * 64)
    return " ".join(doubts_about(known, offered, compare(known, offered), usual))


@pytest.mark.parametrize(
    ("offered", "reason"),
    [
        (offer(figures("x", [1020], "2020-04")), "x jumps from 102 at 2020-03 to 1,020 at 2020-04"),
        (offer(figures("x", [10.2], "2020-04")), "to 10.2 at 2020-04"),
        (offer(figures("x", [1000, 1010, 1020])), "restated at 10 times its level"),
        (offer(figures("new", [5, 50])), "new jumps from 5"),
        (offer(figures("x", [100, 100.5])), "older vintage: its figures end at 2020-02, and 2020-03"),
        (offer(figures("x", [None], volumes=8)), "older vintage: its volumes end at 2020-01, and 2020-02"),
        (offer(figures("r", [425], "2020-02"), feed=Feed.RATES), "r is 425% at 2020-02"),
        (offer(figures("r", [12], "2020-02"), feed=Feed.RATES), "r jumps from 4"),
    ],
)
def test_a_release_that_looks_wrong_is_doubted_with_the_reason(offered, reason):
    assert reason in doubts(offered)


@pytest.mark.parametrize(
    "offered",
    [
        offer(figures("x", [90], "2020-04")),
        offer(figures("x", [300], "2026-01")),
        offer(figures("x", [50, 50.5, 51, 52])),
        offer(figures("x", [98, 99], "2019-11")),
        offer(figures("x", [None, None], volumes=8)),
        offer(figures("r", [-0.5], "2020-02"), feed=Feed.RATES),
    ],
    ids=["a crash", "years of growth", "a new reference", "earlier history", "volumes that lag", "a negative rate"],
)
def test_an_ordinary_release_passes(offered):
    assert doubts(offered) == ""


def test_losing_half_the_series_of_a_layout_is_doubted_and_losing_a_few_is_not():
    offered = offer(*(figures(f"s{number}", [1]) for number in range(20)))
    assert "It has 20 series, and the last release in this layout had 40" in doubts(offered, usual=40)
    assert doubts(offered, usual=25) == ""


def test_a_typed_figure_may_revise_an_earlier_month():
    assert doubts(offer(figures("x", [100.5])), file=False) == ""


def test_a_jump_that_was_accepted_is_not_asked_about_again():
    assert doubts(offer(figures("x", [1, 10, 11])), known=market(offer(figures("x", [1, 10])))) == ""


IN_2020 = replace(KNOWN, day=date(2020, 5, 1))


@pytest.mark.parametrize(
    ("offered", "reason"),
    [
        (
            figures("x", [103], "2203-02"),
            "x has a figure for 2203-02, but the day is 2020-05-01, and the figure before",
        ),
        (figures("x", [103], "2022-04"), "x has a figure for 2022-04"),
        (figures("new", [103, 104], "2203-02"), "new has a figure for 2203-02"),
        (Figures("new", (Observation("2020-01", 1), Observation("2024-02", 1))), "new has a figure for 2024-02"),
        (Figures("x", (Observation("2203-02", 103, status=Status.FORECAST),)), "x has a figure for 2203-02"),
        (figures("x", [99], "1020-04"), "x has a figure for 1020-04, before any real series begins"),
    ],
)
def test_a_figure_far_beyond_both_the_day_and_its_series_is_doubted(offered, reason):
    assert reason in doubts(offer(offered), known=IN_2020, file=False)


@pytest.mark.parametrize(
    "offered",
    [
        figures("x", [103], "2021-04"),
        figures("x", [103] * 60, "2020-04"),
        figures("new", [103], "2025-10"),
        Figures("x", (Observation("2025-03", 120, status=Status.FORECAST),)),
    ],
    ids=["within a year", "month by month", "real history on a manual clock", "a forecast"],
)
def test_other_figures_ahead_of_the_day_pass(offered):
    assert doubts(offer(offered), known=IN_2020, file=False) == ""


@pytest.mark.parametrize(
    ("value", "volume", "feed"),
    [(1e308, None, Feed.HPI), (1e-308, None, Feed.BUILD_COST), (-1e308, None, Feed.RATES), (100, 1e308, Feed.HPI)],
)
def test_a_first_figure_that_no_series_could_have_is_refused(value, volume, feed):
    with pytest.raises(InputError, match=r'"new" is -?1e.308 at 2020-01, and a \w+ must be'):
        compare(KNOWN, offer(figures("new", [value], volumes=volume), feed=feed))


def test_advice_names_no_flag_since_a_program_that_sends_figures_has_none():
    restated = doubts(offer(figures("x", [150], "2020-02"), linking=Linking.NEVER), file=False)
    (guessed,) = replace(offer(figures("new", [1])), feed_guessed=True).settled(KNOWN).notes
    with pytest.raises(InputError) as refused:
        compare(KNOWN, offer(figures("new", [-1])))

    assert 'linking set to "always"' in restated
    assert "Set its feed" in guessed
    assert 'set its feed to "rates"' in str(refused.value)
    assert "--" not in f"{restated} {guessed} {refused.value}"
