import pandas as pd
import pytest

from housetick.contracts.regions import region_of_postcode
from housetick.market.areas import Area, Geography, Lookup, SectorShare

MERTON = "E09000024"
WANDSWORTH = "E09000032"
SHARES = (SectorShare("SW19 3", MERTON, 90), SectorShare("SW19 6", WANDSWORTH, 60), SectorShare("SW19 6", MERTON, 40))
KNOWN = Geography().with_lookup(Lookup((Area("E07000173", county="E10000024", region="E12000004"),), SHARES))


@pytest.mark.parametrize(
    ("area_code", "sector", "expected"),
    [
        ("E06000014", "SW19 3", ("E06000014", "area code")),
        ("", "SW19 6", (WANDSWORTH, "postcode sector")),
        ("", "SW19 9", (MERTON, "outcode")),
        ("", "SW19", (MERTON, "outcode")),
        ("", "BT1 1", ("N92000001", "postcode letters")),
        ("", "S1 2", ("E12000003", "postcode letters")),
        ("", "ZZ9 9", ("K04000001", "unknown place")),
        ("", "", ("K04000001", "unknown place")),
    ],
)
def test_a_home_is_placed_by_the_best_thing_known(area_code, sector, expected):
    assert KNOWN.locate(area_code, sector) == expected


def test_areas_nest_up_to_the_united_kingdom():
    assert KNOWN.containing("E07000173") == ["E10000024", "E12000004", "E92000001", "K02000001"]
    assert KNOWN.containing("E10000024") == ["E12000004", "E92000001", "K02000001"]
    assert KNOWN.containing(MERTON) == ["E12000007", "E92000001", "K02000001"]
    assert KNOWN.containing("W06000015") == ["W92000004", "K02000001"]


def test_a_later_look_up_replaces_a_sector_and_keeps_what_it_does_not_say():
    later = KNOWN.with_lookup(Lookup((Area("E07000173", name="Gedling"),), (SectorShare("SW19 6", MERTON, 1),)))
    assert later.locate("", "SW19 6")[0] == MERTON
    assert later.areas["E07000173"] == Area("E07000173", name="Gedling", county="E10000024", region="E12000004")


def test_a_look_up_that_is_known_is_no_news():
    assert KNOWN.news_in(Lookup((Area("E07000173"),), SHARES[::-1])) == Lookup()


def test_postcode_letters_point_to_the_region_that_most_real_postcodes_are_in(data):
    sectors = pd.read_csv(data / "uk/geography/postcode-sector-to-district.csv")
    districts = pd.read_csv(data / "uk/geography/la_all_codes.csv").set_index("LADCD")
    sectors["region"] = sectors.district_code.map(districts.RGNCD).where(
        sectors.country_code == "E92000001", sectors.country_code
    )
    sectors["letters"] = sectors.outcode.str.extract("([A-Z]+)", expand=False)
    counts = sectors.groupby(["letters", "region"]).postcodes.sum()
    commonest = dict(counts.groupby(level="letters").idxmax().tolist())
    assert {letters: region_of_postcode(letters + "1") for letters in commonest} == commonest
