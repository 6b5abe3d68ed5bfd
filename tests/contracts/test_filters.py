"""Reading what users write for filters, groupings and sorts."""

import pytest

from housetick.contracts.errors import InputError
from housetick.contracts.filters import conditions_in
from housetick.contracts.slices import DatePeriod, Grouping, Sort


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("ltv_pct>75", [("ltv_pct", ">", "75")]),
        (" Product == 'Buy to let' ", [("Product", "=", "Buy to let")]),
        ("Product <> BTL", [("Product", "!=", "BTL")]),
        ("Months in arrears >= 3", [("Months in arrears", ">=", "3")]),
        ("Months in arrears in 1, 2", [("Months in arrears", "in", "1", "2")]),
        ("Months in arrears NOT IN (1,2)", [("Months in arrears", "not in", "1", "2")]),
        ("Months in arrears is missing", [("Months in arrears", "is missing")]),
        ('"Arrears > 3m" = Y', [("Arrears > 3m", "=", "Y")]),
        ('Product in ["Fixed, 2 years", Tracker]', [("Product", "in", "Fixed, 2 years", "Tracker")]),
        ("Status = Paid in full", [("Status", "=", "Paid in full")]),
        ("Status in (Paid in full, Live)", [("Status", "in", "Paid in full", "Live")]),
        ("region = Yorkshire and The Humber", [("region", "=", "Yorkshire and The Humber")]),
        ("Purpose = 'Repairs and work in kind'", [("Purpose", "=", "Repairs and work in kind")]),
        ("Product = BTL and ltv_pct > 75", [("Product", "=", "BTL"), ("ltv_pct", ">", "75")]),
        (
            "region = Yorkshire and The Humber and ltv_pct > 75",
            [("region", "=", "Yorkshire and The Humber"), ("ltv_pct", ">", "75")],
        ),
        ('Note = "a and b = c"', [("Note", "=", "a and b = c")]),
        ("Product = x'; DROP TABLE loans; --", [("Product", "=", "x'; DROP TABLE loans; --")]),
    ],
)
def test_a_filter_is_read_as_data(text, expected):
    found = [(condition.column, condition.operator, *condition.values) for condition in conditions_in(text)]
    assert found == expected


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ("ltv_pct", "Write a column, an operator and a value"),
        ("ltv_pct => 75", "Write a column, an operator and a value"),
        ("__import__('os').getcwd()", "Write a column, an operator and a value"),
        ("Product =", 'write "Product is missing"'),
        ("Product = BTL or Product = Fixed", "write COLUMN in A, B"),
    ],
)
def test_a_filter_that_is_not_understood_is_refused_with_advice(text, advice):
    with pytest.raises(InputError, match=advice):
        conditions_in(text)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("ltv_pct:60, 75.5", Grouping("ltv_pct", edges=(60, 75.5))),
        ("Completed:Quarters", Grouping("Completed", period=DatePeriod.QUARTER)),
        ("Term: band", Grouping("Term: band")),
        ('"Ratio 1:2"', Grouping("Ratio 1:2")),
    ],
)
def test_a_grouping_may_end_with_bands_or_a_period(text, expected):
    assert Grouping.written(text) == expected


def test_bands_must_rise():
    with pytest.raises(InputError, match="rising edges"):
        Grouping.written("balance:100,000")


def test_a_sort_may_end_with_its_direction():
    assert [Sort.written(text) for text in ("Rate", "Rate:ASC")] == [Sort("Rate"), Sort("Rate", descending=False)]


@pytest.mark.parametrize("mark", ['"', "'", "`"])
def test_any_quotation_mark_keeps_a_comma_inside_a_value(mark):
    (condition,) = conditions_in(f"Product in {mark}Help to Buy, London{mark}, King's Lynn, St John's")
    assert condition.values == ("Help to Buy, London", "King's Lynn", "St John's")


def test_a_minus_sign_before_a_sort_is_not_passed_over():
    with pytest.raises(InputError, match='write "Completed:desc"'):
        Sort.written("-Completed")
