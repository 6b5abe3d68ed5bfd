"""A synthetic market and book for the demo and the benchmarks. No figure here is real, and no borrower."""

import numpy as np
import polars as pl

from housetick.books import equity_release
from housetick.books.loans import COLUMNS
from housetick.contracts import regions
from housetick.contracts.choices import Feed
from housetick.contracts.periods import Frequency, parse_month
from housetick.market.areas import Area, Lookup, SectorShare
from housetick.market.house_prices import PROPERTY_TYPES, price_series
from housetick.market.releases import Offer
from housetick.market.series import Floats, Series
from housetick.processors.nneg.model.basis import Basis, IndexLinked
from housetick.processors.nneg.readers.life_table_file import paper_table

FIRST_MONTH, BOOK_MONTH, LAST_MONTH = parse_month("2010-01"), parse_month("2029-12"), parse_month("2033-12")
"""The demo plays months in the future, so that nobody takes them for history."""

BUILD_COSTS, LAND, CURVE = "synthetic/build-costs", "synthetic/land", "synthetic/curve"

_OUTCODE_LETTERS = dict(
    zip(regions.REGIONS, ["NE", "M", "LS", "NG", "B", "CB", "SW", "RG", "BS", "CF", "EH", "BT"], strict=True)
)
_TYPE_LEVELS = (1.0, 1.6, 1.0, 0.85, 0.7)
_TYPE_SWINGS = (1.0, 0.9, 1.0, 1.05, 1.25)
_SECTORS_A_DISTRICT = 30


def cycle(months: Floats) -> Floats:
    """Log growth: 3% a year, then a boom of 18 months, a bust of 20, and the start of a recovery."""
    turns = [FIRST_MONTH, BOOK_MONTH, BOOK_MONTH + 18, BOOK_MONTH + 38, LAST_MONTH]
    return np.interp(months, turns, [-0.6, 0.0, 0.2, -0.22, -0.15])


def _one_figure(name: str, feed: Feed, month: int, value: float) -> Offer:
    return Offer(feed, name, "", (Series.of(name, feed, Frequency.MONTHLY, [month], [value]),))


