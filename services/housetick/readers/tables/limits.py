"""Limits on a file. Each is well above real use: a tape of 20 million rows, or the whole of Price Paid."""

from housetick.contracts.errors import InputError

LARGEST_FILE = 16 * 2**30
LARGEST_RATIO = 200
"""A file may unpack to this many times its size. Real tables compress 3 to 30 times."""
ALWAYS_UNPACKED = 4 * 2**20
"""Any file may unpack to this many bytes, however small it is."""
DEEPEST_NESTING = 2
"""Archives may be within archives to this depth."""
MOST_MEMBERS = 1000
"""An archive may hold this many files."""
MOST_COLUMNS = 5000
LONGEST_CELL = 32_767
"""This is Excel's limit too."""
LONGEST_LINE = 16 * 2**20
_CELLS_ALWAYS_ALLOWED = 20_000_000
_CELLS_PER_BYTE = 8


def check_size(name: str, size: int) -> None:
    """Refuse a file of too many bytes."""
    if size > LARGEST_FILE:
        raise InputError(f"{name}: it is over the limit of {LARGEST_FILE // 2**30} GiB. Split it.")


def check_unpacked(name: str, unpacked: int, packed: int) -> None:
    """Refuse a compressed file that unpacks to too many bytes."""
    if unpacked > max(packed * LARGEST_RATIO, ALWAYS_UNPACKED):
        raise InputError(
            f"{name}: it unpacks to more than {LARGEST_RATIO} times its size, which no real table does. "
            "If it is sound, save it uncompressed."
        )
    check_size(name, unpacked)


def check_grid(name: str, *, rows: int, columns: int, size: int) -> None:
    """Refuse a grid that has too many cells for a file of `size` bytes.

    An empty cell takes memory but no room in a file, so a few stray cells can stand for billions.
    """
    if columns > MOST_COLUMNS:
        raise InputError(f"{name}: it has {columns:,} columns, and the limit is {MOST_COLUMNS:,}. Remove some.")
    if rows * columns > max(size * _CELLS_PER_BYTE, _CELLS_ALWAYS_ALLOWED):
        raise InputError(
            f"{name}: its {rows:,} rows and {columns:,} columns are over the limit for a file of its size. "
            "Look for a stray cell far from the table, or save it as CSV."
        )
