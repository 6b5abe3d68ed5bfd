"""Estimating drift, volatility and noise, from simulated homes and from real ones."""

import tomllib

import numpy as np
import pandas as pd
import pytest

import housetick
from tests.support import real
from tests.support.paths import EXAMPLES
from tests.support.system import housetick as run

MONTHS = pd.date_range("2000-01-01", periods=240, freq="MS")
INDEX = pd.DataFrame(
    {"Date": MONTHS, "RegionName": "UK", "AreaCode": "K02000001", "AveragePrice": 1e5 * 1.05 ** (np.arange(240) / 12)}
)


pytestmark = pytest.mark.filterwarnings("ignore::housetick.HousetickWarning")


def sales_of(months, gains, postcode="RG30 1AA", **columns):
    """Return a sale for each cell. A row is a home, and `gains` are the logs of its prices over the index."""
    homes, sales_each = months.shape
    prices = 2e5 * 1.05 ** (months / 12) * np.exp(gains)
    return pd.DataFrame(
        {
            "price": prices.round().ravel(),
            "date": MONTHS[months.ravel()],
            "postcode": postcode,
            "paon": np.repeat(np.arange(homes), sales_each),
            "saon": "",
            "new build": "N",
        }
        | columns
    )


def simulated_sales(*, homes, shortest_months, longest_months, volatility, noise):
    """Each home is sold three times. It drifts by 1% a year."""
    random = np.random.default_rng(1)
    months = np.cumsum(random.integers(shortest_months, longest_months + 1, (homes, 3)), axis=1)
    years = np.diff(months, axis=1, prepend=0) / 12
    steps = (0.01 - volatility**2 / 2) * years + volatility * np.sqrt(years) * random.standard_normal(years.shape)
    return sales_of(months, np.cumsum(steps, axis=1) + noise * random.standard_normal(years.shape))


def test_it_recovers_the_drift_and_volatility_of_simulated_homes():
    sales = simulated_sales(homes=6000, shortest_months=24, longest_months=78, volatility=0.09, noise=0)
    risk = housetick.nneg.estimate(sales, INDEX)
    assert risk.pairs == 2 * 6000
    assert (risk.growth_pct, risk.drift_pct, risk.volatility_pct) == pytest.approx((5, 1, 9), abs=0.15)
    with pytest.raises(housetick.InputError, match="30 are needed"):
        housetick.nneg.estimate(sales.head(9), INDEX)


@pytest.mark.parametrize("shortest_years", [0, 2])
def test_it_tells_noise_from_the_walk_whatever_the_shortest_hold(shortest_years):
    sales = simulated_sales(homes=30_000, shortest_months=1, longest_months=78, volatility=0.06, noise=0.08)
    risk = housetick.nneg.estimate(sales, INDEX, shortest_years=shortest_years)
    fit = risk.with_noise
    assert (fit.drift_pct, fit.volatility_pct, fit.noise_pct) == pytest.approx((1, 6, 8), abs=0.4)
    assert risk.volatility_pct > 8


def in_pairs(years_and_sizes):
    """Return, for each number of years held, 20 homes that gain the size given and 20 that lose it."""
    months = np.repeat([[0, 12 * years] for years, _ in years_and_sizes], 40, axis=0)
    gains = np.concatenate([np.tile([[0, size], [0, -size]], (20, 1)) for _, size in years_and_sizes])
    return sales_of(months, gains)


def test_the_fit_and_the_holding_periods_by_hand():
    # The squared gains are 0.04 after 4 years and 0.09 after 14, on the line 0.02 + 0.005 x years.
    risk = housetick.nneg.estimate(in_pairs([(1, 0.5), (4, 0.2), (14, 0.3)]), INDEX)
    fit = risk.with_noise
    assert (fit.drift_pct, fit.volatility_pct, fit.noise_pct) == pytest.approx((0.25, 100 * 0.005**0.5, 10), abs=1e-3)
    periods = pd.DataFrame(risk.holding_periods)
    assert periods[["from_years", "to_years", "pairs", "fitted_pairs"]].values.tolist() == [
        [1, 2, 40, 0],
        [3, 5, 40, 40],
        [10, 15, 40, 40],
    ]
    sample = (40 / 39) ** 0.5
    np.testing.assert_allclose(periods["deviation_pct"], np.array([50, 20, 30]) * sample, rtol=1e-4)
    np.testing.assert_allclose(periods["yearly_deviation_pct"], np.array([50, 5, 30 / 14]) * sample, rtol=1e-4)
    np.testing.assert_allclose(periods["with_noise_deviation_pct"], [100 * 0.025**0.5, 20, 30], rtol=1e-4)
    walk_variance = (0.04 / 4 + 0.09 / 14) / 2
    np.testing.assert_allclose(
        periods["walk_alone_deviation_pct"], 100 * np.sqrt(walk_variance * np.array([1, 4, 14])), rtol=1e-4
    )


