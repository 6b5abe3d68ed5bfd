"""The gateway's metrics: how far the logs have got, and each service's figures."""

from collections.abc import Callable, Iterable

from prometheus_client.registry import Collector

from housetick.gateway.gauges import Gauges, gauge
from housetick.gateway.logs import Logs


class ResultMetrics(Collector):
    def __init__(self, logs: Logs, figures: Iterable[Callable[[], Gauges]]) -> None:
        self._logs, self._figures = logs, list(figures)

    def collect(self) -> Gauges:
        ledger = self._logs.journal.ledger
        yield gauge("journal_version", "The journal's latest version.", [], [([], ledger.version)])
        done = (([kind], results.version) for kind, results in self._logs.results.items())
        yield gauge("results_version", "The last version whose results are published.", ["kind"], done)
        released = (([feed], release.written_at.timestamp()) for feed, release in list(ledger.latest.items()))
        yield gauge("feed_last_release_timestamp_seconds", "When a feed last had a release.", ["feed"], released)
        yield gauge("held_releases", "Releases waiting for an operator.", [], [([], len(ledger.held))])
        for figures in self._figures:
            yield from figures()
