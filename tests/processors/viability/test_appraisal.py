"""A benchmark site's appraisal, against sums done by hand, in each form in which it is shown."""

import json
import re

import pandas as pd
import pytest
import tomli_w
from bs4 import BeautifulSoup
from hypothesis import given, settings
from hypothesis import strategies as st
from python_calamine import CalamineWorkbook

from housetick import viability
from housetick.contracts.records import from_json, to_json, to_json_fields
from housetick.market.market import Market
from housetick.processors.viability.model.policy import Policy
from housetick.processors.viability.operations import TypedFigures, assess_figures, policy_in
from housetick.processors.viability.reports.appraisal_table import why_there_is_none
from tests.support.markets import write
from tests.support.paths import EXAMPLES
from tests.support.system import housetick

pytestmark = pytest.mark.filterwarnings("ignore::housetick.HousetickWarning")

EXAMPLE = EXAMPLES / "benchmark-site.toml"
EXAMPLE_POLICY = policy_in(EXAMPLE, name=None).policy
SMALL_SITE = {
    "hectares": 0.5,
    "homes": 10,
    "floor_area_m2": 100,
    "sale_price_per_m2": 3000,
    "affordable_price_per_m2": 1000,
    "build_cost_per_m2": 1000,
    "fees_pct": 10,
    "contributions_per_home": 10_000,
    "selling_costs_pct": 5,
    "profit_pct": 15,
    "affordable_profit_pct": 5,
    "finance_rate_pct": 10,
    "build_years": 2,
    "land_purchase_costs_pct": 25,
    "alternative_use_value_per_ha": 500_000,
    "landowner_premium_pct": 20,
    "landowner_premium_per_ha": 200_000,
}
SMALL_POLICY = {
    "price": {"series": "a", "base": 100},
    "cost": {"series": "b", "base": 100},
    "land": {"series": "c", "base": 100},
    "matrix": {"base_target_pct": 20, "site": SMALL_SITE},
}
FIGURES = {"price": 120.8, "cost": 110, "land": 150}

# A pound of land takes 1.25 x 1.1 x 1.1 = 1.5125 of surplus: 0.25 to buy it, and 0.2625 of interest.
# As stated, the surplus is 790,000, which buys 522,314.05 of land.
# To be just viable it must be 400,000 x 1.5125 = 605,000. That is 185,000 less, and the developer keeps 80% of market
# sales, so they fall by 231,250, to 2,168,750.
# The figures' cell is prices +20%, costs +10% and land +40%, where the axis ends. With no affordable homes the surplus
# is 2,602,500 - 1,441,000, and the threshold takes 520,000 x 1.5125 = 786,500. That leaves 375,000, and making every
# home affordable would cost 2,602,500 - 950,000. So the tipping point is 22.69%, and the target is 23%.
# At 23%, the cell has a surplus of 781,425, which buys 516,644.63 of land.
# The figures themselves have 2,017,284.50 + 218,500 - 1,441,000 = 794,784.50, which buys 525,477.36.
BY_HAND = {
    "market_sales": (2_400_000, 2_168_750, 2_504_906, 2_521_606),
    "affordable_sales": (200_000, 200_000, 230_000, 230_000),
    "gross_development_value": (2_600_000, 2_368_750, 2_734_906, 2_751_606),
    "build_costs": (-1_000_000, -1_000_000, -1_100_000, -1_100_000),
    "fees": (-100_000, -100_000, -110_000, -110_000),
    "contributions": (-100_000, -100_000, -100_000, -100_000),
    "interest_on_outlay": (-120_000, -120_000, -131_000, -131_000),
    "selling_costs": (-120_000, -108_438, -125_245, -126_080),
    "market_profit": (-360_000, -325_313, -375_736, -378_241),
    "affordable_profit": (-10_000, -10_000, -11_500, -11_500),
    "land_purchase_costs": (-130_579, -100_000, -129_161, -131_369),
    "interest_on_land": (-137_107, -105_000, -135_619, -137_938),
    "rounding": (0, 1, 0, -1),
    "residual_land_value": (522_314, 400_000, 516_645, 525_477),
    "alternative_use_value": (250_000, 250_000, 350_000, 375_000),
    "landowner_premium": (150_000, 150_000, 170_000, 175_000),
    "threshold_land_value": (400_000, 400_000, 520_000, 550_000),
    "headroom": (122_314, 0, -3_355, -24_523),
}


def valuations(appraisal):
    return [appraisal.as_stated, appraisal.scaled, appraisal.at_cell, appraisal.at_figures]


def assert_adds_up(lines):
    """The lines are one column of figures, in the order of BY_HAND."""
    market, affordable, gross, *costs, residual, other_use, premium, threshold, headroom = lines
    assert (market + affordable, gross + sum(costs)) == (gross, residual)
    assert (other_use + premium, residual - threshold) == (threshold, headroom)


