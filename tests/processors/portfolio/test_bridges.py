"""Bridges of mortgages: small books worked by hand, random ones, and the real one."""

import numpy as np
import pandas as pd
import pytest

import housetick as ht
from housetick.books.block import Block
from housetick.books.changes import shard_numbers
from housetick.books.sums import Sums
from housetick.contracts.bridges import AskedBridge, AskedEnd, BridgeQuery
from housetick.contracts.choices import IndexMethod
from housetick.contracts.errors import InputError, NotFoundError
from housetick.contracts.portfolio import MOVEMENT_PARTS
from housetick.contracts.risk import View
from housetick.contracts.slices import SliceQuery
from housetick.processors.portfolio.model.bridge import MortgageBridge, worst_years_at_one_end
from housetick.processors.portfolio.model.movement import ValueMovement
from housetick.processors.portfolio.operations.valued_book import value_book
from housetick.processors.portfolio.readers.definitions import Defined
from housetick.readers.indices.market_files import MarketRequest
from housetick.readers.inputs import NamedFrame
from housetick.readers.tapes.request import TapeRequest
from tests.support import lender, real
from tests.support.bridges import assert_nothing_is_left_over, changed, moves, with_terms
from tests.support.markets import BOOK_CSV, DISTRICT, GEOGRAPHY, INDEX_CSV, REGION, UK, market, offer, prices, write
from tests.support.system import housetick

pytestmark = pytest.mark.filterwarnings("ignore::housetick.HousetickWarning")

FLAT = offer(prices(UK, [100] * 3), prices(REGION, [100] * 3), prices(DISTRICT, [100] * 3))
STEADY = market(GEOGRAPHY, FLAT)
# March is revised from 100 to 90, and April is 80.
FALLEN = market(GEOGRAPHY, FLAT, offer(prices(UK, [100], "2020-04"), prices(DISTRICT, [90, 80], "2020-03")))


def valued(tape, in_market=STEADY, scenarios=None, defined=None, **options):
    loans = TapeRequest(book=NamedFrame(name="book", frame=tape)).wanting(lender.OWN_COLUMNS).read().loans
    defined = defined or Defined.read([{"scenario": scenarios}] if scenarios else [])
    return value_book("book", loans, in_market, defined=defined, **options)


def tape_of(columns, *rows):
    """Unless the columns say otherwise, each home is in Gedling, and was valued at 100,000 in January."""
    tape = pd.DataFrame(rows, columns=columns.split())
    usual = {"postcode": "NG14 5AA", "valuation": 100_000, "valuation_date": "2020-01-15"}
    return tape.assign(**{name: value for name, value in usual.items() if name not in tape})


def bridge(opening, closing, **query):
    bridged = closing.bridge(opening, BridgeQuery.written(**query))
    assert_nothing_is_left_over(bridged)
    return bridged


def test_a_bridge_that_runs_backwards_still_tells_revisions_from_months():
    tape = tape_of("loan_id balance", ("A", 50_000))
    value = bridge(valued(tape, FALLEN), valued(tape, STEADY)).of("indexed_value")
    # March goes back from 90 to 100, which adds a ninth. The rest comes from stepping back from April.
    assert moves(value) == {"opening": 80_000, "revisions": 8_888.89, "new_months": 11_111.11, "closing": 100_000}


@pytest.fixture(scope="module")
def by_hand():
    """In thousands, A and C stand as follows after each step, as (balance, value). B is redeemed, and D is new.

    opening           A (85, 100)   C (60, 100)   B (120, 200)
    revisions         A (85, 90)    C (60, 90)
    new months        A (85, 80)    C (60, 80)
    revalued          A (85, 80)    C (60, 150)
    repayments        A (75, 80)    C (60, 150)
    further advances  A (75, 80)    C (90, 150)
    prior charges     A has 9 ahead of it
    probabilities     A's goes from 10% to 20%
    scenarios         the fall goes from 50% to 60%
    new loans                                     D (55, 50)
    """
    columns = "loan_id balance valuation valuation_date prior_charges default_pct Product"
    before = tape_of(
        columns,
        ("A", 85_000, 100_000, "2020-01-15", 0, 10, "Fixed"),
        ("B", 120_000, 200_000, "2020-01-15", 0, 10, "Fixed"),
        ("C", 60_000, 100_000, "2020-01-15", 0, 10, "Fixed"),
    )
    after = tape_of(
        columns,
        ("A", 75_000, 100_000, "2020-01-15", 9000, 20, "Fixed"),
        ("C", 90_000, 150_000, "2020-04-15", 0, 10, "BTL"),
        ("D", 55_000, 50_000, "2020-04-15", 0, 10, "BTL"),
    )
    opening = valued(before, STEADY, {"fall": {"shock_pct": -50, "weight_pct": 100}})
    closing = valued(after, FALLEN, {"fall": {"shock_pct": -60, "weight_pct": 100}})
    return bridge(opening, closing, by="Product")


