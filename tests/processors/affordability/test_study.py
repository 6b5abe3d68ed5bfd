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
from housetick.processors.affordability.model.area import area_named, with_staleness
from housetick.processors.affordability.model.crossings import advance
from housetick.processors.affordability.model.definition import Study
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
    return area_named("s", from_fields(Study, US | keys), market(*known), which)


def test_a_period_takes_the_mean_of_a_faster_series_and_the_latest_of_a_slower():
    first, second = studied().history()
    assert (first.period, first.dhai, second.dhai) == ("2020-Q1", approx(125), approx(80))
    ages = {each.name: (each.period, each.observations, each.age_days) for each in second.inputs}
    assert (ages["income"], ages["rate_pct"]) == (("2019", 1, 182), ("2020-06-25", 2, 5))
    assert (second.change.since, second.change.total, second.change.income) == ("2020-Q1", approx(-45), 0)


def test_missing_and_stale_inputs_are_named():
    found = studied("B").latest()
    assert (found.dhai, found.missing) == (None, ("income",))
    assert found.undefined == 'income is missing: "y/B" has no figure.'
    late = studied(known=(*KNOWN, table("rate", "rates", {"2022-03-31": 5}))).latest()
    assert (late.period, late.dhai, late.stale) == ("2022-Q1", approx(80), ("price", "income"))
    assert studied(stale_after_days={"income": 100}).latest().stale == ("income",)
    assert with_staleness(studied().latest(), from_fields(Study, US), date(2020, 9, 1)).stale == ("rate_pct",)


def test_an_index_needs_a_base_value():
    known = (table("p/A", "hpi", {"2019-Q3": 90, "2019-Q4": 110, "2020-Q2": 150}), *KNOWN[2:])
    assert "give base_value" in studied(known=known).latest().undefined
    assert studied(known=known, base_value=100_000, base_period=2019).latest().figure("value") == approx(150_000)
    assert "base period, 2010" in studied(known=known, base_value=100_000, base_period=2010).latest().undefined


def test_a_region_is_a_blend_of_its_parts():
    found = studied("R", area={"R": {"price": {"blend": {"p/A": 1, "p/B": 3}}, "income": 40_000}}).latest()
    assert found.figure("value") == approx(125_000)


def test_the_sales_behind_an_hoi_move_with_prices():
    # At 5%, 28% of 40,000 carries 191,529; prices have risen by a quarter since the sales.
    found = studied(sale_prices=[100_000, 153_000, 154_000, 190_000], prices_period="2020-Q1").latest()
    assert found.hoi_pct == 50


def test_a_what_if_is_split_against_the_figures_as_they_are():
    area = studied()
    found = area.at(area.period_named("2020-Q1"), Supposing(rate_change_points=-2, income=80_000))
    assert (found.dhai, found.change.total, found.change.rate) == approx((500, 375, 187.5))


def test_crossings_restatements_and_a_spell_with_no_figure():
    study, known, results, events = from_fields(Study, US | {"areas": ["A"], "levels": [90]}), list(KNOWN), {}, []
    earlier = None
    ticks = [
        ("rate", "rates", {"2020-07-02": 0}),
        ("rate", "rates", {"2020-10-01": 2}),
        ("p/A", "hpi", {"2020-Q1": 210_000}),
    ]
    for version, tick in enumerate([None, *ticks, ("rate", "rates", {"2020-10-01": 4.2})]):
        known += [table(*tick)] if tick else []
        now = replace(market(*known), version=version)
        results, crossed = advance("s", study, results, earlier, now)
        earlier, events = now, events + crossed
    seen = [(each.sequence, each.version, each.level, each.rising, each.cause) for each in events]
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
    found = ranking(file, index)
    # Wales: 4% of 160,000, and no duty. London: 4% of 500,000, and 15,000 of duty at 7.7825% a year.
    assert list(found.area_name) == ["Wales", "London"]
    assert list(found.yearly_cost) == approx([6400 + 1000, 20_000 + 1500 + 1167.38], abs=0.01)
    assert (found.hoi_pct[0], len(history(file, index))) == (50, 6)
    files = ("--history", tmp_path / "history.csv", "--chart", tmp_path / "chart.svg")
    ran = housetick("affordability", file, "--index", index, "--area", "W92000004", *files)
    assert "135.1" in ran.out
    assert list(pd.read_csv(files[1]).value) == [200_000, 180_000, 160_000]
    assert "Affordability: $x$, Wales" in files[3].read_text()
    assert "Wales" in housetick("affordability", file, "--index", index).out.splitlines()[2]
    assert "is stale: it ends at 2020-03" in housetick("affordability", file, "--index", index).err
    assert "has 2 areas" in housetick("affordability", file, "--index", index, *files).err
