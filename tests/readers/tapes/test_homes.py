"""Loans in parts. Each home was valued at 200,000 in the North West, and is now worth 260,000."""

from itertools import permutations
from typing import NamedTuple

import pytest

from tests.support.tapes import read, said, value_text


class Layout(NamedTuple):
    """A tape's header, and the cells about the home that end each of its rows."""

    header: str
    home: str


BANK = Layout(header="AR3,AR67,AR80,AR81,AR166,AR8,AR128,AR136,AR138", home="H1,UKD,200000,15-01-2020")
ESMA = Layout(header="RREL3,RREL30,RREL31,RREC4,RREC6,RREC17,RREC19", home="H1,UKD33,200000,2020-01-15")
PLAIN = Layout(
    header="id,balance,Prior Balances,home_id,postcode,valuation,val date", home="H1,M14 5AA,200000,2020-01-15"
)


def tape_of(layout, parts):
    return f"{layout.header}\n" + "".join(f"{part},{layout.home}\n" for part in parts)


@pytest.mark.parametrize(
    ("layout", "parts", "lending", "note"),
    [
        (ESMA, ["A,150000,0", "B,20000,150000"], 170_000, ""),
        (ESMA, ["A,100000,30000", "B,20000,130000", "C,10000,150000"], 160_000, ""),
        (ESMA, ["A,150000,ND5", "B,20000,150000"], 170_000, ""),
        (ESMA, ["A,20000,ND5", "B,150000,20000"], 170_000, ""),
        (ESMA, ["A,150000,ND1", "B,20000,180000"], 200_000, "their order is in doubt"),
        (ESMA, ["A,150000,30000", "B,20000,ND1"], 200_000, "their order is in doubt"),
        (ESMA, ["A,150000,0", "B,20000,180000"], 170_000, "ranks between the parts is not counted"),
        (BANK, ["A,150000,ND,ND,1", "B,20000,180000,30000,1"], 200_000, ""),
        (BANK, ["A,150000,30000,30000,1", "B,20000,ND,ND,1"], 200_000, ""),
        (BANK, ["A,150000,ND,30000,1"], 180_000, ""),
        (BANK, ["A,0,0,0,4", "B,20000,0,0,1"], 20_000, "one part is left out"),
        (BANK, ["A,150000,0,0,5", "B,20000,150000,0,1"], 170_000, "one part is left out"),
        (BANK, ["A,oops,0,0,1", "B,20000,150000,0,1"], 170_000, "one part is rejected"),
        (PLAIN, ["A,150000,0", "B,20000,150000"], 170_000, "counted once"),
        (PLAIN, ["A,150000,10000", "B,20000,30000"], 200_000, "The largest is used"),
    ],
)
def test_each_debt_on_a_home_is_counted_once_in_any_order_of_rows(tmp_path, layout, parts, lending, note):
    for order in permutations(parts):
        ran = value_text(tmp_path, tape_of(layout, order), "--skip-bad-rows", "--rejects", tmp_path / "rejects.csv")
        assert ran.json["weighted_ltv_pct"] == pytest.approx(100 * lending / 260_000, abs=0.001)
        if note:
            assert note in ran.err
        else:
            assert not ran.err


def test_parts_that_describe_different_homes_are_named():
    tape = read(
        "id,balance,home_id,postcode,valuation,val date\nA,1,0,M14 5AA,200000,2020-01\nB,1,0,EH6 4AA,90000,2020-01\n"
    )
    assert 'on home "0", the parts give different postcodes' in said(tape)
    assert "different valuations for one date" in said(tape)