def test_a_small_site_appraised_by_hand():
    result = viability.target(**FIGURES, policy=SMALL_POLICY)
    columns = valuations(result.appraisal)
    assert {line: tuple(getattr(column, line) for column in columns) for line in BY_HAND} == BY_HAND
    assert [column.affordable_pct for column in columns] == [20, 20, result.target_pct, 23]
    assert result.appraisal.price_scaling_pct == pytest.approx(-100 * 231_250 / 2_400_000)
    tipping_points = [475_000 / 1_450_000, 0.2, 375_000 / 1_652_500, 346_975 / 1_669_850]
    assert [column.tipping_point_pct / 100 for column in columns] == pytest.approx(tipping_points)


@pytest.mark.parametrize(("follows", "price_per_m2"), [("price", 1200), ("cost", 1100)])
def test_the_price_of_affordable_homes_can_follow_an_index(follows, price_per_m2):
    matrix = {"base_target_pct": 20, "site": SMALL_SITE | {"affordable_price_follows": follows}}
    result = viability.target(**FIGURES, policy=SMALL_POLICY | {"matrix": matrix})
    assert result.appraisal.at_cell.affordable_sales == 10 * result.target_pct * price_per_m2


def test_a_site_that_makes_a_loss_buys_no_land_and_has_no_tipping_point():
    # Net sales are 2,168,750 x 0.8 = 1,735,000, and the outlay with its interest is 1,750,000 x 1.1.
    at_cell = viability.target(price=80, cost=150, land=100, policy=SMALL_POLICY).appraisal.at_cell
    assert (at_cell.affordable_pct, at_cell.residual_land_value, at_cell.tipping_point_pct) == (0, -190_000, None)
    assert (at_cell.land_purchase_costs, at_cell.interest_on_land) == (0, 0)


@settings(deadline=None)
@given(st.floats(300, 1200), st.floats(200, 500), st.floats(300_000, 1_000_000))
def test_the_lines_add_up_and_the_cells_tipping_point_rounds_to_the_target(price, cost, land):
    assessed = assess_figures(EXAMPLE_POLICY, typed=TypedFigures(price=price, cost=cost, land=land), market=Market())
    for column in valuations(assessed.appraisal):
        assert_adds_up([getattr(column, line) for line in BY_HAND])
        assert abs(column.rounding) <= 7  # Fourteen figures are rounded, each by up to half a pound.
    assert abs(min(assessed.appraisal.at_cell.tipping_point_pct or 0, 60) - assessed.target_pct) <= 0.5


def test_history_follows_the_residual_and_the_threshold():
    rows = [("a", "2020-01", 100), ("b", "2020-01", 100), ("c", "2020-02", 100)]
    rows += [("a", "2020-03", 120.8), ("b", "2020-03", 110), ("c", "2020-03", 150)]
    figures = pd.DataFrame(rows, columns=["series", "period", "value"])
    months = viability.history(figures, first_month="2020-01", policy=SMALL_POLICY)
    values = months[["residual_land_value", "threshold_land_value"]]
    assert values.loc["2020-01"].isna().all()
    assert values.loc["2020-02":"2020-03"].to_numpy().tolist() == [[400_000, 400_000], [525_477, 550_000]]


def test_a_policy_that_was_stored_without_its_site_keeps_its_targets():
    stored = json.loads(to_json(EXAMPLE_POLICY))
    del stored["site"], stored["matrix_note"]
    typed = TypedFigures(price=542, cost=287.3, land=600_000)
    assessed = assess_figures(from_json(Policy, json.dumps(stored)), typed=typed, market=Market())
    assert (assessed.target_pct, assessed.cell_source, assessed.appraisal) == (25, "appraised", None)
    assert "Apply its file again" in why_there_is_none(assessed.cell_source)


def policy_file(folder, **matrix):
    keys = SMALL_POLICY | {"matrix": matrix or SMALL_POLICY["matrix"]}
    return write(folder, "p.toml", tomli_w.dumps({"policy": {"p": keys}}))


def run(*options, price, cost, land):
    ran = housetick("viability", "--price", price, "--cost", cost, "--land", land, *options)
    assert ran.code == 0, ran.err
    return ran


def money_lines(rows):
    """Return the figures of the rows from market sales to the headroom, as numbers."""
    first = [row[0] for row in rows].index("Market sales")
    shown = rows[first : first + len(BY_HAND)]
    return [tuple(float(str(cell).replace(",", "")) for cell in row[1:]) for row in shown]


