"""Reads Excel and OpenDocument workbooks, whose cells have types, as sheets of text."""

import io
import re
import zipfile
from collections.abc import Iterator, Sequence

from python_calamine import CalamineError, CalamineWorkbook

from housetick.readers.tables.cells import cell_text
from housetick.readers.tables.damage import damage_reported
from housetick.readers.tables.limits import check_grid
from housetick.readers.tables.options import ReadOptions
from housetick.readers.tables.sheet import Sheet, cells_from_rows, numbered_lines

_XLSX_FAR_COLUMN = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]{2,})\d+"[^>/]*>')
"""This finds the letters of a cell that is beyond column Z and is not empty."""
_XLSX_FILLED_ROW = re.compile(rb'<(?:\w+:)?row [^>]*?\br="(\d+)"[^>/]*>(?=.{0,400}?<(?:\w+:)?(?:v|is)>)', re.S)
"""This finds the number of a row that has a value in it."""
_ODS_REPEATS = re.compile(rb'number-(rows|columns)-repeated="(\d+)"[^>/]*>(?:<table:table-cell[^>/]*>)?<text:p')
"""This finds how many times a row or a cell with text in it is repeated."""


def read_workbook(content: bytes, name: str, options: ReadOptions) -> Iterator[Sheet]:
    """Yield each sheet of the workbook."""
    with damage_reported(name, "workbook"):
        workbook = _opened(content)
        for title in workbook.sheet_names:
            worksheet = workbook.get_sheet_by_name(title)
            last_row, last_column = worksheet.end or (0, 0)
            check_grid(name, rows=last_row + 1, columns=last_column + 1, size=len(content))
            rows: Sequence[Sequence[object]] = worksheet.to_python(skip_empty_area=False)
            cells = cells_from_rows([list(map(cell_text, row)) for row in rows])
            yield Sheet(
                file=name,
                title=title.strip(),
                cells=cells,
                lines=numbered_lines(cells, first=1),
                options=options,
                typed=True,
                workbook=True,
            )


def check_extent(xml: bytes, name: str, size: int) -> None:
    """Refuse a sheet whose corners are too far apart, before opening it lays out every cell between them."""
    if far_columns := set(_XLSX_FAR_COLUMN.findall(xml)):
        last_letters = max(far_columns, key=lambda letters: (len(letters), letters))
        last_row = max(map(int, _XLSX_FILLED_ROW.findall(xml)), default=1)
        check_grid(name, rows=last_row, columns=_column_number(last_letters), size=size)

    repeats = _ODS_REPEATS.findall(xml)
    rows = max((int(count) for direction, count in repeats if direction == b"rows"), default=1)
    columns = max((int(count) for direction, count in repeats if direction == b"columns"), default=1)
    check_grid(name, rows=rows, columns=columns, size=size)


def _column_number(letters: bytes) -> int:
    """Return 1 for A, 26 for Z, 27 for AA, and so on."""
    number = 0
    for letter in letters:
        number = number * 26 + letter - ord("A") + 1
    return number


def _opened(content: bytes) -> CalamineWorkbook:
    try:
        return CalamineWorkbook.from_filelike(io.BytesIO(content))
    except CalamineError:
        if not content.startswith(b"PK"):
            raise
        # SharePoint rewrites a zip's directory and not its members' headers. Excel allows that, and calamine does not.
        return CalamineWorkbook.from_filelike(_repacked(content))


def _repacked(content: bytes) -> io.BytesIO:
    """Copy the members of a zip file into a new one."""
    packed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(packed, "w") as new:
        for member in dict.fromkeys(old.namelist()):
            new.writestr(member, old.read(member))
    packed.seek(0)
    return packed
