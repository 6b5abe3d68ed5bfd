"""What an area's code says: its kind of area, the other codes of the same place, and the councils that replaced it."""

import re
from collections.abc import Collection

from housetick.contracts import regions
from housetick.contracts.affordability import Group
from housetick.market import us_areas
from housetick.market.areas import Geography, Tier, tier_of
from housetick.processors.affordability.model.abolished import ABOLISHED

_GROUP_BY_TIER = {
    Tier.DISTRICT: Group.AUTHORITIES,
    Tier.COUNTY: Group.COUNTIES,
    Tier.REGION: Group.REGIONS,
    Tier.COUNTRY: Group.NATIONS,
    Tier.UNITED_KINGDOM: Group.NATIONS,
}
_GROUP_BY_US_KEY = {
    **dict.fromkeys(us_areas.STATE_BY_FIPS.values(), Group.STATES),
    **dict.fromkeys(map(str.upper, us_areas.DIVISIONS.values()), Group.DIVISIONS),
    **dict.fromkeys(map(str.upper, us_areas.REGION_BY_NUMBER.values()), Group.REGIONS),
}
_METRO_CODE = re.compile(r"\d{5}")


def kinds_of(areas: Collection[str]) -> dict[str, Group]:
    """Return the kind of each of a study's areas. A plain table gives codes in lower case, so case does not count."""
    kinds = {area: _unmistakable_kind(area.upper()) for area in areas}
    us_kinds = {area: _us_kind(area.upper()) for area, kind in kinds.items() if kind is None}
    # Among a user's own codes, "LA" need not be Louisiana, nor "south" a Census region.
    if None not in us_kinds.values():
        kinds |= us_kinds
    return {area: kind or Group.AREAS for area, kind in kinds.items()}


def _unmistakable_kind(code: str) -> Group | None:
    if code == us_areas.NATION:
        return Group.NATIONS
    if not regions.AREA_CODE.fullmatch(code):
        return None
    # Wales, Scotland and Northern Ireland stand beside England's regions, as they do throughout housetick.
    if code in regions.REGIONS or code == regions.NORTHERN_IRELAND_RECODED:
        return Group.REGIONS
    return _GROUP_BY_TIER[tier_of(code)]


def _us_kind(code: str) -> Group | None:
    return Group.METROS if _METRO_CODE.fullmatch(code) else _GROUP_BY_US_KEY.get(code)


def other_codes_of(code: str, geography: Geography) -> list[str]:
    """Return the codes that the same place has had before and since, with no merger between. The newest is first."""
    codes = [code]
    for successor in reversed(geography.successors(code)):
        if codes[0] in ABOLISHED or geography.former_code(successor) != codes[0]:
            break
        codes.insert(0, successor)
    while (former := geography.former_code(codes[-1])) and former not in codes and former not in ABOLISHED:
        codes.append(former)
    codes.remove(code)
    return codes


def replacements_of(code: str, geography: Geography) -> set[str]:
    """Return the councils that a council has been merged into, directly or by later mergers."""
    replacements = set(geography.successors(code)) - set(other_codes_of(code, geography))
    while code in ABOLISHED and (successor := ABOLISHED[code].successor):
        replacements.add(successor)
        code = successor
    return replacements
