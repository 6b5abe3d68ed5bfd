"""When a loan ends, against the paper's chain, sums by hand and the ONS's tables."""

import numpy as np
import pytest

from housetick.contracts.errors import InputError
from housetick.processors.nneg.model.exits import NOBODY, ExitModel, LifeTable, life_number
from housetick.processors.nneg.readers.life_table_file import paper_table, read_life_table
from housetick.readers.tables import open_bytes, open_file

LEVEL = LifeTable(
    title="level",
    year=None,
    first_age=60,
    male=(0.1,) * 61,
    female=(0.05,) * 61,
    care=(0.02,) * 61,
    death_in_care=(0.5,) * 61,
)


def running(model, first, second=NOBODY):
    """Return the chance that one loan is still running after 0, 1, 2... years."""
    return model.running_chances(np.array([first]), np.array([second]))[0]


@pytest.mark.parametrize(("starts_in_care", "first_death"), [(False, False), (False, True), (True, False)])
def test_two_lives_of_one_age_follow_the_papers_chain(starts_in_care, first_death):
    table = paper_table()
    both_healthy = 0 if starts_in_care else 1
    one_in_care = 1 - both_healthy
    one_dead = 0
    expected = [1]
    for year in range(45):
        # These are the paper's symbols, for dying, entering care, dying in care and staying healthy.
        m = table.male[year]
        i = table.care[year]
        d = table.death_in_care[year]
        a = 1 - m - i
        if not first_death:
            one_dead = 2 * both_healthy * a * m + one_in_care * a * d + one_dead * a
        one_in_care = 2 * both_healthy * a * i + one_in_care * a * (1 - d)
        both_healthy = both_healthy * a * a
        expected.append(both_healthy + one_in_care + one_dead)
    man = life_number(age=65, female=False)
    woman = life_number(age=65, female=True, in_care=starts_in_care)
    ours = running(ExitModel(table=table, ends_at_first_death=first_death), man, woman)
    np.testing.assert_allclose(ours[:47], [*expected, 0], atol=1e-14)


def test_sex_improvement_and_prepayment_by_hand():
    man = life_number(age=70, female=False)
    woman = life_number(age=66, female=True)
    assert running(ExitModel(table=LEVEL), man)[2] == pytest.approx(0.88**2)
    assert running(ExitModel(table=LEVEL, ends_at_first_death=True), man)[2] == pytest.approx(0.88**2)
    assert running(ExitModel(table=LEVEL), man, woman)[1] == pytest.approx(1 - 0.12 * 0.07)
    assert running(ExitModel(table=LEVEL, prepayment=0.1), woman)[2] == pytest.approx((0.93 * 0.9) ** 2)
    improving = ExitModel(table=LEVEL, care_entry=0, improvement=0.5, years_improved=1)
    assert running(improving, man)[2] == pytest.approx((1 - 0.05) * (1 - 0.025))


def test_a_loan_with_nobody_healthy_or_past_the_table_ends_within_the_year():
    model = ExitModel(table=paper_table())
    assert running(model, life_number(age=80, female=True, in_care=True))[:2].tolist() == [1, 0]
    assert running(model, life_number(age=115, female=True))[:2].tolist() == [1, 0]
    assert running(model, life_number(age=18, female=True))[-1] == 0


@pytest.mark.parametrize(
    ("file", "period", "male", "female"),
    [
        ("nltuk198020213.xlsx", "", 0.012545, 0.008264),
        ("nationallifetables3yearuk.xlsx", "2017-2019", 0.012025, 0.007988),
    ],
)
def test_ons_tables_load_as_published(data, file, period, male, female):
    table = read_life_table(open_file(data / "uk/life-tables" / file), period)
    row = 65 - table.first_age
    assert (table.male[row], table.female[row], table.care[row]) == (male, female, 0.002)
    assert table.year == (2018.5 if period else 2022.5)
    assert table.male[100 - table.first_age] < table.male[105 - table.first_age] < table.male[-1] < 1


def test_the_halves_of_an_ons_table_go_by_their_labels():
    text = "Females,,,Males,\nage,qx,,age,qx\n" + "".join(f"{age},0.1,,{age},0.2\n" for age in range(60, 101))
    table = read_life_table(open_bytes(text.encode(), "lives.csv"))
    assert (table.male[0], table.female[0]) == (0.2, 0.1)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("age,qx\n60,1.2\n100,0.4\n", 'line 2, column "qx": "1.2" is not a chance'),
        ("age,qx\n60,0.01\n60,0.02\n100,0.4\n", 'line 3, column "age": "60" is on an earlier row too'),
        ("age,qx\n60,0.01\n70,0.02\n", "to 95 or older"),
        ("name,height\nA,2\n", "it has no life table"),
    ],
)
def test_a_wrong_table_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        read_life_table(open_bytes(text.encode(), "lives.csv"))
