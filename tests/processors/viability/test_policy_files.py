"""A policy's base agrees with its matrix, and nothing in a policy or a matrix file is passed over in silence."""

import io
import shutil
from dataclasses import replace
from itertools import product

import pytest
import xlsxwriter

from housetick.contracts.errors import InputError
from housetick.contracts.records import to_json
from housetick.processors.viability.operations import policy_in
from housetick.processors.viability.readers.matrix_file import read_cells
from housetick.processors.viability.readers.policy_file import YORK
from housetick.readers.tables import open_bytes
from housetick.streaming.journal.definitions import define
from housetick.streaming.journal.journal import Journal
from tests.support.markets import write
from tests.support.paths import EXAMPLES
from tests.support.system import housetick

AT_BASE = ("--price", 542, "--cost", 287.3, "--land", 600_000)
PRINTED = YORK.with_name("york-printed.csv").read_text()
EXAMPLE = (EXAMPLES / "york-open-data.toml").read_text()
POLICY = """
[policy.p]
price = { series = "a", base = 542 }
cost = { series = "b", base = 287.3 }
land = { series = "c", base = 600000 }
"""
LONG = "price,cost,land,target\n" + "".join(
    f"{price},{cost},{land},{20 + price - cost - land // 10}\n"
    for price, cost, land in product((0, 10), (0, 5), (0, 20))
)
BASE_GRID = "Land 0%\ncost \\ price,0,10\n0,20,30\n5,15,25\n"


def york(folder, *, base_target_pct, printed=PRINTED):
    write(folder, "york-printed.csv", printed)
    text = YORK.read_text().replace("base_target_pct = 25", f"base_target_pct = {base_target_pct}")
    return write(folder, "policy.toml", text)


def with_keys(folder, keys, matrix=LONG):
    write(folder, "m.csv", matrix)
    return housetick("viability", *AT_BASE, "--policy", write(folder, "policy.toml", POLICY + keys))


def read(content):
    notes = []
    content = content.encode() if isinstance(content, str) else content
    return read_cells(open_bytes(content, "matrix"), notes.append), "\n".join(notes)


def test_york_with_another_base_is_refused_in_every_door(system, tmp_path):
    policy = york(tmp_path, base_target_pct=30)
    for arguments in (("viability", *AT_BASE, "--policy", policy), ("check", policy), ("apply", policy)):
        ran = system.run(*arguments)
        assert ran.code == 2
        assert "base_target_pct is 30, but the matrix gives 25% when no index has moved" in ran.out + ran.err


def test_york_as_it_ships_needs_no_note():
    assert housetick("viability", *AT_BASE).err == ""


def test_a_base_that_the_cells_around_it_contradict_is_refused(tmp_path):
    without_base = PRINTED.replace("\n0,0,0,25,table 9.2", "")
    assert policy_in(york(tmp_path, base_target_pct=25, printed=without_base), name=None)
    for wrong in (20, 30):
        with pytest.raises(InputError, match=f"base_target_pct is {wrong}, but the file gives"):
            policy_in(york(tmp_path, base_target_pct=wrong, printed=without_base), name=None)


def test_a_base_is_checked_against_a_whole_file(tmp_path):
    assert "the target is 20%" in with_keys(tmp_path, 'matrix = { file = "m.csv", base_target_pct = 20 }').out
    ran = with_keys(tmp_path, 'matrix = { file = "m.csv", base_target_pct = 30 }')
    assert (ran.code, "the matrix gives 20%" in ran.err) == (2, True)


def test_a_site_that_cannot_give_its_base_is_refused(tmp_path):
    dear_affordable_homes = EXAMPLE.replace("affordable_price_per_m2 = 935", "affordable_price_per_m2 = 3000")
    with pytest.raises(InputError, match="base_target_pct is 25, but the matrix gives"):
        policy_in(write(tmp_path, "policy.toml", dear_affordable_homes), name=None)


@pytest.mark.parametrize(
    ("written", "mistake", "refusal"),
    [
        ("hectares = 1", "hectares = 0", "matrix.site.hectares: Input should be greater than 0."),
        ("fees_pct = 8", "fees_pct = -1", "matrix.site.fees_pct: Input should be greater than or equal to 0."),
        ("fees_pct = 8", "fees_pct = inf", "matrix.site.fees_pct: Input should be a finite number."),
        ("build_years = 1.5", "build_years = 1000", "matrix.site.build_years: Input should be less than 1000."),
        ("finance_rate_pct = 6", "finance_rate_pct = 100", "finance_rate_pct: Input should be less than 100."),
        ("profit_pct = 20", "profit_pct = 97", "profit_pct and selling_costs_pct must add up to less than 100."),
        ("sale_price_per_m2 = 2460", "sale_price_per_m2 = 1e-300", "sales are next to nothing"),
    ],
)
def test_a_site_that_cannot_be_appraised_is_refused(tmp_path, written, mistake, refusal):
    policy = write(tmp_path, "policy.toml", EXAMPLE.replace(written, mistake))
    ran = housetick("viability", *AT_BASE, "--policy", policy)
    assert ran.code == 2
    assert refusal in ran.err


def test_a_generated_matrix_takes_any_base(tmp_path):
    ran = with_keys(
        tmp_path, "matrix = { base_target_pct = 30, fit = { cost = 0.75, land = 0.05, affordable = 0.46 } }"
    )
    assert ("the target is 30%" in ran.out, ran.err) == (True, "")


