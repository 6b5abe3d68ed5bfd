"""The regions and countries of the UK, and the little geography that needs no look-up file."""

import re

UNITED_KINGDOM = "K02000001"
GREAT_BRITAIN = "K03000001"
ENGLAND_AND_WALES = "K04000001"
ENGLAND = "E92000001"
WALES = "W92000004"
SCOTLAND = "S92000003"
NORTHERN_IRELAND = "N92000001"
NORTHERN_IRELAND_RECODED = "N92000002"
"""The UK HPI had the first code in 2023, and this one by 2025."""
LONDON = "E12000007"

COUNTRY_BY_LETTER = {"E": ENGLAND, "W": WALES, "S": SCOTLAND, "N": NORTHERN_IRELAND}

REGIONS = {
    "E12000001": "North East",
    "E12000002": "North West",
    "E12000003": "Yorkshire and The Humber",
    "E12000004": "East Midlands",
    "E12000005": "West Midlands",
    "E12000006": "East of England",
    LONDON: "London",
    "E12000008": "South East",
    "E12000009": "South West",
    WALES: "Wales",
    SCOTLAND: "Scotland",
    NORTHERN_IRELAND: "Northern Ireland",
}
"""These are the twelve parts of the UK that results are split by."""

NATIONS = {
    ENGLAND: "England",
    ENGLAND_AND_WALES: "England and Wales",
    GREAT_BRITAIN: "Great Britain",
    UNITED_KINGDOM: "United Kingdom",
}

NAMES = REGIONS | NATIONS

AREA_CODE = re.compile(r"[EWSNK]\d{8}", re.ASCII)

# Each postcode area, under the region that holds most of it.
_POSTCODE_AREAS = {
    "E12000001": "DH DL NE SR TS",
    "E12000002": "BB BL CA CH CW FY L LA M OL PR SK WA WN",
    "E12000003": "BD DN HD HG HU HX LS S WF YO",
    "E12000004": "DE LE LN NG NN",
    "E12000005": "B CV DY HR ST SY TF WR WS WV",
    "E12000006": "AL CB CM CO IP LU NR PE SG SS WD",
    LONDON: "BR CR E EC EN HA IG N NW RM SE SM SW TW UB W WC",
    "E12000008": "BN CT DA GU HP KT ME MK OX PO RG RH SL SO TN",
    "E12000009": "BA BH BS DT EX GL PL SN SP TA TQ TR",
    WALES: "CF LD LL NP SA",
    SCOTLAND: "AB DD DG EH FK G HS IV KA KW KY ML PA PH TD ZE",
    NORTHERN_IRELAND: "BT",
}
_REGION_BY_LETTERS = {area: region for region, areas in _POSTCODE_AREAS.items() for area in areas.split()}
POSTCODE_AREAS = tuple(_REGION_BY_LETTERS)
"""The opening letters of every UK postcode. Those of the Channel Islands and the Isle of Man are not among them."""

_REGION_BY_ITL_LETTER = dict(zip("CDEFGHIJKLMN", REGIONS, strict=True))
_ITL_REGION = re.compile(r"(?:UK|TL)([C-N])(?:[0-9Z][0-9A-Z]?)?")
_ITL_REGION_UNKNOWN = re.compile(r"(?:UK|TL|GB)Z{1,3}")
_OTHER_NAMES = {
    "E12000003": ("Yorkshire", "Yorkshire and Humberside", "Yorks and Humber", "Yorks and Humberside"),
    "E12000004": ("East Mids",),
    "E12000005": ("West Mids",),
    "E12000006": ("Eastern", "East Anglia"),
    LONDON: ("Greater London", "Inner London", "Outer London"),
    "E12000008": ("Outer South East",),
    ENGLAND: ("ENG", "GB-ENG"),
    WALES: ("Cymru", "WLS", "GB-WLS"),
    SCOTLAND: ("SCT", "GB-SCT"),
    NORTHERN_IRELAND: ("N Ireland", "NI", "NIR", "GB-NIR"),
    UNITED_KINGDOM: ("UK", "GB", "GBR", "United Kingdom of Great Britain and Northern Ireland"),
}


def _name_key(name: str) -> str:
    """Reduce a name to what tells it apart, so that "North West (England)" and "north-west" are the same."""
    words = [word for word in re.findall(r"[a-z0-9]+", name.lower()) if word not in ("and", "the", "of", "region")]
    if len(words) > 1 and words[-1] == "england":
        words.pop()
    return "".join(words)


_AREA_BY_NAME = {_name_key(name): code for code, main in NAMES.items() for name in (main, *_OTHER_NAMES.get(code, ()))}


def postcode_area(postcode: str) -> str:
    """Return the opening letters of a postcode, a sector or an outcode."""
    return postcode[:2] if postcode[1:2].isalpha() else postcode[:1]


def outcode_of(sector: str) -> str:
    """Return the part of a postcode sector before its space. An outcode is returned as it is."""
    return sector.partition(" ")[0]


def region_of_postcode(postcode: str) -> str | None:
    """Return the region that the opening letters of a postcode, a sector or an outcode point to."""
    return _REGION_BY_LETTERS.get(postcode_area(postcode))


def area_named(text: str) -> str | None:
    """Give the code of the UK area that a name, an ITL or NUTS code, or an ONS code stands for."""
    code = text.upper()
    if AREA_CODE.fullmatch(code):
        return code
    if match := _ITL_REGION.fullmatch(code):
        return _REGION_BY_ITL_LETTER[match[1]]
    if _ITL_REGION_UNKNOWN.fullmatch(code):
        return UNITED_KINGDOM
    return _AREA_BY_NAME.get(_name_key(text))


def regions_within(area: str) -> set[str]:
    """Give those of the twelve regions that a home in this area could be in."""
    if area in REGIONS:
        return {area}
    countries = {UNITED_KINGDOM: "EWSN", GREAT_BRITAIN: "EWS", ENGLAND_AND_WALES: "EW"}.get(area, area[0])
    return {region for region in REGIONS if region[0] in countries}
