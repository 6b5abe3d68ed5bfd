"""A command and its Python function have the same options, so the advice in an error suits both."""

import inspect
import subprocess
import sys

import pytest
from pytest import approx

import housetick as package
from tests.support.markets import BOOK_CSV, INDEX_CSV, write
from tests.support.system import housetick

FLAGS_NAMED_OTHERWISE = {"shock_pct": "--shock", "ltv_bands_pct": "--bands"}

# London's index rose by a quarter, and so did the first home's price. The second's rose by a half.
SALES = """\
price,date,postcode,paon
200000,2020-01-10,SW19 3AA,1
250000,2020-03-10,SW19 3AA,1
100000,2020-01-10,SW19 3AA,2
150000,2020-03-10,SW19 3AA,2
"""
TOTAL_ERROR_PCT = 100 * (375_000 / 400_000 - 1)
BAD_SALE = "lots,2020-03-10,SW19 3AA,3\n"
JUMP = "Date,AreaCode,AveragePrice\n2020-04,W92000004,1600000\n"

pytestmark = pytest.mark.filterwarnings("ignore::housetick.HousetickWarning")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write(tmp_path, "index.csv", INDEX_CSV)
    write(tmp_path, "book.csv", BOOK_CSV)
    return tmp_path


@pytest.mark.parametrize(
    ("command", "function", "left_out"),
    [
        ("value", "value", ()),
        ("risk", "value", ()),
        ("movement", "value", ("shock_pct",)),  # A shock is no part of a movement.
        ("backtest", "backtest", ()),
        ("prices", "prices", ("areas",)),  # The flag is --area, and is repeated.
    ],
)
def test_each_keyword_of_a_function_is_a_flag_of_its_command(command, function, left_out):
    words_in_help = housetick(command, "--help").out.split()
    _, *keywords = inspect.signature(getattr(package, function)).parameters
    for keyword in set(keywords) - set(left_out):
        assert FLAGS_NAMED_OTHERWISE.get(keyword, f"--{keyword.replace('_', '-')}") in words_in_help


def test_a_backtest_can_skip_the_bad_rows_that_its_error_names(folder):
    write(folder, "sales.csv", SALES + BAD_SALE)
    with pytest.raises(package.InputError, match=r"skip.bad.rows"):
        package.backtest("sales.csv", "index.csv")
    scores = package.backtest("sales.csv", "index.csv", skip_bad_rows=True)
    assert scores.loc["plain", "total_error_pct"] == approx(TOTAL_ERROR_PCT)


def test_a_backtest_can_accept_the_doubtful_index_that_its_error_names(folder):
    write(folder, "sales.csv", SALES)
    index = ["index.csv", write(folder, "jump.csv", JUMP)]
    with pytest.raises(package.InputError, match=r"accept.doubtful"):
        package.backtest("sales.csv", index)
    assert package.backtest("sales.csv", index, accept_doubtful=True).loc["plain", "pairs"] == 2


def test_a_backtest_takes_the_mapping_that_its_error_advises(folder):
    write(folder, "sales.csv", SALES.replace("price", "dosh"))
    assert "--mapping" in housetick("backtest", "sales.csv", "--index", "index.csv").err
    mapping = write(folder, "mapping.toml", '[columns]\nprice = "dosh"\n')
    by_command = housetick("backtest", "sales.csv", "--index", "index.csv", "--mapping", mapping, "--json").json
    by_function = package.backtest("sales.csv", "index.csv", mapping={"columns": {"price": "dosh"}})
    assert by_command["plain"]["total_error_pct"] == approx(TOTAL_ERROR_PCT)
    assert by_function.loc["plain", "total_error_pct"] == approx(TOTAL_ERROR_PCT)


def test_value_ages_valuations_to_a_day():
    # By default a revaluation is due after three years. This home was valued in January 2020.
    command = ("value", "book.csv", "--index", "index.csv", "--loan", "A", "--json")
    assert housetick(*command, "--on", "2022-12-31").json["due"] == "no"
    assert housetick(*command, "--on", "2023-01-01").json["due"] == "age"


def test_a_movement_is_in_the_bands_that_are_given():
    # Loan B's LTV goes from 90% to 112.5%.
    options = ("--index", "index.csv", "--from-as-at", "2020-01", "--bands", "110", "--json")
    migrations = housetick("movement", "book.csv", *options).json["migrations"]
    assert {"before": "up to 110%", "after": "over 110%", "loans": 1, "balance": 90_000} in migrations


@pytest.mark.parametrize(
    ("module", "too_heavy"),
    [
        ("live", {"numpy", "polars", "numba", "xlsxwriter", "aiokafka"}),
        ("load", {"numba", "pandas"}),
        ("backtest", {"numba", "matplotlib", "aiokafka", "pandas"}),
        ("movement", {"xlsxwriter", "matplotlib", "aiokafka", "pandas"}),
    ],
)
def test_a_command_loads_only_what_it_needs(module, too_heavy):
    program = f"import sys, housetick.processors.portfolio.commands.{module}; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True).stdout.split()
    assert not too_heavy & set(loaded)
