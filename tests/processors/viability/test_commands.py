"""The `housetick viability` command, and the files that it reads and writes."""

import subprocess
import sys
from itertools import product

import pytest
from python_calamine import CalamineWorkbook

from housetick.processors.viability.operations import policy_in
from tests.support.markets import write
from tests.support.system import housetick

WITHOUT_LAND = ("--price", 636.3, "--cost", 324.1)
WORKED = (*WITHOUT_LAND, "--land", 725_000)
POLICY = """
[policy.p]
title = "=1+1 <script>"
price = { series = "a", base = 100 }
cost = { series = "b", base = 100 }
land = { series = "c", base = 100 }
matrix = { file = "FILE" }
"""
# These are three ways to write the same matrix.
CELLS = [(price, cost, land, 20 + price - cost - land // 10) for price, cost, land in product((0, 10), (0, 5), (0, 20))]
LONG = "Price change %,Cost change %,Land change %,Target %\n" + "".join(
    f"{price},{cost},{land},{target}\n" for price, cost, land, target in CELLS
)
GRIDS = "Land 0%\ncost \\ price,0%,+10%\n0%,20%,30%\n5%,15%,25%\n\nLand +20%\nprice \\ cost,0,5\n0,18,13\n10,28,23\n"
FRACTIONS = "price,cost,land,target\n" + "".join(
    f"{price / 100},{cost / 100},{land / 100},{target / 100}\n" for price, cost, land, target in CELLS
)


def policy(folder, matrix=LONG, text=POLICY):
    write(folder, "m.csv", matrix)
    return write(folder, "p.toml", text.replace("FILE", "m.csv"))


def test_york_is_the_default():
    result = housetick("viability", *WORKED, "--homes", 45, "--json").json
    assert (result["target_pct"], result["outside_matrix"], result["homes_owed"]["homes"]) == (30, False, 14)
    assert "the target is 30%" in housetick("viability", *WORKED).out


@pytest.mark.parametrize("matrix", [LONG, GRIDS, FRACTIONS], ids=["long", "grids", "fractions"])
def test_a_matrix_is_imported_in_any_form(tmp_path, matrix):
    imported = policy_in(policy(tmp_path, matrix), name=None).policy.matrix
    assert (imported.axes, imported.targets) == (((0, 10), (0, 5), (0, 20)), (20, 18, 15, 13, 30, 28, 25, 23))


@pytest.mark.parametrize(
    ("matrix", "text", "cause"),
    [
        (LONG.replace("10,5,20,23\n", ""), POLICY, "no target, such as price +10%, cost +5%, land +20%"),
        (LONG + "0,0,0,21\n", POLICY, "line 10: the cell for price +0%, cost +0%, land +0% has another target"),
        (LONG.replace("23", "23.5"), POLICY, 'line 9, column "Target %": "23.5" is not a whole percent'),
        (GRIDS.replace("25%", "tbc"), POLICY, '"tbc" is not a number'),
        ("a,b\n1,2\n", POLICY, "a matrix needs the columns"),
        (LONG, POLICY.replace("title", "titel"), 'titel: there is no such field. Did you mean "title"?'),
        (LONG, POLICY.replace('"a", base = 100', '"a"'), "price: give `base`"),
        (LONG, POLICY.replace('"b", base = 100', '"b", base = 0'), "cost: base must be above zero"),
        (LONG, POLICY + "[broken", "not valid TOML"),
    ],
    ids=range(9),
)
def test_a_bad_policy_is_refused_with_its_place(tmp_path, matrix, text, cause):
    ran = housetick("viability", *WORKED, "--policy", policy(tmp_path, matrix, text))
    assert ran.code == 2
    assert cause in ran.err


@pytest.mark.parametrize("figures", [WITHOUT_LAND, (*WITHOUT_LAND, "--land", 0), (*WITHOUT_LAND, "--land", "nan")])
def test_all_three_figures_are_needed_and_above_zero(figures):
    ran = housetick("viability", *figures)
    assert (ran.code, "--land" in ran.err) == (2, True)


def test_the_workbook_has_both_matrices_and_can_be_imported_again(tmp_path):
    assert housetick("viability", "--workbook", tmp_path / "m.xlsx").code == 0
    book = CalamineWorkbook.from_path(tmp_path / "m.xlsx")
    summary = {tuple(row[:2]): row[2:] for row in book.get_sheet_by_name("Summary").to_python()[3:] if row[0] != ""}
    assert (sum(map(len, summary.values())), summary[10, 0][4]) == (576, 35)  # The paper's paragraph 9.17
    assert book.get_sheet_by_name("Land +20%").to_python()[3 + 16][1 + 19] == 30  # Its worked example
    imported = policy_in(write(tmp_path, "p.toml", POLICY.replace("FILE", "m.xlsx")), name=None).policy.matrix
    assert imported.targets == policy_in(path=None, name=None).policy.matrix.targets


def test_it_says_that_a_page_needs_figures(tmp_path):
    ran = housetick("viability", "--workbook", tmp_path / "m.xlsx", "--page", tmp_path / "r.html")
    assert (ran.code, "r.html is not written" in ran.err) == (0, True)


def test_a_title_stays_text_in_the_workbook_and_on_the_page(tmp_path):
    files = ("--workbook", tmp_path / "m.xlsx", "--page", tmp_path / "r.html")
    assert housetick("viability", *WORKED, "--policy", policy(tmp_path), *files).code == 0
    assert CalamineWorkbook.from_path(tmp_path / "m.xlsx").get_sheet_by_name("Key").to_python()[0][0] == "=1+1 <script>"
    page = (tmp_path / "r.html").read_text()
    assert "=1+1 &lt;script&gt;" in page
    assert "<script>" not in page
    assert "+536.30%" in page


@pytest.mark.parametrize(
    ("module", "libraries"),
    [
        ("live", {"numpy", "polars", "xlsxwriter", "matplotlib", "pandas"}),
        ("from_files", {"xlsxwriter", "matplotlib", "pandas", "numba", "grpc"}),
    ],
)
def test_a_command_does_not_load_slow_libraries_that_it_may_not_need(module, libraries):
    program = f"import sys, housetick.processors.viability.commands.{module}; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert libraries.isdisjoint(loaded)
