"""Limits and shocks that have filters, on a book that is small enough to work by hand.

As at March 2020, London is up a quarter since January and Wales is down a fifth:

    loan  product   balance   home's value   LTV
    A1    BTL       120,000   250,000        80%   (A1 and A2 are parts on one home)
    A2    Fixed      80,000
    B     BTL        90,000    80,000        112.5%
    C     BTL       300,000   500,000        60%
    D     Fixed     400,000   500,000        80%
    E     BTL        10,000   none
"""

import io
import warnings

import pandas as pd
import pytest

import housetick
from housetick.client import Scenario, Shock
from housetick.contracts.records import to_json
from housetick.contracts.risk import Exposure, Limit
from tests.support.markets import INDEX_CSV, write
from tests.support.system import housetick as command

pytestmark = pytest.mark.filterwarnings("ignore::housetick.HousetickWarning")

BOOK = """loan_id,home_id,postcode,valuation,valuation_date,balance,Product
A1,A,SW19 3AA,200000,2020-01-15,120000,BTL
A2,A,SW19 3AA,200000,2020-01-15,80000,Fixed
B,B,CF10 1AA,100000,2020-01-15,90000,BTL
C,C,SW19 3AA,400000,2020-01-15,300000,BTL
D,D,SW19 3AA,400000,2020-01-15,400000,Fixed
E,E,SW19 3AA,,,10000,BTL
"""
LEVELS = {"amber_pct": 20, "red_pct": 40}
BUY_TO_LET = "Product = BTL"


def valued(tape=BOOK, **definitions):
    book, index = (pd.read_csv(io.StringIO(text)) for text in (tape, INDEX_CSV))
    return housetick.value(book, index, definitions=definitions or ())


def with_limit(**keys):
    return valued(limit={"it": LEVELS | keys}, scenario={"slump": {"path_pct": [-10, -20, 50]}})


@pytest.mark.parametrize(
    ("keys", "share"),
    [
        # A1 and B are buy-to-let above 75%. E has no LTV, so it is no part of the whole.
        ({"kind": "above_ltv", "ltv_pct": 75, "where": BUY_TO_LET}, 210 / 990),
        ({"kind": "above_ltv", "ltv_pct": 80, "where": BUY_TO_LET}, 90 / 990),
        ({"kind": "above_ltv", "ltv_pct": 75, "where": BUY_TO_LET, "by": "loans"}, 2 / 5),
        ({"kind": "above_ltv", "ltv_pct": 75, "among": BUY_TO_LET}, 210 / 510),
        ({"kind": "negative_equity", "among": BUY_TO_LET}, 90 / 510),
        ({"kind": "due", "where": BUY_TO_LET}, 100 / 1000),
        ({"kind": "concentration", "where": BUY_TO_LET}, 520 / 1000),
        ({"kind": "concentration", "where": [BUY_TO_LET, "ltv_pct > 75"]}, 210 / 1000),
        ({"kind": "concentration", "region": "Wales", "among": BUY_TO_LET}, 90 / 520),
        # The slump's second year is its worst, with prices at 72%. That takes C to 83%.
        ({"kind": "above_ltv", "ltv_pct": 75, "where": BUY_TO_LET, "scenario": "slump"}, 510 / 990),
        ({"kind": "concentration", "where": f"{BUY_TO_LET} and ltv_pct > 75", "scenario": "slump"}, 510 / 1000),
    ],
)
def test_a_limit_measures_the_loans_that_pass_its_filters(keys, share):
    (limit,) = with_limit(**keys).risk.limits
    assert limit.value_pct == pytest.approx(100 * share)


def test_a_limit_says_what_it_measures():
    (limit,) = with_limit(kind="above_ltv", ltv_pct=75, where=BUY_TO_LET).risk.limits
    assert (limit.status, limit.meaning) == ("amber", "Share of balance above 75% LTV with Product = BTL")


@pytest.mark.parametrize(
    "keys",
    [
        {"kind": "above_ltv", "ltv_pct": 75, "where": BUY_TO_LET},
        {"kind": "concentration", "where": [BUY_TO_LET, "ltv_pct > 75"]},
    ],
)
def test_the_reverse_stress_follows_the_filter(keys):
    # It is amber already. C takes it to red once its 60% is above 75%, which needs a fall of more than a fifth.
    (point,) = with_limit(**keys).breaking_points().itertuples()
    assert (point.amber_fall_pct, point.red_fall_pct) == (0, 20.01)


def test_a_breaking_point_that_cannot_be_found_says_so():
    book = with_limit(kind="concentration", where="indexed_value < 100000")
    with pytest.warns(housetick.HousetickWarning, match='a fall changes which loans pass "indexed_value < 100000"'):
        (point,) = book.breaking_points().itertuples()
    assert point.red_fall_pct is None


