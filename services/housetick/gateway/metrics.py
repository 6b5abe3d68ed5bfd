"""The results themselves as metrics, read from the latest at each scrape. No label grows with the loans."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import UTC, datetime, time

from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector

from housetick.bus import avro
from housetick.bus.ledger import Ledger
from housetick.bus.outputs import ResultLog
from housetick.market.periods import parse_period
from housetick.portfolio import records as portfolio
from housetick.viability import records as viability

Sample = tuple[Sequence[str], float | None]

_TOTALS = {
    "loans": ("loans", 1, "Loans in a portfolio."),
    "balance": ("balance_pounds", 1, "Their balance."),
    "indexed_value": ("indexed_value_pounds", 1, "The indexed value of their homes."),
    "weighted_ltv_pct": ("weighted_ltv_ratio", 100, "Their LTV, weighted by balance."),
    "negative_equity_loans": ("negative_equity_loans", 1, "Loans above their home's value."),
    "negative_equity_balance": (
        "negative_equity_balance_pounds",
        1,
        "The balance of loans above their home's value.",
    ),
    "shortfall": ("shortfall_pounds", 1, "By how much those loans exceed their homes' values."),
    "unvalued_loans": ("unvalued_loans", 1, "Loans that cannot be valued."),
    "unvalued_balance": ("unvalued_balance_pounds", 1, "The balance of loans that cannot be valued."),
}
_SPLITS = {"ltv_bands": "band", "regions": "region", "property_types": "type", "index_levels": "level"}


def gauge(name: str, meaning: str, labels: list[str], samples: Iterable[Sample]) -> GaugeMetricFamily:
    family = GaugeMetricFamily(f"housetick_{name}", meaning, labels=labels)
    for values, number in samples:
        if number is not None:
            family.add_metric(values, number)
    return family


class ResultMetrics(Collector):
    def __init__(self, ledger: Ledger, results: Mapping[str, ResultLog]) -> None:
        self._ledger, self._results = ledger, results

    def collect(self) -> Iterator[GaugeMetricFamily]:
        ledger = self._ledger
        yield gauge("journal_version", "The journal's latest version.", [], [([], ledger.version)])
        done = (([kind], results.version) for kind, results in self._results.items())
        yield gauge("results_version", "The last version whose results are published.", ["kind"], done)
        released = (([feed], release.written_at.timestamp()) for feed, release in list(ledger.latest.items()))
        yield gauge("feed_last_release_timestamp_seconds", "When a feed last had a release.", ["feed"], released)
        yield gauge("held_releases", "Releases waiting for an operator.", [], [([], len(ledger.held))])
        yield from self._portfolios()
        yield from self._targets()

    def _targets(self) -> Iterator[GaugeMetricFamily]:
        latest = (
            avro.decode(result, viability.Target) for result in list(self._results[viability.KIND].latest.values())
        )
        targets = [target for target in latest if not target.removed]
        kinds = (
            (t.policy, kind, pct)
            for t in targets
            for kind, pct in (("indicative", t.target_pct), ("adopted", t.adopted_pct))
        )
        shares = (([policy, kind], percent / 100) for policy, kind, percent in kinds if percent is not None)
        yield gauge("viability_target_ratio", "The share of homes to be affordable.", ["policy", "kind"], shares)
        outside = (([target.policy], target.outside_matrix) for target in targets)
        yield gauge("viability_outside_matrix", "Whether an index has left the matrix.", ["policy"], outside)
        changes = (
            ([t.policy, i.name], i.change_pct / 100) for t in targets for i in t.inputs if i.change_pct is not None
        )
        yield gauge("viability_index_change_ratio", "An index's change from its base.", ["policy", "index"], changes)

    def _portfolios(self) -> Iterator[GaugeMetricFamily]:
        latest = list(self._results[portfolio.KIND].latest.values())
        books = [avro.decode(result, portfolio.Valuation) for result in latest]
        for field, (name, divisor, meaning) in _TOTALS.items():
            figures = ((book.portfolio, getattr(book, field)) for book in books)
            samples = (([book], None if figure is None else figure / divisor) for book, figure in figures)
            yield gauge(f"portfolio_{name}", meaning, ["portfolio"], samples)
        months = (([book.portfolio], _timestamp(book.as_at)) for book in books if book.as_at)
        yield gauge("portfolio_as_at_timestamp_seconds", "The start of the index month.", ["portfolio"], months)
        for splits, label in _SPLITS.items():
            for field in ("loans", "balance", "indexed_value"):
                name = _TOTALS[field][0]
                parts = (([b.portfolio, s.name], getattr(s, field)) for b in books for s in getattr(b, splits))
                meaning = f"As housetick_portfolio_{name}, by {label}."
                yield gauge(f"portfolio_{label}_{name}", meaning, ["portfolio", label], parts)


def _timestamp(period: str) -> float:
    return datetime.combine(parse_period(period).first_day, time(), UTC).timestamp()
