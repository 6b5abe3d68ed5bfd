"""Printing a bridge, and writing its rows. This module is light, because `get` imports it."""

from collections.abc import Collection, Sequence
from pathlib import Path
from pkgutil import resolve_name

from housetick.contracts.bridges import Bridge, BridgeEnd, MeasureBridge
from housetick.contracts.records import to_json_fields
from housetick.contracts.slices import MeasureUnit
from housetick.reports.slices import NOT_GIVEN, figure_in_words
from housetick.reports.terminal import say, show, show_json, show_table

LTV_OF_A_GROUP = "A group's steps in LTV add up to the change in its own LTV. They do not add up across groups."

_ONLY_LIVE = ("version", "close", "close_day")


def show_bridge(
    bridge: Bridge, *, as_json: bool, live: bool, out: Path | None = None, said_already: Collection[str] = ()
) -> None:
    """Print a bridge, and any notes that have not been said. With `out`, write its rows there too."""
    for note in bridge.notes:
        if note not in said_already:
            say(note)
    if out:
        resolve_name("housetick.reports.writing:write_rows")(bridge.records(), bridge.record_names, out)
    if as_json:
        show_json(_as_json(bridge, live=live))
        return
    show(bridge.portfolio + (f', with the scenario "{bridge.scenario}"' if bridge.scenario else ""))
    show(f"Opening: {end_in_words(bridge.opening, bridge, live=live)}")
    show(f"Closing: {end_in_words(bridge.closing, bridge, live=live)}\n")
    show_table(["", *(bridged.measure.label for bridged in bridge.total)], _rows(bridge.total))
    if bridge.by:
        for group in bridge.groups:
            heading = f"{bridge.by.label}: {group.group or NOT_GIVEN}"
            show_table([heading, *(bridged.measure.label for bridged in group.measures)], _rows(group.measures))
        if any(bridged.measure.unit is MeasureUnit.PERCENT for bridged in bridge.total):
            show(LTV_OF_A_GROUP)


def end_in_words(end: BridgeEnd, bridge: Bridge, *, live: bool) -> str:
    """Say when one end of a bridge is, and on what it was valued."""
    phrases = []
    if end.close:
        phrases.append(f'the close "{end.close}" of {end.close_day}')
    if live:
        phrases.append(f"version {end.version}")
    if end.portfolio != bridge.portfolio:
        phrases.append(f'the book "{end.portfolio}"')
    phrases.append(f"house prices as at {end.as_at}" if end.as_at else "no house prices yet")
    if end.basis:
        phrases.append(f'on the basis "{end.basis}"' + (f" on {end.day}" if end.day else ""))
    return ", ".join(phrases)


def _as_json(bridge: Bridge, *, live: bool) -> dict[str, object]:
    fields = to_json_fields(bridge)
    if not live:
        for end in ("opening", "closing"):
            fields[end] = {name: value for name, value in fields[end].items() if name not in _ONLY_LIVE}
    return fields


def _rows(measures: Sequence[MeasureBridge]) -> list[list[str]]:
    """Return a row for each end, and for each step that moved any of the measures."""
    rows = [["Opening", *(_figure(bridged.opening, bridged.measure.unit) for bridged in measures)]]
    for steps in zip(*(bridged.steps for bridged in measures), strict=True):
        if any(step.change for step in steps):
            changes = (
                _change(step.change, bridged.measure.unit) for step, bridged in zip(steps, measures, strict=True)
            )
            rows.append([f"  {steps[0].label}", *changes])
    rows.append(["Closing", *(_figure(bridged.closing, bridged.measure.unit) for bridged in measures)])
    return rows


def _figure(value: float | None, unit: MeasureUnit) -> str:
    """A month's steps in an LTV are small, so a percentage has more decimals here than in other tables."""
    return f"{value:.3f}%" if value is not None and unit is MeasureUnit.PERCENT else figure_in_words(value, unit)


def _change(change: float | None, unit: MeasureUnit) -> str:
    """A step that did nothing to a measure is left blank. A dash means that there is no figure."""
    if change is None:
        return "-"
    if not change:
        return ""
    if unit is MeasureUnit.PERCENT:
        return f"{change:+.3f} "
    return ("+" if change > 0 else "") + figure_in_words(change, unit)
