"""A study's areas, period by period and from one version to the next."""

from dataclasses import replace
from datetime import date

import pandas as pd
import pytest
from pytest import approx

from housetick.affordability import history, ranking
from housetick.contracts.affordability import Supposing
from housetick.contracts.choices import Feed
from housetick.contracts.errors import InputError
from housetick.contracts.market import Figures, Observation
from housetick.contracts.records import from_fields
from housetick.market.releases import compare
from housetick.processors.affordability.model.area import one_area
from housetick.processors.affordability.model.crossings import advance
from housetick.processors.affordability.model.definition import Study
from housetick.processors.affordability.model.input_ages import with_staleness
from tests.support.markets import INDEX_CSV, market, offer, write
from tests.support.system import housetick

US = {"price": "p/{area}", "income": "y/{area}", "rate_pct": "rate", "expected_growth_pct": 3.15}
US |= {"property_tax_pct": 0, "tax_rate_pct": 0}
"""The user cost is then the mortgage rate."""


def table(name, feed, rows):
    seen = tuple(Observation(period, value) for period, value in rows.items())
    return offer(Figures(name, seen), feed=Feed(feed))


KNOWN = (
    table("p/A", "hpi", {"2020-Q1": 200_000, "2020-Q2": 250_000}),
    table("p/B", "hpi", {"2020-Q1": 100_000}),
    table("y/a", "economy", {"2019": 40_000}),
    table("rate", "rates", {"2020-01-02": 3, "2020-02-06": 5, "2020-04-02": 6, "2020-06-25": 4}),
)


def studied(which="A", known=KNOWN, **keys):
    return one_area("s", from_fields(Study, US | keys), market(*known), area=which)


def test_a_period_takes_the_mean_of_a_faster_series_and_the_latest_of_a_slower():
    first, second = studied().history()
    assert (first.period, first.dhai, second.dhai) == ("2020-Q1", approx(125), approx(80))
    ages = {used.name: (used.period, used.observations, used.age_days) for used in second.inputs}
    assert (ages["income"], ages["rate_pct"]) == (("2019", 1, 182), ("2020-06-25", 2, 5))
    assert (second.change.since, second.change.total, second.change.income) == ("2020-Q1", approx(-45), 0)


def test_missing_and_stale_inputs_are_named():
    result = studied("B").figures()
    assert (result.dhai, result.missing) == (None, ("income",))
    assert result.undefined == 'income is missing: "y/B" has no figure.'
    late = studied(known=(*KNOWN, table("rate", "rates", {"2022-03-31": 5}))).figures()
    assert (late.period, late.dhai, late.stale) == ("2022-Q1", approx(80), ("price", "income"))
    assert studied(stale_after_days={"income": 100}).figures().stale == ("income",)
    assert with_staleness(studied().figures(), from_fields(Study, US), date(2020, 9, 1)).stale == ("rate_pct",)


def test_an_index_needs_a_base_value():
    known = (table("p/A", "hpi", {"2019-Q3": 90, "2019-Q4": 110, "2020-Q2": 150}), *KNOWN[2:])
    assert "give base_value" in studied(known=known).figures().undefined
    assert studied(known=known, base_value=100_000, base_period=2019).figures().figure("value") == approx(150_000)
    assert "base period, 2010" in studied(known=known, base_value=100_000, base_period=2010).figures().undefined


def test_a_familys_income_is_one_earners_pay_times_its_earners():
    from_pay = {"income": None, "pay": "y/{area}"}
    assert studied(**from_pay).figures().dhai == approx(80)
    couple = studied(**from_pay, earners=1.5).figures()
    assert (couple.figure("pay"), couple.figure("income"), couple.dhai) == (40_000, 60_000, approx(120))
    assert studied("B", **from_pay).figures().missing == ("pay",)
    # An income, whether it is an area's own or supposed, is the whole family's.
    assert studied(**from_pay, earners=1.5, area={"A": {"income": 50_000}}).figures().dhai == approx(100)
    assert studied("B", **from_pay, earners=1.5).figures(supposing=Supposing(income=20_000)).dhai == approx(100)


