"""How a target is put in words and tables, for the terminal, the workbook and the printable page."""

from collections.abc import Iterable, Sequence

from rich.console import Console
from rich.text import Text

from housetick.contracts.viability import (
    FIGURES_WITHDRAWN,
    NEAR_THE_CAP,
    OUTSIDE_MATRIX,
    PROBABLY_NOT_WORTH_SEEKING,
    REVIEW_OVERDUE,
    Appraisal,
    AssessedTarget,
    HomesOwed,
    IndexInput,
    Move,
    Target,
    TargetChange,
)
from housetick.processors.viability.reports import appraisal_table
from housetick.processors.viability.reports.colours import Band
from housetick.reports.terminal import show, show_table

Working = AssessedTarget | Target | TargetChange
"""Any record that shows how a target was reached, in its `inputs`, `cell_source`, `flags` and `appraisal`."""

WORKING_HEADINGS = ("Index", "Series", "Period", "Figure", "Base", "Change", "Step")
MOVE_HEADINGS = ("On a rise past", "On a fall past")
HISTORY_HEADINGS = ("Day", "Target", "Cause", "From", "To")

_INDEX_LABELS = {"price": "House prices", "cost": "Build costs", "land": "Land value"}
_REMARKS_ON_FLAGS = {
    OUTSIDE_MATRIX: "An index is outside the matrix, so the end of its axis is used.",
    PROBABLY_NOT_WORTH_SEEKING: "A target this low is probably not worth seeking.",
    NEAR_THE_CAP: "The target is near the cap.",
    REVIEW_OVERDUE: "A review is due, and waits for the missing figures.",
    FIGURES_WITHDRAWN: "The adopted target rests on figures or a policy that have been undone. It still stands.",
}
_REMARKS_ON_CELL_SOURCES = {
    "printed": "The cell is one that is printed in the policy's source.",
    "imported": "The cell is from the imported matrix.",
    "fitted": "The cell is from a fitted formula, and not from the council's own matrix.",
    "appraised": "The cell is from the residual appraisal of the benchmark site.",
}
_SMALLEST_FIGURE_SHOWN_WHOLE = 1e7
"""Smaller figures are shown to eight digits. A much larger one would then be written with an exponent."""


def show_working(
    headlines: Sequence[str], working: Working, history: Sequence[TargetChange], *, band: Band | None
) -> None:
    """Print the headlines, whichever of the tables have anything in them, the remarks, and then any appraisal.

    `band` is that of the cell which the working arrives at.
    """
    show("\n".join(headlines) + "\n")
    if working.inputs:
        show_table(WORKING_HEADINGS, working_rows(working.inputs), text_columns=3)
    # A target has a cell source only if it was read from the matrix.
    if working.cell_source:
        show_table(("Next change", *MOVE_HEADINGS), move_rows(working.inputs), text_columns=3)
    if history:
        show_table(HISTORY_HEADINGS, history_rows(history), text_columns=3)
    if band is not None:
        _show_band(band)
    for remark in remarks(working):
        show(remark)
    if working.appraisal is not None:
        _show_appraisal(working.appraisal, cell_source=working.cell_source)


def _show_band(band: Band) -> None:
    """Print the line of the key that a cell comes under. Rich leaves the colour out of a file or a pipe."""
    label = (band.label, f"#000000 on {band.colour}")
    Console(soft_wrap=True).print(Text.assemble("In the matrix: ", label, f". {band.meaning}."))


def _show_appraisal(appraisal: Appraisal, *, cell_source: str | None) -> None:
    # Plain text has no bold, so the totals stand out by being the only rows that are not indented.
    rows = [(row.label if row.is_total else f"  {row.label}", *row.texts) for row in appraisal_table.rows(appraisal)]
    show("")
    show_table(appraisal_table.headings(appraisal), rows)
    show("\n".join(appraisal_table.explanation(appraisal, cell_source=cell_source)))


def standing_in_words(target: Target) -> list[str]:
    """Return one line for a policy's indicative target, and one for its adopted target and next review."""
    indicative = f"{target.title}: the indicative target is {whole_percent(target.target_pct)}."
    since = f", since {target.adopted_on}" if target.adopted_on else ""
    adopted = f"The adopted target is {whole_percent(target.adopted_pct)}{since}."
    if target.next_review:
        adopted += f" The next review is on {target.next_review}."
    return [indicative, adopted]


def owed_in_words(owed: HomesOwed) -> str:
    before_rounding = f" ({owed.exact:g} before rounding)" if owed.exact != owed.homes else ""
    return f"At {owed.target_pct}%, a site of {owed.site_homes:,} homes owes {owed.homes:,}{before_rounding}."


def whole_percent(target_pct: int | None) -> str:
    return "none" if target_pct is None else f"{target_pct}%"


def remarks(working: Working) -> list[str]:
    """Return what is to be said of the cell's source, the matrix, a lack of appraisal, the flags and each index."""
    sentences = []
    if working.cell_source in _REMARKS_ON_CELL_SOURCES:
        sentences.append(_REMARKS_ON_CELL_SOURCES[working.cell_source])
    if working.matrix_note:
        sentences.append(working.matrix_note)
    if working.inputs and working.appraisal is None:
        sentences.append(appraisal_table.why_there_is_none(working.cell_source))
    sentences += [_REMARKS_ON_FLAGS[flag] for flag in working.flags if flag in _REMARKS_ON_FLAGS]
    for index in working.inputs:
        label = _INDEX_LABELS[index.name]
        if index.missing:
            sentences.append(f"{label}: {index.missing}")
        sentences += [f"{label}: {note}" for note in index.notes]
    return sentences


def working_rows(inputs: Iterable[IndexInput]) -> list[tuple[str, ...]]:
    """Return a row for each index, to go under `WORKING_HEADINGS`."""
    return [_working_row(index) for index in inputs]


def move_rows(inputs: Iterable[IndexInput]) -> list[tuple[str, ...]]:
    """Return a row for each index. It has the index's name, and then the cells that go under `MOVE_HEADINGS`."""
    return [(_INDEX_LABELS[index.name], _move(index.next_rise), _move(index.next_fall)) for index in inputs]


def history_rows(history: Iterable[TargetChange]) -> list[tuple[str, ...]]:
    """Return a row for each change, to go under `HISTORY_HEADINGS`."""
    return [_history_row(change) for change in history]


def _working_row(index: IndexInput) -> tuple[str, ...]:
    period = f"{index.period} ({index.status})" if index.period else "-"
    change = "-" if index.change_pct is None else f"{index.change_pct:+.2f}%"
    label = _INDEX_LABELS[index.name]
    return label, index.series, period, _figure(index.value), _figure(index.base), change, _step(index)


def _history_row(change: TargetChange) -> tuple[str, ...]:
    day = str(change.day or "at the start")
    cause = change.cause.replace("_", " ")
    return day, change.kind, cause, whole_percent(change.old_target_pct), whole_percent(change.new_target_pct)


def _figure(number: float | None) -> str:
    if number is None:
        return "-"
    return f"{number:,.8g}" if number < _SMALLEST_FIGURE_SHOWN_WHOLE else f"{number:,.0f}"


def _step(index: IndexInput) -> str:
    if index.step_pct is None:
        return "-"
    step = f"{index.step_pct:+g}%"
    return f"{step} (end)" if index.outside_matrix else step


def _move(move: Move | None) -> str:
    if move is None:
        return "no change"
    return f"{_figure(move.value)} ({move.move_pct:+.2f}%): {move.target_pct}%"
