"""The most that a file may be. Each is well above real use: a tape of 20 million rows, or the whole of Price Paid."""

from housetick.contracts.errors import InputError

LARGEST_FILE = 16 * 2**30
LARGEST_RATIO = 200
"""Of a file's contents to its size. Real tables compress 3 to 30 times."""
ALWAYS_UNPACKED = 4 * 2**20
DEEPEST_NESTING = 2
MOST_MEMBERS = 1000
MOST_COLUMNS = 5000
LONGEST_CELL = 32_767
"""As in Excel."""
LONGEST_LINE = 16 * 2**20
_CELLS_ALWAYS_ALLOWED = 20_000_000
_CELLS_A_BYTE = 8


def check_size(name: str, size: int) -> None:
    if size > LARGEST_FILE:
        raise InputError(f"{name}: it is over the limit of {LARGEST_FILE // 2**30} GiB. Split it.")


def check_unpacked(name: str, unpacked: int, packed: int) -> None:
    if unpacked > max(packed * LARGEST_RATIO, ALWAYS_UNPACKED):
        raise InputError(
            f"{name}: it unpacks to more than {LARGEST_RATIO} times its size, which no real table does. "
            "If it is sound, save it uncompressed."
        )
    check_size(name, unpacked)


def check_grid(name: str, rows: int, columns: int, size: int) -> None:
    """An empty cell takes memory and no room in a file, so a few stray cells can stand for billions."""
    if columns > MOST_COLUMNS:
        raise InputError(f"{name}: it has {columns:,} columns, and the limit is {MOST_COLUMNS:,}. Remove some.")
    if rows * columns > max(size * _CELLS_A_BYTE, _CELLS_ALWAYS_ALLOWED):
        raise InputError(
            f"{name}: its {rows:,} rows and {columns:,} columns are over the limit for a file of its size. "
            "Look for a stray cell far from the table, or save it as CSV."
        )
