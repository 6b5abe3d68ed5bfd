"""A ranking compares like with like, and says where it departs from the paper."""

from datetime import date

import pandas as pd
import pytest
from pytest import approx

from housetick.affordability import ranking
from housetick.contracts.errors import NotFoundError
from housetick.contracts.records import from_fields
from housetick.market.releases import compare
from housetick.processors.affordability.model.abolished import ABOLISHED
from housetick.processors.affordability.model.crossings import advance
from housetick.processors.affordability.model.definition import Study
from tests.support import real
from tests.support.markets import market, offer, prices, write
from tests.support.paths import EXAMPLES
from tests.support.system import housetick

pytestmark = pytest.mark.filterwarnings("ignore::housetick.HousetickWarning")

UK = {"profile": "uk", "income": 40_000, "council_tax": 0, "rate_pct": 2.85, "expected_growth_pct": 2}
"""The user cost is 4%, and there is no stamp duty on these prices, so a home of 100,000 has a DHAI of 250."""
US = {"income": 40_000, "rate_pct": 4, "expected_growth_pct": 2, "property_tax_pct": 1, "tax_rate_pct": 18}
YORK, LEEDS, ALLERDALE, CUMBERLAND = "E06000014", "E08000035", "E07000026", "E06000063"
OLD_BARNSLEY, BARNSLEY = "E08000016", "E08000038"
KENT, LONDON, WALES, ENGLAND = "E10000016", "E12000007", "W92000004", "E92000001"


def index(*rows):
    """Each row is an area, a month and a price."""
    frame = pd.DataFrame(rows, columns=["AreaCode", "Date", "AveragePrice"])
    return frame.assign(RegionName=frame.AreaCode, Date=frame.Date + "-01")


def places(frame):
    return list(zip(frame.group, frame.area, frame["rank"].fillna(0), strict=True))


def test_each_kind_of_area_is_ranked_apart():
    costs = {ENGLAND: 50, WALES: 70, LONDON: 60, KENT: 80, ALLERDALE: 40, YORK: 100, LEEDS: 90}
    known = index(*((area, "2024-01", 1000 * cost) for area, cost in costs.items()))
    assert places(ranking(UK, known)) == [
        ("authorities", LEEDS, 1),
        ("authorities", YORK, 2),
        ("counties", KENT, 1),
        ("regions", LONDON, 1),
        ("regions", WALES, 2),
        ("nations", ENGLAND, 1),
        ("abolished councils", ALLERDALE, 0),
    ]
    own_groups = ranking(UK | {"group": "rest", "area": {KENT: {"group": "mine"}}}, known)
    assert places(own_groups)[:3] == [("mine", KENT, 1), ("rest", ALLERDALE, 1), ("rest", ENGLAND, 2)]
    assert places(ranking(UK, known, area=YORK)) == [("authorities", YORK, 0)]


def test_a_council_is_ranked_until_it_is_abolished_or_its_successor_has_prices():
    old = [(area, month, 100_000) for area in (ALLERDALE, YORK) for month in ("2023-01", "2023-04")]

    def groups(*more):
        frames = [ranking(UK, index(*old, *more), period=month) for month in ("2023-01", "2023-03", "2023-04")]
        return [frame.set_index("area").group[ALLERDALE] for frame in frames]

    assert groups() == ["authorities", "authorities", "abolished councils"]
    assert groups((CUMBERLAND, "2023-03", 100_000)) == ["authorities", "abolished councils", "abolished councils"]


def test_a_look_up_tells_of_a_merger_that_is_not_built_in(tmp_path):
    merged = "E06000099"
    header = "local-authority-code,gss-code,nice-name,replaced-by\n"
    register = write(tmp_path, "register.csv", f"{header}A,{YORK},A,C\nB,{LEEDS},B,C\nC,{merged},C,\n")
    known = index(*((area, "2024-01", 100_000) for area in (YORK, LEEDS, merged)))
    assert list(ranking(UK, known).group) == ["authorities"] * 3
    assert list(ranking(UK, known, geography=register).group) == ["authorities", *["abolished councils"] * 2]
    known.to_csv(tmp_path / "index.csv", index=False)
    keys = "".join(f"{key} = {setting!r}\n" for key, setting in UK.items())
    definition = write(tmp_path, "a.toml", f"[affordability.a]\n{keys}")
    ran = housetick("affordability", definition, "--index", tmp_path / "index.csv", "--geography", register, "--json")
    assert [area["rank"] for area in ran.json["areas"]] == [1, None, None]


def test_a_result_that_has_not_moved_is_set_apart_when_its_successor_arrives():
    study = from_fields(Study, UK)
    before = market(offer(prices(ALLERDALE, [100_000]), prices(YORK, [100_000])))
    after = before.with_release(compare(before, offer(prices(CUMBERLAND, [100_000]))).changes)
    first = advance(name="s", study=study, last_results={}, earlier_market=None, market=before)
    second = advance(name="s", study=study, last_results=first.results, earlier_market=before, market=after)
    assert [step.results[ALLERDALE].group for step in (first, second)] == ["authorities", "abolished councils"]


