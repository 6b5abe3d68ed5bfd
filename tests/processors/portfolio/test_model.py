"""The valuation's sums: against plain NumPy, against books worked by hand, and however the loans are split."""

from datetime import date
from functools import partial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from housetick.books.block import Block
from housetick.books.changes import NetChanges, shard_numbers
from housetick.books.indexing import IndexTable
from housetick.books.loans import to_columns
from housetick.books.shard import Shard
from housetick.books.sums import Sums, shard_sums
from housetick.contracts.errors import InputError
from housetick.contracts.loans import Action, Loan, LoanChange
from housetick.contracts.portfolio import PortfolioSettings
from housetick.operations.demo.synthetic import BOOK_MONTH, FIRST_MONTH, SyntheticMarket
from housetick.processors.portfolio.model.kernel import LOANS, WEIGHTED_LTV, band_sums
from housetick.processors.portfolio.model.valuation import partial_sums
from housetick.processors.portfolio.readers.definitions import Defined
from tests.support.markets import UK, market, offer, prices, valued

HALVED = market(offer(prices(UK, [200, 100])))


@pytest.fixture(scope="module")
def large():
    synthetic = SyntheticMarket()
    # The index starts late and ends early, so that some loans have no value and some keep theirs.
    known = market(synthetic.geography(), synthetic.prices(FIRST_MONTH + 60, BOOK_MONTH - 6))
    return Block.of(synthetic.book(250_000)), IndexTable(known, shock=-0.3)


def numpy_band_sums(block, table, edges_bp, shape):
    """The kernel's oracle, with bands found in exact integers."""
    homes = block.indexed(table)
    balance = block.column("balance")
    value = np.maximum(homes.values, 1)
    band = sum(balance * 10_000 > edge * value for edge in edges_bp)
    weighted = np.rint(balance * np.minimum(balance / value, 100)).astype(np.int64)
    sums = np.zeros(shape, dtype=np.int64)
    measures = np.column_stack([np.ones_like(balance), balance, block.column("valuation"), value, weighted])
    np.add.at(sums, (homes.regions, block.column("property_type"), homes.levels, band), measures)
    return sums


def test_the_kernel_agrees_with_plain_numpy(large):
    block, table = large
    edges = PortfolioSettings().edges_bp
    sums, _ = band_sums(block, table, edges)
    expected = numpy_band_sums(block, table, edges, shape=sums[..., : WEIGHTED_LTV + 1].shape)
    loans_by_level = sums[..., LOANS].sum(axis=(0, 1, 3))
    assert np.count_nonzero(loans_by_level) >= 4
    np.testing.assert_array_equal(sums[..., :WEIGHTED_LTV], expected[..., :WEIGHTED_LTV])
    np.testing.assert_allclose(sums[..., WEIGHTED_LTV], expected[..., WEIGHTED_LTV], atol=2, rtol=0)


@given(cut=st.integers(0, 3000))
def test_sums_do_not_depend_on_how_the_loans_are_split(large, cut):
    large_block, table = large
    block = large_block.take(np.arange(0, 240_000, 80))
    whole = partial_sums(block, table, PortfolioSettings())
    first = partial_sums(block.take(slice(cut)), table, PortfolioSettings())
    rest = partial_sums(block.take(slice(cut, None)), table, PortfolioSettings())
    assert first.plus(rest).to_bytes() == whole.to_bytes()


def test_a_small_book_worked_by_hand():
    totals = valued(
        "A,SW19 3AA,flat,200000,2020-01,50000\n"  # worth 100,000: 50%
        "B,CF10 1AA,flat,200000,2020-01,150000\n"  # worth 100,000: 150%
        "C,CF10 1AA,detached,300000,2020-06,300000\n"  # keeps its value: 100%
        "D,M1 1AA,,100000,1990-01,7000\n"
        "E,,,,,3000\n",
        HALVED,
    ).totals
    assert (totals.loans, totals.balance, totals.indexed_value) == (5, 510_000, 500_000)
    assert totals.weighted_ltv_pct == pytest.approx((50 * 50 + 150 * 150 + 300 * 100) / 500)
    assert totals.aggregate_ltv_pct == 100
    assert (totals.negative_equity_loans, totals.negative_equity_balance, totals.shortfall) == (1, 150_000, 50_000)
    assert (totals.unvalued_loans, totals.unvalued_balance) == (2, 10_000)

    def balances(splits):
        return {split.name: split.balance for split in splits if split.loans}

    assert balances(totals.ltv_bands) == {"up to 50%": 50_000, "95 to 100%": 300_000, "over 100%": 150_000}
    assert balances(totals.regions) == {"London": 50_000, "Wales": 450_000, "North West": 7000, "Unknown": 3000}
    assert balances(totals.property_types) == {"flat": 200_000, "detached": 300_000, "unknown": 10_000}
    assert balances(totals.index_levels) == {"united_kingdom": 200_000, "not_indexed": 300_000}
    assert balances(totals.unvalued) == {"no_index": 7000, "no_valuation": 3000}


