"""Made-up Price Paid files, and the made-up prices and look-ups that go with them."""

from dataclasses import dataclass, replace

import numpy as np

from housetick.contracts.choices import Feed, PropertyType
from housetick.contracts.periods import Frequency, month_label, parse_month
from housetick.market.sales_index import RELATIVE, SalesIndex, local_series
from housetick.market.series import Series
from housetick.readers.indices.layouts import Hints, read_document
from housetick.readers.sales.offers import offer_in_document
from housetick.readers.tables import ReadOptions, open_bytes
from tests.support.markets import COUNTY, DISTRICT, ENGLAND, REGION, market

UNITARY = "E06000018"
FIRST_YEAR = 2005
YEARS = 12
MONTHS = range(FIRST_YEAR * 12, (FIRST_YEAR + YEARS) * 12)
STREET = "SECRET LANE"

LOOKUP_CSV = (
    f"sector,district_code,county_code,postcodes\nNG14 5,{DISTRICT},{COUNTY},100\nNG14 6,{DISTRICT},{COUNTY},100\n"
)
LOOKUP_CSV += f"NG1 1,{UNITARY},,100\nNG2 1,{UNITARY},,100\n"


def official_price(month):
    """The UK HPI of every area grows by 0.4% a month."""
    return 100_000 * 1.004 ** (month - MONTHS[0])


PRICES_CSV = "Date,RegionName,AreaCode,AveragePrice,SalesVolume\n" + "".join(
    f"{month_label(month)}-01,{area},{area},{official_price(month)},100\n"
    for area in (DISTRICT, UNITARY, COUNTY, REGION, ENGLAND)
    for month in MONTHS
)


@dataclass(frozen=True, kw_only=True)
class Sale:
    number: int
    price: int
    month: str
    postcode: str = "NG14 5AA"
    house: str = "1"
    kind: str = "S"
    new: bool = False
    category: str = "A"
    status: str = "A"

    def changed(self, **fields):
        return replace(self, status="C", **fields)

    def deleted(self):
        return replace(self, status="D")

    def line(self):
        start = (f"{{00000000-0000-0000-0000-{self.number:012}}}", self.price, f"{self.month}-15 00:00", self.postcode)
        home = (self.kind, "Y" if self.new else "N", "F", self.house, "", STREET, "", "TOWN", "DISTRICT", "COUNTY")
        return ",".join(f'"{field}"' for field in (*start, *home, self.category, self.status)) + "\n"


def sales_csv(sales):
    return "".join(sale.line() for sale in sales)


def offer_in(text, name):
    return offer_in_document(open_bytes(text.encode(), name), Hints(), ReadOptions())


def sales_offer(sales, name="sales.csv"):
    return offer_in(sales_csv(sales), name)


PRICES = read_document(open_bytes(PRICES_CSV.encode(), "prices.csv"))
LOOKUP = read_document(open_bytes(LOOKUP_CSV.encode(), "lookup.csv"))


def market_with(*files):
    """Return the market that has the made-up prices, and the index that some lists of sales give."""
    return market(PRICES, LOOKUP, *(sales_offer(sales, f"sales-{number}.csv") for number, sales in enumerate(files)))


def simulated(*, homes, drift_a_year=lambda sector, kind: 0.0, sectors=("NG14 5", "NG14 6"), noise=0.05, seed=1):
    """Sell each home three times. Its price follows the UK HPI, times the drift of its sector and type."""
    random = np.random.default_rng(seed)
    sales = []
    for home in range(homes):
        sector = str(random.choice(sectors))
        kind = str(random.choice(["S", "F"]))
        quality = random.normal(0, 0.2)
        for month in random.choice(MONTHS, size=3, replace=False).tolist():
            years = (month + 0.5) / 12 - FIRST_YEAR
            log_factor = quality + drift_a_year(sector, kind) * years + random.normal(0, noise)
            sale = Sale(
                number=seed * 10**6 + len(sales),
                price=round(official_price(month) * np.exp(log_factor)),
                month=month_label(month),
                postcode=f"{sector}A{'ABDEFGHJ'[home % 8]}",
                house=f"{seed}-{home}",
                kind=kind,
            )
            sales.append(sale)
    return sales


def before(month, sales):
    return [sale for sale in sales if parse_month(sale.month) < parse_month(month)]


def index_by_hand(levels_by_place, *, first_year=2009, property_type=PropertyType.FLAT, **more):
    """Return an index whose relative series have these levels, at the end of each year from the first on."""
    all_series = [
        Series.of(
            name=local_series(place, property_type) + RELATIVE,
            feed=Feed.SALES_INDEX,
            frequency=Frequency.YEARLY,
            periods=range(first_year, first_year + len(levels)),
            values=levels,
        )
        for place, levels in levels_by_place.items()
    ]
    everywhere = Series.of("arac/K04000001/all", Feed.SALES_INDEX, Frequency.MONTHLY, [MONTHS[-1]], [100_000])
    return SalesIndex(series={series.name: series for series in (*all_series, everywhere)}, **more)


def figures_of(sales_index):
    """Return everything in an index, in a form that can be compared."""
    series = {name: (series.title, list(series.rows())) for name, series in sales_index.series.items()}
    return series, sales_index.postcodes.rows()
