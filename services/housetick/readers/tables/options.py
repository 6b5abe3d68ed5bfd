"""What a user can say about a file that does not speak for itself."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from housetick.contracts.choices import DateOrder, DecimalMark


@dataclass(frozen=True, slots=True)
class ReadOptions:
    date_order: DateOrder | None = None
    decimal_mark: DecimalMark | None = None
    sheet: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    """By field, the heading of its column. Empty text is none."""
    values: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    """By field, what each of the file's own codes means."""
    units: Mapping[str, str] = field(default_factory=dict)
