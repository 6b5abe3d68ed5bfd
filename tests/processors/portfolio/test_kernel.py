"""The two forms of the valuation's pass, in NumPy and compiled, give exactly the same sums."""

import math
from dataclasses import replace

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from housetick.books.block import Block
from housetick.books.indexing import IndexLevel, IndexTable
from housetick.books.places import REGION_CODES
from housetick.market.house_prices import PROPERTY_TYPES
from housetick.operations.demo.synthetic import BOOK_MONTH, FIRST_MONTH, SyntheticMarket
from housetick.processors.portfolio.model import home_pass, kernel
from housetick.processors.portfolio.model.kernel import PAR_BP, Due, Sale, Stress, band_sums
from tests.support.markets import market

IN_NUMPY = replace(kernel._PASSES, homes_before_compiling=math.inf)
COMPILED = replace(kernel._PASSES, homes_before_compiling=0)
EACH_HOME_IN_NUMPY = replace(home_pass._PASSES, homes_before_compiling=math.inf)
EACH_HOME_COMPILED = replace(home_pass._PASSES, homes_before_compiling=0)
LOANS = 1500
OPTIONAL_COLUMNS = ("home_id", "prior_charges", "share", "default", "possession")

FRACTIONS = st.floats(0, 1)
SALES = st.builds(
    Sale,
    kept=FRACTIONS,
    costs=st.floats(0, 1e6),
    default=FRACTIONS | st.just(math.nan),
    default_multiple=st.floats(0, 10),
    possession=FRACTIONS,
)


@pytest.fixture(scope="module")
def table():
    synthetic = SyntheticMarket()
    # The index starts late and ends early, so that some loans have no value and some keep theirs.
    return IndexTable(market(synthetic.geography(), synthetic.prices(FIRST_MONTH + 60, BOOK_MONTH - 6)))


@pytest.fixture(scope="module")
def loans():
    return SyntheticMarket().book(LOANS)


def awkward(loans, random):
    """Give the loans every optional column, with gaps, and some amounts that are tiny, huge or missing."""

    def with_gaps(values):
        return pl.Series(values).set(pl.Series(random.random(LOANS) < 0.2), None)

    def with_extremes(pence):
        extremes = np.rint(10 ** random.uniform(0, 12, LOANS)).astype(np.int64)
        return pl.Series(np.where(random.random(LOANS) < 0.2, extremes, pence))

    has_valuation = pl.Series(random.random(LOANS) < 0.95)
    return loans.with_columns(
        valuation=pl.when(has_valuation).then(with_extremes(loans["valuation"])),
        valuation_date=pl.when(has_valuation).then("valuation_date"),
        balance=with_extremes(loans["balance"]) * pl.Series(random.random(LOANS) < 0.95),
        home_id=with_gaps(random.integers(0, LOANS, LOANS)).cast(pl.String),
        prior_charges=with_gaps(random.integers(0, 10_000_000, LOANS)),
        share=with_gaps(random.uniform(0.01, 1, LOANS)),
        default=with_gaps(random.random(LOANS)),
        possession=with_gaps(random.random(LOANS)),
    )


@given(
    seed=st.integers(0, 2**32),
    left_out=st.sets(st.sampled_from(OPTIONAL_COLUMNS)) | st.just(OPTIONAL_COLUMNS),
    size=st.sampled_from([LOANS, 1, 0]),
    edges_bp=st.sets(st.integers(1, 30_000), max_size=8),
    due=st.builds(Due, month=st.integers(FIRST_MONTH, BOOK_MONTH), factor=st.floats(0, 2)),
    sale=st.none() | SALES,
)
def test_numpy_and_the_compiled_pass_give_the_same_sums(loans, table, seed, left_out, size, edges_bp, due, sale):
    random = np.random.default_rng(seed)
    block = Block.of(awkward(loans, random).drop(left_out).head(size))
    shocks = random.uniform(0.1, 2, (len(REGION_CODES), len(PROPERTY_TYPES)))
    stress = None if sale is None else Stress(shocks=shocks, sale=sale)
    if stress and seed % 2:
        stress = stress._replace(shocks_by_home=random.uniform(0.1, 2, len(block.homes)))

    def sums_by(passes):
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(kernel, "_PASSES", passes)
            return band_sums(block, table, tuple(sorted({PAR_BP, *edges_bp})), due, stress)

    np.testing.assert_equal(sums_by(IN_NUMPY), sums_by(COMPILED))


@given(
    seed=st.integers(0, 2**32),
    left_out=st.sets(st.sampled_from(OPTIONAL_COLUMNS)) | st.just(OPTIONAL_COLUMNS),
    is_shocked=st.booleans(),
)
def test_both_forms_of_the_pass_for_each_home_add_up_to_the_kernels_sums(loans, table, seed, left_out, is_shocked):
    random = np.random.default_rng(seed)
    block = Block.of(awkward(loans, random).drop(left_out))
    homes = block.homes
    shocks = random.uniform(0.1, 2, len(homes)) if is_shocked else None
    secured = homes.column("balance") + homes.optional("prior_charges", default=0)

    def figures_by(passes):
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(home_pass, "_PASSES", passes)
            return home_pass.home_figures(homes, table, secured=secured, shocks=shocks)

    figures = figures_by(EACH_HOME_IN_NUMPY)
    np.testing.assert_equal(figures, figures_by(EACH_HOME_COMPILED))
    stress = kernel._NO_STRESS._replace(shocks_by_home=shocks) if is_shocked else None
    sums, _ = band_sums(block, table, (PAR_BP,), stress=stress)
    with_a_value = sums[:, :, : IndexLevel.NO_VALUATION]
    assert figures.values.sum() == with_a_value[..., kernel.VALUE].sum()
    assert figures.balances_times_ltvs.sum() == with_a_value[..., kernel.WEIGHTED_LTV].sum()


def test_a_process_turns_to_the_compiled_pass_once_it_has_valued_many_homes():
    passes = replace(kernel._PASSES, homes_before_compiling=100)
    is_compiled = [hasattr(passes.pass_for(homes), "py_func") for homes in (60, 30, 60, 1)]
    assert is_compiled == [False, False, True, True]
