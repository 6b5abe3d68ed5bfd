"""The complete price series (ARAC 1.4), in which each price says where it is from."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import housetick as package
from housetick.books.filled_prices import FilledPrices
from housetick.contracts.market import Figures, Observation
from tests.support import real
from tests.support.markets import COUNTY, DISTRICT, GEOGRAPHY, INDEX_CSV, REGION, market, offer, prices, write
from tests.support.system import housetick

WHERE_FROM = ("price", "source", "filled_from_area", "filled_from_month")


def rows(*offers, columns=WHERE_FROM, property_type="all"):
    table = FilledPrices(market(GEOGRAPHY, *offers)).of(DISTRICT)
    return table.filter(property_type=property_type).select(columns).rows()


def test_each_price_is_published_or_says_what_it_is_filled_from():
    index = offer(
        prices(DISTRICT, [None, None, 200, None, 260], volumes=None),
        prices(COUNTY, [None, 50, 100, 125, 125]),
        prices(REGION, [5, 10, 10, 10, 10, 20]),
    )
    assert rows(index) == [
        (50, "backfilled", REGION, "2020-02"),
        (100, "backfilled", COUNTY, "2020-03"),
        (200, "published", None, None),
        (250, "filled", COUNTY, "2020-03"),
        (260, "published", None, None),
        (520, "filled", COUNTY, "2020-05"),
    ]


def test_a_type_is_filled_only_from_the_same_type_and_a_gap_is_never_zero():
    index = offer(
        prices(DISTRICT, [100, None, None], kind="flat"),
        prices(REGION, [10, 30], kind="flat"),
        prices(REGION, [10, 10, 10]),
    )
    assert rows(index, property_type="flat") == [
        (100, "published", None, None),
        (300, "filled", REGION, "2020-01"),
        (None, "missing", None, None),
    ]
    assert rows(index) == []


def test_prices_from_an_earlier_reference_give_their_factor():
    earlier = offer(prices(DISTRICT, [100, 110, 120]))
    later = offer(prices(DISTRICT, [240, 250], "2020-03"), linking="always")
    assert rows(earlier, later, columns=("price", "source", "link_factor", "three_month_sales")) == [
        (200, "linked", 2, 300),
        (220, "linked", 2, 300),
        (240, "published", None, 300),
        (250, "published", None, 300),
    ]


def test_a_backfilled_price_has_no_sales():
    index = offer(prices(DISTRICT, [200, 200, 200], "2020-02"), prices(COUNTY, [50, 100, 100, 100]))
    assert rows(index, columns=("source", "three_month_sales"))[:2] == [("backfilled", None), ("published", 300)]


def test_a_recoded_district_names_the_code_that_its_homes_follow():
    old_barnsley, barnsley = "E08000016", "E08000038"
    table = FilledPrices(market(offer(prices(old_barnsley, [100]), prices(barnsley, [100, 110])))).table()
    assert set(table.select("area", "replaced_by").rows()) == {(old_barnsley, barnsley), (barnsley, None)}


def test_a_quarterly_series_is_not_called_published():
    quarters = Figures(f"ukhpi/{DISTRICT}/all", (Observation("2020-Q1", 100), Observation("2020-Q2", 800)))
    figures, sources = zip(*rows(offer(quarters), columns=("price", "source")), strict=True)
    assert figures == approx([100, 100, 200, 400, 800, 800])
    assert set(sources) == {"interpolated"}


def test_the_command(tmp_path):
    index = write(tmp_path, "index.csv", INDEX_CSV + "2020-01-01,Merton,E09000024,800000,60\n")
    command = ("prices", "--index", index)
    merton = housetick(*command, "--area", "merton", "--json").json["prices"]
    assert [price["price"] for price in merton] == [800_000, 880_000, 1_000_000]
    assert "2020-01 by E12000007" in housetick(*command).out
    written = housetick(*command, "--out", tmp_path / "prices.csv", "--json").json
    assert (written["areas"], written["sources"]["published"], written["sources"]["filled"]) == (3, 7, 2)
    columns = ["area", "month", "price", "source"]
    assert pd.read_csv(tmp_path / "prices.csv")[columns].equals(package.prices(index)[columns])
    assert 'Did you mean "Merton"?' in housetick(*command, "--area", "Mertn").err
    assert housetick(*command, "--out", index).code == 2


def test_a_district_that_is_filled_for_want_of_a_look_up_is_pointed_out(tmp_path):
    england = "2020-01-01,England,E92000001,100,1\n2020-03-01,England,E92000001,100,1\n"
    index = write(tmp_path, "index.csv", f"{INDEX_CSV}{england}2020-01-01,Gedling,{DISTRICT},100,60\n")
    with pytest.warns(package.HousetickWarning, match="filled from England"):
        package.prices(index, areas="Gedling")


@pytest.mark.filterwarnings("ignore::housetick.HousetickWarning")
def test_the_real_series_are_whole_and_give_the_worked_values(data):
    index = [data / name for name in (*real.INDEX_2023, real.INDEX_2025)]
    table = package.prices(index, [data / name for name in real.GEOGRAPHY])
    all_types = table[table.property_type == "all"].set_index(["area", "month"])
    price = all_types.price
    assert 500_000 * price["E09000024", "2025-10"] / price["E09000024", "2012-06"] == approx(908_451, abs=1)
    assert 200_000 * price[DISTRICT, "2025-10"] / price[DISTRICT, "2012-06"] == approx(403_305, abs=1)
    assert list(all_types.loc[(DISTRICT, "2025-10"), list(WHERE_FROM[1:])]) == ["filled", COUNTY, "2023-01"]
    assert price.notna().all()
    assert (all_types.reset_index().groupby("area").month.max() == "2025-10").all()

    file = pd.read_csv(data / real.INDEX_2023[0]).assign(month=lambda file: file.Date.str[:7])
    published = file.set_index(["Area_Code", "month"]).Average_Price.rename_axis(["area", "month"])
    linked = all_types[all_types.source == "linked"].join(published, how="inner")
    assert len(linked) > 10_000
    assert np.allclose(linked.price, linked.Average_Price * linked.link_factor)
