"""How old the series are that the latest results rest on."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from functools import lru_cache
from inspect import get_annotations
from pkgutil import resolve_name
from typing import Any

from housetick import registry
from housetick.contracts.choices import FIGURE_FEEDS, Feed
from housetick.contracts.declarations import ResultKind
from housetick.contracts.market import Freshness
from housetick.contracts.periods import Period
from housetick.market.freshness import by_due_day, freshness_by_name, freshness_of, middle_of
from housetick.market.market import Market
from housetick.streaming.kafka import avro
from housetick.streaming.runtime.result_log import ResultLog
from housetick.streaming.serving.logs import Logs


def series_ages(logs: Logs, day: date) -> list[Freshness]:
    """Judge every series that a result uses, and one for each feed that none uses. The first due come first.

    A result's own verdict is as at the journal's day. This is as at `day`, and so is right even if the clock is down.
    """
    market = replace(logs.timeline.last_read.market, day=day)
    judged: list[Freshness] = []
    for declaration in registry.declarations():
        for kind in declaration.results:
            judged += _series_under(kind, logs.results[declaration.name], market)
    for feed in set(FIGURE_FEEDS) - {freshness.feed for freshness in judged}:
        judged += _middle_series_of(feed, market)
    oldest_by_series: dict[str, Freshness] = {}
    for freshness in by_due_day(judged):
        oldest_by_series.setdefault(freshness.series, freshness)
    return list(oldest_by_series.values())


def _series_under(kind: ResultKind[Any], log: ResultLog, market: Market) -> Iterator[Freshness]:
    record: type = kind.record
    if not kind.series_judge and "freshness" not in get_annotations(record):
        return  # Such results name no series, and some of them are large.
    results = [_decoded(stored, record) for key, stored in log.latest.items() if key.startswith(kind.key_prefix)]
    if kind.series_judge:
        yield from resolve_name(kind.series_judge)(results, market)
        return
    for result in results:
        for used in result.freshness:
            if market.find(used.series):
                yield freshness_by_name(used.series, used.period, market)


@lru_cache(maxsize=4096)
def _decoded(stored: bytes, record: type) -> Any:
    """Most results are the same from one scrape to the next, so each is decoded only once."""
    return avro.decode(stored, record)


def _middle_series_of(feed: Feed, market: Market) -> list[Freshness]:
    judged = []
    for series in market.series.values():
        if series.feed is feed and (last := series.last_period(series.values)) is not None:
            judged.append(freshness_of(series, Period(series.frequency, last), market))
    return middle_of(judged)