def test_neither_variance_is_ever_negative():
    steep = housetick.nneg.estimate(in_pairs([(4, 0.1), (16, 0.4)]), INDEX).with_noise
    assert (steep.volatility_pct, steep.noise_pct) == pytest.approx((100 * 0.00625**0.5, 0), abs=1e-3)
    with pytest.warns(housetick.HousetickWarning, match="the fit has no walk"):
        falling = housetick.nneg.estimate(in_pairs([(4, 0.4), (16, 0.2)]), INDEX).with_noise
    assert (falling.volatility_pct, falling.noise_pct) == pytest.approx((0, 100 * 0.05**0.5), abs=1e-3)


def test_homes_all_held_as_long_give_a_walk_alone(tmp_path):
    in_pairs([(4, 0.2)]).to_csv(tmp_path / "sales.csv", index=False)
    INDEX.to_csv(tmp_path / "index.csv", index=False)
    ran = run(
        "nneg", "estimate", tmp_path / "sales.csv", "--index", tmp_path / "index.csv", "--chart", tmp_path / "a.svg"
    )
    assert "noise cannot be told from a walk" in ran.err
    assert tomllib.loads(ran.out) == {"growth_pct": 5, "drift_pct": 0.5, "volatility_pct": 10}
    chart = (tmp_path / "a.svg").read_text()
    assert ("Walk alone" in chart, "Walk and noise" in chart) == (True, False)


def test_the_least_busy_outcodes_are_counted_together():
    # RG1 has 5 homes, RG2 has 6, and so on. Each is sold in 2000 and in 2005, and one more is sold only once.
    areas = [
        sales_of(np.tile([0, 60], (4 + area, 1)), np.zeros((4 + area, 2)), postcode=f"RG{area} 1AA")
        for area in range(1, 9)
    ]
    sold_once = sales_of(np.array([[0]]), np.zeros((1, 1)), postcode="RG8 9ZZ")
    groups = pd.DataFrame(housetick.nneg.estimate(pd.concat([*areas, sold_once]), INDEX).repeat_sales)
    in_2000 = groups[groups["group"] == "2000-2004"]
    assert dict(zip(in_2000["area"], in_2000["sales"], strict=True)) == {
        **{f"RG{area}": 4 + area for area in range(3, 9)},
        "other": 11,
        "all": 68,
    }
    assert set(in_2000["mean_price"]) == {200_000}


def test_a_tenure_that_is_not_known_is_counted_as_such():
    sales = in_pairs([(4, 0.2)]).assign(tenure=["F", "Leasehold", "U", None] * 20)
    groups = housetick.nneg.estimate(sales, INDEX).repeat_sales
    counts = {group.group: group.sales for group in groups if group.area == "all" and "tenure" in group.group}
    assert counts == {"tenure: freehold": 20, "tenure: leasehold": 20, "tenure: unknown": 40}


def test_real_homes_wander_about_as_much_as_the_papers(data):
    files = [f"--index={data / name}" for name in real.MARKET_2023]
    risk = run("nneg", "estimate", *(data / "uk/ppd").glob("*.csv"), *files, "--json").json
    assert risk["volatility_pct"] == pytest.approx(7.68, abs=2)
    assert risk["drift_pct"] == pytest.approx(0.4, abs=0.6)


def test_on_real_homes_noise_and_a_walk_follow_every_hold_and_give_the_examples_figures(data):
    files = [f"--index={data / name}" for name in real.MARKET_2023]
    command = ("nneg", "estimate", *(data / "uk/ppd").glob("*.csv"), *files)
    fitted = [period for period in run(*command, "--json").json["holding_periods"] if period["fitted_pairs"]]
    assert len(fitted) == 7
    assert all(abs(period["with_noise_deviation_pct"] - period["deviation_pct"]) < 1.5 for period in fitted)
    assert fitted[-1]["walk_alone_deviation_pct"] > 1.4 * fitted[-1]["deviation_pct"]

    shipped = tomllib.loads((EXAMPLES / "index-linked.toml").read_text())["basis"]["index-linked"]["index_linked"]
    printed = tomllib.loads(run(*command).out)
    keys = ("drift_pct", "volatility_pct", "noise_pct")
    assert [printed[key] for key in keys] == [shipped[key] for key in keys]


def test_the_tables_of_repeat_sales_agree_with_pandas(data):
    columns = {
        1: "price",
        2: "date",
        3: "postcode",
        4: "type",
        5: "new",
        6: "tenure",
        7: "paon",
        8: "saon",
        14: "class",
    }
    sales = pd.read_csv(data / "uk/ppd/pp-RG31.csv", header=None)[list(columns)].rename(columns=columns)
    sales = sales[(sales["class"] == "A") & (sales["date"] < "2023-02")]
    sales = sales[sales.duplicated(["postcode", "paon", "saon"], keep=False)]
    risk = housetick.nneg.estimate(data / "uk/ppd/pp-RG31.csv", [data / name for name in real.INDEX_2023])
    ours = {group.group: (group.sales, group.mean_price) for group in risk.repeat_sales if group.area == "RG31"}
    for name, chosen in {
        "all": sales,
        "type: terraced": sales[sales["type"] == "T"],
        "tenure: leasehold": sales[sales["tenure"] == "L"],
        "new": sales[sales["new"] == "Y"],
        "2005-2009": sales[sales["date"].between("2005", "2010")],
    }.items():
        assert ours[name] == pytest.approx((len(chosen), chosen["price"].mean()))
