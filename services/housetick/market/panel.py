"""The observations of many series as one table, so that NumPy works on all of them at once.

A release of house prices has some 2,000 series, and most of them have the same periods. Calling NumPy for each series
would cost far more than the arithmetic does.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]


class Observed(Protocol):
    """The observations of one series, as columns in period order."""

    @property
    def periods(self) -> Ints: ...
    @property
    def values(self) -> Floats: ...
    @property
    def volumes(self) -> Floats: ...
    @property
    def statuses(self) -> NDArray[np.uint8]: ...


@dataclass(frozen=True, slots=True, eq=False, kw_only=True)
class Panel:
    """Series that have the same periods. Each array has a row for each series, and a column for each period."""

    periods: Ints
    values: Floats
    volumes: Floats
    statuses: NDArray[np.uint8]

    @staticmethod
    def of(members: Sequence[Observed]) -> "Panel":
        """Put some series, which must have the same periods, one under another."""
        periods = members[0].periods
        shape = (len(members), len(periods))
        return Panel(
            periods=periods,
            values=np.concatenate([member.values for member in members]).reshape(shape),
            volumes=np.concatenate([member.volumes for member in members]).reshape(shape),
            statuses=np.concatenate([member.statuses for member in members]).reshape(shape),
        )

    @staticmethod
    def blank(rows: int, periods: Ints) -> "Panel":
        """Return a panel in which nothing is known."""
        shape = (rows, len(periods))
        return Panel(
            periods=periods,
            values=np.full(shape, np.nan),
            volumes=np.full(shape, np.nan),
            statuses=np.zeros(shape, dtype=np.uint8),
        )

    def __len__(self) -> int:
        return len(self.values)

    def take_rows(self, rows: list[int]) -> "Panel":
        """Return the panel with only these series."""
        return Panel(
            periods=self.periods, values=self.values[rows], volumes=self.volumes[rows], statuses=self.statuses[rows]
        )

    def take_periods(self, columns: Flags | slice) -> "Panel":
        """Return the panel with only these periods."""
        return Panel(
            periods=self.periods[columns],
            values=self.values[:, columns],
            volumes=self.volumes[:, columns],
            statuses=self.statuses[:, columns],
        )

    def on(self, periods: Ints) -> "Panel":
        """Return the panel at exactly these periods, with NaN where it has nothing."""
        # On arrays as short as these, comparing bytes is quicker than NumPy's own comparison.
        if periods.tobytes() == self.periods.tobytes():
            return self
        return self._copied_on(periods)

    def updated(self, news: "Panel", factors: Floats | None = None) -> "Panel":
        """Lay new observations on top. `factors` first move each series' old values to a new reference."""
        if factors is None and news.starts_after(self):
            return self._followed_by(news)
        merged = self._copied_on(np.union1d(self.periods, news.periods))
        if factors is not None:
            np.multiply(merged.values, factors[:, np.newaxis], out=merged.values)
        columns = as_a_slice_if_adjacent(np.searchsorted(merged.periods, news.periods))
        has_no_value = np.isnan(news.values)
        merged.values[:, columns] = np.where(has_no_value, merged.values[:, columns], news.values)
        merged.statuses[:, columns] = np.where(has_no_value, merged.statuses[:, columns], news.statuses)
        merged.volumes[:, columns] = np.where(np.isnan(news.volumes), merged.volumes[:, columns], news.volumes)
        return merged

    def starts_after(self, other: "Panel") -> bool:
        """Tell whether every period of this panel is later than every period of another."""
        return not len(self.periods) or not len(other.periods) or bool(self.periods[0] > other.periods[-1])

    def _followed_by(self, later: "Panel") -> "Panel":
        return Panel(
            periods=np.concatenate([self.periods, later.periods]),
            values=np.concatenate([self.values, later.values], axis=1),
            volumes=np.concatenate([self.volumes, later.volumes], axis=1),
            statuses=np.concatenate([self.statuses, later.statuses], axis=1),
        )

    def _copied_on(self, periods: Ints) -> "Panel":
        copied = Panel.blank(len(self), periods)
        if len(self.periods):
            nearest_columns = np.minimum(np.searchsorted(self.periods, periods), len(self.periods) - 1)
            is_observed = self.periods[nearest_columns] == periods
            sources = as_a_slice_if_adjacent(nearest_columns[is_observed])
            targets = as_a_slice_if_adjacent(np.flatnonzero(is_observed))
            copied.values[:, targets] = self.values[:, sources]
            copied.volumes[:, targets] = self.volumes[:, sources]
            copied.statuses[:, targets] = self.statuses[:, sources]
        return copied


def positions_by(keys: Iterable[Hashable]) -> list[list[int]]:
    """Group the positions of equal keys. The groups are in order of their first positions."""
    groups = defaultdict(list)
    for position, key in enumerate(keys):
        groups[key].append(position)
    return list(groups.values())


def rows_alike(*tables: NDArray[Any]) -> list[list[int]]:
    """Group the rows that are the same in every one of these tables, as `positions_by` does."""
    joined = np.concatenate(tables, axis=1)
    if (joined == joined[0]).all():
        return [list(range(len(joined)))]
    return positions_by(row.tobytes() for row in joined)


def first_in_each_row(is_wanted: Flags) -> list[tuple[int, int]]:
    """Return the row and the column of the first wanted cell, for each row that has one."""
    return [(row, int(is_wanted[row].argmax())) for row in np.flatnonzero(is_wanted.any(axis=1)).tolist()]


def as_a_slice_if_adjacent(columns: Ints) -> Ints | slice:
    """Return the same columns as a slice if they can be one, which NumPy copies several times as fast."""
    if len(columns) and (columns[1:] - columns[:-1] == 1).all():
        return slice(columns[0], columns[-1] + 1)
    return columns
