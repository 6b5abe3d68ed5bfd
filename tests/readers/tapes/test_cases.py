"""The tapes in tests/cases, through the command line. That folder's README gives each right result."""

import pytest

from tests.support.paths import CASES
from tests.support.system import housetick
from tests.support.tapes import value

EXAMPLES = CASES.parents[1] / "examples"


@pytest.mark.parametrize(
    ("file", "indexed_value", "note"),
    [
        ("boe-short-postcodes.csv", 1_140_000, "cut short"),
        ("boe-redeemed.csv", 260_000, "redeemed, repurchased or closed (2 rows"),
        ("boe-region-names.csv", 375_000, ""),
        ("boe-overpaid.csv", 390_000, "counts as nothing owed"),
        ("esma-unknown-region.csv", 370_000, "the region is not known"),
        ("region-only.csv", 245_000, ""),
        ("description-row.csv", 130_000, "line 2: this row"),
    ],
)
def test_a_tape_in_another_lenders_layout_has_the_right_value(file, indexed_value, note):
    ran = value(CASES / file)
    assert ran.json["indexed_value"] == indexed_value
    if note:
        assert note in ran.err
    else:
        assert not ran.err
    assert "pence" not in ran.err


def test_a_further_advance_does_not_count_the_first_part_twice():
    assert value(CASES / "boe-further-advance.csv").json["aggregate_ltv_pct"] == pytest.approx(100 * 170 / 260)


def test_zip_codes_are_refused():
    ran = value(CASES / "us-zip-codes.csv")
    assert ran.code == 2
    assert 'line 2, column "postcode": "94110" is not a UK postcode' in ran.err


def test_a_tape_of_policies_is_a_book():
    checked = housetick("check", CASES / "policy-tape.csv", "--json").json
    assert (checked["kind"], checked["totals"]["loans"], checked["totals"]["balance"]) == ("book", 2, 90_000)


def test_equity_release_on_half_a_home_is_refused():
    book = CASES / "equity-release-half-share.csv"
    ran = housetick("nneg", "price", book, "--basis", EXAMPLES / "basis.toml", "--index", CASES / "index.csv")
    assert ran.code == 2
    assert ran.err.count("an equity-release loan is all the lending on the whole of one home") == 2
