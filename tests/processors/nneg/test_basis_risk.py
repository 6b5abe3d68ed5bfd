"""Estimating drift and volatility, from simulated homes and from real ones."""

import numpy as np
import pandas as pd
import pytest

import housetick
from tests.support import real
from tests.support.system import housetick as run

MONTHS = pd.date_range("2000-01-01", periods=240, freq="MS")
INDEX = pd.DataFrame(
    {"Date": MONTHS, "RegionName": "UK", "AreaCode": "K02000001", "AveragePrice": 1e5 * 1.05 ** (np.arange(240) / 12)}
)


def test_it_recovers_the_drift_and_volatility_of_simulated_homes():
    random = np.random.default_rng(1)
    homes = 6000
    months = np.cumsum(random.integers(24, 79, (homes, 3)), axis=1)
    years = np.diff(months, axis=1, prepend=0) / 12
    drift = 0.01
    volatility = 0.09
    steps = (drift - volatility**2 / 2) * years + volatility * np.sqrt(years) * random.standard_normal(years.shape)
    wander = np.cumsum(steps, axis=1)
    sales = pd.DataFrame(
        {
            "price": (2e5 * 1.05 ** (months / 12) * np.exp(wander)).round().ravel(),
            "date": MONTHS[months.ravel()],
            "postcode": "RG30 1AA",
            "paon": np.repeat(np.arange(homes), 3),
            "saon": "",
            "new build": "N",
        }
    )
    risk = housetick.nneg.estimate(sales, INDEX)
    assert risk.pairs == 2 * homes
    assert (risk.growth_pct, risk.drift_pct, risk.volatility_pct) == pytest.approx((5, 1, 9), abs=0.15)
    with pytest.raises(housetick.InputError, match="30 are needed"):
        housetick.nneg.estimate(sales.head(9), INDEX)


def test_real_homes_wander_about_as_much_as_the_papers(data):
    files = [f"--index={data / name}" for name in real.MARKET_2023]
    risk = run("nneg", "estimate", *(data / "uk/ppd").glob("*.csv"), *files, "--json").json
    assert risk["volatility_pct"] == pytest.approx(7.68, abs=2)
    assert risk["drift_pct"] == pytest.approx(0.4, abs=0.6)
