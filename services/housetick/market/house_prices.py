"""How the series of the UK House Price Index, and of Nationwide, are named."""

from housetick.contracts import regions
from housetick.contracts.choices import PropertyType
from housetick.contracts.records import from_fields
from housetick.market.areas import Tier, tier_of

PROPERTY_TYPES = tuple(PropertyType)
UK_HPI = "ukhpi/"
"""The start of the name of every series of the UK House Price Index."""
MONTHS_OF_SALES = 3
FEWEST_SALES = 50
"""A district or a county is used only if it had this many sales in the three months around each of the two months."""

NATIONWIDE = "nationwide/"
"""The start of the name of every series of Nationwide's."""
NATIONWIDE_REGIONS = {
    "E12000001": "north",
    "E12000002": "north-west",
    "E12000003": "yorks-and-hside",
    "E12000004": "east-mids",
    "E12000005": "west-mids",
    "E12000006": "east-anglia",
    regions.LONDON: "london",
    "E12000008": "outer-s-east",
    "E12000009": "south-west",
    regions.WALES: "wales",
    regions.SCOTLAND: "scotland",
    regions.NORTHERN_IRELAND: "n-ireland",
}
"""The nearest of Nationwide's regions to each of ours. Nationwide's own list of districts is more exact."""
NATIONWIDE_UK = (f"{NATIONWIDE}sa/uk", f"{NATIONWIDE}all-houses/index")
"""The names under which Nationwide's files give its index for the whole United Kingdom."""


def price_series(area_code: str, property_type: PropertyType = PropertyType.UNKNOWN) -> str:
    """Name the series of a type's average price in an area. The series for all types also has the sales volumes."""
    return f"{UK_HPI}{area_code}/{type_name(property_type)}"


def type_name(property_type: PropertyType) -> str:
    """Return a type as the names of series have it. A home whose type is not known follows all types."""
    return "all" if property_type is PropertyType.UNKNOWN else property_type


def type_called(name: str) -> PropertyType:
    """Return the type that a series' name, or a user, calls so."""
    return PropertyType.UNKNOWN if name in ("", "all") else from_fields(PropertyType, name, "property_type")


def is_tested_on_sales(area_code: str) -> bool:
    """Tell whether an area is so small that its prices are used only where it has had FEWEST_SALES."""
    return tier_of(area_code) in (Tier.DISTRICT, Tier.COUNTY)
