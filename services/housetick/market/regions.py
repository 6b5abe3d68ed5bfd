"""The regions and countries of the UK, and the little geography that needs no look-up file."""

import re

UNITED_KINGDOM = "K02000001"
GREAT_BRITAIN = "K03000001"
ENGLAND_AND_WALES = "K04000001"
ENGLAND = "E92000001"
WALES = "W92000004"
SCOTLAND = "S92000003"
NORTHERN_IRELAND = "N92000001"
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
"""The twelve parts that results are split by."""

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


def region_of_postcode(postcode: str) -> str | None:
    """The region that a postcode's, sector's or outcode's opening letters point to."""
    letters = postcode[:2] if postcode[1:2].isalpha() else postcode[:1]
    return _REGION_BY_LETTERS.get(letters)
