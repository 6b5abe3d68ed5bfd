"""`housetick.viability`, against the paper's figures and against the command."""

import tomllib
from datetime import date

import pandas as pd
import pytest

from housetick import HousetickWarning, InputError, viability
from housetick.contracts.records import to_json_fields
from housetick.processors.viability.readers.policy_file import YORK
from tests.support.markets import write
from tests.support.paths import EXAMPLES
from tests.support.system import housetick

pytestmark = pytest.mark.filterwarnings("ignore::housetick.HousetickWarning")

WORKED = {"price": 636.3, "cost": 324.1, "land": 725_000}
CHANGES = ["price_change_pct", "cost_change_pct", "land_change_pct"]
# In York's printed cells, prices at +2% give 28, and at -2% give 22. Its reviews are on 1 April.
FIGURES = pd.DataFrame(
    [
        ("halifax", "2020-01", 542),
        ("halifax", "2020-02", 542),
        ("halifax", "2020-03", 553),
        ("halifax", "2020-04", 531),
        ("bcis", "2020-01", 287.3),
        ("land", "2020-02", 600_000),
    ],
    columns=["series", "period", "value"],
)
FITTED_POLICY = {
    "price": {"series": "halifax", "base": 100},
    "cost": {"series": "bcis", "base": 100},
    "land": {"series": "land", "base": 100},
    "matrix": {"base_target_pct": 20, "fit": {"cost": 0.75, "land": 0.05, "affordable": 0.46}},
}


def as_file(folder, figures, name="figures.csv"):
    return write(folder, name, figures.to_csv(index=False))


def test_the_papers_worked_example():
    result = viability.target(**WORKED, homes=50)
    assert (result.policy, result.target_pct, result.cell_source) == ("york", 30, "printed")
    assert [round(index.change_pct, 1) for index in result.inputs] == [17.4, 12.8, 20.8]
    assert result.homes_owed.homes == 15
    assert viability.target(**WORKED).homes_owed is None


def test_a_target_has_the_commands_fields_in_the_same_order(tmp_path):
    path = as_file(tmp_path, FIGURES)
    printed = housetick("viability", "--index", path, "--cost", 300, "--homes", 45, "--json").json
    returned = to_json_fields(viability.target(index=path, cost=300, homes=45))
    assert list(returned.items()) == list(printed.items())


def test_figures_come_from_frames_and_files_and_a_typed_one_comes_first(tmp_path):
    is_land = FIGURES.series == "land"
    assert viability.target(index=FIGURES).target_pct == 22
    assert viability.target(index=[FIGURES[~is_land], str(as_file(tmp_path, FIGURES[is_land]))]).target_pct == 22
    assert viability.target(index=FIGURES, price=553).target_pct == 28


def test_numbers_may_be_numpys():
    row = pd.Series({"price": 542, "cost": 287, "land": 600_000, "homes": 20})
    assert viability.target(price=row.price, cost=row.cost, land=row.land, homes=row.homes).homes_owed.homes == 5


def test_a_policy_can_be_a_dictionary():
    # With prices up 20%, the fit gives (0.2 + 0.2 x 0.54) / 0.74 = 41.6%.
    result = viability.target(price=120, cost=100, land=100, policy=FITTED_POLICY, name="leeds")
    assert (result.title, result.target_pct, result.cell_source) == ("leeds", 42, "fitted")


def test_a_name_picks_one_of_a_files_policies(tmp_path):
    text = (EXAMPLES / "york-open-data.toml").read_text()
    other = text.replace("york-open-data", "other").replace("base_target_pct = 25", "base_target_pct = 40")
    path = write(tmp_path, "two.toml", text + other)
    assert viability.matrix(path, name="other").set_index(CHANGES).target_pct[0, 0, 0] == 40
    with pytest.raises(InputError, match="it has several"):
        viability.matrix(path)


def test_the_matrix_has_every_cell_and_the_printed_ones_are_the_papers():
    cells = viability.matrix().set_index(CHANGES)
    paper = pd.read_csv(YORK.with_name("york-printed.csv")).set_index(CHANGES)
    assert len(cells) == 41 * 36 * 8
    assert cells.target_pct[cells.cell_source == "printed"].to_dict() == paper.target_pct.to_dict()
    assert cells.target_pct[18, 12, 20] == 30


def test_the_matrix_is_the_one_in_the_commands_workbook(tmp_path):
    assert housetick("viability", "--workbook", tmp_path / "york.xlsx").code == 0
    from_workbook = viability.matrix({**FITTED_POLICY, "matrix": {"file": tmp_path / "york.xlsx"}})
    columns = [*CHANGES, "target_pct"]
    pd.testing.assert_frame_equal(from_workbook[columns], viability.matrix()[columns])


