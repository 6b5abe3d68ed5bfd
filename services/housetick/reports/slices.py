"""Printing a slice, and writing its rows. This module is light, because `get` imports it."""

from collections.abc import Collection, Sequence
from pathlib import Path
from pkgutil import resolve_name

from housetick.contracts.records import to_json_fields
from housetick.contracts.saved_slices import SavedSlice
from housetick.contracts.slices import BookColumns, MeasureUnit, Slice, SliceRow
from housetick.reports.terminal import percent, pounds, say, show, show_json, show_table

NOT_GIVEN = "(not given)"
"""What a reader sees for the group of loans that have nothing in a column."""

_SIGNIFICANT_FIGURES_BELOW = 10
"""A number smaller than this, such as a rate that is kept as a fraction, would lose too much at two decimals."""


def slice_as_json(sliced: Slice, *, live: bool) -> dict[str, object]:
    """Return a slice with each row as one object, whose keys are the names of the columns and of the measures."""
    fields = to_json_fields(sliced) | {"rows": sliced.records(), "total": sliced.figures_in(sliced.total)}
    if not live:
        del fields["version"]
    return fields


def show_slice(
    sliced: Slice, *, as_json: bool, live: bool, out: Path | None = None, said_already: Collection[str] = ()
) -> None:
    """Print a slice, and any notes that have not been said. With `out`, write its rows there too."""
    for note in sliced.notes:
        if note not in said_already:
            say(note)
    if out:
        names = [heading.name for heading in sliced.by] + [heading.name for heading in sliced.measures]
        resolve_name("housetick.reports.writing:write_rows")(sliced.records(), names, out)
    if as_json:
        show_json(slice_as_json(sliced, live=live))
        return
    if sliced.title:
        show(sliced.title)
    show(f"{sliced.portfolio}: {', '.join(circumstances_of(sliced, live=live))}\n")
    group_headings = [heading.label for heading in sliced.by] or [""]
    rows = [[*(group or NOT_GIVEN for group in row.groups), *_figures(sliced, row)] for row in sliced.rows]
    total = ["Total", *[""] * (len(group_headings) - 1), *_figures(sliced, sliced.total)]
    headings = [*group_headings, *(measure.label for measure in sliced.measures)]
    show_table(headings, [*rows, total] if sliced.by else [total], text_columns=len(group_headings))


def circumstances_of(sliced: Slice, *, live: bool) -> list[str]:
    """Return phrases that say which loans a slice is of, and on what they were valued."""
    phrases = [f"loans with {' and '.join(sliced.where)}" if sliced.where else "all loans"]
    phrases.append(f"as at {sliced.as_at}" if sliced.as_at else "with no house prices yet")
    if sliced.basis:
        phrases.append(f'on the basis "{sliced.basis}"' + (f" on {sliced.day}" if sliced.day else ""))
    if sliced.scenario or sliced.year is not None:
        under = f'under "{sliced.scenario}"' if sliced.scenario else "under the what-if"
        phrases.append(f"{under} in year {sliced.year}, its worst" if sliced.year else under)
    if live:
        phrases.append(f"version {sliced.version}")
    return phrases


def _figures(sliced: Slice, row: SliceRow) -> list[str]:
    measures_and_figures = zip(sliced.measures, row.figures, strict=True)
    return [figure_in_words(figure.value, measure.unit) for measure, figure in measures_and_figures]


def figure_in_words(value: float | None, unit: MeasureUnit) -> str:
    """Return a figure as a table shows it, or a dash if there is none."""
    if value is None:
        return "-"
    if unit is MeasureUnit.COUNT:
        return f"{value:,.0f}"
    if unit is MeasureUnit.PERCENT:
        return percent(value)
    if unit is MeasureUnit.NUMBER and abs(value) < _SIGNIFICANT_FIGURES_BELOW:
        return f"{value:#.4g}"
    return pounds(value)


def show_saved_slices(saved_slices: Sequence[SavedSlice], *, portfolio: str, as_json: bool) -> None:
    """List a book's saved slices, and say why any has failed. As JSON, each has its figures too."""
    for saved in saved_slices:
        if saved.problem:
            say(saved.problem)
    if as_json:
        show_json({"slices": [_saved_slice_as_json(saved) for saved in saved_slices]})
    elif saved_slices:
        show_table(("Name", "Title", "By", "Groups"), map(_saved_slice_in_brief, saved_slices), text_columns=3)
    else:
        show(f"{portfolio} has no saved slices. To save one, `housetick apply` a file with a [slice.NAME] section.")


def _saved_slice_as_json(saved: SavedSlice) -> dict[str, object]:
    figures = slice_as_json(saved.slice, live=True) if saved.slice else None
    return {"name": saved.name, "title": saved.title, "slice": figures, "problem": saved.problem}


def _saved_slice_in_brief(saved: SavedSlice) -> list[str]:
    if saved.slice is None:
        return [saved.name, saved.title, "-", "failed"]
    by = ", ".join(heading.label for heading in saved.slice.by)
    return [saved.name, saved.title, by or "-", f"{len(saved.slice.rows):,}"]


def show_columns(columns: BookColumns) -> None:
    show_table(
        ("Column", "Holds", "Meaning"), ((column.name, column.type, column.label) for column in columns.columns), 3
    )
    show_table(
        ("Measure", "Unit", "Meaning"), ((measure.name, measure.unit, measure.label) for measure in columns.measures), 3
    )
    show("For any column of numbers, there are also the measures sum:COLUMN, mean:COLUMN and weighted:COLUMN.")