def test_a_limit_on_a_column_that_the_book_lacks_has_no_share_and_says_why():
    risk = with_limit(kind="concentration", where="Channel = Broker").risk
    assert risk.limits[0].value_pct is None
    assert any('"it" is not being measured. The book has no column "Channel"' in note for note in risk.notes)


def test_a_limit_whose_filter_matches_nothing_says_so():
    (limit,) = with_limit(kind="concentration", where="Product = btl").risk.limits
    assert (limit.value_pct, limit.note) == (0, "No loan passes its filter.")


@pytest.mark.parametrize(
    ("where", "note"),
    [
        (BUY_TO_LET, '2 loans have nothing in "Product", which the filter tests.'),
        ("Product != BTL", '2 loans have nothing in "Product", which the filter tests.'),
        # C's LTV would keep it out whatever its product.
        (f"{BUY_TO_LET} and ltv_pct > 75", '1 loan has nothing in "Product", which the filter tests.'),
        ("Product is missing", ""),
    ],
)
def test_a_limit_and_a_slice_count_the_loans_that_lack_what_their_filter_tests(where, note):
    without_b_and_c = BOOK.replace("90000,BTL", "90000,").replace("300000,BTL", "300000,")
    book = valued(without_b_and_c, limit={"it": LEVELS | {"kind": "concentration", "where": where}})
    assert book.risk.limits[0].note == note
    with warnings.catch_warnings(record=True, action="always") as said:
        book.slice(where=where, measures=["loans"])
    assert [str(warning.message) for warning in said if "filter" in str(warning.message)] == ([note] if note else [])


@pytest.mark.parametrize(
    ("shocks", "value"),
    [
        # A's whole home is halved, though only one of its parts is buy-to-let. D takes the overall fall.
        ([{"where": BUY_TO_LET, "shock_pct": -50}], 125_000 + 40_000 + 250_000 + 450_000),
        ([{"where": BUY_TO_LET, "region": "Wales", "shock_pct": -50}], 225_000 + 40_000 + 450_000 + 450_000),
        # The filter goes by today's LTVs. C's 60% would be above 65% after the overall fall.
        ([{"where": "ltv_pct > 65", "shock_pct": -50}], 125_000 + 40_000 + 450_000 + 250_000),
        (
            [{"where": BUY_TO_LET, "shock_pct": -50}, {"region": "Wales", "shock_pct": 0}],
            125_000 + 80_000 + 250_000 + 450_000,
        ),
    ],
)
def test_a_shock_moves_the_homes_with_a_loan_that_passes_its_filter(shocks, value):
    book = valued()
    assert book.what_if(shock_pct=-10, shocks=shocks).result.worst.indexed_value == value
    loans = book.stressed_loans(shock_pct=-10, shocks=shocks)
    assert loans.drop_duplicates("home_id").indexed_value.sum() == value


def test_a_shock_whose_filter_matches_nothing_says_so_in_every_result():
    book = valued(scenario={"typo": {"shocks": [{"where": "Product = btl", "shock_pct": -50}]}})
    note = 'The scenario "typo" has a shock for "Product = btl". It moves no home.'
    assert any(said.startswith(note) for said in book.risk.notes)
    assert any(said.startswith(note) for said in book.what_if("typo").valuation.notes)
    with pytest.warns(housetick.HousetickWarning, match="It moves no home"):
        book.slice(scenario="typo")
    matching = book.what_if(shocks=[{"where": BUY_TO_LET, "shock_pct": -50}])
    assert not [said for said in matching.valuation.notes if "shock" in said]


def test_a_shock_on_a_column_that_the_book_lacks_is_left_out_with_a_note():
    risk = valued(scenario={"brokers": {"shocks": [{"where": "Channel = Broker", "shock_pct": -50}]}}).risk
    assert risk.scenarios[0].worst.indexed_value == 1_330_000
    assert any('"brokers" has a shock that is left out' in note for note in risk.notes)


def test_a_definition_with_no_filter_is_stored_without_the_keys():
    assert "where" not in to_json(Scenario(shocks=(Shock(region="Wales", shock_pct=-5),)))
    assert "among" not in to_json(Limit(kind=Exposure.DUE, amber_pct=1, red_pct=2))


@pytest.mark.parametrize(
    ("section", "code", "said"),
    [
        ('[limit.a]\nkind = "due"\namber_pct = 1\nred_pct = 2\nwhere = "region = Lndon"', 2, 'Did you mean "London"?'),
        ('[scenario.a]\nshocks = [{where = "ltv_pct > high", shock_pct = -5}]', 2, '"high" is not a number'),
        ('[limit.a]\nkind = "due"\namber_pct = 1\nred_pct = 2\nwhere = "Branch = Lndon"', 0, "No problems"),
    ],
)
def test_check_refuses_only_a_filter_that_no_book_could_suit(section, code, said, tmp_path):
    ran = command("check", write(tmp_path, "risk.toml", section))
    assert ran.code == code
    assert said in ran.out + ran.err
