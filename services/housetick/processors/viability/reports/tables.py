"""How a target is put in words, for the terminal and the printable page."""

from collections.abc import Iterable, Sequence

from housetick.contracts.viability import IndexInput, Move, Target, TargetChange
from housetick.processors.viability.model.policy import HomesOwed
from housetick.processors.viability.model.rule import Assessment
from housetick.reports.terminal import show, show_table

Worked = Assessment | Target | TargetChange

INDEX_NAMES = {"price": "House prices", "cost": "Build costs", "land": "Land value"}
WORKING_HEADINGS = ("Index", "Series", "Period", "Figure", "Base", "Change", "Step")
MOVE_HEADINGS = ("Next change", "On a rise past", "On a fall past")
HISTORY_HEADINGS = ("Day", "Target", "Cause", "From", "To")
_FLAGS = {
    "outside_matrix": "An index is outside the matrix, so the end of its axis is used.",
    "probably_not_worth_seeking": "A target this low is probably not worth seeking.",
    "near_the_cap": "The target is near the cap.",
    "review_overdue": "A review is due, and waits for the missing figures.",
}
_SOURCES = {
    "printed": "The cell is one that is printed in the policy's source.",
    "imported": "The cell is from the imported matrix.",
    "fitted": "The cell is from a fitted formula, and not from the council's own matrix.",
    "appraised": "The cell is from the residual appraisal of the benchmark site.",
}


def whole_percent(target: int | None) -> str:
    return "none" if target is None else f"{target}%"


def _figure(number: float | None) -> str:
    return "-" if number is None else f"{number:,.8g}" if number < 1e7 else f"{number:,.0f}"


def working_rows(inputs: Iterable[IndexInput]) -> list[tuple[str, ...]]:
    return [
        (
            INDEX_NAMES[each.name],
            each.series,
            f"{each.period} ({each.status})" if each.period else "-",
            _figure(each.value),
            _figure(each.base),
            "-" if each.change_pct is None else f"{each.change_pct:+.2f}%",
            "-" if each.step_pct is None else f"{each.step_pct:+g}%{' (end)' if each.outside_matrix else ''}",
        )
        for each in inputs
    ]


def move_rows(inputs: Iterable[IndexInput]) -> list[tuple[str, ...]]:
    def words(move: Move | None) -> str:
        return f"{_figure(move.value)} ({move.move_pct:+.2f}%): {move.target_pct}%" if move else "no change"

    return [(INDEX_NAMES[each.name], words(each.next_rise), words(each.next_fall)) for each in inputs]


def history_rows(history: Iterable[TargetChange]) -> list[tuple[str, ...]]:
    return [
        (
            str(each.day or "at the start"),
            each.kind,
            each.cause.replace("_", " "),
            whole_percent(each.old_target_pct),
            whole_percent(each.new_target_pct),
        )
        for each in history
    ]


def remarks(worked: Worked) -> list[str]:
    said = [_SOURCES.get(worked.cell_source or ""), *map(_FLAGS.get, worked.flags)]
    said += [
        f"{INDEX_NAMES[each.name]}: {note}" for each in worked.inputs for note in (each.missing, *each.notes) if note
    ]
    return [remark for remark in said if remark]


def owed_in_words(owed: HomesOwed) -> str:
    exact = f" ({owed.exact:g} before rounding)" if owed.exact != owed.homes else ""
    return f"At {owed.target_pct}%, a site of {owed.site_homes:,} homes owes {owed.homes:,}{exact}."


def show_worked(headlines: Sequence[str], worked: Worked, history: Sequence[TargetChange] = ()) -> None:
    show("\n".join(headlines) + "\n")
    if worked.inputs:
        show_table(WORKING_HEADINGS, working_rows(worked.inputs), text_columns=3)
    if worked.cell_source:
        show_table(MOVE_HEADINGS, move_rows(worked.inputs), text_columns=3)
    if history:
        show_table(HISTORY_HEADINGS, history_rows(history), text_columns=3)
    for remark in remarks(worked):
        show(remark)


def standing(target: Target) -> list[str]:
    since = f", since {target.adopted_on}" if target.adopted_on else ""
    review = f". The next review is on {target.next_review}." if target.next_review else "."
    return [
        f"{target.title}: the indicative target is {whole_percent(target.target_pct)}.",
        f"The adopted target is {whole_percent(target.adopted_pct)}{since}{review}",
    ]
