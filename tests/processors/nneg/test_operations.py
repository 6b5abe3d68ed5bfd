"""A command and its Python function take the same options, and each takes those that its errors advise."""

import inspect
import subprocess
import sys
from pkgutil import resolve_name

import pandas as pd
import pytest

from housetick import InputError, nneg
from housetick.options.groups import with_groups_spread_out
from housetick.processors.nneg.commands import COMMANDS
from tests.support.guarantees import BASIS, DAY, HEADER, UK
from tests.support.markets import INDEX_CSV, write
from tests.support.system import housetick

pytestmark = pytest.mark.filterwarnings("ignore::housetick.HousetickWarning")

PRESENTATION = {"as_json", "out", "loan", "rejects", "chart", "where", "sort", "top"}
"""These options only say what to show or write. In Python, the result offers the same."""
CURVE_BASIS = """
[basis.b]
approach = "real-world"
growth_pct = 2
volatility_pct = 13
curve = "boe/curve/nominal"
life_table = "paper"
"""
WILD_CURVE = "UK nominal spot curve\n\nMaturity\nyears:,1,2,3\n2020-01-31,400,400,400\n"
NEW_LOAN = {"value": 300_000, "advance": 90_000, "rate_pct": 6, "age": [70], "sex": ["female"]}
NEW_LOAN_FLAGS = ("--value", 300_000, "--advance", 90_000, "--rate", 6, "--age", 70, "--sex", "female")


def function_of(words):
    (command,) = [command for command in COMMANDS if command.words == words]
    return command.function


@pytest.mark.parametrize(
    ("word", "function"),
    [
        ("price", nneg.price),
        ("quote", nneg.quote),
        ("card", nneg.rate_card),
        ("put", nneg.put),
        ("breakeven", nneg.breakeven),
        ("grid", nneg.grid),
        ("estimate", nneg.estimate),
    ],
)
def test_a_command_and_its_function_take_the_same_options(word, function):
    command = with_groups_spread_out(resolve_name(function_of(f"nneg {word}")))
    options = set(inspect.signature(command).parameters) - PRESENTATION
    keywords = {name.removesuffix("_pct") for name in inspect.signature(function).parameters}
    assert options == keywords


@pytest.mark.parametrize(
    ("word", "flags", "function", "keywords"),
    [("quote", NEW_LOAN_FLAGS, nneg.quote, NEW_LOAN), ("card", (), nneg.rate_card, {})],
)
def test_a_doubtful_curve_can_be_accepted_as_the_error_advises(tmp_path, word, flags, function, keywords):
    basis = write(tmp_path, "basis.toml", CURVE_BASIS)
    curve = write(tmp_path, "curve.csv", WILD_CURVE)
    command = ("nneg", word, "--basis", basis, "--curve", curve, *flags)
    assert "pass --accept-doubtful" in housetick(*command).err
    assert housetick(*command, "--accept-doubtful").code == 0

    with pytest.raises(InputError, match="pass --accept-doubtful"):
        function(basis, curve, **keywords)
    function(basis, curve, **keywords, accept_doubtful=True)


def test_bad_sales_can_be_skipped_as_the_error_advises():
    homes = pd.DataFrame({"postcode": "RG30 1AA", "paon": range(40), "saon": "", "new build": "N"})
    first_sales = homes.assign(price=100_000, date="2020-01-15")
    resales = homes.assign(price=110_000, date="2022-06-15")
    bad_sale = homes.head(1).assign(paon=99, price="a lot", date="2020-01-15")
    sales = pd.concat([first_sales, resales, bad_sale])
    months = pd.date_range("2020-01-01", periods=36, freq="MS")
    index = pd.DataFrame({"Date": months, "RegionName": "UK", "AreaCode": UK, "AveragePrice": 100_000})
    with pytest.raises(InputError, match="pass --skip-bad-rows"):
        nneg.estimate(sales, index)
    assert nneg.estimate(sales, index, skip_bad_rows=True).pairs == 40


def test_a_books_columns_can_be_mapped_as_the_error_advises(tmp_path):
    book = write(tmp_path, "book.csv", HEADER.replace("balance", "zz") + f"A,300000,{DAY},90000,6%,70,f,,,,,\n")
    index = write(tmp_path, "index.csv", INDEX_CSV)
    with pytest.raises(InputError, match="--mapping"):
        nneg.price(book, BASIS, index, on=DAY)
    assert nneg.price(book, BASIS, index, on=DAY, mapping={"columns": {"balance": "zz"}}).totals.balance == 90_000


def test_a_quote_names_what_is_missing_or_out_of_range():
    with pytest.raises(InputError, match="advance: Field required"):
        nneg.quote(BASIS, value=300_000, rate_pct=6, age=[70], sex=["female"])
    with pytest.raises(InputError, match="rate_pct: Input should be less than or equal to 20"):
        nneg.quote(BASIS, **NEW_LOAN | {"rate_pct": 45})


@pytest.mark.parametrize(
    ("words", "unwanted"),
    [
        ("get quote", {"numpy", "polars", "numba", "aiokafka"}),
        ("nneg put", {"polars", "numba", "pandas"}),
        ("nneg breakeven", {"numba", "pandas"}),
        ("nneg estimate", {"scipy", "numba", "pandas"}),
    ],
)
def test_a_light_command_loads_only_what_it_needs(words, unwanted):
    program = f"import pkgutil, sys; pkgutil.resolve_name({function_of(words)!r}); print(*sys.modules)"
    ran = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True)
    assert not unwanted & set(ran.stdout.split())
