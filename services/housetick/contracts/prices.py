"""House prices with their gaps filled, as they are exported. Each field has the same name in protobuf."""

from dataclasses import dataclass
from enum import StrEnum


class PriceSource(StrEnum):
    """Where a month's price comes from."""

    PUBLISHED = "published"
    LINKED = "linked"
    """It was published on an earlier reference, and has been scaled to the latest."""
    INTERPOLATED = "interpolated"
    """It is worked out from a quarterly series."""
    FILLED = "filled"
    """It is carried on from an earlier price, with the growth of a surrounding area."""
    BACKFILLED = "backfilled"
    """It is carried back from the series' first price in the same way. No valuation uses it."""
    MISSING = "missing"
    """It is in a gap that no surrounding area can fill, so there is no price."""


@dataclass(frozen=True, slots=True, kw_only=True)
class MonthlyPrice:
    """The average price, in pounds, of one type of home in one area and month. `property_type` may be "all".

    A price that is filled or backfilled is the series' own price in `filled_from_month`, moved by the growth of the
    same type in `filled_from_area`. One that is linked is the published price times `link_factor`.
    `three_month_sales` are the area's sales of all types around the month, of which a district or a county needs 50.
    Outside the months whose sales are published, they are those of the nearest three. If the index has moved on to an
    area's successor, `replaced_by` is its code, and the area's homes follow that one's prices first.
    """

    area: str
    area_name: str | None
    property_type: str
    month: str
    price: float | None
    source: PriceSource
    filled_from_area: str | None
    filled_from_month: str | None
    link_factor: float | None
    three_month_sales: float | None
    replaced_by: str | None


@dataclass(frozen=True, slots=True, kw_only=True)
class AreaPrices:
    """Every price of one area at one version, in order of type and month."""

    area: str
    version: int
    prices: tuple[MonthlyPrice, ...]
