"""The commands and the Python functions take the same options, so whatever a message advises can be done in both."""

import inspect

import pandas as pd
import pytest
from pytest import approx

from housetick import affordability
from housetick.contracts.errors import HousetickWarning, InputError
from tests.support.markets import INDEX_CSV, write
from tests.support.system import housetick

WALES = "W92000004"
STUDY = {"profile": "uk", "income": 40_000, "council_tax": 1000, "rate_pct": 2.85, "expected_growth_pct": 2}
"""The user cost is 4%. Homes in Wales are worth 200,000, 180,000 and then 160,000."""
FAMILY = {"income": 60_000, "rate_pct": 6}
FAMILY_FLAGS = ("--income", 60_000, "--rate", 6)


@pytest.fixture
def index(tmp_path):
    return write(tmp_path, "index.csv", INDEX_CSV)


def test_python_can_choose_an_area_a_period_and_a_what_if(index):
    assert list(affordability.history(STUDY, index, area=WALES).value) == [200_000, 180_000, 160_000]
    february = affordability.ranking(STUDY, index, area=WALES, period="2020-02")
    assert list(february.yearly_cost) == approx([7200 + 1000])
    supposed = affordability.ranking(STUDY, index, area=WALES, suppose={"rate_change_points": 1})
    assert list(supposed.yearly_cost) == approx([8000 + 1000])


def test_python_can_pick_a_period_of_sales():
    sales = pd.DataFrame({"price": [60_000, 400_000], "date": ["1996-05-01", "2024-05-01"]})
    with pytest.warns(HousetickWarning, match="--period picks some"):
        assert affordability.hoi(sales=sales, **FAMILY).hoi_pct == 50
    assert affordability.hoi(sales=sales, period=2024, **FAMILY).hoi_pct == 0
    with pytest.raises(InputError, match="not both"):
        affordability.hoi([100_000], sales=sales, **FAMILY)


def test_sales_can_be_told_how_they_are_written(tmp_path):
    sales = write(tmp_path, "sales.csv", "price;date\n100.000;01/04/2024\n400.000;04/01/2024\n")
    in_python = affordability.hoi(
        sales=sales, period="2024-01", date_order="month-first", decimal_mark="comma", **FAMILY
    )
    assert (in_python.sales, in_python.hoi_pct) == (1, 100)
    flags = ("--period", "2024-01", "--date-order", "day-first", "--decimal-mark", "comma", "--json")
    from_command = housetick("hoi", *FAMILY_FLAGS, "--sales", sales, *flags).json
    assert (from_command["sales"], from_command["hoi_pct"]) == (1, 0)


def test_a_table_of_areas_can_be_told_its_decimal_mark(tmp_path, index):
    write(tmp_path, "areas.csv", f"area;income\n{WALES};50.000\n")
    keys = "".join(f"{key} = {setting!r}\n" for key, setting in STUDY.items())
    definition = write(tmp_path, "study.toml", f'[affordability.a]\n{keys}area_table = "areas.csv"\n')
    assert list(affordability.ranking(definition, index, area=WALES, decimal_mark="comma").income) == [50_000]
    ran = housetick("affordability", definition, "--index", index, "--area", WALES, "--decimal-mark", "comma", "--json")
    assert ran.json["dhai"] == approx(100 * 12_500 / (6400 + 1000))


def test_a_study_with_no_areas_is_an_error_to_the_command_and_an_empty_frame_in_python(tmp_path):
    keys = "".join(f"{key} = {setting!r}\n" for key, setting in STUDY.items())
    definition = write(tmp_path, "study.toml", f"[affordability.a]\n{keys}")
    assert "has no areas yet" in housetick("affordability", definition).err
    assert affordability.ranking(definition).empty


@pytest.mark.parametrize("name", affordability.__all__)
def test_every_keyword_is_in_the_signature(name):
    parameters = inspect.signature(getattr(affordability, name)).parameters.values()
    assert inspect.Parameter.VAR_KEYWORD not in [parameter.kind for parameter in parameters]