@pytest.mark.parametrize("first_month", ["2020-01", date(2020, 1, 15), pd.Timestamp("2020-01"), pd.Period("2020-01")])
def test_history_has_a_row_for_each_month(first_month):
    months = viability.history(FIGURES, first_month=first_month, homes=100)
    assert list(months.index.astype(str)) == ["2020-01", "2020-02", "2020-03", "2020-04", "2020-05"]
    assert list(months.target_pct) == [pd.NA, 25, 28, 22, 22]
    assert list(months.adopted_pct) == list(months.homes_owed) == [25, 25, 25, 28, 28]
    assert list(months.price) == [542, 542, 553, 531, 531]
    assert list(months.land.isna()) == [True, False, False, False, False]
    assert months.loc["2020-01", "flags"] == ("missing_input",)
    assert months.adopted_on["2020-05"] == pd.Timestamp("2020-04-01")


def test_history_on_real_series_agrees_with_the_command_in_every_month(data, tmp_path):
    land = write(tmp_path, "land.csv", "series,period,value\nyork-land,2014-01,600000\n")
    files = [data / "uk/hpi/Average-prices-2023-01.csv.gz", data / "uk/costs/bulletindataset9.xlsx", land]
    policy = EXAMPLES / "york-open-data.toml"
    options = [f"--index={file}" for file in files]
    printed = housetick("viability", "--policy", policy, *options, "--from", "2014-01", "--json").json

    keys = tomllib.loads(policy.read_text())["policy"]["york-open-data"]
    months = viability.history(files, first_month="2014-01", policy=keys)
    assert len(months) == 11 * 12 + 1
    for month, row in months.iterrows():
        changes_so_far = [change for change in printed["history"] if (change["day"] or "") <= f"{month}-31"]
        latest = {change["kind"]: change["new_target_pct"] for change in changes_so_far}
        assert (row.target_pct, row.adopted_pct) == (latest["indicative"], latest["adopted"])


@pytest.mark.parametrize(
    ("keywords", "refusal"),
    [
        ({"land": None}, 'The land index: "land" has not been published.'),
        ({"land": 0}, "land 0: an index must be above zero, and finite."),
        ({"price": float("nan")}, "price nan: an index must be above zero, and finite."),
        ({"cost": "dear"}, "cost: Input should be a valid number"),
        ({"homes": 0}, "homes: Input should be greater than or equal to 1."),
        ({"homes": 2.5}, "homes: Input should be a valid integer"),
        ({"policy": "absent.toml"}, "absent.toml: cannot be read"),
        (
            {"policy": {**FITTED_POLICY, "titel": ""}},
            '^policy.given: titel: there is no such field. Did you mean "title"',
        ),
        ({"index": "absent.csv"}, "absent.csv"),
    ],
)
def test_bad_input_for_a_target_is_refused(keywords, refusal):
    with pytest.raises(InputError, match=refusal):
        viability.target(**WORKED | keywords)


def test_bad_input_for_a_history_is_refused():
    with pytest.raises(InputError, match="is not a month"):
        viability.history(FIGURES, first_month="2020")
    with pytest.raises(InputError, match='There is no series "land"'):
        viability.history(FIGURES[FIGURES.series != "land"], first_month="2020-01")


@pytest.mark.parametrize(
    ("function", "keywords"),
    [
        (viability.target, WORKED),
        (viability.history, {"index": FIGURES, "first_month": "2020-01"}),
        (viability.matrix, {}),
    ],
    ids=["target", "history", "matrix"],
)
def test_a_note_is_a_warning_that_points_to_the_callers_line(function, keywords):
    policy = {**FITTED_POLICY, "review": {"dates": [date(2030, 1, 1)], "every_months": 6}}
    with pytest.warns(HousetickWarning, match="every_months has no effect") as caught:
        function(policy=policy, **keywords)
    assert {warning.filename for warning in caught} == {__file__}


def test_the_advice_to_accept_a_doubtful_file_can_be_followed_through_both_doors(tmp_path):
    slip = pd.DataFrame({"series": ["halifax"], "period": ["2020-05"], "value": [5310]})
    files = [as_file(tmp_path, FIGURES), as_file(tmp_path, slip, name="slip.csv")]
    options = [f"--index={file}" for file in files]
    assert "--accept-doubtful" in housetick("viability", *options).err
    assert housetick("viability", *options, "--accept-doubtful", "--json").json["outside_matrix"]
    assert housetick("viability", *options, "--accept-doubtful", "--from", "2020-01").code == 0

    with pytest.raises(InputError, match="looks wrong"):
        viability.target(index=files)
    assert viability.target(index=files, accept_doubtful=True).outside_matrix
    assert viability.history(files, first_month="2020-01", accept_doubtful=True).outside_matrix.iloc[-1]
