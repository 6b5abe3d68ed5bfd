"""Results as gauges, read from the latest at each scrape. No label grows with the loans."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from datetime import UTC, datetime, time
from typing import TypeVar

from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector

from housetick.contracts.periods import parse_period

T = TypeVar("T")
Gauges = Iterator[GaugeMetricFamily]


def gauge(
    name: str, meaning: str, labels: Sequence[str], samples: Iterable[tuple[Sequence[str], float | None]]
) -> GaugeMetricFamily:
    family = GaugeMetricFamily(f"housetick_{name}", meaning, labels=labels)
    for values, number in samples:
        if number is not None:
            family.add_metric(values, number)
    return family


def field_gauges(
    prefix: str, labels: Sequence[str], records: Iterable[tuple[Sequence[str], object]], meanings: Mapping[str, str]
) -> Gauges:
    """A gauge for each field. A key is the field's name, then any unit: `balance_gbp`; a `_pct` becomes a ratio."""
    records = list(records)
    for name, meaning in meanings.items():
        field, divisor = name.removesuffix("_gbp"), 100 if name.endswith("_pct") else 1
        figures = ((values, getattr(record, field)) for values, record in records)
        samples = ((values, figure / divisor) for values, figure in figures if figure is not None)
        yield gauge(f"{prefix}_{name.replace('_pct', '_ratio')}", meaning, labels, samples)


def timestamp(period: str) -> float:
    return datetime.combine(parse_period(period).first_day, time(), UTC).timestamp()


class GaugeCollector(Collector):
    def __init__(self, sources: Iterable[Callable[[], Gauges]]) -> None:
        self._sources = list(sources)

    def collect(self) -> Gauges:
        for source in self._sources:
            yield from source()
