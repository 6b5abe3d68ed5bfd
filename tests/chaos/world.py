"""A made-up market and book, and what they come to, in plain pandas."""

import numpy as np
import pandas as pd

from tests.support.markets import figures, offer

REGIONS = {"E12000007": "SW19 3AA", "W92000004": "CF10 1AA", "S92000003": "EH1 1AA"}
FIRST_MONTH = pd.Period("2000-01", "M")
WRONG_MONTH = "2000-04"
LIMIT = '[limit.high]\nkind = "above_ltv"\nltv_pct = 80\namber_pct = 30\nred_pct = 45\nhysteresis_pct = 2\n'


def release(seed, number):
    """The first is a year of history. Each later one has a new month, and revises the one before."""
    rng = np.random.default_rng([seed, number])
    months = range(12) if number == 0 else (number + 10, number + 11)
    rows = [
        (
            str(FIRST_MONTH + month),
            code,
            round(200_000 * (1 + 0.15 * np.sin(month * 1.3) * (month > 11)) * rng.uniform(0.98, 1.02)),
        )
        for month in months
        for code in REGIONS
    ]
    return pd.DataFrame(rows, columns=["Date", "AreaCode", "AveragePrice"])


def wrong_offer(price):
    """It restates one early month, at which some homes were valued. No right release puts that back."""
    series = [figures(f"ukhpi/{code}/all", [price], start=WRONG_MONTH) for code in REGIONS]
    return offer(*series, source=f"wrong-{price}")


def scaled(book, scale):
    return book.assign(balance=(book.balance * scale).round())


def loans(rng, ids):
    valuations = rng.integers(100_000, 500_000, len(ids))
    return pd.DataFrame(
        {
            "postcode": rng.choice(list(REGIONS.values()), len(ids)),
            "valuation": valuations,
            "valuation_date": [f"2000-{month:02}-01" for month in rng.integers(1, 11, len(ids))],
            "balance": (valuations * rng.uniform(0.4, 1.05, len(ids))).round(),
        },
        index=pd.Index(ids, name="loan_id"),
    )


def valued(book, prices):
    """`prices` has a row for each month, and a column for each region."""
    areas = book.postcode.map({postcode: code for code, postcode in REGIONS.items()})
    then = prices.stack().loc[list(zip(book.valuation_date.str[:7], areas, strict=True))].to_numpy()
    return book.assign(value=(book.valuation * 100 * (prices.iloc[-1][areas].to_numpy() / then)).round() / 100)


def light_after(light, book):
    share = 100 * book.balance[book.balance > 0.8 * book.value].sum() / book.balance.sum()
    if share > (43 if light == "red" else 45):
        return "red"
    return "amber" if share > (30 if light == "green" else 28) else "green"
