"""Printing text, figures and tables. Users' text is never taken for markup."""

import json
import sys
from collections.abc import Iterable, Sequence
from typing import Any


def printable(text: str) -> str:
    """Without control characters, which could rewrite the terminal."""
    return "".join(each if each.isprintable() or each == "\n" else repr(each)[1:-1] for each in text)


def say(text: str) -> None:
    print(printable(text), file=sys.stderr, flush=True)


def show(text: str) -> None:
    print(printable(text), flush=True)


def show_json(fields: dict[str, Any]) -> None:
    print(json.dumps(fields, allow_nan=False), flush=True)


def show_table(headings: Sequence[str] | None, rows: Iterable[Sequence[object]], text_columns: int = 1) -> None:
    """The first columns are text, and the rest figures. Nothing is ever wrapped or cut, however narrow the terminal."""
    lines = [[printable(str(cell)) for cell in row] for row in (*([headings] if headings else []), *rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    if headings:
        lines.insert(1, ["-" * width for width in widths])
    for line in lines:
        cells = (
            cell.ljust(width) if at < text_columns else cell.rjust(width)
            for at, (cell, width) in enumerate(zip(line, widths, strict=True))
        )
        print("  ".join(cells).rstrip())
    print(flush=True)


def pounds(amount: float | None) -> str:
    return "-" if amount is None else f"{amount:,.2f}"


def percent(number: float | None) -> str:
    return "-" if number is None else f"{number:.1f}%"
