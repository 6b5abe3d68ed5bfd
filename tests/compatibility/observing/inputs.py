"""The made-up files that the observed commands and functions are run on.

They are chosen so that lists in the output have entries and optional parts are present, since only then do their keys
show. They do not come from examples/, which is free to change.
"""

import random
from datetime import date, timedelta

_AREAS = {"E12000007": "London", "W92000004": "Wales", "K04000001": "England and Wales", "K02000001": "United Kingdom"}
_MONTHS = [f"{year}-{month:02}" for year in range(2010, 2020) for month in range(1, 13)]
_FIRST_PRICE = 200_000
_MONTHLY_GROWTH = 1.003

_BOOK = """\
loan_id,postcode,property_type,valuation,valuation_date,balance
A,SW19 3AA,flat,200000,2012-01-15,100000
B,CF10 1AA,terraced,100000,2018-01-20,110000
C,E1 6AN,detached,440000,2019-02-01,400000
older-than-the-index,E1 6AN,flat,50000,1999-02-01,10000
"""
_EQUITY_RELEASE = """\
loan_id,postcode,property_type,valuation,valuation_date,balance,balance_date,rate_pct,age_1,sex_1
A,SW19 3AA,terraced,500000,2012-06-15,190000,2019-06-30,5.9,75,male
older-than-the-index,SW19 3AA,flat,100000,1999-06-15,50000,2019-06-30,5.9,80,female
"""
_DESK = """\
[portfolio.main]
calibration = "bands"

[calibration.bands]
pairs = 100
level = 1
new_build = 1
widening = 0.25
quantiles = [-0.24, -0.08, 0.08, 0.24]

[scenario.fall]
path_pct = [-20, -10]
shocks = [{ region = "London", shock_pct = -30 }]
default_pct = 2
weight_pct = 100

[limit.high]
kind = "negative_equity"
amber_pct = 1
red_pct = 2

[limit.distant]
kind = "negative_equity"
amber_pct = 50
red_pct = 60
"""
_MODELS = """\
[policy.town]
review = { first = 2019-04-01 }
price = { series = "ukhpi/E12000007/all", base_period = "2019-01" }
cost = { series = "bcis", base = 300 }
land = { series = "land", base = 600000 }
matrix = { base_target_pct = 25, fit = { cost = 0.75, land = 0.05, affordable = 0.46 } }

[basis.flat]
deferment_pct = 1
deferment_date = 2019-09-30
volatility_pct = 13
rate_pct = 3
life_table = "paper"
card = { ages = [70], ltvs_pct = [30] }

[affordability.regions]
profile = "uk"
areas = ["E12000007", "W92000004"]
income = 50000
council_tax = 1000
rate_pct = 4
expected_growth_pct = 2
sale_prices = [150000, 250000, 350000]
prices_period = "2019"
levels = [75]

[scheme.riverside]
area = "E12000007"
value = 200000
value_date = "2019-01"
cost = 180000
share_pct = 50
rent_rate_pct = 2
mortgage_rate_pct = 5
borrowing_rate_pct = 5
grant_paid = 30000

[register.shares]
file = "register.csv"
staircasing_pct = 3
"""


def write_inputs(folder):
    files = {
        "index.csv": _index(_MONTHS),
        "next-index.csv": _index([*_MONTHS, "2020-01"], last_month_jump=1.08),
        "costs.csv": "series,period,value\nbcis,2019-01,300\nbcis,2019-11,303\n",
        "land.csv": "series,period,value\nland,2019-01,600000\n",
        "rebased-land.csv": "series,period,value\nland,2019-01,500000\n",
        "daily.csv": _long_daily_series(),
        "curve.csv": "series,period,value\n" + "".join(f"gilts/{term}y,2019-12-31,1.5\n" for term in (1, 10, 40)),
        "places.csv": "sector,district_code\nYO1 7,E06000014\n",
        "book.csv": _BOOK,
        "faulty-book.csv": _BOOK + "bad,E1 6AN,flat,lots,2019-02-01,10000\n",
        "equity-release.csv": _EQUITY_RELEASE,
        "price-paid.csv": _repeat_sales(),
        "desk.toml": _DESK,
        "models.toml": _MODELS,
        "curve-basis.toml": '[basis.on-a-curve]\napproach = "real-world"\ngrowth_pct = 3\nvolatility_pct = 13\n'
        'curve = "gilts"\nlife_table = "paper"\ncard = { ages = [70], ltvs_pct = [30] }\n',
        "register.csv": "area,quarter,retained_value\nLondon,2015-Q1,1000000\n",
        "shared-sales.csv": "price,share_pct,income,joint\n200000,25,45000,no\n",
        "lettings.csv": "region,income,age,people\nLondon,30000,30,2\n",
        "lives.csv": "age,male,female\n60,0.01,0.005\n100,0.4,0.3\n",
        "matrix.csv": "price_change_pct,cost_change_pct,land_change_pct,target_pct\n0,0,0,25\n10,0,0,30\n",
    }
    for name, text in files.items():
        (folder / name).write_text(text, encoding="utf-8")


def _price_in(month_number):
    return _FIRST_PRICE * _MONTHLY_GROWTH**month_number


def _index(months, last_month_jump=1):
    lines = ["Date,RegionName,AreaCode,AveragePrice,SalesVolume"]
    for code, name in _AREAS.items():
        for month_number, month in enumerate(months):
            jump = last_month_jump if month == months[-1] else 1
            lines.append(f"{month}-01,{name},{code},{_price_in(month_number) * jump:.0f},500")
    return "\n".join(lines) + "\n"


def _long_daily_series():
    """It has enough figures for the system to write a checkpoint, which has a topic of its own."""
    days = [date(2019, 12, 31) - timedelta(days=days_ago) for days_ago in range(21_000)]
    return "series,period,value\n" + "".join(f"daily,{day},100\n" for day in days)


def _repeat_sales():
    """Each home is sold twice, at prices that are scattered about the index."""
    chance = random.Random(1)
    lines = ["unique_id,price,date,postcode,property_type,new_build,paon,saon,category"]
    for home in range(600):
        bought = home % 30
        resold = bought + 30 + home % 59
        for month_number in (bought, resold):
            price = _price_in(month_number) * (0.8 + 0.4 * chance.random())
            lines.append(f"{home}-{month_number},{price:.0f},{_MONTHS[month_number]}-15,SW19 3AA,T,N,{home},,A")
    return "\n".join(lines) + "\n"
