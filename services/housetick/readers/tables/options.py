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
    keep: tuple[str, ...] = ()
    """The headings of a tape's columns to keep as the lender's own, or "all". Each must be there."""
    types: Mapping[str, str] = field(default_factory=dict)
    """Whether some of those hold "text", a "number" or a "date", by heading."""
    wanted: tuple[str, ...] = ()
    """Names that a slice or a filter uses. Any that is a heading of the tape is kept too."""
    has_flags: bool = True
    """Whether the user has flags with which to say these things. If not, a message must give another way out."""

    def way_out(self, *, by_flag: str, in_the_file: str) -> str:
        """Return whichever advice the user can follow."""
        return by_flag if self.has_flags else in_the_file


WITHOUT_FLAGS = ReadOptions(has_flags=False)
"""The options for a file that no flag applies to, such as an `--index` file or one that a definition names."""