def test_the_balance_by_hand(by_hand):
    assert moves(by_hand.of("balance")) == {
        "opening": 85_000 + 120_000 + 60_000,
        "redeemed_loans": -120_000,
        "repayments": 75_000 - 85_000,
        "further_advances": 90_000 - 60_000,
        "new_loans": 55_000,
        "closing": 75_000 + 90_000 + 55_000,
    }


def test_the_value_by_hand(by_hand):
    assert moves(by_hand.of("indexed_value")) == {
        "opening": 400_000,
        "redeemed_loans": -200_000,
        "revisions": 2 * (90_000 - 100_000),
        "new_months": 2 * (80_000 - 90_000),
        "revalued_loans": 150_000 - 80_000,
        "new_loans": 50_000,
        "closing": 80_000 + 150_000 + 50_000,
    }


def steps_between(levels):
    names = list(levels)
    steps = dict(zip(names[1:], np.diff(list(levels.values())), strict=True))
    return {"opening": levels["opening"], **steps, "closing": levels[names[-1]]}


def test_the_weighted_ltv_by_hand(by_hand):
    levels = {
        "opening": (85 * 85 / 100 + 60 * 60 / 100 + 120 * 120 / 200) / 265,
        "redeemed_loans": (85 * 85 / 100 + 60 * 60 / 100) / 145,
        "revisions": (85 * 85 / 90 + 60 * 60 / 90) / 145,
        "new_months": (85 * 85 / 80 + 60 * 60 / 80) / 145,
        "revalued_loans": (85 * 85 / 80 + 60 * 60 / 150) / 145,
        "repayments": (75 * 75 / 80 + 60 * 60 / 150) / 135,
        "further_advances": (75 * 75 / 80 + 90 * 90 / 150) / 165,
        "charges_and_shares": (75 * 84 / 80 + 90 * 90 / 150) / 165,
        "new_loans": (75 * 84 / 80 + 90 * 90 / 150 + 55 * 55 / 50) / 220,
    }
    expected = steps_between({name: 100 * level for name, level in levels.items()})
    assert moves(by_hand.of("weighted_ltv_pct")) == pytest.approx(expected, abs=1e-5)


def test_negative_equity_by_hand(by_hand):
    # A goes under at 85 on 80, comes out at 75, and goes under again at 75 + 9. D is new at 55 on 50.
    steps = ["opening", "new_months", "repayments", "charges_and_shares", "new_loans", "closing"]
    assert moves(by_hand.of("negative_equity_loans")) == dict(zip(steps, [0, 1, -1, 1, 1, 2], strict=True))
    balances = [0, 85_000, -85_000, 75_000, 55_000, 130_000]
    assert moves(by_hand.of("negative_equity_balance")) == dict(zip(steps, balances, strict=True))


