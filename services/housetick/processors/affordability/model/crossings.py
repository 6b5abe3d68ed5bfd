"""Moving a study's areas from one version to the next, and finding the levels that their indices cross."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from housetick.contracts.affordability import MODEL_REVISION, Affordability, Crossing
from housetick.contracts.choices import Cause
from housetick.market.market import Market
from housetick.processors.affordability.model.alignments import Alignments
from housetick.processors.affordability.model.area import StudiedArea
from housetick.processors.affordability.model.area_inputs import AreaInputs
from housetick.processors.affordability.model.definition import Study
from housetick.processors.affordability.model.input_ages import with_staleness
from housetick.processors.affordability.model.peers import Peers

_JUST_AFFORDABLE = 100.0
"""Crossing this level is always an event, whatever other levels a study sets."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Advance:
    """A study's new results by area, and the crossings that led to them."""

    results: dict[str, Affordability]
    crossings: list[Crossing]
    """Their cursors are empty until they are published."""


def advance(
    *, name: str, study: Study, last_results: Mapping[str, Affordability], earlier_market: Market | None, market: Market
) -> Advance:
    """Work out each area in a new market.

    `earlier_market` is the one that gave `last_results` under the same definition. If it is None, as when the study has
    just been defined, every area is worked out afresh.
    """
    now = Alignments(market, study.result_frequency)
    earlier = None if earlier_market is None else Alignments(earlier_market, study.result_frequency)
    results = {}
    all_crossings = []
    peers = Peers(study, now)
    for area in peers.areas:
        old = last_results.get(area)
        is_by_this_model = old is not None and old.model_revision == MODEL_REVISION
        if old and earlier and is_by_this_model and _has_the_same_series(study, area, earlier=earlier, now=now):
            # Its figures are as they were, but time may have made an input stale, or another area replaced it.
            unmoved = peers.placed(replace(old, version=market.version))
            results[area] = with_staleness(unmoved, study, today=market.day)
            continue

        studied = StudiedArea(name=name, study=study, area=area, peers=peers)
        new = studied.figures()
        if old:
            new = _with_memory_of(old, new)
        if old and earlier:
            restated_from = _first_restated_period(studied.inputs, earlier=AreaInputs(study, area, earlier))
            if restated_from is not None:
                label = study.result_frequency.label(restated_from)
                new = replace(new, restated_from=label, restated_at=market.version)

        cause = Cause.POLICY_CHANGE if earlier is None else _cause_of_move(old, new)
        crossings = _crossings(study, new, cause)
        all_crossings += crossings
        results[area] = replace(
            new,
            sequence=new.sequence + len(crossings),
            last_dhai=new.dhai or new.last_dhai,
            last_hai=new.hai or new.last_hai,
        )
    return Advance(results=results, crossings=all_crossings)


def _has_the_same_series(study: Study, area: str, *, earlier: Alignments, now: Alignments) -> bool:
    """Tell whether an area follows series and none has changed. One that follows none depends on the day's taxes."""
    if earlier.market.geography is not now.market.geography:
        return False  # A look-up may say that inputs given under another code are this area's.
    names = study.inputs_for(now.code_among(study.area, area)).series_names()
    # A release leaves each series that it does not touch as the very same object.
    return bool(names) and all(earlier.published(name, area) is now.published(name, area) for name in names)


def _with_memory_of(old: Affordability, new: Affordability) -> Affordability:
    """Carry over the fields that record an area's past, which cannot be worked out from the market."""
    return replace(
        new,
        restated_from=old.restated_from,
        restated_at=old.restated_at,
        sequence=old.sequence,
        last_dhai=old.last_dhai,
        last_hai=old.last_hai,
    )


def _first_restated_period(inputs: AreaInputs, *, earlier: AreaInputs) -> int | None:
    """Return the first past period whose inputs have changed. A change to the current period is no restatement."""
    period = inputs.first_difference(earlier)
    if period is None or period == inputs.periods[-1]:
        return None
    return period


def _cause_of_move(old: Affordability | None, new: Affordability) -> Cause:
    """Tell a revision, which changes only observations that were already in use, from a new figure."""
    if old is not None and _observations_used(old) == _observations_used(new):
        return Cause.REVISION
    return Cause.NEW_FIGURE


def _observations_used(figures: Affordability) -> list[tuple[str | None, int]]:
    return [(used.period, used.observations) for used in figures.inputs]


def _crossings(study: Study, figures: Affordability, cause: Cause) -> list[Crossing]:
    """Compare each watched index with its last defined figure, so that a spell with no figure is passed over."""
    moves = {"dhai": (figures.last_dhai, figures.dhai), "hai": (figures.last_hai, figures.hai)}
    watched_once_each = dict.fromkeys(study.watch)
    crossings: list[Crossing] = []
    for index in watched_once_each:
        old, new = moves[index]
        if old is None or new is None:
            continue
        for level in _levels_crossed(study, old=old, new=new):
            crossing = Crossing(
                cursor="",
                name=figures.name,
                area=figures.area,
                area_name=figures.area_name,
                sequence=figures.sequence + len(crossings) + 1,
                version=figures.version,
                model_revision=MODEL_REVISION,
                index=index,
                level=level,
                rising=new > old,
                cause=cause,
                period=figures.period,
                old_value=old,
                new_value=new,
            )
            crossings.append(crossing)
    return crossings


def _levels_crossed(study: Study, *, old: float, new: float) -> list[float]:
    """Return the levels between two figures, in the order they were passed. A figure at a level counts as above it."""
    levels = sorted({_JUST_AFFORDABLE, *study.levels}, reverse=new < old)
    return [level for level in levels if (old < level) != (new < level)]
