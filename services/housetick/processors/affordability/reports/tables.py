"""Affordability as tables, as rows for a file, and as a chart."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict, fields
from typing import TYPE_CHECKING

import numpy as np
import polars as pl

from housetick.contracts.affordability import Affordability, AgedInput, DhaiChange
from housetick.contracts.periods import parse_period
from housetick.reports.terminal import percent, pounds, show, show_table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FIGURES = ("dhai", "hai", "hoi_pct", "user_cost_pct", "yearly_cost", "income_needed", "tax_rate_pct")
_INPUTS = ("value", "income", "rate_pct", "expected_growth_pct")
_CHANGES = [each.name for each in fields(DhaiChange)][1:]


def _index(number: float | None) -> str:
    return "undefined" if number is None else f"{number:.1f}"


def _words(field: str) -> str:
    return field.removesuffix("_pct").replace("_", " ")


def show_affordability(found: Affordability, live: bool) -> None:
    if found.name:
        place = ", ".join(filter(None, (found.name, found.area_name, found.period)))
        show(f"{place} (version {found.version})\n" if live else f"{place}\n")
    rows = [("DHAI", _index(found.dhai)), ("income needed", pounds(found.income_needed))]
    rows += [("yearly cost of owning", pounds(found.yearly_cost)), ("income tax rate", percent(found.tax_rate_pct))]
    rows += [("HAI", _index(found.hai)), ("monthly payment", pounds(found.monthly_payment))]
    show_table(None, rows + [("HOI", percent(found.hoi_pct))] * (found.hoi_pct is not None))
    if found.user_cost:
        parts = {**asdict(found.user_cost), "user cost": found.user_cost_pct}
        show_table(["part", "of the value"], [(_words(name), f"{part:.2f}%") for name, part in parts.items()])
    if change := found.change:
        moves = [(name, f"{getattr(change, name):+.2f}") for name in (*_CHANGES[1:], "total")]
        show_table([f"change from {change.since}", "points"], moves)
    if found.inputs:
        show_table(["input", "series", "period", "figure", "days old"], map(_input_row, found.inputs), 3)
    if found.undefined:
        show(f"The DHAI is undefined. {found.undefined}")
    for fault in ("missing", "stale"):
        if getattr(found, fault):
            show(f"{fault.capitalize()}: {', '.join(getattr(found, fault))}.")
    if found.restated_from:
        show(f"The history from {found.restated_from} was restated at version {found.restated_at}.")


def _input_row(each: AgedInput) -> tuple[object, ...]:
    return each.name, each.series, each.period or "", pounds(each.value), "" if each.age_days is None else each.age_days


def show_ranking(areas: Sequence[Affordability]) -> None:
    rows = (
        (
            rank if each.dhai is not None else "",
            each.area,
            each.area_name,
            each.period or "",
            "; ".join(
                f"{fault} {', '.join(names)}" for fault in ("missing", "stale") if (names := getattr(each, fault))
            ),
            _index(each.dhai),
            _index(each.hai),
            pounds(each.income_needed),
        )
        for rank, each in enumerate(areas, start=1)
    )
    show_table(["rank", "area", "name", "period", "inputs", "DHAI", "HAI", "income needed"], rows, 5)


def as_rows(found: Iterable[Affordability]) -> pl.DataFrame:
    schema = dict.fromkeys(("area", "area_name", "period"), pl.String)
    figures = (*_FIGURES, *_INPUTS, *(f"change_{name}" for name in _CHANGES))
    rows = [
        (
            *(getattr(each, name) for name in (*schema, *_FIGURES)),
            *map(each.figure, _INPUTS),
            *(getattr(each.change, name, None) for name in _CHANGES),
            each.undefined,
            " ".join(each.stale) or None,
        )
        for each in found
    ]
    notes = dict.fromkeys(("undefined", "stale"), pl.String)
    return pl.DataFrame(rows, {**schema, **dict.fromkeys(figures, pl.Float64), **notes}, orient="row")


def draw_history(history: Sequence[Affordability], figure: "Figure") -> None:
    """A gap in a line is a spell with no figure."""
    axes, days = figure.subplots(), np.array([parse_period(each.period or "").first_day for each in history])
    for index in ("dhai", "hai"):
        levels = np.array([getattr(each, index) for each in history], dtype=float)
        axes.plot(days, levels, label=index.upper(), marker="." if len(history) < 30 else "")
    axes.axhline(100, color="black", linewidth=0.8)
    if axes.get_ylim()[1] > 1000:  # The index is unbounded as the user cost nears zero.
        axes.set_yscale("log")
        axes.yaxis.set_major_formatter("{x:,.0f}")
    title = ", ".join(filter(None, (history[0].name, history[0].area_name)))
    axes.set(title=f"Affordability: {title}", ylabel="Index (100 is just affordable)")
    axes.legend()
