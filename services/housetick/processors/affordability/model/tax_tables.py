"""The dated tax rules that ship with housetick: US federal income tax from 2000, and UK stamp duties from 1993."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from typing import TypeVar

from housetick.contracts import regions
from housetick.processors.affordability.model.taxes import Band, StampDuty, TaxYear

T = TypeVar("T")

_RATES_PCT_FROM = {
    2000: (15, 28, 31, 36, 39.6),
    2001: (10, 15, 27.5, 30.5, 35.5, 39.1),
    2002: (10, 15, 27, 30, 35, 38.6),
    2003: (10, 15, 25, 28, 33, 35, 39.6),
    2018: (10, 12, 22, 24, 32, 35, 37),
}
"""The rate in each bracket, from each year in which the rates changed. The 39.6% bracket came back only in 2013."""
_CAP_FROM = {2000: None, 2018: 10_000, 2025: 40_000, 2026: 40_400}
"""The most state and local tax that can be deducted, from each year in which that changed."""


def _in_force(changes: Mapping[int, T], year: int) -> T:
    """Return what the last change in or before a year set."""
    return changes[max(start for start in changes if start <= year)]


def _tax_year(year: int, *, deduction: int, exemption: int, thresholds: Sequence[int]) -> TaxYear:
    """Return a year's rules. `thresholds` are the taxable incomes at which each bracket after the first starts."""
    # A year with fewer brackets than there are rates does not use the top rate.
    thresholds_and_rates = zip((0, *thresholds), _in_force(_RATES_PCT_FROM, year), strict=False)
    return TaxYear(
        year=year,
        standard_deduction=deduction,
        brackets=tuple(Band(over=threshold, rate_pct=rate_pct) for threshold, rate_pct in thresholds_and_rates),
        exemption=exemption,
        cap=_in_force(_CAP_FROM, year),
    )


TAX_YEARS = (
    _tax_year(2000, deduction=7350, exemption=2800, thresholds=(43850, 105950, 161450, 288350)),
    _tax_year(2001, deduction=7600, exemption=2900, thresholds=(12000, 45200, 109250, 166500, 297350)),
    _tax_year(2002, deduction=7850, exemption=3000, thresholds=(12000, 46700, 112850, 171950, 307050)),
    _tax_year(2003, deduction=9500, exemption=3050, thresholds=(14000, 56800, 114650, 174700, 311950)),
    _tax_year(2004, deduction=9700, exemption=3100, thresholds=(14300, 58100, 117250, 178650, 319100)),
    _tax_year(2005, deduction=10000, exemption=3200, thresholds=(14600, 59400, 119950, 182800, 326450)),
    _tax_year(2006, deduction=10300, exemption=3300, thresholds=(15100, 61300, 123700, 188450, 336550)),
    _tax_year(2007, deduction=10700, exemption=3400, thresholds=(15650, 63700, 128500, 195850, 349700)),
    _tax_year(2008, deduction=10900, exemption=3500, thresholds=(16050, 65100, 131450, 200300, 357700)),
    _tax_year(2009, deduction=11400, exemption=3650, thresholds=(16700, 67900, 137050, 208850, 372950)),
    _tax_year(2010, deduction=11400, exemption=3650, thresholds=(16750, 68000, 137300, 209250, 373650)),
    _tax_year(2011, deduction=11600, exemption=3700, thresholds=(17000, 69000, 139350, 212300, 379150)),
    _tax_year(2012, deduction=11900, exemption=3800, thresholds=(17400, 70700, 142700, 217450, 388350)),
    _tax_year(2013, deduction=12200, exemption=3900, thresholds=(17850, 72500, 146400, 223050, 398350, 450000)),
    _tax_year(2014, deduction=12400, exemption=3950, thresholds=(18150, 73800, 148850, 226850, 405100, 457600)),
    _tax_year(2015, deduction=12600, exemption=4000, thresholds=(18450, 74900, 151200, 230450, 411500, 464850)),
    _tax_year(2016, deduction=12600, exemption=4050, thresholds=(18550, 75300, 151900, 231450, 413350, 466950)),
    _tax_year(2017, deduction=12700, exemption=4050, thresholds=(18650, 75900, 153100, 233350, 416700, 470700)),
    _tax_year(2018, deduction=24000, exemption=0, thresholds=(19050, 77400, 165000, 315000, 400000, 600000)),
    _tax_year(2019, deduction=24400, exemption=0, thresholds=(19400, 78950, 168400, 321450, 408200, 612350)),
    _tax_year(2020, deduction=24800, exemption=0, thresholds=(19750, 80250, 171050, 326600, 414700, 622050)),
    _tax_year(2021, deduction=25100, exemption=0, thresholds=(19900, 81050, 172750, 329850, 418850, 628300)),
    _tax_year(2022, deduction=25900, exemption=0, thresholds=(20550, 83550, 178150, 340100, 431900, 647850)),
    _tax_year(2023, deduction=27700, exemption=0, thresholds=(22000, 89450, 190750, 364200, 462500, 693750)),
    _tax_year(2024, deduction=29200, exemption=0, thresholds=(23200, 94300, 201050, 383900, 487450, 731200)),
    _tax_year(2025, deduction=31500, exemption=0, thresholds=(23850, 96950, 206700, 394600, 501050, 751600)),
    _tax_year(2026, deduction=32200, exemption=0, thresholds=(24800, 100800, 211400, 403550, 512450, 768700)),
)


