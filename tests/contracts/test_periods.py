from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from housetick.contracts.errors import InputError
from housetick.contracts.periods import Frequency, parse_month, parse_period


@pytest.mark.parametrize(
    ("text", "first", "last"),
    [
        ("2024", date(2024, 1, 1), date(2024, 12, 31)),
        ("2024-Q1", date(2024, 1, 1), date(2024, 3, 31)),
        ("2024-02", date(2024, 2, 1), date(2024, 2, 29)),
        ("2024-02-10", date(2024, 2, 10), date(2024, 2, 10)),
    ],
)
def test_a_period_knows_its_days(text, first, last):
    period = parse_period(text)
    assert (period.first_day, period.last_day, str(period)) == (first, last, text)


@pytest.mark.parametrize("text", ["2024-13", "2024-00", "2023-02-29", "2024-02-00", "2024-Q5", "soon", ""])
def test_nonsense_is_not_a_period(text):
    with pytest.raises(InputError, match="is not a period"):
        parse_period(text)


def test_a_year_is_not_a_month():
    with pytest.raises(InputError, match="is not a month"):
        parse_month("2024")


@given(st.dates(date(1900, 1, 1), date(2199, 1, 1)), st.sampled_from(Frequency))
def test_a_day_lies_in_the_period_that_holds_it(day, frequency):
    period = parse_period(frequency.label(frequency.ordinal(day)))
    assert period.first_day <= day <= period.last_day
