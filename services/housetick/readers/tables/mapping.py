"""A mapping file: what a user says about a table whose columns or conventions are not recognised."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from os import PathLike
from pathlib import Path
from typing import Literal

from housetick.contracts.choices import DateOrder, DecimalMark
from housetick.contracts.records import Closed, from_fields
from housetick.readers.tables.options import ReadOptions
from housetick.readers.toml import read_toml


@dataclass(frozen=True, slots=True)
class _MappingFile(Closed):
    date_order: DateOrder | None = None
    decimal_mark: DecimalMark | None = None
    sheet: str | None = None
    columns: dict[str, str] = field(default_factory=dict)
    values: dict[str, dict[str, str]] = field(default_factory=dict)
    units: dict[str, Literal["percent", "fraction", "pounds", "pence", "thousands", "millions"]] = field(
        default_factory=dict
    )


def options_from(
    mapping: str | PathLike[str] | Mapping[str, object] | None, date_order: str | None, decimal_mark: str | None
) -> ReadOptions:
    """What is given by itself wins over the mapping."""
    keys = {} if mapping is None else mapping if isinstance(mapping, Mapping) else read_toml(Path(mapping))
    given = {name: each for name, each in (("date_order", date_order), ("decimal_mark", decimal_mark)) if each}
    place = Path(mapping).name if isinstance(mapping, str | PathLike) else ""
    return ReadOptions(**asdict(from_fields(_MappingFile, {**keys, **given}, place)))
