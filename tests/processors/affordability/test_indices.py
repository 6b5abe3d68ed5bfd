"""The three indices from typed figures, and the taxes behind them."""

from dataclasses import asdict, replace
from datetime import date

import pandas as pd
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from taxsim_py import calculate_taxes

from housetick.affordability import dhai, hai, hoi
from housetick.processors.affordability.model.dhai import Owning, split_change
from housetick.processors.affordability.model.tax_tables import TAX_YEARS, stamp_duty_in
from housetick.processors.affordability.model.taxes import StampDuty
from tests.support.markets import write
from tests.support.system import housetick

FLAGS = ("--income", 60_000, "--value", 200_000, "--rate", 5, "--property-tax", 1, "--tax-rate", 25)


def test_the_dhai_is_a_quarter_of_income_over_the_cost_of_owning():
    # (5 + 1) x 0.75 + 2.55 + 0.6 - 2.65 = 5%, or 10,000 a year, against 15,000.
    figures = housetick("dhai", *FLAGS, "--expected-growth", 2.65, "--json").json
    assert (figures["dhai"], figures["user_cost_pct"], figures["income_needed"]) == approx((150, 5, 40_000))
    assert list(figures["user_cost"].values()) == approx([5, 1, -1.5, 2.55, 0.6, 0, -2.65])
    assert "150.0" in housetick("dhai", *FLAGS, "--expected-growth", 2.65).out


def test_the_share_of_income_scales_the_dhai_and_the_hai():
    figures = housetick("dhai", *FLAGS, "--expected-growth", 2.65, "--income-share", 30, "--json").json
    # 18,000 against 10,000 of costs, and against twelve payments of 859 on 160,000 at 5%.
    assert (figures["dhai"], figures["income_needed"], figures["hai"]) == approx((180, 10_000 / 0.3, 1800 / 10.308))
    typed = housetick("hai", "--income", 60_000, "--price", 200_000, "--rate", 5, "--income-share", 30, "--json")
    assert typed.json["hai"] == hai(income=60_000, price=200_000, rate_pct=5, income_share_pct=30).hai == figures["hai"]


def test_the_costs_of_moving_and_stamp_duty_are_spread_over_the_stay():
    # At 2%, 1 is repaid by 0.0778255 a year over 15 years, or 0.2121584 over 5. The duty on 500,000 was 15,000.
    home = {"income": 90_000, "value": 500_000, "rate_pct": 4, "expected_growth_pct": 2, "stamp_duty": "2020-01-01"}
    cost = dhai(**home, holding_years=5).user_cost
    assert (cost.transaction_pct, cost.stamp_duty_pct) == approx((0.6 * 0.2121584 / 0.0778255, 3 * 0.2121584))
    figures = housetick("dhai", *FLAGS, "--expected-growth", 2.65, "--holding-years", 5, "--json").json
    assert (figures["user_cost_pct"], figures["holding_years"]) == (approx(4.4 + cost.transaction_pct), 5)


@pytest.mark.parametrize("growth", [7.65, 12])
def test_a_user_cost_at_or_below_zero_is_undefined_with_its_reason(growth):
    figures = housetick("dhai", *FLAGS, "--expected-growth", growth, "--json").json
    assert (figures["dhai"], figures["user_cost_pct"]) == (None, approx(7.65 - growth))
    assert "expected growth" in figures["undefined"]


@pytest.mark.parametrize(
    ("flag", "value"),
    [
        ("--value", 0),
        ("--income", "nan"),
        ("--tax-rate", 150),
        ("--rate", "inf"),
        ("--income-share", 0.25),
        ("--holding-years", 0),
    ],
)
def test_a_bad_figure_is_refused_by_its_flag(flag, value):
    ran = housetick("dhai", *FLAGS, "--expected-growth", 2, flag, value)
    assert (ran.code, ran.err.partition(":")[0]) == (2, flag)


def test_the_hai_matches_nars_release(data):
    release = pd.read_csv(data / "us/nar/hai_2024-01_release.csv")
    months = [
        hai(income=row.median_family_income, price=row.median_price, rate_pct=row.mortgage_rate_pct)
        for row in release.itertuples()
    ]
    assert len(months) == 20
    assert [round(month.hai, 1) for month in months] == list(release.hai)
    assert [month.qualifying_income for month in months] == list(release.qualifying_income)


def test_the_hoi_counts_the_sales_that_fit(tmp_path):
    # At 6%, a month costs 0.00599551 of the loan. 0.9 x 12 of those, with 1.5% tax and insurance, is 0.0797515 of the
    # price, and 28% of 60,000 carries 210,654.
    terms = {"income": 60_000, "rate_pct": 6, "property_tax_pct": 1, "insurance_pct": 0.5}
    figures = hoi([400_000, 100_000, 210_700, 210_600, 150_000], **terms)
    assert (figures.hoi_pct, figures.affordable_price) == (60, approx(210_654, abs=1))
    assert hoi(quantiles={25: 150_000, 40: 210_654, 75: 300_000}, **terms).hoi_pct == approx(40, abs=0.001)
    # Half of the way in logs from the median to one standard deviation above.
    assert hoi(quantiles={50: 210_654 / 1.2, 84.1345: 210_654 * 1.2}, **terms).hoi_pct == approx(69.146, abs=0.001)
    sales = write(tmp_path, "sales.csv", 'Date,Price\n2024-02-01,"£100,000"\n2024-03-01,400000\n2023-03-01,90000\n')
    ran = housetick("hoi", "--income", 60_000, "--rate", 6, "--sales", sales, "--period", 2024, "--json")
    assert (ran.json["hoi_pct"], ran.json["sales"]) == (50, 2)


