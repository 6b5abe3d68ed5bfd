"""The rule, and the matrices that ship, against the paper and against sums done by hand."""

import csv
import tomllib
from decimal import Decimal
from fractions import Fraction
from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st

from housetick.market.market import Market
from housetick.processors.viability.model.appraisal import Fit
from housetick.processors.viability.model.policy import HomesRule, Rounding
from housetick.processors.viability.model.rule import nearest_step
from housetick.processors.viability.operations import TypedFigures, assess_figures, policy_in
from housetick.processors.viability.readers.policy_file import YORK as YORK_FILE
from tests.support.paths import EXAMPLES

YORK = policy_in(path=None, name=None).policy
PRINTED = YORK_FILE.with_name("york-printed.csv")


def printed(path=PRINTED):
    """Return the changes in price, cost and land, and then the target, of figure cell that is printed in the paper."""
    with path.open() as file:
        _headings, *rows = csv.reader(file)
    return [(int(price), int(cost), int(land), int(target)) for price, cost, land, target, *_ in rows]


def york(price=542.0, cost=287.3, land=600_000):
    return assess_figures(YORK, typed=TypedFigures(price=price, cost=cost, land=land), market=Market())


def test_the_papers_worked_example():
    worked = york(price=636.3, cost=324.1, land=725_000)
    assert [round(figure.change_pct, 1) for figure in worked.inputs] == [17.4, 12.8, 20.8]
    assert [figure.step_pct for figure in worked.inputs] == [18, 12, 20]
    assert (worked.target_pct, worked.cell_source, worked.flags) == (30, "printed", ())


def test_all_85_printed_values_come_back_exactly():
    cells = printed()
    assert len(cells) == 85
    for price, cost, land, target in cells:
        worked = york(price=542 * (1 + price / 100), cost=287.3 * (1 + cost / 100), land=6000 * (100 + land))
        assert (worked.target_pct, worked.cell_source) == (target, "printed")


def test_the_printed_values_that_ship_are_the_papers(data):
    assert printed() == printed(data / "published/viability_york_cells.csv")


def test_other_cells_come_from_the_fit_and_say_so():
    worked = york(price=542 * 1.3, cost=287.3 * 1.2)  # (1.3 - 0.90096 - 0.0538 - 0.061525) / 0.8355 = 33.96%
    assert (worked.target_pct, worked.cell_source, len(YORK.matrix.targets)) == (34, "fitted", 11_808)


def test_the_fit_rounds_to_79_of_the_printed_values_and_is_within_about_a_point_of_all():
    fit = Fit(**tomllib.loads(YORK_FILE.read_text())["policy"]["york"]["matrix"]["fit"])
    misses = [
        abs(
            100 * fit.viable_share(price=1 + price / 100, cost=1 + cost / 100, land=1 + land / 100, base_share=0.25)
            - target
        )
        for price, cost, land, target in printed()
    ]
    assert (sum(miss < 0.5 for miss in misses), max(misses) < 1.04) == (79, True)


def test_the_fit_is_about_three_points_high_at_the_partly_legible_corner_and_says_so():
    # These are the first figures of the paper's first full table, for land values from -30% to +40%.
    in_the_paper = [27, 25, 24, 22, 21, 19, 17, 16]
    corner = [york(price=433.6, cost=229.84, land=land) for land in range(420_000, 840_001, 60_000)]
    too_high_by = [worked.target_pct - target for worked, target in zip(corner, in_the_paper, strict=True)]
    assert too_high_by == pytest.approx([3] * 8, abs=1)
    assert all(worked.cell_source == "fitted" and "about 3 points too high" in worked.matrix_note for worked in corner)


@pytest.mark.parametrize(
    ("index", "value", "step"),
    [
        ("price", 547.42, 0),
        ("price", 547.43, 2),
        ("price", 536.58, 0),
        ("price", 536.57, -2),
        ("price", 558.26, 2),
        ("price", 525.74, -2),
        ("cost", 290.173, 0),
        ("cost", 290.174, 2),
        ("land", 690_000, 10),
        ("land", 510_000, -10),
        ("land", 509_999, -20),
    ],
)
def test_a_change_of_exactly_half_a_step_goes_towards_the_base(index, value, step):
    assert {figure.name: figure.step_pct for figure in york(**{index: value}).inputs}[index] == step


@pytest.mark.parametrize(
    ("index", "end", "beyond", "step"),
    [
        ("price", 433.6, 433.5, -20),
        ("price", 867.2, 5000, 60),
        ("cost", 229.84, 100, -20),
        ("cost", 430.95, 431, 50),
        ("land", 420_000, 1, -30),
        ("land", 840_000, 840_001, 40),
    ],
)
def test_past_the_end_of_an_axis_the_end_is_used_and_flagged(index, end, beyond, step):
    at_the_end = york(**{index: end})
    past = york(**{index: beyond})
    assert (at_the_end.outside_matrix, past.outside_matrix, past.target_pct) == (False, True, at_the_end.target_pct)
    assert {figure.name: figure.step_pct for figure in past.inputs}[index] == step


def test_the_floor_and_the_cap_are_flagged():
    low = york(price=433.6, cost=430.95)
    high = york(price=867.2, cost=229.84)
    assert (low.target_pct, low.flags) == (0, ("probably_not_worth_seeking",))
    assert (high.target_pct, high.flags) == (60, ("near_the_cap",))


@given(st.integers(-4000, 9000))
def test_the_step_is_the_nearest_by_exact_fractions(hundredths):
    axis = YORK.matrix.axes[0]
    expected = min(axis, key=lambda step: (abs(Fraction(hundredths, 100) - Fraction(step)), abs(step)))
    assert axis[nearest_step(axis, Decimal(hundredths) / 100)] == expected


@given(st.floats(400, 900), st.floats(220, 450), st.floats(400_000, 900_000))
def test_the_next_change_comes_just_past_the_stated_figure_and_no_sooner(price, cost, land):
    now = {"price": price, "cost": cost, "land": land}
    worked = york(**now)
    for figure in worked.inputs:
        for move, past in ((figure.next_rise, 1 + 1e-9), (figure.next_fall, 1 - 1e-9)):
            if move:
                assert (
                    york(**{**now, figure.name: move.value * past}).target_pct == move.target_pct != worked.target_pct
                )
                assert york(**{**now, figure.name: move.value / past}).target_pct == worked.target_pct


@pytest.mark.parametrize(
    ("rule", "homes", "owed"),
    [
        (HomesRule(), 10, 3),
        (HomesRule(), 9, 2),
        (HomesRule(rounding=Rounding.UP), 9, 3),
        (HomesRule(rounding=Rounding.DOWN), 11, 2),
        (HomesRule(threshold=15), 14, 0),
    ],
)
def test_homes_owed_at_a_quarter(rule, homes, owed):
    assert rule.owed(site_homes=homes, target_pct=25).homes == owed


@pytest.mark.parametrize("example", ["york-open-data.toml", "benchmark-site.toml"])
def test_the_example_site_is_within_a_point_and_a_half_of_every_printed_value(example):
    matrix = policy_in(EXAMPLES / example, name=None).policy.matrix
    generated = dict(zip(product(*matrix.axes), matrix.targets, strict=True))
    assert max(abs(generated[price, cost, land] - target) for price, cost, land, target in printed()) <= 1.5
    assert matrix.source(matrix.base_cell) == "appraised"
