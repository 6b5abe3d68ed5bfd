"""Tells whether each series of a plain table is a rate or a level, and which feed the table belongs to.

Words such as "%" and "change" prove a rate. Words such as "rate" and "yield" only suggest one, since a builder's rate
is a cost: they count where the figures are also small enough to be percentages.
"""

import re
from dataclasses import dataclass, replace

import numpy as np

from housetick.contracts.choices import Feed, Unit
from housetick.contracts.errors import InputError
from housetick.contracts.market import Measure
from housetick.market.series import Series, default_measure
from housetick.market.submissions import guess_feed
from housetick.readers.indices import bank_of_england, fred
from housetick.readers.indices.leftovers import listed
from housetick.readers.indices.plain_header import TitledTable
from housetick.readers.indices.rate_units import could_be_fractions, in_percent
from housetick.readers.tables import Table

_BASIS_POINTS = re.compile(r"\b(bps?|basis points?)\b")
# After a figure, a percent sign is no unit ("top 10%"); nor is it in an index ("% of 2015").
_PROVES_A_RATE = re.compile(
    r"(?<!\d)(?<!\d )%(?! of \d)|\b(per ?cent(age)?|pct|changes?|chg|yoy|mom|qoq|y/y|m/m|q/q)\b|"
    + _BASIS_POINTS.pattern
)
_SUGGESTS_A_RATE = re.compile(
    r"%|\b(rates?|yields?|interest|apr|aer|svr|fix(ed)?|tracker|sonia|libor|sofr|euribor|gilts?|ois|swaps?|spreads?"
    r"|margins?|inflation|growth|returns?|expect\w+|on (year|quarter|month))\b|" + _PROVES_A_RATE.pattern
)
_SUGGESTS_A_LEVEL = re.compile(r"[£$]|\b(index|prices?|costs?|ratio)\b")
_LARGEST_USUAL_RATE_PCT = 30
_FEEDS_OF_LEVELS = (Feed.HPI, Feed.BUILD_COST, Feed.LAND_VALUE)


@dataclass(frozen=True, slots=True)
class Described:
    """A series as it was written, and what the table says about it."""

    series: Series
    descriptions: tuple[str, ...]
    """Its heading, and its cells in the columns that name or qualify it."""
    has_percent_signs: bool

    @property
    def name(self) -> str:
        return self.series.name

    def says(self, words: re.Pattern[str]) -> bool:
        """Tell whether any of its descriptions has one of these words."""
        return any(words.search(_as_words(text)) for text in self.descriptions)

    @property
    def is_surely_a_rate(self) -> bool:
        coded = any(bank_of_england.series_code(text) or fred.is_rate(text) for text in self.descriptions)
        return self.has_percent_signs or coded or self.says(_PROVES_A_RATE)

    @property
    def is_small(self) -> bool:
        """Whether its median figure is small enough to be a rate in percent."""
        values = self.series.priced().values
        return len(values) > 0 and bool(np.median(np.abs(values)) <= _LARGEST_USUAL_RATE_PCT)


@dataclass(frozen=True, slots=True)
class Measured:
    """A table's series with their feed and measures settled, and notes on how that was done."""

    feed: Feed
    series: list[Series]
    notes: list[str]


