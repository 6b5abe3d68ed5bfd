"""A synthetic market and book for the demo and the benchmarks. No figure here is real, and no borrower.

The figures depend on the order in which random numbers are drawn, so changing that order changes the demo.
"""

from typing import NamedTuple

import numpy as np
import polars as pl

from housetick.books.loans import COLUMNS, EQUITY_RELEASE_COLUMNS
from housetick.books.own_columns import stored_name
from housetick.contracts import regions
from housetick.contracts.choices import Feed, PropertyType
from housetick.contracts.periods import Frequency, parse_month
from housetick.market.areas import Area, Lookup, SectorShare, Tier, tier_of
from housetick.market.house_prices import PROPERTY_TYPES, price_series
from housetick.market.releases import Offer
from housetick.market.series import Floats, Ints, Series
from housetick.processors.nneg.model.basis import Basis, IndexLinked
from housetick.processors.nneg.readers.life_table_file import paper_table

FIRST_MONTH = parse_month("2010-01")
BOOK_MONTH = parse_month("2029-12")
"""The month of the books, at which the demo starts. It is in the future, so that nobody takes the demo for history."""
LAST_MONTH = parse_month("2033-12")

BUILD_COSTS = "synthetic/build-costs"
LAND = "synthetic/land"
CURVE = "synthetic/curve"
BANK_RATE = "synthetic/bank-rate"

_LOG_GROWTH_AT_TURNS = {
    FIRST_MONTH: -0.6,
    BOOK_MONTH: 0.0,
    BOOK_MONTH + 18: 0.2,
    BOOK_MONTH + 38: -0.22,
    LAST_MONTH: -0.15,
}
"""Prices grow by 3% a year. Then come a boom of 18 months, a bust of 20, and the start of a recovery."""

_OUTCODE_LETTERS = {
    "E12000001": "NE",
    "E12000002": "M",
    "E12000003": "LS",
    "E12000004": "NG",
    "E12000005": "B",
    "E12000006": "CB",
    regions.LONDON: "SW",
    "E12000008": "RG",
    "E12000009": "BS",
    regions.WALES: "CF",
    regions.SCOTLAND: "EH",
    regions.NORTHERN_IRELAND: "BT",
}
_OUTCODES_A_DISTRICT = 3
_SECTORS_AN_OUTCODE = 10
_CURVE_TERMS_IN_YEARS = (1, 10, 40)
_MORTGAGE_TERM_IN_MONTHS = 360
_DAYS_A_YEAR = 365.25
_YOUNGEST_BORROWER = 55
_PRODUCTS = {"Synthetic fixed": 0.65, "Synthetic tracker": 0.17, "Synthetic buy to let": 0.18}
"""Each product's share of the loans."""
_MOST_DAYS_TO_COMPLETE = 28
_SHARE_IN_ARREARS = 0.03


class _TypeOfHome(NamedTuple):
    """How one property type differs from the average home."""

    relative_price: float
    relative_swing: float
    share_of_loans: float


_TYPES = {
    PropertyType.UNKNOWN: _TypeOfHome(relative_price=1.0, relative_swing=1.0, share_of_loans=0.02),
    PropertyType.DETACHED: _TypeOfHome(relative_price=1.6, relative_swing=0.9, share_of_loans=0.24),
    PropertyType.SEMI_DETACHED: _TypeOfHome(relative_price=1.0, relative_swing=1.0, share_of_loans=0.28),
    PropertyType.TERRACED: _TypeOfHome(relative_price=0.85, relative_swing=1.05, share_of_loans=0.27),
    PropertyType.FLAT: _TypeOfHome(relative_price=0.7, relative_swing=1.25, share_of_loans=0.19),
}


def _log_growth(months: Floats) -> Floats:
    """Return the log of the national price in each month over that in BOOK_MONTH."""
    return np.interp(months, list(_LOG_GROWTH_AT_TURNS), list(_LOG_GROWTH_AT_TURNS.values()))


