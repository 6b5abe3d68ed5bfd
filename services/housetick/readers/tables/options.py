"""What a user can say about a file that does not speak for itself."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from housetick.contracts.choices import DateOrder, DecimalMark


@dataclass(frozen=True, slots=True)
class ReadOptions:
    """How to read a table. Whatever is left out is worked out from the table itself."""

    date_order: DateOrder | None = None
    decimal_mark: DecimalMark | None = None
    sheet: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    """The heading of each field's column. Empty text means that the field has no column."""
    values: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    """What each of the file's own codes means, for each field."""
    units: Mapping[str, str] = field(default_factory=dict)
    """The unit of each field, such as "percent" or "thousands"."""
