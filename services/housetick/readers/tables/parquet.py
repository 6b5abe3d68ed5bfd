"""Reads a Parquet file as a sheet of text."""

import io

import polars as pl
import polars.selectors as cs

from housetick.readers.tables.damage import damage_reported
from housetick.readers.tables.limits import check_grid, check_unpacked
from housetick.readers.tables.options import ReadOptions
from housetick.readers.tables.parquet_footer import unpacked_size
from housetick.readers.tables.sheet import Sheet, numbered_lines

_USUAL_CELL_BYTES = 32
"""A column of one short word takes no room in a sound file, so only text longer than this counts as unpacked."""


def read_parquet(content: bytes, name: str, options: ReadOptions) -> Sheet:
    """Read the file, with the names of its columns as row 0."""
    with damage_reported(name, "Parquet"):
        scan = pl.scan_parquet(io.BytesIO(content))
        schema = scan.collect_schema()
        rows = scan.select(pl.len()).collect().item()
        check_grid(name, rows=rows, columns=len(schema), size=len(content))
        check_unpacked(name, unpacked=unpacked_size(content), packed=len(content))

        frame = scan.select(_column_at(position, kind) for position, kind in enumerate(schema.values())).collect()
        # The footer counts a text that repeats only once, but each copy of it will take memory.
        usual_bytes = _USUAL_CELL_BYTES * rows * len(schema)
        check_unpacked(name, unpacked=_text_bytes(frame) - usual_bytes, packed=len(content))

        floats_as_text = cs.float().fill_nan(None).cast(pl.String).str.strip_suffix(".0")
        body = frame.with_columns(floats_as_text).cast(pl.String)
        header = pl.DataFrame({str(position): [heading] for position, heading in enumerate(schema)})
        cells = pl.concat([header, body])
    sheet = Sheet(file=name, title="", cells=cells, lines=numbered_lines(cells, first=0), options=options, typed=True)
    sheet.check_cells()
    return sheet


def _column_at(position: int, kind: pl.DataType) -> pl.Expr:
    """Select a column and name it by its position. One whose values no cell could hold is left empty."""
    if kind.is_nested() or kind in (pl.Binary, pl.Duration):
        return pl.repeat(None, pl.len(), dtype=pl.String).alias(str(position))
    return pl.nth(position).alias(str(position))


def _text_bytes(frame: pl.DataFrame) -> int:
    lengths = frame.select(cs.string().str.len_bytes(), (cs.categorical() | cs.enum()).cat.len_bytes())
    return int(sum(column.cast(pl.Int64).sum() for column in lengths))
