"""Printing any record, as JSON or as a table of its fields."""

from collections.abc import Sequence

from housetick.contracts.market import stale_notes
from housetick.contracts.records import to_json_fields
from housetick.reports.terminal import pounds, say, show_json, show_table


def show_record(record: object, live: bool = True, **more: object) -> None:
    """As JSON. A result from files has no version."""

    show_json({key: value for key, value in to_json_fields(record).items() if live or key != "version"} | more)


def show_figures(record: object, as_json: bool, live: bool = False) -> None:
    """A record of plain figures and words, a line each."""

    for note in stale_notes(getattr(record, "freshness", ())):
        say(note)
    if as_json:
        return show_record(record, live)
    hidden = ("model_revision", "sequence", "bands", *["version"] * (not live))
    figures = ((name, value) for name, value in to_json_fields(record).items() if name not in hidden)
    return show_table(
        None, [(_words(name), _figure(name, value)) for name, value in figures if not isinstance(value, list | dict)]
    )


def show_records(records: Sequence[object], text_columns: int = 1) -> None:
    """Records of one kind, a row each."""

    if rows := list(map(to_json_fields, records)):
        cells = ([_figure(name, value) for name, value in row.items()] for row in rows)
        show_table(list(map(_words, rows[0])), cells, text_columns)


def _words(field: str) -> str:
    return field[:3].upper() if field in ("hai", "hoi_pct") else field.removesuffix("_pct").replace("_", " ")


def _figure(field: str, value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        return f"{value:.2f}%" if field.endswith("_pct") else f"{value:,}" if isinstance(value, int) else pounds(value)
    return "-" if value is None else str(value)
