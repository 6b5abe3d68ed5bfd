"""Printing text, figures and tables. Users' text is never taken for markup."""

import json
import sys
from collections.abc import Iterable, Sequence
from typing import Any

_GAP_BETWEEN_COLUMNS = "  "


def printable(text: str) -> str:
    """Return the text with its control characters written as escapes, so that they cannot rewrite the terminal."""
    return "".join(
        character if character.isprintable() or character == "\n" else _escaped(character) for character in text
    )


def _escaped(character: str) -> str:
    return character.encode("unicode_escape").decode()


def say(text: str) -> None:
    """Print a note or an error on standard error, which keeps it apart from a command's results."""
    print(printable(text), file=sys.stderr, flush=True)


def show(text: str) -> None:
    """Print a result on standard output."""
    print(printable(text), flush=True)


def show_json(fields: dict[str, Any]) -> None:
    """Print one JSON object on one line of standard output."""
    print(json.dumps(fields, allow_nan=False), flush=True)


def show_table(headings: Sequence[str] | None, rows: Iterable[Sequence[object]], text_columns: int = 1) -> None:
    """Print a table, and then a blank line. `table_lines` says how it is laid out."""
    for line in table_lines(headings, rows, text_columns):
        print(line)
    print(flush=True)


def table_lines(headings: Sequence[str] | None, rows: Iterable[Sequence[object]], text_columns: int = 1) -> list[str]:
    """Return a table's lines. Nothing is wrapped or cut, however narrow the terminal is.

    The first `text_columns` columns hold text, and align left. The others hold figures, and align right.
    """
    lines = [_printable_cells(row) for row in rows]
    if headings:
        lines.insert(0, _printable_cells(headings))
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    if headings:
        rule_under_headings = ["-" * width for width in widths]
        lines.insert(1, rule_under_headings)
    return [_aligned(cells, widths=widths, text_columns=text_columns) for cells in lines]


def _printable_cells(row: Sequence[object]) -> list[str]:
    return [printable(str(cell)) for cell in row]


def _aligned(cells: Sequence[str], *, widths: Sequence[int], text_columns: int) -> str:
    padded_cells = []
    for column, (cell, width) in enumerate(zip(cells, widths, strict=True)):
        padded_cells.append(cell.ljust(width) if column < text_columns else cell.rjust(width))
    return _GAP_BETWEEN_COLUMNS.join(padded_cells).rstrip()


def pounds(amount: float | None) -> str:
    """Return an amount as "1,234.50", or a dash if there is none."""
    return "-" if amount is None else f"{amount:,.2f}"


def whole_number(number: float | None) -> str:
    """Return a number to the nearest one, as "1,235", or a dash if there is none."""
    return "-" if number is None else f"{number:,.0f}"


def percent(number: float | None) -> str:
    """Return a number that is already in percent as "12.5%", or a dash if there is none."""
    return "-" if number is None else f"{number:.1f}%"
