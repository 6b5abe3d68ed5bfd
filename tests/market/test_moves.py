"""A family of prices that moves together, and the controls that tighten the guard."""

import pytest

from housetick.contracts.choices import Feed
from housetick.contracts.controls import Controls
from housetick.contracts.errors import InputError
from housetick.contracts.records import from_fields
from housetick.market.guard import judgement_on
from housetick.market.releases import compare
from tests.support.markets import figures, market, offer

AREAS = [f"hpi/area-{number}/all" for number in range(6)]
KNOWN = market(offer(*(figures(name, [100, 100]) for name in AREAS)))


def judged(offered, known=KNOWN, **controls):
    named = {"strict": Controls(**controls)} if controls else {}
    return judgement_on(known, offered, compare(known, offered), usual_series=0, controls=named)


def march(*values, start="2020-03"):
    return offer(*(figures(name, [value], start) for name, value in zip(AREAS, values, strict=False)))


@pytest.mark.parametrize(
    ("offered", "said"),
    [
        (march(70, 70, 70, 70, 70, 70), "The median of 6 areas in hpi falls by 30.0% at 2020-03."),
        (march(111, 111, 111, 100, 100), "The median of 5 areas in hpi rises by 11.0% at 2020-03."),
        (march(70, 70), "The median of 2 areas in hpi falls by 30.0% at 2020-03."),
        (march(85, 85, 85, 85, 85, start="2020-02"), "falls by 15.0% at 2020-02."),
    ],
    ids=["all of them", "most of them", "a few, very far", "a revision"],
)
def test_a_family_that_moves_too_fast_is_held(offered, said):
    assert said in " ".join(judged(offered).doubts)


@pytest.mark.parametrize(
    "offered",
    [
        march(110, 110, 110, 110, 110, 110),
        march(130, 70, 101, 100, 99, 100),
        march(120, 120, 120, 120, 120, 120, start="2020-05"),
        offer(*(figures(name, [50, 50, 51]) for name in AREAS)),
    ],
    ids=["exactly a tenth", "small areas", "over three months", "a new reference"],
)
def test_what_real_markets_do_passes_with_no_warning(offered):
    assert (judged(offered).doubts, judged(offered).warnings) == ([], [])


def test_one_series_that_moves_fast_is_only_warned_of():
    judgement = judged(march(70))
    assert (judgement.doubts, judgement.warnings) == ([], ["hpi/area-0/all falls by 30.0% at 2020-03."])


def test_a_move_that_has_been_accepted_is_not_asked_about_again():
    known = market(offer(*(figures(name, [100, 70]) for name in AREAS)))
    assert judged(offer(*(figures(name, [100, 70.2, 71]) for name in AREAS)), known).doubts == []


def test_controls_hold_smaller_moves_and_new_references():
    assert judged(march(104), monthly_move_pct=4).doubts == []
    assert judged(march(105), monthly_move_pct=4).doubts == [
        'hpi/area-0/all rises by 5.0% at 2020-03. The controls "strict" hold that.'
    ]
    assert "is on a new reference" in judged(march(50, start="2020-02"), hold_new_references=True).doubts[0]
    rates = offer(figures("bank-rate", [4, 3.25]), feed=Feed.RATES)
    assert "moves by -0.75 points at 2020-02" in judged(rates, rate_move_points=0.5).doubts[0]


@pytest.mark.parametrize(
    "keys", [{"feeds": ["hpi"], "loans_change_pct": 5}, {"portfolios": ["main"], "monthly_move_pct": 5}]
)
def test_controls_whose_checks_could_never_be_made_are_refused(keys):
    with pytest.raises(InputError, match="would never be made"):
        from_fields(Controls, keys)


def test_a_rate_that_stands_still_is_not_held_for_an_old_move():
    known = market(offer(figures("bank-rate", [4, 3.25]), feed=Feed.RATES))
    unmoved = offer(figures("bank-rate", [3.25], start="2020-03"), feed=Feed.RATES)
    assert judged(unmoved, known, rate_move_points=0.5).doubts == []
