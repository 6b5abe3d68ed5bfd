"""How a processor declares the Prometheus gauges that are read from its latest results."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, time
from operator import attrgetter
from typing import Any

from housetick.contracts.periods import parse_period

Reading = Callable[[Any], float | None]
"""Reads a gauge's figure from a record. None leaves the sample out, since a missing figure is not zero."""

Row = tuple[Sequence[str], Any]
"""The values of a table's labels, and the record that its gauges read."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Gauge:
    name: str
    """The metric's name, after `housetick_`."""
    read: Reading
    meaning: str


@dataclass(frozen=True, slots=True, kw_only=True)
class GaugeTable:
    """Gauges that have the same labels. No label may grow with the number of loans."""

    labels: tuple[str, ...]
    rows: Callable[[Any], Iterable[Row]]
    """Gives the rows for one result: one for the result itself, or one for each of its parts."""
    gauges: tuple[Gauge, ...]


def figure_in(field: str) -> Reading:
    return attrgetter(field)


def ratio_in(percent_field: str) -> Reading:
    """Read a field that is in percent as a ratio, which is what Prometheus expects."""

    def read(record: Any) -> float | None:
        percent = getattr(record, percent_field)
        return None if percent is None else percent / 100

    return read


def start_of(period: str) -> float:
    """Return the Unix time at which a period begins."""
    return datetime.combine(parse_period(period).first_day, time(), UTC).timestamp()