def measured(
    described: list[Described], titled: TitledTable, *, name: str, feed: Feed | None, unit: Unit | None
) -> Measured:
    """Give each series its feed and measure, and put the rates in percent. The keywords are what the user said."""
    place = titled.table.sheet.name
    names = [written.name for written in described]
    feed_by_name = feed or guess_feed(" ".join([name, *names]))
    rates_by_name = default_measure(feed_by_name, " ".join(names)) is Measure.RATE
    sure = [written.name for written in described if written.is_surely_a_rate]
    likely = _likely_rates(described, titles=f"{titled.titles} {name}", unit=unit)

    notes = []
    if feed in _FEEDS_OF_LEVELS:
        notes += _against_the_feed(sure=sure, likely=likely, names=names, place=place, feed=feed_by_name)
        rates = set(sure)
    elif feed is Feed.RATES or (rates_by_name and not sure and not likely):
        rates = set(names)
    else:
        rates = {*sure, *likely}

    levels = [series_name for series_name in names if series_name not in rates]
    if rates and (levels or not rates_by_name):
        way_out = titled.table.sheet.options.way_out(
            by_flag="If that is wrong, correct the heading or the title, or pass --feed.",
            in_the_file="If that is wrong, correct the heading or the title.",
        )
        notes.append(f"{place}: read as rates, and not as prices or an index: {listed(sorted(rates))}. {way_out}")
    if feed is not None:
        chosen_feed = feed
    elif levels:
        chosen_feed = guess_feed(" ".join([name, *levels]))
    else:
        chosen_feed = Feed.ECONOMY if feed_by_name is Feed.ECONOMY else Feed.RATES

    written_rates = [written for written in described if written.name in rates]
    percent_by_name, unit_notes = _in_percent(written_rates, titled.table, unit)
    series = []
    for written in described:
        if written.name in rates:
            series.append(replace(percent_by_name[written.name], feed=chosen_feed, measure=Measure.RATE))
        else:
            series.append(replace(written.series, feed=chosen_feed, measure=Measure.LEVEL))
    return Measured(feed=chosen_feed, series=series, notes=[*notes, *unit_notes])


def _as_words(text: str) -> str:
    """Part the words of `mortgage_rate` and `MortgageRate`, and put them in lower case."""
    return re.sub(r"_|(?<=[a-z]{2})(?=[A-Z])", " ", text).lower()


def _likely_rates(described: list[Described], *, titles: str, unit: Unit | None) -> list[str]:
    """Name the series that are small, and that something in or about the table suggests are rates."""
    table_suggests_rates = (
        unit is not None
        or _SUGGESTS_A_RATE.search(_as_words(titles)) is not None
        or all(could_be_fractions(written.series) for written in described)
    )
    table_has_a_rate = any(written.is_surely_a_rate or written.says(_SUGGESTS_A_RATE) for written in described)
    names = []
    for written in described:
        is_like_its_neighbours = table_has_a_rate and not written.says(_SUGGESTS_A_LEVEL)
        is_suggested = table_suggests_rates or written.says(_SUGGESTS_A_RATE) or is_like_its_neighbours
        if is_suggested and written.is_small:
            names.append(written.name)
    return names


def _against_the_feed(*, sure: list[str], likely: list[str], names: list[str], place: str, feed: Feed) -> list[str]:
    """Refuse a table of nothing but rates that is offered as prices, and warn of series that only look like rates."""
    if sure and sure == names:
        raise InputError(
            f"{place}: the table says that its figures are percentages or changes, and the {feed} feed takes prices "
            "and indices. Publish it with --feed rates; or if they are levels, correct the heading."
        )
    doubtful = [name for name in likely if name not in sure]
    if not doubtful:
        return []
    return [
        f"{place}: these look like rates, but are read as levels because the feed is {feed}: {listed(doubtful)}. "
        "If they are rates, publish them with --feed rates."
    ]


def _in_percent(rates: list[Described], table: Table, unit: Unit | None) -> tuple[dict[str, Series], list[str]]:
    """Return the rates in percent, by name, and notes on the units that they were written in."""
    in_basis_points = [rate.series for rate in rates if rate.says(_BASIS_POINTS)]
    others = [rate.series for rate in rates if not rate.says(_BASIS_POINTS)]
    converted, notes = in_percent(others, table, unit)
    if in_basis_points:
        names = listed([series.name for series in in_basis_points])
        notes.append(f"{table.sheet.name}: read as basis points, so 25 is 0.25%: {names}.")
        converted += [replace(series, values=(series.values / 100).round(12)) for series in in_basis_points]
    return {series.name: series for series in converted}, notes