def _log_growth_in(month: int) -> float:
    return float(_log_growth(np.array([month], dtype=float))[0])


def _short_rate_pct(month: int) -> float:
    """Rates rise in the boom, and are cut in the bust."""
    return 4 + 6 * _log_growth_in(month)


def _offer_of_one_figure(*, name: str, feed: Feed, month: int, value: float) -> Offer:
    series = Series.of(name=name, feed=feed, frequency=Frequency.MONTHLY, periods=[month], values=[value])
    return Offer(feed=feed, source=name, layout="", series=(series,))


class SyntheticMarket:
    """Made-up districts in the real regions, with a history of house prices for each, and books of loans on them."""

    def __init__(self, districts_a_region: int = 3, seed: int = 1, last_month: int = LAST_MONTH) -> None:
        random = np.random.default_rng(seed)
        self.months = np.arange(FIRST_MONTH, last_month + 1)
        self.districts: list[Area] = []
        self.sectors: list[SectorShare] = []
        self.series: list[Series] = []

        national_growth = _log_growth(self.months.astype(float))
        for code in (regions.UNITED_KINGDOM, regions.ENGLAND_AND_WALES, regions.ENGLAND):
            self._add_prices(code, title=regions.NAMES[code], level=280_000, growth=national_growth, sales=60_000)

        for region, region_name in regions.REGIONS.items():
            level = random.uniform(170_000, 420_000)
            regional_growth = national_growth * random.uniform(0.8, 1.25)
            self._add_prices(region, title=region_name, level=level, growth=regional_growth, sales=6000)
            for number in range(districts_a_region):
                district = self._add_district(region, number)
                drift = np.cumsum(random.normal(0, 0.003, len(self.months)))
                # Every third district has too few sales to use, so that the fall back to its region shows.
                sales = 12 if number % 3 == 2 else 150
                growth = regional_growth + drift
                self._add_prices(district.code, title=district.name, level=level, growth=growth, sales=sales)

    def _add_district(self, region: str, number: int) -> Area:
        """Add a region's district of this number, counting from zero, and its postcode sectors."""
        country_letter = region[0]
        region_number = list(regions.REGIONS).index(region)
        district = Area(
            # The code is shaped like a real one, and unlike any.
            code=f"{country_letter}069{region_number:02}{number:03}",
            name=f"Synthetic {regions.REGIONS[region]} {number + 1}",
            region=region if tier_of(region) is Tier.REGION else "",
        )
        self.districts.append(district)
        first_outcode = number * _OUTCODES_A_DISTRICT + 1
        for outcode_number in range(first_outcode, first_outcode + _OUTCODES_A_DISTRICT):
            for digit in range(_SECTORS_AN_OUTCODE):
                sector = f"{_OUTCODE_LETTERS[region]}{outcode_number} {digit}"
                self.sectors.append(SectorShare(sector=sector, district=district.code, postcodes=100))
        return district

    def _add_prices(self, code: str, *, title: str, level: float, growth: Floats, sales: int) -> None:
        """Add an area's series for each property type. `level` is its average price in BOOK_MONTH."""
        for property_type, home in _TYPES.items():
            prices = np.round(level * home.relative_price * np.exp(growth * home.relative_swing))
            is_all_types = property_type is PropertyType.UNKNOWN
            series = Series.of(
                name=price_series(code, property_type),
                feed=Feed.HPI,
                frequency=Frequency.MONTHLY,
                periods=self.months,
                values=prices,
                volumes=np.full(len(prices), sales) if is_all_types else None,
                title=title,
            )
            self.series.append(series)

    def geography(self) -> Offer:
        """Offer the look-up of the districts and their postcode sectors."""
        lookup = Lookup(areas=tuple(self.districts), sectors=tuple(self.sectors))
        return Offer(feed=Feed.GEOGRAPHY, source="synthetic geography", layout="", lookup=lookup)

    def prices(self, first: int, last: int) -> Offer:
        """Offer every area's house prices from the `first` month to the `last`, inclusive."""
        rows = slice(first - FIRST_MONTH, last - FIRST_MONTH + 1)
        in_those_months = tuple(series.take(rows) for series in self.series)
        return Offer(feed=Feed.HPI, source="synthetic house prices", layout="", series=in_those_months)

    def costs(self, month: int) -> Offer:
        """Offer a month's build costs. They rise by 2.5% a year, and do not fall in the bust."""
        years = (month - BOOK_MONTH) / 12
        index = round(100 * 1.025**years, 1)
        return _offer_of_one_figure(name=BUILD_COSTS, feed=Feed.BUILD_COST, month=month, value=index)

    def land(self, month: int) -> Offer:
        """Offer a month's land value. It swings twice as far as house prices."""
        value = round(600_000 * float(np.exp(2 * _log_growth_in(month))), -3)
        return _offer_of_one_figure(name=LAND, feed=Feed.LAND_VALUE, month=month, value=value)

    def bank_rate(self, month: int) -> Offer:
        """Offer a month's Bank Rate, which follows the short end of the curve in quarters of a point."""
        rate_pct = round(4 * _short_rate_pct(month)) / 4
        return _offer_of_one_figure(name=BANK_RATE, feed=Feed.RATES, month=month, value=rate_pct)

    def curve(self, month: int) -> Offer:
        """Offer the yield curve of a month's last day."""
        short_rate_pct = _short_rate_pct(month)
        day = Frequency.DAILY.ordinal(Frequency.MONTHLY.last_day(month))
        terms = (
            Series.of(
                name=f"{CURVE}/{years}y",
                feed=Feed.RATES,
                frequency=Frequency.DAILY,
                periods=[day],
                values=[round(short_rate_pct + years / 40, 2)],
            )
            for years in _CURVE_TERMS_IN_YEARS
        )
        return Offer(feed=Feed.RATES, source=CURVE, layout="", series=tuple(terms))

    def book(self, loans: int, seed: int = 2) -> pl.DataFrame:
        """Make a book of mortgages. Recent loans are the commonest, and the least paid down."""
        random = np.random.default_rng(seed)
        months_old = np.minimum(random.exponential(50, loans), BOOK_MONTH - FIRST_MONTH).astype(int)
        valuations = _draw_valuations(random, months_old)
        balances = _draw_balances(random, valuations, months_old)

        sectors = pl.Series([share.sector for share in self.sectors])
        shares_of_types = [_TYPES[property_type].share_of_loans for property_type in PROPERTY_TYPES]
        day_by_months_old = pl.Series(
            [Frequency.MONTHLY.first_day(BOOK_MONTH - months) for months in range(months_old.max() + 1)]
        )
        columns = {
            "loan_id": "S" + pl.int_range(1, loans + 1, eager=True).cast(pl.String).str.zfill(8),
            "postcode": sectors.gather(random.integers(0, len(sectors), loans)) + "ZZ",
            "area_code": pl.repeat(None, loans, dtype=pl.String, eager=True),
            "property_type": random.choice(len(PROPERTY_TYPES), loans, p=shares_of_types),
            "valuation": (valuations * 100).astype(np.int64),
            "valuation_date": day_by_months_old.gather(months_old),
            "balance": (balances * 100).astype(np.int64),
        }
        return pl.DataFrame(columns, schema=COLUMNS)

    def book_with_own_columns(self, loans: int, seed: int = 2) -> pl.DataFrame:
        """Make the same book as `book`, with a product, a completion date and arrears as the lender's own columns."""
        book = self.book(loans, seed)
        random = np.random.default_rng([seed, 1])
        products = random.choice(len(_PRODUCTS), loans, p=list(_PRODUCTS.values()))
        days_to_complete = random.integers(0, _MOST_DAYS_TO_COMPLETE, loans).astype("timedelta64[D]")
        months_in_arrears = np.where(random.random(loans) < _SHARE_IN_ARREARS, random.geometric(0.4, loans), 0)
        own_columns = {
            "Product": pl.Series(list(_PRODUCTS)).gather(products),
            "Completed": pl.Series(book["valuation_date"].to_numpy() + days_to_complete),
            "Months in arrears": pl.Series(months_in_arrears, dtype=pl.Float64),
        }
        return book.hstack([values.alias(stored_name(heading)) for heading, values in own_columns.items()])

    def equity_release_book(self, loans: int, seed: int = 3) -> pl.DataFrame:
        """Make a book of equity-release loans, to borrowers aged 55 to 95. The older owe more."""
        homes = self.book(loans, seed)
        random = np.random.default_rng(seed)
        day = Frequency.MONTHLY.last_day(BOOK_MONTH)

        def birthdays(ages: Floats) -> pl.Series:
            return pl.Series(np.datetime64(day) - (ages * _DAYS_A_YEAR).astype("timedelta64[D]"))

        ages = _YOUNGEST_BORROWER + 40 * random.beta(2, 2.5, loans)
        is_couple = random.random(loans) < 0.55
        is_index_linked = random.random(loans) < 0.1
        draws_down = random.random(loans) < 0.2
        is_female = random.random(loans) < np.where(is_couple, 0.1, 0.65)
        fixed_rates = random.uniform(0.04, 0.075, loans).round(4)
        is_in_care = is_couple & (random.random(loans) < 0.02)
        partners_ages = np.maximum(ages + random.normal(-2, 4, loans), _YOUNGEST_BORROWER)
        ltvs = (ages - 40) / 100 * random.uniform(0.5, 1.2, loans)

        terms = {
            "rate": np.where(is_index_linked, 0.035, fixed_rates),
            "balance_date": pl.repeat(day, loans, eager=True),
            "linked": is_index_linked,
            # Amounts are in pence.
            "drawdown": np.where(draws_down, 300_000, 0),
            "undrawn": np.where(draws_down, 2_400_000, 0),
            "born_1": birthdays(ages),
            "female_1": is_female,
            "in_care_1": is_in_care,
            "born_2": birthdays(partners_ages).set(pl.Series(~is_couple), None),
            "female_2": ~is_female,
            "in_care_2": np.zeros(loans, dtype=np.bool_),
        }
        balances = (homes["valuation"] * ltvs).cast(pl.Int64)
        return homes.with_columns(balance=balances).hstack(pl.DataFrame(terms, schema=EQUITY_RELEASE_COLUMNS))


