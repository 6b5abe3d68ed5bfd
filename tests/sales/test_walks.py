"""The fit of one outcode, against textbook regressions and against indices that are known."""

from dataclasses import replace
from itertools import groupby
from operator import attrgetter

import numpy as np
import pytest
import statsmodels.api as sm

from housetick.contracts.choices import PropertyType
from housetick.sales.local_series import series_of_place
from housetick.sales.walks import Resales, WalkSettings, fit_walks
from tests.support.sales import YEARS, Sale, before, market_with, official_price, simulated

SECTOR_OF_CELL = np.array([0, 0, 1, 1, 2, 2])
TYPE_OF_CELL = np.array([0, 1, 0, 1, 0, 1])
EACH_CELL = np.eye(len(SECTOR_OF_CELL))


def fitted(resales, settings, *, years, mixes=EACH_CELL, cells=slice(None)):
    return fit_walks(
        resales,
        sector_of_cell=SECTOR_OF_CELL[cells],
        type_of_cell=TYPE_OF_CELL[cells],
        years=years,
        mixes=mixes,
        settings=settings,
    )


def random_resales(random, *, count, years, true_steps):
    bought, sold = np.sort(random.uniform(0, years, (2, count)), axis=0)
    cells = np.sort(random.integers(0, len(true_steps), count))
    spans = np.clip(sold[:, None] - np.arange(years), 0, 1) - np.clip(bought[:, None] - np.arange(years), 0, 1)
    noise = random.normal(0, np.sqrt(0.07**2 + 0.02**2 * (sold - bought)))
    excess = (spans * true_steps[cells]).sum(axis=1) + noise
    return Resales(cells=cells, bought=bought, sold=sold, new_build=random.random(count) < 0.2, excess=excess), spans


def test_it_is_one_large_ridge_regression_with_student_t_weights():
    """The regression is written out here in full, from the page's table, with a column for every step of every walk."""
    years = 5
    random = np.random.default_rng(1)
    resales, spans = random_resales(random, count=400, years=years, true_steps=random.normal(0, 0.02, (6, years)))
    follows = np.hstack([np.ones((6, 1)), np.eye(2)[TYPE_OF_CELL], np.eye(3)[SECTOR_OF_CELL], EACH_CELL])
    held = resales.sold - resales.bought
    effects = np.column_stack([resales.new_build, resales.new_build * np.minimum(held / 8, 1), held < 2])
    design = np.hstack(
        [np.array([np.kron(follows[cell], span) for cell, span in zip(resales.cells, spans, strict=True)]), effects]
    )
    spreads = np.concatenate([np.repeat([0.015] + [0.012] * 2 + [0.006] * 3 + [0.008] * 6, years), [0.1] * 3])
    variances = 0.07**2 + 0.02**2 * held
    weights = 1 / variances
    for _round in range(4):
        covariance = np.linalg.inv(design.T * weights @ design + np.diag(1 / spreads**2))
        unknowns = covariance @ (design.T * weights) @ resales.excess
        weights = 4 / (3 * variances + (resales.excess - design @ unknowns) ** 2)
    mixes = np.vstack([EACH_CELL, [0.5, 0.1, 0.1, 0.1, 0.2, 0]])
    to_paths = np.hstack([np.kron(mixes @ follows, np.tri(years)), np.zeros((len(mixes) * years, 3))])

    walks = fitted(resales, WalkSettings(), years=years, mixes=mixes)
    np.testing.assert_allclose(walks.paths.ravel(), to_paths @ unknowns, atol=1e-12)
    np.testing.assert_allclose(walks.standard_errors.ravel() ** 2, np.diag(to_paths @ covariance @ to_paths.T))


def test_with_very_loose_walks_it_is_textbook_repeat_sales():
    """Bailey, Muth and Nourse's regression has -1 for the period of the first sale, and +1 for that of the second."""
    years = 6
    random = np.random.default_rng(2)
    bought, sold = np.sort(np.array([random.choice(years + 1, 2, replace=False) for _ in range(500)]), axis=1).T
    log_index = np.concatenate([[0], random.normal(0.03, 0.05, years).cumsum()])
    excess = log_index[sold] - log_index[bought] + random.normal(0, 0.07, len(sold))
    dummies = np.eye(years + 1)[sold] - np.eye(years + 1)[bought]
    textbook = sm.WLS(excess, dummies[:, 1:], weights=1 / (0.07**2 + 0.02**2 * (sold - bought))).fit()

    nobody_is_new = np.zeros(len(sold), bool)
    resales = Resales(cells=sold * 0, bought=bought * 1.0, sold=sold * 1.0, new_build=nobody_is_new, excess=excess)
    loose = WalkSettings(outcode_step=100, home_effect=1e-8, rounds=1)
    walks = fitted(resales, loose, years=years, mixes=np.eye(1), cells=slice(1))
    np.testing.assert_allclose(walks.paths[0], textbook.params, atol=1e-8)
    np.testing.assert_allclose(walks.standard_errors[0], np.sqrt(np.diag(textbook.normalized_cov_params)), rtol=1e-6)
    # The usual walks draw it towards zero.
    usual = fitted(resales, replace(loose, outcode_step=0.015), years=years, mixes=np.eye(1), cells=slice(1))
    assert np.abs(usual.paths[0] - textbook.params).max() > 0.001


