"""The months in which a home takes a new regulatory value.

Those depend only on the series that the home follows, and on the month of its valuation. So they are worked out once
for each release, as a table, and each home looks itself up. Every month in this module is a position in the price grid.
"""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from housetick.books.block import Block, Indexed
from housetick.books.indexing import IndexLevel, IndexTable
from housetick.books.prices import ALL_TYPES
from housetick.contracts.credit_settings import CreditSettings
from housetick.market.house_prices import PROPERTY_TYPES
from housetick.market.panel import Flags
from housetick.market.series import Floats, Ints

_BINARY_ROUNDING = 1e-12
_TYPES = len(PROPERTY_TYPES)

_Months = NDArray[np.int16]


def trigger_of(settings: CreditSettings) -> float:
    """Return the growth since its last value below which a home needs another. A fall of exactly the setting is not."""
    return 1 - settings.revalue_fall_pct / 100 - _BINARY_ROUNDING


class Steps(NamedTuple):
    """What follows a value that was set in each month, on each path of prices. The arrays are by month and path."""

    next_months: _Months
    """The month in which the next value is needed. If that is still to come, it is when the years will have passed."""
    next_is_a_fall: Flags
    last_months: _Months
    """The month of the last value so far, if the index supplies each one that is needed."""
    last_is_a_fall: Flags


class ValueSteps:
    """The steps of every path of prices in an index table, up to one month."""

    def __init__(self, table: IndexTable, settings: CreditSettings, *, to_month: int) -> None:
        assert table.as_at is not None
        self.first_month = table.grid.first
        self.prices = _paths(table, month_count=to_month - self.first_month + 1)
        """The prices by month and path. They stay level after the as-at month."""
        falls = _months_until_a_fall(self.prices, settings)
        self.of_usual_loans = _steps(falls, most_months=settings.revalue_years * 12)
        self.of_large_loans = _steps(falls, most_months=settings.large_loan_years * 12)


_kept: WeakKeyDictionary[IndexTable, tuple[object, ValueSteps]] = WeakKeyDictionary()


def value_steps(table: IndexTable, settings: CreditSettings, *, to_month: int) -> ValueSteps:
    """Return the steps for a table. The last are kept, since every shard and every loan change needs the same."""
    inputs = (to_month, settings.revalue_fall_pct, settings.revalue_years, settings.large_loan_years)
    kept = _kept.get(table)
    if kept is None or kept[0] != inputs:
        kept = (inputs, ValueSteps(table, settings, to_month=to_month))
        _kept[table] = kept
    return kept[1]


def _paths(table: IndexTable, *, month_count: int) -> Floats:
    """Return the paths in the order in which `path_of_each_home` counts them.

    The first is level, for a home that was valued after the index's last month. Then come each area's, by type. A home
    that is chained on to Nationwide's index has no one series, and follows its row of the table, which come last.
    """
    assert table.as_at is not None
    grid = table.grid
    priced_months = table.as_at - grid.first + 1
    of_areas = grid.prices_in(np.arange(len(table.areas)))[..., :priced_months]
    paths = [np.ones((1, priced_months)), of_areas.reshape(-1, priced_months)]
    if grid.has_nationwide:
        first_slot = grid.first - table.month_before_slots
        factors = table.factors[..., first_slot : first_slot + priced_months].reshape(-1, priced_months)
        paths.append(1 / np.where(factors > 0, factors, np.nan))

    prices = np.full((month_count, sum(map(len, paths))), np.nan)
    prices[:priced_months] = np.concatenate(paths).T
    for month in range(1, month_count):
        np.copyto(prices[month], prices[month - 1], where=np.isnan(prices[month]))
    return prices


def path_of_each_home(homes: Block, indexed: Indexed, table: IndexTable) -> Ints:
    """Return the path that each home follows. It keeps to the series that gives its indexed value today."""
    types = homes.column("property_type").astype(np.int64)
    paths = 1 + indexed.area_positions.astype(np.int64) * _TYPES + np.where(indexed.by_type, types, ALL_TYPES)
    paths[indexed.area_positions < 0] = 0
    if table.grid.has_nationwide:
        rows = homes.places.in_table(table).rows.take(homes.column("place"))
        of_rows = 1 + (len(table.areas) + rows) * _TYPES + types
        paths = np.where(indexed.levels == IndexLevel.NATIONWIDE, of_rows, paths)
    return np.asarray(paths)


def _months_until_a_fall(prices: Floats, settings: CreditSettings) -> _Months:
    """Return the months from each month until prices are first past the trigger, or a great many if they never are."""
    triggers = prices * trigger_of(settings)
    months_until = np.full(prices.shape, np.iinfo(np.int16).max, np.int16)
    # Most months are never followed by such a fall, and are passed over at once.
    lowest_to_come = np.fmin.accumulate(prices[::-1])[::-1]
    waiting = np.flatnonzero(lowest_to_come < triggers)
    flat_prices = prices.ravel()
    flat_triggers = triggers.ravel()
    path_count = prices.shape[1]
    for months in range(1, max(settings.revalue_years, settings.large_loan_years) * 12 + 1):
        # A month that is still waiting has its fall to come, so this never reads past the last month.
        has_fallen = flat_prices.take(waiting + months * path_count) < flat_triggers.take(waiting)
        months_until.ravel()[waiting[has_fallen]] = months
        waiting = waiting[~has_fallen]
    return months_until


def _steps(months_until_a_fall: _Months, *, most_months: int) -> Steps:
    month_count, path_count = months_until_a_fall.shape
    months = np.arange(month_count, dtype=np.int16)[:, np.newaxis]
    next_is_a_fall = months_until_a_fall <= most_months
    next_months = months + np.minimum(months_until_a_fall, most_months)

    # Working backwards, a month's last value is that of its next one.
    last_months = np.repeat(months, path_count, axis=1)
    last_is_a_fall = np.zeros_like(next_is_a_fall)
    for month in reversed(range(month_count)):
        paths = np.flatnonzero(next_months[month] < month_count)
        following = next_months[month, paths]
        lasts = last_months[following, paths]
        last_months[month, paths] = lasts
        last_is_a_fall[month, paths] = np.where(
            lasts == following, next_is_a_fall[month, paths], last_is_a_fall[following, paths]
        )
    return Steps(
        next_months=next_months, next_is_a_fall=next_is_a_fall, last_months=last_months, last_is_a_fall=last_is_a_fall
    )
