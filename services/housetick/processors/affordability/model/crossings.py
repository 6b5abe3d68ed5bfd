"""How a study's areas move from one version to the next, and the events that say so."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from housetick.contracts.affordability import MODEL_REVISION, Affordability, Crossing
from housetick.contracts.choices import Cause
from housetick.market.market import Market
from housetick.processors.affordability.model.area import StudiedArea, with_staleness
from housetick.processors.affordability.model.definition import SOURCES, Study, series_of
from housetick.processors.affordability.model.sources import Alignments


def advance(
    name: str, study: Study, before: Mapping[str, Affordability], earlier: Market | None, market: Market
) -> tuple[dict[str, Affordability], list[Crossing]]:
    """`earlier` is None when the study has just been defined. The events' cursors are left for the caller."""
    known = Alignments(market, study.every)
    known_before = None if earlier is None else Alignments(earlier, study.every)
    results, events = {}, []
    for area in study.areas_in(market.series):
        old = before.get(area)
        if old and known_before and not _moved(study, area, known_before, known):
            results[area] = with_staleness(replace(old, version=market.version), study, market.day)
            continue
        studied = StudiedArea(name, study, area, known)
        new = studied.latest()
        if old:
            kept = ("restated_from", "restated_at", "sequence", "last_dhai", "last_hai")
            new = replace(new, **{each: getattr(old, each) for each in kept})
        if old and known_before:
            first = studied.first_difference(StudiedArea(name, study, area, known_before))
            if first is not None and first < studied.periods[-1]:
                new = replace(new, restated_from=study.every.label(first), restated_at=market.version)
        crossings = list(_crossings(study, new, _cause(old, new, earlier is None)))
        events += crossings
        new = replace(new, last_dhai=new.dhai or new.last_dhai, last_hai=new.hai or new.last_hai)
        results[area] = replace(new, sequence=new.sequence + len(crossings))
    return results, events


def _moved(study: Study, area: str, earlier: Alignments, now: Alignments) -> bool:
    inputs = study.inputs_for(area)
    names = [name for each in SOURCES for name in series_of(getattr(inputs, each))]
    return not names or any(earlier.published(name, area) is not now.published(name, area) for name in names)


def _cause(old: Affordability | None, new: Affordability, redefined: bool) -> Cause:
    if redefined:
        return Cause.POLICY_CHANGE
    periods = [[(each.period, each.observations) for each in side.inputs] for side in (old or Affordability(), new)]
    return Cause.REVISION if periods[0] == periods[1] else Cause.NEW_FIGURE


def _crossings(study: Study, now: Affordability, cause: Cause) -> Iterator[Crossing]:
    """A figure exactly at a level is above it. A spell with no figure is passed over."""
    sequence = now.sequence
    for index in dict.fromkeys(study.watch):
        old, new = getattr(now, f"last_{index}"), getattr(now, index)
        if old is None or new is None:
            continue
        for level in sorted({100.0, *study.levels}, reverse=new < old):
            if (old < level) != (new < level):
                sequence += 1
                place = ("", now.name, now.area, now.area_name, sequence, now.version, MODEL_REVISION)
                yield Crossing(*place, index, level, new > old, cause, now.period, old, new)