def test_the_expected_loss_by_hand(by_hand):
    # Each term is the probability, times what is owed in thousands less what the home fetches after the fall.
    levels = {
        "opening": 0.1 * (85 - 50) + 0.1 * (60 - 50) + 0.1 * (120 - 100),
        "redeemed_loans": 0.1 * (85 - 50) + 0.1 * (60 - 50),
        "revisions": 0.1 * (85 - 45) + 0.1 * (60 - 45),
        "new_months": 0.1 * (85 - 40) + 0.1 * (60 - 40),
        "revalued_loans": 0.1 * (85 - 40),
        "repayments": 0.1 * (75 - 40),
        "further_advances": 0.1 * (75 - 40) + 0.1 * (90 - 75),
        "charges_and_shares": 0.1 * (84 - 40) + 0.1 * (90 - 75),
        "probabilities": 0.2 * (84 - 40) + 0.1 * (90 - 75),
        "scenarios": 0.2 * (84 - 32) + 0.1 * (90 - 60),
        "new_loans": 0.2 * (84 - 32) + 0.1 * (90 - 60) + 0.1 * (55 - 20),
    }
    expected = steps_between({name: 1000 * level for name, level in levels.items()})
    assert moves(by_hand.of("expected_loss")) == pytest.approx(expected, abs=1e-6)


def test_a_loan_changes_group_last_at_its_closing_figures(by_hand):
    fixed = {"opening": 265_000, "redeemed_loans": -120_000, "repayments": -10_000, "further_advances": 30_000}
    assert moves(by_hand.of("balance", "Fixed")) == fixed | {"regrouped": -90_000, "closing": 75_000}
    buy_to_let = {"opening": 0, "new_loans": 55_000, "regrouped": 90_000, "closing": 145_000}
    assert moves(by_hand.of("balance", "BTL")) == buy_to_let
    # A group with no loans has no LTV to start from.
    ltv = by_hand.of("weighted_ltv_pct", "BTL")
    assert (ltv.opening, {step.change for step in ltv.steps}) == (None, {None})
    assert ltv.closing == pytest.approx((90 * 60 + 55 * 110) / 145)


def test_a_home_keeps_its_value_when_parts_come_and_go():
    columns = "loan_id home_id balance Product"
    before = tape_of(
        columns, ("1a", "1", 90_000, "Fixed"), ("1b", "1", 30_000, "Tracker"), ("2a", "2", 110_000, "Fixed")
    )
    after = tape_of(columns, ("1a", "1", 90_000, "Fixed"), ("1c", "1", 10_000, "BTL"), ("2b", "2", 105_000, "BTL"))
    bridged = bridge(valued(before), valued(after), by="Product")
    assert moves(bridged.of("indexed_value")) == {"opening": 200_000, "closing": 200_000}
    ends = {"opening": 230_000, "closing": 205_000}
    assert moves(bridged.of("balance")) == ends | {"redeemed_parts": -30_000 - 110_000, "new_parts": 10_000 + 105_000}
    # All three start under water. 90,000 alone is covered, and so is 100,000, but 105,000 is not.
    counts = {"opening": 3, "redeemed_parts": -3, "new_parts": 1, "closing": 1}
    assert moves(bridged.of("negative_equity_loans")) == counts
    # Home 1 is shared 3:1, then is all 1a's, and then 9:1. Home 2 passes from 2a to 2b.
    values = {"opening": 175_000, "redeemed_parts": 25_000, "new_parts": -10_000 - 100_000, "closing": 90_000}
    assert moves(bridged.of("indexed_value", "Fixed")) == values


def test_a_redeemed_part_is_not_counted_while_it_holds_its_homes_value():
    columns = "loan_id home_id balance prior_charges"
    before = valued(tape_of(columns, ("old", "1", 5000, 120_000)))
    after = valued(tape_of(columns, ("new", "1", 7000, 120_000)))
    counts = {"opening": 1, "redeemed_parts": -1, "new_parts": 1, "closing": 1}
    assert moves(bridge(before, after).of("negative_equity_loans")) == counts


def test_a_loan_on_another_home_is_redeemed_and_new():
    before = valued(tape_of("loan_id balance", ("A", 50_000)))
    after = valued(tape_of("loan_id balance home_id", ("A", 40_000, "1")))
    bridged = bridge(before, after)
    ends = {"opening": 50_000, "closing": 40_000}
    assert moves(bridged.of("balance")) == ends | {"redeemed_loans": -50_000, "new_loans": 40_000}
    assert moves(bridged.of("weighted_ltv_pct")) == {"opening": 50, "new_loans": -10, "closing": 40}
    assert "Only the closing book has home ids" in bridged.notes[0]


