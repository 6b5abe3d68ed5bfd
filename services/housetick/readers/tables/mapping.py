"""A mapping file: what a user says about a table whose columns or conventions are not recognised."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field, replace
from os import PathLike
from pathlib import Path
from typing import Literal

from housetick.contracts.choices import DateOrder, DecimalMark
from housetick.contracts.records import Closed, from_fields
from housetick.readers.tables.options import ReadOptions
from housetick.readers.toml import read_toml


@dataclass(frozen=True, slots=True)
class _MappingFile(Closed):
    """The keys that a mapping file may have. `ReadOptions` says what they mean."""

    date_order: DateOrder | None = None
    decimal_mark: DecimalMark | None = None
    sheet: str | None = None
    keep: str | tuple[str, ...] = ()
    types: dict[str, Literal["text", "number", "date"]] = field(default_factory=dict)
    columns: dict[str, str] = field(default_factory=dict)
    values: dict[str, dict[str, str]] = field(default_factory=dict)
    units: dict[str, Literal["percent", "fraction", "pounds", "pence", "thousands", "millions"]] = field(
        default_factory=dict
    )


def options_from(
    mapping: str | PathLike[str] | Mapping[str, object] | None,
    date_order: str | None,
    decimal_mark: str | None,
    keep: str | Iterable[str] = (),
) -> ReadOptions:
    """Return the options of a mapping, or of a mapping file. A date order or decimal mark given beside it wins.

    The columns to `keep` are added to those that it names.
    """
    keys: dict[str, object] = {}
    file_name = ""
    if isinstance(mapping, Mapping):
        keys.update(mapping)
    elif mapping is not None:
        keys.update(read_toml(Path(mapping)))
        file_name = Path(mapping).name
    if date_order:
        keys["date_order"] = date_order
    if decimal_mark:
        keys["decimal_mark"] = decimal_mark
    stated = from_fields(_MappingFile, keys, file_name)
    return replace(ReadOptions(**asdict(stated)), keep=(*_headings(stated.keep), *_headings(keep)))


def _headings(given: str | Iterable[str]) -> list[str]:
    """A data frame's headings need not be text, but they are read as text."""
    return [given] if isinstance(given, str) else list(map(str, given))
