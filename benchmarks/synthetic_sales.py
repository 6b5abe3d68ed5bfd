"""A synthetic country's Price Paid files, with the house prices and the look-up that go with them.

It is shaped like England and Wales: an outcode has 13,000 sales in 30 years, and a home is sold about twice. So 30
million sales have 2,300 outcodes and 8,000 sectors, and a tenth as many sales have a tenth as many of each.
"""

from itertools import islice

import numpy as np
import polars as pl

from housetick.contracts.periods import month_label
from housetick.contracts.regions import ENGLAND, POSTCODE_AREAS, region_of_postcode
from housetick.market.postcodes import ENDINGS

FIRST_YEAR = 1995
YEARS = 30
LAST_MONTH = (FIRST_YEAR + YEARS) * 12 - 1
SALES_AN_OUTCODE = 13_000
HOMES_A_SECTOR = 2000
HOMES_A_POSTCODE = 13
OUTCODES_A_DISTRICT = 7
TYPES = {"Detached": "D", "SemiDetached": "S", "Terraced": "T", "Flat": "F"}


def log_trend(months):
    return 0.05 * (months / 12 - FIRST_YEAR)


class SyntheticCountry:
    def __init__(self, sales):
        self.sales_a_month = sales // (YEARS * 12 - 1) + 1
        self._random = np.random.default_rng(1)
        english = [letters for letters in POSTCODE_AREAS if (region_of_postcode(f"{letters}1") or " ")[0] == "E"]
        every_outcode = (f"{letters}{number}" for number in range(1, 99) for letters in english)
        outcodes = sorted(islice(every_outcode, max(sales // SALES_AN_OUTCODE, 1)))
        self.district_by_sector = {
            f"{outcode} {digit}": f"E06{900 + position // OUTCODES_A_DISTRICT:06}"
            for position, outcode in enumerate(outcodes)
            for digit in range(3 + position % 2)
        }
        self._sectors = pl.Series(list(self.district_by_sector))
        homes = len(self._sectors) * HOMES_A_SECTOR
        self._types = self._random.integers(0, len(TYPES), homes, dtype=np.uint8)
        self._log_levels = self._random.normal(11, 0.3, homes).astype(np.float32)
        self._walks = self._random.normal(0, 0.005, (len(self._sectors), YEARS * 12 + 12)).cumsum(axis=1)

    def write_lookup(self, path):
        columns = {"sector": self._sectors, "district_code": list(self.district_by_sector.values()), "postcodes": 150}
        pl.DataFrame(columns).write_csv(path)

    def write_prices(self, path, months=range(FIRST_YEAR * 12, LAST_MONTH + 1)):
        areas = sorted({ENGLAND, *self.district_by_sector.values()})
        prices = np.round(60_000 * np.exp(log_trend(np.array(months))))
        by_month = pl.DataFrame({"Date": [f"{month_label(month)}-01" for month in months], "AveragePrice": prices})
        by_month = by_month.with_columns(SalesVolume=200, **{f"{kind}Price": "AveragePrice" for kind in TYPES})
        by_month.join(pl.DataFrame({"RegionName": areas, "AreaCode": areas}), how="cross").write_csv(path)

    def write_complete_file(self, path):
        """It has every month but the last."""
        with path.open("wb") as file:
            for month in range(FIRST_YEAR * 12, LAST_MONTH):
                self._rows(month, status="A").write_csv(file, include_header=False, quote_style="always")

    def write_update(self, path, month):
        """A month's sales, and one change and one deletion of an old sale for each forty of those.

        As in a real update, nearly every outcode has some that the UK HPI reaches, and so must be fitted again.
        """
        old = self.sales_a_month // 40
        changes = self._rows(month - 24, status="C").head(old)
        deletions = self._rows(month - 36, status="D").head(old)
        rows = pl.concat([self._rows(month, status="A"), changes, deletions])
        rows.write_csv(path, include_header=False, quote_style="always")

    def _rows(self, month, *, status):
        count = self.sales_a_month
        homes = self._random.integers(0, len(self._types), count)
        sectors, in_sector = np.divmod(homes, HOMES_A_SECTOR)
        local = self._walks[sectors, month - FIRST_YEAR * 12]
        prices = np.exp(self._log_levels[homes] + log_trend(month) + local + self._random.normal(0, 0.06, count))
        numbers = pl.Series(np.arange(count) + month * count).cast(pl.String).str.zfill(12)
        days = pl.Series(self._random.integers(1, 29, count)).cast(pl.String).str.zfill(2)
        return pl.DataFrame(
            {
                "id": "{5A1E5000-0000-4000-8000-" + numbers + "}",
                "price": prices.round(-2).astype(np.int64),
                "date": f"{month_label(month)}-" + days + " 00:00",
                "postcode": self._sectors.gather(sectors) + pl.Series(ENDINGS).gather(in_sector // HOMES_A_POSTCODE),
                "type": pl.Series(list(TYPES.values())).gather(self._types[homes]),
                "new": pl.Series(["N", "Y"]).gather((self._random.random(count) < 0.1).astype(np.uint8)),
                "tenure": "F",
                "paon": in_sector % HOMES_A_POSTCODE + 1,
                "saon": "",
                "street": "SYNTHETIC STREET",
                "locality": "SYNTHETIC",
                "town": "SYNTHETIC TOWN",
                "district": "SYNTHETIC DISTRICT",
                "county": "SYNTHETIC COUNTY",
                "category": "A",
                "status": status,
            }
        )
