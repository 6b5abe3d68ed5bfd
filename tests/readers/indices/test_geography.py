import pytest

from housetick.contracts.errors import InputError
from housetick.market.areas import Geography
from housetick.readers.indices.layouts import read_document
from housetick.readers.tables import open_bytes

MERTON, WANDSWORTH = "E09000024", "E09000032"


def read(text):
    offer = read_document(open_bytes(text.encode(), "look-up.csv"))
    return Geography().with_lookup(offer.lookup), " ".join(offer.notes)


def test_a_mistyped_postcode_does_not_decide_the_district_of_its_outcode():
    geography, said = read(f"pcds,laua\nSW19 3AA,{MERTON}\nSW19 3AB,{MERTON}\nSW19 OAA,{WANDSWORTH}\n")
    assert geography.locate("", "SW19")[0] == MERTON
    assert "line 4: this row is left out because the postcode is missing or is not one" in said


@pytest.mark.parametrize(
    ("heading", "live", "ended"),
    [
        ("doterm", "", "199901"),
        ("Date terminated", "", "1999-01-01"),
        ("terminated", "N", "Y"),
        ("In Use?", "Yes", "No"),
    ],
)
def test_ended_postcodes_are_counted_and_do_not_outvote_live_ones(heading, live, ended):
    geography, said = read(
        f"postcode,{heading},district_code\n"
        f"SW19 3AA,{live},{MERTON}\nSW19 3AB,{ended},{WANDSWORTH}\nSW19 3AD,{ended},{WANDSWORTH}\n"
    )
    assert geography.locate("", "SW19 3")[0] == MERTON
    assert "line 3: this row and 1 more are left out because the postcode is no longer in use" in said


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (f"pcds,laua\nSW18 1AA,\nSW19 3AA,{MERTON}\n", "line 2: this row is left out because no district is given"),
        (f"pcds,lad21cd,lad25cd\nSW19 3AA,{WANDSWORTH},{MERTON}\n", 'not used: "lad21cd"'),
        (f"lad25cd,rgn\n{MERTON},London\n", '"LONDON" are not area codes'),
        (f"lad25cd,rgn\n{MERTON},E12000007\n{MERTON},E12000008\n", f"disagree on the region of {MERTON}"),
        (f"sector,district_code,postcodes\nSW19 3,{MERTON},\n", "no count is taken to be one postcode"),
        (f"gss-code,replaced-by\n{MERTON},XYZ\n", 'not in the register, and are not used: "XYZ"'),
        (f"HPI Region,ONS Local Authority Code\nThe Capital,{MERTON}\n", "no index for the-capital"),
        (f"HPI Region,ONS Local Authority Code\nLondon,{MERTON}\n,{WANDSWORTH}\n", "line 3: this row is left out"),
    ],
)
def test_what_a_look_up_says_and_is_not_used_is_named(text, warning):
    assert warning in read(text)[1]


def test_a_count_below_zero_is_refused():
    with pytest.raises(InputError, match='"-5" is not a count of postcodes'):
        read(f"sector,district_code,postcodes\nSW19 3,{MERTON},-5\n")


def test_a_former_code_in_the_register_leads_to_the_present_one():
    geography, _ = read('gss-code,replaced-by,former-gss-codes\nS12000049,,"S12000046,S12000043"\n')
    assert geography.successors("S12000043") == geography.successors("S12000046") == ["S12000049"]