def test_a_home_that_comes_under_another_shock():
    shocks = [{"where": "Product = BTL", "shock_pct": -40}]
    scenarios = {"landlords": {"shock_pct": -20, "shocks": shocks, "default_pct": 10}}
    before = valued(tape_of("loan_id balance Product", ("A", 90_000, "Fixed")), scenarios=scenarios)
    after = valued(tape_of("loan_id balance Product", ("A", 90_000, "BTL")), scenarios=scenarios)
    loss = bridge(before, after, scenario="landlords").of("expected_loss")
    assert moves(loss) == {"opening": (90_000 - 80_000) / 10, "shocks": 2000, "closing": (90_000 - 60_000) / 10}


def test_a_shock_that_moves_no_home_at_one_end_is_named():
    shock = {"where": "Product = BTL", "shock_pct": -50}
    scenarios = {"landlords": {"shocks": [shock], "default_pct": 10, "weight_pct": 100}}
    columns = "loan_id balance Product"
    opening = valued(tape_of(columns, ("A", 80_000, "BTL")), scenarios=scenarios)
    closing = valued(tape_of(columns, ("A", 80_000, "Buy To Let")), scenarios=scenarios)
    (note,) = (note for note in bridge(opening, closing).notes if "shock" in note)
    assert note.startswith('At the end: The scenario "landlords" has a shock for "Product = BTL". It moves no home.')


def test_a_column_that_only_the_earlier_scenario_tests_is_read_from_both_tapes(files):
    tape = tape_of("loan_id balance Product postcode", ("A", 90_000, "BTL", "CF10 1AA"))
    fall = {"default_pct": 10, "weight_pct": 100}
    landlords = fall | {"shocks": [{"where": "Product = BTL", "shock_pct": -50}]}
    opening = ht.value(tape, files["index"], definitions={"scenario": {"fall": landlords}})
    closing = ht.value(tape, files["index"], definitions={"scenario": {"fall": fall}})
    (loss,) = closing.bridge(opening, measures="expected_loss").itertuples()
    # The home is worth 80,000, and half of that after the shock.
    assert (loss.opening, loss.shocks, loss.scenarios, loss.closing) == (5000, 0, -4000, 1000)


def test_each_end_has_its_own_worst_year():
    # Flats are at 60% in year 1, and the rest are at 50% in year 2. With B gone, year 1 is the worse.
    shocks = [{"property_type": "flat", "path_pct": [-40, 25]}]
    scenarios = {"path": {"path_pct": [0, -50], "shocks": shocks, "default_pct": 10, "weight_pct": 100}}
    before = tape_of("loan_id balance property_type", ("A", 90_000, "flat"), ("B", 90_000, "detached"))
    loss = bridge(valued(before, scenarios=scenarios), valued(before[:1], scenarios=scenarios)).of("expected_loss")
    assert moves(loss) == {"opening": 1500 + 4000, "redeemed_loans": -4000, "worst_years": 1500, "closing": 3000}


def test_new_weights_are_a_change_of_definitions():
    def weighted(mild, severe):
        mild = {"shock_pct": -20, "default_pct": 10, "weight_pct": mild}
        severe = {"shock_pct": -50, "default_pct": 10, "weight_pct": severe}
        return valued(tape_of("loan_id balance", ("A", 90_000)), scenarios={"mild": mild, "severe": severe})

    loss = bridge(weighted(75, 25), weighted(50, 50)).of("expected_loss")
    assert moves(loss) == {"opening": 0.75 * 1000 + 0.25 * 4000, "scenarios": 750, "closing": 0.5 * 1000 + 0.5 * 4000}


def test_a_change_of_method_is_not_a_move_in_prices():
    # ARAC takes the county's prices, and with none the region's, which have not fallen as the district's have.
    tape = tape_of("loan_id balance", ("A", 50_000))
    in_market = market(
        GEOGRAPHY, offer(prices(UK, [100] * 3), prices(REGION, [100] * 3), prices(DISTRICT, [100, 90, 80]))
    )
    opening = valued(tape, in_market)
    closing = valued(tape, in_market, defined=Defined().with_settings("book", method=IndexMethod.ARAC))
    value = bridge(opening, closing).of("indexed_value")
    assert moves(value) == {"opening": 80_000, "index_method": 20_000, "closing": 100_000}
    assert closing.since(opening).series_changes == 20_000