@pytest.mark.parametrize("edge", [50, 60, 70, 75, 80, 90, 95, 100])
def test_an_edge_belongs_to_the_band_below_and_a_penny_more_to_the_one_above(edge):
    rows = f"A,,,300300,2020-02,{3003 * edge}\nB,,,300300,2020-02,{3003 * edge}.01\n"
    names = [band.name for band in valued(rows, HALVED).totals.ltv_bands if band.loans]
    assert names[0].endswith(f"to {edge}%")
    assert names[1].removeprefix("over ").startswith(str(edge))


def test_negative_equity_is_counted_whatever_the_bands():
    totals = valued(
        "A,,,100,2020-02,90\nB,,,100,2020-02,110\n",
        HALVED,
        defined=Defined().with_settings("book", ltv_bands_pct=(80, 120)),
    ).totals
    assert [band.loans for band in totals.ltv_bands] == [0, 2, 0]
    assert (totals.negative_equity_loans, totals.shortfall) == (1, 10)


@pytest.mark.parametrize("edges", [(), (80, 60), (0,), (50.001,), (float("nan"),)])
def test_bands_must_rise(edges):
    with pytest.raises(InputError, match="LTV bands"):
        PortfolioSettings(edges)


TERMS = "loan_id,postcode,valuation,valuation_date,balance,home_id,prior_charges,share\n"


def test_ltv_is_all_lending_on_the_home_over_the_share_owned():
    book = valued(
        "behind,SW19 3AA,250000,2020-06,120000,,100000,\n"  # 88%
        "half,SW19 3AA,100000,2020-06,40000,,,50%\n"  # 80%
        "sunk,SW19 3AA,100000,2020-06,30000,,150000,\n",  # 180%, and it cannot lose more than its 30,000
        HALVED,
        TERMS,
    )
    assert book.loans()["ltv_pct"].to_list() == [88, 80, 180]
    assert book.totals.aggregate_ltv_pct == 100 * 440_000 / 400_000
    assert (book.totals.balance, book.totals.negative_equity_loans, book.totals.shortfall) == (190_000, 1, 30_000)


def test_parts_on_one_home_count_it_once_at_its_latest_valuation():
    book = valued("A,SW19 3AA,900000,2020-01,60000,H,10000,\nB,SW19 3AA,100000,2020-06,50000,H,10000,\n", HALVED, TERMS)
    totals = book.totals
    assert (totals.loans, totals.indexed_value, totals.shortfall, totals.weighted_ltv_pct) == (2, 100_000, 20_000, 120)
    assert book.loans().select("balance", "ltv_pct").rows() == [(60_000, 120), (50_000, 120)]
    assert "one of 2 parts" in book.explain("A").working.steps[-2]


part = st.builds(
    Loan,
    loan_id=st.sampled_from("ABCDEF"),
    balance=st.integers(0, 200),
    valuation=st.integers(50, 150),
    valuation_date=st.sampled_from([date(2020, 1, 1), date(2020, 6, 1)]),
    home_id=st.sampled_from(["", "A", "H"]),
    prior_charges=st.sampled_from([0, 20]),
)
upsert = part.map(lambda loan: LoanChange("p", Action.UPSERT, loan=loan))
redemption = st.sampled_from("ABCDEF").map(lambda loan_id: LoanChange("p", Action.REDEEM, loan_id))


@given(
    loans=st.lists(part, min_size=1, unique_by=lambda loan: loan.loan_id),
    cuts=st.lists(st.lists(upsert | redemption, max_size=3), max_size=3),
)
def test_changes_to_loan_parts_give_the_sums_of_a_fresh_load(loans, cuts):
    sums_of = partial(partial_sums, table=IndexTable(HALVED), settings=PortfolioSettings())
    book = to_columns(loans)
    expected = {loan.loan_id: loan for loan in loans}
    shards = [Shard.of(book.filter(shard_numbers(book, 2) == number), number, 2) for number in range(2)]
    for cut in cuts:
        shards = [shard.with_changes(NetChanges.of(cut)) for shard in shards]
        expected |= {change.subject: change.loan for change in cut}
    live_loans = [loan for loan in expected.values() if loan]
    fresh = sums_of(Block.of(to_columns(live_loans)))
    assert Sums.total(shard_sums(shard, sums_of) for shard in shards).to_bytes() == fresh.to_bytes()
