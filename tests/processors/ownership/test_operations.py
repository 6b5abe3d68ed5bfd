"""Whatever a message advises can be done, both on the command line and in Python."""

import inspect

import pytest
from pytest import approx

from housetick import ownership
from housetick.contracts.errors import InputError
from tests.support.markets import write
from tests.support.system import housetick

pytestmark = pytest.mark.filterwarnings("ignore::housetick.HousetickWarning")

INDEX_HEADER = "Date,RegionName,AreaCode,AveragePrice\n"
INDEX = INDEX_HEADER + "2020-01-01,London,E12000007,100000\n2020-04-01,London,E12000007,110000\n"
TENFOLD_INDEX = INDEX_HEADER + "2020-01-01,London,E12000007,1000000\n2020-04-01,London,E12000007,1100000\n"
SCHEME = """
[scheme.mill]
area = "E12000007"
value = 200000
value_date = "2020-01"
cost = 180000
share_pct = 50
rent_rate_pct = 2
mortgage_rate_pct = 5
borrowing_rate_pct = 5
"""


@pytest.fixture
def doubtful_releases(tmp_path):
    """Two releases, of which the second revises every price tenfold. In both, prices rise by 10%."""
    return [write(tmp_path, "first.csv", INDEX), write(tmp_path, "second.csv", TENFOLD_INDEX)]


def index_flags(releases):
    first, second = releases
    return ("--index", first, "--index", second)


def test_a_scheme_can_accept_a_doubtful_index(tmp_path, doubtful_releases):
    definition = write(tmp_path, "scheme.toml", SCHEME)
    with pytest.raises(InputError, match="--accept-doubtful"):
        ownership.scheme(definition, doubtful_releases)
    assert ownership.scheme(definition, doubtful_releases, accept_doubtful=True).value == approx(220_000)
    ran = housetick("ownership", "scheme", definition, *index_flags(doubtful_releases), "--accept-doubtful", "--json")
    assert ran.json["value"] == approx(220_000)


def test_a_register_can_accept_a_doubtful_index(tmp_path, doubtful_releases):
    register = write(tmp_path, "register.csv", "area,quarter,retained_value\nLondon,2020-Q1,1000\n")
    with pytest.raises(InputError, match="--accept-doubtful"):
        ownership.staircasing(register, doubtful_releases, staircasing_pct=0)
    surplus = ownership.staircasing(register, doubtful_releases, staircasing_pct=0, accept_doubtful=True)
    assert surplus.total_surplus == approx(100)
    flags = (*index_flags(doubtful_releases), "--staircasing", 0, "--accept-doubtful", "--json")
    assert housetick("ownership", "staircasing", register, *flags).json["total_surplus"] == approx(100)


def test_a_register_can_be_told_its_date_order(tmp_path):
    register = write(tmp_path, "register.csv", "area,date,retained_value\nLondon,01/04/2020,1000\n")
    index = write(tmp_path, "index.csv", INDEX)
    from_april = ownership.staircasing(register, index, staircasing_pct=0, date_order="day-first")
    from_january = ownership.staircasing(register, index, staircasing_pct=0, date_order="month-first")
    assert from_april.total_surplus == 0
    assert from_january.total_surplus == approx(100)


def test_sales_and_lettings_can_be_told_their_decimal_mark(tmp_path):
    # With no rent, 3.5 x (43,000 - 3,000) buys 140,000, which is 40,000 more than half of the home.
    sales = write(tmp_path, "sales.csv", "price;share_pct;income\n200.000;50;43.000\n")
    totals, _ = ownership.audit(sales, rent_rate_pct=0, decimal_mark="comma")
    assert totals.mean_extra == approx(40_000)
    lettings = write(tmp_path, "lettings.csv", "region;income;age;people\nLondon;30.000;30;2\n")
    assert ownership.demand(lettings, decimal_mark="comma").could_buy == 1
    assert ownership.demand(lettings, decimal_mark="point").could_buy == 0


def test_python_gives_the_papers_saving():
    assert ownership.saving(homes=691, grant=68_950) == 47_644_450


@pytest.mark.parametrize("name", ownership.__all__)
def test_every_keyword_is_in_the_signature(name):
    parameters = inspect.signature(getattr(ownership, name)).parameters.values()
    assert inspect.Parameter.VAR_KEYWORD not in [parameter.kind for parameter in parameters]


def test_a_missing_or_wrong_keyword_is_named():
    with pytest.raises(InputError, match="income: Field required"):
        ownership.largest_share(price=200_000)
    with pytest.raises(InputError, match="savings: Input should be greater than or equal to 0"):
        ownership.largest_share(price=200_000, income=30_000, savings=-1)
