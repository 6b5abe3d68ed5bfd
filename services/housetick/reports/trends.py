"""Printing a trend or a book indexed back, and writing its rows. This module is light, because `get` imports it."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

from housetick.contracts.choices import BookKind
from housetick.contracts.errors import InputError
from housetick.contracts.records import to_json_fields
from housetick.contracts.slices import MeasureHeading, SliceFigure
from housetick.contracts.trends import IndexedBack, Trend, TrendRow
from housetick.reports.slices import figure_in_words
from housetick.reports.terminal import say, show, show_json, show_table

_THE_PRESENT = "(present)"


def show_trend(trend: Trend, *, as_json: bool, out: Path | None = None) -> None:
    """Print a trend and its notes. With `out`, write its rows there too."""
    for note in trend.notes:
        say(note)
    _say_notes_of_rows((row.close or _THE_PRESENT, row.notes) for row in trend.rows)
    _write(trend.records(), out)
    if as_json:
        show_json(to_json_fields(trend) | {"rows": trend.records()})
        return
    show(f"{trend.portfolio}: what the book was at each close (version {trend.version})\n")
    headings = ["Close", "Day", "Version", "Figures", "As at"]
    if trend.kind is BookKind.EQUITY_RELEASE:
        headings.append("Basis")
    rows = [[*_circumstances_of(row, trend.kind), *_figures(trend.measures, row.figures)] for row in trend.rows]
    show_table([*headings, *(measure.label for measure in trend.measures)], rows, text_columns=len(headings))


def show_indexed_back(indexed_back: IndexedBack, *, as_json: bool, live: bool, out: Path | None = None) -> None:
    """Print a book indexed back, under its label. With `out`, write its rows there too."""
    _say_notes_of_rows((row.as_at, row.notes) for row in indexed_back.rows)
    _write(indexed_back.records(), out)
    if as_json:
        fields = to_json_fields(indexed_back) | {"rows": indexed_back.records()}
        if not live:
            del fields["version"]
        show_json(fields)
        return
    title = indexed_back.portfolio
    if indexed_back.basis:
        title += f', on the basis "{indexed_back.basis}"'
    if live:
        title += f" (version {indexed_back.version})"
    show(f"{title}\n{indexed_back.label}\n")
    rows = [[row.as_at, *_figures(indexed_back.measures, row.figures)] for row in indexed_back.rows]
    show_table(["House prices of", *(measure.label for measure in indexed_back.measures)], rows)


def _circumstances_of(row: TrendRow, kind: BookKind) -> list[object]:
    cells = [row.close or _THE_PRESENT, row.day, row.version, row.origin.label, row.as_at or "-"]
    return [*cells, row.basis or "-"] if kind is BookKind.EQUITY_RELEASE else cells


def _figures(measures: Sequence[MeasureHeading], figures: Sequence[SliceFigure]) -> list[str]:
    return [figure_in_words(figure.value, measure.unit) for measure, figure in zip(measures, figures, strict=True)]


def _say_notes_of_rows(names_and_notes: Iterable[tuple[str, Sequence[str]]]) -> None:
    """Say each note once, with the names of all the rows that have it."""
    names_by_note = defaultdict(list)
    for name, notes in names_and_notes:
        for note in notes:
            names_by_note[note].append(name)
    for note, names in names_by_note.items():
        say(f"{', '.join(names)}: {note}")


def _write(records: list[dict[str, Any]], out: Path | None) -> None:
    if out is None:
        return
    if not records:
        raise InputError(f"There are no rows, so {out} was not written.")
    resolve_name("housetick.reports.writing:write_rows")(records, list(records[0]), out)
