"""The series that are made from the sales, and how they are named.

    arac/E09000024/flat          monthly   ARAC's mean price, with the number of sales
    local/SW19-3/flat/relative   yearly    the place's prices against the UK HPI, with the number of sales
    local/SW19-3/flat/error      yearly    the standard error of that in percent, with the number of resales
    local/SW19-3/flat            monthly   the UK HPI's price times the relative index

A place is an outcode or a postcode sector. The last series is not stored, but worked out when it is asked for. So it
moves as soon as the UK HPI does, and a release is a twelfth of the size.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import polars as pl

from housetick.contracts.choices import Feed, PropertyType
from housetick.contracts.periods import Frequency
from housetick.contracts.regions import ENGLAND_AND_WALES, outcode_of
from housetick.market.areas import Geography
from housetick.market.house_prices import (
    FEWEST_SALES,
    MONTHS_OF_SALES,
    is_tested_on_sales,
    price_series,
    type_called,
    type_name,
)
from housetick.market.panel import Flags, Floats, Ints
from housetick.market.series import Series

ARAC = "arac/"
LOCAL = "local/"
RELATIVE = "/relative"
ERROR = "/error"
BASE = 100
"""A relative index is this at the start of its outcode's first year."""
_PREMIUM_YEARS = 8
"""A new home's premium wears off over this many years."""

POSTCODE_COLUMNS = pl.Schema(
    {
        "postcode": pl.String,
        "property_type": pl.UInt8,
        "month": pl.UInt16,
        "sales": pl.UInt32,
        "price": pl.Int64,  # pence: the geometric mean of those sales' prices, each indexed to `month`
        "new_resales": pl.UInt32,  # the resales of homes that were bought new
        "new_excess": pl.Float64,  # their mean log growth beyond the local index's
    }
)
"""What is kept of each postcode and type, for a calibration's corrections for one home."""

_LETTERS_OF_A_POSTCODE_AREA = 2


def arac_series(area_code: str, property_type: PropertyType = PropertyType.UNKNOWN) -> str:
    return f"{ARAC}{area_code}/{type_name(property_type)}"


def local_series(place: str, property_type: PropertyType = PropertyType.UNKNOWN) -> str:
    """Name the monthly series of an outcode, or of a sector such as "SW19 3"."""
    return f"{LOCAL}{place.replace(' ', '-')}/{type_name(property_type)}"


def place_and_type(name: str) -> tuple[str, PropertyType]:
    """Take apart a name that `local_series` has made."""
    _family, place, kind = name.split("/")
    return place.replace("-", " "), type_called(kind)


def share_of_premium_worn_off(new_build: Flags, years: Floats) -> Floats:
    """Return how much of its premium each home has lost, some years after it was new. Other homes have none."""
    return np.where(new_build, np.minimum(years / _PREMIUM_YEARS, 1), 0)


def years_at(months: Ints) -> Floats:
    """Return the middle of each month, in years since the start of year zero."""
    return np.asarray((months + 0.5) / 12)


def in_months(yearly: Series, figures: Floats, months: Ints) -> Floats:
    """Spread figures that stand at the ends of a series' years evenly over months. They are level beyond it."""
    return np.asarray(np.interp(years_at(months), yearly.periods + 1, figures))


def relative_in(relative: Series, months: Ints) -> Floats:
    """Return what a relative index multiplies the UK HPI by in each month."""
    return np.exp(in_months(relative, np.log(relative.values / BASE), months))


@dataclass(frozen=True, slots=True, eq=False, kw_only=True)
class SalesIndex:
    """Everything that one build makes from the sales. A later build replaces all of it."""

    series: Mapping[str, Series] = field(default_factory=dict)
    """The series that are stored."""
    postcodes: pl.DataFrame = field(default_factory=lambda: pl.DataFrame(schema=POSTCODE_COLUMNS))

    @property
    def everywhere(self) -> Series | None:
        """The series of all the standard sales, if there are any."""
        return self.series.get(arac_series(ENGLAND_AND_WALES))

    @property
    def last_month(self) -> int | None:
        """The month of the latest standard sale."""
        return None if self.everywhere is None else int(self.everywhere.periods[-1])

    def relative(self, sector: str, property_type: PropertyType) -> Series | None:
        """Return the relative index that a home follows: its sector's, or else its outcode's."""
        of_the_sector = self.series.get(local_series(sector, property_type) + RELATIVE)
        return of_the_sector or self.series.get(local_series(outcode_of(sector), property_type) + RELATIVE)

    def titles(self) -> dict[str, str]:
        """Return the title of each series by its name, including those that are worked out."""
        stored = {name: series.title for name, series in self.series.items()}
        return stored | {name.removesuffix(RELATIVE): title for name, title in stored.items()}

    def names_near(self, name: str) -> list[str]:
        """Return the names among which to look for a misspelt one. To compare it with them all would take seconds."""
        start = name[: len(LOCAL) + _LETTERS_OF_A_POSTCODE_AREA].casefold()
        return [known for known in self.titles() if known.casefold().startswith(start)]

    def find(self, name: str, *, official: Mapping[str, Series], geography: Geography) -> Series | None:
        """Return a series by its name. A monthly local one is worked out from the `official` series."""
        relative = self.series.get(name + RELATIVE)
        if relative is None:
            return self.series.get(name)
        trend = trend_under(relative, official=official, geography=geography)
        if trend is None:
            return None
        return replace(
            trend,
            name=name,
            title=relative.title,
            feed=Feed.SALES_INDEX,
            values=trend.values * relative_in(relative, trend.periods),
            volumes=np.full(len(trend.periods), np.nan),
        )


NO_SALES_INDEX = SalesIndex()


def trend_under(relative: Series, *, official: Mapping[str, Series], geography: Geography) -> Series | None:
    """Return the UK HPI series that a relative index multiplies. It is that which the place's homes usually follow."""
    place, property_type = place_and_type(relative.name.removesuffix(RELATIVE))
    area, _placed_by = geography.locate("", place)
    for candidate in (*geography.successors(area), area, geography.former_code(area), *geography.containing(area)):
        if not candidate or not _usually_has_enough_sales(candidate, official):
            continue
        of_the_type = _monthly_prices(official.get(price_series(candidate, property_type)))
        of_all_types = _monthly_prices(official.get(price_series(candidate)))
        if of_the_type and of_all_types:
            # A home follows all types unless its own type's prices reach back to its valuation.
            reaches_back = of_the_type.periods[0] // 12 <= max(relative.periods[1], of_all_types.periods[0] // 12)
            return of_the_type if reaches_back else of_all_types
        if trend := of_the_type or of_all_types:
            return trend
    return None


def _monthly_prices(series: Series | None) -> Series | None:
    if series is None or series.frequency is not Frequency.MONTHLY:
        return None
    priced = series.priced()
    return priced if len(priced.periods) else None


def _usually_has_enough_sales(area: str, official: Mapping[str, Series]) -> bool:
    if not is_tested_on_sales(area):
        return True
    series = official.get(price_series(area))
    volumes = series.volumes[~np.isnan(series.volumes)] if series else np.empty(0)
    return len(volumes) > 0 and bool(np.median(volumes) * MONTHS_OF_SALES >= FEWEST_SALES)
