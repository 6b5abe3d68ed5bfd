from dataclasses import replace

import pytest

from housetick.contracts.errors import InputError
from housetick.readers.tables import Table, open_bytes
from housetick.readers.tables.rates import INTEREST, SHARE, Believable, rates


def column(*cells, heading="rate"):
    text = f"a\t{heading}\n" + "".join(f"x\t{cell}\n" for cell in cells)
    return Table(open_bytes(text.encode(), "f").sheets[0], 0).column_at(1)


@pytest.mark.parametrize(
    ("cells", "kind", "heading", "expected", "said"),
    [
        (["4.1", "0", "n/a"], INTEREST, "rate", [0.041, 0, None], 'percent, so "4.1" is 4.1%'),
        (["4,1 %", "6"], INTEREST, "rate", [0.041, 0.06], "percent"),
        (["0.041", "0.06"], INTEREST, "rate", [0.041, 0.06], 'fractions, so "0.041" is 4.1%'),
        (["0.041"], INTEREST, "Rate (%)", [0.041], "fractions"),
        (["1", "0.5"], SHARE, "share", [1, 0.5], "fractions"),
        (["100", "25"], SHARE, "share", [1, 0.25], "percent"),
        (["0.5", "2"], Believable(0, 1), "PD", [0.005, 0.02], "percent"),
        (["0.5"], Believable(0, 1), "pd_pct", [0.005], "percent"),
        (["0.5"], Believable(0, 1), "PD", [0.5], 'end the heading with "_pct"'),
    ],
)
def test_the_unit_is_settled_for_the_whole_column_and_said(cells, kind, heading, expected, said):
    written = column(*cells, heading=heading)
    assert rates(written, kind).to_list() == expected
    assert said in written.table.notes[0]


@pytest.mark.parametrize(
    ("cells", "kind"), [(["4.5", "0.045"], INTEREST), (["4.5%", "0.045"], INTEREST), (["50", "1"], SHARE)]
)
def test_a_mix_is_refused(cells, kind):
    with pytest.raises(InputError, match=r"mixes percent, as in .* on line 2, with fractions, as in .* on line 3"):
        rates(column(*cells), kind)


def test_a_stated_unit_is_not_second_guessed():
    assert rates(replace(column("0.1", "5"), unit="percent")).to_list() == [0.001, 0.05]