def tax_year_in(year: int, own: Iterable[TaxYear] = ()) -> TaxYear | None:
    """Return a year's rules, or else the latest before it. A user's `own` rules replace ours for the same year."""
    up_to_year = [rules for rules in (*own, *TAX_YEARS) if rules.year <= year]
    return max(up_to_year, key=lambda rules: rules.year, default=None)


_END_OF_SLAB_DUTY = date(2014, 12, 4)
"""Until this day, the highest rate that a price reached was charged on the whole of it."""


def _duties(rates_by_start: Mapping[str, Mapping[int, float]]) -> tuple[StampDuty, ...]:
    """Return a duty for each starting day, from its rates in percent by the thousands of pounds at which they begin."""
    duties = []
    for day, rates in rates_by_start.items():
        start = date.fromisoformat(day)
        bands = tuple(Band(over=thousands * 1000, rate_pct=rate_pct) for thousands, rate_pct in rates.items())
        duties.append(StampDuty(start=start, bands=bands, slab=start < _END_OF_SLAB_DUTY))
    return tuple(duties)


_ENGLISH_TOP_BANDS = {925: 10, 1500: 12}
_SCOTTISH_TOP_BANDS = {325: 10, 750: 12}
_WELSH_TOP_BANDS = {400: 7.5, 750: 10, 1500: 12}
_UK_DUTIES = _duties(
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
        "2014-12-04": {125: 2, 250: 5, **_ENGLISH_TOP_BANDS},
        "2020-07-08": {500: 5, **_ENGLISH_TOP_BANDS},
        "2021-07-01": {250: 5, **_ENGLISH_TOP_BANDS},
        "2021-10-01": {125: 2, 250: 5, **_ENGLISH_TOP_BANDS},
        "2022-09-23": {250: 5, **_ENGLISH_TOP_BANDS},
        "2025-04-01": {125: 2, 250: 5, **_ENGLISH_TOP_BANDS},
    }
)
"""Stamp duty and then Stamp Duty Land Tax, which apply wherever a country has no duty of its own."""
FIRST_DAY_OF_DUTY = _UK_DUTIES[0].start
_DEVOLVED_DUTIES = {
    regions.SCOTLAND: _duties(
        {
            "2015-04-01": {145: 2, 250: 5, **_SCOTTISH_TOP_BANDS},
            "2020-07-15": {250: 5, **_SCOTTISH_TOP_BANDS},
            "2021-04-01": {145: 2, 250: 5, **_SCOTTISH_TOP_BANDS},
        }
    ),
    regions.WALES: _duties(
        {
            "2018-04-01": {180: 3.5, 250: 5, **_WELSH_TOP_BANDS},
            "2020-07-27": {250: 5, **_WELSH_TOP_BANDS},
            "2021-07-01": {180: 3.5, 250: 5, **_WELSH_TOP_BANDS},
            "2022-10-10": {225: 6, **_WELSH_TOP_BANDS},
        }
    ),
}


def stamp_duty_in(area: str, day: date, own: Iterable[StampDuty] = ()) -> StampDuty | None:
    """Return the duty in force in an area on a day.

    That is the user's `own` once it has started; or else Scotland's or Wales's, for an area there; or else the UK's.
    """
    for duties in (own, _devolved_duties_in(area), _UK_DUTIES):
        started = [duty for duty in duties if duty.start <= day]
        if started:
            return max(started, key=lambda duty: duty.start)
    return None


def _devolved_duties_in(area: str) -> tuple[StampDuty, ...]:
    if not regions.AREA_CODE.fullmatch(area):
        return ()
    # The first letter of an official area code is that of its country.
    country = regions.COUNTRY_BY_LETTER.get(area[0], "")
    return _DEVOLVED_DUTIES.get(country, ())
