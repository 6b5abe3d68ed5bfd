"""A review as one printable page: the target, its working, and a chart of its history. It loads nothing else."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from housetick.contracts.choices import TargetKind
from housetick.contracts.viability import TargetChange
from housetick.processors.viability.model.policy import HomesOwed
from housetick.processors.viability.reports import tables as reports
from housetick.reports.pages import render_page

_LEFT, _RIGHT, _TOP, _BOTTOM = 40, 690, 10, 170


@dataclass(frozen=True, slots=True)
class _Chart:
    lines: dict[str, str]
    """SVG paths, by kind of target."""
    levels: list[tuple[float, int]]
    dates: list[tuple[float, str]]
    reviews: list[tuple[float, float]]


def write_page(
    path: Path,
    title: str,
    heading: str,
    target_pct: int | None,
    worked: reports.Worked,
    history: Sequence[TargetChange],
    owed: HomesOwed | None,
    footer: str,
) -> None:
    adopted = [change for change in history if change.kind is TargetKind.ADOPTED]
    render_page(
        path,
        Path(__file__).with_name("review.html"),
        reports=reports,
        title=title,
        heading=heading,
        target_pct=target_pct,
        worked=worked,
        owed=owed,
        chart=_chart(history),
        adopted=reports.history_rows(adopted[-12:]),
        footer=footer,
    )


def _chart(history: Sequence[TargetChange]) -> _Chart | None:
    days = [change.day for change in history if change.day]
    if not days:
        return None
    first, last = min(days), max(days)
    span = max((last - first).days, 1) * 1.03
    top = max(10, -(-max(change.new_target_pct or 0 for change in history) // 10) * 10)

    def x(day: date | None) -> float:
        return round(_LEFT + ((day or first) - first).days / span * (_RIGHT - _LEFT), 1)

    def y(percent: int) -> float:
        return round(_BOTTOM - percent / top * (_BOTTOM - _TOP), 1)

    lines = {}
    for kind in TargetKind:
        path, drawing = "", False
        for change in (each for each in history if each.kind is kind):
            path += f"H{x(change.day)}" if drawing else ""
            if change.new_target_pct is not None:
                path += f"V{y(change.new_target_pct)}" if drawing else f"M{x(change.day)} {y(change.new_target_pct)}"
            drawing = change.new_target_pct is not None
        lines[str(kind)] = path + (f"H{_RIGHT}" if drawing else "")
    years = range(first.year + 1, last.year + 1, (last.year - first.year) // 14 + 1)
    dates = [(x(date(year, 1, 1)), str(year)) for year in years] or [(x(day), str(day)) for day in {first, last}]
    adopted = (each for each in history if each.kind is TargetKind.ADOPTED)
    reviews = [(x(each.day), y(each.new_target_pct)) for each in adopted if each.new_target_pct is not None]
    return _Chart(lines, [(y(level), level) for level in range(0, top + 1, 10)], sorted(dates), reviews)