def test_a_study_can_set_the_share_of_income_and_the_length_of_the_stay():
    # Over one year at 2%, costs that come to 0.6% a year over fifteen are 0.6 x 1.02 / 0.0778255 = 7.86375%.
    result = studied(income_share_pct=50, holding_years=1).figures()
    assert result.dhai == approx(100 * 20_000 / (2500 * (5 - 0.6 + 7.86375)))
    assert (result.hai, result.income_share_pct, result.holding_years) == (approx(100 * 20_000 / (12 * 1074)), 50, 1)


def test_a_region_is_a_blend_of_its_parts():
    result = studied("R", area={"R": {"price": {"blend": {"p/A": 1, "p/B": 3}}, "income": 40_000}}).figures()
    assert result.figure("value") == approx(125_000)


def test_earlier_figures_serve_only_until_the_inputs_own_series_starts():
    known = (
        table("p/A", "hpi", {"2018-Q4": 200_000}),
        table("y/a", "economy", {"2020": 40_000}),
        table("old-y", "economy", {"2019": 32_000, "2020": 99_000}),
        KNOWN[3],
    )
    earlier = {"income": "old-y", "rate_pct": {2018: 7, 2019: 1, 2020: 9}}
    quarters = studied(known=known, earlier=earlier, rate_pct={"series": "rate", "plus": 1}).history()
    assert [quarter.period for quarter in quarters][::5] == ["2019-Q1", "2020-Q2"]
    # 8,000 against 2% of 200,000; and then 10,000 against 5% and 6% of it.
    assert [quarter.dhai for quarter in quarters] == approx([200] * 4 + [100, 100 * 10 / 12])
    sources = [[used.series for used in quarter.inputs[2:4]] for quarter in quarters[3:5]]
    assert sources == [["old-y", ""], ["y/a", "rate + 1"]]


def test_an_areas_own_earlier_figures_leave_the_studys_others():
    known = (table("p/A", "hpi", {"2018-Q4": 200_000}), table("y/a", "economy", {"2020": 40_000}), KNOWN[3])
    shared = {"income": {2019: 32_000}, "rate_pct": {2019: 8}}
    first, *_ = studied(known=known, earlier=shared, area={"A": {"earlier": {"rate_pct": {2019: 2}}}}).history()
    # 8,000 against 2% of 200,000.
    assert (first.period, first.dhai) == ("2019-Q1", approx(200))


def test_a_revised_earlier_figure_restates_the_history():
    study = from_fields(Study, US | {"areas": ["A"], "price": 200_000, "earlier": {"rate_pct": "old"}})
    before = market(*KNOWN, table("old", "rates", {"2019-Q3": 4, "2019-Q4": 4}))
    after = before.with_release(compare(before, table("old", "rates", {"2019-Q4": 4.5})).changes)
    first = advance(name="s", study=study, last_results={}, earlier_market=None, market=before)
    second = advance(name="s", study=study, last_results=first.results, earlier_market=before, market=after)
    assert second.results["A"].restated_from == "2019-Q4"


def test_the_sales_behind_an_hoi_move_with_prices():
    # At 5%, 28% of 40,000 carries 191,529; prices have risen by a quarter since the sales.
    result = studied(sale_prices=[100_000, 153_000, 154_000, 190_000], prices_period="2020-Q1").figures()
    assert result.hoi_pct == 50


def test_a_what_if_is_split_against_the_figures_as_they_are():
    result = studied().figures("2020-Q1", Supposing(rate_change_points=-2, income=80_000))
    assert (result.dhai, result.change.total, result.change.rate) == approx((500, 375, 187.5))


