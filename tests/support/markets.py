"""Small made-up markets and books, with round figures that can be followed by hand."""

from housetick.contracts.choices import Feed
from housetick.contracts.market import Figures, Observation, Submission
from housetick.contracts.portfolio import MOVEMENT_PARTS
from housetick.market.areas import Area, Lookup, SectorShare
from housetick.market.releases import Offer
from housetick.processors.portfolio.operations.valued_book import value_book
from housetick.readers.indices.market_files import market_from
from housetick.readers.tables import open_bytes
from housetick.readers.tapes.tape import read_tape

DISTRICT, COUNTY, REGION, ENGLAND, UK = "E07000173", "E10000024", "E12000004", "E92000001", "K02000001"
GEOGRAPHY = Offer(
    Feed.GEOGRAPHY,
    "",
    "",
    lookup=Lookup((Area(DISTRICT, "Gedling", COUNTY, REGION),), (SectorShare("NG14 5", DISTRICT, 10),)),
)
BOOK_HEADER = "loan_id,postcode,property_type,valuation,valuation_date,balance\n"

INDEX_CSV = "Date,RegionName,AreaCode,AveragePrice,SalesVolume\n" + "".join(
    f"{month}-01,{name},{code},{price},500\n"
    for name, code, prices in (
        ("London", "E12000007", (400_000, 440_000, 500_000)),
        ("Wales", "W92000004", (200_000, 180_000, 160_000)),
    )
    for month, price in zip(("2020-01", "2020-02", "2020-03"), prices, strict=True)
)
# London is up a quarter since January and Wales down a fifth: 250,000 + 80,000 + 500,000 = 830,000.
BOOK_CSV = BOOK_HEADER + (
    "A,SW19 3AA,flat,200000,2020-01-15,100000\n"
    "B,CF10 1AA,terraced,100000,2020-01-20,90000\n"
    "C,E1 6AN,detached,440000,2020-02-01,400000\n"
)
# A made-up look-up with too many postcodes in the area ZE to be a sample. Each sector has the endings AA to GN.
SHETLAND_CSV = "postcode,district_code\n" + "".join(
    f"{sector}{chr(65 + number // 26)}{chr(65 + number % 26)},S12000027\n"
    for sector in ("ZE1 0", "ZE1 9", "ZE2 9", "ZE3 9")
    for number in range(170)
)


def figures(name, values, start="2020-01", volumes=None):
    year, month = map(int, start.split("-"))
    months = (divmod(year * 12 + month - 1 + at, 12) for at in range(len(values)))
    volumes = volumes if isinstance(volumes, list) else [volumes] * len(values)
    seen = zip(months, values, volumes, strict=True)
    return Figures(
        name,
        tuple(
            Observation(f"{y}-{m + 1:02}", value, count)
            for (y, m), value, count in seen
            if (value, count) != (None, None)
        ),
    )


def prices(area, values, start="2020-01", volumes=100, kind="all"):
    return figures(f"ukhpi/{area}/{kind}", values, start, volumes if kind == "all" else None)


def offer(*series, feed=Feed.HPI, **more):
    return Submission(series, feed, **more).offer()


def market(*offers):
    return market_from(offers, lambda note: None, accept_doubtful=True)


def valued(rows, of, header=BOOK_HEADER, **options):
    return value_book("book", read_tape(open_bytes((header + rows).encode(), "book.csv")).loans, of, **options)


def write(folder, name, text):
    (folder / name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return folder / name


def parts(movement):
    """Those that are not zero. They must add up."""
    found = {name: getattr(movement, name) for name in MOVEMENT_PARTS}
    assert round(sum(found.values()), 2) == movement.change
    return {name: size for name, size in found.items() if size}


def flat_basis(*, dated, name="flat", volatility_pct=13):
    """Return the TOML of an equity-release basis that needs no curve and no file of lives."""
    return f"""
[basis.{name}]
deferment_pct = 1
deferment_date = {dated}
volatility_pct = {volatility_pct}
rate_pct = 3
life_table = "paper"
"""
