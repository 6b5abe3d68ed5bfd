"""How old the series are that the latest results rest on."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import date
from functools import lru_cache
from typing import Any

from housetick.contracts.affordability import Affordability, AgedInput
from housetick.contracts.avro_names import avro_name
from housetick.contracts.choices import FIGURE_FEEDS, Feed
from housetick.contracts.market import Freshness
from housetick.contracts.periods import Period
from housetick.market.freshness import by_due_day, freshness_by_name, freshness_of
from housetick.market.market import Market
from housetick.streaming.kafka import avro
from housetick.streaming.serving.logs import Logs


def series_ages(logs: Logs, day: date) -> list[Freshness]:
    """Judge every series that a result uses, and one for each feed that none uses. The first due come first.

    A result's own verdict is as at the journal's day. This is as at `day`, and so is right even if the clock is down.
    """
    market = replace(logs.timeline.last_read.market, day=day)
    results = [_decoded(result) for log in logs.results.values() for result in log.latest.values()]
    in_use = [(used["series"], used["period"]) for _, fields in results for used in fields.get("freshness", ())]
    judged = [freshness_by_name(name, period, market) for name, period in in_use if name in market.series]
    areas = (fields for name, fields in results if name == avro_name(Affordability))
    judged += _of_affordability(areas, market)
    for feed in set(FIGURE_FEEDS) - {freshness.feed for freshness in judged}:
        judged += _of_unused_feed(feed, market)
    oldest_by_series: dict[str, Freshness] = {}
    for freshness in by_due_day(judged):
        oldest_by_series.setdefault(freshness.series, freshness)
    return list(oldest_by_series.values())


@lru_cache(maxsize=4096)
def _decoded(result: bytes) -> tuple[str, dict[str, Any]]:
    """Give the record's name, and the few fields that say what it rests on."""
    name, fields = avro.decode_fields(result)
    return name, {key: fields[key] for key in ("name", "freshness", "inputs", "stale") if key in fields}


def _of_affordability(areas: Iterable[dict[str, Any]], market: Market) -> Iterator[Freshness]:
    """Judge each input of a definition by its middle area, because some areas' series have ended for good."""
    by_input: defaultdict[tuple[str, str], list[Freshness]] = defaultdict(list)
    for area in areas:
        for used in (AgedInput(**fields) for fields in area["inputs"]):
            if used.period and used.series in market.series:
                freshness = freshness_by_name(used.series, used.period, market)
                # A definition can allow an input longer than is usual, with stale_after_days.
                if used.name in area["stale"] or not freshness.stale:
                    by_input[area["name"], used.name].append(freshness)
    for judged in by_input.values():
        yield from _middle(judged)


def _of_unused_feed(feed: Feed, market: Market) -> list[Freshness]:
    """Judge it by its middle series, which no one figure can move."""
    judged = []
    for series in market.series.values():
        if series.feed is feed and (last := series.last_period(series.values)) is not None:
            judged.append(freshness_of(series, Period(series.frequency, last), market))
    return _middle(judged)


def _middle(judged: list[Freshness]) -> list[Freshness]:
    in_order = by_due_day(judged)
    return [in_order[(len(in_order) - 1) // 2]] if in_order else []