@pytest.mark.parametrize(
    ("area", "day", "price", "duty"),
    [
        ("E09000024", "2025-04-01", 295_000, 2500 + 2250),
        ("E09000024", "2025-03-31", 295_000, 2250),
        ("N92000001", "2014-12-03", 250_001, 7500.03),
        ("E09000024", "2014-12-03", 250_000, 2500),
        ("S12000036", "2023-01-01", 350_000, 2100 + 3750 + 2500),
        ("S12000036", "2015-01-01", 295_000, 4750),
        ("W06000015", "2023-01-01", 450_000, 10_500 + 3750),
    ],
)
def test_stamp_duty_is_that_of_the_country_and_the_day(area, day, price, duty):
    assert stamp_duty_in(area, date.fromisoformat(day)).on(price) == approx(duty)


def test_the_uk_profile_adds_council_tax_and_spreads_the_duty():
    # 5,000 of duty over 15 years at 2% is 389.13 a year. 300,000 x (4.5 + 3.15 - 3)% is 13,950.
    figures = dhai(
        income=60_000, value=300_000, rate_pct=4.5, expected_growth_pct=3, council_tax=2000, stamp_duty="2025-06-01"
    )
    assert figures.yearly_cost == approx(13_950 + 2000 + 389.13, abs=0.01)


def test_the_tax_table_agrees_with_taxsim():
    # Each case is a taxable income just below or just above the start of a year's second or third bracket.
    years = [rules for rules in TAX_YEARS if rules.year <= 2025]
    cases = []
    for rules in years:
        for band in rules.brackets[1:3]:
            cases += [(rules, band.over - 20), (rules, band.over + 20)]
    wages = [float(taxable + rules.standard_deduction + 4 * rules.exemption) for rules, taxable in cases]
    households = pl.DataFrame(
        {"year": [rules.year for rules, _ in cases], "state": 0, "mstat": 2, "depx": 2, "pwages": wages}
    )
    taxsim = calculate_taxes(households, idtl=2, engine="python")
    assert taxsim["taxable_income"].to_list() == approx([taxable for _, taxable in cases], abs=0.01)
    # Stamp duty is charged band by band, as income tax is, so it can add up the tax in our brackets.
    ours = [StampDuty(start=date.min, bands=rules.brackets).on(taxable) for rules, taxable in cases]
    assert taxsim["regular_tax"].to_list() == approx(ours, abs=0.01)


@pytest.mark.parametrize(
    ("year", "value", "expected"),
    [
        (2014, 150_000, 0),  # 6,000 of interest, 3,000 of property tax and 3,000 of state tax: under 12,400.
        (2014, 160_000, 18),  # 12,600, which leaves 71,600 to be taxed, at 15%.
        (2018, 350_000, 0),  # 14,000 of interest, and taxes capped at 10,000: not above 24,000.
        (2018, 340_000, 0),
        (2019, 400_000, 15),  # 26,000, which leaves 74,000, at 12%.
    ],
)
def test_a_family_itemises_only_when_that_is_better(year, value, expected):
    figures = dhai(income=100_000, value=value, rate_pct=5, property_tax_pct=2, expected_growth_pct=2, itemise=year)
    assert figures.tax_rate_pct == approx(expected)


def owners(day_of_duty):
    return st.builds(
        Owning,
        income=st.floats(2e4, 2e5),
        value=st.floats(5e4, 1e6),
        rate=st.floats(0.02, 0.1),
        property_tax=st.floats(0, 0.02),
        tax_rate=st.floats(0, 0.4),
        expected_growth=st.floats(-0.02, 0.03),
        council_tax=st.floats(0, 3000),
        stamp_duty=st.just(stamp_duty_in("", day_of_duty)),
    )


@given(owners(date(2010, 6, 1)), owners(date(2025, 6, 1)))
def test_the_parts_of_a_change_leave_nothing_over(old, new):
    change = split_change(old, new, since="")
    parts = [change.price, change.rate, change.income, change.tax, change.expectations]
    assert sum(parts) == approx(new.dhai - old.dhai, abs=1e-8)


@pytest.mark.parametrize(
    ("moved", "part"),
    [
        ("value", "price"),
        ("rate", "rate"),
        ("income", "income"),
        ("tax_rate", "tax"),
        ("council_tax", "tax"),
        ("expected_growth", "expectations"),
    ],
)
def test_one_input_alone_takes_the_whole_change(moved, part):
    old = Owning(
        income=60_000,
        value=300_000,
        rate=0.05,
        property_tax=0.01,
        tax_rate=0.2,
        expected_growth=0.02,
        council_tax=1000,
        stamp_duty=stamp_duty_in("", date(2025, 6, 1)),
    )
    new = replace(old, **{moved: getattr(old, moved) * 1.1})
    change = asdict(split_change(old, new, since=""))
    assert {name for name, size in change.items() if size} == {"total", part}
    assert change[part] == approx(change["total"])