def test_the_terminal_the_workbook_and_the_page_show_the_lines_done_by_hand(tmp_path):
    files = ("--workbook", tmp_path / "m.xlsx", "--page", tmp_path / "r.html")
    printed = run("--policy", policy_file(tmp_path), *files, **FIGURES).out
    page = BeautifulSoup((tmp_path / "r.html").read_text(), "html.parser")
    forms = [
        [re.split(r" {2,}", line.strip()) for line in printed.splitlines()],
        CalamineWorkbook.from_path(tmp_path / "m.xlsx").get_sheet_by_name("Appraisal").to_python(),
        [[cell.text for cell in row.select("th, td")] for row in page.select(".appraisal tr")],
    ]
    for rows in forms:
        lines = money_lines(rows)
        assert lines == list(BY_HAND.values())
        for column in zip(*lines, strict=True):
            assert_adds_up(column)
        assert "Landowner's premium, 20% and £200,000 a ha" in [row[0] for row in rows]
    for text in (printed, str(forms[1]), page.text):
        assert "changed by -9.64%, from £3,000.00 to £2,710.94 a m²" in text
        assert "22.69%, which rounds to the target of 23%. Rounding up leaves the residual £3,355 short." in text


def test_the_commands_json_has_the_functions_appraisal(tmp_path):
    printed = run("--policy", policy_file(tmp_path), "--json", **FIGURES).json
    assert printed["appraisal"] == to_json_fields(viability.target(**FIGURES, policy=SMALL_POLICY).appraisal)


@pytest.mark.parametrize(
    ("figures", "said"),
    [
        # (3,470,000 - 1,078,000 - 605,000) / (3,470,000 - 950,000) is 70.91%.
        ({"price": 160, "cost": 80, "land": 100}, "the tipping point is 70.91%, and the target is capped at 60%."),
        ({"price": 80, "cost": 150, "land": 100}, "not viable even with no affordable homes, so the target is 0%."),
    ],
    ids=["cap", "floor"],
)
def test_a_target_that_is_not_the_tipping_point_is_explained(tmp_path, figures, said):
    assert said in run("--policy", policy_file(tmp_path), "--workbook", tmp_path / "m.xlsx", **figures).out


def test_a_cell_from_a_file_is_not_said_to_come_from_the_appraisal(tmp_path):
    write(tmp_path, "m.csv", "price,cost,land,target\n20,10,40,24\n")
    printed = run("--policy", policy_file(tmp_path, file="m.csv", **SMALL_POLICY["matrix"]), **FIGURES).out
    assert "The target of 24% is from the matrix's file, so the appraisal is only a check on it." in printed


@pytest.mark.parametrize("figures", [(), ("--price", 120.8, "--cost", 110, "--land", 150)], ids=["base", "figures"])
def test_a_workbook_with_an_appraisal_can_be_imported_again_and_then_has_none(tmp_path, figures):
    assert (
        housetick("viability", "--policy", policy_file(tmp_path), "--workbook", tmp_path / "m.xlsx", *figures).code == 0
    )
    sheet = CalamineWorkbook.from_path(tmp_path / "m.xlsx").get_sheet_by_name("Appraisal").to_python()
    assert money_lines([row[:3] for row in sheet]) == [line[:2] for line in BY_HAND.values()]
    imported = policy_file(tmp_path, file="m.xlsx")
    assert list(viability.matrix(imported).target_pct) == list(viability.matrix(SMALL_POLICY).target_pct)
    assert (
        "There is no appraisal: an imported matrix has no benchmark site." in run("--policy", imported, **FIGURES).out
    )


@pytest.mark.parametrize(("price", "reason"), [(542, "prints the target"), (700, "a fitted formula")])
def test_york_has_no_appraisal_and_every_form_says_so(tmp_path, price, reason):
    figures = {"price": price, "cost": 287.3, "land": 600_000}
    printed = run("--workbook", tmp_path / "m.xlsx", "--page", tmp_path / "r.html", **figures).out
    book = CalamineWorkbook.from_path(tmp_path / "m.xlsx")
    for text in (printed, str(book.get_sheet_by_name("Key").to_python()), (tmp_path / "r.html").read_text()):
        assert re.search(f"There is no appraisal: .*{reason}", text)
        assert "Residual land value" not in text
    assert "Appraisal" not in book.sheet_names
    assert viability.target(**figures).appraisal is None


def test_the_example_site_is_scaled_as_yorks_was_and_gives_the_worked_example():
    result = viability.target(price=636.3, cost=324.1, land=725_000, policy=EXAMPLE)
    assert 30 < result.appraisal.as_stated.tipping_point_pct < 40  # The paper's paragraph 9.10
    assert result.appraisal.scaled.tipping_point_pct == pytest.approx(25)
    assert (result.target_pct, "synthetic" in result.matrix_note) == (30, True)
