"""A series of the local repeat-sales index, as it is shown. Each field has the same name in protobuf."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True, kw_only=True)
class LocalMonth:
    """A month's price in pounds, beside the UK HPI's. The band is for the growth since the series' first year began."""

    month: str
    price: float
    official: float
    standard_error_pct: float
    low_95: float
    high_95: float


@dataclass(frozen=True, slots=True, kw_only=True)
class LocalYear:
    """Where a place stood against the UK HPI at the end of a year, from 100, and its sales and resales in that year."""

    year: int
    relative: float
    standard_error_pct: float
    sales: int
    resales: int


@dataclass(frozen=True, slots=True, kw_only=True)
class LocalSeries:
    """The local series of one outcode or postcode sector, for one type of home or for all.

    `official_series` names the UK HPI series under it, and `source` says which sales and prices it was made from.
    """

    name: str
    place: str
    property_type: str
    official_series: str
    source: str
    version: int
    years: tuple[LocalYear, ...]
    months: tuple[LocalMonth, ...]
