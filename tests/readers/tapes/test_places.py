"""Each home was valued at 100,000 in 2020-01, so its value now shows which area it was placed in."""

import pytest

from housetick.contracts.errors import InputError
from tests.support.tapes import read, value_text

LONDON = 105_000
UK = 110_000
YORKSHIRE = 120_000
NORTHERN_IRELAND = 125_000
NORTH_WEST = 130_000
WALES = 135_000
SCOTLAND = 140_000


def plain_tape(headings, cells):
    return f"id,balance,valuation,val date,{headings}\nA,1,100000,2020-01-15,{cells}\n"


def bank_tape(region, postcode):
    return f"AR3,AR67,AR136,AR138,AR128,AR129\nA,1,100000,15-01-2020,{region},{postcode}\n"


@pytest.mark.parametrize(
    ("tape", "indexed_value", "note"),
    [
        (plain_tape("Region", "Yorks & Humber"), YORKSHIRE, ""),
        (plain_tape("Region", "north-west england"), NORTH_WEST, ""),
        (plain_tape("Property Region", "N. Ireland"), NORTHERN_IRELAND, ""),
        (plain_tape("ITL1", "TLL"), WALES, ""),
        (plain_tape("NUTS3 code", "UKM75"), SCOTLAND, ""),
        (plain_tape("Region Code", "E12000007"), LONDON, ""),
        (plain_tape("Country", "Scotland"), SCOTLAND, ""),
        (plain_tape("Region,Country", ",Wales"), WALES, ""),
        (plain_tape("Region,Country", "London,Wales"), LONDON, "the region is in another country"),
        (plain_tape("Region", "Area 7"), UK, "not the name or code of a UK region"),
        (plain_tape("Postcode,Region", ",Scotland"), SCOTLAND, ""),
        (plain_tape("Postcode,Region", "TBC,Scotland"), SCOTLAND, "placed by its region"),
        (plain_tape("Postcode,Region", "ZZ99 9ZZ,Scotland"), SCOTLAND, "placed by its region"),
        (plain_tape("Postcode,Region", "M14 5AA,Scotland"), NORTH_WEST, "another part of the UK"),
        (plain_tape("Postcode,Country", "M14 5AA,France"), NORTH_WEST, "not in the UK, but the postcode is"),
        (plain_tape("area_code,Country", "E12000007,Wales"), LONDON, "The area code is used"),
        (plain_tape("Postcode", "EH"), SCOTLAND, "placed by its region"),
        (plain_tape("Postcode", "n/a"), UK, "nothing says where the home is"),
        (bank_tape("TLD33", "ND"), NORTH_WEST, ""),
        (bank_tape("EH6", "ND"), SCOTLAND, ""),
        (bank_tape("EH6", "M14"), SCOTLAND, "differs from the postcode"),
        (bank_tape("UKL23", "CH5"), WALES, "point to another region"),
        (bank_tape("UKM", "E1"), SCOTLAND, "cut short"),
        (bank_tape("Head office", "M14"), NORTH_WEST, "not a UK region's code or name"),
    ],
)
def test_a_home_is_placed_by_the_closest_thing_that_the_tape_says(tmp_path, tape, indexed_value, note):
    ran = value_text(tmp_path, tape)
    assert ran.json["indexed_value"] == indexed_value
    if note:
        assert note in ran.err
    else:
        assert "tape.csv" not in ran.err


def test_an_outcode_that_agrees_with_the_region_refines_it_unless_it_may_be_cut():
    assert read(bank_tape("UKD", "M33")).loans["area_code"].to_list() == [None]
    assert read(bank_tape("UKD", "M3")).loans["area_code"].to_list() == ["E12000002"]


@pytest.mark.parametrize(
    "postcode",
    ["94110", "94110-1234", "2134", "D02 X285", "N37XY12", "JE2 3AB", "GY1 1AA", "IM1 1AA", "M5V 2T6", "1012 AB"],
)
def test_another_countrys_postcode_is_rejected_even_among_uk_ones(postcode):
    tape = read(plain_tape("postcode", "M14 5AA") + f"B,1,100000,2020-01-15,{postcode}\n", skip=True)
    assert tape.loans["loan_id"].to_list() == ["A"]
    assert "is not a UK postcode" in tape.rejects["problems"][0]


@pytest.mark.parametrize(
    "tape",
    [
        plain_tape("Country", "Spain"),
        plain_tape("Region", "Isle of Man"),
        plain_tape("Region", "FR101"),
        plain_tape("Postcode", "D02"),
        bank_tape("UKK", "JE2"),
        bank_tape("Ukraine", "ND"),
        "RREL3,RREL30,RREC17,RREC19,RREC6\nA,1,100000,2020-01-15,DE21\n",
    ],
)
def test_a_home_outside_the_uk_is_refused(tape):
    with pytest.raises(InputError, match="United Kingdom"):
        read(tape)


@pytest.mark.parametrize("tape", [plain_tape("Region", "7"), bank_tape("7", "ND")])
def test_a_mapping_says_what_a_lenders_own_region_means(tape):
    assert read(tape, values={"region": {"7": "London"}}).loans["area_code"].to_list() == ["E12000007"]