def test_a_figure_that_one_end_lacks_is_not_zero():
    tape = tape_of("loan_id balance", ("A", 90_000))
    closing = valued(tape, scenarios={"fall": {"shock_pct": -50, "default_pct": 10, "weight_pct": 100}})
    bridged = bridge(valued(tape), closing, by="region")
    for loss in (bridged.of("expected_loss"), bridged.of("expected_loss", "East Midlands")):
        assert (loss.opening, loss.closing, {step.change for step in loss.steps}) == (None, 4000, {None})
    assert "At the start, there is no scenario that has a weight." in bridged.notes


@pytest.mark.parametrize("end_with_column", ["opening", "closing"])
def test_a_column_that_only_one_end_has_groups_the_loans_at_both(end_with_column):
    tapes = {
        "opening": tape_of("loan_id balance", ("A", 9000), ("gone", 500)),
        "closing": tape_of("loan_id balance", ("A", 8000), ("new", 70)),
    }
    tapes[end_with_column]["Product"] = ["Fixed", "BTL"]
    bridged = bridge(valued(tapes["opening"]), valued(tapes["closing"]), by="Product")
    assert moves(bridged.of("balance", "Fixed")) == {"opening": 9000, "repayments": -1000, "closing": 8000}
    gone, new = ("BTL", "") if end_with_column == "opening" else ("", "BTL")
    assert moves(bridged.of("balance", gone)) == {"opening": 500, "redeemed_loans": -500, "closing": 0}
    assert moves(bridged.of("balance", new)) == {"opening": 0, "new_loans": 70, "closing": 70}
    assert f'Only the {end_with_column} book has the column "Product"' in bridged.notes[0]


@pytest.mark.parametrize(
    ("query", "error", "message"),
    [
        ({"by": "Prodcut"}, InputError, 'no column "Prodcut"'),
        ({"by": "loan_id"}, InputError, "more than 500 groups"),
        ({"by": "Branch"}, InputError, "holds text at the start and numbers at the end"),
        ({"by": ["region", "Product"]}, InputError, "one column"),
        ({"measures": "ltv"}, InputError, 'no measure "ltv"'),
        ({"measures": "expected_loss"}, InputError, "needs scenarios that have weights"),
        ({"scenario": "crash"}, NotFoundError, "crash"),
    ],
)
def test_a_bridge_that_cannot_be_had_is_refused(query, error, message):
    tape = lender.lenders_tape(600)
    with pytest.raises(error, match=message):
        bridge(valued(tape), valued(tape.assign(Branch=7)), **query)


def lenders_market(*releases):
    first = offer(prices("E12000007", [400, 440, 500]), prices("W92000004", [200, 180, 160]))
    return market(first, *releases)


RELEASE = offer(prices("E12000007", [490, 470], "2020-03"), prices("W92000004", [163, 131], "2020-03"))
LANDLORDS = {"shocks": [{"where": "Product = BTL", "shock_pct": -40}], "default_pct": 2, "weight_pct": 70}
OLD_SCENARIOS = {"slump": {"path_pct": [-10, -25, 30], "sale_discount_pct": 20, "weight_pct": 30}, "let": LANDLORDS}
SCENARIOS = {"slump": OLD_SCENARIOS["slump"] | {"default_multiple": 3}, "let": LANDLORDS | {"weight_pct": 45}}
MEASURES = ["loans", "balance", "indexed_value", "weighted_ltv_pct", "aggregate_ltv_pct", "shortfall", "expected_loss"]
MEASURES += ["negative_equity_loans", "negative_equity_balance"]


def random_ends(seed):
    tape = with_terms(lender.lenders_tape([150, 40, 6][seed % 3], seed), seed)
    later = changed(tape, seed)
    if seed % 5 == 4:
        tape, later = (loans.drop(columns=["home_id", "prior_charges"]) for loans in (tape, later))
    return valued(tape, lenders_market(), OLD_SCENARIOS), valued(later, lenders_market(RELEASE), SCENARIOS)


