"""How old the series are that the latest affordability results rest on."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from housetick.contracts.affordability import Affordability
from housetick.contracts.market import Freshness
from housetick.market.freshness import freshness_by_name, middle_of
from housetick.market.market import Market


def judge_inputs(areas: Iterable[Affordability], market: Market) -> Iterator[Freshness]:
    """Judge each input of a definition by its middle area, because some areas' series have ended for good."""
    by_input: defaultdict[tuple[str, str], list[Freshness]] = defaultdict(list)
    for area in areas:
        for used in area.inputs:
            if used.period and used.series in market.series:
                freshness = freshness_by_name(used.series, used.period, market)
                # A definition can allow an input longer than is usual, with stale_after_days.
                if used.name in area.stale or not freshness.stale:
                    by_input[area.name, used.name].append(freshness)
    for judged in by_input.values():
        yield from middle_of(judged)
