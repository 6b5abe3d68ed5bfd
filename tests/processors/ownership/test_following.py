"""Schemes and registers, which follow published series: from files, and in a running system."""

import pandas as pd
import pytest
from pytest import approx

from housetick.contracts.errors import HousetickWarning, NotFoundError
from housetick.ownership import scheme, staircasing
from tests.support import real
from tests.support.markets import write
from tests.support.paths import EXAMPLES
from tests.support.system import Listener, housetick

EXAMPLE = EXAMPLES / "scheme.toml"
INDEX = "Date,RegionName,AreaCode,AveragePrice\n" + "".join(
    f"2020-{month:02}-01,London,E12000007,{price * 1000}\n"
    for month, price in enumerate([99, 100, 101, 110, 110, 110, 120], start=1)
)
REGISTER = (
    "Region,Quarter,Retained value,Construction surplus\nLondon,2020 Q1,600000,60000\nlondon,Feb 2020,400000,40000\n"
)
# 1% is bought out each quarter, at gains of 200,000 and then 300,000. The first receipt earns a quarter's interest.
REALISED = 0.01 * 200_000 * 1.055**0.25 + 0.0099 * 300_000
UNREALISED = 0.9801 * 300_000
SCHEME = """
[scheme.mill]
area = "E09000024"
value = 200000
value_date = "2020-02"
cost = 180000
build_series = "costs"
build_pct = 50
land_series = "land"
land_pct = 25
share_pct = 50
rent_rate_pct = 2
mortgage_rate_pct = "base-rate"
mortgage_margin_pct = 1
borrowing_rate_pct = "base-rate"
borrowing_margin_pct = 2
[register.held]
file = "register.csv"
staircasing_pct = 4
[register.june]
file = "register.csv"
staircasing_pct = 4
as_at = "2020-06"
[register.august]
file = "register.csv"
staircasing_pct = 4
as_at = "2020-08"
"""


def test_staircasing_by_hand(tmp_path):
    rows = REGISTER + "London,2019 Q4,7,0\nLondon,2021 Q1,50,5\n"
    files = (write(tmp_path, "register.csv", rows), "--index", write(tmp_path, "index.csv", INDEX))
    ran = housetick("ownership", "staircasing", *files, "--staircasing", 4, "--json")
    assert (ran.json["realised_surplus"], ran.json["unrealised_surplus"]) == approx((REALISED, UNREALISED + 5))
    assert (ran.json["as_at"], ran.json["unvalued"]) == ("2020-Q3", 7)
    assert "does not reach back" in ran.err


@pytest.mark.parametrize(
    ("as_at", "quarter", "gain"),
    [("2020-06", "2020-Q2", 0.1), ("2020-Q2", "2020-Q2", 0.1), ("2020-04-15", "2020-Q2", 0.07)],
)
def test_staircasing_as_at_an_earlier_month(tmp_path, as_at, quarter, gain):
    # The first quarter's mean is 100,000. The second's is 110,000, and 107,000 if it stops at April.
    prices = INDEX.replace("04-01,London,E12000007,110", "04-01,London,E12000007,107")
    index = write(tmp_path, "index.csv", prices.replace("05-01,London,E12000007,110", "05-01,London,E12000007,113"))
    register = write(tmp_path, "register.csv", REGISTER + "London,2020 Q3,50,5\nWales,2021 Q1,20,5\n")
    ran = housetick("ownership", "staircasing", register, "--index", index, "--rate", 4, "--as-at", as_at, "--json")
    surplus = 1_000_000 * gain + 100_000
    assert (ran.json["realised_surplus"], ran.json["unrealised_surplus"]) == approx((0.01 * surplus, 0.99 * surplus))
    assert (ran.json["as_at"], ran.json["initial_value"], ran.json["freshness"]) == (quarter, 1_000_000, [])
    assert "Shares of £70.00 were retained after 2020-Q2" in ran.err
    with pytest.warns(HousetickWarning):
        assert staircasing(register, index, staircasing_pct=4, as_at=as_at).total_surplus == approx(surplus)


def test_a_series_that_stops_before_the_as_at_month_is_still_stale():
    quarters = ["2020-Q1", "2020-Q1", "2020-Q4", "2021-Q1"]
    index = pd.DataFrame({"period": quarters, "area": ["north", "south", "south", "south"], "value": 100})
    shares = pd.DataFrame({"area": ["north", "south"], "quarter": "2020-Q1", "retained_value": 1000})
    with pytest.warns(HousetickWarning):
        surplus = staircasing(shares, index, staircasing_pct=0, price_series="{area}", as_at="2020-12")
    assert [(judged.series, judged.stale) for judged in surplus.freshness] == [("north", True)]


