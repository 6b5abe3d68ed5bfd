"""How the series of the UK House Price Index, and of Nationwide, are named."""

from housetick.contracts.choices import PropertyType
from housetick.contracts.regions import REGIONS

PROPERTY_TYPES = tuple(PropertyType)
PREFIX = "ukhpi/"


def price_series(area_code: str, property_type: PropertyType = PropertyType.UNKNOWN) -> str:
    """The average price of a type in an area. The all-types series also carries the area's sales volumes."""
    return f"{PREFIX}{area_code}/{'all' if property_type is PropertyType.UNKNOWN else property_type}"


NATIONWIDE = "nationwide/"
_NATIONWIDE_REGIONS = "north north-west yorks-and-hside east-mids west-mids east-anglia london outer-s-east south-west"
NATIONWIDE_REGIONS = dict(zip(REGIONS, [*_NATIONWIDE_REGIONS.split(), "wales", "scotland", "n-ireland"], strict=True))
"""The nearest of Nationwide's regions to each of ours. Its own list of districts does better."""
NATIONWIDE_UK = (f"{NATIONWIDE}sa/uk", f"{NATIONWIDE}all-houses/index")
