"""A basis that measures the index's growth from the index itself, against sums by hand."""

from dataclasses import replace
from datetime import date

import pandas as pd
import pytest

from housetick import HousetickWarning, InputError, nneg
from housetick.contracts.choices import Feed
from housetick.processors.nneg.model.pricing import Pricer
from tests.support.guarantees import BASIS, DAY, UK, basis, priced
from tests.support.markets import figures, market, offer, prices

SERIES = f"ukhpi/{UK}/all"
HOMES = {"drift_pct": 0.4, "volatility_pct": 8}
# From February 1995 prices are level for 15 years. Then they grow by 6% a year for ten, and then by 12% for one.
LEVELS = [100] * 180 + [100 * 1.06 ** (month / 12) for month in range(121)]
LEVELS += [LEVELS[-1] * 1.12 ** (month / 12) for month in range(1, 13)]
HISTORY = market(offer(prices(UK, LEVELS, start="1995-02")))
LINKED_LOAN = f"A,300000,{DAY},120000,3.2%,72,m,,,index-linked,,\n"


def footing(*, in_market=HISTORY, day=DAY, **keys):
    measuring = basis(index_linked=HOMES | {"growth_series": SERIES} | keys)
    return Pricer.on("test", measuring, replace(in_market, day=day)).footing


@pytest.mark.parametrize(
    ("keys", "day", "periods", "growth"),
    [
        ({}, DAY, ("2000-02", "2020-02"), 1.06**0.5),
        ({"growth_years": 10}, DAY, ("2010-02", "2020-02"), 1.06),
        ({"growth_years": 5}, date(2021, 3, 1), ("2016-02", "2021-02"), (1.06**4 * 1.12) ** 0.2),
    ],
)
def test_growth_is_compounded_over_the_years_up_to_the_day(keys, day, periods, growth):
    found = footing(day=day, **keys)
    assert (found.index_growth.first_period, found.index_growth.last_period) == periods
    assert found.index_growth.growth_pct == pytest.approx(100 * (growth - 1))
    assert not any("index" in note for note in found.notes)


def test_a_short_or_stale_history_is_used_with_a_note():
    short = footing(growth_years=40)
    assert short.index_growth.growth_pct == pytest.approx(100 * (1.06 ** (10 / 25) - 1))
    assert "measured over 25.0 years, not 40" in short.notes[-1]
    assert f'"{SERIES}" is stale: it ends at 2021-02' in footing(day=date(2022, 1, 1)).notes[-1]


def test_a_book_is_priced_as_if_the_measured_growth_were_assumed():
    measuring = HOMES | {"growth_series": SERIES, "growth_years": 10}
    measured = priced(LINKED_LOAN, in_market=HISTORY, index_linked=measuring).totals
    assumed = priced(LINKED_LOAN, in_market=HISTORY, index_linked=HOMES | {"growth_pct": 6}).totals
    assert measured.guarantee_cost == assumed.guarantee_cost > 0
    assert [freshness.series for freshness in measured.freshness] == [SERIES]


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"growth_series": "ukhpi/K0200001/all"}, f'Did you mean "{SERIES}"?'),
        ({"day": date(2000, 1, 31)}, "has under 5 years of figures by 2000-01-31"),
        ({"day": date(1990, 1, 1)}, "has under 5 years of figures"),
        (
            {"growth_series": "rate", "in_market": market(offer(figures("rate", [4] * 99), feed=Feed.RATES))},
            'there is no house price series "rate"',
        ),
    ],
)
def test_a_growth_that_cannot_be_measured_is_not_guessed(changes, cause):
    found = footing(**changes)
    assert (found.index_growth, cause in found.notes[-1]) == (None, True), found.notes


def test_a_card_from_files_needs_the_index():
    measuring = BASIS | {"index_linked": HOMES | {"growth_series": SERIES, "growth_years": 10}}
    with pytest.raises(InputError, match=r"no house price series .* Give the index with --index"):
        nneg.rate_card(measuring, on=DAY)
    months = pd.date_range("1995-02-01", periods=len(LEVELS), freq="MS")
    index = pd.DataFrame({"Date": months, "RegionName": "UK", "AreaCode": UK, "AveragePrice": LEVELS})
    assuming = BASIS | {"index_linked": HOMES | {"growth_pct": 6}}
    pd.testing.assert_frame_equal(nneg.rate_card(measuring, index=index, on=DAY), nneg.rate_card(assuming, on=DAY))
    too_long = BASIS | {"index_linked": HOMES | {"growth_series": SERIES, "growth_years": 40}}
    for function in (nneg.rate_card, nneg.largest_advances):
        with pytest.warns(HousetickWarning, match=r"measured over 25\.0 years, not 40"):
            function(too_long, index=index, on=DAY)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({}, "Give growth_pct, or a growth_series"),
        ({"growth_pct": 3, "growth_series": SERIES}, "and not both"),
        ({"growth_pct": 3, "growth_years": 10}, "growth_years needs a growth_series"),
        ({"growth_series": SERIES, "growth_years": 1}, "growth_years: Input should be greater than or equal to 5"),
    ],
)
def test_a_wrong_section_is_refused(keys, message):
    with pytest.raises(InputError, match=message):
        basis(index_linked=HOMES | keys)
