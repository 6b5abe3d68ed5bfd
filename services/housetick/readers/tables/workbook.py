"""Workbooks, whose cells have types, as sheets of text."""

import io
import re
import zipfile
from collections.abc import Iterator, Sequence
from datetime import date, datetime, time

import polars as pl
from python_calamine import CalamineError, CalamineWorkbook

from housetick.readers.tables.damage import damage_reported
from housetick.readers.tables.limits import check_grid
from housetick.readers.tables.options import ReadOptions
from housetick.readers.tables.sheet import Sheet, cells_from_rows

_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]{2,})\d+"[^>/]*>')
_ROW = re.compile(rb'<(?:\w+:)?row [^>]*?\br="(\d+)"[^>/]*>(?=.{0,400}?<(?:\w+:)?(?:v|is)>)', re.S)
_REPEATS = re.compile(rb'number-(rows|columns)-repeated="(\d+)"[^>/]*>(?:<table:table-cell[^>/]*>)?<text:p')


def read_workbook(content: bytes, name: str, options: ReadOptions) -> Iterator[Sheet]:
    with damage_reported(name, "workbook"):
        try:
            workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
        except CalamineError:
            if not content.startswith(b"PK"):
                raise
            workbook = CalamineWorkbook.from_filelike(_repacked(content))
        for title in workbook.sheet_names:
            found = workbook.get_sheet_by_name(title)
            last_row, last_column = found.end or (0, 0)
            check_grid(name, last_row + 1, last_column + 1, len(content))
            rows: Sequence[Sequence[object]] = found.to_python(skip_empty_area=False)
            cells = cells_from_rows([[cell_text(cell) for cell in row] for row in rows])
            lines = pl.int_range(1, cells.height + 1, eager=True)
            yield Sheet(name, title.strip(), cells, lines, options, typed=True, workbook=True)


def check_extent(xml: bytes, name: str, size: int) -> None:
    """Before a sheet is opened, which lays out every cell between its corners."""
    letters = max(set(_CELL.findall(xml)), key=lambda each: (len(each), each), default=b"Z")
    columns = sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters)))
    if len(letters) > 1:
        check_grid(name, max(map(int, _ROW.findall(xml)), default=1), columns, size)
    repeats = _REPEATS.findall(xml)
    rows, columns = (
        max((int(count) for way, count in repeats if way == wanted), default=1) for wanted in (b"rows", b"columns")
    )
    check_grid(name, rows, columns, size)


def _repacked(content: bytes) -> io.BytesIO:
    """SharePoint rewrites a workbook's directory and not its members' headers. Excel allows that; calamine does not."""
    packed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(packed, "w") as new:
        for member in dict.fromkeys(old.namelist()):
            new.writestr(member, old.read(member))
    packed.seek(0)
    return packed


def cell_text(cell: object) -> str | None:
    if cell is None or cell == "":
        return None
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() and abs(cell) < 1e16 else repr(float(cell))
    if isinstance(cell, datetime):
        return cell.date().isoformat()
    return cell.isoformat() if isinstance(cell, date | time) else str(cell)