def test_a_place_with_two_codes_is_listed_once_with_its_latest_price_and_its_own_income():
    known = index((OLD_BARNSLEY, "2023-01", 100_000), (BARNSLEY, "2024-01", 125_000), (YORK, "2023-01", 100_000))
    study = UK | {"area": {OLD_BARNSLEY: {"income": 80_000}}}
    latest = ranking(study, known)
    assert (list(latest.area), list(latest.price_period)) == ([BARNSLEY, YORK], ["2024-01", "2023-01"])
    assert list(latest.dhai) == approx([400, 250])
    assert "later prices" not in str(list(latest.notes))
    assert f"is also {BARNSLEY}, and has later prices" in str(ranking(study, known, area=OLD_BARNSLEY).notes[0])
    earlier = ranking(study, known, period="2023-01")
    assert (list(earlier.area), list(earlier.dhai)) == ([OLD_BARNSLEY, YORK], approx([500, 250]))


def test_an_area_with_no_figure_in_a_period_does_not_stop_the_others_being_ranked():
    known = index((YORK, "2023-01", 100_000), (LEEDS, "2024-01", 100_000))
    result = ranking(UK, known, period="2023-01")
    assert places(result) == [("authorities", YORK, 1), ("authorities", LEEDS, 0)]
    assert "There is no figure for 2023-01" in result.undefined[1]
    with pytest.raises(NotFoundError, match="There is no figure for 2020-01"):
        ranking(UK, known, period="2020-01")


@pytest.mark.parametrize(
    ("codes", "groups"),
    [
        (["US", "west", "pacific", "CA", "41740"], ["metros", "states", "divisions", "regions", "nations"]),
        (["US", "LA", "NYC", "south"], ["areas", "areas", "areas", "nations"]),
    ],
)
def test_us_codes_are_grouped_unless_they_are_among_a_users_own(codes, groups):
    assert list(ranking(US | {"price": 200_000, "areas": codes}).group) == groups


@pytest.mark.parametrize(
    ("keys", "each_area", "said"),
    [
        ({}, {"price": 200_000}, {"rejects local medians", "ranked only by their costs", "state income tax"}),
        ({"constant_quality": True}, {"price": 200_000, "income": 50_000}, {"state income tax"}),
        ({"price": 200_000}, {"tax_rate_pct": 20}, {"ranked only by their costs"}),
        ({"price": "p/{area}", "base_value": 200_000, "base_period": 2000}, {"pay": 1, "tax_rate_pct": 20}, set()),
        ({"price": 200_000, "tax_mode": "itemising", "tax_rate_pct": None}, {"pay": 1}, {"state income tax"}),
        ({"price": 200_000, "tax_mode": "itemising", "tax_rate_pct": None}, {"pay": 1, "state_tax_pct": 5}, set()),
    ],
)
def test_a_ranking_says_only_those_departures_from_the_paper_that_it_makes(keys, each_area, said):
    study = US | keys | {"areas": ["CA", "OH"], "area": {"CA": each_area, "OH": each_area}, "notes": ["Mine."]}
    notes = ranking(study).notes[0]
    phrases = ("rejects local medians", "ranked only by their costs", "state income tax")
    assert {phrase for phrase in phrases if phrase in notes} == said
    assert notes.startswith("Mine.")


def test_the_abolished_councils_are_those_in_mysocietys_register(data):
    register = pd.read_csv(data / "uk/geography/mysociety-uk_local_authorities_current.csv", keep_default_na=False)
    code_by_key = dict(zip(register["local-authority-code"], register["gss-code"], strict=True))
    ended = register[register["end-date"] >= "2016"]
    assert {code: (abolition.day, abolition.successor) for code, abolition in ABOLISHED.items()} == {
        row["gss-code"]: (date(int(row["end-date"][:4]), 4, 1), code_by_key.get(row["replaced-by"]))
        for _, row in ended.iterrows()
    }


def test_the_uk_example_ranks_todays_authorities_on_their_own_pay(data):
    names = (real.INDEX_2023[0], real.INDEX_2025, real.EARNINGS, "uk/boe/database-quoted-mortgage-5y-fixed.csv")
    result = ranking(EXAMPLES / "affordability.toml", [data / name for name in names], name="uk")
    sheet = pd.read_excel(data / real.EARNINGS, sheet_name="5b", header=1, na_values="[x]", engine="calamine")
    pay = sheet.set_index("Local authority code")["2025"].dropna()
    authorities = result[result.group == "authorities"].set_index("area")
    assert authorities.income.dropna().to_dict() == approx((1.5 * pay).to_dict())
    assert list(authorities["rank"].dropna()) == list(range(1, 318))
    assert authorities.dhai.dropna().is_monotonic_decreasing
    assert authorities.area_name.is_unique
    # The 2023 file has 17 districts and 3 counties that were abolished that April.
    assert (result.group == "abolished councils").sum() == 20
    assert list(authorities.price_period[[YORK, "E07000173"]]) == ["2025-10", "2023-01"]
    # At 4%, the user cost is 4.15%. York's price is between 250,000 and 925,000, where the duty is 2,500 and then 5%.
    value = authorities.value[YORK]
    cost = 0.0415 * value + 2000 + (2500 + 0.05 * (value - 250_000)) * 0.0778255
    assert authorities.dhai[YORK] == approx(100 * 0.25 * 1.5 * 39_337 / cost)