def _draw_valuations(random: np.random.Generator, months_old: Ints) -> Floats:
    """Draw what each home was worth when its loan was made, to the nearest hundred pounds."""
    price_level = np.exp(_log_growth((BOOK_MONTH - months_old).astype(float)))
    # The median home is worth about 240,000 pounds in BOOK_MONTH.
    return np.round(random.lognormal(12.4, 0.45, len(months_old)) * price_level, -2)


def _draw_balances(random: np.random.Generator, valuations: Floats, months_old: Ints) -> Floats:
    """Draw each loan's first LTV, from 25% to 97%, and pay the loan down evenly over its term."""
    first_ltvs = 0.25 + 0.72 * random.beta(3, 1.5, len(valuations))
    return valuations * first_ltvs * (1 - months_old / _MORTGAGE_TERM_IN_MONTHS)


def synthetic_basis() -> Basis:
    """Return a basis for pricing guarantees, with the paper's life table and round figures for the rest."""
    return Basis(
        life_table=paper_table(),
        volatility_pct=13,
        deferment_pct=1,
        deferment_date=Frequency.MONTHLY.first_day(BOOK_MONTH),
        curve=CURVE,
        prepayment_pct=2,
        sale_costs_pct=2,
        sale_delay_years=0.75,
        index_linked=IndexLinked(growth_pct=3, drift_pct=0, volatility_pct=8),
    )
