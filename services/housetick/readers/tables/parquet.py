"""Parquet as a sheet of text."""

import io
from typing import Any

import polars as pl
import polars.selectors as cs

from housetick.readers.tables.damage import damage_reported
from housetick.readers.tables.limits import check_grid, check_unpacked
from housetick.readers.tables.options import ReadOptions
from housetick.readers.tables.sheet import Sheet

_ROW_GROUPS, _TOTAL_BYTE_SIZE = 4, 2
_USUAL_CELL = 32
"""Bytes. A column of one short word takes no room in a sound file, so only longer text counts as unpacked."""


def read_parquet(content: bytes, name: str, options: ReadOptions) -> Sheet:
    with damage_reported(name, "Parquet"):
        scan = pl.scan_parquet(io.BytesIO(content))
        schema, rows = scan.collect_schema(), scan.select(pl.len()).collect().item()
        check_grid(name, rows, len(schema), len(content))
        check_unpacked(name, _unpacked_size(content), len(content))
        frame = scan.select(
            _if_a_cell(pl.nth(at), kind).alias(str(at)) for at, kind in enumerate(schema.values())
        ).collect()
        lengths = (cs.string().str.len_bytes(), (cs.categorical() | cs.enum()).cat.len_bytes())
        text = sum(column.cast(pl.Int64).sum() for column in frame.select(lengths))
        check_unpacked(name, int(text) - _USUAL_CELL * rows * len(schema), len(content))
        texts = frame.with_columns(cs.float().fill_nan(None).cast(pl.String).str.strip_suffix(".0")).cast(pl.String)
        headings = pl.DataFrame({str(at): [heading] for at, heading in enumerate(schema)})
        cells = pl.concat([headings, texts])
    sheet = Sheet(name, "", cells, pl.int_range(0, cells.height, eager=True), options, typed=True)
    sheet.check_cells()
    return sheet


def _if_a_cell(column: pl.Expr, kind: pl.DataType) -> pl.Expr:
    """What no cell of a table could hold is not read."""
    if kind.is_nested() or kind in (pl.Binary, pl.Duration):
        return pl.repeat(None, pl.len(), dtype=pl.String)
    return column


def _unpacked_size(content: bytes) -> int:
    """As the footer gives it. Polars does not tell, and finding out by reading is what the limit is to prevent."""
    length = int.from_bytes(content[-8:-4], "little")
    footer = _Thrift(content[-8 - length : -8]).struct()
    return sum(group[_TOTAL_BYTE_SIZE] for group in footer[_ROW_GROUPS])


class _Thrift(io.BytesIO):
    """As much of Thrift's compact protocol as a footer uses. A struct is a dict by field number."""

    def struct(self) -> dict[int, Any]:
        fields, number = {}, 0
        while header := self._byte():
            step, kind = divmod(header, 16)
            number = number + step if step else self._signed()
            fields[number] = kind == 1 if kind <= 2 else self._value(kind)
        return fields

    def _value(self, kind: int) -> Any:
        match kind:
            case 1 | 2 | 3:
                return self._byte()
            case 4 | 5 | 6:
                return self._signed()
            case 7 | 8:
                return self.read(8 if kind == 7 else self._unsigned())
            case 9 | 10:
                count, each = divmod(self._byte(), 16)
                return [self._value(each) for _ in range(self._unsigned() if count == 15 else count)]
            case 12:
                return self.struct()
        raise NotImplementedError("its footer cannot be read")

    def _byte(self) -> int:
        if not (byte := self.read(1)):
            raise EOFError("its footer ends too soon")
        return byte[0]

    def _unsigned(self) -> int:
        byte = self._byte()
        return byte if byte < 128 else byte - 128 + (self._unsigned() << 7)

    def _signed(self) -> int:
        zigzag = self._unsigned()
        return (zigzag >> 1) ^ -(zigzag & 1)
