"""Printing any record, as JSON or as a table of its fields."""

from collections.abc import Sequence

from housetick.contracts.market import stale_notes
from housetick.contracts.records import to_json_fields
from housetick.reports.terminal import pounds, say, show_json, show_table

_FIELDS_LEFT_OUT_OF_TABLES = ("model_revision", "sequence", "bands")
_ABBREVIATED_LABELS = {"hai": "HAI", "hoi_pct": "HOI"}


def show_record(record: object, live: bool = True, **more: object) -> None:
    """Print a record as one JSON object, followed by any keys in `more`.

    A record is `live` if it came from a running system. One that was worked out from files has no version to show.
    """
    show_json(_fields_to_show(record, live=live) | more)


def show_figures(record: object, as_json: bool, live: bool = False) -> None:
    """Print a record as JSON, or else as a table with a line for each field that holds a single value.

    If the record rests on a stale series, a note on standard error says so.
    """
    for note in stale_notes(getattr(record, "freshness", ())):
        say(note)
    if as_json:
        show_record(record, live=live)
        return
    rows = []
    for field, value in _fields_to_show(record, live=live).items():
        if field not in _FIELDS_LEFT_OUT_OF_TABLES and not isinstance(value, list | dict):
            rows.append((_label(field), _formatted(field, value)))
    show_table(headings=None, rows=rows)


def show_records(records: Sequence[object], text_columns: int = 1) -> None:
    """Print records of one kind as a table, with a row for each. With no records, print nothing."""
    if not records:
        return
    headings = [_label(field) for field in to_json_fields(records[0])]
    show_table(headings, map(_row, records), text_columns=text_columns)


def _fields_to_show(record: object, *, live: bool) -> dict[str, object]:
    fields = to_json_fields(record)
    if not live:
        fields.pop("version", None)
    return fields


def _row(record: object) -> list[str]:
    return [_formatted(field, value) for field, value in to_json_fields(record).items()]


def _label(field: str) -> str:
    """Return a field's name as a reader should see it, such as "rent rate" for `rent_rate_pct`."""
    if field in _ABBREVIATED_LABELS:
        return _ABBREVIATED_LABELS[field]
    return field.removesuffix("_pct").replace("_", " ")


def _formatted(field: str, value: object) -> str:
    """Return a value as a table shows it. Throughout housetick, a field whose name ends in `_pct` is in percent."""
    match value:
        case None:
            return "-"
        case bool():
            return "yes" if value else "no"
        case int() | float() if field.endswith("_pct"):
            return f"{value:.2f}%"
        case int():
            return f"{value:,}"
        case float():
            return pounds(value)
        case _:
            return str(value)
