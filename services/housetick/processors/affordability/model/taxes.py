"""Dated tax rules: US federal income tax for a married couple, and UK stamp duties on a main home."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date
from typing import Annotated

from pydantic import Field

from housetick.contracts.records import Given, Money, Share
from housetick.contracts.regions import AREA_CODE


@dataclass(frozen=True, slots=True)
class Band(Given):
    over: Money
    rate_pct: Share


Bands = Annotated[tuple[Band, ...], Field(min_length=1)]


def _top_rate(bands: Bands, amount: float) -> float:
    reached = [band for band in bands if amount > band.over]
    return max(reached, key=lambda band: band.over).rate_pct / 100 if reached else 0.0


@dataclass(frozen=True, slots=True)
class TaxYear(Given):
    """For a couple who file jointly. `exemption` is for each person, and `cap` is on state and local taxes."""

    year: Annotated[int, Field(ge=1900, le=2199)]
    standard_deduction: Money
    brackets: Bands
    exemption: Money = 0
    cap: Money | None = None

    def marginal_rate(self, income: float, state_rate: float, interest: float, property_tax: float) -> float:
        """Federal plus state, for a family of four that itemises; nothing if the standard deduction is better."""
        local = income * state_rate + property_tax
        itemised = interest + (local if self.cap is None else min(local, self.cap))
        if itemised <= self.standard_deduction:
            return 0.0
        return _top_rate(self.brackets, income - itemised - 4 * self.exemption) + state_rate


@dataclass(frozen=True, slots=True)
class StampDuty(Given):
    """With `slab`, the highest rate reached is on the whole price, and not only on the part in its band."""

    start: date
    bands: Bands
    slab: bool = False

    def on(self, price: float) -> float:
        if self.slab:
            return price * _top_rate(self.bands, price)
        bands = sorted(self.bands, key=lambda band: band.over)
        ends = [*(band.over for band in bands[1:]), math.inf]
        return sum(
            max(min(price, end) - band.over, 0) * band.rate_pct / 100 for band, end in zip(bands, ends, strict=True)
        )


def _bands(overs: Iterable[float], rates: Iterable[float]) -> Bands:
    return tuple(Band(*pair) for pair in zip(overs, rates, strict=False))


_RATES_FROM = {
    2000: (15, 28, 31, 36, 39.6),
    2001: (10, 15, 27.5, 30.5, 35.5, 39.1),
    2002: (10, 15, 27, 30, 35, 38.6),
    2003: (10, 15, 25, 28, 33, 35, 39.6),
    2018: (10, 12, 22, 24, 32, 35, 37),
}
_CAPS_FROM = {2000: None, 2018: 10_000, 2025: 40_000, 2026: 40_400}
# The year, the standard deduction, the exemption, and where each bracket after the first starts.
_YEARS = """
2000  7350 2800 43850 105950 161450 288350
2001  7600 2900 12000 45200 109250 166500 297350
2002  7850 3000 12000 46700 112850 171950 307050
2003  9500 3050 14000 56800 114650 174700 311950
2004  9700 3100 14300 58100 117250 178650 319100
2005 10000 3200 14600 59400 119950 182800 326450
2006 10300 3300 15100 61300 123700 188450 336550
2007 10700 3400 15650 63700 128500 195850 349700
2008 10900 3500 16050 65100 131450 200300 357700
2009 11400 3650 16700 67900 137050 208850 372950
2010 11400 3650 16750 68000 137300 209250 373650
2011 11600 3700 17000 69000 139350 212300 379150
2012 11900 3800 17400 70700 142700 217450 388350
2013 12200 3900 17850 72500 146400 223050 398350 450000
2014 12400 3950 18150 73800 148850 226850 405100 457600
2015 12600 4000 18450 74900 151200 230450 411500 464850
2016 12600 4050 18550 75300 151900 231450 413350 466950
2017 12700 4050 18650 75900 153100 233350 416700 470700
2018 24000    0 19050 77400 165000 315000 400000 600000
2019 24400    0 19400 78950 168400 321450 408200 612350
2020 24800    0 19750 80250 171050 326600 414700 622050
2021 25100    0 19900 81050 172750 329850 418850 628300
2022 25900    0 20550 83550 178150 340100 431900 647850
2023 27700    0 22000 89450 190750 364200 462500 693750
2024 29200    0 23200 94300 201050 383900 487450 731200
2025 31500    0 23850 96950 206700 394600 501050 751600
2026 32200    0 24800 100800 211400 403550 512450 768700
"""


def _tax_year(year: int, deduction: int, exemption: int, *overs: int) -> TaxYear:
    rates = _RATES_FROM[max(start for start in _RATES_FROM if start <= year)]
    cap = _CAPS_FROM[max(start for start in _CAPS_FROM if start <= year)]
    return TaxYear(year, deduction, _bands((0, *overs), rates), exemption, cap)


TAX_YEARS = tuple(_tax_year(*map(int, line.split())) for line in _YEARS.strip().splitlines())


def _duties(rates_by_start: Mapping[str, Mapping[int, float]]) -> tuple[StampDuty, ...]:
    """Bands start at thousands of pounds. Every duty was a slab until December 2014."""
    return tuple(
        StampDuty(date.fromisoformat(start), _bands((over * 1000 for over in rates), rates.values()), start < "2014-12")
        for start, rates in rates_by_start.items()
    )


_ENGLISH_TOP, _SCOTTISH_TOP, _WELSH_TOP = {925: 10, 1500: 12}, {325: 10, 750: 12}, {400: 7.5, 750: 10, 1500: 12}
_SDLT = _duties(
    {
        "1993-03-16": {60: 1},
        "1997-07-08": {60: 1, 250: 1.5, 500: 2},
        "1998-03-24": {60: 1, 250: 2, 500: 3},
        "1999-03-16": {60: 1, 250: 2.5, 500: 3.5},
        "2000-03-28": {60: 1, 250: 3, 500: 4},
        "2005-03-17": {120: 1, 250: 3, 500: 4},
        "2006-03-23": {125: 1, 250: 3, 500: 4},
        "2008-09-03": {175: 1, 250: 3, 500: 4},
        "2010-01-01": {125: 1, 250: 3, 500: 4},
        "2011-04-06": {125: 1, 250: 3, 500: 4, 1000: 5},
        "2012-03-22": {125: 1, 250: 3, 500: 4, 1000: 5, 2000: 7},
        "2014-12-04": {125: 2, 250: 5, **_ENGLISH_TOP},
        "2020-07-08": {500: 5, **_ENGLISH_TOP},
        "2021-07-01": {250: 5, **_ENGLISH_TOP},
        "2021-10-01": {125: 2, 250: 5, **_ENGLISH_TOP},
        "2022-09-23": {250: 5, **_ENGLISH_TOP},
        "2025-04-01": {125: 2, 250: 5, **_ENGLISH_TOP},
    }
)
_DEVOLVED = {
    "S": _duties(
        {
            "2015-04-01": {145: 2, 250: 5, **_SCOTTISH_TOP},
            "2020-07-15": {250: 5, **_SCOTTISH_TOP},
            "2021-04-01": {145: 2, 250: 5, **_SCOTTISH_TOP},
        }
    ),
    "W": _duties(
        {
            "2018-04-01": {180: 3.5, 250: 5, **_WELSH_TOP},
            "2020-07-27": {250: 5, **_WELSH_TOP},
            "2021-07-01": {180: 3.5, 250: 5, **_WELSH_TOP},
            "2022-10-10": {225: 6, **_WELSH_TOP},
        }
    ),
}


def stamp_duty_in(area: str, day: date, own: Iterable[StampDuty] = ()) -> StampDuty | None:
    """A user's own schedule once it starts; else Scotland's or Wales's, by the area's code; else England's."""
    devolved = _DEVOLVED.get(area[0], ()) if AREA_CODE.fullmatch(area) else ()
    for schedules in (own, devolved, _SDLT):
        if begun := [each for each in schedules if each.start <= day]:
            return max(begun, key=lambda each: each.start)
    return None


def tax_year_in(year: int, own: Iterable[TaxYear] = ()) -> TaxYear | None:
    """That year's, or the latest before it."""
    return max((each for each in (*own, *TAX_YEARS) if each.year <= year), key=lambda each: each.year, default=None)
