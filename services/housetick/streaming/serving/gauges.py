"""Gauges that are read at each scrape, from the latest results or from the system's status."""

from collections.abc import Iterator, Sequence

from prometheus_client.core import GaugeMetricFamily

from housetick.contracts.gauges import GaugeTable

Gauges = Iterator[GaugeMetricFamily]


def gauges_in(table: GaugeTable, results: Sequence[object]) -> Gauges:
    """Yield each gauge of a table, with a sample for each row of each result that has that figure."""
    rows = [row for result in results for row in table.rows(result)]
    for gauge in table.gauges:
        family = GaugeMetricFamily(f"housetick_{gauge.name}", gauge.meaning, labels=table.labels)
        for label_values, record in rows:
            figure = gauge.read(record)
            if figure is not None:
                family.add_metric(label_values, figure)
        yield family