def test_such_a_policy_that_is_already_in_a_journal_still_opens(system):
    """Its printed base cell is 25%, among cells that were generated for a higher base."""
    policy = policy_in(path=None, name=None).policy
    printed = set(policy.matrix.from_file)
    targets = [target if offset in printed else target + 5 for offset, target in enumerate(policy.matrix.targets)]
    stored = replace(policy, matrix=replace(policy.matrix, targets=tuple(targets)))
    system.on_bus(lambda bus: define(Journal(bus), {("policy", "old"): to_json(stored)}))
    system.start("gateway+viability")
    assert system.run("get", "target", "old", "--json").json["adopted_pct"] == 25


FIT = "base_target_pct = 20, fit = { cost = 0.75, land = 0.05, affordable = 0.46 }"


@pytest.mark.parametrize(
    ("keys", "note"),
    [
        ('matrix = { file = "m.csv", cap_pct = 25 }', "matrix.cap_pct has no effect on the file's cells"),
        ('matrix = { file = "m.csv", price = { low_pct = 0, high_pct = 10, step_pct = 2 } }', "matrix.price has no"),
        (f'matrix = {{ file_is = "printed", {FIT} }}', "matrix.file_is has no effect"),
        ('matrix.file = "m.csv"\nreview = { dates = [2030-01-01], every_months = 6 }', "review.every_months has no"),
    ],
)
def test_a_key_with_no_effect_is_named(tmp_path, keys, note):
    ran = with_keys(tmp_path, keys)
    assert (ran.code, f"policy.p: {note}" in ran.err) == (0, True)


def test_a_file_that_is_far_from_what_fills_its_gaps_is_questioned(tmp_path):
    # With prices up 10%, the fit gives (0.1 + 0.2 x 0.54) / 0.64 = 32.5%.
    ran = with_keys(tmp_path, f'matrix = {{ file = "m.csv", {FIT} }}', "price,cost,land,target\n10,0,0,22\n")
    assert "the file gives 22%, and the site or fit that fills its gaps gives 33%" in ran.err


@pytest.mark.parametrize("title", ["Land -10%", "Land \u201310%", "Land value down 10%", "Land 10% lower"])
def test_a_fall_in_land_value_is_a_fall_however_it_is_written(title):
    cells, notes = read(f"{BASE_GRID}\n{title}\ncost \\ price,0,10\n0,21,31\n5,16,26\n")
    assert (cells[10, 5, -10], notes) == (26, "")


def test_a_dash_that_may_be_a_minus_sign_is_refused():
    with pytest.raises(InputError, match=r"line 1: .* may or may not be a minus sign"):
        read(BASE_GRID.replace("Land 0%", "Land value - 10%"))


@pytest.mark.parametrize("corner", ["House price \\ Build cost", "Costs across; prices down"])
def test_a_corner_says_which_way_a_grid_runs(corner):
    cells, notes = read(f"Land 0%\n{corner},0,5\n0,20,15\n10,30,25\n")
    assert (cells[10, 0, 0], cells[0, 5, 0], notes) == (30, 15, "")


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("Land 0%\n,0,5\n0,20,15\n10,30,25\n", "its targets move the wrong way with price"),
        ("Base case\n,0,10\n0,20,30\n" + BASE_GRID.replace("Land 0%", "Land +10%"), "lines 2, 3 are in no grid"),
        ("Land 0%\n,0,10,20 or more\n0,20,30,40\n5,15,25,35\n", "lines 3, 4 are in no grid"),
        ("price,cost,land,target,zone\n0,0,0,20,urban\n", 'these columns are not used: "zone"'),
        ("price,cost,land,target\n0,0,0,20\n0.5,0,0,21\n", 'column "price": read as fractions'),
        (LONG + "Note: add five points on greenfield sites\n", "is taken for a note or total"),
    ],
    ids=range(6),
)
def test_what_is_left_out_or_doubtful_is_named(text, note):
    assert note in read(text)[1]


def test_fractions_may_pass_one():
    cells, _ = read("price,cost,land,target\n0,0,0,0.2\n0.6,0,0,0.5\n1.2,0,0,0.6\n")
    assert cells == {(0, 0, 0): 20, (60, 0, 0): 50, (120, 0, 0): 60}


def test_each_sheet_is_used_or_named():
    sheets = {
        "Rows": "price,cost,land,target\n0,0,20,18",
        "Grid": BASE_GRID,
        "Rural": ",0,10\n0,35,45",
    }
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"strings_to_numbers": True}) as book:
        for title, text in sheets.items():
            sheet = book.add_worksheet(title)
            for row_number, line in enumerate(text.splitlines()):
                sheet.write_row(row_number, 0, line.split(","))
    cells, notes = read(content.getvalue())
    assert (cells[0, 0, 20], cells[10, 5, 0]) == (18, 25)
    assert notes == 'matrix: these sheets hold figures and are not used: "Rural".'


def test_a_base_that_no_index_could_have_is_refused(tmp_path):
    shutil.copy(YORK.with_name("york-printed.csv"), tmp_path)
    policy = write(tmp_path, "tiny.toml", YORK.read_text().replace("base = 287.3", "base = 1e-308"))
    ran = housetick("viability", "--policy", policy, "--price", 542, "--cost", 300, "--land", 600_000, "--json")
    assert (ran.code, "cost.base is 1e-308, and must be from" in ran.err) == (2, True)