def test_crossings_restatements_and_a_spell_with_no_figure():
    study = from_fields(Study, US | {"areas": ["A"], "levels": [90]})
    ticks = [
        table("rate", "rates", {"2020-07-02": 0}),
        table("rate", "rates", {"2020-10-01": 2}),
        table("p/A", "hpi", {"2020-Q1": 210_000}),
        table("rate", "rates", {"2020-10-01": 4.2}),
    ]
    earlier = None
    results = {}
    events = []
    # Version 0 has none of the ticks, and each later version has one more.
    for version in range(len(ticks) + 1):
        now = replace(market(*KNOWN, *ticks[:version]), version=version)
        advanced = advance(name="s", study=study, last_results=results, earlier_market=earlier, market=now)
        earlier = now
        results = advanced.results
        events += advanced.crossings
    seen = [(event.sequence, event.version, event.level, event.rising, event.cause) for event in events]
    assert seen == [(1, 2, 90, True, "new_figure"), (2, 2, 100, True, "new_figure"), (3, 4, 100, False, "revision")]
    assert (results["A"].restated_from, results["A"].restated_at) == ("2020-Q1", 3)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"incom": 5}, 'Did you mean "income"'),
        ({"rate_pct": 450}, "rate_pct: give the name of a series, or a number from -20 to 40"),
        ({"tax_mode": "itemising"}, "takes the place of tax_rate_pct"),
        ({"base_value": 100_000}, "together"),
        ({"income": None}, "give income"),
        ({"rate_pct": {"blend": {"a": 1}, "plus": 1}}, "both series and plus"),
        ({"earlier": {"price": "old"}}, '"price" is not one of'),
        ({"earlier": {"income": 5}}, "earlier.income: give the name of a series"),
        ({"earlier": {"income": {"2003": 5, "2004-Q1": 6}}}, "periods of one length"),
        ({"earlier": {"income": {"then": 5}}}, "earlier.income.*then"),
        ({"pay": 30_000}, "and not both"),
        ({"earners": 0}, "earners: give the name of a series, or a number from 0.1 to 10"),
        ({"price_quantiles": {"25": 9, "50": 8}, "prices_period": 2020}, "prices that rise"),
    ],
)
def test_a_mistake_in_a_definition_is_named(keys, message):
    with pytest.raises(InputError, match=message):
        from_fields(Study, US | keys)


def test_a_table_of_areas_and_a_file_of_sales(tmp_path):
    write(tmp_path, "areas.csv", 'Area code,Income,Council tax\nE12000007,"£80,000",1500\nW92000004,40000,\n')
    write(tmp_path, "sales.csv", "area,price\nW92000004,100000\nW92000004,900000\n")
    keys = 'profile="uk"\narea_table="areas.csv"\nsales="sales.csv"\nprices_period=2020\ncouncil_tax=1000\n'
    file = write(tmp_path, "uk.toml", f'[affordability."$x$"]\n{keys}rate_pct=2.85\nexpected_growth_pct=2\n')
    index = write(tmp_path, "index.csv", INDEX_CSV)
    result = ranking(file, index)
    # Wales: 4% of 160,000, and no duty. London: 4% of 500,000, and 15,000 of duty at 7.7825% a year.
    assert list(result.area_name) == ["Wales", "London"]
    assert list(result.yearly_cost) == approx([6400 + 1000, 20_000 + 1500 + 1167.38], abs=0.01)
    assert (result.hoi_pct[0], len(history(file, index))) == (50, 6)
    history_file = tmp_path / "history.csv"
    chart_file = tmp_path / "chart.svg"
    files = ("--history", history_file, "--chart", chart_file)
    ran = housetick("affordability", file, "--index", index, "--area", "W92000004", *files)
    assert "135.1" in ran.out
    assert list(pd.read_csv(history_file).value) == [200_000, 180_000, 160_000]
    assert "Affordability: $x$, Wales" in chart_file.read_text()
    assert "Wales" in housetick("affordability", file, "--index", index).out.splitlines()[2]
    assert "is stale: it ends at 2020-03" in housetick("affordability", file, "--index", index).err
    assert "has 2 areas" in housetick("affordability", file, "--index", index, *files).err