def test_the_standard_errors_cover_walks_that_are_drawn_as_the_model_assumes():
    years = 8
    random = np.random.default_rng(3)
    inside = []
    for _ in range(150):
        true_steps = random.normal(0, 0.015, years) + random.normal(0, 0.008, (6, years))
        true_steps += random.normal(0, 0.012, (2, years))[TYPE_OF_CELL]
        true_steps += random.normal(0, 0.006, (3, years))[SECTOR_OF_CELL]
        resales, _spans = random_resales(random, count=300, years=years, true_steps=true_steps)
        walks = fitted(resales, WalkSettings(), years=years)
        inside.append(np.abs(walks.paths - true_steps.cumsum(axis=1)) < 1.96 * walks.standard_errors)
    assert 0.91 < np.mean(inside) < 0.97


def drift(sector, kind):
    """Flats lose 1.5% a year against the UK HPI, and NG14 6 gains 1%."""
    return -0.015 * (kind == "F") + 0.01 * (sector == "NG14 6")


@pytest.mark.parametrize(
    ("sector", "kind", "property_type"),
    [("NG14 5", "S", "semi-detached"), ("NG14 5", "F", "flat"), ("NG14 6", "S", "semi-detached")],
)
def test_a_known_index_is_found_in_simulated_sales(drifting, sector, kind, property_type):
    series = series_of_place(sector, PropertyType(property_type), drifting, source="")
    truth = 100 * np.exp(drift(sector, kind) * np.arange(1, YEARS + 1))
    np.testing.assert_allclose([year.relative for year in series.years], truth, rtol=0.025)
    assert all(0 < year.standard_error_pct < 2 for year in series.years)


@pytest.fixture(scope="module")
def drifting():
    return market_with(simulated(homes=3000, drift_a_year=drift))


def test_the_series_of_a_whole_outcode_is_the_mix_of_its_sales(drifting):
    series = series_of_place("ng14", PropertyType.UNKNOWN, drifting, source="")
    # Half the homes are flats, and half are in NG14 6.
    assert series.years[-1].relative == pytest.approx(100 * np.exp((0.01 - 0.015) / 2 * YEARS), rel=0.015)
    assert sum(year.sales for year in series.years) == 9000
    assert sum(year.resales for year in series.years) == 6000


def test_with_very_few_sales_the_index_is_the_uk_hpi():
    # One home gains a tenth on the UK HPI in five years.
    first = Sale(number=1, price=100_000, month="2005-01")
    second = Sale(number=2, price=round(1.1 * 100_000 * 1.004**60), month="2010-01")
    in_market = market_with([first, second])
    for name in ("local/NG14-5/semi-detached", "local/NG14/flat"):
        local = in_market.find(name)
        np.testing.assert_allclose(local.values, official_price(local.periods), rtol=0.03)
    # The gain is shared between the walks and the noise, as their variances are: about 0.0023 to 0.0069.
    assert in_market.find("local/NG14-5/semi-detached/relative").values[-1] == pytest.approx(102.7, abs=0.4)


def test_homes_that_follow_the_uk_hpi_exactly_give_it_exactly():
    in_market = market_with(simulated(homes=50, noise=0))
    assert set(in_market.find("local/NG14-5/flat/relative").values.round(2)) == {100}


def test_an_outcode_with_no_resale_has_no_series():
    in_market = market_with([*simulated(homes=20), Sale(number=1, price=100_000, month="2005-01", postcode="NG1 1AA")])
    assert in_market.find("local/NG14/all")
    assert in_market.find("local/NG1/all") is None


def test_quick_resales_and_new_homes_do_not_move_the_index():
    # These homes are held for years. Every home below that is resold within two has been done up.
    by_house = groupby(simulated(homes=600, noise=0.01), key=attrgetter("house"))
    every_home = [sorted(its_sales, key=attrgetter("month")) for _house, its_sales in by_house]
    sales = [
        sale
        for first, _middle, last in every_home
        if int(last.month[:4]) - int(first.month[:4]) > 2
        for sale in (first, last)
    ]
    for number in range(200):
        year = 2006 + number % 9
        month = year * 12
        done_up = Sale(number=number, price=round(official_price(month)), month=f"{year}-01", house=f"done up {number}")
        resold = replace(
            done_up, number=1000 + number, price=round(1.2 * official_price(month + 12)), month=f"{year + 1}-01"
        )
        new = replace(done_up, number=2000 + number, price=round(1.15 * done_up.price), house=f"new {number}", new=True)
        no_longer_new = replace(
            new, number=3000 + number, price=round(official_price(month + 35)), month=f"{year + 2}-12", new=False
        )
        sales += [done_up, resold, new, no_longer_new]
    relative = market_with(sales).find("local/NG14-5/semi-detached/relative")
    np.testing.assert_allclose(relative.values, 100, rtol=0.01)


def test_after_an_outcodes_last_sale_its_band_widens_as_the_walks_would():
    series = series_of_place(
        "NG14 5", PropertyType.FLAT, market_with(before("2013-01", simulated(homes=300))), source=""
    )
    years_since = 3 + 11.5 / 12
    by_hand = np.sqrt(series.years[-1].standard_error_pct ** 2 + (1.5**2 + 1.2**2 + 0.6**2 + 0.8**2) * years_since)
    assert (series.years[-1].year, series.months[-1].standard_error_pct) == (2012, pytest.approx(by_hand))


def test_outcodes_are_fitted_apart():
    own = simulated(homes=100, drift_a_year=drift)
    neighbours = simulated(homes=100, sectors=["NG1 1", "NG2 1"], drift_a_year=lambda sector, kind: 0.05, seed=2)
    alone = market_with(own).find("local/NG14-5/flat/relative")
    together = market_with(own, neighbours).find("local/NG14-5/flat/relative")
    assert list(together.rows()) == list(alone.rows())
