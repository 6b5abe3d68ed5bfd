"""Finds from a Parquet file's footer how many bytes the file unpacks to.

Polars does not tell, and finding out by reading the file is what the limit on that size is there to prevent.
"""

import io
from enum import IntEnum
from typing import Any

_TRAILER_BYTES = 8
"""A file ends with the length of its footer, in four bytes, and then "PAR1"."""
_ROW_GROUPS_FIELD = 4
"""This is the number of `FileMetaData.row_groups` in Parquet's Thrift definition."""
_TOTAL_BYTE_SIZE_FIELD = 2
"""This is the number of `RowGroup.total_byte_size`."""
_DOUBLE_BYTES = 8
_LONG_LIST = 15
"""A list whose header has this for its length gives its real length next."""


def unpacked_size(content: bytes) -> int:
    """Add up the sizes that the footer gives for the row groups."""
    trailer = content[-_TRAILER_BYTES:]
    footer_bytes = int.from_bytes(trailer[:4], "little")
    footer = content[-_TRAILER_BYTES - footer_bytes : -_TRAILER_BYTES]
    metadata = _ThriftReader(footer).struct()
    return sum(group[_TOTAL_BYTE_SIZE_FIELD] for group in metadata[_ROW_GROUPS_FIELD])


class _Type(IntEnum):
    """The codes that Thrift's compact protocol gives to types."""

    TRUE = 1
    FALSE = 2
    BYTE = 3
    INT16 = 4
    INT32 = 5
    INT64 = 6
    DOUBLE = 7
    BINARY = 8
    LIST = 9
    SET = 10
    STRUCT = 12


class _ThriftReader(io.BytesIO):
    """A reader of as much of Thrift's compact protocol as a footer uses."""

    def struct(self) -> dict[int, Any]:
        """Read a struct, as its values by field number."""
        fields = {}
        number = 0
        while header := self._byte():
            step, kind = divmod(header, 16)
            number = number + step if step else self._signed()
            if kind <= _Type.FALSE:  # A boolean field has its value in its header.
                fields[number] = kind == _Type.TRUE
            else:
                fields[number] = self._value(kind)
        return fields

    def _value(self, kind: int) -> Any:
        match kind:
            case _Type.TRUE | _Type.FALSE | _Type.BYTE:
                return self._byte()
            case _Type.INT16 | _Type.INT32 | _Type.INT64:
                return self._signed()
            case _Type.DOUBLE:
                return self.read(_DOUBLE_BYTES)
            case _Type.BINARY:
                return self.read(self._unsigned())
            case _Type.LIST | _Type.SET:
                length, element_kind = divmod(self._byte(), 16)
                if length == _LONG_LIST:
                    length = self._unsigned()
                return [self._value(element_kind) for _ in range(length)]
            case _Type.STRUCT:
                return self.struct()
        raise NotImplementedError("its footer cannot be read")

    def _byte(self) -> int:
        byte = self.read(1)
        if not byte:
            raise EOFError("its footer ends too soon")
        return byte[0]

    def _unsigned(self) -> int:
        """Read a varint: seven bits in each byte, lowest first, with the top bit set if more follow."""
        more_follow, low_bits = divmod(self._byte(), 128)
        if more_follow:
            return low_bits + (self._unsigned() << 7)
        return low_bits

    def _signed(self) -> int:
        """Read a zigzag varint, in which 0, 1, 2, 3 stand for 0, -1, 1, -2."""
        zigzag = self._unsigned()
        return (zigzag >> 1) ^ -(zigzag & 1)