def assert_ends_are_the_published_figures(bridged, opening, closing):
    for end, book in (("opening", opening), ("closing", closing)):
        for measure in bridged.total:
            name = measure.measure.name
            assert getattr(measure, end) == getattr(book.risk if name == "expected_loss" else book.totals, name)
    value = bridged.of("indexed_value").figures()
    movement = closing.since(opening)
    assert [value[part] for part in MOVEMENT_PARTS] == [getattr(movement, part) for part in MOVEMENT_PARTS]


@pytest.mark.parametrize("seed", range(2 * len(lender.GROUPINGS)))
def test_nothing_is_left_over_on_a_random_changed_tape(seed):
    opening, closing = random_ends(seed)
    by = list(lender.GROUPINGS)[seed // 2]
    if seed % 2:
        opening, closing = closing, opening
    bridged = bridge(opening, closing, by=by, measures=MEASURES)
    assert_ends_are_the_published_figures(bridged, opening, closing)
    uncut = bridge(opening, closing, measures=MEASURES)
    assert [moves(measure) for measure in bridged.total] == [moves(measure) for measure in uncut.total]
    for end, book in (("opening", opening), ("closing", closing)):
        sliced = book.slice(View(slice=SliceQuery.written(by=by, measures=MEASURES)))
        for row in sliced.rows:
            assert {name: getattr(bridged.of(name, row.groups[0]), end) for name in MEASURES} == sliced.figures_in(row)


@pytest.mark.parametrize("seed", [0, 3, 6, 9])
def test_the_steps_in_balance_agree_with_pandas(seed):
    tape = lender.lenders_tape(150, seed)
    later = changed(tape, seed)
    both = tape.merge(later, on=["loan_id", "home_id"], how="outer", suffixes=("_was", ""))
    rise = both.balance - both.balance_was
    home_stays = both.home_id.isin(set(tape.home_id) & set(later.home_id))
    expected = {
        "opening": tape.balance.sum(),
        "redeemed_loans": -both.balance_was[~home_stays].sum(),
        "repayments": rise[rise < 0].sum(),
        "redeemed_parts": -both.balance_was[home_stays & both.balance.isna()].sum(),
        "further_advances": rise[rise > 0].sum(),
        "new_parts": both.balance[home_stays & both.balance_was.isna()].sum(),
        "new_loans": both.balance[~home_stays].sum(),
        "closing": later.balance.sum(),
    }
    bridged = bridge(valued(tape, lenders_market()), valued(later, lenders_market(RELEASE)))
    assert moves(bridged.of("balance")) == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("seed", range(5))
def test_shards_give_what_the_whole_book_does(seed):
    opening, closing = random_ends(seed)
    query = BridgeQuery.written(by="Product", measures=MEASURES)
    ends = [AskedEnd(worst_years=worst_years_at_one_end(end.inputs, query).of(end.block)) for end in (opening, closing)]
    inputs = {"old_inputs": opening.inputs, "inputs": closing.inputs}

    def shard_of(book, number):
        loans = book.block.loans()
        return Block.of(loans.filter(shard_numbers(loans, 7) == number))

    asked = AskedBridge(query=query, opening=ends[0], closing=ends[1])
    for comparison in (MortgageBridge(asked, **inputs), ValueMovement(**inputs)):
        sums = [comparison.sums(old_block=shard_of(opening, n), block=shard_of(closing, n)) for n in range(7)]
        total = Sums.from_bytes(Sums.total(sums).to_bytes())
        assert comparison.result_from(total) == comparison.of(old_block=opening.block, block=closing.block)


def test_nothing_is_left_over_on_the_real_book_across_the_real_releases(data):
    random = np.random.default_rng(1)
    tape = pd.read_csv(data / real.BOOK).assign(default_pct=2.0)
    later = tape.copy()
    later["balance"] = (later.balance * random.choice([0.9, 0.97, 1, 1.6], len(later))).round(2)
    later.loc[::11, ["valuation", "valuation_date"]] = [350_000, "2024-06-15"]
    later.loc[::13, "default_pct"] = 9.0
    new = tape[::17].assign(loan_id=lambda loans: "N" + loans.loan_id.astype(str), valuation_date="2025-03-15")
    later = pd.concat([later.drop(later.index[::7]), new])
    files = [data / name for name in (*real.MARKET_2023, real.INDEX_2025)]
    scenarios = {"fall": {"shock_pct": -35, "sale_discount_pct": 25, "weight_pct": 40}, "slump": SCENARIOS["slump"]}
    opening = valued(tape, MarketRequest(index=files[:-1]).read(print), scenarios)
    closing = valued(later, MarketRequest(index=files).read(print), scenarios | {"slump": OLD_SCENARIOS["slump"]})

    bridged = bridge(opening, closing, by="ltv_pct")
    assert_ends_are_the_published_figures(bridged, opening, closing)
    assert bridged.of("indexed_value").opening == pytest.approx(real.TOTAL_2023, abs=1)
    expected = pd.read_csv(data / real.EXPECTED).set_index("loan_id").indexed_value
    redeemed = bridged.of("indexed_value").figures()["redeemed_loans"]
    assert redeemed == pytest.approx(-expected[tape.loan_id[::7]].sum(), abs=1)
    causes = {"revisions", "new_months", "revalued_loans", "repayments", "further_advances", "probabilities"}
    assert causes | {"redeemed_loans", "new_loans", "scenarios"} <= moves(bridged.of("expected_loss")).keys()


@pytest.fixture
def files(tmp_path):
    """B repays 20,000, and the scenario's fall goes from 50% to 60%. In February the homes are worth 750,000."""
    scenario = "[scenario.fall]\ndefault_pct = 10\nweight_pct = 100\nshock_pct = "
    return {
        "index": write(tmp_path, "index.csv", INDEX_CSV),
        "before": write(tmp_path, "before.csv", BOOK_CSV),
        "after": write(tmp_path, "after.csv", BOOK_CSV.replace(",90000", ",70000")),
        "old": write(tmp_path, "old.toml", scenario + "-50"),
        "new": write(tmp_path, "new.toml", scenario + "-60"),
    }


def test_the_command_and_the_pandas_method_give_the_same_rows(files, tmp_path):
    closing = ("bridge", files["after"], "--index", files["index"], "--definitions", files["new"])
    opening = ("--earlier-book", files["before"], "--earlier-definitions", files["old"], "--from-as-at", "2020-02")
    shown = housetick(*closing, *opening, "--by", "region", "--out", tmp_path / "rows.csv")
    assert "House prices in the new months" in shown.out
    assert "Region: Wales" in shown.out
    assert "They do not add up across groups." in shown.out
    assert "Revisions" not in shown.out
    earlier = ht.value(files["before"], files["index"], definitions=files["old"], as_at="2020-02")
    rows = ht.value(files["after"], files["index"], definitions=files["new"]).bridge(earlier, by="region")
    pd.testing.assert_frame_equal(pd.read_csv(tmp_path / "rows.csv"), rows)
    # In Wales, B owes 90,000 and then 70,000, on a home that goes from 90,000 to 80,000.
    loss = rows.set_index(["region", "measure"]).loc["Wales", "expected_loss"]
    assert dict(loss[loss != 0]) == {
        "opening": 4500,
        "new_months": 500,
        "repayments": -2000,
        "scenarios": 800,
        "closing": 3800,
    }
    answer = housetick(*closing, *opening, "--measure", "indexed_value", "--json").json
    assert [(total["opening"], total["closing"]) for total in answer["total"]] == [(750_000, 830_000)]
    assert (answer["opening"]["as_at"], answer["closing"]["as_at"]) == ("2020-02", "2020-03")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ((), "Give something to compare"),
        (("--from-on", "2020-01-01"), "for equity release"),
        (("--from-as-at", "2020-02", "--by", "region", "--by", "due"), "one column"),
        (("--from-as-at", "2019-02"), "the index runs from 2020-01"),
    ],
)
def test_the_command_refuses_a_mistake(files, options, message):
    refused = housetick("bridge", files["after"], "--index", files["index"], *options)
    assert refused.code == 2
    assert message in refused.err
