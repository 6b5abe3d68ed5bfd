"""How the UK House Price Index's series are named."""

from enum import StrEnum


class PropertyType(StrEnum):
    UNKNOWN = "unknown"
    DETACHED = "detached"
    SEMI_DETACHED = "semi-detached"
    TERRACED = "terraced"
    FLAT = "flat"


PROPERTY_TYPES = tuple(PropertyType)
PREFIX = "ukhpi/"


def price_series(area_code: str, property_type: PropertyType = PropertyType.UNKNOWN) -> str:
    """The average price of a type in an area. The all-types series also carries the area's sales volumes."""
    return f"{PREFIX}{area_code}/{'all' if property_type is PropertyType.UNKNOWN else property_type}"