class SyntheticMarket:
    def __init__(self, districts_a_region: int = 3, seed: int = 1, last_month: int = LAST_MONTH) -> None:
        random = np.random.default_rng(seed)
        self.months = np.arange(FIRST_MONTH, last_month + 1)
        self.districts: list[Area] = []
        self.sectors: list[SectorShare] = []
        self.series: list[Series] = []
        growth = cycle(self.months.astype(float))
        for code in (regions.UNITED_KINGDOM, regions.ENGLAND_AND_WALES, regions.ENGLAND):
            self._add(code, regions.NAMES[code], 280_000, growth, 60_000)
        for number, (region, name) in enumerate(regions.REGIONS.items()):
            level, swing = random.uniform(170_000, 420_000), random.uniform(0.8, 1.25)
            self._add(region, name, level, growth * swing, 6000)
            for within in range(districts_a_region):
                code = f"{region[0]}069{number:02}{within:03}"  # Shaped like a real code, and unlike any.
                self.districts.append(
                    Area(code, f"Synthetic {name} {within + 1}", region=region if region[0] == "E" else "")
                )
                outcodes = (
                    f"{_OUTCODE_LETTERS[region]}{within * 3 + at // 10 + 1}" for at in range(_SECTORS_A_DISTRICT)
                )
                self.sectors += [SectorShare(f"{out} {at % 10}", code, 100) for at, out in enumerate(outcodes)]
                drift = np.cumsum(random.normal(0, 0.003, len(self.months)))
                # Every third district is too thin to use, so that the fallback shows.
                self._add(
                    code,
                    self.districts[-1].name,
                    level,
                    growth * swing + drift,
                    12 if within % 3 == 2 else 150,
                )

    def _add(self, code: str, title: str, level: float, growth: Floats, sales: int) -> None:
        for kind, scale, swing in zip(PROPERTY_TYPES, _TYPE_LEVELS, _TYPE_SWINGS, strict=True):
            prices = np.round(level * scale * np.exp(growth * swing))
            volumes = np.full(len(prices), sales) if kind is PROPERTY_TYPES[0] else None
            name = price_series(code, kind)
            self.series.append(
                Series.of(name, Feed.HPI, Frequency.MONTHLY, self.months, prices, volumes=volumes, title=title)
            )

    def geography(self) -> Offer:
        return Offer(
            Feed.GEOGRAPHY,
            "synthetic geography",
            "",
            lookup=Lookup(tuple(self.districts), tuple(self.sectors)),
        )

    def prices(self, first: int, last: int) -> Offer:
        rows = slice(first - FIRST_MONTH, last - FIRST_MONTH + 1)
        return Offer(Feed.HPI, "synthetic house prices", "", tuple(series.take(rows) for series in self.series))

    def costs(self, month: int) -> Offer:
        """Build costs rise steadily, and do not fall in the bust."""
        level = round(100 * 1.025 ** ((month - BOOK_MONTH) / 12), 1)
        return _one_figure(BUILD_COSTS, Feed.BUILD_COST, month, level)

    def land(self, month: int) -> Offer:
        """Land swings twice as far as house prices."""
        level = round(600_000 * float(np.exp(2 * cycle(np.array([month], dtype=float))[0])), -3)
        return _one_figure(LAND, Feed.LAND_VALUE, month, level)

    def curve(self, month: int) -> Offer:
        """Rates rise in the boom, and are cut in the bust."""
        level, day = 4 + 6 * float(cycle(np.array([month], dtype=float))[0]), Frequency.MONTHLY.last_day(month)
        spots = (
            Series.of(
                f"{CURVE}/{years}y",
                Feed.RATES,
                Frequency.DAILY,
                [Frequency.DAILY.ordinal(day)],
                [round(level + years / 40, 2)],
            )
            for years in (1, 10, 40)
        )
        return Offer(Feed.RATES, CURVE, "", tuple(spots))

    def equity_release_book(self, loans: int, seed: int = 3) -> pl.DataFrame:
        """Borrowers of 55 to 95, of whom the older owe more. A tenth of the loans are linked, and a fifth draw down."""
        random, day = np.random.default_rng(seed), Frequency.MONTHLY.last_day(BOOK_MONTH)
        book, ages = self.book(loans, seed), 55 + 40 * random.beta(2, 2.5, loans)
        couple, linked, draws = random.random((3, loans)) < [[0.55], [0.1], [0.2]]
        female = random.random(loans) < np.where(couple, 0.1, 0.65)

        def born(years: Floats) -> pl.Series:
            return pl.Series(np.datetime64(day) - (years * 365.25).astype("timedelta64[D]"))

        terms = {
            "rate": np.where(linked, 0.035, random.uniform(0.04, 0.075, loans).round(4)),
            "balance_date": pl.repeat(day, loans, eager=True),
            "linked": linked,
            "drawdown": draws * 300_000,
            "undrawn": draws * 2_400_000,
            "born_1": born(ages),
            "female_1": female,
            "in_care_1": couple & (random.random(loans) < 0.02),
            "born_2": born(np.maximum(ages + random.normal(-2, 4, loans), 55)).set(pl.Series(~couple), None),
            "female_2": ~female,
            "in_care_2": np.zeros(loans, dtype=np.bool_),
        }
        balances = book["valuation"] * ((ages - 40) / 100 * random.uniform(0.5, 1.2, loans))
        return book.with_columns(balance=balances.cast(pl.Int64)).hstack(
            pl.DataFrame(terms, schema=equity_release.COLUMNS)
        )

    def book(self, loans: int, seed: int = 2) -> pl.DataFrame:
        """Recent loans are commonest, and the least paid down."""
        random = np.random.default_rng(seed)
        age = np.minimum(random.exponential(50, loans), BOOK_MONTH - FIRST_MONTH).astype(int)
        valuations = np.round(random.lognormal(12.4, 0.45, loans) * np.exp(cycle((BOOK_MONTH - age).astype(float))), -2)
        balances = valuations * (0.25 + 0.72 * random.beta(3, 1.5, loans)) * (1 - age / 360)
        sectors = pl.Series([share.sector for share in self.sectors])
        month_starts = pl.Series([Frequency.MONTHLY.first_day(BOOK_MONTH - back) for back in range(age.max() + 1)])
        return pl.DataFrame(
            {
                "loan_id": "S" + pl.int_range(1, loans + 1, eager=True).cast(pl.String).str.zfill(8),
                "postcode": sectors.gather(random.integers(0, len(sectors), loans)) + "ZZ",
                "area_code": pl.repeat(None, loans, dtype=pl.String, eager=True),
                "property_type": random.choice(5, loans, p=[0.02, 0.24, 0.28, 0.27, 0.19]),
                "valuation": (valuations * 100).astype(np.int64),
                "valuation_date": month_starts.gather(age),
                "balance": (balances * 100).astype(np.int64),
            },
            schema=COLUMNS,
        )


def synthetic_basis() -> Basis:
    """The paper's hazards, and round figures for the rest."""
    return Basis(
        paper_table(),
        volatility_pct=13,
        deferment_pct=1,
        deferment_date=Frequency.MONTHLY.first_day(BOOK_MONTH),
        curve=CURVE,
        prepayment_pct=2,
        sale_costs_pct=2,
        sale_delay_years=0.75,
        index_linked=IndexLinked(growth_pct=3, drift_pct=0, volatility_pct=8),
    )
