"""Slices and lists of equity-release loans from files, held to plain pandas and to the book's own totals."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from housetick.contracts.errors import NotFoundError
from tests.support import lifetime
from tests.support.lifetime import CRASH, DAY
from tests.support.system import housetick

pytestmark = pytest.mark.filterwarnings("ignore::housetick.HousetickWarning")

stresses = st.sampled_from(["", CRASH])
FIGURES = ["loans", "balance", "indexed_value", "guarantee_cost", "loan_value", "delta", "vega", "rate_sensitivity"]


@given(by=lifetime.groupings, where=lifetime.filters, stress=stresses)
def test_a_slice_agrees_with_pandas(book, peer, by, where, stress):
    rows = book.slice(by, measures=list(lifetime.MEASURES), where=where, scenario=stress).to_dict("records")
    lifetime.assert_slice_agrees(rows, peer[stress][0], by=by, where=where)


@pytest.mark.parametrize("stress", ["", CRASH])
@pytest.mark.parametrize("condition", ["ltv_pct <= 50", "Broker = 007", "guarantee_cost > 1000"])
def test_the_dearest_guarantees_are_those_of_pandas(book, peer, condition, stress):
    expected = lifetime.passing(peer[stress][0], [condition]).nlargest(5, "guarantee_cost")
    found = book.select(condition, sort="guarantee_cost", top=5, scenario=stress)
    assert list(found.loan_id) == list(expected.loan_id)
    for name in ("age", "balance", "indexed_value", "ltv_pct", "guarantee_cost", "loan_value"):
        assert list(found[name]) == pytest.approx(list(expected[name]), abs=0.011)


def test_a_column_of_whole_numbers_can_be_tested_for_equality(book, peer):
    loans = peer[""][0]
    age = int(loans.age.iloc[0])
    assert set(book.select(f"age = {age}").loan_id) == set(loans[loans.age == age].loan_id)
    assert set(book.select(f"age not in {age}, 70.5").loan_id) == set(loans[loans.age != age].loan_id)


def test_slices_give_the_totals_and_their_splits_to_the_penny(book):
    totals = book.totals
    by_region = book.slice("region", measures=FIGURES).set_index("region").to_dict("index")
    assert by_region == {group.name: {name: getattr(group, name) for name in FIGURES} for group in totals.regions}
    by_band = book.slice("ltv_pct", measures="guarantee_cost", where="unpriced is missing")
    assert by_band.to_numpy().tolist() == [[band.name, band.guarantee_cost] for band in totals.ltv_bands]
    for stress in totals.stresses:
        (row,) = book.slice(measures=["guarantee_cost", "loan_value"], scenario=stress.name).to_numpy().tolist()
        assert row == [stress.guarantee_cost, stress.loan_value]


def test_a_stress_that_the_basis_lacks_is_refused(book):
    with pytest.raises(NotFoundError, match='has no stress "crash"'):
        book.slice(scenario="crash")


def test_the_command_says_each_note_once(files, tape):
    ran = housetick("slice", *files, "--equity-release", "--on", DAY, "--by", "Broker", "--json")
    notes = ran.err.splitlines()
    assert ran.json["total"]["loans"] == len(tape)
    assert len(notes) == len(set(notes))
    assert [note.split()[0] for note in notes if "no price" in note] == [str(tape.valuation.isna().sum())]