def test_a_quarterly_price_is_not_used_before_its_quarter_ends():
    index = pd.DataFrame({"period": ["2020-Q1", "2020-Q2", "2020-Q3"], "area": "north", "value": [100, 110, 150]})
    shares = pd.DataFrame({"area": "north", "quarter": ["2020-Q1", "2020-Q3"], "retained_value": 1000})
    with pytest.warns(HousetickWarning) as notes:
        surplus = staircasing(shares, index, staircasing_pct=0, price_series="{area}", as_at="2020-08")
    assert (surplus.total_surplus, surplus.initial_value) == approx((100, 2000))
    assert surplus.areas[0].period == "2020-Q2"
    assert any("all those of 2020-Q3 count" in str(note.message) for note in notes)


@pytest.mark.parametrize(
    ("as_at", "message"),
    [
        ("2020-08", "prices run from 2020-01 to 2020-07"),
        ("2020-Q3", "prices run from 2020-01 to 2020-07"),
        ("2019-12", "prices run from 2020-01 to 2020-07"),
        ("2019-09", "every share in the register was retained after that"),
        ("2020", "Write a month as 2025-10"),
        ("June", "Write a month as 2025-10"),
    ],
)
def test_an_as_at_that_cannot_be_valued_is_refused(tmp_path, as_at, message):
    register = write(tmp_path, "register.csv", REGISTER + "London,2019 Q4,7,0\n")
    flags = ("--index", write(tmp_path, "index.csv", INDEX), "--rate", 4, "--as-at", as_at)
    ran = housetick("ownership", "staircasing", register, *flags)
    assert ran.code == 2
    assert message in ran.err


def test_the_example_follows_the_real_series(data):
    files = [
        data / real.INDEX_2023[0],
        data / "uk/costs/bulletindataset9.xlsx",
        data / "uk/boe/bank-rate-history-2025.csv",
    ]
    figures = scheme(EXAMPLE, files)
    york = pd.read_csv(files[0]).query("Area_Code == 'E06000014'").set_index("Date").Average_Price
    assert figures.value == approx(250_000 * york["2023-01-01"] / york["2021-06-01"])
    assert [used.missing for used in figures.inputs] == [None] * 4


def test_ticks_move_a_live_scheme_and_register(system, tmp_path):
    def tick(series, period, value):
        return system.run("publish", "--series", series, "--period", period, "--value", value, "--json").json["version"]

    system.start("gateway", "ownership")
    write(tmp_path, "register.csv", REGISTER)
    assert system.run("apply", write(tmp_path, "mill.toml", SCHEME)).code == 0
    waiting = system.run("get", "scheme", "mill", "--json")
    assert waiting.json["grant_requirement"] is None
    assert '"base-rate" has not been published' in waiting.err
    system.run("publish", write(tmp_path, "index.csv", INDEX))
    tick("costs", "2020-02", 100)
    tick("costs", "2020-06", 110)
    tick("land", "2019", 50)
    tick("land", "2021", 70)
    before = system.client.scheme("mill", tick("base-rate", "2020-08-01", 3))
    # Value 240,000. Cost 180,000 + 9,000 + 18,000. Rent 2,400, which carries 48,000 at 5% and 40,000 at 6%.
    assert (before.value, before.scheme_cost, before.grant_requirement) == approx((240_000, 207_000, 39_000))
    watched = Listener(system.client.watch_scheme("mill", before.version))
    tick("base-rate", "2020-09-01", 4)
    after = watched.next()
    assert after.grant_requirement - before.grant_requirement == approx(8000)
    # Annuity tables: 0.0640120 for 25 years at 4%, and 0.0709525 at 5%.
    assert after.first_year_cost - before.first_year_cost == approx(120_000 * 0.0069405, abs=0.01)
    assert after.income_needed == approx((2400 + 120_000 * 0.0709525) / 0.3, abs=0.1)
    assert system.client.scheme("mill", before.version) == before
    surplus = system.client.surplus("held")
    assert (surplus.realised_surplus, surplus.unrealised_surplus) == approx((REALISED, UNREALISED))
    assert "prices run from 2020-01 to 2020-07" in system.run("get", "register", "august").err
    watched = Listener(system.client.watch_surplus("held", surplus.version))
    tick("ukhpi/E12000007/all", "2020-08", 140_000)
    assert watched.next().unrealised_surplus == approx(0.9801 * 400_000)
    assert system.client.surplus("august").unrealised_surplus == approx(0.9801 * 400_000)
    june = system.client.surplus("june")
    assert (june.as_at, june.unrealised_surplus) == ("2020-Q2", approx(0.99 * 200_000))
    # A revision of June lifts the second quarter's mean from 110,000 to 111,000.
    revised = system.client.surplus("june", tick("ukhpi/E12000007/all", "2020-06", 113_000))
    assert revised.unrealised_surplus == approx(0.99 * 210_000)
    assert "unrealised surplus" in system.run("get", "register", "held").out
    assert system.metrics("gateway")["housetick_scheme_value_gbp", "mill"] == approx(280_000)
    system.run("remove", "scheme", "mill")
    with pytest.raises(NotFoundError):
        system.client.scheme("mill")
